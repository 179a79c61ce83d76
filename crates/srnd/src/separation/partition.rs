//! Cuts on the edges between the parts of a partition, found by shrinking the graph step by step.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::Random;
use robnet_core::tolerance::ACCUMULATED;

use super::lifting::{self, Shrunk};
use super::{Cut, LEAST_VIOLATION, Point, fraction, groups};
use crate::demand::add_load;

/// The most nodes that start as parts of their own.
const MOST_SINGLES: usize = 20;
/// The most parts whose groupings are enumerated.
const MOST_GROUPED: usize = 16;

/// A partition of the nodes, with the capacity between any two parts.
struct Partition<'a> {
    point: &'a Point<'a>,
    /// The part that each node began in.
    first_part: Vec<usize>,
    merged_into: Vec<usize>,
    alive: Vec<usize>,
    loads: Vec<Vec<f64>>,
    needs: Vec<f64>,
    between: Vec<Vec<f64>>,
}

/// How the right-hand side of a partition is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    /// From the parts' requirements, and from how many of them must be connected.
    Counting,
    /// By solving the shrunk instance.
    Lifting,
}

/// Takes the nodes round a fractional edge as parts and all others as one more, and merges parts until three are left.
/// Returns the most violated cut on the way. Not for polytopes, whose requirements do not follow from loads.
pub(crate) fn separate(point: &Point, bound: Bound, random: &mut Random) -> Option<Cut> {
    let mut partition = Partition::around(point, random)?;
    let mut best: Option<(f64, Vec<usize>, f64)> = None;
    while partition.alive.len() >= 3 {
        let across: f64 = partition.pairs().map(|(a, b)| partition.between[a][b]).sum();
        let requirement = match bound {
            Bound::Counting => partition.counted(across, random),
            Bound::Lifting => partition.lifted(across),
        };
        let depth = (requirement - across) / (partition.alive.len() as f64).sqrt();
        if requirement - across > LEAST_VIOLATION && best.as_ref().is_none_or(|best| depth >= best.0) {
            best = Some((depth, partition.merged_into.clone(), requirement));
        }
        if !partition.merge_closest(bound, random) {
            break;
        }
    }
    let (_, part, requirement) = best?;
    Some(Cut::between_parts(point.block, |node| part[partition.first_part[node]], requirement))
}

impl<'a> Partition<'a> {
    fn around(point: &'a Point<'a>, random: &mut Random) -> Option<Self> {
        let (block, demand) = (point.block, &point.block.demand);
        let fractional = point.support.iter().filter(|&&edge| fraction(point.values[edge]) > 0.0).collect_vec();
        let seed = **fractional.get(random.random_range(0..fractional.len().max(1)))?;
        let size = random.random_range(4..=MOST_SINGLES);
        let (mut first_part, mut count) = (vec![0; block.node_count()], 1);
        let mut frontier = block.ends_of(seed).to_vec();
        while count <= size && !frontier.is_empty() {
            let node = frontier.swap_remove(random.random_range(0..frontier.len()));
            if first_part[node] == 0 {
                (first_part[node], count) = (count, count + 1);
                frontier.extend(point.graph.from(node).iter().map(|step| step.node as usize));
            }
        }
        let mut loads = vec![vec![0.0; demand.width()]; count];
        (0..block.node_count()).for_each(|node| add_load(&mut loads[first_part[node]], demand.load(node), 1.0));
        let mut between = vec![vec![0.0; count]; count];
        for &edge in &point.support {
            let [a, b] = block.ends_of(edge).map(|end| first_part[end]);
            between[a][b] += point.values[edge];
            between[b][a] += point.values[edge];
        }
        let needs = loads.iter().map(|load| block.capacity_for(demand.crossing_of(load))).collect_vec();
        let mut partition = Self {
            point,
            first_part,
            merged_into: (0..count).collect(),
            alive: (0..count).collect(),
            loads,
            needs,
            between,
        };
        // A part without capacity at it would only weaken the cut.
        if partition.between[0][1..].iter().all(|&capacity| capacity == 0.0) {
            partition.merge(0, count - 1);
        }
        Some(partition)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.alive.iter().copied().tuple_combinations()
    }

    fn joint_need(&self, a: usize, b: usize) -> f64 {
        let block = self.point.block;
        block.capacity_for(block.demand.crossing_with(&self.loads[a], &self.loads[b], 1.0))
    }

