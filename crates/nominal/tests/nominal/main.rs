//! The solvers, the formulations and the model of recourse against enumeration.

mod file;
mod matroid;
mod sets;
mod tiny;
mod two_stage;
