//! Solves one graph under rising tolls, each time from the last tree and with the same buffers.

use robnet_core::{Error, Monitor};
use robnet_steiner::{Problem, REQUIRED, Settings, Solver};

fn main() -> Result<(), Error> {
    let ends = vec![[0, 3], [1, 3], [2, 3], [0, 1], [1, 2]];
    let (mut solver, mut settings) = (Solver::default(), Settings::default());
    for toll in [0.0, 1.0, 2.0] {
        // Node 3 is a junction that charges the toll.
        let problem =
            Problem::undirected(vec![REQUIRED, 9.0, 9.0, -toll], ends.clone(), vec![3.0, 3.0, 3.0, 5.0, 5.5])?;
        if let Some(tree) = solver.solve(&problem, &settings, &Monitor::unlimited()).tree {
            println!("toll {toll}: edges {:?} for {}", tree.edges, tree.value);
            settings.start = tree.nodes;
        }
    }
    Ok(())
}
