//! Growing trees, and improving them by exchanging arcs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::UnionFind;
use robnet_core::tolerance::LEAST_GAIN;

use crate::design::{Design, Pricer};
use crate::rooted::Rooted;
use crate::trunk::Trunk;

/// An exchange turns round at most this many arcs.
const MOST_REVERSED: usize = 3;

/// The share of its cost that a wholly used arc keeps, so that the cheaper of two such arcs wins.
const LEAST_DISCOUNTED: f64 = 1e-3;

/// A tree that grows from the root by shortest paths (Takahashi and Matsuyama).
struct Growth<'a> {
    rooted: &'a Rooted,
    parent: Vec<Option<usize>>,
    in_tree: Vec<bool>,
}

impl<'a> Growth<'a> {
    fn new(rooted: &'a Rooted) -> Self {
        let in_tree = (0..rooted.node_count()).map(|node| node == rooted.root).collect();
        Self { rooted, parent: vec![None; rooted.node_count()], in_tree }
    }

    /// The arc into each node, after the required edges have displaced the dearest ones with which they form cycles.
    fn into_parents(self) -> Vec<Option<usize>> {
        let (rooted, arcs) = (self.rooted, &self.rooted.arcs);
        if rooted.required.is_empty() {
            return self.parent;
        }
        let own = self.parent.into_iter().flatten().sorted_by(|&a, &b| arcs[a].secondary.total_cmp(&arcs[b].secondary));
        let mut parts = UnionFind::new(rooted.node_count());
        let kept = rooted
            .required
            .iter()
            .map(|arcs| arcs[0] as usize)
            .chain(own)
            .filter(|&arc| parts.union(arcs[arc].tail, arcs[arc].head));
        let edges = kept.map(|arc| arcs[arc].edge).sorted_unstable().collect_vec();
        Design::from_arcs(rooted, |arc| edges.binary_search(&arcs[arc].edge).is_ok(), |_| false).parent
    }

    /// Connects the nearest of `targets` until none is left. All other nodes get their shortest path to the tree.
    fn connect<'b>(&mut self, targets: impl IntoIterator<Item = &'b usize>, length: impl Fn(usize) -> f64) {
        let arcs = &self.rooted.arcs;
        let mut is_target = vec![false; self.parent.len()];
        targets.into_iter().for_each(|&node| is_target[node] = true);
        let mut distance = self.in_tree.iter().map(|&inside| if inside { 0.0 } else { f64::INFINITY }).collect_vec();
        // Non-negative floats order as their bits do.
        let mut queue: BinaryHeap<_> =
            self.in_tree.iter().positions(|&inside| inside).map(|node| Reverse((0, node))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            if bits > distance[node].to_bits() {
                continue;
            }
            if is_target[node] && !self.in_tree[node] {
                let mut joined = node;
                while let Some(arc) = self.parent[joined].filter(|_| !self.in_tree[joined]) {
                    (self.in_tree[joined], distance[joined]) = (true, 0.0);
                    queue.push(Reverse((0, joined)));
                    joined = arcs[arc].tail;
                }
                continue;
            }
            for arc in self.rooted.arcs_from(node) {
                let (head, through) =
                    (arcs[arc].head, distance[node] + if arcs[arc].is_required { 0.0 } else { length(arc).max(0.0) });
                if through < distance[head] {
                    (distance[head], self.parent[head]) = (through, Some(arc));
                    queue.push(Reverse((through.to_bits(), head)));
                }
            }
        }
    }
}

/// A tree of low secondary cost, with each arc cheaper by its `share`. On all nodes it is a minimum spanning tree.
pub fn guide_tree(rooted: &Rooted, share: impl Fn(usize) -> f64) -> Design {
    let mut growth = Growth::new(rooted);
    growth.connect(&rooted.customers, |arc| rooted.arcs[arc].secondary * (1.0 - share(arc)));
    Design::new(rooted, growth.into_parents(), Vec::new())
}

