//! The directed cut relaxation, solved approximately by an augmented Lagrangian method.
//!
//! The cuts are dualised with a quadratic penalty. A sweep visits the arcs in turn and moves all layers of one arc at
//! once, keeping `primary <= scenario <= built` exactly, and then moves the multipliers of the cuts and the weights
//! of the scenarios. Any multipliers give a valid bound, so the method need not converge to be safe.

use std::collections::HashSet;
use std::rc::Rc;

use itertools::Itertools;
use robnet_core::Monitor;

use crate::cuts::{Cut, CutFinder, Effort};
use crate::domain::Domain;
use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE};

/// The weight of the penalty for the tree, the primary part and all scenarios together, in typical arc costs.
const STIFFNESS: [f64; 3] = [0.12, 0.3, 3.0];
/// How much a slack cut brakes an arc, where a binding one counts 1. Every arc has one such brake of its own.
const SLACK_CURVATURE: f64 = 0.5;
/// The step of the scenarios' weights, relative to how strongly their costs respond. Twice this can oscillate.
const WEIGHT_STEP: f64 = 3.0;
/// A Newton step shorter than this is not refined; the next sweep does that.
const SHORT_STEP: f64 = 0.005;
const MOST_NEWTON_STEPS: usize = 5;
/// Arcs that are not built at all are looked at only once in this many sweeps.
const IDLE_PERIOD: usize = 4;
/// A cut is dropped after this many rounds without a multiplier.
const MOST_IDLE_ROUNDS: u8 = 2;

#[derive(Clone)]
pub struct PricedCut {
    pub cut: Rc<Cut>,
    pub multiplier: f64,
    /// The mean multiplier over the later sweeps of the last round.
    pub mean: f64,
    idle_rounds: u8,
}

/// Where the method stands. A child of the search starts from its parent's state.
#[derive(Clone)]
pub struct State {
    pub domain: Domain,
    pub cuts: Vec<PricedCut>,
    weights: Vec<f64>,
    /// The mean weights of the scenarios, which add up to 1.
    pub mean_weights: Vec<f64>,
    /// The share of each arc in each layer, arc by arc.
    shares: Vec<f64>,
    layers: usize,
}

impl State {
    pub fn new(rooted: &Rooted) -> Self {
        let (layers, weights) =
            (rooted.layer_count(), vec![1.0 / rooted.scenarios.len() as f64; rooted.scenarios.len()]);
        let shares = vec![0.0; layers * rooted.arcs.len()];
        Self { domain: Domain::whole(rooted), cuts: Vec::new(), mean_weights: weights.clone(), weights, shares, layers }
    }

    pub fn share(&self, arc: usize, layer: usize) -> f64 {
        self.shares[arc * self.layers + layer]
    }

    /// Roughly the bytes that a copy takes.
    pub fn bytes(&self) -> usize {
        9 * self.shares.len() + 64 * self.cuts.len()
    }
}

/// An arc's place in a cut.
#[derive(Clone, Copy, Default)]
struct Entry {
    cut: u32,
    layer: u32,
    sign: f32,
}

