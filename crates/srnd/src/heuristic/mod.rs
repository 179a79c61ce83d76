//! Methods that find good designs without proving them best.

pub mod annealing;
pub mod min_cost_flow;
mod multiflow;
pub mod neighborhood;
mod path;
pub mod rounding;
mod routing;
pub mod tree;
