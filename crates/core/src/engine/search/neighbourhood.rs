//! Searches near the incumbent (Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods to improve
//! MIP solutions"). A neighbourhood is a small tree beside the real one, with the same LP, cuts and callbacks.

use super::node::Fate;
use super::run::Run;
use crate::Error;
use crate::engine::Problem;
use crate::engine::domain::Change;
use crate::engine::tree::Tree;
use crate::tolerance::lp::INTEGRALITY;

/// The nodes of one neighbourhood.
const NODES: u64 = 200;
/// A neighbourhood that fixes less than this share of the open variables is no easier than the node.
const LEAST_FIXED: f64 = 0.3;
/// Each neighbourhood in a row that yields nothing lowers their share of the work as much as this many would halve it.
const PATIENCE: f64 = 5.0;

#[derive(Debug, Default, Clone)]
pub(super) struct Neighbourhoods {
    /// The last point that has become the incumbent, and its value.
    pub accepted: Option<(Vec<f64>, f64)>,
    iterations: u64,
    failures: u32,
}

impl<P: Problem> Run<'_, P> {
    /// What to fix around the point of the node that has just been solved, if a neighbourhood is due.
    pub(super) fn neighbourhood(&self) -> Option<Vec<Change>> {
        let Neighbourhoods { accepted, iterations, failures } = &self.neighbourhoods;
        let share = self.settings.neighbourhoods / (1.0 + f64::from(*failures) / PATIENCE);
        if *iterations as f64 >= share * self.relaxation.lp.iterations() as f64 {
            return None;
        }
        let given = self.incumbent.solution().and_then(|solution| self.problem.point_of(solution));
        let given = given.filter(|point| point.len() == self.model.var_count());
        let accepted = accepted.as_ref().filter(|(_, value)| *value <= self.incumbent.objective());
        let (best, values) = (given.as_ref().or(accepted.map(|(point, _)| point)), self.relaxation.lp.values());
        let (mut changes, mut open) = (Vec::new(), 0);
        for &var in &self.integers {
            let [lower, upper] = self.domain.global_bounds(var);
            let whole = best.map_or(values[var], |point| point[var]).round();
            open += usize::from(lower < upper);
            if lower < upper && (values[var] - whole).abs() <= INTEGRALITY {
                changes.extend([Change::at_least(var, whole), Change::at_most(var, whole)]);
            }
        }
        (changes.len() as f64 / 2.0 > LEAST_FIXED * open as f64).then_some(changes)
    }

    /// Searches the points within `changes` depth-first, for solutions alone.
    pub(super) fn explore(&mut self, changes: Vec<Change>) -> Result<(), Error> {
        let (nodes, iterations, before) =
            (self.counters.nodes, self.relaxation.lp.iterations(), self.incumbent.cutoff());
        let mut tree = Tree::new(self.tree.bound(), changes, self.settings.node_memory);
        let (node_limit, mut continues) = (std::mem::replace(&mut self.node_limit, u64::MAX), false);
        while self.counters.nodes < nodes + NODES
            && let Some(mut node) = tree.take_deepest(f64::INFINITY)
        {
            match self.visit(&node, std::mem::take(&mut continues))? {
                Fate::Split(children) => {
                    node.bound = self.domain.bound;
                    tree.split(node, &self.domain.deductions, children, || self.relaxation.save());
                    continues = true;
                }
                Fate::Closed | Fate::Abandoned => {}
                Fate::Interrupted | Fate::Unbounded => break,
            }
        }
        self.node_limit = node_limit;
        let spent = std::mem::replace(&mut self.counters.nodes, nodes) - nodes;
        self.counters.neighbourhood_nodes += spent;
        let state = &mut self.neighbourhoods;
        state.iterations += self.relaxation.lp.iterations() - iterations + spent;
        state.failures = if self.incumbent.cutoff() < before { 0 } else { state.failures + 1 };
        Ok(())
    }
}
