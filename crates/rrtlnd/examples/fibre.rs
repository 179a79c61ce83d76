//! Which trenches get fibre now, when either of two districts may ask for it later.

use rrtlnd::petgraph::graph::{EdgeIndex, UnGraph};
use rrtlnd::{Edge, Error, Instance, Options, Policy, Scenario};

fn main() -> Result<(), Error> {
    let mut town = UnGraph::<&str, f64>::new_undirected();
    let [exchange, square, east, west] = ["exchange", "square", "east", "west"].map(|place| town.add_node(place));
    town.extend_with_edges([(exchange, square, 3.0), (square, east, 2.0), (square, west, 2.0), (exchange, east, 4.5)]);

    let instance =
        Instance::from_graph(&town, |_, &length| Edge::new(length, 2.0 * length).with_recovery_cost(1.5 * length))?
            .with_root(exchange)?
            .with_scenarios([Scenario::new([east]), Scenario::new([west])])?;

    let outcome = rrtlnd::solve(&instance, &Options::default())?;
    let trenches = |edges: &[usize]| {
        let ends = edges.iter().filter_map(|&edge| town.edge_endpoints(EdgeIndex::new(edge)));
        ends.map(|(a, b)| format!("{}-{}", town[a], town[b])).collect::<Vec<_>>()
    };
    if let Some(design) = outcome.solution {
        println!("dig {:?}, with fibre in {:?}", trenches(&design.edges), trenches(&design.primary_edges));
        for (index, recovery) in design.recoveries.iter().enumerate() {
            println!("scenario {index}: upgrade {:?} for {}", trenches(&recovery.edges), recovery.cost);
        }
    }
    println!("gain of recovery: {:?}", rrtlnd::gain_of_recovery(&instance, Policy::Absolute, &Options::default())?);
    Ok(())
}
