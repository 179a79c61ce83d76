//! The directed cut model of a tree, for problems with side constraints (feature `engine`).
//!
//! After Ljubić, Weiskircher, Pferschy, Klau, Mutzel and Fischetti, "An algorithmic framework for
//! the exact solution of the prize-collecting Steiner tree problem".

use robnet_core::engine::{Context, Model, Row, Var};
use robnet_core::graph::{Adjacency, MaxFlow};
use robnet_core::{Error, check};

use crate::{NONE, Problem, REQUIRED};

/// A variable at or below this is unused.
const UNUSED: f64 = 1e-7;
/// A cut at a fractional point must be violated by this much to be worth a row.
const VIOLATION: f64 = 0.01;
/// The most cuts for one node in one round.
const NESTED_CUTS: usize = 4;
/// Up to this many arcs, the rows for pairs of opposite arcs are in the first LP.
const FEW_ARCS: usize = 400;

#[derive(Debug, Clone, Copy)]
struct Arc {
    tail: u32,
    head: u32,
    edge: u32,
    var: Var,
}

/// The variables and rows that make a [`Model`]'s solutions the trees of a graph.
///
/// All variables have cost 0; the caller adds the objective and side rows, and lists
/// [`separate`](Self::separate) as a required separator.
#[derive(Debug, Clone)]
pub struct TreeModel {
    nodes: Vec<Var>,
    /// In the order of their edges.
    arcs: Vec<Arc>,
    /// Each step's `edge` is an arc.
    entering: Adjacency,
    leaving: Adjacency,
    root: Option<u32>,
    /// With no root: for each node that may be it, the variable that says so.
    is_root: Vec<Option<Var>>,
    /// Whether the root is the first of `sinks` that the tree holds.
    has_ordered_roots: bool,
    /// The nodes at which a tree may end, richest first.
    sinks: Vec<u32>,
    flow: MaxFlow,
}

impl TreeModel {
    /// Adds the trees of `problem` whose leaves are all required or `leaves` to `model`. A tree of
    /// one node counts as a leaf. Of the problem's numbers only the order of the prizes is used.
    pub fn new(model: &mut Model, problem: &Problem, leaves: &[bool]) -> Result<Self, Error> {
        let count = check::count(leaves.len(), problem.node_count(), problem.node_count(), "number of leaf flags")?;
        let root = problem.spokes.map(|spokes| spokes.hub).or(problem.any_root());
        let is_required = |node: usize| problem.prizes[node] == REQUIRED || Some(node as u32) == root;
        let nodes: Vec<Var> = (0..count).map(|node| model.integer(0.0, f64::from(is_required(node)), 1.0)).collect();
        let mut arcs = Vec::new();
        for (&[a, b], edge) in problem.ends.iter().zip(0..) {
            let directions = [(a, b), (b, a)].into_iter().take(if problem.directed { 1 } else { 2 });
            for (tail, head) in directions.filter(|&(tail, head)| tail != head && Some(head) != root) {
                arcs.push(Arc { tail, head, edge, var: model.binary(0.0) });
            }
        }
        let mut sinks: Vec<u32> =
            (0..count as u32).filter(|&node| leaves[node as usize] || is_required(node as usize)).collect();
        sinks.sort_by(|&a, &b| problem.prizes[b as usize].total_cmp(&problem.prizes[a as usize]));
        (0..count).for_each(|node| model.set_priority(nodes[node], 1 + i32::from(leaves[node])));
        let mut tree = Self {
            entering: Adjacency::from_steps(count, arcs.iter().zip(0..).map(|(arc, at)| (arc.head, arc.tail, at))),
            leaving: Adjacency::from_steps(count, arcs.iter().zip(0..).map(|(arc, at)| (arc.tail, arc.head, at))),
            nodes,
            arcs,
            root,
            is_root: vec![None; count],
            has_ordered_roots: root.is_none() && !problem.directed,
            sinks,
            flow: MaxFlow::default(),
        };
        if root.is_none() {
            tree.add_choice_of_root(model);
        }
        tree.add_degree_rows(model);
        if let Some(spokes) = problem.spokes {
            let used = || tree.arcs.iter().filter(|arc| spokes.is_spoke(problem, arc.edge)).map(|arc| (arc.var, 1.0));
            model.add_row(Row::at_most(used(), spokes.most as f64));
            model.add_row(Row::at_least(used(), f64::from(spokes.needs_one)));
        }
        Ok(tree)
    }

