//! Where the relaxation of a part of the search stands, and the cuts that it lacks.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use robnet_core::Monitor;

use super::lanes::{WIDTH, row_length, slot};
use crate::cuts::{Cut, CutFinder, Effort};
use crate::domain::Domain;
use crate::rooted::{Rooted, SCENARIOS, TREE};

/// A cut is dropped after this many rounds without a multiplier.
const MOST_IDLE_ROUNDS: u8 = 2;

#[derive(Clone)]
pub struct PricedCut {
    pub cut: Rc<Cut>,
    /// In typical arc costs.
    pub multiplier: f32,
    /// The mean multiplier over the later sweeps of the last round, in the instance's own unit.
    pub mean: f64,
    idle_rounds: u8,
}

/// A child of the search starts from its parent's state.
#[derive(Clone)]
pub struct State {
    pub domain: Domain,
    pub cuts: Vec<PricedCut>,
    pub weights: Vec<f32>,
    /// The mean weights of the scenarios, which add up to at most 1.
    pub mean_weights: Vec<f64>,
    /// The multiplier of the limit on spending: the share by which the first stage is dearer.
    pub surcharge: f64,
    /// A row for each arc, with its share in each layer.
    pub shares: Vec<[f32; WIDTH]>,
    row_length: usize,
}

impl State {
    pub fn new(rooted: &Rooted, domain: Domain) -> Self {
        let (scenarios, row_length) = (rooted.scenarios.len(), row_length(rooted.layer_count()));
        Self {
            domain,
            cuts: Vec::new(),
            weights: vec![1.0 / scenarios as f32; scenarios],
            mean_weights: vec![0.0; scenarios],
            surcharge: 0.0,
            shares: vec![[0.0; WIDTH]; row_length * rooted.arcs.len()],
            row_length,
        }
    }

    #[inline]
    pub fn share(&self, arc: usize, layer: usize) -> f64 {
        self.shares.as_flattened()[arc * self.row_length * WIDTH + slot(layer)].into()
    }

    /// Roughly the bytes that a copy takes.
    pub fn bytes(&self) -> usize {
        5 * WIDTH * self.shares.len() + 64 * self.cuts.len()
    }

    /// Drops idle cuts and adds violated ones. Scenarios without weight are looked at only if `in_all_layers`.
    pub fn separate(
        &mut self,
        (rooted, finder): (&Rooted, &mut CutFinder),
        effort: Effort,
        in_all_layers: bool,
        monitor: &Monitor,
    ) {
        self.cuts.retain_mut(|priced| {
            priced.idle_rounds = if priced.mean > 0.0 { 0 } else { priced.idle_rounds + 1 };
            priced.idle_rounds <= MOST_IDLE_ROUNDS
        });
        let mut found = Vec::new();
        let matters = |&layer: &usize| in_all_layers || layer < SCENARIOS || self.mean_weights[layer - SCENARIOS] > 0.0;
        for layer in (0..rooted.layer_count()).filter(matters) {
            let values = (0..rooted.arcs.len()).map(|arc| self.share(arc, layer)).collect_vec();
            if layer == TREE {
                let is_short =
                    |cut: &Cut| cut.terms().map(|(arc, _)| values[arc]).sum::<f64>() < 1.0 - effort.violation;
                found.extend(Cut::of_required_edges(rooted).filter(is_short));
                let is_crowded =
                    |&node: &usize| rooted.arcs_into(node).map(|arc| values[arc]).sum::<f64>() > 1.0 + effort.violation;
                found.extend(
                    (0..rooted.node_count()).filter(is_crowded).map(|node| Cut::degree(rooted, &self.domain, node)),
                );
            }
            finder.separate((rooted, &self.domain), (layer, &values), effort, monitor, |cut, _| {
                found.push(cut);
                true
            });
        }
        // Sorting the few new cuts is cheaper than hashing the many known ones.
        let mut fresh = BTreeSet::from_iter(found);
        self.cuts.iter().for_each(|priced| _ = fresh.remove(&*priced.cut));
        let priced = |cut| PricedCut { cut: Rc::new(cut), multiplier: 0.0, mean: 0.0, idle_rounds: 0 };
        self.cuts.extend(fresh.into_iter().map(priced));
    }
}
