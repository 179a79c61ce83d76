//! Finds cuts with too little capacity, by minimum cuts for known scenarios and by exact search beyond them.

use std::time::Duration;

use itertools::Itertools;
use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_core::graph::{MaxFlow, ShortestPaths};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor, Statistics};

use super::{Point, hose, levels};
use crate::Options;
use crate::block::Block;
use crate::demand::{Kind, Set};
use crate::heuristic::min_cost_flow::{Offer, cheapest_flow, cover};
use crate::worst_cut::WorstCut;

/// Real capacities may fall short of what a cut needs by this share.
const CONTINUOUS_TOLERANCE: f64 = 1e-8;
/// One round tries no further scenario once it has this many cuts.
const ENOUGH_CUTS: usize = 30;
/// The scenarios kept for a Hose set. Few are needed, as new ones are cheap.
const HOSE_SCENARIOS: usize = 20;
const NESTED_CUTS: usize = 3;
const GRACE: Duration = Duration::from_millis(300);

/// The support of a point between a source and a sink, which every node may be joined to.
pub(super) struct CutFinder {
    flow: MaxFlow,
    node_count: usize,
}

impl CutFinder {
    /// The arcs of node `v` are `2v` and `2v + 1`, and `edges` follow.
    pub fn new(point: &Point, edges: impl IntoIterator<Item = usize>) -> Self {
        let node_count = point.block.node_count();
        let mut flow = MaxFlow::new(node_count + 2);
        for node in 0..node_count {
            flow.add_arc(node_count, node, 0.0);
            flow.add_arc(node, node_count + 1, 0.0);
        }
        for edge in edges {
            let [a, b] = point.block.ends_of(edge);
            flow.add_edge(a, b, point.values[edge]);
        }
        Self { flow, node_count }
    }

    /// The smallest set that maximises its total `weight` less the capacity of its cut. Weights may be infinite.
    pub fn best_set(&mut self, weight: impl Fn(usize) -> f64) -> Set {
        for node in 0..self.node_count {
            let weight = weight(node);
            self.flow.set_capacity(2 * node, weight.max(0.0));
            self.flow.set_capacity(2 * node + 1, (-weight).max(0.0));
        }
        self.flow.solve(self.node_count, self.node_count + 1, f64::INFINITY);
        self.side(true)
    }

    fn side(&mut self, of_source: bool) -> Set {
        let mut set = Set::with_capacity(self.node_count);
        let nodes = if of_source { self.flow.source_side() } else { self.flow.sink_side() };
        set.extend(nodes[1..].iter().map(|&node| node as usize).filter(|&node| node < self.node_count));
        set
    }
}

pub(crate) struct Oracle<'a> {
    block: &'a Block,
    options: &'a Options,
    /// The list, or else the pool of worst scenarios. Those that last gave a cut come first.
    scenarios: Vec<Vec<f64>>,
    random: Random,
    pub statistics: Statistics,
}

impl<'a> Oracle<'a> {
    pub fn new(block: &'a Block, options: &'a Options) -> Self {
        let (scenarios, random) = (block.demand.scenarios(), seeded(options.run.seed));
        Self { block, options, scenarios, random, statistics: Statistics::default() }
    }

    /// Violated sets by one minimum cut for each known scenario. For a list this is exact.
    pub fn by_scenarios(&mut self, point: &Point, monitor: &Monitor) -> Vec<Set> {
        let mut finder = CutFinder::new(point, point.support.iter().copied());
        let (mut found, mut fruitful) = (Vec::new(), 0);
        for at in 0..self.scenarios.len() {
            if found.len() >= ENOUGH_CUTS || monitor.should_stop() {
                break;
            }
            let set = finder.best_set(|node| self.scenarios[at][node]);
            if set.is_clear() || !point.breaks(&set) {
                continue;
            }
            found.extend([finder.side(false), set.clone()]);
            if self.options.nested_cuts {
                let nested = nested_sets(point, &self.scenarios[at], set);
                self.statistics.count("cuts_nested", nested.len() as u64);
                found.extend(nested);
            }
            self.scenarios.swap(fruitful, at);
            fruitful += 1;
        }
        found
    }

