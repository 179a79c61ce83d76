//! The models with node variables only. They share their first rows and differ in their cuts.

use std::collections::BTreeSet;

use itertools::Itertools;
use robnet_core::engine::{Context, Model, Row, Var};
use robnet_core::graph::{Adjacency, MaxFlow, ShortestPaths};
use robnet_core::petgraph::algo::kosaraju_scc;
use robnet_core::petgraph::graph::DiGraph;
use robnet_steiner::REQUIRED;

use crate::Method;
use crate::plain::Plain;
use crate::relaxation::Relaxation;

/// A cut at a fractional point must be violated by this much to be worth a row.
const VIOLATION: f64 = 0.02;
/// The thesis's limit for one round.
const MOST_CUTS: usize = 25;

pub struct NodeModel {
    method: Method,
    pub chosen: Vec<Var>,
    is_root: Vec<Var>,
    arcs: Vec<[u32; 2]>,
    leaving: Adjacency,
    entering: Adjacency,
    flow: MaxFlow,
    /// Where the next round starts, so that all nodes get their turn.
    next_target: usize,
}

fn ones(vars: impl IntoIterator<Item = Var>, sign: f64) -> impl Iterator<Item = (Var, f64)> {
    vars.into_iter().map(move |var| (var, sign))
}

impl NodeModel {
    pub fn new(model: &mut Model, plain: &Plain, graph: &Relaxation, leaves: &[bool], method: Method) -> Self {
        let (count, directed) = (graph.nodes.len(), plain.is_directed);
        let is_required = |node: usize| graph.prizes[node] == REQUIRED;
        let root =
            if directed { graph.root.map(|root| root as usize) } else { (0..count).find(|&node| is_required(node)) };
        let both_ways =
            graph.ends.iter().flat_map(|&[a, b]| [[a, b], [b, a]].into_iter().take(if directed { 1 } else { 2 }));
        let arcs = both_ways.sorted().dedup().collect_vec();
        let this = Self {
            method,
            chosen: (0..count).map(|node| model.integer(0.0, f64::from(is_required(node)), 1.0)).collect(),
            is_root: (0..count)
                .map(|node| model.integer(0.0, 0.0, f64::from(root.is_none_or(|root| root == node))))
                .collect(),
            leaving: Adjacency::directed(count, &arcs),
            entering: Adjacency::reversed(count, &arcs),
            arcs,
            flow: MaxFlow::default(),
            next_target: 0,
        };
        model.add_row(Row::equal(ones(this.is_root.iter().copied(), 1.0), 1.0));
        for (node, &may_be_leaf) in leaves.iter().enumerate() {
            let (chosen, is_root) = (this.chosen[node], this.is_root[node]);
            let neighbours = |steps: &Adjacency| {
                steps.from(node).iter().map(|step| (this.chosen[step.node as usize], 1.0)).collect_vec()
            };
            model.set_priority(is_root, 1);
            model.add_row(Row::at_most([(is_root, 1.0), (chosen, -1.0)], 0.0));
            model.add_row(Row::at_least(
                neighbours(&this.entering).into_iter().chain([(is_root, 1.0), (chosen, -1.0)]),
                0.0,
            ));
            if !may_be_leaf && !is_required(node) {
                // A node that is worth nothing leads on; undirected, that is a second neighbour.
                model.add_row(Row::at_least(
                    neighbours(&this.leaving).into_iter().chain([(chosen, if directed { -1.0 } else { -2.0 })]),
                    0.0,
                ));
            }
        }
        if root.is_none() {
            this.add_rows_for_a_free_root(model, plain, graph);
        }
        this
    }

