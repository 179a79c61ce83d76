//! The Lagrangian bound of a state, in which every node picks its own entering arc, and what its reduced costs rule out.

use itertools::Itertools;
use robnet_core::graph::ShortestPaths;
use robnet_core::tolerance::ACCUMULATED;

use super::state::State;
use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE};

pub struct Pricing {
    pub bound: f64,
    /// For each arc and layer, how much the bound rises with that choice of the domain.
    rises: Vec<f64>,
}

impl Pricing {
    pub fn new(rooted: &Rooted, state: &State) -> Self {
        let (layers, domain) = (rooted.layer_count(), &state.domain);
        let mut rises = vec![0.0; layers * rooted.arcs.len()];
        let refund = if state.surcharge > 0.0 { state.surcharge * rooted.most_spent } else { 0.0 };
        let (mut bound, mut mass, markup) = (-refund, refund, 1.0 + state.surcharge);
        for priced in state.cuts.iter().filter(|priced| priced.mean > 0.0) {
            bound += priced.mean * f64::from(priced.cut.least);
            mass += priced.mean;
            priced.cut.terms().for_each(|(arc, sign)| rises[arc * layers + priced.cut.layer] -= sign * priced.mean);
        }
        for (at, (arc, costs)) in rooted.arcs.iter().zip(rises.chunks_mut(layers)).enumerate() {
            let allowed = domain.of(at);
            let mut secondary = markup * arc.secondary + costs[TREE];
            let mut primary = secondary + markup * arc.upgrade + costs[PRIMARY..].iter().sum::<f64>();
            for (layer, (weight, cost)) in (SCENARIOS..).zip(state.mean_weights.iter().zip(rooted.recovery(at))) {
                costs[layer] = if allowed[layer] { costs[layer] + weight * cost } else { f64::INFINITY };
                secondary += costs[layer].min(0.0);
            }
            if !allowed[TREE] || domain.required[PRIMARY][arc.head] {
                secondary = f64::INFINITY;
            }
            if !allowed[PRIMARY] {
                primary = f64::INFINITY;
            }
            costs[SCENARIOS..].iter_mut().for_each(|cost| *cost = secondary + cost.max(0.0));
            (costs[TREE], costs[PRIMARY]) = (secondary.min(primary), primary);
        }
        for node in 0..rooted.node_count() {
            let left_out = if domain.required[TREE][node] { f64::INFINITY } else { 0.0 };
            let least = rooted.arcs_into(node).map(|arc| rises[arc * layers + TREE]).fold(left_out, f64::min);
            if least == f64::INFINITY {
                return Self { bound: least, rises };
            }
            bound += least;
            mass += least.abs();
            rooted
                .arcs_into(node)
                .for_each(|arc| rises[arc * layers..][..layers].iter_mut().for_each(|rise| *rise -= least));
        }
        Self { bound: bound - ACCUMULATED * mass, rises }
    }

    /// Forbids the choices that raise the bound by more than `gap`, counting the path from the root and, for an
    /// upgrade, the path on to a node of the scenario. Returns false if a node that is needed is out of reach.
    /// Scenarios without a weight are left alone, since they have next to no reduced costs.
    pub fn narrow(&self, rooted: &Rooted, state: &mut State, gap: f64) -> bool {
        let State { domain, mean_weights: weights, .. } = state;
        let layers = rooted.layer_count();
        let (mut from_root, mut to_sink) = (ShortestPaths::default(), ShortestPaths::default());
        for layer in (0..layers).filter(|&layer| layer < SCENARIOS || weights[layer - SCENARIOS] > 0.0) {
            let rise = |arc: usize, layer: usize| {
                if domain.of(arc)[layer] { self.rises[arc * layers + layer] } else { f64::INFINITY }
            };
            let length =
                |arc: usize| if layer == TREE { rise(arc, TREE) } else { rise(arc, layer).min(rise(arc, PRIMARY)) };
            let lengths = (0..rooted.arcs.len())
                .map(length)
                .map(|rise| if rise > gap { f64::INFINITY } else { rise })
                .collect_vec();
            let sinks = match layer {
                TREE | PRIMARY => domain.required[layer].iter().positions(|&required| required).collect(),
                _ => rooted.scenarios[layer - SCENARIOS].clone(),
            };
            from_root.run(&rooted.leaving, [rooted.root], |arc| lengths[arc]);
            if sinks.iter().any(|&sink| from_root.distance(sink) > gap) {
                return false;
            }
            // The primary part may end anywhere.
            if layer != PRIMARY {
                to_sink.run(&rooted.entering, sinks, |arc| lengths[arc]);
            }
            for (at, arc) in rooted.arcs.iter().enumerate() {
                let onward = if layer == PRIMARY { 0.0 } else { to_sink.distance(arc.head) };
                if domain.of(at)[layer] && from_root.distance(arc.tail) + self.rises[at * layers + layer] + onward > gap
                {
                    domain.forbid(at, layer);
                }
            }
        }
        true
    }
}