    /// Violated level sets for some known scenarios. For a Hose set, the potentials lead to a worse scenario in turn.
    pub fn by_levels(&mut self, point: &Point, monitor: &Monitor) -> Vec<Set> {
        let (block, mut found) = (self.block, Vec::new());
        let is_hose = matches!(block.demand.kind, Kind::Hose);
        let mut starts = self.scenarios.choose_multiple(&mut self.random, 4).cloned().collect_vec();
        if is_hose {
            // All that can be sent to a hub, or from it.
            let weight = |node: &usize| (point.degree(*node) * self.random.random::<f64>()).to_bits();
            let hub = (0..block.node_count()).max_by_key(weight).unwrap_or(0);
            let mut paths = ShortestPaths::default();
            paths.run(&block.graph, [hub], |edge| block.costs[edge]);
            let mut order = (0..block.node_count()).sorted_by_key(|&node| paths.distance(node).to_bits()).collect_vec();
            for _ in ["from", "to"] {
                starts.push(block.demand.supplied_in_order(&order));
                order.reverse();
            }
        }
        for mut scenario in starts {
            for _ in 0..if is_hose { 2 } else { 1 } {
                let Some((sets, order)) = levels::violated_levels(point, &scenario, monitor) else { break };
                if is_hose {
                    scenario = block.demand.supplied_in_order(&order);
                }
                if is_hose && !sets.is_empty() && self.options.scenario_pool {
                    self.scenarios.truncate(HOSE_SCENARIOS - 1);
                    self.scenarios.insert(0, scenario.clone());
                }
                found.extend(sets);
            }
        }
        found
    }

    /// Adds worst scenarios for `set` to the pool.
    pub fn learn(&mut self, set: &Set) {
        let demand = &self.block.demand;
        if demand.is_list() || !self.options.scenario_pool {
            return;
        }
        let (copies, most) = match demand.kind {
            Kind::Hose if self.options.is_classic() => (10, 2000),
            Kind::Hose => (1, HOSE_SCENARIOS),
            _ => (1, 200),
        };
        self.scenarios.truncate(most - copies);
        for _ in 0..copies {
            self.scenarios.insert(0, demand.worst_scenario(set, &mut self.random));
        }
        self.statistics.count("pool_scenarios", copies as u64);
    }

    /// Violated sets of a Hose set or polytope. Without a `node_limit`, none proves the point feasible unless
    /// `monitor` has stopped.
    pub fn by_search(&mut self, point: &Point, node_limit: Option<u64>, monitor: &Monitor) -> Result<Vec<Set>, Error> {
        let block = self.block;
        let whole = block.noise == 0.0 && point.values.iter().all(|value| value.fract() == 0.0);
        let tolerance = match block.noise {
            _ if whole => 0.9,
            0.0 => 1e-7,
            noise => noise,
        };
        let found = match &block.demand.kind {
            Kind::List => return Ok(Vec::new()),
            Kind::Hose if !self.options.mip_separation.unwrap_or(self.options.is_classic()) => {
                let (found, nodes) = hose::violated_sets(point, tolerance, node_limit, monitor);
                self.statistics.count("separation_nodes", nodes);
                found
            }
            _ if node_limit.is_some() => return Ok(Vec::new()),
            _ => self.by_integer_program(point, tolerance, monitor)?.into_iter().collect(),
        };
        self.statistics.count("exact_separations", u64::from(node_limit.is_none()));
        found.iter().take(5).for_each(|set| self.learn(set));
        Ok(found)
    }

