//! Integer capacities with a flow for each scenario of a list, kept feasible under small changes that can be undone.

use robnet_core::Monitor;
use robnet_core::graph::Step;

use super::path::{Link, PathSearch, Prices, Residual};
use crate::block::Block;

/// A state of a [`Routing`] since its last commit.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    length: usize,
    pub cost: f64,
}

pub(super) struct Routing<'a> {
    block: &'a Block,
    /// The capacities, then the flows of each scenario, positive from the first end of an edge.
    values: Vec<f64>,
    pub cost: f64,
    /// The overwritten values since the last commit.
    journal: Vec<(usize, f64)>,
    /// The arcs looked at so far.
    pub work: u64,
    negligible: f64,
    excess: Vec<f64>,
    unbalanced: Vec<usize>,
    /// For each node, the edges at it that have capacity.
    support: Vec<Vec<Link>>,
    /// For each edge, the scenario that last kept it from being stripped.
    blockers: Vec<usize>,
    search: PathSearch,
}

impl<'a> Routing<'a> {
    /// Routes the scenarios in `order`, adding to `start` at `prices`. `None` if stopped.
    pub fn new(block: &'a Block, start: &[f64], prices: &[f64], order: &[usize], monitor: &Monitor) -> Option<Self> {
        let (nodes, edges) = (block.node_count(), block.edge_count());
        let mut this = Self {
            block,
            values: vec![0.0; edges * (1 + block.demand.width())],
            cost: 0.0,
            journal: Vec::new(),
            work: 0,
            negligible: block.noise / 100.0,
            excess: vec![0.0; nodes],
            unbalanced: Vec::new(),
            support: vec![Vec::new(); nodes],
            blockers: vec![0; edges],
            search: PathSearch::new(nodes),
        };
        (0..edges).filter(|&edge| block.installed[edge] > 0.0).for_each(|edge| this.link(edge, true));
        start.iter().enumerate().for_each(|(edge, &capacity)| this.set_capacity(edge, capacity));
        for &scenario in order {
            (0..nodes).for_each(|node| this.excess[node] = block.demand.load(node)[scenario]);
            for node in 0..nodes {
                if monitor.should_stop() || !this.drain(scenario, node, Some(prices)) {
                    return None;
                }
            }
            this.commit();
        }
        this.excess.fill(0.0);
        Some(this)
    }

    pub fn capacities(&self) -> &[f64] {
        &self.values[..self.block.edge_count()]
    }

    /// The steps from `node` over edges with capacity.
    pub fn used_at(&self, node: usize) -> impl Iterator<Item = Step> {
        self.support[node].iter().map(|link| link.step).filter(|step| self.values[step.edge as usize] > 0.0)
    }

    pub fn set_capacity(&mut self, edge: usize, capacity: f64) {
        let capacity = capacity.min(self.block.limits[edge]);
        self.cost += self.block.costs[edge] * (capacity - self.values[edge]);
        if capacity != self.values[edge] {
            self.write(edge, capacity);
        }
    }

    /// Puts `edge` into the support of its ends, or takes it out.
    fn link(&mut self, edge: usize, is_used: bool) {
        let [a, b] = self.block.ends[edge];
        for (end, other, sign) in [(a, b, 1.0), (b, a, -1.0)] {
            let links = &mut self.support[end as usize];
            if is_used {
                let mut step = Step::default();
                (step.node, step.edge) = (other, edge as u32);
                links.push(Link { step, sign });
            } else {
                links.retain(|link| link.step.edge as usize != edge);
            }
        }
    }

    #[inline]
    fn total(&self, edge: usize) -> f64 {
        self.values[edge] + self.block.installed[edge]
    }

    /// Sets a value, and returns the one before.
    #[inline]
    fn replace(&mut self, at: usize, value: f64) -> f64 {
        let before = std::mem::replace(&mut self.values[at], value);
        if self.block.installed.get(at) == Some(&0.0) && (before > 0.0) != (value > 0.0) {
            self.link(at, value > 0.0);
        }
        before
    }

    #[inline]
    fn write(&mut self, at: usize, value: f64) {
        let before = self.replace(at, value);
        self.journal.push((at, before));
    }

    /// A state to [`undo`](Self::undo) to.
    pub fn mark(&self) -> Mark {
        Mark { length: self.journal.len(), cost: self.cost }
    }