    /// Merges the two parts whose union takes most slack out of the partition. False if no two are joined.
    fn merge_closest(&mut self, bound: Bound, random: &mut Random) -> bool {
        let mut gain = |(a, b): (usize, usize)| {
            let relief = (self.needs[a] + self.needs[b] - self.joint_need(a, b)) / 2.0;
            let loss = if bound == Bound::Counting { relief.max(0.75) } else { relief };
            (self.between[a][b] - loss + 0.2 * random.random::<f64>(), a, b)
        };
        let joined = self.pairs().filter(|&(a, b)| self.between[a][b] > 0.0);
        let closest = joined.map(&mut gain).max_by(|x, y| x.0.total_cmp(&y.0));
        closest.map(|(_, a, b)| self.merge(a, b)).is_some()
    }

    fn merge(&mut self, kept: usize, gone: usize) {
        self.needs[kept] = self.joint_need(kept, gone);
        let load = std::mem::take(&mut self.loads[gone]);
        add_load(&mut self.loads[kept], &load, 1.0);
        self.alive.retain(|&part| part != gone);
        for &other in &self.alive {
            self.between[kept][other] += self.between[gone][other];
            self.between[other][kept] = self.between[kept][other];
        }
        self.merged_into.iter_mut().filter(|part| **part == gone).for_each(|part| *part = kept);
    }

    /// Half the sum of the requirements, or the edges that connect the parts into groups that need nothing.
    fn counted(&self, across: f64, random: &mut Random) -> f64 {
        let halved = (self.alive.iter().map(|&part| self.needs[part]).sum::<f64>() / 2.0).ceil();
        let spanning = (self.alive.len() - 1) as f64;
        let promising = spanning > halved.max(across + LEAST_VIOLATION) && self.alive.len() <= MOST_GROUPED;
        if promising { halved.max(spanning - self.most_idle_groups(random)) } else { halved }
    }

    /// An upper bound on the number of disjoint connected groups that need no capacity, among all parts but the first.
    fn most_idle_groups(&self, random: &mut Random) -> f64 {
        let block = self.point.block;
        // An idle group sums to zero in every scenario, and so in a random mixture of the scenarios of a list.
        let weights = (0..block.demand.width()).map(|_| random.random::<f64>()).collect_vec();
        let digest = |load: &[f64]| match block.demand.is_list() {
            true => [load.iter().zip(&weights).map(|(balance, weight)| balance * weight).sum(), 0.0],
            false => [load[0], load[1]],
        };
        let tolerance = (weights.len() * MOST_GROUPED) as f64
            * (block.noise + ACCUMULATED * self.loads.iter().flatten().map(|v| v.abs()).sum::<f64>());
        let is_idle = |sum: &[f64; 2]| if block.demand.is_list() { sum[0].abs() } else { block.demand.crossing_of(sum) } <= tolerance;
        let mut sums = vec![[0.0; 2]];
        for &part in &self.alive[1..] {
            let [a, b] = digest(&self.loads[part]);
            sums.extend_from_within(..);
            let half = sums.len() / 2;
            sums[half..].iter_mut().for_each(|sum| *sum = [sum[0] + a, sum[1] + b]);
        }
        let idle = (1..sums.len()).filter(|&group| is_idle(&sums[group])).collect_vec();
        if idle.is_empty() {
            return 0.0;
        }
        let mut neighbours = vec![0; self.alive.len()];
        for [a, b] in self.shrunk_edges().filter(|ends| !ends.contains(&0)) {
            neighbours[a - 1] |= 1 << (b - 1);
            neighbours[b - 1] |= 1 << (a - 1);
        }
        groups::most_disjoint(&idle, &neighbours).unwrap_or(self.alive.len()) as f64
    }

    /// The ends of every edge, as places among the parts that are left.
    fn shrunk_edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let mut place = vec![0; self.merged_into.len()];
        self.alive.iter().enumerate().for_each(|(at, &part)| place[part] = at);
        let ends = self.point.block.ends.iter();
        ends.map(move |ends| ends.map(|node| place[self.merged_into[self.first_part[node as usize]]]))
    }

    /// The integer above `across` if the shrunk instance cannot do with less, and else 0.
    fn lifted(&self, across: f64) -> f64 {
        if self.alive.len() > lifting::MOST_PARTS || self.alive.len() < 4 || across.floor() + 1.0 - across < 0.1 {
            return 0.0;
        }
        let loads = self.alive.iter().map(|&part| &self.loads[part][..]).collect_vec();
        let shrunk = Shrunk::new(self.point.block, &loads, self.shrunk_edges());
        if shrunk.needs_more_than(across.floor()) { across.floor() + 1.0 } else { 0.0 }
    }
}
