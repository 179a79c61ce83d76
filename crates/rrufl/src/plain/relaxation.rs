//! The bound in which each customer has a price, and each site decides alone whether what it saves them pays for it.

use itertools::{Itertools, izip};
use robnet_core::Monitor;
use robnet_core::tolerance::ACCUMULATED;

use super::matrix::{Matrix, exact_savings, rough_savings};

use crate::data::Data;

/// The share of a new subgradient in the direction, and of a new solution in the shares of the sites.
const FRESHNESS: [f32; 2] = [0.25, 0.06];

/// The first step as a share of Polyak's, and the factor by which steps shrink.
const STRIDE: f32 = 0.15;
const SHRINKING: f32 = 0.6;

/// A rough bound passes its target by this share, so that the exact one does too.
const SINGLE_PRECISION: f64 = 8.0 * f32::EPSILON as f64;

/// Sums of such prices stay in the range of single precision.
const HIGHEST_PRICE: f32 = 1e30;

/// A number of sites that is this far from a whole one is split.
const LEAST_FRACTION: f32 = 0.1;

/// The site to split on has about this share. Opening it raises the bound less than that of a smaller share would, but
/// closing it raises the bound too.
const BEST_SHARE: f32 = 0.8;

/// How long the prices of a part are worked on.
#[derive(Clone, Copy)]
pub struct Effort {
    pub steps: usize,
    /// The stride shrinks after this many steps without a better bound.
    pub patience: usize,
    /// The work ends when three times as many steps have closed less than this share of the gap.
    pub progress: f64,
    /// It goes on, though, while the stride is above this share of the first.
    pub last_stride: f32,
    /// The steps aim this share of the first gap beyond the target, so that they do not fade before it.
    pub overshoot: f64,
}

/// The plans that open the `open` sites, some `free` ones and no others.
#[derive(Clone)]
pub struct Part {
    pub open: Vec<usize>,
    pub free: Vec<usize>,
    /// The fewest and the most sites, the open ones included.
    pub counts: [usize; 2],
    prices: Vec<f32>,
}

impl Part {
    /// All plans, at the prices that customers pay to the `known` sites.
    pub fn whole(matrix: &Matrix, data: &Data, known: &[usize]) -> Self {
        let is_free = |site: &usize| matrix.opening[*site].is_finite() && !data.required.contains(site);
        Self {
            open: data.required.clone(),
            free: (0..matrix.opening.len()).filter(is_free).collect(),
            counts: [1, data.site_limit.min(matrix.opening.len())],
            prices: matrix.paid(known).into_iter().map(|paid| paid as f32).collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.prices) + size_of_val(&*self.free)
    }

    /// Splits on the number of sites if the `shares` leave it open, and else on a site. A part without free sites has no halves.
    pub fn split(mut self, shares: &[f32]) -> Vec<Self> {
        let count = self.open.len() as f32 + self.free.iter().map(|&site| shares[site]).sum::<f32>();
        let whole = count as usize;
        if (self.counts[0]..self.counts[1]).contains(&whole)
            && (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&count.fract())
        {
            return vec![
                Self { counts: [self.counts[0], whole], ..self.clone() },
                Self { counts: [whole + 1, self.counts[1]], ..self },
            ];
        }

        let doubt = |&site: &usize| -(shares[site] - BEST_SHARE).abs();
        let Some(at) = self.free.iter().map(doubt).position_max_by(f32::total_cmp) else { return Vec::new() };
        let site = self.free.swap_remove(at);
        let mut with = self.clone();
        with.open.push(site);
        vec![self, with]
    }
}

pub struct Relaxation<'a> {
    matrix: &'a Matrix,
    /// For each free site, its share in the recent solutions.
    pub shares: Vec<f32>,
    /// For each free site, its opening cost less its savings.
    pub reduced: Vec<f64>,
    /// The free sites of the last solution.
    taken: Vec<usize>,
    pub steps: u64,
}

impl<'a> Relaxation<'a> {
    pub fn new(matrix: &'a Matrix) -> Self {
        let sites = matrix.opening.len();
        Self { matrix, shares: vec![0.0; sites], reduced: vec![0.0; sites], taken: Vec::new(), steps: 0 }
    }

    /// The sites of the last solution.
    pub fn sites(&self, part: &Part) -> Vec<usize> {
        part.open.iter().chain(&self.taken).copied().unique().collect()
    }

    /// Takes the free sites of the least reduced costs, as many as pay or as the counts ask for. Returns their sum.
    fn choose(&mut self, part: &Part) -> f64 {
        let [fewest, most] = part.counts.map(|count| count.saturating_sub(part.open.len()));
        let reduced = &self.reduced;
        self.taken.clear();
        self.taken.extend(part.free.iter().filter(|&&site| reduced[site] < 0.0));
        let count = self.taken.len().clamp(fewest, most);
        if count > self.taken.len() {
            self.taken.clone_from(&part.free);
        }
        if count < self.taken.len() {
            self.taken.select_nth_unstable_by(count, |&a, &b| reduced[a].total_cmp(&reduced[b]));
            self.taken.truncate(count);
        }
        self.taken.iter().map(|&site| reduced[site]).sum()
    }

