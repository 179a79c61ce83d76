//! What the library needs from a problem crate.

use robnet_core::json::ReadInstance;
use robnet_core::{Error, Futures, Outcome, RunOptions, Sense, SolveMethod, tolerance};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::class::Class;
use super::decision::Decision;
use crate::drawing::Drawing;
use crate::report::{Names, Report};
use crate::topology::Topology;

/// The types and functions that all problem crates have under the same names; see [`solver!`].
pub trait Solver: Sync + 'static {
    const ITSELF: &'static Self;
    /// The crate's name.
    const PACKAGE: &'static str;

    type Instance: Serialize + ReadInstance + JsonSchema + Clone + Send + Sync;
    type Solution: Serialize + DeserializeOwned + 'static;
    type Plan: DeserializeOwned;
    type Method: SolveMethod;
    /// Read from the switches and from the method, as its key `method`.
    type Options: DeserializeOwned;

    fn run_options(options: &mut Self::Options) -> &mut RunOptions;
    fn solve(instance: &Self::Instance, options: &Self::Options) -> Result<Outcome<Self::Solution>, Error>;
    fn verify(instance: &Self::Instance, solution: &Self::Solution) -> Result<f64, Error>;
    fn sense(instance: &Self::Instance) -> Sense;
    fn start(options: &mut Self::Options) -> &mut Option<Self::Plan>;
    fn price(instance: &Self::Instance, plan: &Self::Plan, run: &RunOptions) -> Result<Outcome<Self::Solution>, Error>;
    fn simulate(
        instance: &Self::Instance,
        solution: &Self::Solution,
        futures: Futures<Self::Instance>,
        run: &RunOptions,
    ) -> Result<Vec<f64>, Error>;
    fn compact_mps(instance: &Self::Instance) -> Result<String, Error>;
}

/// Declares the type `$adapter` and makes it the [`Solver`] of the crate `$package`.
macro_rules! solver {
    ($adapter:ident, $package:ident, $name:literal) => {
        solver!($adapter, $package, $name, simulate);
    };
    ($adapter:ident, $package:ident, $name:literal, $simulate:ident) => {
        pub struct $adapter;

        impl $crate::problems::problem::Solver for $adapter {
            const ITSELF: &'static Self = &Self;
            const PACKAGE: &'static str = $name;

            type Instance = $package::Instance;
            type Solution = $package::Solution;
            type Plan = $package::Plan;
            type Method = $package::Method;
            type Options = $package::Options;

            fn run_options(options: &mut Self::Options) -> &mut robnet_core::RunOptions {
                &mut options.run
            }

            fn solve(
                instance: &Self::Instance,
                options: &Self::Options,
            ) -> Result<robnet_core::Outcome<Self::Solution>, robnet_core::Error> {
                $package::solve(instance, options)
            }

            fn verify(instance: &Self::Instance, solution: &Self::Solution) -> Result<f64, robnet_core::Error> {
                $package::verify(instance, solution)
            }

            fn sense(instance: &Self::Instance) -> robnet_core::Sense {
                instance.sense()
            }

            fn start(options: &mut Self::Options) -> &mut Option<Self::Plan> {
                &mut options.start
            }

            fn price(
                instance: &Self::Instance,
                plan: &Self::Plan,
                run: &robnet_core::RunOptions,
            ) -> Result<robnet_core::Outcome<Self::Solution>, robnet_core::Error> {
                $package::price(instance, plan, run)
            }

            fn simulate(
                instance: &Self::Instance,
                solution: &Self::Solution,
                futures: robnet_core::Futures<Self::Instance>,
                run: &robnet_core::RunOptions,
            ) -> Result<Vec<f64>, robnet_core::Error> {
                $package::$simulate(instance, solution, futures, run)
            }

            fn compact_mps(instance: &Self::Instance) -> Result<String, robnet_core::Error> {
                $package::compact_mps(instance)
            }
        }
    };
}
pub(super) use solver;

/// A solution to explain.
pub struct Explained<'a, P: Solver + ?Sized> {
    pub instance: &'a P::Instance,
    pub solution: &'a P::Solution,
    pub objective: f64,
    pub names: Names<'a>,
    /// For any further solve, as for the price of robustness.
    pub run: &'a RunOptions,
}