pub struct Relaxation<'a> {
    rooted: &'a Rooted,
    /// The weight of the penalty in each layer.
    stiffness: Vec<f64>,
    finder: CutFinder,
    /// The entries of each arc.
    columns: Vec<Vec<Entry>>,
    /// For each cut, its multiplier plus its weighted violation.
    pressures: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    /// `arc_cost` is roughly what an arc adds to the value of a good design.
    pub fn new(rooted: &'a Rooted, arc_cost: f64) -> Self {
        let mut stiffness =
            vec![STIFFNESS[SCENARIOS] * arc_cost / rooted.scenarios.len().max(1) as f64; rooted.layer_count()];
        stiffness[TREE] = STIFFNESS[TREE] * arc_cost;
        stiffness[PRIMARY] = STIFFNESS[PRIMARY] * arc_cost;
        let columns = vec![Vec::new(); rooted.arcs.len()];
        Self { rooted, stiffness, finder: CutFinder::default(), columns, pressures: Vec::new() }
    }

    /// Drops idle cuts and adds violated ones.
    pub fn separate(&mut self, state: &mut State, effort: Effort, monitor: &Monitor) {
        let rooted = self.rooted;
        state.cuts.retain_mut(|priced| {
            priced.idle_rounds = if priced.mean > 0.0 { 0 } else { priced.idle_rounds + 1 };
            priced.idle_rounds <= MOST_IDLE_ROUNDS
        });
        let mut found = Vec::new();
        for layer in 0..state.layers {
            let values = (0..rooted.arcs.len()).map(|arc| state.share(arc, layer)).collect_vec();
            if layer == TREE {
                let is_crowded =
                    |&node: &usize| rooted.arcs_into(node).map(|arc| values[arc]).sum::<f64>() > 1.0 + effort.violation;
                found.extend(
                    (0..rooted.node_count()).filter(is_crowded).map(|node| Cut::degree(rooted, &state.domain, node)),
                );
            }
            self.finder.separate((rooted, &state.domain), (layer, &values), effort, monitor, |cut, _| {
                found.push(cut);
                true
            });
        }
        let mut known: HashSet<Rc<Cut>> = state.cuts.iter().map(|priced| Rc::clone(&priced.cut)).collect();
        let fresh = found.into_iter().map(Rc::new).filter(|cut| known.insert(Rc::clone(cut)));
        state.cuts.extend(fresh.map(|cut| PricedCut { cut, multiplier: 0.0, mean: 0.0, idle_rounds: 0 }));
    }

    /// Brings the cuts and the shares into the domain, and indexes the cuts by arc.
    fn load(&mut self, state: &mut State) {
        let State { domain, cuts, shares, layers, .. } = state;
        for (arc, shares) in shares.chunks_mut(*layers).enumerate() {
            (0..*layers).filter(|&layer| !domain.admits(arc, layer)).for_each(|layer| shares[layer] = 0.0);
        }
        self.columns.iter_mut().for_each(Vec::clear);
        self.pressures.clear();
        for (number, PricedCut { cut, multiplier, mean, .. }) in cuts.iter_mut().enumerate() {
            let layer = cut.layer;
            if cut.terms().any(|(arc, _)| !domain.admits(arc, layer)) {
                let Cut { plus, minus, .. } = Rc::make_mut(cut);
                [plus, minus].into_iter().for_each(|arcs| arcs.retain(|&arc| domain.admits(arc as usize, layer)));
            }
            let mut shortfall = f64::from(cut.least);
            for (arc, sign) in cut.terms() {
                self.columns[arc].push(Entry { cut: number as u32, layer: layer as u32, sign: sign as f32 });
                shortfall -= sign * shares[arc * *layers + layer];
            }
            self.pressures.push(*multiplier + self.stiffness[layer] * shortfall);
            *mean = 0.0;
        }
    }

    /// Makes `sweeps` passes over the arcs, and leaves the mean multipliers of the later half in `state`.
    pub fn iterate(&mut self, state: &mut State, sweeps: usize, monitor: &Monitor) {
        self.load(state);
        let (rooted, layers) = (self.rooted, state.layers);
        let arcs = (0..rooted.arcs.len()).filter(|&arc| state.domain.admits(arc, TREE)).collect_vec();
        let mut block = Block { pull: vec![0.0; layers], curvature: vec![0.0; layers], moves: vec![0.0; layers] };
        let mut earlier_costs = None;
        let averaged = sweeps.div_ceil(2);
        state.mean_weights.fill(0.0);
        for sweep in (0..sweeps).take_while(|_| !monitor.should_stop()) {
            let (mut costs, mut response) = (vec![0.0; layers - SCENARIOS], vec![0.0; layers - SCENARIOS]);
            for &arc in &arcs {
                let shares = &mut state.shares[arc * layers..][..layers];
                if shares[TREE] == 0.0 && sweep % IDLE_PERIOD != 0 {
                    continue;
                }
                self.move_arc(arc, shares, state.domain.of(arc), &state.weights, &mut block);
                if shares[TREE] > shares[PRIMARY] {
                    for (scenario, &cost) in rooted.recovery(arc).iter().enumerate() {
                        let upgraded = shares[SCENARIOS + scenario] - shares[PRIMARY];
                        if upgraded > 0.0 {
                            costs[scenario] += cost * upgraded;
                            response[scenario] += cost * cost / block.curvature[SCENARIOS + scenario];
                        }
                    }
                }
            }
            let share = if sweep + averaged >= sweeps { 1.0 / averaged as f64 } else { 0.0 };
            for (priced, pressure) in state.cuts.iter_mut().zip(&mut self.pressures) {
                let multiplier = pressure.max(0.0);
                *pressure += multiplier - priced.multiplier;
                priced.multiplier = multiplier;
                priced.mean += share * multiplier;
            }
            let response = response.into_iter().fold(0.0, f64::max);
            if response > 0.0 {
                // Looking one sweep ahead damps the weights, as in a primal-dual hybrid gradient step.
                let ahead =
                    costs.iter().zip(earlier_costs.as_ref().unwrap_or(&costs)).map(|(now, before)| 2.0 * now - before);
                state.weights.iter_mut().zip(ahead).for_each(|(weight, cost)| *weight += WEIGHT_STEP * cost / response);
                project_on_simplex(&mut state.weights);
            }
            state.mean_weights.iter_mut().zip(&state.weights).for_each(|(mean, weight)| *mean += share * weight);
            earlier_costs = Some(costs);
        }
        let total = state.mean_weights.iter().sum::<f64>().max(1.0);
        state.mean_weights.iter_mut().for_each(|weight| *weight /= total);
    }

    /// Moves the `shares` of one arc to the minimum of a quadratic model of the augmented Lagrangian.
    fn move_arc(&mut self, arc: usize, shares: &mut [f64], allowed: &[bool], weights: &[f64], block: &mut Block) {
        let Block { pull, curvature, moves } = block;
        pull[TREE] = -self.rooted.arcs[arc].secondary;
        pull[PRIMARY] = -self.rooted.arcs[arc].upgrade;
        for (scenario, (weight, cost)) in weights.iter().zip(self.rooted.recovery(arc)).enumerate() {
            pull[SCENARIOS + scenario] = -weight * cost;
            pull[PRIMARY] += weight * cost;
        }
        curvature.fill(SLACK_CURVATURE);
        for entry in &self.columns[arc] {
            let pressure = self.pressures[entry.cut as usize];
            pull[entry.layer as usize] += f64::from(entry.sign) * pressure.max(0.0);
            curvature[entry.layer as usize] += if pressure > 0.0 { 1.0 } else { SLACK_CURVATURE };
        }
        // From here on, `pull / curvature` is where a share would go on its own.
        for layer in 0..shares.len() {
            curvature[layer] *= self.stiffness[layer];
            pull[layer] += curvature[layer] * shares[layer];
        }
        let [built, primary] = block_optimum(pull, curvature, allowed, [shares[TREE], shares[PRIMARY]]);
        let mut moved = false;
        for (layer, share) in shares.iter_mut().enumerate() {
            let next = match layer {
                TREE => built,
                _ if layer == PRIMARY || !allowed[layer] => primary,
                _ => (pull[layer] / curvature[layer]).max(primary).min(built),
            };
            moved |= next != *share;
            moves[layer] = (next - std::mem::replace(share, next)) * self.stiffness[layer];
        }
        if moved {
            for entry in &self.columns[arc] {
                self.pressures[entry.cut as usize] -= f64::from(entry.sign) * moves[entry.layer as usize];
            }
        }
    }
}

