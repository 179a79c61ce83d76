//! The solvers, the formulations and the model of recourse against enumeration.

mod file;
mod matroid;
mod recourse;
mod sets;
mod tiny;