    fn by_integer_program(&self, point: &Point, tolerance: f64, monitor: &Monitor) -> Result<Option<Set>, Error> {
        let (block, node_count) = (self.block, self.block.node_count());
        let (bounds, constraints, holders) = match &block.demand.kind {
            Kind::Polytope(shared, holders) => {
                let polytope = &shared.borrow().polytope;
                (polytope.bounds.clone(), polytope.constraints.clone(), holders.clone())
            }
            _ => {
                let bounds = (0..node_count).map(|node| [0, 1].map(|side| block.demand.load(node)[side]));
                (bounds.collect(), Vec::new(), (0..node_count as u32).collect())
            }
        };
        let (ends, capacities, bounds, constraints, holders) =
            (&block.ends, point.values, &bounds, &constraints, &holders);
        let cut = WorstCut { node_count, ends, capacities, bounds, constraints, holders, tolerance };
        let as_set = |inside: &[bool]| block.set_of(inside.iter().positions(|&inside| inside));
        let enough = tolerance.max(1e-4 * block.demand.peak());
        Ok(cut.find(|inside| Ok(block.demand.crossing(&as_set(inside))), enough, monitor)?.as_deref().map(as_set))
    }

    /// [`repaired`](Self::repaired), with a moment past the limit so that the work of a heuristic is not lost.
    pub fn repaired_in_grace(&mut self, capacities: Vec<f64>, monitor: &Monitor) -> Result<Option<Vec<f64>>, Error> {
        match self.repaired(capacities.clone(), monitor)? {
            None => self.repaired(capacities, &Monitor::unlimited().within(GRACE)),
            repaired => Ok(repaired),
        }
    }

    /// `capacities`, raised on the cheapest edge of each violated cut until there is none. `None` if stopped.
    pub fn repaired(&mut self, mut capacities: Vec<f64>, monitor: &Monitor) -> Result<Option<Vec<f64>>, Error> {
        let block = self.block;
        let allowance = if block.integral { 1.0 } else { 1.0 + CONTINUOUS_TOLERANCE };
        loop {
            let allowed = capacities.iter().map(|capacity| capacity * allowance).collect_vec();
            let point = Point::new(block, &allowed);
            let mut sets = self.by_scenarios(&point, monitor);
            if sets.is_empty() {
                sets = self.by_search(&point, None, monitor)?;
            }
            if monitor.should_stop() {
                return Ok(None);
            }
            let mut raised = false;
            for set in sets {
                // The cheapest edge of one cut seldom helps the next, but a whole flow does.
                if block.integral && !block.demand.is_list() && Point::new(block, &capacities).breaks(&set) {
                    let scenario = block.demand.worst_scenario(&set, &mut self.random);
                    let offer = |edge: usize| Offer { free: capacities[edge], ..Offer::unlimited(block.costs[edge]) };
                    if let Some(flow) = cheapest_flow(block, &scenario, offer, monitor) {
                        raised |= flow.amounts.iter().zip(&capacities).any(|(&a, &b)| block.capacity_for(a) > b);
                        cover(block, &mut capacities, &flow.amounts);
                    }
                }
                let shortfall = block.requirement(&set) - block.cut(&set).map(|edge| capacities[edge]).sum::<f64>();
                let cheapest = block.cut(&set).min_by(|&a, &b| block.costs[a].total_cmp(&block.costs[b]));
                if let Some(edge) = cheapest.filter(|&edge| capacities[edge] + shortfall > capacities[edge]) {
                    capacities[edge] += shortfall;
                    raised = true;
                }
            }
            if !raised {
                return Ok(Some(capacities));
            }
        }
    }
}

/// The violated sets that turn up when the edges of each cut found are given ample capacity.
fn nested_sets(point: &Point, scenario: &[f64], mut set: Set) -> Vec<Set> {
    let mut values = point.values.to_vec();
    let mut found = Vec::new();
    for _ in 0..NESTED_CUTS {
        point.block.cut(&set).for_each(|edge| values[edge] = f64::INFINITY);
        let widened = Point::new(point.block, &values);
        set = CutFinder::new(&widened, widened.support.iter().copied()).best_set(|node| scenario[node]);
        if !point.breaks(&set) {
            break;
        }
        found.push(set.clone());
    }
    found
}
