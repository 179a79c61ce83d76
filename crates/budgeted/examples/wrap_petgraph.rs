//! Makes petgraph's A* search robust: the fastest way when two roads and one ferry may be delayed.

use budgeted::petgraph::algo::astar;
use budgeted::petgraph::graph::UnGraph;
use budgeted::petgraph::visit::EdgeRef;
use budgeted::{Answer, Error, Options, Subproblem, Uncertainty};

const ROAD: usize = 0;
const FERRY: usize = 1;

fn main() -> Result<(), Error> {
    // From, to, and then minutes, possible delay and kind.
    let map = UnGraph::<(), (f64, f64, usize)>::from_edges([
        (0, 1, (10.0, 25.0, ROAD)),
        (1, 2, (10.0, 20.0, ROAD)),
        (2, 5, (10.0, 15.0, ROAD)),
        (0, 3, (15.0, 5.0, ROAD)),
        (3, 4, (20.0, 20.0, FERRY)),
        (4, 5, (10.0, 10.0, FERRY)),
        (1, 4, (12.0, 12.0, ROAD)),
    ]);
    let uncertainty = Uncertainty::new(map.edge_weights().map(|&(minutes, delay, _)| (minutes, delay)))?
        .with_groups([2.0, 1.0], map.edge_weights().map(|&(.., kind)| kind))?;

    let fastest = |subproblem: &Subproblem| {
        let found = astar(&map, 0.into(), |town| town == 5.into(), |link| subproblem.costs[link.id().index()], |_| 0.0);
        Ok(found.map_or(Answer::Infeasible, |(_, towns)| {
            let links = towns.windows(2).filter_map(|pair| map.find_edge(pair[0], pair[1]));
            Answer::Optimal(links.map(|link| link.index()).collect())
        }))
    };
    let outcome = budgeted::robustify(&uncertainty, fastest, &Options::default())?;
    if let (Some(minutes), Some(solution)) = (outcome.objective, outcome.solution) {
        println!("links {:?} take at most {minutes} minutes ({})", solution.chosen, outcome.status);
        println!("A* ran {} times", solution.nominal_solves);
    }
    Ok(())
}
