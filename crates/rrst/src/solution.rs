//! A first-stage basis with its worst case, and its value by the definition.

use itertools::{Itertools, izip};
use robnet_core::tolerance::{STATED, Sum};
use robnet_core::{Error, Monitor};
use robnet_nominal::two_stage::{self, Certificate, Solver};

use crate::Instance;

/// The two bases as ascending element indices, the worst case, and what each stage costs.
pub type Solution = two_stage::Solution<Vec<usize>>;

/// The objective of the first stage of `solution`, with its worst case computed anew.
///
/// A scenario, a recovery, contingencies and a certificate are checked if the solution has them. Under a count this
/// is NP-hard, like the adversary's problem. Fails with [`Error::InfeasibleSolution`], naming what is at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let objective = Solver::new(&instance.problem, true, &Monitor::unlimited()).evaluate(solution)?;
    match &solution.certificate {
        Some(certificate) if !proves(instance, certificate, objective) => {
            Err(Error::InfeasibleSolution(format!("`certificate`: it does not prove that {objective} is the optimum")))
        }
        _ => Ok(objective),
    }
}

/// Like [`evaluate`], and also checks what `solution` states that each stage costs.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let objective = evaluate(instance, solution)?;
    solution.check_figures(&instance.problem, objective).map(|()| objective)
}

/// Checks `certificate` with two runs of the greedy algorithm.
fn proves(instance: &Instance, Certificate { price, shares, .. }: &Certificate, objective: f64) -> bool {
    let Some(second) = instance.known_costs().filter(|costs| costs.len() == shares.len()) else { return false };
    let first = izip!(&instance.problem.initial_costs, shares).map(|(cost, share)| cost - share).collect_vec();
    let second = izip!(second, shares).map(|(cost, share)| cost - (price - share)).collect_vec();
    let cheapest = |stage: usize, costs: &[f64]| {
        Some(Sum::of(instance.bases()[stage].cheapest(costs)?.into_iter().map(|element| costs[element])))
    };
    let reward = price * instance.overlap() as f64;
    let bound = cheapest(0, &first).zip(cheapest(1, &second)).map(|(first, second)| first + second + reward);
    shares.iter().all(|share| (0.0..=*price).contains(share))
        && bound.is_some_and(|bound| bound >= objective - STATED * objective.max(reward))
}
