//! The directed cut relaxation, solved approximately by an augmented Lagrangian method.
//!
//! The cuts are dualised with a quadratic penalty. A sweep visits the arcs in turn and moves all layers of one arc at
//! once, keeping `primary <= scenario <= built` exactly, and then moves the multipliers of the cuts and the weights
//! of the scenarios. Any multipliers give a valid bound, so the method need not converge to be safe, and it can work
//! in single precision.

use std::rc::Rc;

use itertools::{Itertools, izip};
use robnet_core::Monitor;

use super::lanes::{Lanes, Row, WIDTH, row_length, slot};
use super::state::{PricedCut, State};
use crate::cuts::Cut;
use crate::rooted::{Arc, PRIMARY, Rooted, SCENARIOS, TREE};

/// The weight of the penalty for the tree, the primary part and all scenarios together, in typical arc costs.
const STIFFNESS: [f32; 3] = [0.2, 0.3, 2.0];
/// How much a slack cut brakes an arc, where a binding one counts 1. Every arc has one such brake of its own.
const SLACK_CURVATURE: f32 = 0.5;
/// The step of the scenarios' weights, relative to how strongly their costs respond. Twice this can oscillate.
const WEIGHT_STEP: f32 = 3.0;
/// A weaker response is taken as this, so that the step stays in range.
const LEAST_RESPONSE: f32 = 1e-12;
/// A Newton step shorter than this is not refined; the next sweep does that.
const SHORT_STEP: f32 = 0.005;
const MOST_NEWTON_STEPS: usize = 5;
/// An arc that is not built at all is looked at only once in this many sweeps, or half as many if it was built lately.
const IDLE_PERIOD: usize = 8;
/// A higher cost, in typical arc costs, is taken as this, so that its square stays in range.
const HIGHEST_COST: f64 = 1e9;

/// The step of the multiplier of a limit on spending, for each share by which that is missed, and its highest value.
const SURCHARGE_STEP: f64 = 1.0;
const HIGHEST_SURCHARGE: f64 = 100.0;

/// An arc's place in a cut.
#[derive(Clone, Copy)]
struct Entry {
    cut: u32,
    slot: u32,
    sign: f32,
}

/// What is fixed for four layers of an arc during a round.
#[derive(Clone, Copy, Default)]
struct Terms {
    cost: Lanes,
    curvature: Lanes,
    inverse_curvature: Lanes,
    /// Minus infinity where the domain forbids the choice, and 0 elsewhere.
    bar: Lanes,
}

pub struct Relaxation<'a> {
    rooted: &'a Rooted,
    /// The unit of all costs and multipliers here.
    arc_cost: f64,
    /// A row with the weight of the penalty in each layer.
    stiffness: Vec<[f32; WIDTH]>,
    /// A row for each arc.
    terms: Vec<Terms>,
    /// The entries of each arc.
    columns: Vec<Vec<Entry>>,
    /// For each cut, its multiplier plus its weighted violation.
    pressures: Vec<f32>,
}

/// The rows that a sweep works with.
struct Sweep {
    weights: Vec<[f32; WIDTH]>,
    /// The recovery cost of each scenario, and how strongly that responds to its weight.
    costs: Vec<[f32; WIDTH]>,
    response: Vec<[f32; WIDTH]>,
    /// Scratch memory.
    pull: Vec<[f32; WIDTH]>,
}

impl<'a> Relaxation<'a> {
    /// `arc_cost` is roughly what an arc adds to the value of a good design.
    pub fn new(rooted: &'a Rooted, arc_cost: f64) -> Self {
        let (layers, length) = (rooted.layer_count(), row_length(rooted.layer_count()));
        let mut stiffness = vec![[0.0; WIDTH]; length];
        for layer in 0..layers {
            let sharers = if layer < SCENARIOS { 1 } else { rooted.scenarios.len() };
            stiffness.as_flattened_mut()[slot(layer)] = STIFFNESS[layer.min(SCENARIOS)] / sharers as f32;
        }
        let mut terms = vec![Terms::default(); length * rooted.arcs.len()];
        for (at, (arc, terms)) in rooted.arcs.iter().zip(terms.chunks_mut(length)).enumerate() {
            for (layer, cost) in [arc.secondary, arc.upgrade].iter().chain(rooted.recovery(at)).enumerate() {
                terms[slot(layer) / WIDTH].cost.0[slot(layer) % WIDTH] = (cost / arc_cost).min(HIGHEST_COST) as f32;
            }
        }
        Self { rooted, arc_cost, stiffness, terms, columns: vec![Vec::new(); rooted.arcs.len()], pressures: Vec::new() }
    }

