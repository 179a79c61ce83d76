//! The weights and thresholds at which an optimum can lie.
//!
//! With weight α on the first plan and threshold θ, the worst case of a pair is convex and piecewise linear, with
//! kinks on the lines θ = αd, θ = (1 − α)d and θ = d for each deviation d. Swapping the plans keeps α at most 1/2.

use itertools::{Itertools, iproduct};
use robnet_core::tolerance::{ACCUMULATED, NARROWEST_RANGE, ROUNDING};

use crate::Costs;
use crate::instance::Instance;

/// A weight and a threshold.
pub(crate) type Point = [f64; 2];

/// The distinct positive deviations, ascending.
pub(crate) struct Deviations(pub Vec<f64>);

/// A box of points.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Region {
    pub low: Point,
    pub high: Point,
}

impl Deviations {
    pub fn of(instance: &Instance) -> Self {
        let positive = instance.nominal().deviations().into_iter().filter(|&deviation| deviation > 0.0);
        Self(positive.sorted_unstable_by(f64::total_cmp).dedup().collect())
    }

    pub fn whole(&self) -> Region {
        Region { low: [0.0; 2], high: [0.5, self.0.last().copied().unwrap_or(0.0)] }
    }

    /// Those from `low` to `high`, and any that rounding may have put outside.
    fn between(&self, low: f64, high: f64) -> impl Iterator<Item = f64> {
        let first = self.0.partition_point(|&deviation| deviation < low * (1.0 - ACCUMULATED));
        self.0[first..]
            .iter()
            .copied()
            .take_while(move |&deviation| deviation <= high * (1.0 + ACCUMULATED) || high.is_nan())
    }

    /// The points of `region` where two kinks or borders cross. Some come more than once.
    pub fn vertices(&self, region: Region) -> impl Iterator<Item = Point> {
        let Region { low: [left, bottom], high: [right, top] } = region;
        let on_level = self.between(bottom, top).flat_map(move |level| {
            let of_first = self.between(level / right, level / left).map(move |other| level / other);
            let of_second =
                self.between(level / (1.0 - left), level / (1.0 - right)).map(move |other| 1.0 - level / other);
            [0.0, 0.5].into_iter().chain(of_first).chain(of_second).map(move |weight| [weight, level])
        });
        let slanted = self.between(bottom / (1.0 - left), top / (1.0 - right)).flat_map(move |second| {
            let (least, most) = (left.max(1.0 - top / second - ROUNDING), right.min(1.0 - bottom / second + ROUNDING));
            let firsts = self.between(second * (1.0 - most) / most, second * (1.0 - least) / least);
            firsts.map(move |first| [second / (first + second), second * (first / (first + second))])
        });
        let is_inside = move |point: &Point| (left..=right).contains(&point[0]) && (bottom..=top).contains(&point[1]);
        [[0.0, 0.0], [0.5, 0.0]].into_iter().chain(on_level).chain(slanted).filter(is_inside)
    }

    /// Chassein's points: every threshold for every weight at which kinks cross.
    pub fn grid(&self) -> impl Iterator<Item = Point> {
        let crossings = iproduct!(&self.0, &self.0).flat_map(|(&u, &v)| [v / u, (u - v) / u, u / (u + v)]);
        let weights = crossings.chain([0.0, 0.5]).filter(|weight| (0.0..=0.5).contains(weight));
        weights.sorted_unstable_by(f64::total_cmp).dedup().flat_map(move |weight| {
            let thresholds = self.0.iter().flat_map(|&u| [weight * u, (1.0 - weight) * u, u]).chain([0.0]);
            thresholds.sorted_unstable_by(f64::total_cmp).dedup().map(move |threshold| [weight, threshold])
        })
    }
}

impl Region {
    pub fn at(point: Point) -> Self {
        Self { low: point, high: point }
    }

    pub fn corners(self) -> impl Iterator<Item = Point> {
        iproduct!([self.high[0], self.low[0]], [self.low[1], self.high[1]]).map(Point::from)
    }

    /// The two halves across the side that more kinks pass, unless the region is too small for floats.
    pub fn halves(self, largest_deviation: f64) -> Option<[Self; 2]> {
        let steepest = largest_deviation.min(self.high[1] / self.high[0]);
        let widths = [(self.high[0] - self.low[0]) * steepest, self.high[1] - self.low[1]];
        let axis = usize::from(widths[1] >= widths[0]);
        let (mut lower, mut upper, middle) = (self, self, self.low[axis].midpoint(self.high[axis]));
        (lower.high[axis], upper.low[axis]) = (middle, middle);
        (self.high[axis] - self.low[axis] > NARROWEST_RANGE * self.high[axis]).then_some([lower, upper])
    }

    /// The coordination problem at the `corner`, without the terms whose kink crosses the region.
    ///
    /// What is left is linear over the region for every pair, so the least value at a corner bounds it. The error
    /// shrinks with the square of the size, and there is none if the region is one point.
    pub fn costs(self, instance: &Instance, corner: Point) -> Costs {
        let ([weight, threshold], top) = (corner, self.high[1]);
        let mut costs = Costs { first: Vec::new(), second: Vec::new(), shared: Vec::new() };
        for element in instance.nominal().elements() {
            let deviation = element.deviation;
            let excess =
                |least: f64, share: f64| if least * deviation >= top { share * deviation - threshold } else { 0.0 };
            let [first, second] = [excess(self.low[0], weight), excess(1.0 - self.high[0], 1.0 - weight)];
            costs.first.push(weight * element.cost + first);
            costs.second.push((1.0 - weight) * element.cost + second);
            costs.shared.push((excess(1.0, 1.0) - first - second).max(0.0));
        }
        costs
    }
}
