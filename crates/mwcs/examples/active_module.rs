//! Finds the active module of a small, invented interaction network given as a `petgraph` graph.

use mwcs::petgraph::graph::UnGraph;
use mwcs::{Edge, Error, Instance, Node, Options};

fn main() -> Result<(), Error> {
    // Each gene has a score: positive if it stands out in the experiment, else negative.
    let mut network = UnGraph::<(&str, f64), ()>::default();
    let [a, b, c, d, e] = [("geneA", 4.1), ("geneB", -1.3), ("geneC", 2.7), ("geneD", -5.2), ("geneE", 3.0)]
        .map(|gene| network.add_node(gene));
    network.extend_with_edges([(a, b), (b, c), (c, d), (d, e)]);

    let instance = Instance::from_graph(&network, |_, &(_, score)| Node::new(score), |_, ()| Edge::default())?;
    let outcome = mwcs::solve(&instance, &Options::default())?;
    if let (Some(module), Some(score)) = (outcome.solution, outcome.objective) {
        let genes: Vec<&str> = module.nodes.iter().filter_map(|id| id.index()).map(|gene| network[gene].0).collect();
        println!("{} module of score {score:.1}: {}", outcome.status, genes.join(", "));
    }
    Ok(())
}
