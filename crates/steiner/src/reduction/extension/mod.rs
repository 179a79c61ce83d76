//! Extended reductions, after Polzin and Vahdati Daneshmand, "Extending reduction techniques for
//! the Steiner tree problem", and Rehfeldt and Koch, "Implications, conflicts, and reductions for
//! Steiner trees".
//!
//! An optimal tree does not end at a node that is not worth its edge. So if every way of going on
//! from an edge is too dear by the reduced costs, or has a shortcut, the edge is in no optimal tree.
//! All tests are strict, so they hold at once and may use edges that others rule out.

mod distances;
mod sprout;

use std::ops::Range;

use itertools::Itertools;
use robnet_core::graph::{Adjacency, Step};
use robnet_core::tolerance::STRICT_GAIN;
use robnet_core::{Monitor, parallel};

use self::distances::Distances;
use self::sprout::{Bud, MOST_MEMBERS, Sprout};
use super::Survey;
use crate::ascent::Duals;
use crate::digraph::Digraph;
use crate::reduced_cost::ReducedCostTest;
use crate::{Problem, REQUIRED};

/// A node with more edges than this is not looked beyond.
const MOST_EDGES: usize = 24;
/// Nor is one where more than this many edges pass the tests singly.
const MOST_BUDS: usize = 5;
/// One node in this many is in the sample.
const SAMPLE: u32 = 13;
/// The least that the sample must delete for each edge that it tests; a node counts as two edges.
const LEAST_YIELD: f64 = 0.04;
/// The sprouts that may be tested to refute an edge, a pair of edges, and all larger sets at a node.
const EDGE_TESTS: usize = 30;
const PAIR_TESTS: usize = 15;
const STAR_TESTS: usize = 100;

/// A node at which no optimal tree branches or ends, and the pairs of its edges by which one may pass.
pub struct Bypass {
    pub node: u32,
    pub pairs: Vec<[u32; 2]>,
}

/// A dual solution for a rooted digraph of the problem, with the test that has just run on it.
#[derive(Clone, Copy)]
pub struct Prices<'a> {
    pub graph: &'a Digraph,
    pub duals: &'a Duals,
    pub test: &'a ReducedCostTest,
    /// How far the bound is from the cutoff.
    pub gap: f64,
}

/// What the tests have shown.
pub struct Findings {
    /// Whether each edge is still possible.
    pub keep: Vec<bool>,
    /// No two of them are adjacent.
    pub bypasses: Vec<Bypass>,
    /// The sprouts tested in all.
    pub tests: usize,
}

/// Tests all edges and nodes. Each of the `threads` takes a run of nodes.
pub fn extend(survey: &Survey, prices: Prices, threads: usize, monitor: &Monitor) -> Findings {
    let count = survey.problem.node_count();
    let runs =
        parallel::map(parallel::ranges(count, threads), &|nodes| Extension::new(survey, prices).run(nodes, monitor));
    let keep = (0..survey.problem.ends.len()).map(|edge| runs.iter().all(|run| run.keep[edge])).collect_vec();
    let tests = runs.iter().map(|run| run.tests).sum();
    let (mut is_spared, mut bypasses) = (vec![false; count], Vec::new());
    for mut bypass in runs.into_iter().flat_map(|run| run.bypasses) {
        if !is_spared[bypass.node as usize] {
            let steps = survey.graph.from(bypass.node as usize).iter().filter(|step| keep[step.edge as usize]);
            steps.for_each(|step| is_spared[step.node as usize] = true);
            bypass.pairs.retain(|pair| pair.iter().all(|&edge| keep[edge as usize]));
            bypasses.push(bypass);
        }
    }
    Findings { keep, bypasses, tests }
}

struct Extension<'a> {
    problem: &'a Problem,
    graph: &'a Adjacency,
    prices: Prices<'a>,
    /// For each edge, the reduced costs towards its first end and towards its second.
    reduced: Vec<[f64; 2]>,
    distances: Distances<'a>,
    sprout: Sprout,
    keep: Vec<bool>,
    tests_left: usize,
    tests: usize,
}