    /// Brings the cuts and the shares into the domain, and indexes the cuts by arc.
    fn load(&mut self, state: &mut State) {
        let State { domain, cuts, shares, .. } = state;
        let (length, stiffness) = (self.stiffness.len(), self.stiffness.as_flattened());
        for (arc, (shares, terms)) in shares.chunks_mut(length).zip(self.terms.chunks_mut(length)).enumerate() {
            let allowed = domain.of(arc);
            if !allowed[TREE] {
                shares.fill([0.0; WIDTH]);
                continue;
            }
            let primary = if allowed[PRIMARY] { 1.0 } else { 0.0 };
            let groups = [&allowed[..SCENARIOS]].into_iter().chain(allowed[SCENARIOS..].chunks(WIDTH));
            for (shares, terms, allowed) in izip!(shares, terms, groups) {
                terms.curvature = Lanes::all(SLACK_CURVATURE);
                for (share, bar, &allowed) in izip!(shares, &mut terms.bar.0, allowed) {
                    *bar = [f32::NEG_INFINITY, 0.0][usize::from(allowed)];
                    *share *= [primary, 1.0][usize::from(allowed)];
                }
            }
        }
        self.columns.iter_mut().for_each(Vec::clear);
        self.pressures.clear();
        for (number, PricedCut { cut, multiplier, .. }) in cuts.iter_mut().enumerate() {
            let (layer, slot) = (cut.layer, slot(cut.layer));
            let admits = |&arc: &u32| domain.admits(arc as usize, layer);
            if !cut.plus.iter().all(admits) || !cut.minus.iter().all(admits) {
                let Cut { plus, minus, .. } = Rc::make_mut(cut);
                [plus, minus].into_iter().for_each(|arcs| arcs.retain(admits));
            }
            let shares = &shares.as_flattened()[slot..];
            let total = |arcs: &[u32]| arcs.iter().map(|&arc| shares[arc as usize * length * WIDTH]).sum::<f32>();
            let shortfall = f32::from(cut.least) - total(&cut.plus) + total(&cut.minus);
            let pressure = *multiplier + stiffness[slot] * shortfall;
            let brake = if pressure > 0.0 { 1.0 } else { SLACK_CURVATURE };
            for (arcs, sign) in [(&cut.plus, 1.0), (&cut.minus, -1.0)] {
                for &arc in arcs {
                    self.columns[arc as usize].push(Entry { cut: number as u32, slot: slot as u32, sign });
                    self.terms[arc as usize * length + slot / WIDTH].curvature.0[slot % WIDTH] += brake;
                }
            }
            self.pressures.push(pressure);
        }
        for (_, terms) in self.terms.chunks_mut(length).enumerate().filter(|(arc, _)| domain.admits(*arc, TREE)) {
            for (terms, &stiffness) in terms.iter_mut().zip(&self.stiffness) {
                terms.curvature = terms.curvature * Lanes(stiffness);
                terms.inverse_curvature = Lanes(terms.curvature.0.map(|c| if c > 0.0 { 1.0 / c } else { 0.0 }));
            }
        }
    }

    /// Moves the price of spending by how far the shares miss the limit, and sets the costs of the first stage.
    fn move_surcharge(&mut self, state: &mut State) {
        let (arcs, limit) = (&self.rooted.arcs, self.rooted.most_spent);
        let spent_on =
            |(at, arc): (usize, &Arc)| arc.secondary * state.share(at, TREE) + arc.upgrade * state.share(at, PRIMARY);
        let spent: f64 = arcs.iter().enumerate().map(spent_on).sum();
        let excess = (spent - limit) / spent.max(limit).max(f64::MIN_POSITIVE);
        state.surcharge =
            (state.surcharge + SURCHARGE_STEP * (1.0 + state.surcharge) * excess).clamp(0.0, HIGHEST_SURCHARGE);
        for (arc, terms) in arcs.iter().zip(self.terms.chunks_mut(self.stiffness.len())) {
            for (layer, cost) in [(TREE, arc.secondary), (PRIMARY, arc.upgrade)] {
                terms[0].cost.0[layer] = ((1.0 + state.surcharge) * cost / self.arc_cost).min(HIGHEST_COST) as f32;
            }
        }
    }

