//! The directed cut relaxation, solved approximately by an augmented Lagrangian method.
//!
//! There is a variable for every node and arc. Each step maximises the dual of a proximal problem
//! along one row. That needs no factorisation and starts from the moats of dual ascent. Any
//! multipliers give a valid bound and reduced costs, so the method need not converge to be safe.

mod cuts;
mod group;
mod inflow;
mod rows;
mod separation;

use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

use robnet_core::Monitor;
use robnet_core::tolerance::DUAL_NOISE;

use crate::ascent::Duals;
use crate::digraph::{Digraph, least};
use crate::restriction::flags;
use crate::{NONE, REQUIRED, Tree};
pub use cuts::Cuts;
use rows::{Row, Rows};
pub use separation::{Precision, Separator};

/// Holds a variable at 0 or 1 whatever the multipliers do.
const PINNED: f32 = 1e30;
/// The first step length, for a reduced cost as large as a typical arc's cost.
const STEP: f64 = 1.5;
/// The step for a smaller typical cost could overflow.
const LEAST_SCALE: f64 = 1e-200;
/// How far the step may grow from there.
const MOST_SHARPENING: f64 = 30.0;

/// The point moves this many times as far as a step asks. The method converges for any factor below 2.
const OVERSHOOT: f32 = 1.6;

/// Rounds that a long cut may go unused before it is dropped.
const IDLE_ROUNDS: u8 = 3;
/// With more arcs for each node than this, cuts are long.
const MOST_ARCS_FOR_SHORT_CUTS: usize = 8;

/// Rows keep their order among this many consecutive nodes.
const NODES_PER_PLACE: u32 = 256;
/// So many rows span many such places, and their fingerprints stay in the cache.
const NEAR_ROWS: usize = 25_000;

/// The rows, their multipliers and the current point, for one rooted digraph.
#[derive(Debug, Clone)]
pub struct Relaxation {
    rows: Rows,
    /// The nodes' variables, then the arcs'.
    point: Vec<f32>,
    /// How far a variable moves in one step, per unit of its reduced cost.
    step: f64,
    longest_step: f64,
    /// The rounds that separation still goes without flows.
    flows_rest: u8,
    /// Whether cuts are short enough that more of them pay.
    pub has_short_cuts: bool,
}

impl Relaxation {
    /// Starts with the degree and flow-balance rows.
    pub fn new(graph: &Digraph) -> Self {
        let nodes = graph.node_count() as u32;
        let mut rows = Rows::default();
        for node in (0..nodes).filter(|&node| !graph.entering(node as usize).is_empty()) {
            rows.push(Row::equation(), graph.entering(node as usize).map(|arc| nodes + arc as u32), [node]);
            if !graph.leaf[node as usize] {
                rows.push(Row::lasting(), graph.out.from(node as usize).iter().map(|step| nodes + step.edge), [node]);
            }
        }
        let step = STEP / typical_cost(graph);
        Self {
            rows,
            point: vec![0.0; graph.node_count() + graph.arc_count()],
            step,
            flows_rest: 0,
            has_short_cuts: graph.arc_count() <= MOST_ARCS_FOR_SHORT_CUTS * graph.node_count(),
            longest_step: MOST_SHARPENING * step,
        }
    }

    /// Lengthens the step if it is too short to resolve `gap`. Long steps converge more slowly,
    /// but to a sharper bound.
    pub fn sharpen_for(&mut self, gap: f64) {
        const FACTOR: f64 = 1.15;
        if gap * self.step < 0.3 && self.step < self.longest_step {
            self.scale_step(FACTOR);
        }
    }

    pub fn scale_step(&mut self, factor: f64) {
        self.step *= factor;
        self.rows.iter_mut().for_each(|(row, ..)| row.multiplier *= factor);
    }

    /// The number of non-zeros, which a sweep's time and the memory grow with.
    pub fn size(&self) -> usize {
        self.rows.size()
    }

    pub fn node_value(&self, node: usize) -> f32 {
        self.point[node]
    }

    pub fn arc_values(&self, graph: &Digraph) -> &[f32] {
        &self.point[graph.node_count()..]
    }

    pub fn add(&mut self, Cuts(mut rows): Cuts) {
        rows.iter_mut().for_each(|(row, ..)| row.multiplier *= self.step);
        self.rows.append(&rows);
    }

    /// Moves the point to `tree`, as far as the digraph has its arcs.
    pub fn start_at(&mut self, graph: &Digraph, tree: &Tree) {
        for (&node, &edge) in tree.nodes[1..].iter().zip(&tree.edges) {
            if let Some(arc) = graph.entering(node as usize).find(|&arc| graph.edge[arc] == edge) {
                self.point[node as usize] = 1.0;
                self.point[graph.node_count() + arc] = 1.0;
            }
        }
    }

