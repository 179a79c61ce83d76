//! Primal heuristics.

mod arborescence;
mod batch;
mod grow;
mod local;
mod shape;
mod span;

pub use grow::Grower;
pub use local::LocalSearch;
pub use span::Spanner;
