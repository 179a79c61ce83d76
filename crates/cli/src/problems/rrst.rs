//! Recoverable robust spanning trees and matroid bases.

use robnet_core::{Error, Outcome, RunOptions};
use rrst::generate::{Partition, RandomGraph};
use rrst::{Instance, Method, Options, Solution, Uncertainty};

use super::{Class, Problem, price, stages};
use crate::drawing::{Drawing, Link};
use crate::failure::Failure;
use crate::report::{Report, counted};

pub struct Rrst;

impl Problem for Rrst {
    const PACKAGE: &'static str = "rrst";
    const NAMES: &'static [&'static str] = &[rrst::TREE_PROBLEM, rrst::MATROID_PROBLEM];
    // A worst case comes from an LP.
    const VERIFY_TOLERANCE: f64 = 1e-7;

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        rrst::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        rrst::evaluate(instance, solution)
    }

    fn name(instance: &Instance) -> &'static str {
        Self::NAMES[usize::from(instance.network().is_none())]
    }

    fn describe(instance: &Instance) -> String {
        let count = instance.costs().len();
        let (kind, size) = match instance.network() {
            Some(network) => {
                ("spanning tree", format!("{}, {}", counted(network.nodes().len(), "node"), counted(count, "edge")))
            }
            None => ("matroid basis", format!("{}, rank {}", counted(count, "element"), instance.rank())),
        };
        let role = if instance.initial().is_some() { "worst case of a given" } else { "recoverable" };
        format!("{role} {kind} under {}, recovery {}; {size}", instance.uncertainty(), instance.recovery())
    }

    fn report(instance: &Instance, solution: &Solution, _: f64, run: &RunOptions, report: &mut Report) {
        let is_robust = !matches!(instance.uncertainty(), Uncertainty::Scenarios(_))
            && instance.costs().any(|costs| costs.deviation > 0.0);
        let certain = |run| {
            Self::solve(&instance.clone().with_uncertainty(Uncertainty::Count(0)).ok()?, Options::default(), run).ok()
        };
        let name = |element: usize| match instance.network() {
            Some(network) => {
                network.ends()[element].map(|end| network.nodes()[end as usize].display_name()).join(" – ")
            }
            None => element.to_string(),
        };
        let optimum = is_robust.then(|| price::nominal_optimum(run, certain)).flatten();
        stages::stages_of!(solution, stages::chosen).report(optimum, name, report);
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let network = instance.network()?;
        let link = |(ends, costs): (&[u32; 2], _)| Link::new(ends.map(|end| end as usize), &costs);
        Some(Drawing { edges: network.ends().iter().zip(instance.costs()).map(link).collect(), ..Drawing::of(network) })
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        stages::stages_of!(solution, stages::chosen).mark(drawing);
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(rrst::compact_mps(instance)?)
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("rrst-graph", "A connected random graph with uniform or opposed costs", RandomGraph::generate),
            Class::new("rrst-partition", "A partition or uniform matroid with the same costs", Partition::generate),
        ]
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }
}