    /// Brings the rows around the same nodes together, and shares them among the `threads`. If near nodes have near
    /// numbers, a sweep then stays in the cache, and few rows lie across a border between threads.
    pub fn order_by_place(&mut self, graph: &Digraph, threads: usize) {
        let nodes = graph.node_count() as u32;
        let node_of = |variable: u32| variable.checked_sub(nodes).map_or(variable, |arc| graph.head[arc as usize]);
        let threads = threads.min(u8::MAX.into());
        let thread_of = |node: u32| (graph.entering(node as usize).start * threads / (graph.arc_count() + 1)) as u8;
        let owners: Vec<u8> =
            (0..self.point.len() as u32).filter(|_| threads > 1).map(node_of).map(thread_of).collect();
        let owner = |row: &[u32]| {
            let first = *owners.get(row[0] as usize)?;
            row.iter().all(|&variable| owners[variable as usize] == first).then_some(first)
        };
        self.rows.sort(owner, |variable| node_of(variable) / NODES_PER_PLACE);
    }

    /// How far the point falls short of the cut that [`Cuts::add`] would add.
    pub fn shortfall(&self, graph: &Digraph, set: &[u32], inside: impl Fn(u32) -> bool, member: u32) -> f32 {
        let (arcs, values) = (set.iter().flat_map(|&node| graph.entering(node as usize)), self.arc_values(graph));
        let inflow: f32 = arcs.filter(|&arc| !inside(graph.tail[arc])).map(|arc| values[arc]).sum();
        self.node_value(member as usize) - inflow
    }

    /// Whether the tree with these `arcs` keeps every row.
    pub fn admits(&self, graph: &Digraph, arcs: &[usize]) -> bool {
        let variables = arcs.iter().flat_map(|&arc| [graph.head[arc], (graph.node_count() + arc) as u32]);
        let is_used = flags(self.point.len(), variables);
        let count = |side: &[u32]| side.iter().filter(|&&variable| is_used[variable as usize]).count();
        self.rows.iter().all(|(_, plus, minus)| count(plus) >= count(minus))
    }

    /// Sets the multipliers of the degree equations to suit those of the cuts.
    pub fn balance(&mut self, graph: &Digraph) {
        let reduced = self.reduced_costs(graph);
        for (row, entering, _) in self.rows.iter_mut().filter(|(row, ..)| row.is_equation) {
            let cheapest = entering.iter().map(|&arc| reduced[arc as usize]).fold(f64::INFINITY, f64::min);
            row.multiplier += cheapest * self.step;
        }
    }

    /// The objective coefficients less the rows times their multipliers. A required node has no prize here.
    fn reduced_costs(&self, graph: &Digraph) -> Vec<f64> {
        let nodes = graph.prize.iter().map(|&prize| if prize == REQUIRED { 0.0 } else { -prize });
        let mut reduced: Vec<f64> = nodes.chain(graph.cost.iter().copied()).collect();
        for (row, plus, minus) in self.rows.iter().filter(|(row, ..)| row.multiplier != 0.0) {
            let multiplier = row.multiplier / self.step;
            plus.iter().for_each(|&variable| reduced[variable as usize] -= multiplier);
            minus.iter().for_each(|&variable| reduced[variable as usize] += multiplier);
        }
        reduced
    }

    /// Makes `sweeps` passes over the rows.
    pub fn improve(&mut self, graph: &Digraph, sweeps: usize, monitor: &Monitor) {
        // Where each variable would move to if it had no bounds.
        let reduced = self.reduced_costs(graph);
        let mut target: Vec<f32> =
            self.point.iter().zip(reduced).map(|(&value, cost)| value - (self.step * cost) as f32).collect();
        for node in (0..graph.node_count()).filter(|&node| !graph.is_undecided(node)) {
            target[node] = if graph.prize[node] == REQUIRED { PINNED } else { -PINNED };
        }
        let mut copies = Vec::new();
        // Moving the point after every single sweep makes the method diverge.
        for _ in (0..sweeps / 2).take_while(|_| !monitor.should_stop()) {
            self.rows.sweep_both_ways(&mut target, &mut copies);
            for (value, target) in self.point.iter_mut().zip(&mut target) {
                let moved = *value + OVERSHOOT * (target.clamp(0.0, 1.0) - *value);
                *target += moved - *value;
                *value = moved;
            }
        }
    }

