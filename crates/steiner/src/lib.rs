//! An exact solver for prize-collecting Steiner trees and arborescences that needs no LP library.
//!
//! A tree pays for its edges, for the prizes it leaves out, and for the nodes of negative prize it
//! holds. That covers Steiner trees, prize-collecting and node-weighted Steiner trees and maximum
//! weight connected subgraphs. The crates `pcstt` and `mwcs` are the front ends for users.
//!
//! The solver shrinks the graph, bounds it by dual ascent, deletes what the reduced costs rule
//! out, and branches on nodes. Where dual ascent leaves a gap, an augmented Lagrangian method
//! lifts its bound towards that of the directed cut relaxation, extended reductions shrink the graph
//! further, and local search and recombination look for better trees. With few terminals, a dynamic
//! programme over their subsets races the search.
//!
//! ```
//! use robnet_core::Monitor;
//! use robnet_steiner::{Problem, REQUIRED, Settings, Solver};
//!
//! // Node 1 is worth its edge, node 2 is not.
//! let problem = Problem::undirected(vec![REQUIRED, 5.0, 1.0], vec![[0, 1], [1, 2]], vec![3.0, 2.0])?;
//! let found = Solver::default().solve(&problem, &Settings::default(), &Monitor::unlimited());
//! let tree = found.tree.unwrap();
//! assert_eq!((tree.edges, tree.value, found.bound), (vec![0], 4.0, 4.0));
//! # Ok::<(), robnet_core::Error>(())
//! ```

mod ascent;
mod digraph;
mod forest;
mod heuristic;
mod layout;
#[cfg(feature = "engine")]
pub mod model;
mod multiplier;
mod problem;
mod queue;
mod reduced_cost;
mod reduction;
#[cfg(test)]
#[allow(dead_code, reason = "the tests of the public API use the rest")]
#[path = "../tests/steiner/reference.rs"]
mod reference;
mod relaxation;
#[doc(hidden)]
pub mod restriction;
mod search;
mod solver;
pub mod stp;
mod subsets;

use robnet_core::lattice::Lattice;

#[doc(hidden)]
pub use forest::Spokes;
pub use multiplier::{Line, MultiplierSearch};
pub use problem::{Problem, REQUIRED, Tree};
#[doc(hidden)]
pub use search::Sieve;
pub use solver::{Effort, Found, Screening, Settings, Solver};

/// Stands for no node, edge or arc in the flat arrays.
const NONE: u32 = u32::MAX;

/// Makes `buffer` hold `count` copies of `value`, keeping its allocation.
fn refill<T: Clone>(buffer: &mut Vec<T>, count: usize, value: T) {
    buffer.clear();
    buffer.resize(count, value);
}

/// [`Lattice::threshold`] for a `cutoff` that is not itself a tree's value: a value even slightly below it counts.
fn threshold(lattice: Lattice, cutoff: f64) -> f64 {
    let threshold = lattice.threshold(cutoff);
    if lattice.round_up(threshold + lattice.unit() / 2.0) < cutoff { cutoff } else { threshold }
}
