//! The uncertainty set as the search sees it: what has to cross each cut.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rand::seq::SliceRandom;
use robnet_core::Error;
use robnet_core::random::Random;

use crate::instance::{balanced, supply};
use crate::merging::{self, Total};
use crate::polytope::{Polytope, tightened};
use crate::{Constraint, Instance, Uncertainty};

/// A set of nodes.
pub(crate) type Set = FixedBitSet;

const MOST_CACHED: usize = 200_000;
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Each node has a *load*: its balance in every scenario of a list, or else its lower and upper bound. The load of
/// a set is the sum over its nodes, and merged nodes simply add theirs.
#[derive(Clone)]
pub(crate) struct Demand {
    node_count: usize,
    width: usize,
    loads: Vec<f64>,
    /// The load of all nodes together.
    total: Vec<f64>,
    pub kind: Kind,
}

#[derive(Clone)]
pub(crate) enum Kind {
    List,
    Hose,
    /// The instance's own polytope, and the node that now holds each of its balances.
    Polytope(Arc<Mutex<CachedPolytope>>, Vec<u32>),
}

pub(crate) struct CachedPolytope {
    pub polytope: Polytope,
    known: HashMap<Set, f64>,
    /// The first failure of the LP. It is kept for the end, so that a requirement is a plain number.
    fault: Option<Error>,
}

impl CachedPolytope {
    fn worst(&mut self, inside: impl Fn(usize) -> bool) -> (f64, Vec<f64>) {
        self.polytope.worst(inside).unwrap_or_else(|error| {
            self.fault.get_or_insert(error);
            (0.0, Vec::new())
        })
    }
}

pub(crate) fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Adds `times` times `other` to `load`.
#[inline]
pub(crate) fn add_load(load: &mut [f64], other: &[f64], times: f64) {
    load.iter_mut().zip(other).for_each(|(sum, value)| *sum += times * value);
}

impl Demand {
    pub fn of(instance: &Instance) -> Result<Self, Error> {
        let count = instance.network().nodes().len();
        let constraints = match instance.uncertainty() {
            Uncertainty::Scenarios(list) => {
                return Ok(Self::list(count, &list.iter().map(|s| balanced(s)).collect_vec()));
            }
            Uncertainty::Hose => &[][..],
            Uncertainty::Polytope(constraints) => constraints,
        };
        let (mut bounds, constraints) = tightened(instance.bounds(), constraints);
        let peak = supply(bounds.iter().map(|[_, upper]| *upper)).min(supply(bounds.iter().map(|[lower, _]| -lower)));
        bounds.as_flattened_mut().iter_mut().for_each(|side| *side = side.clamp(-peak, peak));
        let mut kind = Kind::Hose;
        if !constraints.is_empty() {
            let polytope = Polytope::new(bounds.clone(), constraints)?;
            let cached = CachedPolytope { polytope, known: HashMap::new(), fault: None };
            kind = Kind::Polytope(Arc::new(Mutex::new(cached)), (0..count as u32).collect());
        }
        Ok(Self::new(count, 2, bounds.into_flattened(), kind))
    }

    pub fn list(node_count: usize, scenarios: &[Vec<f64>]) -> Self {
        let loads = (0..node_count).flat_map(|node| scenarios.iter().map(move |scenario| scenario[node])).collect();
        Self::new(node_count, scenarios.len(), loads, Kind::List)
    }

    fn new(node_count: usize, width: usize, loads: Vec<f64>, kind: Kind) -> Self {
        let mut total = vec![0.0; width];
        loads.chunks(width.max(1)).for_each(|load| add_load(&mut total, load, 1.0));
        Self { node_count, width, loads, total, kind }
    }

    /// The demand after each node has become part of the node `target(node)`, of `count` in all.
    pub fn merged(&self, count: usize, target: impl Fn(usize) -> usize) -> Self {
        let mut totals = vec![Total::default(); count * self.width];
        for node in 0..self.node_count {
            let loads = totals[target(node) * self.width..].iter_mut().zip(self.load(node));
            loads.filter(|(_, load)| **load != 0.0).for_each(|(total, &load)| total.include(&Total::of(load), 1.0));
        }
        self.regrouped(count, &totals, target)
    }