/// The share of their nominal values by which numbers may deviate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Deviation {
    Cost(f64),
    Prize(f64),
}

/// What is particular to one problem.
pub trait Problem: Solver {
    /// The values of `problem` in its JSON instances.
    const NAMES: &'static [&'static str];
    /// How far, relative to its size, a stated objective may be from the evaluated one.
    const VERIFY_TOLERANCE: f64 = tolerance::STATED;
    const TABLES: Tables;

    /// The variant and size of `instance` in a few words.
    fn describe(instance: &Self::Instance) -> String;

    fn report(answer: Explained<Self>, report: &mut Report);

    /// The generators.
    fn classes() -> Vec<Class>;

    /// The keys of a plan. A table that lists only ids is about the first whose list has them.
    fn decisions(instance: &Self::Instance) -> Vec<Decision>;

    /// What a simulation measures, and the worst value that a solution of this `objective` promises.
    fn simulated(_instance: &Self::Instance, objective: f64) -> (&'static str, f64) {
        ("objective", objective)
    }

    /// The `count` best answers; none if the problem has no method for that.
    fn solve_best(
        _instance: &Self::Instance,
        _options: &Self::Options,
        _count: usize,
    ) -> Option<Result<Vec<Outcome<Self::Solution>>, Error>> {
        None
    }

    /// A copy whose numbers are shaken by `noise`; none if the problem has no such copies.
    fn perturbed(_instance: &Self::Instance, _noise: f64, _seed: u64) -> Option<Result<Self::Instance, Error>> {
        None
    }

    /// Warnings about a valid instance.
    fn doubts(_instance: &Self::Instance) -> Vec<String> {
        Vec::new()
    }

    /// Which of [`NAMES`](Self::NAMES) `instance` is.
    fn name(_instance: &Self::Instance) -> &'static str {
        Self::NAMES[0]
    }

    /// The graph of the lists `nodes` and `edges`.
    fn topology(_instance: &Self::Instance) -> Option<&dyn Topology> {
        None
    }

    /// The instance's graph, for pictures and exports; none if it has no graph.
    fn sketch(_instance: &Self::Instance) -> Option<Drawing> {
        None
    }

    /// Marks `solution` on what [`sketch`](Self::sketch) gave.
    fn mark(_instance: &Self::Instance, _solution: &Self::Solution, _drawing: &mut Drawing) {}

    /// None if the problem has no such deviations.
    fn with_deviation(_instance: Self::Instance, _deviation: Deviation) -> Option<Result<Self::Instance, Error>> {
        None
    }
}

/// How a problem understands tables, beyond the keys of its schema.
#[derive(Debug, Clone, Copy)]
pub struct Tables {
    /// The key of an edge for which a weight or a length may stand.
    pub cost: Option<&'static str>,
    pub missing_cost: MissingCost,
    /// Whether the confidence in an edge gives its cost.
    pub takes_confidence: bool,
    /// The keys of the value in a table with no header: of an edge, then of a node.
    pub headerless: Option<[&'static str; 2]>,
    /// Whether an edge listed twice changes the answer.
    pub tells_parallels_apart: bool,
    /// Whether it has the key `directed`, and may be asked for arcs by it.
    pub takes_arcs: bool,
    pub scenarios: Scenarios,
}

impl Tables {
    pub const PLAIN: Self = Self {
        cost: None,
        missing_cost: MissingCost::Refused,
        takes_confidence: false,
        headerless: None,
        tells_parallels_apart: true,
        takes_arcs: false,
        scenarios: Scenarios::Costs,
    };
    pub const WITH_COSTS: Self = Self { cost: Some("cost"), ..Self::PLAIN };
}

/// What an edge costs if there is no column for it and the nodes are not on the globe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MissingCost {
    Refused,
    One,
    /// The crate takes 1 by itself, which JSON may rely on.
    OneByDefault,
    /// The crate takes the distance from `x` and `y`.
    Distance,
}

/// What the numbers in a table of scenarios are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scenarios {
    /// A cost for each edge or item.
    Costs,
    /// What each node sends.
    Balances,
    /// Whether a node needs the primary technology.
    Primaries,
    /// Which customers come, and which sites and links work.
    Presence,
}
