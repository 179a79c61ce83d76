//! A design, and its check against the whole uncertainty set.

use std::fmt;

use itertools::Itertools;
use robnet_core::graph::MaxFlow;
use robnet_core::{Error, Monitor, NodeId};
use serde::{Deserialize, Serialize};

use crate::instance::balanced;
use crate::polytope::Polytope;
use crate::worst_cut::WorstCut;
use crate::{Constraint, Instance, Uncertainty};

/// Real capacities may fall short of what a cut needs by this share.
const CONTINUOUS_TOLERANCE: f64 = 1e-7;

/// The capacity of every edge.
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

    /// The price of the capacities, if they are of the right number and kind.
    pub(crate) fn cost(&self, instance: &Instance) -> Result<f64, Error> {
        let edges = instance.network().edges();
        if self.capacities.len() != edges.len() {
            let message = format!("there are {} capacities for {} edges", self.capacities.len(), edges.len());
            return Err(Error::InfeasibleSolution(message));
        }
        for (index, capacity) in self.capacities.iter().enumerate() {
            let fault = match capacity {
                _ if !(0.0..f64::INFINITY).contains(capacity) => "is negative or not finite",
                _ if instance.is_integral() && capacity.fract() != 0.0 => "is not an integer",
                _ => continue,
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

/// A scenario that `solution` cannot carry, if there is one.
///
/// A list takes one maximum flow per scenario. For a Hose set or polytope the question is co-NP-complete, and an
/// integer program decides it.
pub fn find_violation(instance: &Instance, solution: &Solution) -> Result<Option<Violation>, Error> {
    solution.cost(instance)?;
    let allowance = if instance.is_integral() { 1.0 } else { 1.0 + CONTINUOUS_TOLERANCE };
    let ample = 2.0 * instance.peak().ceil();
    let capacities = solution.capacities.iter().map(|capacity| (capacity * allowance).min(ample)).collect_vec();
    let found = match instance.uncertainty() {
        Uncertainty::Scenarios(list) => list.iter().enumerate().find_map(|(index, scenario)| {
            Some((Some(index), scenario.clone(), bottleneck(instance, &capacities, &balanced(scenario))?))
        }),
        Uncertainty::Hose => worst_case(instance, &capacities, &[])?,
        Uncertainty::Polytope(constraints) => worst_case(instance, &capacities, constraints)?,
    };
    Ok(found.map(|(index, scenario, inside)| {
        let id = |node: usize| instance.network().id(node).clone();
        let smaller = 2 * inside.iter().filter(|&&inside| inside).count() <= inside.len();
        Violation {
            index,
            scenario: scenario.iter().positions(|&balance| balance != 0.0).map(|n| (id(n), scenario[n])).collect(),
            nodes: inside.iter().positions(|&inside| inside == smaller).map(id).collect(),
            required: total(&scenario, &inside),
            capacity: across(instance, &solution.capacities, &inside),
        }
    }))
}

fn total(balances: &[f64], inside: &[bool]) -> f64 {
    balances.iter().zip(inside).filter(|(_, inside)| **inside).map(|(balance, _)| balance).sum()
}

fn across(instance: &Instance, capacities: &[f64], inside: &[bool]) -> f64 {
    let crossing = instance.network().ends().iter().positions(|&[a, b]| inside[a as usize] != inside[b as usize]);
    crossing.fold(0.0, |sum, edge| sum + capacities[edge])
}

/// The side of a cut that holds more supply than can leave it.
fn bottleneck(instance: &Instance, capacities: &[f64], scenario: &[f64]) -> Option<Vec<bool>> {
    let (source, sink) = (scenario.len(), scenario.len() + 1);
    let mut flow = MaxFlow::new(sink + 1);
    for (&[a, b], &capacity) in instance.network().ends().iter().zip(capacities) {
        flow.add_edge(a as usize, b as usize, capacity);
    }
    for (node, &balance) in scenario.iter().enumerate() {
        let (from, to) = if balance > 0.0 { (source, node) } else { (node, sink) };
        flow.add_arc(from, to, balance.abs());
    }
    flow.solve(source, sink, f64::INFINITY);
    flow.source_side();
    let inside = (0..source).map(|node| flow.in_side(node)).collect_vec();
    let shortfall = total(scenario, &inside) - across(instance, capacities, &inside);
    (shortfall > 0.0 && shortfall > 2.0 * instance.noise()).then_some(inside)
}

type Found = Option<(Option<usize>, Vec<f64>, Vec<bool>)>;

fn worst_case(instance: &Instance, capacities: &[f64], constraints: &[Constraint]) -> Result<Found, Error> {
    let bounds = instance.bounds();
    let mut polytope = Polytope::new(bounds.clone(), constraints.to_vec())?;
    // Without noise all numbers are integers, and so is every shortfall.
    let tolerance = if instance.noise() == 0.0 { 0.9 } else { 2.0 * instance.noise() };
    let holders = (0..bounds.len() as u32).collect_vec();
    let ends = instance.network().ends();
    let cut = WorstCut {
        node_count: bounds.len(),
        ends,
        capacities,
        bounds: &bounds,
        constraints,
        holders: &holders,
        tolerance,
    };
    let most_leaving = |inside: &[bool]| {
        if !constraints.is_empty() {
            return Ok(polytope.worst(|node| inside[node])?.0);
        }
        let (mut offered, mut wanted) = (0.0, 0.0);
        for (&[lower, upper], &inside) in bounds.iter().zip(inside) {
            if inside { offered += upper } else { wanted -= lower }
        }
        Ok(f64::min(offered, wanted))
    };
    let Some(inside) = cut.find(most_leaving, tolerance, &Monitor::unlimited())? else { return Ok(None) };
    Ok(Some((None, polytope.worst(|node| inside[node])?.1, inside)))
}
