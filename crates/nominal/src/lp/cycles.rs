//! A simple path as a unit flow in which whatever enters a node has come from the source.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::engine::{Model, Row, Var};
use robnet_core::graph::MaxFlow;
use robnet_core::tolerance::lp::SUPPORT;

use crate::set::{Constraint, Paths, Relation};

fn supply(paths: &Paths, node: usize) -> f64 {
    f64::from(node == paths.source()) - f64::from(node == paths.target())
}

/// Flow conservation, if the elements are arcs.
pub(super) fn balances(paths: &Paths) -> Vec<Constraint> {
    if !paths.is_directed() {
        return Vec::new();
    }
    let mut rows =
        (0..paths.node_count()).map(|node| Constraint::new([], Relation::Equal, supply(paths, node))).collect_vec();
    for (arc, &[tail, head]) in paths.ends().iter().enumerate().filter(|(_, [tail, head])| tail != head) {
        rows[tail as usize].terms.push((arc, 1.0));
        rows[head as usize].terms.push((arc, -1.0));
    }
    rows
}

/// For each node the variables of the flow that enters it, each with the node it comes from.
#[derive(Debug)]
pub(super) struct Arcs {
    entering: Vec<Vec<(usize, Var)>>,
    may_cycle: bool,
}

impl Arcs {
    pub fn new(paths: &Paths, model: &mut Model, parts: &[Vec<Var>]) -> Self {
        let mut entering = vec![Vec::new(); paths.node_count()];
        for (edge, ends) in paths.ends().iter().enumerate() {
            let [a, b] = ends.map(|end| end as usize);
            let is_usable =
                |&(tail, head): &(usize, usize)| tail != head && head != paths.source() && tail != paths.target();
            let vars = parts.iter().map(|part| part[edge]);
            if paths.is_directed() && is_usable(&(a, b)) {
                entering[b].extend(vars.map(|var| (a, var)));
                continue;
            }
            let mut terms = vars.map(|var| (var, 1.0)).collect_vec();
            for (tail, head) in [(a, b), (b, a)].into_iter().filter(|arc| !paths.is_directed() && is_usable(arc)) {
                let arc = model.continuous(0.0, 0.0, 1.0);
                entering[head].push((tail, arc));
                terms.push((arc, -1.0));
            }
            model.add_row(Row::equal(terms, 0.0));
        }
        if !paths.is_directed() {
            let mut balances = vec![Vec::new(); paths.node_count()];
            for (head, arcs) in entering.iter().enumerate() {
                for &(tail, var) in arcs {
                    balances[tail].push((var, 1.0));
                    balances[head].push((var, -1.0));
                }
            }
            balances
                .into_iter()
                .enumerate()
                .for_each(|(node, terms)| _ = model.add_row(Row::equal(terms, supply(paths, node))));
        }
        let may_cycle = paths.topological_order().is_none();
        for arcs in entering.iter().filter(|arcs| may_cycle && arcs.len() > 1) {
            model.add_lazy_row(Row::at_most(arcs.iter().map(|&(_, var)| (var, 1.0)), 1.0));
        }
        Self { entering, may_cycle }
    }

    /// Rows that ask at least as much flow into a set without the source as into one of its nodes.
    pub fn separate(&self, paths: &Paths, point: &[f64], monitor: &Monitor) -> Vec<Row> {
        if !self.may_cycle {
            return Vec::new();
        }
        let mut flow = MaxFlow::new(paths.node_count());
        let mut inflow = vec![0.0; paths.node_count()];
        for (head, arcs) in self.entering.iter().enumerate() {
            for &(tail, var) in arcs.iter().filter(|arc| point[arc.1] > SUPPORT) {
                flow.add_arc(tail, head, point[var]);
                inflow[head] += point[var];
            }
        }
        let mut rows = Vec::new();
        for node in 0..inflow.len() {
            let wanted = inflow[node] - SUPPORT;
            if wanted <= 0.0 || monitor.should_stop() || flow.solve(paths.source(), node, wanted) >= wanted {
                continue;
            }
            let set = flow.sink_side().iter().map(|&member| member as usize).collect_vec();
            let into_set = set.iter().flat_map(|&member| &self.entering[member]).filter(|arc| !flow.in_side(arc.0));
            let terms = into_set.map(|arc| (arc.1, 1.0)).chain(self.entering[node].iter().map(|arc| (arc.1, -1.0)));
            rows.push(Row::at_least(terms, 0.0));
            set.into_iter().for_each(|member| inflow[member] = 0.0);
        }
        rows
    }
}
