//! The integer program that finds a cut with too little capacity for some scenario of a Hose set or polytope.

use itertools::Itertools;
use robnet_core::engine::{Model, Problem, Row, Search, Settings, Var};
use robnet_core::{Error, Monitor, Status};

use crate::demand::Set;
use crate::polytope::add_balances;
use crate::separation::Point;

/// A design, and the variables that say which side each node is on.
pub(crate) struct WorstCut<'a> {
    point: &'a Point<'a>,
    inside: Vec<Var>,
}

impl Problem for WorstCut<'_> {
    type Solution = Set;

    fn solution(&mut self, values: &[f64]) -> Result<Option<(Set, f64)>, Error> {
        let block = self.point.block;
        let set = block.set_of(self.inside.iter().positions(|&var| values[var] == 1.0));
        let slack = self.point.across(&set) - block.demand.crossing(&set);
        Ok(Some((set, slack)))
    }
}

impl<'a> WorstCut<'a> {
    /// One side of a cut that is too small by more than `tolerance`: by as much as any, or by at least `enough`.
    /// `None` proves that there is no such cut, unless `monitor` has stopped.
    pub fn find(point: &'a Point<'a>, tolerance: f64, enough: f64, monitor: &Monitor) -> Result<Option<Set>, Error> {
        let (model, mut problem) = Self::formulate(point);
        let mut settings = Settings::default();
        (settings.cutoff, settings.good_enough) = (-tolerance, -enough);
        let outcome = Search::new(&model, &settings).run(&mut problem, &monitor.for_subproblem())?.outcome;
        if outcome.status == Status::Unknown && !monitor.should_stop() {
            return Err(Error::SolverFailed("the search for a violated cut ran into numerical trouble".to_owned()));
        }
        Ok(outcome.solution)
    }

    fn formulate(point: &'a Point<'a>) -> (Model, Self) {
        let (node_count, (bounds, constraints, holders)) = (point.block.node_count(), point.block.demand.description());
        let mut model = Model::new();
        let inside = (0..node_count).map(|_| model.binary(0.0)).collect_vec();
        let mut attached = vec![0.0; node_count];
        for (&ends, &capacity) in point.block.ends.iter().zip(&point.values).filter(|(_, capacity)| **capacity > 0.0) {
            let [a, b] = ends.map(|end| inside[end as usize]);
            let crosses = model.continuous(capacity, 0.0, 1.0);
            model.add_row(Row::at_least([(crosses, 1.0), (a, -1.0), (b, 1.0)], 0.0));
            model.add_row(Row::at_least([(crosses, 1.0), (a, 1.0), (b, -1.0)], 0.0));
            ends.iter().for_each(|&end| attached[end as usize] += capacity);
        }
        // The relaxation is weak until the hubs have their sides.
        let by_size = (0..node_count).sorted_by(|&a, &b| attached[a].total_cmp(&attached[b]));
        by_size.zip(0..).for_each(|(node, rank)| model.set_priority(inside[node], rank));

        let held = || holders.iter().map(|&node| inside[node as usize]).zip(&bounds);
        let leaving = model.continuous(-1.0, 0.0, bounds.iter().map(|[_, upper]| upper.max(0.0)).sum());
        let lower_sum: f64 = bounds.iter().map(|[lower, _]| lower).sum();
        model.add_row(Row::at_most(held().map(|(x, [_, upper])| (x, -upper)).chain([(leaving, 1.0)]), 0.0));
        model.add_row(Row::at_most(held().map(|(x, [lower, _])| (x, -lower)).chain([(leaving, 1.0)]), -lower_sum));
        if !constraints.is_empty() {
            let mut total = vec![(leaving, 1.0)];
            for (balance, (x, &[lower, upper])) in
                add_balances(&mut model, &bounds, &constraints).into_iter().zip(held())
            {
                let counted = model.continuous(0.0, lower.min(0.0), upper.max(0.0));
                model.add_row(Row::at_most([(counted, 1.0), (x, -upper)], 0.0));
                model.add_row(Row::at_most([(counted, 1.0), (balance, -1.0), (x, -lower)], -lower));
                total.push((counted, -1.0));
            }
            model.add_row(Row::at_most(total, 0.0));
        }
        (model, Self { point, inside })
    }
}
