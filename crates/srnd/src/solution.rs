//! A design, and its check against the whole uncertainty set.

use std::fmt;

use itertools::Itertools;
use robnet_core::graph::MaxFlow;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType};
use robnet_core::tolerance::{ROUNDING, ROW_SLACK, Sum};
use robnet_core::{Error, Monitor, NodeId, random};
use serde::{Deserialize, Serialize};

use crate::block::Block;
use crate::demand::Set;
use crate::instance::balanced;
use crate::separation::Point;
use crate::separation::oracle::{ALMOST_ONE, Oracle};
use crate::worst_cut::WorstCut;
use crate::{Instance, Options, Uncertainty};

/// The capacity that is bought for every edge, beyond what is installed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// In the order of the instance's edges.
    pub capacities: Vec<f64>,
}

impl Solution {
    /// A design with these capacities, as yet unchecked.
    pub fn new(capacities: Vec<f64>) -> Self {
        Self { capacities }
    }

    /// The edge that each of the capacities belongs to, in the `petgraph` graph that `instance` was built from.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        (0..self.capacities.len()).map(|edge| instance.network().edge_index(edge)).collect()
    }

    /// The price of the capacities, if they are of the right number and kind, and within their limits.
    pub(crate) fn cost(&self, instance: &Instance) -> Result<f64, Error> {
        let edges = instance.network().edges();
        if self.capacities.len() != edges.len() {
            let message = format!("there are {} capacities for {} edges", self.capacities.len(), edges.len());
            return Err(Error::InfeasibleSolution(message));
        }
        if let Some(reason) = instance.overfull_edge() {
            return Err(Error::InfeasibleSolution(reason));
        }
        for (index, (capacity, [installed, limit])) in self.capacities.iter().zip(instance.rooms()).enumerate() {
            let rounding = if instance.is_integral() { 0.0 } else { ROUNDING * (installed + limit) };
            let fault = match capacity {
                _ if !(0.0..f64::INFINITY).contains(capacity) => "is negative or not finite",
                _ if instance.is_integral() && capacity.fract() != 0.0 => "is not an integer",
                _ if *capacity <= limit + rounding => continue,
                _ if instance.excluded_edges().contains(&index) => "is on an excluded edge",
                _ => "takes the edge beyond its `max_capacity`",
            };
            return Err(Error::InfeasibleSolution(format!("capacities[{index}] = {capacity} {fault}")));
        }
        Ok(edges.iter().zip(&self.capacities).fold(0.0, |sum, (edge, capacity)| sum + edge.cost * capacity))
    }
}

/// A scenario that a design cannot carry, and the cut that shows it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The scenario's place in the list, if the instance has one.
    pub index: Option<usize>,
    /// The balances of the scenario that are not 0.
    pub scenario: Vec<(NodeId, f64)>,
    /// The smaller side of the cut.
    pub nodes: Vec<NodeId>,
    /// The flow that has to cross the cut.
    pub required: f64,
    /// The capacity of the edges that cross it.
    pub capacity: f64,
}

impl Violation {
    /// The scenario that sends most across the cut of `set`. `block` is the whole instance.
    pub(crate) fn at(instance: &Instance, block: &Block, bought: &[f64], set: &Set) -> Self {
        let sent = |scenario: &[f64]| Sum::of(set.ones().map(|node| scenario[node])).abs();
        let (index, scenario) = match instance.uncertainty() {
            Uncertainty::Scenarios(list) => {
                let index =
                    list.iter().rev().position_max_by(|a, b| sent(a).total_cmp(&sent(b))).map(|at| list.len() - 1 - at);
                (index, index.map(|index| list[index].clone()).unwrap_or_default())
            }
            _ => (None, block.demand.worst_scenario(set, &mut random::seeded(0))),
        };
        let (id, rooms) = (|node: usize| instance.network().id(node).clone(), instance.rooms());
        let is_smaller = 2 * set.count_ones(..) <= set.len();
        Self {
            index,
            scenario: scenario.iter().positions(|&balance| balance != 0.0).map(|n| (id(n), scenario[n])).collect(),
            nodes: (0..set.len()).filter(|&node| set[node] == is_smaller).map(id).collect(),
            required: sent(&scenario),
            capacity: Sum::of(block.cut(set).map(|edge| rooms[edge][0] + bought[edge])),
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let balances = self.scenario.iter().map(|(id, balance)| format!("{id}: {balance}"));
        match self.index {
            Some(index) => write!(out, "scenarios[{index}]")?,
            None => write!(out, "the scenario {{{}}}", balances.format(", "))?,
        }
        let nodes = self.nodes.iter().format(", ");
        write!(out, " sends {} across the cut around {{{nodes}}}, whose capacity is {}", self.required, self.capacity)
    }
}

/// The cost of `solution`, if it carries every scenario. Otherwise the error tells of a [`Violation`].
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    match find_violation(instance, solution)? {
        Some(violation) => Err(Error::InfeasibleSolution(violation.to_string())),
        None => solution.cost(instance),
    }
}

/// The same as [`evaluate`], since a design states nothing but its capacities.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    evaluate(instance, solution)
}

/// A scenario that `solution` cannot carry, if there is one.
///
/// A list takes one maximum flow per scenario. For a Hose set or polytope the question is co-NP-complete, and an
/// integer program decides it.
pub fn find_violation(instance: &Instance, solution: &Solution) -> Result<Option<Violation>, Error> {
    solution.cost(instance)?;
    let block = Block::of(instance)?;
    let allowance = if instance.is_integral() { 1.0 } else { 1.0 + ROW_SLACK };
    let ample = 2.0 * block.ample();
    let bought = solution.capacities.iter().map(|capacity| (capacity * allowance).min(ample)).collect_vec();
    let point = Point::new(&block, &bought);
    let mut found = match instance.uncertainty() {
        Uncertainty::Scenarios(list) => list.iter().find_map(|scenario| {
            let mut flow = route(&block.ends, &point.values, &balanced(scenario)).1;
            flow.source_side();
            let set = block.set_of((0..scenario.len()).filter(|&node| flow.in_side(node)));
            point.breaks(&set).then_some(set)
        }),
        _ => worst_cut(&point)?,
    };
    if found.is_none() {
        found = Oracle::new(&block, &Options::default()).hidden_sets(&point, &Monitor::unlimited())?.pop();
    }
    block.demand.check()?;
    Ok(found.map(|set| Violation::at(instance, &block, &solution.capacities, &set)))
}

/// The most that `capacities` take from the supplies of `scenario` to its demands, and the flow that does it.
pub(crate) fn route(ends: &[[u32; 2]], capacities: &[f64], scenario: &[f64]) -> (f64, MaxFlow) {
    let (source, sink) = (scenario.len(), scenario.len() + 1);
    let mut flow = MaxFlow::exact(sink + 1);
    for (&[a, b], &capacity) in ends.iter().zip(capacities) {
        flow.add_edge(a as usize, b as usize, capacity);
    }
    for (node, &balance) in scenario.iter().enumerate() {
        let (from, to) = if balance > 0.0 { (source, node) } else { (node, sink) };
        flow.add_arc(from, to, balance.abs());
    }
    (flow.solve(source, sink, f64::INFINITY), flow)
}

fn worst_cut(point: &Point) -> Result<Option<Set>, Error> {
    let block = point.block;
    // Without noise all numbers are integers, and so is every shortfall.
    let tolerance = if block.noise == 0.0 { ALMOST_ONE } else { 2.0 * block.noise };
    WorstCut::find(point, tolerance, tolerance, &Monitor::unlimited())
}
