//! Primal heuristics.

mod arborescence;
mod batch;
mod grow;
mod local;
mod moats;
mod shape;
mod span;
mod windows;

pub use grow::Grower;
pub use local::LocalSearch;
pub use moats::tight_edges;
pub use span::Spanner;
pub use windows::{Windows, mended};