    pub fn undo(&mut self, mark: Mark) {
        for entry in (mark.length..self.journal.len()).rev() {
            let (at, value) = self.journal[entry];
            self.replace(at, value);
        }
        self.journal.truncate(mark.length);
        self.cost = mark.cost;
    }

    /// The edges whose capacity has risen since `mark`, perhaps more than once each.
    pub fn raised_since(&self, mark: Mark) -> impl Iterator<Item = usize> {
        let is_raised = |(at, before): &&(usize, f64)| self.capacities().get(*at).is_some_and(|now| now > before);
        self.journal[mark.length..].iter().filter(is_raised).map(|&(edge, _)| edge)
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    fn flows_start(&self, scenario: usize) -> usize {
        (1 + scenario) * self.block.edge_count()
    }

    /// Reroutes what `scenario` sends over `edges` beyond their capacity. If that fails, the caller has to undo.
    pub fn reroute(&mut self, scenario: usize, edges: &[usize], prices: Prices) -> bool {
        self.work += edges.len() as u64;
        for &edge in edges {
            let at = self.flows_start(scenario) + edge;
            let kept = self.values[at].clamp(-self.total(edge), self.total(edge));
            let spilt = self.values[at] - kept;
            if spilt.abs() > self.block.noise {
                let [a, b] = self.block.ends_of(edge);
                self.write(at, kept);
                self.excess[a] += spilt;
                self.excess[b] -= spilt;
                self.unbalanced.extend([a, b]);
            }
        }
        let routed = (0..self.unbalanced.len()).all(|at| self.drain(scenario, self.unbalanced[at], prices));
        self.unbalanced.drain(..).for_each(|node| self.excess[node] = 0.0);
        routed
    }

    /// Takes as much capacity off `edge` as the others can make up for.
    pub fn strip(&mut self, edge: usize) {
        let mut amount = 1.0f64;
        while self.values[edge] > 0.0 {
            let mark = self.mark();
            amount = amount.min(self.values[edge]);
            self.set_capacity(edge, self.values[edge] - amount);
            let mut scenarios = (self.blockers[edge]..self.block.demand.width()).chain(0..self.blockers[edge]);
            let Some(blocker) = scenarios.find(|&scenario| !self.reroute(scenario, &[edge], None)) else {
                amount *= 2.0;
                continue;
            };
            self.blockers[edge] = blocker;
            self.undo(mark);
            if amount == 1.0 {
                return;
            }
            amount = (amount / 4.0).ceil();
        }
    }

    /// Sends the excess of `source` to nodes that lack flow.
    fn drain(&mut self, scenario: usize, source: usize, prices: Prices) -> bool {
        let (block, start) = (self.block, self.flows_start(scenario));
        while self.excess[source] > self.negligible {
            let (bought, flows) = (&self.values[..block.edge_count()], &self.values[start..][..block.edge_count()]);
            let (links, excess, negligible) = (&self.support[..], &self.excess[..], self.negligible);
            let residual = Residual { block, links, bought, flows, excess, negligible, prices };
            let sink = self.search.run(&residual, source, &self.unbalanced);
            self.work += self.search.work();
            let Some(sink) = sink else { return self.excess[source] <= block.noise };
            let mut amount = self.excess[source].min(-self.excess[sink]);
            for step in &self.search.path {
                let edge = step.edge as usize;
                let room = self.room(start, step.node, edge);
                amount = amount.min(if room > negligible { room } else { room + (block.limits[edge] - bought[edge]) });
            }
            if amount <= 0.0 {
                return false;
            }
            for at in 0..self.search.path.len() {
                let (step, edge) = (self.search.path[at], self.search.path[at].edge as usize);
                let flow = self.values[start + edge] + if block.ends[edge][0] == step.node { amount } else { -amount };
                self.write(start + edge, flow);
                let needed = block.capacity_for(flow.abs() - block.installed[edge]);
                if needed > self.values[edge] {
                    self.set_capacity(edge, needed);
                }
            }
            self.excess[source] -= amount;
            self.excess[sink] += amount;
        }
        true
    }

    /// What more can leave `node` by `edge`, for the flows at `start`.
    #[inline]
    fn room(&self, start: usize, node: u32, edge: usize) -> f64 {
        let flow = self.values[start + edge];
        self.total(edge) - if self.block.ends[edge][0] == node { flow } else { -flow }
    }
}