impl<'a> Extension<'a> {
    fn new(survey: &'a Survey, prices: Prices<'a>) -> Self {
        let Survey { problem, graph, .. } = survey;
        let mut reduced = vec![[2.0 * prices.gap; 2]; problem.ends.len()];
        for arc in (0..prices.graph.arc_count()).filter(|&arc| prices.test.keep[arc]) {
            let edge = prices.graph.edge[arc] as usize;
            reduced[edge][usize::from(problem.ends[edge][1] == prices.graph.head[arc])] = prices.duals.cost[arc];
        }
        Self {
            keep: prices.test.edges_to_keep(prices.graph, problem.ends.len()),
            distances: Distances::new(survey),
            sprout: Sprout::new(problem.node_count()),
            problem,
            graph,
            prices,
            reduced,
            tests_left: 0,
            tests: 0,
        }
    }

    /// Tests these `nodes`, and their edges to earlier ones. Gives up if a sample of them yields little.
    fn run(mut self, nodes: Range<usize>, monitor: &Monitor) -> Findings {
        let mut is_spared = vec![false; self.problem.node_count()];
        let mut bypasses = Vec::new();
        for is_sample in [true, false] {
            let nodes = (nodes.start as u32..nodes.end as u32).filter(|node| (node % SAMPLE == 0) == is_sample);
            let nodes = nodes.take_while(|node| node % 64 > 1 || !monitor.should_stop());
            let (mut tested, mut refuted) = (0, 0);
            for node in nodes.clone() {
                for &step in self.graph.from(node as usize).iter().filter(|step| step.node < node) {
                    if self.keep[step.edge as usize] {
                        let is_refuted = self.refutes_edge(node, step);
                        self.keep[step.edge as usize] = !is_refuted;
                        (tested, refuted) = (tested + 1, refuted + usize::from(is_refuted));
                    }
                }
            }
            for node in nodes {
                if !is_spared[node as usize]
                    && let Some(pairs) = self.passing_pairs(node)
                {
                    self.steps(node).for_each(|step| is_spared[step.node as usize] = true);
                    bypasses.push(Bypass { node, pairs });
                }
            }
            if tested >= 50 && ((refuted + 2 * bypasses.len()) as f64) < LEAST_YIELD * tested as f64 {
                break;
            }
        }
        Findings { keep: self.keep, bypasses, tests: self.tests }
    }

    fn refutes_edge(&mut self, node: u32, step: Step) -> bool {
        self.tests_left = EDGE_TESTS;
        self.plant(node, step.node);
        let is_refuted = self.with_bud(0, step, Self::is_refuted_beyond);
        self.sprout.pop();
        is_refuted
    }

    /// The pairs of the node's edges that are not refuted, if they are few and all larger sets are refuted.
    fn passing_pairs(&mut self, node: u32) -> Option<Vec<[u32; 2]>> {
        let star: Vec<Step> = self.steps(node).take(MOST_BUDS + 2).collect();
        if !self.must_go_on(node) || !(3..=MOST_BUDS + 1).contains(&star.len()) {
            return None;
        }
        self.plant(node, node);
        self.tests_left = STAR_TESTS;
        let pairs = self.are_refuted(0, &star, 3).then(|| {
            let pairs = star.iter().copied().tuple_combinations().filter(|&(one, other)| {
                self.tests_left = PAIR_TESTS;
                !self.are_refuted(0, &[one, other], 2)
            });
            pairs.map(|(one, other)| [one.edge, other.edge]).collect_vec()
        });
        self.sprout.pop();
        pairs.filter(|pairs| pairs.len() <= star.len() + 1)
    }

    fn must_go_on(&self, node: u32) -> bool {
        !self.prices.graph.leaf[node as usize] && self.problem.prizes[node as usize] != REQUIRED
    }

