//! The integer program that finds a cut with too little capacity for some scenario of a Hose set or polytope.

use itertools::Itertools;
use robnet_core::engine::{Model, Problem, Row, Search, Settings, Var};
use robnet_core::{Error, Monitor, Status};

use crate::Constraint;
use crate::polytope::add_balances;

/// A design, and the uncertainty set it is tested against.
pub(crate) struct WorstCut<'a> {
    pub node_count: usize,
    pub ends: &'a [[u32; 2]],
    pub capacities: &'a [f64],
    /// The bounds of each balance.
    pub bounds: &'a [[f64; 2]],
    pub constraints: &'a [Constraint],
    /// The node at which each balance enters the graph.
    pub holders: &'a [u32],
    /// A shortfall counts only if it is larger.
    pub tolerance: f64,
}

struct Sides<'a, F> {
    cut: &'a WorstCut<'a>,
    inside: Vec<Var>,
    most_leaving: F,
}

impl<F: FnMut(&[bool]) -> Result<f64, Error>> Problem for Sides<'_, F> {
    type Solution = Vec<bool>;

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<bool>, f64)>, Error> {
        let inside = self.inside.iter().map(|&var| point[var] == 1.0).collect_vec();
        let edges = self.cut.ends.iter().zip(self.cut.capacities);
        let across: f64 = edges.filter(|([a, b], _)| inside[*a as usize] != inside[*b as usize]).map(|e| e.1).sum();
        let slack = across - (self.most_leaving)(&inside)?;
        Ok(Some((inside, slack)))
    }
}

impl WorstCut<'_> {
    /// One side of a cut that is too small, by as much as any or by at least `enough`. `most_leaving` gives the
    /// greatest total balance of a side. `None` proves that there is no such cut, unless `monitor` has stopped.
    pub fn find(
        &self,
        most_leaving: impl FnMut(&[bool]) -> Result<f64, Error>,
        enough: f64,
        monitor: &Monitor,
    ) -> Result<Option<Vec<bool>>, Error> {
        let (model, inside) = self.formulate();
        let mut settings = Settings::default();
        (settings.cutoff, settings.good_enough) = (-self.tolerance, -enough);
        let mut problem = Sides { cut: self, inside, most_leaving };
        let outcome = Search::new(&model, &settings).run(&mut problem, &monitor.for_subproblem())?.outcome;
        if outcome.status == Status::Unknown && !monitor.should_stop() {
            return Err(Error::SolverFailed("the search for a violated cut ran into numerical trouble".to_owned()));
        }
        Ok(outcome.solution)
    }

    fn formulate(&self) -> (Model, Vec<Var>) {
        let mut model = Model::new();
        let inside = (0..self.node_count).map(|_| model.binary(0.0)).collect_vec();
        let mut attached = vec![0.0; self.node_count];
        for (&ends, &capacity) in self.ends.iter().zip(self.capacities).filter(|(_, capacity)| **capacity > 0.0) {
            let [a, b] = ends.map(|end| inside[end as usize]);
            let crosses = model.continuous(capacity, 0.0, 1.0);
            model.add_row(Row::at_least([(crosses, 1.0), (a, -1.0), (b, 1.0)], 0.0));
            model.add_row(Row::at_least([(crosses, 1.0), (a, 1.0), (b, -1.0)], 0.0));
            ends.iter().for_each(|&end| attached[end as usize] += capacity);
        }
        // The relaxation is weak until the hubs have their sides.
        let by_size = (0..self.node_count).sorted_by(|&a, &b| attached[a].total_cmp(&attached[b]));
        by_size.zip(0..).for_each(|(node, rank)| model.set_priority(inside[node], rank));

        let held = || self.holders.iter().map(|&node| inside[node as usize]).zip(self.bounds);
        let leaving = model.continuous(-1.0, 0.0, self.bounds.iter().map(|[_, upper]| upper.max(0.0)).sum());
        let lower_sum: f64 = self.bounds.iter().map(|[lower, _]| lower).sum();
        model.add_row(Row::at_most(held().map(|(x, [_, upper])| (x, -upper)).chain([(leaving, 1.0)]), 0.0));
        model.add_row(Row::at_most(held().map(|(x, [lower, _])| (x, -lower)).chain([(leaving, 1.0)]), -lower_sum));
        if !self.constraints.is_empty() {
            let mut total = vec![(leaving, 1.0)];
            for (balance, (x, &[lower, upper])) in
                add_balances(&mut model, self.bounds, self.constraints).into_iter().zip(held())
            {
                let counted = model.continuous(0.0, lower.min(0.0), upper.max(0.0));
                model.add_row(Row::at_most([(counted, 1.0), (x, -upper)], 0.0));
                model.add_row(Row::at_most([(counted, 1.0), (balance, -1.0), (x, -lower)], -lower));
                total.push((counted, -1.0));
            }
            model.add_row(Row::at_most(total, 0.0));
        }
        (model, inside)
    }
}
