//! Two bases, each cheap under its own costs, that differ in a limited number of elements.
//!
//! Starting from one basis for the summed costs, each shortest path of swaps lets the two differ in one
//! element more, and the savings never grow. Paths come from Bellman-Ford passes over [`Exchanges`], so the
//! exchange graph is never built. The shortest path through an element never gets shorter either; the paths
//! up to some length therefore stay within a small minor, in which the search goes on recursively.

use itertools::Itertools;
use robnet_core::Monitor;

use super::{Bases, Exchanges, FixedPoint};
use crate::set::{indicator, members};

/// A minor takes about one in this many elements.
const MINOR_SHARE: usize = 4;
const NONE: u32 = u32::MAX;

/// One step of a path: `entering` takes the place of `leaving` in the basis of `stage`, 0 or 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swap {
    /// Which of the two bases changes.
    pub stage: usize,
    /// The element that it gains.
    pub entering: usize,
    /// The element that it loses.
    pub leaving: usize,
}

impl Swap {
    /// The arc from `tail` to `head` of the exchange graph: in the first basis the tail enters, in the second the head.
    pub fn along(stage: usize, tail: usize, head: usize) -> Self {
        let [entering, leaving] = if stage == 0 { [tail, head] } else { [head, tail] };
        Self { stage, entering, leaving }
    }

    /// Makes the swap in the `bases`, which mark their elements.
    pub fn apply(self, bases: &mut [Vec<bool>; 2]) {
        (bases[self.stage][self.entering], bases[self.stage][self.leaving]) = (true, false);
    }
}

/// A basis for each stage, ascending.
pub type Pair = [Vec<usize>; 2];

/// What letting two bases differ has gained.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Loosening {
    /// The cheapest pair with as many differences as there are savings.
    pub pair: Pair,
    /// The cost of the cheapest basis for both stages.
    pub rigid_cost: f64,
    /// What each further difference has saved, largest first.
    pub savings: Vec<f64>,
    /// The most that the differences still allowed can save; 0 unless the search was stopped.
    pub unexplored: f64,
    /// The Bellman-Ford passes, weighted by the share of the elements that they saw.
    pub passes: f64,
}

impl Bases {
    /// The pair of bases with at most `limit` elements of the second outside the first that minimises
    /// the first's `costs[0]` plus the second's `costs[1]`; none if there is no basis.
    ///
    /// Memory is linear in the number of elements. `use_minors` changes the time alone.
    pub fn cheapest_pair(
        &self,
        costs: [&[f64]; 2],
        limit: usize,
        use_minors: bool,
        monitor: &Monitor,
    ) -> Option<Loosening> {
        self.cheapest_pair_from(self, costs, limit, use_minors, monitor)
    }

    /// The same where the first basis is one of `first`, all of which are bases of this matroid too.
    pub(crate) fn cheapest_pair_from(
        &self,
        first: &Self,
        costs: [&[f64]; 2],
        limit: usize,
        use_minors: bool,
        monitor: &Monitor,
    ) -> Option<Loosening> {
        let scale = FixedPoint::new(costs.into_iter().flatten().copied());
        let units = costs.map(|costs| costs.iter().map(|&cost| scale.units(cost)).collect_vec());
        let mut order =
            (0..costs[0].len()).map(|element| (units[0][element] + units[1][element], element)).collect_vec();
        order.sort_unstable();
        let shared = first.greedy(order.iter().map(|entry| entry.1));
        if shared.len() < first.size {
            return None;
        }
        drop(order);
        let rigid_cost = scale.cost(shared.iter().map(|&element| units[0][element] + units[1][element]).sum());
        let widest = match std::ptr::eq(self, first) {
            true => units[0].iter().zip(&units[1]).map(|(first, second)| (first - second).abs()).max().unwrap_or(0),
            false => 2 * self.size as i128 * units.iter().flatten().map(|cost| cost.abs()).max().unwrap_or(0),
        };
        let marks = indicator(costs[0].len(), &shared);
        let mut level = Level { matroids: [first, self], costs: units, bases: [marks.clone(), marks] };
        let limit = limit.min(self.size);
        let mut search = Search { savings: Vec::new(), limit, use_minors, monitor, work: 0 };
        let finished = search.advance(&mut level, -1).is_some();
        let next = search.savings.last().copied().unwrap_or(widest);
        Some(Loosening {
            pair: level.bases.each_ref().map(|basis| members(basis)),
            rigid_cost,
            unexplored: if finished { 0.0 } else { scale.cost(next) * (limit - search.savings.len()) as f64 },
            savings: search.savings.into_iter().map(|saving| scale.cost(saving)).collect(),
            passes: search.work as f64 / costs[0].len().max(1) as f64,
        })
    }
}

/// The two bases in the whole matroid, or each in a minor of its own on the same elements.
struct Level<'a> {
    matroids: [&'a Bases; 2],
    costs: [Vec<i128>; 2],
    bases: [Vec<bool>; 2],
}

/// Shortest paths that end at each element, or that start there. Only elements in both bases or in neither take part.
struct Labels {
    length: Vec<i128>,
    neighbour: Vec<u32>,
}

impl Labels {
    fn chain(&self, element: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(element), |&at| {
            Some(self.neighbour[at]).filter(|&next| next != NONE).map(|next| next as usize)
        })
    }
}

struct Search<'a> {
    savings: Vec<i128>,
    limit: usize,
    use_minors: bool,
    monitor: &'a Monitor,
    work: u64,
}