    fn add_rows_for_a_free_root(&self, model: &mut Model, plain: &Plain, graph: &Relaxation) {
        let count = self.chosen.len();
        if !plain.is_directed {
            // The heaviest chosen node is the root. A running sum keeps the rows short.
            let mut so_far = None;
            for node in (0..count).sorted_by(|&a, &b| graph.prizes[b].total_cmp(&graph.prizes[a])) {
                let up_to_here = model.continuous(0.0, 0.0, 1.0);
                model.add_row(Row::equal(
                    [(self.is_root[node], 1.0), (up_to_here, -1.0)].into_iter().chain(so_far),
                    0.0,
                ));
                model.add_row(Row::at_most([(self.chosen[node], 1.0), (up_to_here, -1.0)], 0.0));
                so_far = Some((up_to_here, 1.0));
            }
        }
        // The root is fewer hops upstream than there are nodes to choose. Dense rows would say little.
        let mut paths = ShortestPaths::default();
        for (node, size) in (0..count).cartesian_product(plain.cardinality) {
            let mut near = Vec::new();
            paths.run_until(
                &self.entering,
                [node],
                |_| 1.0,
                |other, hops| {
                    near.extend((hops < size as f64).then_some(self.is_root[other]));
                    hops >= size as f64 || near.len() > 200
                },
            );
            if near.len() <= 200 {
                model.add_lazy_row(Row::at_least(ones(near, 1.0).chain([(self.chosen[node], -1.0)]), 0.0));
            }
        }
    }

    /// The chosen nodes of an integral `point`, root first.
    pub fn subgraph(&self, point: &[f64]) -> Vec<u32> {
        let nodes = (0..self.chosen.len()).filter(|&node| point[self.chosen[node]] > 0.5);
        nodes.sorted_by_key(|&node| point[self.is_root[node]] < 0.5).map(|node| node as u32).collect()
    }

    pub fn separate(&mut self, context: &mut Context<()>) {
        let (point, count) = (context.point(), self.chosen.len());
        match self.method {
            Method::Cycle if context.is_integral() => return self.separate_closed_sets(context),
            Method::Cycle => return,
            Method::MinCapacityCut => self.load_arcs(point),
            _ => self.load_split_nodes(point),
        }
        let likeliest = self.is_root.iter().map(|&var| point[var]).fold(0.0, f64::max).min(VIOLATION);
        let roots = (0..count).filter(|&node| point[self.is_root[node]] >= likeliest).collect_vec();
        let mut found = 0;
        for target in (self.next_target..count).chain(0..self.next_target) {
            let needed = point[self.chosen[target]];
            if found >= MOST_CUTS || needed > VIOLATION && context.monitor().should_stop() {
                self.next_target = target;
                break;
            }
            // The other two models have one flow a target; this one has one for each likely root.
            for &root in roots.iter().take(if self.method == Method::PairSeparator { count } else { 1 }) {
                let row = match self.method {
                    _ if needed <= VIOLATION => None,
                    Method::MinCapacityCut => self.lesser_end_cut(root, target, point),
                    Method::PairSeparator => {
                        self.pair_separator(root, target, needed + point[self.is_root[root]] - 1.0)
                    }
                    _ => self.node_separator(target, needed),
                };
                found += usize::from(row.is_some_and(|row| context.add(row)));
            }
        }
    }

    /// Node `v` becomes `2v -> 2v + 1`, and a last node feeds the roots.
    fn load_split_nodes(&mut self, point: &[f64]) {
        let count = self.chosen.len();
        self.flow.clear(2 * count + 1);
        for node in 0..count {
            let as_root = point[self.is_root[node]].max(0.0);
            let passing = point[self.chosen[node]] - if self.method == Method::PairSeparator { as_root } else { 0.0 };
            self.flow.add_arc(2 * node, 2 * node + 1, passing.max(0.0));
            self.flow.add_arc(2 * count, 2 * node, as_root);
        }
        for &[tail, head] in &self.arcs {
            self.flow.add_arc(2 * tail as usize + 1, 2 * head as usize, f64::INFINITY);
        }
    }

