//! Primal heuristics.

mod arborescence;
mod grow;
mod span;

pub use grow::Grower;
pub use span::Spanner;