    /// Makes `sweeps` passes over the arcs, and leaves the mean multipliers of the later half in `state`.
    pub fn iterate(&mut self, state: &mut State, sweeps: usize, monitor: &Monitor) {
        if self.rooted.most_spent.is_finite() {
            self.move_surcharge(state);
        }
        self.load(state);
        let (length, scenarios) = (self.stiffness.len(), WIDTH..WIDTH + state.weights.len());
        let arcs = (0..self.rooted.arcs.len()).filter(|&arc| state.domain.admits(arc, TREE)).collect_vec();
        let row = || vec![[0.0; WIDTH]; length];
        let mut rows = Sweep { weights: row(), costs: row(), response: row(), pull: row() };
        let mut multipliers = state.cuts.iter().map(|priced| priced.multiplier).collect_vec();
        let (mut means, mut earlier_costs) = (vec![0.0; multipliers.len()], Vec::new());
        let averaged = sweeps.div_ceil(2);
        let mut was_built = vec![false; self.rooted.arcs.len()];
        state.mean_weights.fill(0.0);
        for sweep in (0..sweeps).take_while(|_| !monitor.should_stop()) {
            rows.weights.as_flattened_mut()[scenarios.clone()].copy_from_slice(&state.weights);
            rows.costs.fill([0.0; WIDTH]);
            rows.response.fill([0.0; WIDTH]);
            let [with_all, with_lately_built] = [IDLE_PERIOD, IDLE_PERIOD / 2].map(|period| sweep % period == 0);
            for &arc in &arcs {
                let shares = &mut state.shares[arc * length..][..length];
                was_built[arc] |= shares[0][TREE] > 0.0;
                if with_all || (with_lately_built && was_built[arc]) || shares[0][TREE] > 0.0 {
                    self.move_arc(arc, shares, &mut rows);
                }
            }
            let share = if sweep + averaged >= sweeps { 1.0 / averaged as f32 } else { 0.0 };
            for (multiplier, mean, pressure) in izip!(&mut multipliers, &mut means, &mut self.pressures) {
                let next = pressure.max(0.0);
                *pressure += next - std::mem::replace(multiplier, next);
                *mean += share * next;
            }
            let costs = &rows.costs.as_flattened()[scenarios.clone()];
            let response = rows.response.as_flattened().iter().copied().fold(0.0, f32::max);
            if response > 0.0 {
                // Looking one sweep ahead damps the weights, as in a primal-dual hybrid gradient step.
                let before = if sweep == 0 { costs } else { &earlier_costs };
                for (weight, now, before) in izip!(&mut state.weights, costs, before) {
                    *weight += WEIGHT_STEP * (2.0 * now - before) / response.max(LEAST_RESPONSE);
                }
                project_on_simplex(&mut state.weights);
            }
            izip!(&mut state.mean_weights, &state.weights)
                .for_each(|(mean, weight)| *mean += f64::from(share * weight));
            costs.clone_into(&mut earlier_costs);
        }
        for (priced, multiplier, mean) in izip!(&mut state.cuts, multipliers, means) {
            (priced.multiplier, priced.mean) = (multiplier, self.arc_cost * f64::from(mean));
        }
        let total = state.mean_weights.iter().sum::<f64>().max(1.0);
        state.mean_weights.iter_mut().for_each(|weight| *weight /= total);
    }