    /// Drops the cuts that have long gone unused.
    pub fn retire_idle_cuts(&mut self, precision: Precision) {
        let is_patient = self.has_short_cuts && precision == Precision::FINE;
        self.rows.retire_idle_cuts(if is_patient { 2 * IDLE_ROUNDS } else { IDLE_ROUNDS });
    }

    /// The bound and reduced costs of the current multipliers. Every node picks its cheapest
    /// entering arc or stays out, which is at least as strong as pricing the degree equations.
    pub fn duals(&self, graph: &Digraph, duals: &mut Duals) {
        let reduced = self.reduced_costs(graph);
        let (node_costs, arc_costs) = reduced.split_at(graph.node_count());
        duals.reset(graph);
        for (node, &node_cost) in node_costs.iter().enumerate() {
            let arcs = graph.entering(node);
            if Some(node as u32) == graph.root {
                continue;
            }
            let cheapest = least(&arc_costs[arcs.clone()]);
            let mut if_in = 0.0;
            if graph.prize[node] == REQUIRED {
                duals.bound += cheapest + node_cost;
            } else {
                duals.bound += graph.prize[node] + (cheapest + node_cost).min(0.0);
                duals.prize[node] = (-cheapest - node_cost).max(0.0);
                if_in = (cheapest + node_cost).max(0.0);
            }
            arcs.for_each(|arc| duals.cost[arc] = arc_costs[arc] - cheapest + if_in);
        }
        // These terms partly cancel in the bound, but their rounding errors do not.
        let multipliers: f64 = self.rows.iter().map(|(row, ..)| row.multiplier.abs()).sum();
        let prizes: f64 = graph.prize.iter().filter(|&&prize| prize != REQUIRED).sum();
        duals.bound -= DUAL_NOISE * (multipliers / self.step + prizes);
        if !multipliers.is_finite() {
            // Costs beyond the range of the single-precision sweeps; dual ascent carries on alone.
            duals.reset(graph);
        }
    }

    /// Follows [`Digraph::restricted`] to `graph`.
    pub fn restricted(&self, graph: &Digraph, renumbered: &[u32]) -> Self {
        let nodes = graph.node_count() as u32;
        let node_variables = (0..nodes).map(|node| if graph.entering(node as usize).is_empty() { NONE } else { node });
        let arc_variables = renumbered.iter().map(|&arc| if arc == NONE { NONE } else { nodes + arc });
        let variables: Vec<u32> = node_variables.chain(arc_variables).collect();
        let mut point = vec![0.0; graph.node_count() + graph.arc_count()];
        for (&variable, &value) in variables.iter().zip(&self.point).filter(|(variable, _)| **variable != NONE) {
            point[variable as usize] = value;
        }
        Self { rows: self.rows.renamed(&variables), point, ..*self }
    }

    /// Drops the unused cuts that repeat an earlier row. If the rows are [in order](Self::order_by_place), that is a near one.
    pub fn drop_repeats(&mut self, are_in_order: bool) {
        let remembered = self.rows.count().min(if are_in_order { NEAR_ROWS } else { usize::MAX });
        let mut seen = HashSet::with_capacity_and_hasher(remembered, BuildHasherDefault::<Folded>::default());
        self.rows.retain(|row| {
            if seen.len() >= remembered {
                seen.clear();
            }
            seen.insert(row.fingerprint) || row.multiplier != 0.0
        });
    }
}

/// Hashes a fingerprint, which is scrambled already, but for its low bits.
#[derive(Default)]
struct Folded(u64);

impl Hasher for Folded {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 = self.0.rotate_left(8) ^ u64::from(byte));
    }

    fn finish(&self) -> u64 {
        self.0 ^ (self.0 >> 32)
    }
}

/// Roughly what an arc of a good tree costs.
fn typical_cost(graph: &Digraph) -> f64 {
    // A few huge costs, such as those that attach the groups of a group Steiner problem, set no scale.
    let mut costs: Vec<f64> = graph.cost.iter().copied().filter(|&cost| cost > 0.0).collect();
    let third = costs.len() / 3;
    let cap = if costs.is_empty() { 0.0 } else { 100.0 * *costs.select_nth_unstable_by(third, f64::total_cmp).1 };
    let mean = |costs: &mut dyn Iterator<Item = f64>| {
        let (sum, count) =
            costs.filter(|&cost| cost <= cap).fold((0.0, 0.0), |(sum, count), cost| (sum + cost, count + 1.0));
        sum / count
    };
    let cheapest = mean(&mut (0..graph.node_count()).map(|node| least(&graph.cost[graph.entering(node)])));
    let overall = mean(&mut graph.cost.iter().copied());
    Some(cheapest.max(0.3 * overall)).filter(|&cost| cost > LEAST_SCALE).unwrap_or(1.0)
}
