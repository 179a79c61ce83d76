//! The coordination problem: two solutions with costs of their own, and a surcharge on what they share.

mod acyclic;
mod formulation;
mod matroid;
mod prices;
mod selection;
mod series_parallel;

use itertools::Itertools;
use robnet_core::{Error, Monitor};
use robnet_nominal::matroid::Bases;
use robnet_nominal::{Family, FeasibleSet, Nominal, Paths, indicator};

use self::acyclic::Acyclic;
pub(crate) use self::prices::{Prices, alternate};
use self::series_parallel::Decomposition;
use crate::{Coordination, Pair, total};

/// The costs of a coordination problem, by element.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// What the first solution pays.
    pub first: Vec<f64>,
    /// What the second solution pays.
    pub second: Vec<f64>,
    /// What is paid on top if both have the element; never negative.
    pub shared: Vec<f64>,
}

impl Costs {
    pub(crate) fn of(&self, [first, second]: &Pair) -> f64 {
        let in_first = indicator(self.first.len(), first);
        let surcharge: f64 =
            second.iter().filter(|&&element| in_first[element]).map(|&element| self.shared[element]).sum();
        total(&self.first, first) + total(&self.second, second) + surcharge
    }

    /// The size of the terms in the cost of `pair`.
    pub(crate) fn magnitude(&self, pair: &Pair) -> f64 {
        pair.iter().flatten().map(|&at| self.first[at].abs() + self.second[at].abs() + self.shared[at]).sum()
    }

    fn own(&self) -> [&[f64]; 2] {
        [&self.first, &self.second]
    }
}

/// What a solver has found.
pub(crate) struct Coordinated {
    pub pair: Option<Pair>,
    /// No pair costs less.
    pub bound: f64,
}

impl Coordinated {
    fn optimal(pair: Pair, costs: &Costs) -> Self {
        Self { bound: costs.of(&pair), pair: Some(pair) }
    }

    fn bounded(bound: f64) -> Self {
        Self { pair: None, bound }
    }
}

/// An exact solver for one feasible set, which must have a solution.
pub(crate) enum Coordinator<'a> {
    Separable,
    Flow(usize),
    Matroid(&'a Bases),
    Lp(&'a FeasibleSet),
    SeriesParallel(&'a Paths, Decomposition),
    Acyclic(&'a FeasibleSet, Acyclic<'a>),
    Mip(&'a FeasibleSet),
}

impl<'a> Coordinator<'a> {
    /// The `wanted` solver, or else the best that applies.
    pub fn new(nominal: &'a Nominal, wanted: Option<Coordination>) -> Result<Self, Error> {
        use Coordination as Kind;
        let set = nominal.set();
        let build = |kind| match (kind, set) {
            (Kind::Separable, FeasibleSet::Unconstrained(_)) => Some(Self::Separable),
            (Kind::Flow, FeasibleSet::Bases(bases))
                if nominal.family() == Family::Selection && !nominal.roster().is_fixed() =>
            {
                Some(Self::Flow(bases.size()))
            }
            (Kind::Matroid, FeasibleSet::Bases(bases)) => Some(Self::Matroid(bases)),
            (Kind::Lp, FeasibleSet::Bases(_)) => Some(Self::Lp(set)),
            (Kind::SeriesParallel, FeasibleSet::Paths(paths)) => {
                Decomposition::of(paths).map(|parts| Self::SeriesParallel(paths, parts))
            }
            (Kind::Acyclic, FeasibleSet::Paths(paths)) => Acyclic::of(paths).map(|graph| Self::Acyclic(set, graph)),
            (Kind::Mip, _) => Some(Self::Mip(set)),
            _ => None,
        };
        let kinds =
            [Kind::Separable, Kind::Flow, Kind::Matroid, Kind::Lp, Kind::SeriesParallel, Kind::Acyclic, Kind::Mip];
        let Some(wanted) = wanted else { return Ok(kinds.into_iter().find_map(build).unwrap_or(Self::Mip(set))) };
        build(wanted).ok_or_else(|| {
            let fitting = kinds.into_iter().filter(|&kind| build(kind).is_some()).join(", ");
            Error::invalid(
                "coordination",
                format_args!("`{wanted}` does not apply to this instance, which takes {fitting}"),
            )
        })
    }

    /// Whether a solve costs as much as many nominal ones.
    pub fn is_slow(&self) -> bool {
        matches!(self, Self::Lp(_) | Self::Mip(_))
    }

    /// Finds a cheapest pair, or shows that none is below `cutoff`, unless `monitor` stops it.
    pub fn solve(&self, costs: &Costs, cutoff: f64, prices: &Prices, monitor: &Monitor) -> Result<Coordinated, Error> {
        if monitor.should_stop() {
            return Ok(Coordinated::bounded(f64::NEG_INFINITY));
        }
        Ok(match self {
            Self::Separable => Coordinated::optimal(selection::any_subsets(costs), costs),
            Self::Flow(count) => Coordinated::optimal(selection::selections(costs, *count), costs),
            Self::Matroid(bases) => matroid::solve(bases, costs, cutoff, monitor),
            Self::Lp(set) => formulation::solve_lp(set, costs, cutoff, monitor)?,
            Self::SeriesParallel(paths, parts) => Coordinated::optimal(parts.solve(paths, costs), costs),
            Self::Acyclic(set, graph) => match graph.solve(costs, cutoff, monitor) {
                Some(found) => found,
                None => Self::Mip(set).solve(costs, cutoff, prices, monitor)?,
            },
            Self::Mip(FeasibleSet::Paths(paths)) => formulation::solve_paths(paths, costs, cutoff, prices, monitor)?,
            Self::Mip(set) => formulation::solve_mip(set, costs, cutoff, monitor)?,
        })
    }
}