    /// [`merged`](Self::merged) for a caller who has added up the loads already.
    pub fn regrouped(&self, count: usize, totals: &[Total], target: impl Fn(usize) -> usize) -> Self {
        let mut loads = merging::loads(totals, self.width, self.is_list());
        if !self.is_list() {
            loads = tightened(loads.as_chunks().0.to_vec(), &[]).0.into_flattened();
        }
        let kind = match &self.kind {
            Kind::Polytope(shared, holders) => {
                Kind::Polytope(Arc::clone(shared), holders.iter().map(|&node| target(node as usize) as u32).collect())
            }
            other => other.clone(),
        };
        Self::new(count, self.width, loads, kind)
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The length of a load.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind, Kind::List)
    }

    pub fn is_polytope(&self) -> bool {
        matches!(self.kind, Kind::Polytope(..))
    }

    #[inline]
    pub fn load(&self, node: usize) -> &[f64] {
        &self.loads[node * self.width..][..self.width]
    }

    pub fn total(&self) -> &[f64] {
        &self.total
    }

    pub fn load_of(&self, set: &Set) -> Vec<f64> {
        let mut load = vec![0.0; self.width];
        set.ones().for_each(|node| add_load(&mut load, self.load(node), 1.0));
        load
    }

    pub fn is_terminal(&self, node: usize) -> bool {
        self.load(node).iter().any(|&value| value != 0.0)
    }

    /// The scenarios of a list; none otherwise.
    pub fn scenarios(&self) -> Vec<Vec<f64>> {
        let scenario = |index: usize| (0..self.node_count).map(|node| self.load(node)[index]).collect();
        (0..if self.is_list() { self.width } else { 0 }).map(scenario).collect()
    }

    /// Whether all loads are integers, and small enough to be added up without rounding.
    pub fn is_exact(&self) -> bool {
        let mass = |column: usize| (0..self.node_count).map(|node| self.load(node)[column].abs()).sum::<f64>();
        !self.is_polytope()
            && self.loads.iter().all(|load| load.fract() == 0.0)
            && (0..self.width).all(|column| mass(column) < EXACT_INTEGERS)
    }

    /// The bounds of each balance of a Hose set or polytope, the constraints, and the node that holds each balance.
    pub fn description(&self) -> (Vec<[f64; 2]>, Vec<Constraint>, Vec<u32>) {
        match &self.kind {
            Kind::Polytope(shared, holders) => {
                let polytope = &locked(shared).polytope;
                (polytope.bounds.clone(), polytope.constraints.clone(), holders.clone())
            }
            _ => (self.loads.as_chunks().0.to_vec(), Vec::new(), (0..self.node_count as u32).collect()),
        }
    }

    /// A bound on the total supply of a scenario.
    pub fn peak(&self) -> f64 {
        let sum = |at: usize, sign: f64| supply((0..self.node_count).map(|node| sign * self.load(node)[at]));
        match self.kind {
            Kind::List => (0..self.width).map(|index| sum(index, 1.0)).fold(0.0, f64::max),
            _ => sum(1, 1.0).min(sum(0, -1.0)),
        }
    }

    /// The most that crosses the cut of a set with the load `load + times * other`. For a polytope it is only an
    /// upper bound.
    #[inline]
    pub fn crossing_with(&self, load: &[f64], other: &[f64], times: f64) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        if self.is_list() {
            // Two lanes halve the chain of comparisons.
            let ((pairs, last), (others, other_last)) = (load.as_chunks::<2>(), other[..load.len()].as_chunks::<2>());
            let mut most = [last.iter().zip(other_last).fold(0.0, |_, (a, b)| (a + times * b).abs()), 0.0];
            for (a, b) in pairs.iter().zip(others) {
                most = [larger((a[0] + times * b[0]).abs(), most[0]), larger((a[1] + times * b[1]).abs(), most[1])];
            }
            return larger(most[0], most[1]);
        }
        let (lower, upper) = (load[0] + times * other[0], load[1] + times * other[1]);
        larger(upper.min(lower - self.total[0]), (self.total[1] - upper).min(-lower)).max(0.0)
    }

    /// The same for a set with this `load`.
    pub fn crossing_of(&self, load: &[f64]) -> f64 {
        self.crossing_with(load, load, 0.0)
    }

    /// The most that crosses the cut of `set` in any scenario, in either direction.
    pub fn crossing(&self, set: &Set) -> f64 {
        let Kind::Polytope(shared, holders) = &self.kind else { return self.crossing_by_loads(set) };
        let shared = &mut *locked(shared);
        let counts = |at: &usize| set[holders[*at] as usize] && shared.polytope.bounds[*at] != [0.0; 2];
        let mut key = Set::with_capacity(holders.len());
        key.extend((0..holders.len()).filter(counts));
        if let Some(&known) = shared.known.get(&key) {
            return known;
        }
        let crossing = shared.worst(|at| key[at]).0.max(shared.worst(|at| !key[at]).0).max(0.0);
        if shared.known.len() >= MOST_CACHED {
            shared.known.clear();
        }
        shared.known.insert(key, crossing);
        crossing
    }

    fn crossing_by_loads(&self, set: &Set) -> f64 {
        // Short loads, the usual case, are added up without an allocation.
        let mut short = [0.0; 16];
        let Some(load) = short.get_mut(..self.width) else { return self.crossing_of(&self.load_of(set)) };
        if 2 * set.count_ones(..) <= set.len() {
            set.ones().for_each(|node| add_load(load, self.load(node), 1.0));
        } else {
            set.zeroes().for_each(|node| add_load(load, self.load(node), 1.0));
        }
        self.crossing_of(load)
    }

    /// A scenario of a Hose set or polytope in which most crosses the cut of `set`. Ties are broken at random.
    pub fn worst_scenario(&self, set: &Set, random: &mut Random) -> Vec<f64> {
        let mut scenario = vec![0.0; self.node_count];
        if let Kind::Polytope(shared, holders) = &self.kind {
            let shared = &mut *locked(shared);
            let [out, back] = [true, false].map(|side| shared.worst(|at| set[holders[at] as usize] == side));
            let balances = if out.0 >= back.0 { out.1 } else { back.1 };
            holders.iter().zip(balances).for_each(|(&node, balance)| scenario[node as usize] += balance);
            return scenario;
        }
        let load = self.load_of(set);
        let sender = load[1].min(load[0] - self.total[0]) >= (self.total[1] - load[1]).min(-load[0]);
        // Both sides start at their extremes, and the one that overshoots gives way.
        for (node, balance) in scenario.iter_mut().enumerate() {
            *balance = self.load(node)[usize::from(set[node] == sender)];
        }
        let mut surplus: f64 = scenario.iter().sum();
        let mut order = (0..self.node_count).collect_vec();
        order.shuffle(random);
        for node in order {
            let moved = (scenario[node] - surplus).max(self.load(node)[0]).min(self.load(node)[1]);
            surplus += moved - std::mem::replace(&mut scenario[node], moved);
        }
        scenario
    }

    /// The scenario of a Hose set that is worst for every set at the start of `order`.
    pub fn supplied_in_order(&self, order: &[usize]) -> Vec<f64> {
        let (mut scenario, mut lacking) = (vec![0.0; self.node_count], -self.total[0]);
        for &node in order {
            let [lower, upper] = [0, 1].map(|side| self.load(node)[side]);
            scenario[node] = (lower + lacking.max(0.0)).min(upper);
            lacking -= scenario[node] - lower;
        }
        scenario
    }

    /// Fails if any requirement so far came from an LP that failed.
    pub fn check(&self) -> Result<(), Error> {
        match &self.kind {
            Kind::Polytope(shared, _) => locked(shared).fault.clone().map_or(Ok(()), Err),
            _ => Ok(()),
        }
    }
}
