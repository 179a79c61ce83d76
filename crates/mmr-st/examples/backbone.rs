//! Links five sites whose cable prices are only known as ranges.

use mmr_st::petgraph::graph::{EdgeIndex, UnGraph};
use mmr_st::{Edge, Error, Instance, Options};

fn main() -> Result<(), Error> {
    let mut graph = UnGraph::new_undirected();
    let [harbour, mill, depot, school, farm] =
        ["harbour", "mill", "depot", "school", "farm"].map(|site| graph.add_node(site));
    graph.extend_with_edges([
        (harbour, mill, (0.0, 5.0)),
        (mill, depot, (1.0, 6.0)),
        (depot, school, (0.0, 6.0)),
        (school, harbour, (1.0, 3.0)),
        (harbour, depot, (3.0, 11.0)),
        (school, farm, (2.0, 9.0)),
        (mill, farm, (4.0, 5.0)),
    ]);

    let instance = Instance::from_graph(&graph, |_, &(lower, upper)| Edge::new(lower, upper))?;
    let outcome = mmr_st::solve(&instance, &Options::default())?;
    if let (Some(tree), Some(regret)) = (outcome.solution, outcome.objective) {
        println!("{}: hindsight can save at most {regret}", outcome.status);
        for (a, b) in tree.edges.into_iter().filter_map(|edge| graph.edge_endpoints(EdgeIndex::new(edge))) {
            println!("  {} - {}", graph[a], graph[b]);
        }
    }
    Ok(())
}
