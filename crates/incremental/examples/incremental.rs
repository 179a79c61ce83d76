//! Plans a route so that one detour is enough, whichever road is jammed.

use incremental::petgraph::graph::UnGraph;
use incremental::{Element, Error, Graph, Instance, Nominal, Options};

fn main() -> Result<(), Error> {
    // The minutes that a road takes, and how many more in a jam.
    let roads = UnGraph::<(), (f64, f64)>::from_edges([
        (0, 1, (10.0, 60.0)),
        (1, 3, (10.0, 60.0)),
        (0, 2, (15.0, 20.0)),
        (2, 3, (15.0, 20.0)),
        (1, 2, (5.0, 0.0)),
    ]);
    let graph = Graph::from_petgraph(&roads, |_, &(minutes, jam)| Element::new(minutes).with_deviation(jam))?;
    let instance = Instance::new(Nominal::shortest_path(graph, 0, 3)?)?.with_count(1);

    for new_roads in [0.0, 1.0, 2.0] {
        let outcome = incremental::solve(&instance.clone().with_recovery(new_roads)?, &Options::default())?;
        if let Some(solution) = outcome.solution {
            println!("{new_roads} new roads: plan {:?}, at worst {} minutes", solution.initial, solution.objective());
        }
    }
    Ok(())
}
