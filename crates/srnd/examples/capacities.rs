//! Sizes a small backbone for three traffic patterns, and then for every pattern between them.

use srnd::petgraph::graph::UnGraph;
use srnd::{Error, Instance, Options};

fn main() -> Result<(), Error> {
    let mut graph = UnGraph::<&str, f64>::new_undirected();
    let [north, east, south, west] = ["north", "east", "south", "west"].map(|name| graph.add_node(name));
    graph.extend_with_edges([(north, east, 4.0), (east, south, 3.0), (south, west, 5.0), (west, north, 3.0)]);

    let listed = Instance::from_graph(&graph, |&cost| cost)?.with_scenarios([
        vec![(north, 6.0), (south, -6.0)],
        vec![(east, 4.0), (west, -4.0)],
        vec![(west, 3.0), (north, -1.0), (east, -2.0)],
    ])?;
    for (title, instance) in [("three patterns", listed.clone()), ("their Hose set", listed.with_enclosing_hose()?)] {
        let outcome = srnd::solve(&instance, &Options::default())?;
        let (Some(cost), Some(design)) = (outcome.objective, outcome.solution) else { continue };
        println!("{title}: {cost} ({})", outcome.status);
        for (edge, capacity) in graph.raw_edges().iter().zip(design.capacities) {
            println!("  {} - {}: {capacity}", graph[edge.source()], graph[edge.target()]);
        }
    }
    Ok(())
}
