//! General zero-half cuts by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka, "Algorithms to separate
//! {0, 1/2}-Chvátal-Gomory cuts").

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::engine::Row;
use robnet_core::tolerance::NEARLY_WHOLE;

use super::edge_set::ones;
use super::pool::Tight;
use super::{Cut, LEAST_VIOLATION, Point};

/// The slack that a sum of rows may have and still give a violated cut.
const BUDGET: f64 = 1.0 - 2.0 * LEAST_VIOLATION;
/// Pivots tell slacks apart in this many steps.
const SLACK_STEPS: f64 = 100.0;
const WIDTH: usize = u64::BITS as usize;

/// A valid inequality on the total capacities with whole coefficients, and a whole requirement.
pub(crate) enum Summand<'a> {
    Row(&'a Row, f64),
    Set(&'a Tight),
}

impl Summand<'_> {
    fn requirement(&self) -> f64 {
        match self {
            Self::Row(_, requirement) => *requirement,
            Self::Set(tight) => tight.requirement,
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Row(row, _) => row.terms().len(),
            Self::Set(tight) => tight.edges.len(),
        }
    }

    fn add_to(&self, coefficients: &mut [u32]) {
        match self {
            Self::Row(row, _) => row.terms().iter().for_each(|&(var, value)| coefficients[var.index()] += value as u32),
            Self::Set(tight) => tight.edges.iter().for_each(|edge| coefficients[edge] += 1),
        }
    }

    /// Shows `odd` the edges with an odd coefficient, at least those of the support, and returns the slack.
    fn scan(&self, point: &Point, mut odd: impl FnMut(usize)) -> f64 {
        match self {
            Self::Row(row, requirement) => row.terms().iter().fold(-requirement, |slack, &(var, value)| {
                if value as u32 % 2 == 1 {
                    odd(var.index());
                }
                slack + value * point.values[var.index()]
            }),
            Self::Set(tight) => {
                tight.edges.in_support(point).for_each(odd);
                tight.slack
            }
        }
    }
}

/// A summand plus some of the pivots, modulo 2.
#[derive(Clone, Copy)]
struct Sum {
    own: usize,
    has_odd_side: bool,
    slack: f64,
    /// About the number of its terms.
    size: usize,
}

/// The state of the elimination. Columns are the edges of the support, by falling capacity.
struct Elimination<'a> {
    summands: &'a [Summand<'a>],
    slacks: Vec<f64>,
    capacities: Vec<f64>,
    /// For each summand `words` of its odd columns, and as many of the columns whose pivots have been added to it.
    bits: Vec<u64>,
    words: usize,
    /// The summand that became the pivot of each column, and the columns whose pivots have slack.
    pivots: Vec<usize>,
    loose: Vec<u64>,
    sums: Vec<Sum>,
}

/// The `most` deepest cuts found from `summands`, less those with a coefficient above `largest`.
pub(crate) fn separate(point: &Point, summands: &[Summand], most: usize, largest: u32, monitor: &Monitor) -> Vec<Cut> {
    let mut elimination = Elimination::new(point, summands);
    // The shallowness of each violated sum, and where its summands are among the `members`.
    let (mut found, mut members) = (Vec::new(), Vec::new());
    for column in (0..point.support.len()).take_while(|_| !monitor.should_stop()) {
        elimination.eliminate(column, |elimination, sum, loss| {
            let start = members.len();
            members.extend(elimination.members(sum.own));
            let size: usize = members[start..].iter().map(|&at| summands[at].len()).sum();
            found.push(((size as f64).sqrt() / (1.0 - loss), start..members.len()));
        });
    }
    let deepest = found.into_iter().k_smallest_by(most, |a, b| a.0.total_cmp(&b.0));
    deepest.filter_map(|(_, span)| halved(point, largest, members[span].iter().map(|&at| &summands[at]))).collect()
}

/// Half the sum of `members`, rounded up, unless it has a coefficient above `largest`.
fn halved<'a>(point: &Point, largest: u32, members: impl Iterator<Item = &'a Summand<'a>>) -> Option<Cut> {
    let (mut coefficients, mut side) = (vec![0; point.values.len()], 0.0);
    for member in members {
        member.add_to(&mut coefficients);
        side += member.requirement();
    }
    coefficients.iter().all(|&sum| sum <= 2 * largest).then(|| {
        let terms = coefficients.iter().enumerate().filter(|(_, sum)| **sum > 0);
        Cut {
            terms: terms.map(|(edge, sum)| (edge, f64::from(sum.div_ceil(2)))).collect(),
            requirement: (side / 2.0).ceil(),
        }
    })
}

