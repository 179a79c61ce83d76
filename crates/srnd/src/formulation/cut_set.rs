//! The cut-set model: a variable for each edge, and a row for each cut that turns out to matter.

use std::sync::atomic::{AtomicU64, Ordering};

use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Var};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor, Outcome};

use super::primal::Primal;
use super::{add_capacities, adopt, tighten};
use crate::Options;
use crate::block::{Block, Design};
use crate::demand::Set;
use crate::heuristic::{annealing, neighborhood};
use crate::separation::oracle::Oracle;
use crate::separation::pool::{SetPool, Tight};

const HOSE_TAILING_OFF: f64 = 1e-4;
/// Where single units matter, a round finds many cuts that differ in a node or two.
const PARALLELISM: f64 = 0.7;
/// The most nodes for the dense simplex method. Single units fill the inverse of a basis, so that it pays for longer.
const MOST_DENSE_NODES: usize = 100;
const MOST_DENSE_NODES_OF_UNITS: usize = 250;

/// A model that the caller may change before it is searched.
pub(crate) struct Formulation<'a> {
    pub model: Model,
    pub settings: Settings,
    pub problem: CutSet<'a>,
}

/// The state of the separators and heuristics.
pub(crate) struct CutSet<'a> {
    pub(super) block: &'a Block,
    pub(super) options: &'a Options,
    pub capacities: Vec<Var>,
    /// The objective, which a proximity search replaces.
    pub weights: Vec<f64>,
    /// Dearer designs do not count.
    pub cost_limit: f64,
    /// A design that does not count, but that local search may start from.
    pub centre: Option<Vec<f64>>,
    pub(super) oracle: Oracle<'a>,
    pub(super) pool: SetPool,
    /// The tight sets of this round, once they have been asked for.
    pub(super) tight: Option<Vec<Tight>>,
    /// The violated cut-set rows of this round.
    pub(super) violated: usize,
    /// A point inside the cut-set rows, or nothing without in-out separation.
    pub(super) inner: Vec<f64>,
    /// Whether in-out separation has found the rows of this round.
    pub(super) stabilised: bool,
    pub(super) primal: Primal,
    pub(super) random: Random,
    monitor: Monitor,
}

/// Improves `design` until it is proved optimal or a limit is reached.
pub(crate) fn solve(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    let mut formulation = Formulation::new(block, options);
    if block.integral && block.demand.is_list() {
        if options.uses(options.local_search) {
            let annealed = annealing::from_scratch(block, &mut formulation.problem.random, monitor);
            let checked = annealed.map(|capacities| formulation.problem.oracle.repaired_in_grace(capacities, monitor));
            design.improve(block, checked.transpose()?.flatten());
        }
        if options.is_classic() {
            design.improve(block, neighborhood::around_separate_flows(block, options, monitor)?);
            formulation.problem.primal.searches_neighborhood = true;
        }
    }
    tighten(&mut formulation.model, block, &design.capacities);
    formulation.settings.lower_bound = design.bound;
    adopt(block, design, formulation.search(Some(design.capacities.clone()), monitor)?);
    Ok(())
}

impl<'a> Formulation<'a> {
    pub fn new(block: &'a Block, options: &'a Options) -> Self {
        let mut model = Model::new();
        let problem = CutSet {
            block,
            options,
            capacities: add_capacities(&mut model, block),
            weights: block.costs.clone(),
            cost_limit: f64::INFINITY,
            centre: None,
            oracle: Oracle::new(block, options),
            pool: SetPool::default(),
            tight: None,
            violated: 0,
            inner: Vec::new(),
            stabilised: false,
            primal: Primal::default(),
            random: seeded(options.run.seed),
            monitor: Monitor::unlimited(),
        };

        let mut settings = Settings::default();
        settings.node_limit = options.node_limit.unwrap_or(u64::MAX);
        settings.generic_cuts = block.integral && options.uses(options.gomory);
        if options.is_classic() {
            (settings.root_tailing_off, settings.node_tailing_off, settings.node_rounds) = (0.0, 0.0, usize::MAX);
            (settings.cut_age, settings.plunging, settings.reliability) = (10, 0.0, u32::MAX);
        } else {
            (settings.node_rounds, settings.reliability) = (5, 2);
            settings.dense_simplex =
                block.node_count() <= if block.has_few_units { MOST_DENSE_NODES_OF_UNITS } else { MOST_DENSE_NODES };
            if block.demand.is_list() {
                // Partition cuts are dense, so the LP is kept small.
                (settings.cuts_per_round, settings.cut_age, settings.pool_age) = (block.node_count().max(20), 1, 20);
                if block.has_few_units {
                    // Here the cuts of a node decide its bound, and it pays to keep them for its children.
                    settings.cuts_per_round *= 2;
                    (settings.cut_age, settings.node_rounds, settings.parallelism) = (5, 2, PARALLELISM);
                }
            } else {
                // The cut-set rows of a Hose set take many rounds to settle, and leave only a small gap.
                (settings.cuts_per_round, settings.root_tailing_off) = (block.node_count() + 200, HOSE_TAILING_OFF);
            }
        }
        Self { model, settings, problem }
    }

