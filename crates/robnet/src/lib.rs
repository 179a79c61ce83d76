//! Exact solvers for network design under uncertainty: twelve problems behind one [`Instance`] and one [`Answer`].
//!
//! ```
//! use robnet::{Export, Input, Instance, SolveOptions, Source, Status};
//!
//! let edges = Source::bytes("edges.csv", "from,to,length\nA,B,5\nB,C,7\nA,C,20\n");
//! let instance = Instance::read(Input::new(edges).with_problem("pcstt").with_key("terminals", "A,C"))?;
//! let answer = instance.solve(&SolveOptions::default())?;
//! assert_eq!((answer.status(), answer.objective()), (Status::Optimal, Some(12.0)));
//! assert!(answer.export(Export::Csv)?.contains("\"A\",\"B\""));
//! # Ok::<(), robnet::Error>(())
//! ```
//!
//! Each problem is a feature, and its crate is re-exported here with its own types. [`Instance::new`] and
//! [`Instance::downcast_ref`] lead from those to this crate's, and back.

// A build with few problems leaves parts of the shared code unused.
#![cfg_attr(not(feature = "all-problems"), allow(dead_code))]

mod answer;
mod catalogue;
mod chosen;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
mod compare;
mod document;
mod drawing;
mod error;
mod finder;
mod geometry;
mod globe;
mod instance;
mod options;
mod plan;
mod problems;
mod read;
mod report;
mod shape;
mod solve;
mod study;
mod table;
mod topology;
mod verify;
mod words;
mod write;

pub use robnet_core::{
    CancelFlag, Futures, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, Status, StopReason,
};

pub use self::answer::Answer;
pub use self::catalogue::Problem;
pub use self::error::{Error, ErrorKind, Place, Warning};
pub use self::instance::Instance;
pub use self::options::{Plan, SolveOptions, Watcher};
pub use self::problems::{Class, Method};
pub use self::read::{ColumnChoice, Input, Isolated, ReadOptions, Repeated, Source};
pub use self::report::Report;
pub use self::study::{STACK_BYTES, Simulation, Stability, Study, Sweep, Variation};
pub use self::table::Table;
pub use self::write::Export;

macro_rules! export_problems {
    ($($feature:literal: $package:ident as $name:ident,)+) => {$(
        #[cfg(feature = $feature)]
        pub use {::$package, ::$package as $name};
    )+};
}

export_problems! {
    "pcstt": pcstt as steiner_tree,
    "mwcs": mwcs as connected_subgraph,
    "mmr-st": mmr_st as regret_spanning_tree,
    "rrst": rrst as recoverable_spanning_tree,
    "srnd": srnd as capacity_design,
    "rrufl": rrufl as facility_location,
    "rrtlnd": rrtlnd as two_level_network,
    "vulnerability": vulnerability as worst_failures,
    "budgeted": budgeted as budgeted_uncertainty,
    "two-adapt": two_adapt as two_plans,
    "recoverable": recoverable as recoverable_binary,
    "incremental": incremental as incremental_recourse,
}
