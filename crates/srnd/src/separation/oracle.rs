//! Finds cuts with too little capacity, by minimum cuts for known scenarios and by exact search beyond them.

use std::time::Duration;

use itertools::Itertools;
use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_core::graph::{MaxFlow, ShortestPaths, UnionFind};
use robnet_core::random::{Random, seeded};
use robnet_core::tolerance::ROW_SLACK;
use robnet_core::{Error, Monitor, Statistics};

use super::{Point, hose, levels};
use crate::Options;
use crate::block::Block;
use crate::demand::{Kind, Set};
use crate::heuristic::min_cost_flow::{Offer, cheapest_flow, cover};
use crate::worst_cut::WorstCut;

/// An edge with this share of the largest capacity is in no cut that the noise could hide.
const WIDE_EDGE: f64 = 1e-3;
/// The most nodes whose cuts are tried one by one.
const MOST_ENUMERATED: usize = 8;
/// The integer program may stop at a shortfall of this share of all supply.
const CLEAR_SHORTFALL: f64 = 1e-4;
/// Among integers, a shortfall above this is one of a whole unit.
pub(crate) const ALMOST_ONE: f64 = 0.9;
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
        let mut flow = if point.block.needs_every_digit() { MaxFlow::exact } else { MaxFlow::new }(node_count + 2);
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

    /// Violated sets that the known scenarios do not show. Without a `node_limit`, none proves the point feasible unless
    /// `monitor` has stopped.
    pub fn by_search(&mut self, point: &Point, node_limit: Option<u64>, monitor: &Monitor) -> Result<Vec<Set>, Error> {
        let block = self.block;
        let whole = block.noise == 0.0 && point.values.iter().all(|value| value.fract() == 0.0);
        let tolerance = match block.noise {
            _ if whole => ALMOST_ONE,
            0.0 => ROW_SLACK,
            // What is lacking beyond the installed capacity can be small beside the flow.
            noise if block.has_installed && !block.integral => noise / 100.0,
            noise => noise,
        };
        let mut found = match &block.demand.kind {
            Kind::List => Vec::new(),
            Kind::Hose if !self.options.mip_separation.unwrap_or(self.options.is_classic()) => {
                let (found, nodes) = hose::violated_sets(point, tolerance, node_limit, monitor);
                self.statistics.count("separation_nodes", nodes);
                found
            }
            _ if node_limit.is_some() => return Ok(Vec::new()),
            _ => {
                let enough = tolerance.max(CLEAR_SHORTFALL * block.demand.peak());
                WorstCut::find(point, tolerance, enough, monitor)?.into_iter().collect()
            }
        };
        if node_limit.is_none() && !block.demand.is_list() {
            self.statistics.count("exact_separations", 1);
        }
        if found.is_empty() && node_limit.is_none() {
            found = self.hidden_sets(point, monitor)?;
        }
        found.iter().take(5).for_each(|set| self.learn(set));
        Ok(found)
    }

    /// Violated sets, or none if `point` carries every scenario or `monitor` has stopped.
    pub fn violated_sets(&mut self, point: &Point, monitor: &Monitor) -> Result<Vec<Set>, Error> {
        let sets = self.by_scenarios(point, monitor);
        if sets.is_empty() { self.by_search(point, None, monitor) } else { Ok(sets) }
    }

    /// Violated sets that need less than the noise. Their cuts hold no wide edge, and once those are contracted the
    /// large balances cancel and take their noise with them.
    pub fn hidden_sets(&self, point: &Point, monitor: &Monitor) -> Result<Vec<Set>, Error> {
        let block = self.block;
        if !block.may_hide_cuts() {
            return Ok(Vec::new());
        }
        let wide = WIDE_EDGE * point.values.iter().fold(0.0, |most, value| value.max(most)).min(block.demand.peak());
        let mut groups = UnionFind::new(block.node_count());
        for [a, b] in point.support.iter().filter(|&&edge| point.values[edge] >= wide).map(|&edge| block.ends_of(edge))
        {
            groups.union(a, b);
        }
        let (detail, label, edges) = block.contracted(&mut groups, |_| true);
        let bought = edges.iter().map(|&edge| point.bought[edge]).collect_vec();
        let (near, count) = (Point::new(&detail, &bought), detail.node_count());
        let sets = if count <= MOST_ENUMERATED {
            (1..count)
                .powerset()
                .skip(1)
                .map(|nodes| detail.set_of(nodes))
                .filter(|set| near.breaks(set))
                .take(ENOUGH_CUTS)
                .collect()
        } else if detail.noise < block.noise / 2.0 {
            Oracle::new(&detail, self.options).violated_sets(&near, monitor)?
        } else {
            let terminals =
                (0..count).filter(|&node| detail.demand.is_terminal(node)).take_while(|_| !monitor.should_stop());
            terminals.map(|node| detail.set_of([node])).filter(|set| near.breaks(set)).collect()
        };
        Ok(sets.iter().map(|set| block.set_of(label.iter().positions(|&node| set[node]))).collect())
    }

    /// [`repaired`](Self::repaired), with a moment past the limit so that the work of a heuristic is not lost.
    pub fn repaired_in_grace(&mut self, capacities: Vec<f64>, monitor: &Monitor) -> Result<Option<Vec<f64>>, Error> {
        match self.repaired(capacities.clone(), monitor)? {
            None => self.repaired(capacities, &Monitor::unlimited().within(GRACE)),
            repaired => Ok(repaired),
        }
    }

    /// `capacities` within their limits, raised on the cheapest edges of each violated cut until there is none. `None`
    /// if stopped.
    pub fn repaired(&mut self, mut capacities: Vec<f64>, monitor: &Monitor) -> Result<Option<Vec<f64>>, Error> {
        let block = self.block;
        capacities.iter_mut().zip(&block.limits).for_each(|(capacity, &limit)| *capacity = capacity.clamp(0.0, limit));
        loop {
            let allowed = capacities.iter().map(|capacity| capacity * block.allowance()).collect_vec();
            let sets = self.violated_sets(&Point::new(block, &allowed), monitor)?;
            if monitor.should_stop() {
                return Ok(None);
            }
            let mut raised = false;
            for set in sets {
                // The cheapest edge of one cut seldom helps the next, but a whole flow does.
                if block.integral && !block.demand.is_list() && Point::new(block, &capacities).breaks(&set) {
                    let scenario = block.demand.worst_scenario(&set, &mut self.random);
                    let offer = |edge: usize| Offer::beyond(block, edge, capacities[edge]);
                    if let Some(flow) = cheapest_flow(block, &scenario, offer, monitor) {
                        raised |= cover(block, &mut capacities, &flow.amounts);
                    }
                }
                let shortfall = block.need(&set) - block.cut(&set).map(|edge| capacities[edge]).sum::<f64>();
                let with_room = block.cut(&set).filter(|&edge| capacities[edge] < block.limits[edge]);
                let cheapest = with_room.min_by(|&a, &b| block.costs[a].total_cmp(&block.costs[b]));
                if let Some(edge) = cheapest.filter(|&edge| capacities[edge] + shortfall > capacities[edge]) {
                    capacities[edge] = block.limits[edge].min(capacities[edge] + shortfall);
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
    let mut values = point.bought.to_vec();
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
