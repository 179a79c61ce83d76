//! Tabu search over partitions, moving one node at a time. An LP dodges a binding cut by a small detour, and a
//! partition a few moves away cuts the detour off.

use itertools::Itertools;
use rand::Rng;
use robnet_core::graph::UnionFind;
use robnet_core::random::Random;

use super::pool::SetPool;
use super::{Cut, LEAST_VIOLATION, Point};
use crate::demand::add_load;

const MOVES: usize = 10;
/// A node that has moved stays for this many moves.
const TENURE: usize = 7;
/// Moves whose slacks differ by less than this are taken in random order.
const TIES: f64 = 0.02;

/// A partition whose edges between parts need half the sum of the parts' requirements, rounded up.
struct Parts<'a> {
    point: &'a Point<'a>,
    part_of: Vec<usize>,
    /// The load and the requirement of each part. The last part is empty.
    loads: Vec<f64>,
    needs: Vec<f64>,
    across: f64,
}

struct Move {
    node: usize,
    to: usize,
    /// The requirements that the node's part and its new one then have.
    needs: [f64; 2],
    across: f64,
    slack: f64,
}

/// The most violated cut on a walk from the components that are left without the `removed` edges. Its parts go into
/// `pool`. Not for polytopes, whose requirements do not follow from loads.
pub(crate) fn separate(
    point: &Point,
    removed: impl Iterator<Item = usize>,
    pool: &mut SetPool,
    random: &mut Random,
) -> Option<Cut> {
    let block = point.block;
    let mut parts = Parts::new(point, components_without(point, removed));
    let mut free_from = vec![0; block.node_count()];
    let mut best = (-LEAST_VIOLATION, None);
    for step in 0..MOVES {
        let Some(chosen) = parts.best_move(|node| free_from[node] <= step, random) else { break };
        free_from[chosen.node] = step + 1 + TENURE;
        parts.make(&chosen);
        if chosen.slack < best.0 {
            best = (chosen.slack, Some(parts.part_of.clone()));
        }
    }
    // The requirement comes from fresh sums, which have not drifted.
    let Parts { part_of, needs, .. } = Parts::new(point, best.1?);
    for part in 0..needs.len() {
        pool.insert(block, &block.set_of(part_of.iter().positions(|&other| other == part)));
    }
    Some(Cut::between_parts(block, |node| part_of[node], half_up(needs.iter().sum())))
}

/// Half of a whole number, rounded up.
fn half_up(whole: f64) -> f64 {
    ((whole as i64 + 1) / 2) as f64
}

/// The number of each node's component.
fn components_without(point: &Point, removed: impl Iterator<Item = usize>) -> Vec<usize> {
    let (block, mut count) = (point.block, 0);
    let mut is_kept = vec![true; block.edge_count()];
    removed.for_each(|edge| is_kept[edge] = false);
    let mut components = UnionFind::new(block.node_count());
    for [a, b] in is_kept.iter().positions(|&is_kept| is_kept).map(|edge| block.ends_of(edge)) {
        components.union(a, b);
    }
    let mut numbers = vec![None; block.node_count()];
    let number = |node: usize| {
        let number = *numbers[components.find(node)].get_or_insert(count);
        count = count.max(number + 1);
        number
    };
    (0..block.node_count()).map(number).collect()
}

impl<'a> Parts<'a> {
    fn new(point: &'a Point<'a>, part_of: Vec<usize>) -> Self {
        let (block, width) = (point.block, point.block.demand.width());
        let mut loads = vec![0.0; width * (part_of.iter().max().unwrap_or(&0) + 2)];
        for (node, part) in part_of.iter().enumerate() {
            add_load(&mut loads[part * width..][..width], block.demand.load(node), 1.0);
        }
        let needs = loads.chunks(width).map(|load| block.capacity_for(block.demand.crossing_of(load))).collect();
        let crossing = point.used.iter().filter(|([a, b], _)| part_of[*a as usize] != part_of[*b as usize]);
        Self { point, across: crossing.map(|(_, value)| value).sum(), part_of, loads, needs }
    }

    /// The requirement of `part` with `times` times the load of `node` added.
    fn need_with(&self, part: usize, node: usize, times: f64) -> f64 {
        let (block, demand) = (self.point.block, &self.point.block.demand);
        block.capacity_for(demand.crossing_with(
            &self.loads[part * demand.width()..][..demand.width()],
            demand.load(node),
            times,
        ))
    }

    /// The move of a node at the edge of its part, to a neighbouring part or to the empty one, that leaves least slack.
    fn best_move(&self, is_free: impl Fn(usize) -> bool, random: &mut Random) -> Option<Move> {
        let (point, total) = (self.point, self.needs.iter().sum::<f64>());
        let (mut best, mut least) = (None, f64::INFINITY);
        let mut is_outer = vec![false; self.part_of.len()];
        for &([a, b], _) in &point.used {
            let crosses = self.part_of[a as usize] != self.part_of[b as usize];
            is_outer[a as usize] |= crosses;
            is_outer[b as usize] |= crosses;
        }
        let mut joining = vec![0.0; self.needs.len()];
        for node in is_outer.iter().positions(|&is_outer| is_outer).filter(|&node| is_free(node)) {
            let (from, steps) = (self.part_of[node], point.graph.from(node));
            steps.iter().for_each(|step| joining[self.part_of[step.node as usize]] += point.values[step.edge as usize]);
            let (inner, left) = (std::mem::take(&mut joining[from]), self.need_with(from, node, -1.0));
            let handicap = TIES * f64::from(random.random::<f32>());
            let mut consider = |to: usize, joined: f64| {
                let (across, needs) = (self.across + inner - joined, [left, self.need_with(to, node, 1.0)]);
                let slack = across - half_up(total - self.needs[from] - self.needs[to] + needs[0] + needs[1]);
                if slack + handicap < least {
                    (best, least) = (Some(Move { node, to, needs, across, slack }), slack + handicap);
                }
            };
            for to in steps.iter().map(|step| self.part_of[step.node as usize]) {
                let joined = std::mem::take(&mut joining[to]);
                if joined > 0.0 {
                    consider(to, joined);
                }
            }
            if inner > 0.0 {
                consider(self.needs.len() - 1, 0.0);
            }
        }
        best
    }

    fn make(&mut self, chosen: &Move) {
        let (load, from) = (self.point.block.demand.load(chosen.node), self.part_of[chosen.node]);
        for (part, need, times) in [(from, chosen.needs[0], -1.0), (chosen.to, chosen.needs[1], 1.0)] {
            add_load(&mut self.loads[part * load.len()..][..load.len()], load, times);
            self.needs[part] = need;
        }
        self.part_of[chosen.node] = chosen.to;
        self.across = chosen.across;
        if chosen.to + 1 == self.needs.len() {
            self.needs.push(0.0);
            self.loads.resize(self.loads.len() + load.len(), 0.0);
        }
    }
}