    /// Runs the search. `start` has to carry every scenario.
    pub fn search(mut self, start: Option<Vec<f64>>, monitor: &Monitor) -> Result<Outcome<Vec<f64>>, Error> {
        let block = self.problem.block;
        self.problem.monitor = monitor.clone();
        let mut rows = Vec::new();
        for node in (0..block.node_count()).take_while(|_| !monitor.should_stop()) {
            let set = block.set_of([node]);
            rows.extend(self.problem.row(&set));
            self.problem.pool.insert(block, &set);
        }
        if let Some(start) = start.as_ref().filter(|_| self.problem.options.uses(self.problem.options.in_out)) {
            let mean = start.iter().sum::<f64>() / start.len() as f64;
            self.problem.inner = start.iter().map(|capacity| capacity + mean / 2.0).collect();
        }
        let mut search = Search::new(&self.model, &self.settings).cuts(rows);
        if let Some((capacities, value)) = start.and_then(|start| self.problem.valued(start)) {
            search = search.start(capacities, value);
        }
        let copies = AtomicU64::new(1);
        let mut outcome = search
            .run_parallel(
                &mut self.problem,
                |problem| problem.for_thread(copies.fetch_add(1, Ordering::Relaxed)),
                monitor,
            )?
            .outcome;
        outcome.statistics.absorb(&self.problem.oracle.statistics);
        Ok(outcome)
    }
}

impl CutSet<'_> {
    /// A copy with random choices of its own.
    fn for_thread(&self, number: u64) -> Self {
        let mut random = self.random.clone();
        random.set_stream(number);
        Self {
            capacities: self.capacities.clone(),
            weights: self.weights.clone(),
            centre: self.centre.clone(),
            oracle: Oracle::new(self.block, self.options),
            pool: self.pool.clone(),
            tight: None,
            inner: Vec::new(),
            primal: self.primal.clone(),
            random,
            monitor: self.monitor.clone(),
            ..*self
        }
    }

    /// The row of the cut of `set`, if that needs any capacity.
    pub(super) fn row(&self, set: &Set) -> Option<Row> {
        let requirement = self.block.need(set);
        (requirement > 0.0).then(|| Row::at_least(self.block.cut(set).map(|e| (self.capacities[e], 1.0)), requirement))
    }

    /// A design with its objective, if it is within the limits and cheap enough to count.
    pub(super) fn valued(&self, capacities: Vec<f64>) -> Option<(Vec<f64>, f64)> {
        let value = self.weights.iter().zip(&capacities).map(|(weight, capacity)| weight * capacity).sum();
        (self.block.cost(&capacities) <= self.cost_limit && self.block.admits(&capacities))
            .then_some((capacities, value))
    }
}

impl Problem for CutSet<'_> {
    type Solution = Vec<f64>;

    fn separators(&self) -> Vec<Separator<Self>> {
        self.switched_on()
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<f64>, f64)>, Error> {
        let mut capacities = Some(point[..self.block.edge_count()].to_vec());
        if !self.block.integral || self.block.needs_every_digit() {
            capacities = self.oracle.repaired(capacities.unwrap_or_default(), &self.monitor)?;
        }
        Ok(capacities.and_then(|capacities| self.valued(capacities)))
    }

    fn improved(&mut self, capacities: &Vec<f64>, _: f64) {
        self.block.report(capacities);
    }

    fn heuristic(&mut self, context: &mut Context<'_, Vec<f64>>) -> Result<(), Error> {
        if self.block.integral { self.find_designs(context) } else { Ok(()) }
    }
}
