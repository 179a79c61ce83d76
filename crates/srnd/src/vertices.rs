//! Lists the vertices of a Hose set or polytope.
//!
//! At a vertex where `j` constraints are tight, all balances but `j + 1` are at a bound, and a linear system gives
//! those.

use std::collections::BTreeMap;

use itertools::Itertools;
use robnet_core::tolerance::{LOAD_NOISE, SOLVED, Sum};
use robnet_core::{Error, Monitor};

use crate::demand::Demand;
use crate::{Constraint, Instance};

/// The enumeration gives up after this many steps, and some more for each vertex that it may return.
const FREE_STEPS: usize = 5_000_000;
const STEPS_PER_VERTEX: usize = 200;
/// The most balances that may vary.
const MOST_VARYING: usize = 200;

impl Instance {
    /// The scenarios of a list, or the vertices of a Hose set or polytope, each with a balance for every node.
    ///
    /// `None` if there are more than `most`, or if finding them takes far more work than that many should.
    pub fn extreme_scenarios(&self, most: usize) -> Result<Option<Vec<Vec<f64>>>, Error> {
        Ok(of(&Demand::of(self)?, most, &Monitor::unlimited()))
    }
}

/// The scenarios whose convex hull is the uncertainty set. `None` if there are more than `most`, or if stopped.
pub(crate) fn of(demand: &Demand, most: usize, monitor: &Monitor) -> Option<Vec<Vec<f64>>> {
    let count = demand.node_count();
    if demand.is_list() {
        return (demand.width() <= most).then(|| demand.scenarios());
    }
    let (bounds, constraints, holders) = demand.description();
    Enumeration::run(&bounds, &constraints, &holders, count, most, monitor)
}

struct Enumeration<'a> {
    bounds: &'a [[f64; 2]],
    constraints: &'a [Constraint],
    holders: &'a [u32],
    node_count: usize,
    tolerance: f64,
    /// The balances that the system gives, and its rows with their right-hand sides.
    basic: Vec<usize>,
    system: Vec<(Vec<f64>, f64)>,
    point: Vec<f64>,
    found: BTreeMap<Vec<i64>, Vec<f64>>,
    most: usize,
    steps_left: usize,
    monitor: &'a Monitor,
}

impl<'a> Enumeration<'a> {
    fn run(
        bounds: &'a [[f64; 2]],
        constraints: &'a [Constraint],
        holders: &'a [u32],
        node_count: usize,
        most: usize,
        monitor: &'a Monitor,
    ) -> Option<Vec<Vec<f64>>> {
        let varying = bounds.iter().positions(|[lower, upper]| lower < upper).collect_vec();
        let mut this = Self {
            bounds,
            constraints,
            holders,
            node_count,
            tolerance: LOAD_NOISE * bounds.as_flattened().iter().map(|side| side.abs()).sum::<f64>(),
            basic: Vec::new(),
            system: Vec::new(),
            point: bounds.iter().map(|[lower, _]| *lower).collect(),
            found: BTreeMap::new(),
            most,
            steps_left: most.saturating_mul(STEPS_PER_VERTEX).saturating_add(FREE_STEPS),
            monitor,
        };
        match varying.len() {
            0 => this.complete()?,
            1..=MOST_VARYING => {}
            _ => return None,
        }
        let dense = |row: &Constraint| {
            let mut coefficients = vec![0.0; bounds.len()];
            row.coefficients.iter().for_each(|&(node, coefficient)| coefficients[node] = coefficient);
            let sides = [row.lower, row.upper].into_iter().filter(|side| side.is_finite()).dedup();
            sides.map(move |side| (coefficients.clone(), side))
        };
        let sides = constraints.iter().flat_map(dense).collect_vec();
        for tight in sides.iter().powerset().take_while(|tight| tight.len() < varying.len()) {
            this.system = [(vec![1.0; bounds.len()], 0.0)].into_iter().chain(tight.into_iter().cloned()).collect();
            for basic in varying.iter().copied().combinations(this.system.len()) {
                let at_bounds = varying.iter().copied().filter(|node| !basic.contains(node)).collect_vec();
                this.basic = basic;
                this.step(varying.len())?;
                this.assign(&at_bounds, [0, 1].map(|side| bounds.iter().map(|pair| pair[side]).sum()))?;
            }
        }
        Some(this.found.into_values().collect())
    }

