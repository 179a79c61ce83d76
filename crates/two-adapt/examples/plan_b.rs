//! Two routes to work, of which the better one is taken once the jams are known.

use two_adapt::petgraph::graph::UnGraph;
use two_adapt::{Element, Error, Graph, Instance, Nominal, Options};

fn main() -> Result<(), Error> {
    // From, to, and then minutes and possible delay.
    let roads = UnGraph::<(), (f64, f64)>::from_edges([
        (0, 1, (10.0, 30.0)),
        (1, 3, (10.0, 20.0)),
        (0, 2, (12.0, 25.0)),
        (2, 3, (11.0, 25.0)),
        (1, 2, (3.0, 0.0)),
        (0, 3, (45.0, 2.0)),
    ]);
    let graph = Graph::from_petgraph(&roads, |_, &(minutes, delay)| Element::new(minutes).with_deviation(delay))?;
    let instance = Instance::new(Nominal::shortest_path(graph, 0, 3)?)?.with_budget(1.0)?;

    let options = Options::default();
    let (one, two) = (two_adapt::single_plan(&instance, &options.run)?, two_adapt::solve(&instance, &options)?);
    if let (Some(minutes), Some(route)) = (one.objective, one.solution) {
        println!("one route, {route:?}, takes at most {minutes:.1} minutes");
    }
    if let (Some(minutes), Some(solution)) = (two.objective, two.solution) {
        println!("the better of {:?} takes at most {minutes:.1} minutes", solution.plans);
    }
    Ok(())
}
