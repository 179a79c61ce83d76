//! Integer capacities with a flow for each scenario of a list, kept feasible under small changes that can be undone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_core::Monitor;
use robnet_core::graph::Step;

use crate::block::Block;

/// The price of a further unit on an edge, or `None` where no capacity may be bought.
pub(super) type Prices<'a> = Option<&'a dyn Fn(usize) -> f64>;

pub(super) struct Routing<'a> {
    block: &'a Block,
    /// The capacities, then the flows of each scenario, positive from the first end of an edge.
    values: Vec<f64>,
    pub cost: f64,
    /// The overwritten values since the last commit.
    journal: Vec<(usize, f64)>,
    /// The edges whose capacity has risen since the last commit.
    pub bought: Vec<usize>,
    /// The arcs looked at so far.
    pub work: u64,
    negligible: f64,
    excess: Vec<f64>,
    unbalanced: Vec<usize>,
    /// For each node, the edges at it that have capacity, and perhaps some that have lost it since.
    support: Vec<Vec<Step>>,
    listed: Vec<bool>,
    search: PathSearch,
}

/// Scratch space for one shortest path.
#[derive(Default)]
struct PathSearch {
    distance: Vec<f64>,
    previous: Vec<Step>,
    /// The nodes with a distance, and those whose distance is final, in order.
    labelled: Vec<u32>,
    settled: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl PathSearch {
    fn label(&mut self, node: u32, distance: f64, previous: Step) -> bool {
        let known = self.distance[node as usize];
        if distance < known {
            if known == f64::INFINITY {
                self.labelled.push(node);
            }
            (self.distance[node as usize], self.previous[node as usize]) = (distance, previous);
        }
        distance < known
    }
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
            bought: Vec::new(),
            work: 0,
            negligible: block.noise / 100.0,
            excess: vec![0.0; nodes],
            unbalanced: Vec::new(),
            support: vec![Vec::new(); nodes],
            listed: vec![false; edges],
            search: PathSearch {
                distance: vec![f64::INFINITY; nodes],
                previous: vec![Step::default(); nodes],
                ..PathSearch::default()
            },
        };
        start.iter().enumerate().for_each(|(edge, &capacity)| this.set_capacity(edge, capacity));
        for &scenario in order {
            (0..nodes).for_each(|node| this.excess[node] = block.demand.load(node)[scenario]);
            for node in 0..nodes {
                if monitor.should_stop() || !this.drain(scenario, node, Some(&|edge| prices[edge])) {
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
        self.support[node].iter().copied().filter(|step| self.values[step.edge as usize] > 0.0)
    }

    pub fn set_capacity(&mut self, edge: usize, capacity: f64) {
        let capacity = capacity.min(self.block.limits[edge]);
        self.cost += self.block.costs[edge] * (capacity - self.values[edge]);
        if capacity > self.values[edge] {
            self.bought.push(edge);
        }
        self.write(edge, capacity);
        if self.total(edge) > 0.0 && !std::mem::replace(&mut self.listed[edge], true) {
            let [a, b] = self.block.ends_of(edge);
            for end in [a, b] {
                self.support[end].extend(self.block.graph.from(end).iter().find(|step| step.edge as usize == edge));
            }
        }
    }

    #[inline]
    fn total(&self, edge: usize) -> f64 {
        self.values[edge] + self.block.installed[edge]
    }

    fn write(&mut self, at: usize, value: f64) {
        self.journal.push((at, std::mem::replace(&mut self.values[at], value)));
    }

    /// A state to [`undo`](Self::undo) to.
    pub fn mark(&self) -> (usize, f64) {
        (self.journal.len(), self.cost)
    }

    pub fn undo(&mut self, (length, cost): (usize, f64)) {
        self.journal.drain(length..).rev().for_each(|(at, value)| self.values[at] = value);
        self.cost = cost;
    }

    pub fn commit(&mut self) {
        let changed = self.journal.drain(..).map(|(at, _)| at).filter(|&at| at < self.block.edge_count());
        for edge in changed.chain(self.bought.drain(..)) {
            if self.values[edge] + self.block.installed[edge] == 0.0 && std::mem::take(&mut self.listed[edge]) {
                self.block
                    .ends_of(edge)
                    .iter()
                    .for_each(|&end| self.support[end].retain(|step| step.edge as usize != edge));
            }
        }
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
            if (0..self.block.demand.width()).all(|scenario| self.reroute(scenario, &[edge], None)) {
                amount *= 2.0;
                continue;
            }
            self.undo(mark);
            if amount == 1.0 {
                return;
            }
            amount = (amount / 4.0).ceil();
        }
    }

    /// Sends the excess of `source` to nodes that lack flow.
    fn drain(&mut self, scenario: usize, source: usize, prices: Prices) -> bool {
        let start = self.flows_start(scenario);
        while self.excess[source] > self.negligible {
            let Some(sink) = self.find_path(start, source, prices) else {
                return self.excess[source] <= self.block.noise;
            };
            let mut amount = self.excess[source].min(-self.excess[sink]);
            let mut node = sink;
            while node != source {
                let step = self.search.previous[node];
                let room = self.room(start, step.node, step.edge as usize);
                let for_sale = self.block.limits[step.edge as usize] - self.values[step.edge as usize];
                amount = amount.min(if room > self.negligible { room } else { room + for_sale });
                node = step.node as usize;
            }
            if amount <= 0.0 {
                return false;
            }
            node = sink;
            while node != source {
                let (step, edge) = (self.search.previous[node], self.search.previous[node].edge as usize);
                let flow =
                    self.values[start + edge] + if self.block.ends[edge][0] == step.node { amount } else { -amount };
                self.write(start + edge, flow);
                let needed = self.block.capacity_for(flow.abs() - self.block.installed[edge]);
                if needed > self.values[edge] {
                    self.set_capacity(edge, needed);
                }
                node = step.node as usize;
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

    /// The nearest node that lacks flow, where spare capacity is free. Most of the graph usually is, so the search
    /// spreads over free arcs breadth-first and turns to the queue only when they run out.
    fn find_path(&mut self, start: usize, source: usize, prices: Prices) -> Option<usize> {
        let mut search = std::mem::take(&mut self.search);
        search.labelled.drain(..).for_each(|node| search.distance[node as usize] = f64::INFINITY);
        search.queue.clear();
        search.settled.clear();
        search.label(source as u32, 0.0, Step::default());
        search.settled.push(source as u32);
        let (mut spread, mut priced) = (0, 0);
        let back = |mut step: Step, node: u32| {
            step.node = node;
            step
        };
        let sink = 'search: loop {
            while let Some(&node) = search.settled.get(spread) {
                if self.excess[node as usize] < 0.0 {
                    break 'search Some(node as usize);
                }
                spread += 1;
                let distance = search.distance[node as usize];
                self.work += self.support[node as usize].len() as u64;
                for &step in &self.support[node as usize] {
                    if distance < search.distance[step.node as usize]
                        && self.room(start, node, step.edge as usize) > self.negligible
                    {
                        search.label(step.node, distance, back(step, node));
                        search.settled.push(step.node);
                    }
                }
            }
            let Some(price) = prices else { break None };
            while let Some(&node) = search.settled.get(priced) {
                priced += 1;
                let here = search.distance[node as usize];
                self.work += self.block.graph.from(node as usize).len() as u64;
                for &step in self.block.graph.from(node as usize) {
                    let edge = step.edge as usize;
                    if here < search.distance[step.node as usize] && self.values[edge] < self.block.limits[edge] {
                        let distance = here + price(edge);
                        if search.label(step.node, distance, back(step, node)) {
                            search.queue.push(Reverse((distance.to_bits(), step.node)));
                        }
                    }
                }
            }
            let mut queued = std::iter::from_fn(|| search.queue.pop()).map(|Reverse(entry)| entry);
            let nearest = queued.find(|&(bits, node)| bits == search.distance[node as usize].to_bits());
            let Some((_, node)) = nearest else { break None };
            search.settled.push(node);
        };
        self.search = search;
        sink
    }
}