    /// The possible edges from `node` to nodes outside the sprout.
    fn steps(&self, node: u32) -> impl Iterator<Item = Step> {
        let steps = self.graph.from(node as usize).iter().copied();
        steps.filter(|step| self.keep[step.edge as usize] && !self.sprout.holds(step.node))
    }

    /// `node` as an end of the sprout, next to `neighbour`.
    fn end(&self, node: u32, neighbour: u32) -> Bud {
        let [from_root, to_leaf] = self.prices.test.paths(node, neighbour).map(|path| path.min(2.0 * self.prices.gap));
        Bud { node, prize: self.problem.prizes[node as usize], from_root, to_leaf, ..Bud::default() }
    }

    /// Starts a sprout at `node`, whose first edge will lead to `neighbour` if that is another node.
    fn plant(&mut self, node: u32, neighbour: u32) {
        self.sprout.push(self.end(node, neighbour), 0);
    }

    /// Whether the sprout with one more edge fails the tests, or else is refuted by `further`.
    fn with_bud(&mut self, parent: usize, step: Step, further: impl FnOnce(&mut Self) -> bool) -> bool {
        if self.tests_left == 0 || self.sprout.members.len() == MOST_MEMBERS {
            return false;
        }
        if self.sprout.holds(step.node) {
            // The edge is parallel to one in the sprout.
            return true;
        }
        (self.tests_left, self.tests) = (self.tests_left - 1, self.tests + 1);
        let edge = step.edge as usize;
        let side = usize::from(self.problem.ends[edge][1] == step.node);
        let (cost, reduced) = (self.problem.costs[edge], [self.reduced[edge][side], self.reduced[edge][1 - side]]);
        self.sprout.push(Bud { cost, reduced, ..self.end(step.node, self.sprout.members[parent].bud.node) }, parent);
        let refuted = self.is_too_dear() || {
            self.sprout.measure(&mut self.distances);
            self.sprout.has_shortcut() || further(self)
        };
        self.sprout.pop();
        refuted
    }

    fn is_too_dear(&self) -> bool {
        self.sprout.reduced_cost() >= self.prices.gap * (1.0 + STRICT_GAIN)
    }

    /// Whether every way of going on from one of the sprout's ends is refuted. Only the end with the fewest ways is tried.
    fn is_refuted_beyond(&mut self) -> bool {
        let mut best: Option<(usize, Vec<Step>)> = None;
        for end in (0..self.sprout.members.len()).rev() {
            let member = &self.sprout.members[end];
            let node = member.bud.node;
            if member.degree != 1 || !self.must_go_on(node) || self.graph.from(node as usize).len() > MOST_EDGES {
                continue;
            }
            let most = best.as_ref().map_or(MOST_BUDS + 1, |(_, steps)| steps.len());
            let mut steps = Vec::new();
            for &step in self.graph.from(node as usize) {
                if steps.len() < most && self.keep[step.edge as usize] && !self.with_bud(end, step, |_| false) {
                    steps.extend((!self.sprout.holds(step.node)).then_some(step));
                }
            }
            if steps.len() < most {
                best = Some((end, steps));
            }
            if best.as_ref().is_some_and(|(_, steps)| steps.len() <= 1) {
                break;
            }
        }
        best.is_some_and(|(end, steps)| self.are_refuted(end, &steps, 1))
    }

    /// Whether the sprout is refuted whenever the further edges at `member` are at least `fewest` of `steps`.
    fn are_refuted(&mut self, member: usize, steps: &[Step], fewest: usize) -> bool {
        if fewest == 0 {
            self.sprout.members[member].is_closed = true;
            let refuted = self.is_too_dear() || self.sprout.has_shortcut() || self.is_refuted_beyond();
            self.sprout.members[member].is_closed = false;
            if !refuted {
                return false;
            }
        }
        (0..(steps.len() + 1).saturating_sub(fewest.max(1))).all(|at| {
            self.with_bud(member, steps[at], |this| {
                this.are_refuted(member, &steps[at + 1..], fewest.saturating_sub(1))
            })
        })
    }
}
