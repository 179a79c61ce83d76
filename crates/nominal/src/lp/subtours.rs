//! Subtour rows of the spanning tree polytope, separated by minimum cuts (Padberg and Wolsey, "Trees and cuts").

use std::collections::BTreeSet;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{Adjacency, MaxFlow, UnionFind};

use super::NEGLIGIBLE;
use crate::set::{Constraint, Relation, indicator, members};

/// More cuts than this in one round cost more to find and to carry than they gain.
const MOST_CUTS: usize = 200;

/// No loop is taken, and every node has an edge.
pub(super) fn first_rows(node_count: usize, ends: &[[u32; 2]]) -> Vec<Constraint> {
    let adjacency = Adjacency::undirected(node_count, ends);
    let around = |node| {
        Constraint::new(adjacency.from(node).iter().map(|step| (step.edge as usize, 1.0)), Relation::AtLeast, 1.0)
    };
    let loops = Constraint::new(ends.iter().positions(|[a, b]| a == b).map(|edge| (edge, 1.0)), Relation::AtMost, 0.0);
    (0..node_count).filter(|_| node_count > 1).map(around).chain((!loops.terms.is_empty()).then_some(loops)).collect()
}

/// Rows `x(edges within S) <= |S| - 1` that `values` break, given that they add up to one less than the nodes.
pub(super) fn separate(node_count: usize, ends: &[[u32; 2]], values: &[f64], monitor: &Monitor) -> Vec<Constraint> {
    let support = Support::new(node_count, ends, values);
    let core = support.peeled(vec![true; node_count]);
    let mut sets = support.overfull_groups(&core, NEGLIGIBLE);
    sets.extend(support.overfull_groups(&core, 1.0 - NEGLIGIBLE));
    sets.extend(support.overfull_by_cuts(&core, monitor));
    let row = |set: &Vec<usize>| {
        let inside = indicator(node_count, set);
        let (within, others): (Vec<usize>, Vec<usize>) =
            (0..ends.len()).partition(|&edge| ends[edge].iter().all(|&end| inside[end as usize]));
        let ones = |edges: Vec<usize>| edges.into_iter().map(|edge| (edge, 1.0));
        match within.len() <= others.len() {
            true => Constraint::new(ones(within), Relation::AtMost, (set.len() - 1) as f64),
            false => Constraint::new(ones(others), Relation::AtLeast, (node_count - set.len()) as f64),
        }
    };
    sets.iter().take(MOST_CUTS).map(row).collect()
}

/// The edges with a positive value.
struct Support {
    edges: Vec<([usize; 2], f64)>,
    adjacency: Adjacency,
}

impl Support {
    fn new(node_count: usize, ends: &[[u32; 2]], values: &[f64]) -> Self {
        let used = ends.iter().zip(values).filter(|&([a, b], &value)| a != b && value > NEGLIGIBLE);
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
        let mut pending = members(&set);
        while let Some(node) = pending.pop() {
            if set[node] && degree[node] <= 1.0 + NEGLIGIBLE {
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
        let overfull = (0..core.len()).filter(|&node| room[group[node]] < 1.0 - NEGLIGIBLE);
        overfull.into_group_map_by(|&node| group[node]).into_values().collect()
    }

    /// With the edges of value 1 contracted, finds for each node the set of least room that holds it and no earlier one.
    fn overfull_by_cuts(&self, core: &[bool], monitor: &Monitor) -> BTreeSet<Vec<usize>> {
        let (group, mut room) = self.groups(core, 1.0 - NEGLIGIBLE);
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
        let enough = 1.0 - NEGLIGIBLE + roots.iter().map(|&root| (-room[root]).max(0.0)).sum::<f64>();
        let mut sets = BTreeSet::new();
        // Two nodes that each have half a unit of room leave enough.
        for (&root, [supply, drain]) in roots.iter().zip(arcs).filter(|&(&root, _)| room[root] < 0.5) {
            if sets.len() >= MOST_CUTS || monitor.should_stop() {
                break;
            }
            flow.set_capacity(supply, enough + 1.0);
            if flow.solve(source, sink, enough) < enough {
                flow.source_side();
                let set = self.peeled((0..core.len()).map(|node| core[node] && flow.in_side(group[node])).collect());
                sets.extend(Some(members(&set)).filter(|set| !set.is_empty()));
            }
            flow.set_capacity(supply, (-room[root]).max(0.0));
            flow.set_capacity(drain, enough + 1.0);
        }
        sets
    }
}