    /// Returns a bound on the plans of `part` below `cutoff`, and narrows it to those.
    pub fn raise(&mut self, part: &mut Part, cutoff: f64, effort: Effort, monitor: &Monitor) -> f64 {
        let mut bound = f64::NEG_INFINITY;
        loop {
            if part.open.len() > part.counts[1] || part.open.len() + part.free.len() < part.counts[0] {
                return f64::INFINITY;
            }
            // No customer pays more than to an open site, so those save nothing.
            let ceilings = self.matrix.paid(&part.open);
            let fixed = self.matrix.base + part.open.iter().map(|&site| self.matrix.opening[site]).sum::<f64>();
            self.ascend(part, &ceilings, cutoff - fixed, effort, monitor);

            let prices =
                part.prices.iter().zip(&ceilings).map(|(&price, ceiling)| ceiling.min(price.into())).collect_vec();
            for &site in &part.free {
                self.reduced[site] = self.matrix.opening[site] - exact_savings(&prices, self.matrix.exact(site));
            }
            let (paid, taken) = (fixed + prices.iter().sum::<f64>(), self.choose(part));
            let value = paid + taken - ACCUMULATED * (paid * (1 + self.taken.len()) as f64 + taken.abs());
            bound = bound.max(value);
            let open = part.open.len();
            if bound < cutoff {
                self.narrow(part, cutoff - value);
            }
            if bound >= cutoff || monitor.should_stop() || open == part.open.len() {
                return bound;
            }
        }
    }

    /// Decides the free sites whose other state would raise the bound by more than `gap`.
    fn narrow(&self, part: &mut Part, gap: f64) {
        let (count, reduced) = (part.open.len() + self.taken.len(), &self.reduced);
        let mut is_taken = vec![false; reduced.len()];
        self.taken.iter().for_each(|&site| is_taken[site] = true);
        let or_none = |allowed: bool, barred: f64| if allowed { 0.0 } else { barred };
        let displaced = self
            .taken
            .iter()
            .map(|&site| reduced[site])
            .fold(or_none(count < part.counts[1], f64::NEG_INFINITY), f64::max);
        let others = part.free.iter().filter(|&&site| !is_taken[site]).map(|&site| reduced[site]);
        let replacing = others.fold(or_none(count > part.counts[0], f64::INFINITY), f64::min);
        part.free.retain(|&site| {
            let rise = if is_taken[site] { replacing - reduced[site] } else { reduced[site] - displaced };
            let is_decided = rise * (1.0 - ACCUMULATED) > gap;
            part.open.extend((is_decided && is_taken[site]).then_some(site));
            !is_decided
        });
    }

    /// Moves the prices along averaged subgradients (Barahona and Anbil, "The volume algorithm") until the bound without
    /// the fixed costs reaches `target`, or stalls.
    fn ascend(&mut self, part: &mut Part, ceilings: &[f64], target: f64, effort: Effort, monitor: &Monitor) {
        let (matrix, ceilings) = (self.matrix, ceilings.iter().map(|&ceiling| ceiling as f32).collect_vec());
        let (mut stride, nothing) = (STRIDE, vec![0.0; matrix.width]);
        let mut prices = part.prices.iter().zip(&ceilings).map(|(price, ceiling)| price.min(*ceiling)).collect_vec();
        let (mut direction, mut unserved) = (vec![0.0f32; matrix.width], vec![0.0f32; matrix.width]);
        let (mut best, mut failures, mut earlier, mut margin) = (f64::NEG_INFINITY, 0, f64::NEG_INFINITY, 0.0);
        for step in 0..effort.steps {
            self.steps += 1;
            for &site in &part.free {
                self.reduced[site] = matrix.opening[site] - f64::from(rough_savings(&prices, matrix.rough(site)));
            }
            let value = f64::from(rough_savings(&prices, &nothing)) + self.choose(part);
            let weight = FRESHNESS[0].max(1.0 / (step + 1) as f32);
            let share_weight = FRESHNESS[1].max(2.0 / (step + 2) as f32);
            part.free.iter().for_each(|&site| self.shares[site] *= 1.0 - share_weight);
            unserved.fill(1.0);
            for &site in &self.taken {
                self.shares[site] += share_weight;
                izip!(&mut unserved, &prices, matrix.rough(site))
                    .for_each(|(unserved, price, cost)| *unserved -= f32::from(cost < price));
            }
            for (direction, &unserved, price, ceiling) in izip!(&mut direction, &unserved, &prices, &ceilings) {
                let slope = if price >= ceiling && unserved > 0.0 { 0.0 } else { unserved };
                *direction += weight * (slope - *direction);
            }
            if value > best {
                (best, failures) = (value, 0);
                part.prices.copy_from_slice(&prices);
            } else {
                failures += 1;
            }
            if failures == effort.patience {
                (stride, failures) = (stride * SHRINKING, 0);
            }
            if step == 0 {
                margin = effort.overshoot * (target - best);
            }
            if best >= target * (1.0 + SINGLE_PRECISION) {
                return;
            }
            if step % (3 * effort.patience) == 0 {
                if (best - earlier < effort.progress * (target - best) && stride <= STRIDE * effort.last_stride)
                    || monitor.should_stop()
                {
                    return;
                }
                earlier = best;
            }
            // Prices that have run away start again from the best.
            if best - value > 4.0 * (target + margin - best) && failures == 0 {
                prices.copy_from_slice(&part.prices);
            }
            let norm = direction.iter().map(|slope| slope * slope).sum::<f32>();
            if norm == 0.0 {
                return;
            }
            let length = stride * (weight / FRESHNESS[0]) * (target + margin - best) as f32 / norm;
            for (price, direction, ceiling) in izip!(&mut prices, &direction, &ceilings) {
                *price = (*price + length * direction).max(0.0).min(ceiling.min(HIGHEST_PRICE));
            }
        }
    }
}
