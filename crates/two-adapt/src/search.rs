//! The searches over weights and thresholds.

use std::collections::HashSet;

use itertools::Itertools;
use robnet_core::frontier::Frontier;
use robnet_core::incumbent::Incumbent;
use robnet_core::tolerance::BOUND_NOISE;
use robnet_core::{Error, Monitor};

use crate::coordination::{Coordinated, Coordinator, Costs, Prices};
use crate::points::{Deviations, Point, Region};
use crate::solution::{judge, priced};
use crate::{Instance, Pair};

/// A region with at most this many vertices is not bounded; they are solved.
const FEW_VERTICES: usize = 4;
/// A MIP is spent on a corner only if the region has more vertices than this.
const MANY_VERTICES: usize = 16;

pub(crate) type Heuristic<'a> = dyn FnMut(&Costs) -> Result<Pair, Error> + 'a;

/// Holds the best pair. Values are costs throughout.
pub(crate) struct Search<'a> {
    instance: &'a Instance,
    monitor: &'a Monitor,
    coordinator: Coordinator<'a>,
    screens: bool,
    prices: Prices,
    pub best: Incumbent<Pair>,
    pub subproblems: u64,
    pub regions: u64,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, coordinator: Coordinator<'a>, screens: bool, monitor: &'a Monitor) -> Self {
        let prices = Prices::new(instance.nominal().elements().len(), coordinator.is_slow());

        Self { instance, monitor, coordinator, screens, prices, best: Incumbent::default(), subproblems: 0, regions: 0 }
    }

    pub fn offer(&mut self, pair: Pair) {
        let (solution, cost) = judge(self.instance, pair);
        if self.best.offer(cost, || solution.plans.clone()) {
            self.monitor.report_solution(self.instance.sign() * cost + 0.0, || {
                Some(priced(self.instance, &solution.plans).ok()?.0)
            });
        }
    }

    fn closes(&self, bound: f64) -> bool {
        self.best.prunes(bound)
    }

    fn should_stop(&self, bound: f64) -> bool {
        self.best.suffices(bound, self.monitor)
    }

    /// Bounds the value at `point` by `solve`, which gets the cutoff. Also gives the value of the pair it finds.
    fn try_point(
        &mut self,
        costs: &Costs,
        point: Point,
        solve: impl FnOnce(&mut Self, f64) -> Result<Coordinated, Error>,
    ) -> Result<[f64; 2], Error> {
        let constant = self.instance.budget() * point[1];
        let cutoff = self.best.value() - constant;
        let Coordinated { pair, bound } = solve(self, cutoff)?;
        let value = pair.as_ref().map_or(f64::INFINITY, |pair| costs.of(pair));
        pair.into_iter().for_each(|pair| self.offer(pair));
        // Adding the constant back must not reopen what has met the cutoff.
        Ok([bound, value]
            .map(|part| if part >= cutoff { self.best.value().max(part + constant) } else { part + constant }))
    }

    fn screen(&mut self, costs: &Costs, point: Point) -> Result<[f64; 2], Error> {
        if !self.screens {
            return Ok([f64::NEG_INFINITY, f64::INFINITY]);
        }
        self.try_point(costs, point, |this, cutoff| {
            this.prices.bound(this.instance.nominal().set(), costs, cutoff, this.monitor)
        })
    }

    fn coordinate(&mut self, costs: &Costs, point: Point) -> Result<f64, Error> {
        self.subproblems += 1;
        Ok(self.try_point(costs, point, |this, cutoff| {
            this.coordinator.solve(costs, cutoff, &this.prices, this.monitor)
        })?[0])
    }

    /// A bound at `point`, which closes it unless the search is stopped.
    fn solve_point(&mut self, point: Point) -> Result<f64, Error> {
        let costs = Region::at(point).costs(self.instance, point);
        let [screened, _] = self.screen(&costs, point)?;
        let bound = if self.closes(screened) { screened } else { screened.max(self.coordinate(&costs, point)?) };
        // Near zero, rounding can leave the best cost above the value of a point that is solved.
        let noise = BOUND_NOISE
            * (self.instance.budget() * point[1] + self.best.solution().map_or(0.0, |best| costs.magnitude(best)));
        Ok(if self.closes(bound + noise) { f64::INFINITY } else { bound })
    }

    fn bound_region(&mut self, region: Region, is_large: bool) -> Result<f64, Error> {
        let mut corners = Vec::new();
        for corner in region.corners() {
            let costs = region.costs(self.instance, corner);
            corners.push((self.screen(&costs, corner)?, corner, costs));
        }
        let may_close = corners.iter().all(|([_, value], ..)| self.closes(*value));
        let mut solves = !self.coordinator.is_slow() || (is_large && may_close);
        let mut least = f64::INFINITY;
        corners.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        for ([mut bound, value], corner, costs) in corners {
            if solves && bound < least.min(value) && !self.closes(bound) {
                bound = bound.max(self.coordinate(&costs, corner)?);
                solves = !self.coordinator.is_slow() || self.closes(bound);
            }
            least = least.min(bound);
        }
        Ok(least)
    }

    /// Solves `points` in turn, and returns a bound that is at least the `known` one.
    pub fn enumerate(&mut self, points: impl Iterator<Item = Point>, known: f64) -> Result<f64, Error> {
        let mut unsettled = f64::INFINITY;
        for point in points {
            if self.should_stop(known) {
                return Ok(known);
            }
            unsettled = unsettled.min(self.solve_point(point)?);
        }
        Ok(unsettled.max(known))
    }

    /// Like [`enumerate`](Self::enumerate), with `heuristic` in place of an exact solver.
    pub fn approximate(
        &mut self,
        points: impl Iterator<Item = Point>,
        known: f64,
        heuristic: &mut Heuristic,
    ) -> Result<f64, Error> {
        let mut least = f64::INFINITY;
        for point in points {
            if self.should_stop(known) {
                return Ok(known);
            }
            let costs = Region::at(point).costs(self.instance, point);
            let [bound, _] = self.screen(&costs, point)?;
            if !self.closes(bound) {
                self.subproblems += 1;
                self.offer(heuristic(&costs)?);
                least = least.min(bound);
            }
        }
        Ok(least.max(known))
    }

    /// Splits the region of least bound until none can hold a better pair.
    pub fn branch_and_bound(&mut self, deviations: &Deviations, known: f64) -> Result<f64, Error> {
        let whole = deviations.whole();
        let mut open = Frontier::of(known, whole);
        let (mut solved, mut unsettled) = (HashSet::new(), f64::INFINITY);
        while let Some((inherited, region)) = open.pop_best() {
            if self.closes(inherited) {
                continue;
            } else if self.should_stop(inherited.min(unsettled)) {
                return Ok(inherited.min(unsettled));
            }
            let key = |point: &Point| point.map(f64::to_bits);
            let unsolved = deviations.vertices(region).filter(|point| !solved.contains(&key(point))).unique_by(key);
            let halves = region.halves(whole.high[1]);
            let vertices = unsolved.take(if halves.is_some() { MANY_VERTICES + 1 } else { usize::MAX }).collect_vec();
            let Some(halves) = halves.filter(|_| vertices.len() > FEW_VERTICES) else {
                for point in vertices {
                    solved.insert(key(&point));
                    unsettled = unsettled.min(self.solve_point(point)?.max(inherited));
                }
                continue;
            };
            self.regions += 1;
            let bound = self.bound_region(region, vertices.len() > MANY_VERTICES)?.max(inherited);
            for half in halves.into_iter().filter(|_| !self.closes(bound)) {
                open.push(bound, half);
            }
        }
        Ok(unsettled)
    }
}
