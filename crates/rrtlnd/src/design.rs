//! A solution in the form that the search works on.

use robnet_core::engine::Context;

use crate::rooted::Rooted;

#[derive(Debug, Clone)]
pub struct Design {
    /// An arc into each node. They lead from the root to every customer, and only those paths are built.
    pub parent: Vec<Option<usize>>,
    /// The paths to these nodes are primary.
    pub anchors: Vec<usize>,
    /// Infinite if it lacks a required edge or breaks the limit.
    pub value: f64,
}

impl Design {
    pub fn new(rooted: &Rooted, parent: Vec<Option<usize>>, anchors: Vec<usize>) -> Self {
        let value = Pricer::new(rooted).price(&parent, &anchors, f64::INFINITY);
        Self { parent, anchors, value }
    }

    /// The design of a point at which `built` arcs reach all customers and no node has two of them.
    pub fn from_arcs(rooted: &Rooted, built: impl Fn(usize) -> bool, primary: impl Fn(usize) -> bool) -> Self {
        let (mut parent, mut anchors) = (vec![None; rooted.node_count()], Vec::new());
        let mut pending = vec![rooted.root];
        while let Some(node) = pending.pop() {
            for arc in rooted.arcs_from(node).filter(|&arc| built(arc)) {
                let head = rooted.arcs[arc].head;
                if parent[head].is_none() {
                    parent[head] = Some(arc);
                    anchors.extend(primary(arc).then_some(head));
                    pending.push(head);
                }
            }
        }
        Self::new(rooted, parent, anchors)
    }

    /// This design with its value, unless that is infinite.
    pub fn valued(self) -> Option<(Self, f64)> {
        let value = self.value;
        value.is_finite().then_some((self, value))
    }

    pub fn propose(self, context: &mut Context<Self>) {
        if let Some((design, value)) = self.valued() {
            context.propose(design, value);
        }
    }

    /// The arcs on the paths to `nodes`.
    pub fn paths<'a>(&self, rooted: &Rooted, nodes: impl IntoIterator<Item = &'a usize>) -> Vec<usize> {
        let (mut seen, mut arcs) = (vec![false; self.parent.len()], Vec::new());
        for mut node in nodes.into_iter().copied() {
            let from = arcs.len();
            while let Some(arc) = self.parent[node].filter(|_| !std::mem::replace(&mut seen[node], true)) {
                arcs.push(arc);
                node = rooted.arcs[arc].tail;
            }
            // This way every arc follows the one above it.
            arcs[from..].reverse();
        }
        arcs
    }
}

/// Prices designs without allocating.
pub struct Pricer<'a> {
    rooted: &'a Rooted,
    /// The last climb that passed each node.
    visits: Vec<u64>,
    climb: u64,
}

impl<'a> Pricer<'a> {
    pub fn new(rooted: &'a Rooted) -> Self {
        Self { rooted, visits: vec![0; rooted.node_count()], climb: 0 }
    }

    /// The value, or a part of it that reaches `limit`.
    pub fn price(&mut self, parent: &[Option<usize>], anchors: &[usize], limit: f64) -> f64 {
        let rooted = self.rooted;
        let is_built = |&arc: &u32| parent[rooted.arcs[arc as usize].head] == Some(arc as usize);
        if !rooted.required.iter().all(|arcs| arcs.iter().any(is_built)) {
            return f64::INFINITY;
        }
        let mut first_stage = self.climb(parent, &rooted.customers, u64::MAX, |arc| rooted.arcs[arc].secondary);
        let tree = self.climb;
        for mut node in anchors.iter().copied() {
            while let Some(arc) = parent[node].filter(|_| self.visits[node] != tree + 1) {
                let unbuilt = if self.visits[node] == tree { 0.0 } else { rooted.arcs[arc].secondary };
                first_stage += unbuilt + rooted.arcs[arc].upgrade;
                (self.visits[node], node) = (tree + 1, rooted.arcs[arc].tail);
            }
        }
        self.climb += 1;
        let mut value = if first_stage > rooted.most_spent { f64::INFINITY } else { first_stage };
        for (scenario, nodes) in rooted.scenarios.iter().enumerate() {
            if value >= limit {
                break;
            }
            value = value.max(first_stage + self.climb(parent, nodes, tree + 1, |arc| rooted.recovery(arc)[scenario]));
        }
        value
    }

    /// The cost of the paths from `nodes` up to the root or to a node that was last passed by the climb `stop`.
    fn climb(&mut self, parent: &[Option<usize>], nodes: &[usize], stop: u64, cost: impl Fn(usize) -> f64) -> f64 {
        self.climb += 1;
        let mut sum = 0.0;
        for mut node in nodes.iter().copied() {
            while let Some(arc) = parent[node].filter(|_| self.visits[node] != self.climb && self.visits[node] != stop)
            {
                sum += cost(arc);
                (self.visits[node], node) = (self.climb, self.rooted.arcs[arc].tail);
            }
        }
        sum
    }
}
