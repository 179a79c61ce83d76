//! The flow model: capacities, and a flow for every scenario.

use itertools::Itertools;
use robnet_core::engine::{Model, Problem, Row, Search, Settings, Var};
use robnet_core::{Error, Monitor};

use super::{add_capacities, adopt, tighten};
use crate::block::{Block, Design};
use crate::separation::oracle::Oracle;
use crate::{Method, Options, vertices};

/// The most flows on edges, scenarios times edges, that the model may have.
const MOST_FLOWS: usize = 500_000;

/// Beside huge flows a split need not move the LP at all, so after this many nodes the cut-set rows take over.
const MOST_BLURRED_NODES: u64 = 300;

/// The LP keeps the flows only within a tolerance, so each design is checked by minimum cuts.
struct Checked<'a> {
    block: &'a Block,
    oracle: Oracle<'a>,
    monitor: &'a Monitor,
}

impl Problem for Checked<'_> {
    type Solution = Vec<f64>;

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<f64>, f64)>, Error> {
        let capacities = self.oracle.repaired(point[..self.block.edge_count()].to_vec(), self.monitor)?;
        Ok(capacities.map(|capacities| {
            let cost = self.block.cost(&capacities);
            (capacities, cost)
        }))
    }

    fn improved(&mut self, capacities: &Vec<f64>, _: f64) {
        self.block.report(capacities);
    }
}

/// The model and its number of scenarios. None if the monitor says stop.
pub(crate) fn formulate(block: &Block, monitor: &Monitor) -> Result<Option<(Model, usize)>, Error> {
    let most = MOST_FLOWS / block.edge_count().max(1);
    let scenarios = vertices::of(&block.demand, most, monitor);
    if monitor.should_stop() {
        return Ok(None);
    }
    let too_many = format!("takes at most {most} scenarios or vertices on {} edges; use `cut-set`", block.edge_count());
    let scenarios = scenarios.ok_or_else(|| Error::does_not_fit(Method::Flow, too_many))?;

    let mut model = Model::new();
    let capacities = add_capacities(&mut model, block);
    let ample = block.ample();
    for scenario in &scenarios {
        let flows = capacities.iter().map(|_| [(); 2].map(|()| model.continuous(0.0, 0.0, ample))).collect_vec();
        for ((&capacity, &[forward, back]), &installed) in capacities.iter().zip(&flows).zip(&block.installed) {
            model.add_row(Row::at_most([(forward, 1.0), (back, 1.0), (capacity, -1.0)], installed));
        }
        // One row follows from the others. That of the largest balance best absorbs the rounding of their sum.
        let largest = scenario.iter().position_max_by(|a, b| a.abs().total_cmp(&b.abs()));
        for (node, &balance) in scenario.iter().enumerate().filter(|(node, _)| Some(*node) != largest) {
            let edges = block.graph.from(node).iter().map(|step| step.edge as usize);
            model.add_row(Row::equal(edges.flat_map(|edge| net_outflow(block, node, edge, flows[edge])), balance));
        }
    }
    Ok(Some((model, scenarios.len())))
}

pub(crate) fn solve(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    let Some((mut model, scenarios)) = formulate(block, monitor)? else { return Ok(()) };
    tighten(&mut model, block, &design.capacities);
    let mut settings = Settings::default();
    settings.lower_bound = design.bound;
    settings.generic_cuts = options.uses(options.gomory);
    settings.node_limit = options.node_limit.unwrap_or(if block.is_huge { MOST_BLURRED_NODES } else { u64::MAX });
    let search = Search::new(&model, &settings).start(design.capacities.clone(), block.cost(&design.capacities));
    let outcome = search.run(&mut Checked { block, oracle: Oracle::new(block, options), monitor }, monitor)?.outcome;
    design.statistics.count("scenarios", scenarios as u64);
    adopt(block, design, outcome);
    Ok(())
}

/// The terms for what leaves `node` by `edge`, whose flows run from its first end and back.
pub(crate) fn net_outflow(block: &Block, node: usize, edge: usize, [forward, back]: [Var; 2]) -> [(Var, f64); 2] {
    let sign = if block.ends_of(edge)[0] == node { 1.0 } else { -1.0 };
    [(forward, sign), (back, -sign)]
}
