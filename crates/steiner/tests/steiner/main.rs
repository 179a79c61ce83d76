//! The solver against brute force, and the STP reader against the forms that real files take.

mod forest;
mod reference;
mod solver;
mod stp;

use robnet_steiner::{Problem, REQUIRED, Tree};