    fn step(&mut self, work: usize) -> Option<()> {
        let left = self.steps_left.checked_sub(work)?;
        let polls = left >> 12 != std::mem::replace(&mut self.steps_left, left) >> 12;
        (!(polls && self.monitor.should_stop()) && self.found.len() <= self.most).then_some(())
    }

    /// Tries both bounds for each of `nodes`. The sum of all balances can still be anywhere in `range`.
    fn assign(&mut self, nodes: &[usize], range: [f64; 2]) -> Option<()> {
        self.step(1)?;
        if range[0] > self.tolerance || range[1] < -self.tolerance {
            return Some(());
        }
        let Some((&node, rest)) = nodes.split_first() else { return self.complete() };
        let [lower, upper] = self.bounds[node];
        for value in [lower, upper] {
            self.point[node] = value;
            self.assign(rest, [range[0] + value - lower, range[1] + value - upper])?;
        }
        Some(())
    }

    /// Solves for the basic balances, and keeps the point if it is in the set.
    fn complete(&mut self) -> Option<()> {
        self.basic.iter().for_each(|&node| self.point[node] = 0.0);
        let reduced = |(coefficients, side): &(Vec<f64>, f64)| {
            let rest = side - coefficients.iter().zip(&self.point).map(|(a, b)| a * b).sum::<f64>();
            self.basic.iter().map(|&node| coefficients[node]).chain([rest]).collect_vec()
        };
        let Some(values) = solve_linear(self.system.iter().map(reduced).collect()) else { return self.step(4) };
        self.basic.iter().zip(values).for_each(|(&node, value)| self.point[node] = value);

        let within = |value: f64, [lower, upper]: [f64; 2], room: f64| lower - room <= value && value <= upper + room;
        let meets = |row: &Constraint| {
            let activity: Sum = row.coefficients.iter().map(|&(node, factor)| factor * self.point[node]).collect();
            within(activity.value(), [row.lower, row.upper], SOLVED * activity.magnitude())
        };
        let is_within_bounds = |&node: &usize| {
            let [lower, upper] = self.bounds[node];
            within(self.point[node], [lower, upper], SOLVED * (lower.abs() + upper.abs()))
        };
        if self.basic.iter().all(is_within_bounds) && self.constraints.iter().all(meets) {
            let mut scenario = vec![0.0; self.node_count];
            self.holders.iter().zip(&self.point).for_each(|(&node, balance)| scenario[node as usize] += balance);
            let key = scenario.iter().map(|balance| (balance / (10.0 * self.tolerance)).round() as i64).collect();
            self.found.entry(key).or_insert(scenario);
        }
        self.step(4)
    }
}

/// Gauss-Jordan elimination on `rows`, each ending in its right-hand side. `None` if they are dependent.
fn solve_linear(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for row in &mut rows {
        let largest = row[..size].iter().map(|value| value.abs()).reduce(f64::max).filter(|&largest| largest > 0.0)?;
        row.iter_mut().for_each(|value| *value /= largest);
    }
    for column in 0..size {
        let best = (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, best);
        let pivot = Some(rows[column].clone()).filter(|pivot| pivot[column].abs() > SOLVED)?;
        for row in rows.iter_mut().enumerate().filter(|(at, _)| *at != column).map(|(_, row)| row) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(value, other)| *value -= factor * other);
        }
    }
    Some(rows.iter().enumerate().map(|(at, row)| row[size] / row[at]).collect())
}