impl Search<'_> {
    /// Applies shortest paths while their length is at most `longest`. None if the monitor stops it.
    fn advance(&mut self, level: &mut Level, longest: i128) -> Option<()> {
        while self.savings.len() < self.limit {
            let exchanges = [0, 1].map(|stage| Exchanges::new(level.matroids[stage], &level.bases[stage]));
            let arriving = self.labels(level, &exchanges, true)?;
            let shortest = arriving.length.iter().copied().zip(0..).min().filter(|&(length, _)| length <= longest);
            let Some((length, end)) = shortest else { break };

            let is_worth_a_minor =
                self.use_minors && self.limit - self.savings.len() > 2 && level.matroids[0].has_minors();
            if is_worth_a_minor && level.bases[0].len() > 16 * MINOR_SHARE {
                let leaving = self.labels(level, &exchanges, false)?;
                let (kept, reach) = near_shortest(&arriving, &leaving, end, longest);
                if kept.len() <= 2 * level.bases[0].len() / MINOR_SHARE {
                    drop((exchanges, arriving, leaving));
                    self.advance_in_minor(level, &kept, reach)?;
                    continue;
                }
            }
            // An element in neither basis enters the first, and one in both leaves the second.
            let swap = |(head, tail): (usize, usize)| Swap::along(usize::from(level.bases[0][tail]), tail, head);
            let swaps = arriving.chain(end).tuple_windows().map(swap).collect_vec();
            swaps.into_iter().for_each(|swap| swap.apply(&mut level.bases));
            self.savings.push(-length);
        }
        Some(())
    }

    fn advance_in_minor(&mut self, level: &mut Level, kept: &[usize], longest: i128) -> Option<()> {
        let [first, second] = [0, 1].map(|stage| level.matroids[stage].minor(&level.bases[stage], kept));
        let mut minor = Level {
            matroids: [&first?, &second?],
            costs: level.costs.each_ref().map(|costs| kept.iter().map(|&element| costs[element]).collect()),
            bases: level.bases.each_ref().map(|basis| kept.iter().map(|&element| basis[element]).collect()),
        };
        let finished = self.advance(&mut minor, longest);
        for (basis, part) in level.bases.iter_mut().zip(&minor.bases) {
            kept.iter().zip(part).for_each(|(&element, &inside)| basis[element] = inside);
        }
        finished
    }

    /// Each pass extends the paths that the last one found by one arc, so ties go to the fewest arcs,
    /// which is what keeps the swaps of a path valid together.
    fn labels(&mut self, level: &Level, exchanges: &[Exchanges; 2], forward: bool) -> Option<Labels> {
        let count = level.bases[0].len();
        let takes_part = |element: usize| level.bases[0][element] == level.bases[1][element];
        let mut labels = Labels { length: vec![0; count], neighbour: vec![NONE; count] };
        // The elements whose label has changed: those in neither basis, and those in both.
        let mut changed: [Vec<usize>; 2] = Default::default();
        (0..count).filter(|&at| takes_part(at)).for_each(|at| changed[usize::from(level.bases[0][at])].push(at));
        while changed.iter().any(|elements| !elements.is_empty()) {
            if self.monitor.should_stop() {
                return None;
            }
            self.work += count as u64;
            let stages = if forward { [0, 1] } else { [1, 0] };
            let sorted = [0, 1].map(|inside| {
                let (costs, sign) = (&level.costs[stages[inside]], [1, -1][inside]);
                let mut keys =
                    changed[inside].drain(..).map(|at| (labels.length[at] + sign * costs[at], at)).collect_vec();
                keys.sort_unstable();
                keys.into_iter().map(|(_, at)| at).collect_vec()
            });
            let mut found = Vec::new();
            for (inside, order) in sorted.iter().enumerate().filter(|(_, order)| !order.is_empty()) {
                let (costs, sign) = (&level.costs[stages[inside]], [1, -1][inside]);
                let relax = |reached: usize, from: usize| {
                    let length = labels.length[from] + sign * (costs[from] - costs[reached]);
                    if length < labels.length[reached] && takes_part(reached) {
                        found.push((length, reached as u32, from as u32));
                    }
                };
                match inside {
                    0 => exchanges[stages[0]].first_to_enter(order, relax),
                    _ => exchanges[stages[1]].first_to_leave(order, relax),
                }
            }
            for (length, reached, from) in found {
                let reached = reached as usize;
                (labels.length[reached], labels.neighbour[reached]) = (length, from);
                changed[usize::from(level.bases[0][reached])].push(reached);
            }
        }
        Some(labels)
    }
}

/// The elements on the shortest paths, whole path by whole path from the one to `end`, and a length up to
/// `longest` below which no path needs any other.
fn near_shortest(arriving: &Labels, leaving: &Labels, end: usize, longest: i128) -> (Vec<usize>, i128) {
    let count = arriving.length.len();
    let through = (0..count).map(|at| (arriving.length[at] + leaving.length[at], at));
    let mut order = through.filter(|&(length, _)| length <= longest).collect_vec();
    order.sort_unstable();
    let (mut kept, mut size) = (vec![false; count], 0);
    for (length, element) in [(i128::MIN, end)].into_iter().chain(order) {
        if size > count / MINOR_SHARE && !kept[element] {
            return (members(&kept), length);
        }
        if !kept[element] {
            for at in arriving.chain(element).chain(leaving.chain(element)) {
                size += usize::from(!std::mem::replace(&mut kept[at], true));
            }
        }
    }
    (members(&kept), longest)
}