/// A design near a fractional one, which has the shares `built` and `primary` of each arc. It connects the nodes that
/// some scenario names before the others.
pub fn round(
    rooted: &Rooted,
    built: impl Fn(usize) -> f64,
    primary: impl Fn(usize) -> f64,
    monitor: &Monitor,
) -> Design {
    let mut growth = Growth::new(rooted);
    let discount = |share: f64| (1.0 - share).max(0.0) + LEAST_DISCOUNTED;
    let is_anchor = |&node: &usize| rooted.arcs_into(node).map(&primary).sum::<f64>() > 0.5;
    let anchors = (0..rooted.node_count()).filter(is_anchor).collect_vec();
    let upgraded = |arc: usize| {
        let late = rooted.recovery(arc).iter().sum::<f64>() / rooted.scenarios.len().max(1) as f64;
        rooted.arcs[arc].secondary + if rooted.builds_primary { late.min(rooted.arcs[arc].upgrade) } else { late }
    };
    if !anchors.is_empty() {
        growth.connect(&anchors, |arc| upgraded(arc) * discount(0.5 * (primary(arc) + built(arc))));
    }
    growth.connect(rooted.scenarios.iter().flatten(), |arc| upgraded(arc) * discount(built(arc)));
    growth.connect(&rooted.customers, |arc| rooted.arcs[arc].secondary * discount(built(arc)));
    Trunk::new(rooted, &Design::new(rooted, growth.into_parents(), anchors)).improved(monitor)
}

/// Improves the tree with the `usable` arcs and the primary part in turn, for as long as that helps.
pub fn improve(rooted: &Rooted, mut design: Design, usable: impl Fn(usize) -> bool, monitor: &Monitor) -> Design {
    let mut is_named = vec![false; rooted.node_count()];
    rooted.scenarios.iter().flatten().for_each(|&node| is_named[node] = true);
    loop {
        // Inner nodes that no scenario names stay primary only while a path needs them.
        let mut is_inner = vec![false; rooted.node_count()];
        design.paths(rooted, &design.anchors).into_iter().for_each(|arc| is_inner[rooted.arcs[arc].tail] = true);
        design.anchors.retain(|&node| is_named[node] || !is_inner[node]);
        let before = design.value;
        exchange_arcs(rooted, &mut design, &usable, monitor);
        design = Trunk::new(rooted, &design).improved(monitor);
        if design.value >= before * (1.0 - LEAST_GAIN) || monitor.should_stop() {
            return design;
        }
    }
}

/// Tries each arc in place of one of the first few above its head.
fn exchange_arcs(rooted: &Rooted, design: &mut Design, usable: impl Fn(usize) -> bool, monitor: &Monitor) {
    let (arcs, parent) = (&rooted.arcs, &mut design.parent);
    let mut pricer = Pricer::new(rooted);
    let mut replaced = Vec::new();
    for first in (0..arcs.len()).filter(|&arc| usable(arc)) {
        if monitor.should_stop() {
            return;
        }
        let line = std::iter::successors(Some(arcs[first].tail), |&node| Some(arcs[parent[node]?].tail)).collect_vec();
        if line.last() != Some(&rooted.root) || parent[arcs[first].head] == Some(first) {
            continue;
        }
        let mut next = Some(first);
        while let Some(arc) = next.filter(|&arc| replaced.len() <= MOST_REVERSED && !line.contains(&arcs[arc].head)) {
            let head = arcs[arc].head;
            let old = parent[head].replace(arc);
            replaced.push((head, old));
            let limit = design.value * (1.0 - LEAST_GAIN);
            let value = pricer.price(parent, &design.anchors, limit);
            if value < limit {
                design.value = value;
                replaced.clear();
                break;
            }
            next = old
                .and_then(|old| rooted.arcs_from(head).find(|&back| arcs[back].edge == arcs[old].edge && usable(back)));
        }
        replaced.drain(..).for_each(|(node, old)| parent[node] = old);
    }
}
