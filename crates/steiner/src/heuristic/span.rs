//! The best tree within a set of nodes' cheapest spanning forest.

use itertools::Itertools;
use robnet_core::graph::{Adjacency, UnionFind, greedy_forest};

use super::arborescence::cheapest_arborescence;
use crate::{NONE, Problem, REQUIRED, Tree, refill};

/// Below this share of a tree's worth, its value is checked without pruning too.
const DELICATE: f64 = 1e-4;

/// The buffers for spanning and pruning.
#[derive(Debug, Default)]
pub struct Spanner {
    induced: Vec<(u64, u32)>,
    components: UnionFind,
    forest: Vec<usize>,
    /// Each node of the forest after its parent, with the edge between them.
    order: Vec<Link>,
    worth: Vec<f64>,
    chosen: Vec<bool>,
}

#[derive(Debug, Clone, Copy)]
struct Link {
    node: u32,
    parent: u32,
    edge: u32,
}

impl Spanner {
    /// Spans the nodes that are `inside` and cuts off every branch that does not pay (the strong
    /// pruning of Johnson, Minkoff and Phillips). None if that leaves out a required node.
    ///
    /// The result is at least as good as any tree on exactly those nodes. A directed problem needs
    /// a `root`.
    pub fn span(&mut self, problem: &Problem, inside: &[bool], root: Option<u32>) -> Option<Tree> {
        let root = root.or_else(|| problem.any_root());
        self.forest.clear();
        if problem.directed {
            self.forest = cheapest_arborescence(problem, inside, root? as usize);
        } else {
            self.kruskal(problem, inside);
        }
        self.arrange(problem, inside, root);
        self.appraise(problem);
        let worth = |node: u32| self.worth[node as usize];
        // Among equals the earliest is an ancestor, whose gain rounding may have hidden.
        let richest = || self.order.iter().map(|link| link.node).reduce(|a, b| if worth(b) > worth(a) { b } else { a });
        let top = root.or_else(richest)?;
        let pruned = self.subtree(problem, top, true);
        // Beside a huge prize, rounding can hide a tiny gain or loss; the exact values show it.
        let is_delicate = root.is_none() && pruned.value < DELICATE * self.worth[top as usize];
        let whole = is_delicate.then(|| self.subtree(problem, self.order[0].node, false));
        Some(whole.filter(|whole| whole.value < pruned.value).unwrap_or(pruned)).filter(|tree| tree.value < REQUIRED)
    }

    /// The nodes of the best subtree in each of the `count` most rewarding trees of `forest`, which has no cycle.
    pub fn richest_subtrees(&mut self, forest: &Problem, count: usize) -> Vec<bool> {
        self.forest = (0..forest.ends.len()).collect();
        self.arrange(forest, &vec![true; forest.node_count()], None);
        self.appraise(forest);
        let worth = |link: &Link| self.worth[link.node as usize];
        let trees = self.order.chunk_by(|_, next| next.parent != NONE);
        let tops = trees.filter_map(|tree| tree.iter().reduce(|a, b| if worth(b) > worth(a) { b } else { a }));
        let mut inside = vec![false; forest.node_count()];
        for top in tops.filter(|top| worth(top) > 0.0).sorted_by(|a, b| worth(b).total_cmp(&worth(a))).take(count) {
            inside[top.node as usize] = true;
        }
        for link in self.order.iter().filter(|link| link.parent != NONE) {
            inside[link.node as usize] |=
                inside[link.parent as usize] && worth(link) > forest.costs[link.edge as usize];
        }
        inside
    }

    /// Fills `worth` with what each node gains together with the branches below it that pay.
    fn appraise(&mut self, problem: &Problem) {
        self.worth.clone_from(&problem.prizes);
        for link in self.order.iter().rev().filter(|link| link.parent != NONE) {
            self.worth[link.parent as usize] +=
                (self.worth[link.node as usize] - problem.costs[link.edge as usize]).max(0.0);
        }
    }

    fn kruskal(&mut self, problem: &Problem, inside: &[bool]) {
        self.induced.clear();
        for (edge, &[a, b]) in problem.ends.iter().enumerate() {
            if inside[a as usize] && inside[b as usize] {
                self.induced.push((problem.costs[edge].abs().to_bits(), edge as u32));
            }
        }
        self.induced.sort_unstable_by_key(|&(cost, _)| cost);
        self.components.reset(problem.node_count());
        let order = self.induced.iter().map(|&(_, edge)| edge as usize);
        greedy_forest(&problem.ends, order, &mut self.components, &mut self.forest);
    }

    /// Fills `order` with the tree of `root`, or with every tree of the forest.
    fn arrange(&mut self, problem: &Problem, inside: &[bool], root: Option<u32>) {
        let steps = self.forest.iter().flat_map(|&edge| {
            let [a, b] = problem.ends[edge];
            [(a, b, edge as u32), (b, a, edge as u32)]
        });
        let forest = Adjacency::from_steps(problem.node_count(), steps);
        refill(&mut self.chosen, problem.node_count(), false);
        self.order.clear();
        let tops = root.map_or(0..problem.node_count() as u32, |root| root..root + 1);
        for top in tops.filter(|&top| inside[top as usize] || root.is_some()) {
            let mut next = self.order.len();
            if !self.chosen[top as usize] {
                self.order.push(Link { node: top, parent: NONE, edge: NONE });
            }
            while let Some(&Link { node, parent, .. }) = self.order.get(next) {
                next += 1;
                self.chosen[node as usize] = true;
                let children = forest.from(node as usize).iter().filter(|step| step.node != parent);
                self.order.extend(children.map(|step| Link { node: step.node, parent: node, edge: step.edge }));
            }
        }
    }

    fn subtree(&mut self, problem: &Problem, top: u32, prune: bool) -> Tree {
        self.chosen.fill(false);
        self.chosen[top as usize] = true;
        let mut tree = Tree { nodes: vec![top], ..Tree::default() };
        for link in self.order.iter().filter(|link| link.parent != NONE) {
            if self.chosen[link.parent as usize]
                && (!prune || self.worth[link.node as usize] > problem.costs[link.edge as usize])
            {
                self.chosen[link.node as usize] = true;
                tree.nodes.push(link.node);
                tree.edges.push(link.edge);
            }
        }
        tree.value = problem.value(&self.chosen, &tree.edges);
        tree
    }
}