    fn add_choice_of_root(&mut self, model: &mut Model) {
        let candidates =
            if self.has_ordered_roots { self.sinks.clone() } else { (0..self.nodes.len() as u32).collect() };
        let mut so_far = None;
        for node in candidates.into_iter().map(|node| node as usize) {
            let is_root = model.binary(0.0);
            self.is_root[node] = Some(is_root);
            if self.has_ordered_roots {
                // A running sum keeps these rows short: a node in the tree needs a root no later than itself.
                let up_to_here = model.continuous(0.0, 0.0, 1.0);
                model.add_row(Row::equal([(is_root, 1.0), (up_to_here, -1.0)].into_iter().chain(so_far), 0.0));
                model.add_row(Row::at_most([(self.nodes[node], 1.0), (up_to_here, -1.0)], 0.0));
                so_far = Some((up_to_here, 1.0));
            }
        }
        model.add_row(Row::equal(self.is_root.iter().flatten().map(|&var| (var, 1.0)), 1.0));
    }

    fn add_degree_rows(&self, model: &mut Model) {
        let mut is_sink = vec![false; self.nodes.len()];
        self.sinks.iter().for_each(|&sink| is_sink[sink as usize] = true);
        for node in (0..self.nodes.len()).filter(|&node| Some(node as u32) != self.root) {
            let sum = |steps: &Adjacency| {
                steps.from(node).iter().map(|step| (self.arcs[step.edge as usize].var, 1.0)).collect::<Vec<_>>()
            };
            let chosen = [(self.nodes[node], -1.0)];
            model.add_row(Row::equal(
                sum(&self.entering).into_iter().chain(self.is_root[node].map(|var| (var, 1.0))).chain(chosen),
                0.0,
            ));
            if !is_sink[node] {
                model.add_row(Row::at_least(sum(&self.leaving).into_iter().chain(chosen), 0.0));
            }
        }
        for pair in self.arcs.chunk_by(|a, b| a.edge == b.edge) {
            for end in pair.iter().map(|arc| arc.tail).filter(|&end| Some(end) != self.root) {
                let row =
                    Row::at_most(pair.iter().map(|arc| (arc.var, 1.0)).chain([(self.node(end as usize), -1.0)]), 0.0);
                if self.arcs.len() <= FEW_ARCS {
                    model.add_row(row);
                } else {
                    model.add_lazy_row(row);
                }
            }
        }
    }

    /// The variable that says whether `node` is in the tree.
    pub fn node(&self, node: usize) -> Var {
        self.nodes[node]
    }

    /// The variables whose sum says whether `edge` is in the tree.
    pub fn edge(&self, edge: usize) -> impl Iterator<Item = Var> + Clone {
        let first = self.arcs.partition_point(|arc| (arc.edge as usize) < edge);
        self.arcs[first..].iter().take_while(move |arc| arc.edge as usize == edge).map(|arc| arc.var)
    }

    /// The nodes, root first, and the edges of the tree at an integral `point` that has passed separation.
    pub fn tree(&self, point: &[f64]) -> (Vec<u32>, Vec<u32>) {
        let chosen_root = || self.is_root.iter().position(|var| var.is_some_and(|var| point[var] > 0.5));
        let root = self.root.or_else(|| chosen_root().map(|node| node as u32));
        let used = self.arcs.iter().filter(|arc| point[arc.var] > 0.5);
        (root.into_iter().chain(used.clone().map(|arc| arc.head)).collect(), used.map(|arc| arc.edge).collect())
    }