impl<'a> Elimination<'a> {
    fn new(point: &Point, summands: &'a [Summand<'a>]) -> Self {
        let values = &point.values;
        let columns = point.support.iter().copied().sorted_by(|&a, &b| values[b].total_cmp(&values[a])).collect_vec();
        let words = columns.len().div_ceil(WIDTH).max(1);
        // The word and the bit of each edge; no bit outside the support.
        let mut places = vec![(0, 0); values.len()];
        columns.iter().enumerate().for_each(|(column, &edge)| places[edge] = (column / WIDTH, 1 << (column % WIDTH)));
        let mut bits = vec![0; 2 * words * summands.len()];
        let scan = |(summand, bits): (&Summand, &mut [u64])| {
            let slack = summand.scan(point, |edge| bits[places[edge].0] |= places[edge].1);
            if slack > NEARLY_WHOLE { slack } else { 0.0 }
        };
        let slacks = summands.iter().zip(bits.chunks_exact_mut(2 * words)).map(scan).collect_vec();
        let sums = summands.iter().zip(&slacks).enumerate().map(|(own, (summand, &slack))| Sum {
            own,
            has_odd_side: summand.requirement() as i64 % 2 != 0,
            slack,
            size: summand.len(),
        });
        Self {
            summands,
            sums: sums.filter(|sum| sum.slack < BUDGET).collect(),
            slacks,
            capacities: columns.iter().map(|&edge| values[edge]).collect(),
            bits,
            words,
            pivots: vec![0; columns.len()],
            loose: vec![0; words],
        }
    }

    fn odd_columns(&self, own: usize) -> &[u64] {
        &self.bits[2 * own * self.words..][..self.words]
    }

    fn added_pivots(&self, own: usize) -> &[u64] {
        &self.bits[(2 * own + 1) * self.words..][..self.words]
    }

    fn members(&self, own: usize) -> impl Iterator<Item = usize> {
        ones(self.added_pivots(own).iter().copied().enumerate()).map(|column| self.pivots[column]).chain([own])
    }

    /// Adds the tightest and shortest sum that is odd in `column` to the others that are, unless rounding the column up
    /// loses less. Shows `violated` each that then gives a cut, with what it loses of the half unit, doubled.
    fn eliminate(&mut self, column: usize, mut violated: impl FnMut(&Self, &Sum, f64)) {
        let (word, bit, stride) = (column / WIDTH, 1 << (column % WIDTH), 2 * self.words);
        let (mut holders, mut count) = (vec![0; self.sums.len()], 0);
        for (at, sum) in self.sums.iter().enumerate() {
            holders[count] = at;
            count += usize::from(self.bits[sum.own * stride + word] & bit != 0);
        }
        holders.truncate(count);
        let order = |at: &usize| ((self.sums[*at].slack * SLACK_STEPS) as u32, self.sums[*at].size);
        let chosen = holders.iter().copied().min_by_key(order);
        let Some(chosen) = chosen.filter(|&at| self.sums[at].slack < self.capacities[column]) else { return };
        let pivot = self.sums[chosen];
        self.pivots[column] = pivot.own;
        self.loose[word] |= if self.slacks[pivot.own] > 0.0 { bit } else { 0 };
        let mut added = self.bits[pivot.own * stride..][..stride].to_vec();
        added[self.words + word] |= bit;
        for at in holders.into_iter().filter(|&at| at != chosen) {
            let mut sum = self.sums[at];
            self.bits[sum.own * stride..][..stride].iter_mut().zip(&added).for_each(|(word, added)| *word ^= added);
            sum.has_odd_side ^= pivot.has_odd_side;
            let pivots = self.added_pivots(sum.own);
            let loose = ones(pivots.iter().zip(&self.loose).map(|(pivots, loose)| pivots & loose).enumerate());
            sum.slack = loose.fold(self.slacks[sum.own], |slack, column| slack + self.slacks[self.pivots[column]]);
            let count: u32 = pivots.iter().map(|word| word.count_ones()).sum();
            sum.size = self.summands[sum.own].len() * (1 + count as usize);
            // An odd coefficient is rounded up, which costs the edge's capacity.
            let add = |loss: f64, column: usize| Some(loss + self.capacities[column]).filter(|&loss| loss < BUDGET);
            if sum.has_odd_side
                && sum.slack < BUDGET
                && let Some(loss) = ones(self.odd_columns(sum.own).iter().copied().enumerate()).try_fold(sum.slack, add)
            {
                violated(self, &sum, loss);
            }
            self.sums[at] = sum;
        }
        self.sums.swap_remove(chosen);
    }
}