    /// Moves the `shares` of one arc to the minimum of a quadratic model of the augmented Lagrangian.
    fn move_arc(&mut self, arc: usize, shares: &mut Row, rows: &mut Sweep) {
        let length = shares.len();
        let (terms, column) = (&self.terms[arc * length..][..length], &self.columns[arc]);
        let (pull, weights) = (&mut rows.pull[..length], &rows.weights[..length]);
        // In the end `pull / curvature` is where a share would go on its own.
        let mut late = Lanes::default();
        for at in 1..length {
            let cost = Lanes(weights[at]) * terms[at].cost;
            pull[at] = (terms[at].curvature * Lanes(shares[at]) - cost).0;
            late += cost;
        }
        pull[0] = (terms[0].curvature * Lanes(shares[0]) - terms[0].cost).0;
        pull[0][PRIMARY] += Lanes::sums(&[late])[0];
        let (flat, pressures) = (pull.as_flattened_mut(), &mut self.pressures[..]);
        for entry in column {
            let pressure = pressures[entry.cut as usize];
            flat[entry.slot as usize] += entry.sign * if pressure > 0.0 { pressure } else { 0.0 };
        }
        let [built, primary] = block_optimum(pull, terms, [shares[0][TREE], shares[0][PRIMARY]]);
        if built == primary && shares[0][..SCENARIOS] == [built; 2] {
            return;
        }
        let (low, high, moves) = (Lanes::all(primary), Lanes::all(built), pull);
        let (costs, response, stiffness) =
            (&mut rows.costs[..length], &mut rows.response[..length], &self.stiffness[..length]);
        let mut moved = Lanes::default();
        for at in 1..length {
            let Terms { cost, inverse_curvature, bar, .. } = terms[at];
            let next = (Lanes(moves[at]) * inverse_curvature + bar).between(low, high);
            moves[at] = ((next - Lanes(shares[at])) * Lanes(stiffness[at])).0;
            moved += Lanes(moves[at]) * Lanes(moves[at]);
            shares[at] = next.0;
            costs[at] = (Lanes(costs[at]) + cost * (next - low)).0;
            response[at] = (Lanes(response[at]) + next.exceeds(low) * cost * cost * inverse_curvature).0;
        }
        let next = [built, primary, 0.0, 0.0];
        moves[0] = ((Lanes(next) - Lanes(shares[0])) * Lanes(stiffness[0])).0;
        if std::mem::replace(&mut shares[0], next) == next && Lanes::sums(&[moved]) == [0.0] {
            return;
        }
        let moves = moves.as_flattened();
        for entry in column {
            pressures[entry.cut as usize] -= entry.sign * moves[entry.slot as usize];
        }
    }
}

/// The built and the primary share in the weighted isotonic regression of the targets `pull / curvature`, by Newton
/// steps from their present `levels`.
#[inline]
fn block_optimum(pull: &Row, terms: &[Terms], mut levels: [f32; 2]) -> [f32; 2] {
    for _ in 0..MOST_NEWTON_STEPS {
        let [high, low] = levels.map(Lanes::all);
        let mut pools = [Lanes::default(); 4];
        for (&pull, terms) in pull[1..].iter().zip(&terms[1..]) {
            // A scenario pools with the share that it presses against, and with the primary one if it may not upgrade.
            let target = Lanes(pull) * terms.inverse_curvature + terms.bar;
            let (above, below) = (target.exceeds(high), low.exceeds(target));
            pools[0] += above * Lanes(pull);
            pools[1] += above * terms.curvature;
            pools[2] += below * Lanes(pull);
            pools[3] += below * terms.curvature;
        }
        let pools = Lanes::sums(&pools);
        let next = [TREE, PRIMARY].map(|layer| {
            let target = (pull[0][layer] + pools[2 * layer]) / (terms[0].curvature.0[layer] + pools[2 * layer + 1]);
            (target + terms[0].bar.0[layer]).clamp(0.0, 1.0)
        });
        let step = (next[TREE] - levels[TREE]).abs() + (next[PRIMARY] - levels[PRIMARY]).abs();
        levels = next;
        if step < SHORT_STEP {
            break;
        }
    }
    if levels[PRIMARY] > levels[TREE] {
        let add = |[a, b]: [Lanes; 2], (&pull, terms): (_, &Terms)| [a + Lanes(pull), b + terms.curvature];
        let [pull, curvature] = Lanes::sums(&pull.iter().zip(terms).fold(Default::default(), add));
        return [(pull / curvature).clamp(0.0, 1.0); 2];
    }
    levels
}

/// Moves `weights` to the nearest non-negative ones that add up to 1.
fn project_on_simplex(weights: &mut [f32]) {
    let top = weights.iter().copied().fold(f32::NEG_INFINITY, f32::max);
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
