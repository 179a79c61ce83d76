//! Where to put depots when a flood may close the riverside site.

use rrufl::petgraph::graph::DiGraph;
use rrufl::{Customer, Error, Facility, Instance, Link, Options, Scenario};

fn main() -> Result<(), Error> {
    // A place has a name and, if a depot can stand there, its rent. Edges lead from customers to sites.
    let mut map = DiGraph::<(&str, Option<f64>), f64>::new();
    let [river, hill] = [("riverside", Some(4.0)), ("hilltop", Some(6.0))].map(|site| map.add_node(site));
    let [north, south] = [("north", None), ("south", None)].map(|town| map.add_node(town));
    map.extend_with_edges([(north, river, 2.0), (north, hill, 3.0), (south, river, 1.0), (south, hill, 5.0)]);

    let instance = Instance::from_graph(
        &map,
        |_, &(_, rent)| rent.map(|rent| Facility::new(rent).with_late_opening_cost(2.0 * rent)),
        |_, (_, rent)| rent.is_none().then(Customer::default),
        |_, &distance| Link::new(distance).with_late_cost(1.5 * distance),
    )?
    .with_scenarios([Scenario::default(), Scenario::default().with_facilities([hill]).with_customers([north])])?;

    let outcome = rrufl::solve(&instance, &Options::default())?;
    let name = |id: &rrufl::NodeId| id.index::<u32>().map_or("?", |node| map[node].0);
    if let Some(plan) = outcome.solution {
        println!("open now: {:?}", plan.facilities.iter().map(name).collect::<Vec<_>>());
        for (scenario, recovery) in ["dry", "flood"].iter().zip(&plan.recoveries) {
            println!("{scenario}: {} late allocations, cost {}", recovery.links.len(), recovery.cost);
        }
    }
    println!("gain of recovery: {:?}", rrufl::gain_of_recovery(&instance, &Options::default())?);
    Ok(())
}
