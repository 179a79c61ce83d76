//! Subtour rows of the spanning tree polytope, separated by minimum cuts (Padberg and Wolsey, "Trees and cuts").

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Context, Row, Var};
use crate::Monitor;
use crate::graph::{Adjacency, MaxFlow, UnionFind};
use crate::tolerance::lp::SUPPORT;

/// More rows than this in one round cost more to find and to carry than they gain.
const MOST_SETS: usize = 200;

/// The rows by which edges that number one less than the nodes form a spanning tree: a set of nodes holds fewer
/// edges than nodes. The model needs the row for that number, and must take no loop.
#[derive(Debug, Clone, Copy)]
pub struct Subtours<'a> {
    node_count: usize,
    ends: &'a [[u32; 2]],
}

impl<'a> Subtours<'a> {
    /// The rows of the graph whose edges have these `ends`, all below `node_count`.
    pub fn new(node_count: usize, ends: &'a [[u32; 2]]) -> Self {
        Self { node_count, ends }
    }

    /// Adds the rows that the point of `context` breaks. `chosen` has the variable of each edge.
    pub fn separate<S>(&self, chosen: &[Var], context: &mut Context<'_, S>) {
        let values = chosen.iter().map(|&var| context[var]).collect_vec();
        for set in self.overfull_sets(&values, context.monitor()) {
            context.add(self.row(&set, |edge| [chosen[edge]]));
        }
    }

    /// Connected sets of nodes that the edges' `values` overfill. Unless `monitor` says stop, there is one if any is.
    pub fn overfull_sets(&self, values: &[f64], monitor: &Monitor) -> Vec<Vec<usize>> {
        let support = Support::new(self.node_count, self.ends, values);
        let core = support.peeled(vec![true; self.node_count]);
        let mut sets = support.overfull_groups(&core, SUPPORT);
        sets.extend(support.overfull_groups(&core, 1.0 - SUPPORT));
        sets.extend(support.overfull_by_cuts(&core, monitor));
        sets.into_iter().take(MOST_SETS).collect()
    }

    /// The row of a `set` of nodes, in the shorter of its two forms. An edge's value is the sum of its `vars`.
    pub fn row<V: IntoIterator<Item = Var>>(&self, set: &[usize], vars: impl Fn(usize) -> V) -> Row {
        let mut inside = vec![false; self.node_count];
        set.iter().for_each(|&node| inside[node] = true);
        let (within, others): (Vec<usize>, Vec<usize>) =
            (0..self.ends.len()).partition(|&edge| self.ends[edge].iter().all(|&end| inside[end as usize]));
        let ones = |edges: Vec<usize>| edges.into_iter().flat_map(&vars).map(|var| (var, 1.0));
        if within.len() <= others.len() {
            Row::at_most(ones(within), set.len() as f64 - 1.0)
        } else {
            Row::at_least(ones(others), (self.node_count - set.len()) as f64)
        }
    }
}

/// The edges with a positive value.
struct Support {
    edges: Vec<([usize; 2], f64)>,
    adjacency: Adjacency,
}

impl Support {
    fn new(node_count: usize, ends: &[[u32; 2]], values: &[f64]) -> Self {
        let used = ends.iter().zip(values).filter(|&([a, b], &value)| a != b && value > SUPPORT);
        let adjacency = Adjacency::undirected(node_count, &used.clone().map(|(ends, _)| *ends).collect_vec());
        Self { edges: used.map(|(ends, &value)| (ends.map(|end| end as usize), value)).collect(), adjacency }
    }

    fn within<'a>(&'a self, set: &'a [bool]) -> impl Iterator<Item = ([usize; 2], f64)> + 'a {
        self.edges.iter().copied().filter(|&([a, b], _)| set[a] && set[b])
    }

    /// Drops the nodes that bring at most 1 into `set`, which leaves its row no less broken.
    fn peeled(&self, mut set: Vec<bool>) -> Vec<bool> {
        let mut degree = vec![0.0; set.len()];
        self.within(&set).for_each(|(ends, value)| ends.into_iter().for_each(|end| degree[end] += value));
        let mut pending = set.iter().positions(|&inside| inside).collect_vec();
        while let Some(node) = pending.pop() {
            if set[node] && degree[node] <= 1.0 + SUPPORT {
                set[node] = false;
                for step in self.adjacency.from(node) {
                    degree[step.node as usize] -= self.edges[step.edge as usize].1;
                    pending.push(step.node as usize);
                }
            }
        }
        set
    }

    /// The groups that the edges of at least `least` form in `core`, and each group's nodes less its edges' values.
    fn groups(&self, core: &[bool], least: f64) -> (Vec<usize>, Vec<f64>) {
        let mut joined = UnionFind::new(core.len());
        self.within(core).filter(|edge| edge.1 >= least).for_each(|([a, b], _)| _ = joined.union(a, b));
        let group = (0..core.len()).map(|node| joined.find(node)).collect_vec();
        let mut room = vec![0.0; core.len()];
        group.iter().for_each(|&group| room[group] += 1.0);
        self.within(core)
            .filter(|&([a, b], _)| group[a] == group[b])
            .for_each(|([a, _], value)| room[group[a]] -= value);
        (group, room)
    }

    fn overfull_groups(&self, core: &[bool], least: f64) -> BTreeSet<Vec<usize>> {
        let (group, room) = self.groups(core, least);
        let overfull = (0..core.len()).filter(|&node| room[group[node]] < 1.0 - SUPPORT);
        overfull.into_group_map_by(|&node| group[node]).into_values().collect()
    }

    /// With the edges of value 1 contracted, finds for each node the set of least room that holds it and no earlier one.
    fn overfull_by_cuts(&self, core: &[bool], monitor: &Monitor) -> BTreeSet<Vec<usize>> {
        let (group, mut room) = self.groups(core, 1.0 - SUPPORT);
        let (source, sink) = (core.len(), core.len() + 1);
        let mut flow = MaxFlow::new(core.len() + 2);
        for ([a, b], value) in self.within(core).filter(|&([a, b], _)| group[a] != group[b]) {
            flow.add_edge(group[a], group[b], value / 2.0);
            room[group[a]] -= value / 2.0;
            room[group[b]] -= value / 2.0;
        }
        let roots = (0..core.len()).filter(|&node| core[node] && group[node] == node).collect_vec();
        let terminal_arcs = |&root: &usize| {
            [flow.add_arc(source, root, (-room[root]).max(0.0)), flow.add_arc(root, sink, room[root].max(0.0))]
        };
        let arcs = roots.iter().map(terminal_arcs).collect_vec();
        let enough = 1.0 - SUPPORT + roots.iter().map(|&root| (-room[root]).max(0.0)).sum::<f64>();
        let mut sets = BTreeSet::new();
        // Two nodes that each have half a unit of room leave enough.
        for (&root, [supply, drain]) in roots.iter().zip(arcs).filter(|&(&root, _)| room[root] < 0.5) {
            if sets.len() >= MOST_SETS || monitor.should_stop() {
                break;
            }
            flow.set_capacity(supply, enough + 1.0);
            if flow.solve(source, sink, enough) < enough {
                flow.source_side();
                let set = self.peeled((0..core.len()).map(|node| core[node] && flow.in_side(group[node])).collect());
                sets.extend(self.overfull_groups(&set, SUPPORT));
            }
            flow.set_capacity(supply, (-room[root]).max(0.0));
            flow.set_capacity(drain, enough + 1.0);
        }
        sets
    }
}
