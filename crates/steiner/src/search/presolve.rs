//! Alternates the reduction tests with dual ascent from changing roots, while the graph shrinks.

use rand::seq::IteratorRandom;

use super::Search;
use crate::digraph::Digraph;
use crate::reduction::{Reduction, rule_out_by_bottlenecks};
use crate::{Effort, REQUIRED, Tree};

/// A step that leaves more than this share of the graph has stalled.
const STALL: f64 = 0.95;

pub struct Presolved {
    pub bound: f64,
    /// A required node or, if there is none, the most promising root.
    pub root: u32,
}

impl Search<'_> {
    /// Shrinks an undirected problem. None if no tree of interest is left in it.
    pub(super) fn presolve(&mut self, reduction: &mut Reduction) -> Option<Presolved> {
        let mut bound = 0.0f64;
        let mut stalls = 0;
        let mut size_at_tests = usize::MAX;
        let mut size_at_subsolve = usize::MAX;
        let patience = if self.is_nested { 1 } else { 2 };
        self.simplify(reduction)?;
        loop {
            if self.settings.reductions && (reduction.size() as f64) < 0.7 * size_at_tests as f64 {
                self.rule_out_by_alternatives(reduction)?;
                size_at_tests = reduction.size();
            }
            let size = reduction.size();
            let graph = Digraph::new(&reduction.problem, self.pick_root(reduction), reduction.offset);
            let lattice = graph.lattice();
            self.ascend(&graph, self.cutoff(lattice));
            let (root, ascended) = self.solver.root_and_bound(&graph)?;
            bound = bound.max(ascended);
            if bound < self.cutoff(lattice) {
                self.try_duals(reduction, &graph, root);
            }
            if bound >= self.cutoff(lattice) {
                return None;
            }
            self.report(lattice.round_up(bound));
            if stalls >= patience || !self.settings.reductions || self.is_stopped() {
                return Some(Presolved { bound, root });
            }

            if stalls > 0 && (size as f64) < 0.5 * size_at_subsolve as f64 && !self.is_nested {
                size_at_subsolve = size;
                let duals = self.solver.duals.clone();
                let saturated = (0..graph.arc_count()).filter(|&arc| duals.cost[arc] == 0.0).map(|arc| graph.edge[arc]);
                self.solve_within(reduction, saturated, root, Effort::Heuristic);
                self.solver.duals = duals;
                if bound >= self.cutoff(lattice) {
                    return None;
                }
            }
            let cutoff = self.cutoff(lattice);
            let test = &mut self.solver.test;
            test.run(&graph, &self.solver.duals, cutoff);
            test.required.iter().for_each(|&node| reduction.problem.prizes[node as usize] = REQUIRED);
            let has_first_root = graph.root.is_none() && !test.required.is_empty();
            reduction.retain_edges(&test.edges_to_keep(&graph, reduction.problem.ends.len()));
            self.simplify(reduction)?;
            stalls = if has_first_root || (reduction.size() as f64) < STALL * size as f64 { 0 } else { stalls + 1 };
        }
    }

    fn pick_root(&mut self, reduction: &Reduction) -> Option<u32> {
        reduction.problem.required().choose(&mut self.random)
    }

    /// Runs the degree tests. None if nothing is left.
    fn simplify(&mut self, reduction: &mut Reduction) -> Option<()> {
        if self.settings.reductions
            && let Some(inside) = reduction.simplify()
        {
            self.offer_original(&inside, None);
        }
        (reduction.problem.node_count() > 0 && reduction.offset < self.upper()).then_some(())
    }

    fn rule_out_by_alternatives(&mut self, reduction: &mut Reduction) -> Option<()> {
        for is_global in [true, false] {
            let problem = &reduction.problem;
            let mut keep = vec![true; problem.ends.len()];
            if is_global {
                rule_out_by_bottlenecks(problem, &problem.costs, &mut keep, self.monitor);
            } else {
                self.solver.walks.rule_out(problem, &problem.costs, &mut keep, self.monitor);
            }
            if keep.contains(&false) {
                reduction.retain_edges(&keep);
                self.simplify(reduction)?;
            }
        }
        Some(())
    }

    /// Offers the tree that the reduced costs suggest, then the same with what else pays.
    pub(super) fn try_duals(&mut self, reduction: &Reduction, graph: &Digraph, root: u32) -> Option<Tree> {
        let problem = &reduction.problem;
        let mut tree = self.solver.follow_duals(problem, graph, root)?;
        let inside = self.solver.grower.grow(graph, &tree.nodes, |arc| graph.net_cost(arc));
        if inside.iter().filter(|&&inside| inside).count() > tree.nodes.len()
            && let Some(extended) = self.solver.spanner.span(problem, inside, problem.directed.then_some(root))
            && extended.value < tree.value
        {
            tree = extended;
        }
        self.offer(reduction, &tree);
        Some(tree)
    }
}