    /// After a flow on split nodes: the nodes that the cut passes through, and those behind it.
    fn separator_and_rest(&mut self) -> (Vec<usize>, Vec<usize>) {
        let side = self.flow.sink_side().iter().map(|&half| half as usize).collect_vec();
        let separator =
            side.iter().filter(|&&half| half % 2 == 1 && !self.flow.in_side(half - 1)).map(|half| half / 2).collect();
        (
            separator,
            side.iter().filter(|&&half| half % 2 == 0 && half / 2 < self.chosen.len()).map(|half| half / 2).collect(),
        )
    }

    /// The target needs a chosen node in the separator, or the root behind it.
    fn node_separator(&mut self, target: usize, needed: f64) -> Option<Row> {
        (self.flow.solve(2 * self.chosen.len(), 2 * target, needed) < needed - VIOLATION).then(|| {
            let (separator, behind) = self.separator_and_rest();
            let vars =
                separator.iter().map(|&node| self.chosen[node]).chain(behind.iter().map(|&node| self.is_root[node]));
            Row::at_least(ones(vars, 1.0).chain([(self.chosen[target], -1.0)]), 0.0)
        })
    }

    /// If `root` is the root, the target needs another chosen node in a separator between them.
    fn pair_separator(&mut self, root: usize, target: usize, needed: f64) -> Option<Row> {
        (root != target && needed > VIOLATION && self.flow.solve(2 * root + 1, 2 * target, needed) < needed - VIOLATION)
            .then(|| {
                let separator = self.separator_and_rest().0;
                let passing = separator.iter().flat_map(|&node| [(self.chosen[node], 1.0), (self.is_root[node], -1.0)]);
                Row::at_least(passing.chain(ones([self.chosen[target], self.is_root[root]], -1.0)), -1.0)
            })
    }

    fn lesser_end(&self, ends: [u32; 2], point: &[f64]) -> Var {
        let [tail, head] = ends.map(|end| self.chosen[end as usize]);
        if point[tail] <= point[head] { tail } else { head }
    }

    fn load_arcs(&mut self, point: &[f64]) {
        self.flow.clear(self.chosen.len());
        for &[tail, head] in &self.arcs {
            let capacity = point[self.lesser_end([tail, head], point)].max(0.0);
            self.flow.add_arc(tail as usize, head as usize, capacity);
        }
    }

    /// Each arc into a set counts as much as the lesser of its ends.
    fn lesser_end_cut(&mut self, root: usize, target: usize, point: &[f64]) -> Option<Row> {
        let needed = point[self.chosen[target]];
        (self.flow.solve(root, target, needed) < needed - VIOLATION).then(|| {
            let set = self.flow.sink_side().to_vec();
            let crossing = set
                .iter()
                .flat_map(|&node| self.entering.from(node as usize))
                .filter(|step| !self.flow.in_side(step.node as usize));
            let vars = crossing.map(|step| self.lesser_end(self.arcs[step.edge as usize], point));
            Row::at_least(ones(vars, 1.0).chain([(self.chosen[target], -1.0)]), 0.0)
        })
    }

    /// A strongly connected set that is wholly chosen needs the root or a chosen predecessor. The
    /// thesis asks this of simple cycles only, which lets detached paths through.
    fn separate_closed_sets(&self, context: &mut Context<()>) {
        let is_chosen = |node: u32| context.point()[self.chosen[node as usize]] > 0.5;
        let graph = DiGraph::<(), ()>::from_edges(
            self.arcs.iter().filter(|ends| ends.iter().all(|&end| is_chosen(end))).map(|&[a, b]| (a, b)),
        );
        for component in kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1) {
            let set: BTreeSet<usize> = component.iter().map(|node| node.index()).collect();
            let before = set.iter().flat_map(|&node| self.entering.from(node)).map(|step| step.node as usize);
            let before: BTreeSet<usize> = before.filter(|node| !set.contains(node)).collect();
            let members = set.iter().flat_map(|&node| [(self.chosen[node], 1.0), (self.is_root[node], -1.0)]);
            context.add(Row::at_most(
                members.chain(ones(before.iter().map(|&node| self.chosen[node]), -1.0)),
                set.len() as f64 - 1.0,
            ));
        }
    }
}
