//! The methods against known optima, enumeration and each other.

mod input;
mod methods;
mod plans;
mod trials;
