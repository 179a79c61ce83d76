//! Connects the towns that pay, from a `petgraph` graph, and shows how the tree changes as more
//! costs may overrun.

use pcstt::petgraph::graph::{EdgeIndex, UnGraph};
use pcstt::{Edge, Error, Instance, Node, Options};

fn main() -> Result<(), Error> {
    // Nodes carry a name and a revenue; edges a cost and its possible overrun.
    let mut map = UnGraph::<(&str, f64), (f64, f64)>::default();
    let [hub, pass, north, east] =
        [("hub", 0.0), ("pass", 0.0), ("north", 30.0), ("east", 12.0)].map(|town| map.add_node(town));
    map.extend_with_edges([
        (hub, north, (10.0, 9.0)),
        (hub, pass, (7.0, 1.0)),
        (pass, north, (6.0, 1.0)),
        (north, east, (9.0, 8.0)),
    ]);

    let instance = Instance::from_graph(
        &map,
        |_, &(_, revenue)| Node::new(revenue),
        |_, &(cost, overrun)| Edge::new(cost).with_deviation(overrun),
    )?
    .with_root(hub)?;

    for overruns in [0.0, 1.0, 2.0] {
        let outcome = pcstt::solve(&instance.clone().with_budgets(overruns, 0.0)?, &Options::default())?;
        let (Some(tree), Some(objective)) = (outcome.solution, outcome.objective) else { continue };
        let ends = tree.edges.iter().filter_map(|&edge| map.edge_endpoints(EdgeIndex::new(edge)));
        let links: Vec<String> = ends.map(|(a, b)| format!("{}-{}", map[a].0, map[b].0)).collect();
        println!("{overruns} overruns: {objective} with {}", links.join(", "));
    }
    Ok(())
}
