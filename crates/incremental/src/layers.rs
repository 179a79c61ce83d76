//! The paths with a limited number of new edges, as a flow through one copy of the graph for each.
//!
//! An edge of the first stage stays in its layer, and any edge climbs to the next. For an integral first stage the
//! flows are exactly the means of the replies (Nasrabadi and Orlin, theorem 3).

use itertools::Itertools;
use robnet_core::engine::{Row, Var};
use robnet_nominal::two_stage::{Distance, Problem, Second, Stages};
use robnet_nominal::{FeasibleSet, Paths};

/// The most edges and nodes in all layers together.
pub(crate) const MOST_COPIES: usize = 2_000_000;

pub(crate) struct Layers<'a> {
    paths: &'a Paths,
    count: usize,
}

impl<'a> Layers<'a> {
    /// None unless the problem limits the new edges of a path.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let FeasibleSet::Paths(paths) = &problem.set else { return None };
        let count = (problem.recovery.allowance(0.0) as usize).min(paths.node_count() - 1) + 1;
        (problem.distance == Distance::Inclusion).then_some(Self { paths, count })
    }

    pub fn copies(&self) -> usize {
        self.count.saturating_mul(self.paths.ends().len() + self.paths.node_count())
    }

    pub fn add_to(&self, stages: &mut Stages) -> Second {
        let (paths, first) = (self.paths, stages.first().to_vec());
        let fixed = stages.fixed().map(|plan| plan.values(paths.ends().len()));
        let model = &mut stages.model;
        let mut balances = vec![Vec::new(); self.count * paths.node_count()];
        let mut second = Second::new(Vec::new(), Vec::new());
        for (edge, ends) in paths.ends().iter().enumerate() {
            let [a, b] = ends.map(|end| end as usize);
            let arcs = [(a, b), (b, a)].into_iter().take(if paths.is_directed() { 1 } else { 2 });
            let arcs = arcs.filter(|&(tail, head)| tail != head && head != paths.source() && tail != paths.target());
            let [level, climbing] = [0, 1].map(|climb| {
                let is_needed = fixed.as_ref().is_none_or(|values| (values[edge] > 0.0) == (climb == 0));
                let copy = |((tail, head), layer): ((usize, usize), usize)| {
                    let flow = model.continuous(0.0, 0.0, 1.0);
                    balances[tail * self.count + layer].push((flow, 1.0));
                    balances[head * self.count + layer + climb].push((flow, -1.0));
                    (flow, -1.0)
                };
                arcs.clone().filter(|_| is_needed).cartesian_product(0..self.count - climb).map(copy).collect_vec()
            });
            let mut total = |flows: &[(Var, f64)]| {
                let sum = model.continuous(0.0, 0.0, 1.0);
                model.add_row(Row::equal(flows.iter().copied().chain([(sum, 1.0)]), 0.0));
                sum
            };
            second.recovered.push(total(&[&level[..], &climbing].concat()));
            if let Some(&chosen) = first.get(edge) {
                let kept = total(&level);
                model.add_row(Row::at_most([(kept, 1.0), (chosen, -1.0)], 0.0));
                second.kept.push(kept);
            }
        }
        // The unit starts in the lowest layer, and may end in any.
        for (copy, terms) in balances.into_iter().enumerate().filter(|(copy, _)| copy / self.count != paths.target()) {
            model.add_row(Row::equal(terms, f64::from(copy == paths.source() * self.count)));
        }
        second
    }
}
