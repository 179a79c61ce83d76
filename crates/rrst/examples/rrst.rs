//! Which cables to lay now, if one may be swapped once the rents are known, and what each further swap would save.

use rrst::petgraph::graph::UnGraph;
use rrst::{Costs, Error, Instance, Options, RunOptions};

fn main() -> Result<(), Error> {
    // The price now, and the least and the most that the rent may be.
    let cables = UnGraph::<(), [f64; 3]>::from_edges([
        (0, 1, [5.0, 3.0, 8.0]),
        (1, 2, [5.0, 1.0, 3.0]),
        (2, 3, [2.0, 3.0, 11.0]),
        (3, 0, [6.0, 2.0, 3.0]),
        (0, 2, [4.0, 6.0, 14.0]),
    ]);
    let instance = Instance::from_graph(&cables, |_, &[price, least, most]| {
        Costs::new(price, least).with_deviation(most - least)
    })?;

    let outcome = rrst::solve(&instance.clone().with_recovery(1), &Options::default())?;
    if let Some(solution) = outcome.solution {
        println!("lay {:?}, move to {:?}, pay {}", solution.initial, solution.recovered, solution.objective());
    }
    for (swaps, cost) in rrst::cost_curve(&instance, &RunOptions::default())?.solution.into_iter().flatten().enumerate()
    {
        println!("with {swaps} swaps: {cost}");
    }
    Ok(())
}