    /// Adds rows that say: a set of nodes is entered, or holds the root, if one of its nodes is in the tree.
    pub fn separate<S>(&mut self, context: &mut Context<S>) {
        let (count, point) = (self.nodes.len(), context.point());
        let source = self.root.map_or(count, |root| root as usize);
        self.flow.clear(count + 1);
        let mut flow_arc = vec![NONE; self.arcs.len()];
        for (at, arc) in self.arcs.iter().enumerate().filter(|(_, arc)| point[arc.var] > UNUSED) {
            flow_arc[at] = self.flow.add_arc(arc.tail as usize, arc.head as usize, point[arc.var]) as u32;
        }
        let first_feed = self.flow.add_arc(source, 0, 0.0);
        for node in 1..count {
            self.flow.add_arc(source, node, 0.0);
        }
        let as_root = |var: Option<Var>| var.map_or(0.0, |var| point[var].max(0.0));
        let mut may_be_root = vec![!self.has_ordered_roots; count];
        if !self.has_ordered_roots {
            (0..count).for_each(|node| self.flow.set_capacity(first_feed + node, as_root(self.is_root[node])));
        }

        // A detached cycle need not hold a sink, so an integral point has all its nodes checked.
        let others = (0..count as u32).filter(|_| context.is_integral());
        let sinks: Vec<usize> = self.sinks.iter().copied().chain(others).map(|node| node as usize).collect();
        for sink in sinks {
            if !std::mem::replace(&mut may_be_root[sink], true) {
                self.flow.set_capacity(first_feed + sink, as_root(self.is_root[sink]));
            }
            let wanted = point[self.nodes[sink]] - VIOLATION;
            if wanted <= 0.0 {
                continue;
            }
            if context.monitor().should_stop() {
                return;
            }
            let mut arrived = self.flow.solve(source, sink, wanted);
            for _ in 0..NESTED_CUTS {
                if arrived >= wanted {
                    break;
                }
                let set = self.flow.sink_side().to_vec();
                context.add(self.cut(&set, sink, &may_be_root));
                // Filling the cut brings the next one into view.
                for step in set.iter().flat_map(|&node| self.entering.from(node as usize)) {
                    if flow_arc[step.edge as usize] != NONE && !self.flow.in_side(step.node as usize) {
                        self.flow.raise_capacity(flow_arc[step.edge as usize] as usize, 1.0);
                    }
                }
                let before = std::mem::replace(&mut arrived, self.flow.resume(wanted));
                if arrived == before {
                    break;
                }
            }
            // Feeding a whole node straight from the root keeps later flows short and their cuts new.
            if wanted > 1.0 - 2.0 * VIOLATION {
                self.flow.set_capacity(first_feed + sink, 1.0);
            }
        }
    }

    /// The row for `set`, which is the flow's current side, as a cut or as the equivalent subtour row.
    fn cut(&self, set: &[u32], sink: usize, may_be_root: &[bool]) -> Row {
        let steps = set.iter().flat_map(|&node| self.entering.from(node as usize));
        let (inner, crossing): (Vec<_>, Vec<_>) = steps.partition(|step| self.flow.in_side(step.node as usize));
        let roots = |counted: bool| {
            let nodes = set.iter().filter(move |&&node| may_be_root[node as usize] == counted);
            nodes.filter_map(|&node| self.is_root[node as usize])
        };
        let arc = |step: &robnet_core::graph::Step| self.arcs[step.edge as usize].var;
        let needed = [(self.nodes[sink], -1.0)];
        if crossing.len() <= inner.len() + set.len() {
            Row::at_least(crossing.into_iter().map(arc).chain(roots(true)).map(|var| (var, 1.0)).chain(needed), 0.0)
        } else {
            let inside = inner.into_iter().map(arc).chain(roots(false)).map(|var| (var, -1.0));
            Row::at_least(set.iter().map(|&node| (self.nodes[node as usize], 1.0)).chain(inside).chain(needed), 0.0)
        }
    }
}
