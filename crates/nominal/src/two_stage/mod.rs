//! The two-stage robust solver: choose now, repair after the costs are known.
//!
//! We choose `x` from a feasible set at the first-stage costs. An adversary picks the second-stage costs `s`
//! from a [`CostSet`](crate::uncertainty::CostSet). We then choose `y` from the same set, near `x`, and pay `s·y`:
//!
//! ```text
//! min over x   C·x + max over s   min over y near x   s·y
//! ```
//!
//! [`Problem`] holds the data, and solves the inner minimum and the problem with known costs. A [`Solver`]
//! evaluates first stages, keeps the best with a bound, and runs the exact methods.

mod adversary;
mod attack;
#[cfg(feature = "lp")]
mod compact;
mod evaluation;
mod fixing;
#[cfg(feature = "lp")]
mod generation;
#[cfg(feature = "lp")]
mod judge;
#[cfg(feature = "lp")]
mod mip;
#[cfg(feature = "lp")]
mod peel;
mod plan;
#[cfg(feature = "lp")]
mod pool;
#[cfg(feature = "lp")]
mod priced;
mod problem;
#[cfg(feature = "lp")]
mod products;
#[cfg(feature = "lp")]
mod ranges;
mod rigid;
mod solution;
mod solver;
#[cfg(feature = "lp")]
mod stages;
mod trial;
mod witnesses;

pub use adversary::{Adversary, Reply, WorstCase};
#[cfg(feature = "lp")]
pub use judge::Relaxed;
pub use plan::{Choice, Encoding, Plan};
pub use problem::{Costs, Distance, Problem, Recovery};
pub use solution::{Certificate, Contingency, Increase, Solution};
pub use solver::{Improver, Replier, Solver};
#[cfg(feature = "lp")]
pub use stages::{Second, SecondStage, Stages};
pub use trial::FirstStage;
