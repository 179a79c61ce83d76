//! The feasible sets, their membership tests and their solvers.

mod assignment;
mod knapsack;
mod path;
mod program;
mod restriction;

use robnet_core::lattice::Lattice;
use robnet_core::tolerance::PRUNING;
use robnet_core::{Error, Monitor, Outcome};

pub use assignment::Assignments;
pub(crate) use knapsack::CountRow;
pub use knapsack::Knapsack;
pub use path::Paths;
pub use program::{Constraint, Program, Relation};
use restriction::Decided;

use crate::matroid::Bases;
use crate::sum;

/// The solutions of a nominal problem, without costs. Elements are numbered from 0.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum FeasibleSet {
    /// Any subset of this many elements.
    Unconstrained(usize),
    /// Selections, spanning trees and the bases of other matroids.
    Bases(Bases),
    /// The subsets that keep a capacity or meet a demand.
    Knapsack(Knapsack),
    /// Simple paths between two nodes.
    Paths(Paths),
    /// Perfect matchings of a bipartite graph.
    Assignments(Assignments),
    /// The 0/1 vectors that satisfy some rows.
    Binary(Program),
    /// The real vectors, from 0 to their capacities, that satisfy some rows.
    Continuous(Program),
}

impl FeasibleSet {
    /// The number of elements.
    pub fn element_count(&self) -> usize {
        match self {
            Self::Unconstrained(count) => *count,
            Self::Bases(bases) => bases.element_count(),
            Self::Knapsack(knapsack) => knapsack.weights().len(),
            Self::Paths(paths) => paths.ends().len(),
            Self::Assignments(assignments) => assignments.cells().len(),
            Self::Binary(program) | Self::Continuous(program) => program.capacities().len(),
        }
    }

    /// The number of elements in a solution, if it is evident that all have the same.
    pub fn cardinality(&self) -> Option<usize> {
        match self {
            Self::Bases(bases) => Some(bases.size()),
            Self::Assignments(assignments) => Some(assignments.size()),
            Self::Binary(program) => program.cardinality(),
            _ => None,
        }
    }

    /// Whether solutions are real vectors and not subsets.
    pub fn is_continuous(&self) -> bool {
        matches!(self, Self::Continuous(_))
    }

    /// Checks that `chosen`, in any order, is a solution, and returns it in the order of results:
    /// as travelled for a path, otherwise ascending.
    ///
    /// Fails with [`Error::InfeasibleSolution`].
    pub fn check(&self, chosen: &[usize]) -> Result<Vec<usize>, Error> {
        let mut sorted = chosen.to_vec();
        sorted.sort_unstable();
        if let Some(beyond) = sorted.last().filter(|&&last| last >= self.element_count()) {
            return Err(Error::InfeasibleSolution(format!("there is no element {beyond}")));
        }
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::InfeasibleSolution(format!("element {} is listed twice", pair[0])));
        }
        match self {
            Self::Unconstrained(_) => Ok(()),
            Self::Bases(bases) => bases.check(&sorted),
            Self::Knapsack(knapsack) => knapsack.check(&sorted),
            Self::Paths(paths) => paths.in_travel_order(&sorted).map(|path| sorted = path),
            Self::Assignments(assignments) => assignments.check(&sorted),
            Self::Binary(program) | Self::Continuous(program) => program.check_subset(&sorted),
        }
        .map_err(Error::InfeasibleSolution)?;
        Ok(sorted)
    }

    /// A cheapest solution of a 0/1 set, in the order of [`check`](Self::check).
    ///
    /// Costs may have any sign, except on paths; an element that costs infinity counts as absent.
    /// Only knapsacks and 0/1 programs can be stopped by `monitor`. The latter need the feature `lp`.
    pub fn minimise(&self, costs: &[f64], monitor: &Monitor) -> Result<Outcome<Vec<usize>>, Error> {
        if costs.len() != self.element_count() {
            let message = format!("there are {} for {} elements", costs.len(), self.element_count());
            return Err(Error::invalid("costs", message));
        }
        let least = if matches!(self, Self::Paths(_)) { 0.0 } else { f64::MIN };
        if let Some(element) = costs.iter().position(|cost| cost.is_nan() || *cost < least) {
            return Err(Error::invalid(
                format_args!("costs[{element}]"),
                format_args!("{} is too low", costs[element]),
            ));
        }
        let chosen = match self {
            Self::Unconstrained(count) => Some((0..*count).filter(|&element| costs[element] < 0.0).collect()),
            Self::Bases(bases) => bases.cheapest(costs),
            Self::Paths(paths) => paths.shortest(costs),
            Self::Assignments(assignments) => assignments.cheapest(costs),
            Self::Knapsack(knapsack) => return Ok(knapsack.cheapest(costs, None, monitor)),
            #[cfg(feature = "lp")]
            Self::Binary(_) => return crate::lp::minimise(self, costs, monitor),
            #[cfg(not(feature = "lp"))]
            Self::Binary(_) => return crate::needs_lp(),
            Self::Continuous(_) => return Err(Error::invalid("nominal", "a continuous problem has no 0/1 solver")),
        };
        Ok(chosen.map_or_else(Outcome::infeasible, |chosen| {
            let cost = total(costs, &chosen);
            Outcome::optimal(chosen, cost)
        }))
    }
}

/// The sum of `values` over `chosen`.
pub(crate) fn total(values: &[f64], chosen: &[usize]) -> f64 {
    sum(chosen.iter().map(|&element| values[element]))
}

/// For each of `count` elements, whether it is in `chosen`.
pub fn indicator(count: usize, chosen: &[usize]) -> Vec<bool> {
    let mut member = vec![false; count];
    chosen.iter().for_each(|&element| member[element] = true);
    member
}

/// The positions at which `member` is true.
pub fn members(member: &[bool]) -> Vec<usize> {
    (0..member.len()).filter(|&element| member[element]).collect()
}

/// Decides when a bound leaves no room for a better solution.
#[derive(Debug, Clone, Copy)]
struct Pruning(Lattice);

impl Pruning {
    fn new(costs: &[f64]) -> Self {
        Self(Lattice::new(0.0, costs.iter().copied()))
    }

    /// Only a bound below this can lead to a solution that beats `best` by more than rounding noise.
    fn threshold(self, best: f64) -> f64 {
        // A reply goes into an objective that has its own margin, so this one is tighter than a search's.
        let noise = if best.is_finite() { PRUNING / 10.0 * best.abs() } else { 0.0 };
        self.0.threshold(best).min(best - noise)
    }
}
