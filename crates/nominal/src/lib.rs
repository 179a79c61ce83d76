//! The nominal problems that robnet's robust solvers are built on, and the two-stage robust solver that three share.
//!
//! | Item | Job |
//! |---|---|
//! | [`Nominal`], [`instance_file!`] | a selection, knapsack, path, tree, assignment, flow or LP, from values or JSON |
//! | [`Roster`] | the ids of its elements, and those that are required or excluded |
//! | [`FeasibleSet`] | its solutions: a membership test, and a solver for any cost vector |
//! | `lp::Formulation` (feature `lp`) | its rows and separators in a branch-and-cut model |
//! | [`matroid`] | bases, their swaps, and cheapest pairs of bases that overlap |
//! | [`uncertainty`] | intervals, budgets, polyhedra and lists of scenarios |
//! | [`two_stage`] | the two-stage robust solver: replies, worst cases, scenario generation, branch-and-cut |
//!
//! ```
//! use robnet_core::Monitor;
//! use robnet_nominal::{Element, Graph, Nominal};
//!
//! let roads = [("s", "a", 1.0), ("a", "t", 1.0), ("s", "t", 3.0)];
//! let graph = Graph::undirected(roads.map(|(from, to, cost)| (from, to, Element::new(cost))))?;
//! let nominal = Nominal::shortest_path(graph, "s", "t")?;
//! let cheapest = |costs: &[f64]| nominal.set().minimise(costs, &Monitor::unlimited());
//! assert_eq!(cheapest(&nominal.costs())?.solution, Some(vec![0, 1]));
//! assert_eq!(cheapest(&[1.0, 5.0, 3.0])?.solution, Some(vec![2]));
//! # Ok::<(), robnet_core::Error>(())
//! ```

pub mod file;
pub mod generate;
#[cfg(feature = "lp")]
pub mod lp;
pub mod matroid;
mod nominal;
mod roster;
mod set;
pub mod two_stage;
pub mod uncertainty;

pub use nominal::{Element, Family, Graph, Node, Nominal};
pub use roster::Roster;
pub use set::{Assignments, Constraint, FeasibleSet, Knapsack, Paths, Program, Relation, indicator, members};
/// The first name of [`two_stage`].
#[doc(no_inline)]
pub use two_stage as recourse;

/// A compensated sum, which is 0 and not -0 for no values.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    robnet_core::tolerance::Sum::of(values)
}

/// The answer of a step that needs an LP solver, in a build that has none.
#[cfg(not(feature = "lp"))]
fn needs_lp<T>() -> Result<T, robnet_core::Error> {
    Err(robnet_core::Error::invalid("method", "this needs an LP solver; build with the feature `lp`"))
}
