//! Alternates the reduction tests with dual ascent from changing roots, while the graph shrinks.

use std::ops::Range;

use rand::seq::IteratorRandom;

use super::{ASCENT_STEPS, LARGE, Search};
use crate::digraph::Digraph;
use crate::reduction::{Prices, Reduction, Survey, extend, forced_edges, rule_out_by_bottlenecks};
use crate::{Effort, REQUIRED, Solver};

/// A step that leaves more than this share of the graph has stalled.
const STALL: f64 = 0.95;
/// The steps of the search that one test of the extended reductions is worth.
const STEPS_PER_SPROUT: usize = 150;
/// They use a further thread for each this many edges.
const EDGES_PER_THREAD: usize = 500;

/// With fewer edges the sweeps are done sooner, and with more a limit may strike before there is a good bound.
const EXTENDED_AT_ONCE: Range<usize> = 600..120_000;

/// With prizes, the sweeps are done sooner up to this many; without, the subset programme is up to this many terminals.
const MANY_EDGES: usize = 8000;
const FEW_TERMINALS: usize = 40;
const NODES_PER_RARE_CUSTOMER: usize = 30;

pub struct Presolved {
    pub bound: f64,
    /// A required node or, if there is none, the most promising root.
    pub root: u32,
}

impl Search<'_> {
    /// Shrinks an undirected problem, by the dear tests too if it `extends`. None if no tree of interest is left in it.
    pub(super) fn presolve(&mut self, reduction: &mut Reduction, extends: bool) -> Option<Presolved> {
        let mut bound = 0.0f64;
        let (mut stalls, mut has_stalled) = (0, extends);
        let mut size_at_tests = usize::MAX;
        let mut is_first_round = true;
        self.simplify(reduction)?;
        if !extends && reduction.problem.is_sprawling() {
            reduction.arrange_by_place();
        }
        loop {
            if self.pays_to_test_alternatives() && (reduction.size() as f64) < 0.7 * size_at_tests as f64 {
                self.rule_out_by_alternatives(reduction)?;
                size_at_tests = reduction.size();
            }
            let size = reduction.size();
            // On a large graph, the first local search gains much and the next ones only delay the bound.
            let is_large = reduction.problem.ends.len() >= LARGE;
            // On a sprawling one, no tree is near enough to the bound of an ascent to help the tests.
            let is_sprawling = reduction.problem.is_sprawling() && self.settings.effort != Effort::Heuristic;
            let polishes = !is_sprawling && if is_large { std::mem::take(&mut is_first_round) } else { has_stalled };
            let patience = match is_sprawling {
                true if !extends => 0,
                _ if is_sprawling || is_large || self.is_nested => 1,
                _ => 2,
            };
            if extends {
                self.contract_links(reduction)?;
            }
            if self.settings.reductions && has_stalled && self.settings.effort != Effort::Heuristic {
                self.fold_blocks(reduction)?;
            }
            let graph = Digraph::new(&reduction.problem, self.pick_root(reduction), reduction.offset);
            let lattice = graph.lattice();
            self.ascend(&graph, self.cutoff(lattice));
            let (root, ascended) = self.solver.root_and_bound(&graph)?;
            bound = bound.max(ascended);
            if bound < self.cutoff(lattice)
                && let Some(tree) = self.try_duals(reduction, &graph, root)
                && polishes
                && bound < self.cutoff(lattice)
            {
                self.polish_and_recombine(reduction, &graph, tree);
                self.give_heuristics_a_turn(reduction, &graph);
            }
            if bound >= self.cutoff(lattice) {
                return None;
            }
            self.report(lattice.round_up(bound));
            if stalls >= patience || !self.settings.reductions || self.is_stopped() {
                if self.is_logged() {
                    let (nodes, edges) = (reduction.problem.node_count(), reduction.problem.ends.len());
                    log::info!(
                        "{} leave {nodes} nodes and {edges} edges",
                        if extends { "extended reductions" } else { "reductions" }
                    );
                }
                return Some(Presolved { bound, root });
            }

            self.reduce_by_duals(reduction, &graph, extends)?;
            if extends {
                self.give_race_a_turn();
            }
            let has_first_root = graph.root.is_none() && reduction.problem.any_root().is_some();
            stalls = if has_first_root || (reduction.size() as f64) < STALL * size as f64 { 0 } else { stalls + 1 };
            has_stalled |= stalls > 0;
        }
    }

    /// On a small graph with few customers these tests cost as much as an ascent, which a hurried caller can spare only once.
    fn pays_to_test_alternatives(&self) -> bool {
        let (problem, edges) = (self.original, self.original.ends.len());
        let customers = || problem.prizes.iter().filter(|&&prize| prize > 0.0).count();
        let is_hurried = edges <= MANY_EDGES && self.most_work < 2 * edges * ASCENT_STEPS;
        self.settings.reductions && !(is_hurried && NODES_PER_RARE_CUSTOMER * customers() < problem.node_count())
    }

    /// Whether to try the extended reductions before any Lagrangian sweep. A caller's cutoff that nothing has beaten is
    /// proved sooner without them.
    pub(super) fn pays_to_extend_at_once(&self, reduction: &Reduction) -> bool {
        let problem = &reduction.problem;
        let is_after_proof = !self.is_nested && self.settings.effort != Effort::Heuristic && !self.is_stopped();
        let has_prizes = problem.prizes.iter().any(|&prize| prize > 0.0 && prize != REQUIRED);
        let is_hard =
            if has_prizes { problem.ends.len() > MANY_EDGES } else { problem.required().count() > FEW_TERMINALS };
        self.settings.reductions
            && is_hard
            && is_after_proof
            && self.upper() < self.settings.cutoff
            && problem.is_sparse()
            && EXTENDED_AT_ONCE.contains(&problem.ends.len())
            && problem.any_root().is_some()
    }

    pub(super) fn fold_blocks(&mut self, reduction: &mut Reduction) -> Option<()> {
        let mut has_folded = true;
        while std::mem::take(&mut has_folded) {
            self.audited("the solving of blocks", reduction, |search, reduction| {
                has_folded = search.solve_outer_blocks(reduction);
                Some(())
            })?;
            if has_folded {
                self.simplify(reduction)?;
            }
        }
        Some(())
    }

    fn pick_root(&mut self, reduction: &Reduction) -> Option<u32> {
        reduction.problem.required().choose(&mut self.random)
    }

    /// Runs the degree tests. None if nothing is left.
    fn simplify(&mut self, reduction: &mut Reduction) -> Option<()> {
        self.audited("a degree test", reduction, |search, reduction| {
            if search.settings.reductions
                && let Some(inside) = reduction.simplify()
            {
                search.offer_original(&inside, None);
            }
            (reduction.problem.node_count() > 0 && reduction.offset < search.upper()).then_some(())
        })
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
                let name = if is_global { "the bottleneck test" } else { "the walk test" };
                self.audited(name, reduction, |_, reduction| {
                    reduction.retain_edges(&keep);
                    Some(())
                })?;
                self.simplify(reduction)?;
            }
        }
        Some(())
    }

    /// Contracts the edges that every optimal tree uses.
    pub(super) fn contract_links(&mut self, reduction: &mut Reduction) -> Option<()> {
        let survey = Survey::new(&reduction.problem, &mut self.random);
        self.audited("the test of short links", reduction, |_, reduction| {
            forced_edges(&survey).into_iter().for_each(|edge| reduction.require_edge(edge));
            Some(())
        })?;
        self.simplify(reduction)
    }

    /// Shrinks the problem by the current duals, which belong to its `graph`. None if nothing is left.
    pub(super) fn reduce_by_duals(&mut self, reduction: &mut Reduction, graph: &Digraph, extends: bool) -> Option<()> {
        let name = if extends { "an extended reduction" } else { "the reduced costs of a dual ascent" };
        self.audited(name, reduction, |search, reduction| {
            search.apply_duals(reduction, graph, extends);
            Some(())
        })?;
        self.simplify(reduction)
    }

    fn apply_duals(&mut self, reduction: &mut Reduction, graph: &Digraph, extends: bool) {
        let cutoff = self.cutoff(graph.lattice());
        let Solver { test, duals, .. } = &mut *self.solver;
        test.run(graph, duals, cutoff);
        test.required.iter().for_each(|&node| reduction.require_node(node));
        if extends && graph.root.is_some() && cutoff.is_finite() {
            let survey = Survey::new(&reduction.problem, &mut self.random);
            let threads = self.threads.min(1 + reduction.problem.ends.len() / EDGES_PER_THREAD);
            let found =
                extend(&survey, Prices { graph, duals, test, gap: cutoff - duals.bound }, threads, self.monitor);
            self.work += STEPS_PER_SPROUT * found.tests;
            reduction.bypass(&found.bypasses, found.keep);
        } else {
            reduction.retain_edges(&test.edges_to_keep(graph, reduction.problem.ends.len()));
        }
    }
}
