//! Assigns three crews to three sites, when two may be moved after the travel times are known.

use recoverable::{Costs, Error, Instance, Method, Options, Recovery, Uncertainty};

fn main() -> Result<(), Error> {
    let now = [[3.0, 3.0, 1.0], [5.0, 5.0, 5.0], [1.0, 2.0, 5.0]];
    let later = [[2.0, 4.0, 5.0], [4.0, 2.0, 1.0], [4.0, 2.0, 3.0]];
    let delay = [[0.0, 5.0, 2.0], [0.0, 9.0, 4.0], [9.0, 7.0, 5.0]];
    let instance = Instance::assignment(3, |crew, site| {
        Costs::new(now[crew][site], later[crew][site]).with_deviation(delay[crew][site])
    })?
    .with_recovery(Recovery::Limit(2.0))?
    .with_uncertainty(Uncertainty::Amount(12.0))?;

    let mut options = Options::default();
    for method in [Method::Approx, Method::Auto] {
        options.method = method;
        let outcome = recoverable::solve(&instance, &options)?;
        if let (Some(solution), Some(bound)) = (outcome.solution, outcome.bound) {
            let sites: Vec<usize> = solution.initial.iter().map(|cell| cell % 3).collect();
            println!("{method}: sites {sites:?} cost {:.2} at worst; none is below {bound:.2}", solution.objective());
        }
    }
    Ok(())
}