/// Scratch memory with an entry per layer.
struct Block {
    pull: Vec<f64>,
    curvature: Vec<f64>,
    moves: Vec<f64>,
}

/// The built and the primary share in the weighted isotonic regression of the targets `pull / curvature`, by Newton
/// steps from their present `levels`.
fn block_optimum(pull: &[f64], curvature: &[f64], allowed: &[bool], mut levels: [f64; 2]) -> [f64; 2] {
    for _ in 0..MOST_NEWTON_STEPS {
        let [mut built, mut primary] = [TREE, PRIMARY].map(|layer| (pull[layer], curvature[layer]));
        for ((&pull, &curvature), &free) in pull.iter().zip(curvature).zip(allowed).skip(SCENARIOS) {
            // A scenario pools with the share that it presses against, and with the primary one if it may not upgrade.
            let above = f64::from(free & (pull > levels[TREE] * curvature));
            let below = f64::from(!free | (pull < levels[PRIMARY] * curvature));
            built = (built.0 + above * pull, built.1 + above * curvature);
            primary = (primary.0 + below * pull, primary.1 + below * curvature);
        }
        let next = [built, if allowed[PRIMARY] { primary } else { (0.0, 1.0) }];
        let next = next.map(|(pull, curvature)| (pull / curvature).clamp(0.0, 1.0));
        let step = (next[TREE] - levels[TREE]).abs() + (next[PRIMARY] - levels[PRIMARY]).abs();
        levels = next;
        if step < SHORT_STEP {
            break;
        }
    }
    if levels[PRIMARY] > levels[TREE] {
        return [(pull.iter().sum::<f64>() / curvature.iter().sum::<f64>()).clamp(0.0, 1.0); 2];
    }
    levels
}

/// Moves `weights` to the nearest non-negative ones that add up to 1.
fn project_on_simplex(weights: &mut [f64]) {
    let top = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut shift = -1.0;
    for _ in 0..weights.len() {
        let above = weights.iter().map(|weight| weight - top).filter(|&weight| weight > shift);
        let (sum, count) = above.fold((0.0, 0.0), |(sum, count), weight| (sum + weight, count + 1.0));
        if (sum - 1.0) / count <= shift {
            break;
        }
        shift = (sum - 1.0) / count;
    }
    weights.iter_mut().for_each(|weight| *weight = (*weight - top - shift).max(0.0));
}
