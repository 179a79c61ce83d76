//! The cheapest way to send more of a scenario, where spare capacity is free.
//!
//! Most of the graph usually is free, while one end of the path is shut in by a small cut. So the search grows from both
//! ends in turn, and each side spreads over free arcs breadth-first and looks at prices only when those run out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_core::graph::Step;

use crate::block::Block;

/// The price of a further unit on an edge, or `None` where no capacity may be bought.
pub(super) type Prices<'a> = Option<&'a [f64]>;

/// An edge with capacity, seen from one end. `sign` is 1 from its first end, and else -1.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub step: Step,
    pub sign: f64,
}

/// The capacities, and the flow of one scenario.
pub(super) struct Residual<'a> {
    pub block: &'a Block,
    pub links: &'a [Vec<Link>],
    pub bought: &'a [f64],
    pub flows: &'a [f64],
    pub excess: &'a [f64],
    pub negligible: f64,
    pub prices: Prices<'a>,
}

/// The search from one end.
struct Side {
    distance: Vec<f64>,
    previous: Vec<Step>,
    /// The nodes with a distance, and those whose distance is final, in order.
    labelled: Vec<u32>,
    settled: Vec<u32>,
    /// How many of the settled nodes have had their free arcs looked at, and their other ones.
    spread: usize,
    priced: usize,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// The distance of the last settled node, or infinity if no other is left.
    level: f64,
    work: u64,
}

/// The shortest path so far, and the node at which its halves meet.
struct Meeting {
    length: f64,
    node: u32,
}

pub(super) struct PathSearch {
    forward: Side,
    backward: Side,
    /// The edges of the last path, each with the node that the path leaves by it.
    pub path: Vec<Step>,
}

impl Side {
    fn new(node_count: usize) -> Self {
        Self {
            distance: vec![f64::INFINITY; node_count],
            previous: vec![Step::default(); node_count],
            labelled: Vec::new(),
            settled: Vec::new(),
            spread: 0,
            priced: 0,
            queue: BinaryHeap::new(),
            level: 0.0,
            work: 0,
        }
    }

    fn start(&mut self, nodes: impl IntoIterator<Item = usize>) {
        self.labelled.drain(..).for_each(|node| self.distance[node as usize] = f64::INFINITY);
        self.queue.clear();
        self.settled.clear();
        (self.spread, self.priced, self.level, self.work) = (0, 0, 0.0, 0);
        for node in nodes {
            if std::mem::replace(&mut self.distance[node], 0.0) > 0.0 {
                self.labelled.push(node as u32);
                self.settled.push(node as u32);
            }
        }
    }

    /// Reaches the end of `step` from `node`. The other side is `rest` away from there.
    #[inline]
    fn label(&mut self, node: u32, mut step: Step, distance: f64, rest: f64, meeting: &mut Meeting) {
        let next = std::mem::replace(&mut step.node, node);
        if std::mem::replace(&mut self.distance[next as usize], distance) == f64::INFINITY {
            self.labelled.push(next);
        }
        self.previous[next as usize] = step;
        if distance + rest < meeting.length {
            *meeting = Meeting { length: distance + rest, node: next };
        }
    }

    /// Looks at the arcs of one node, or settles one. `direction` is 1 along the flow and -1 against it.
    #[inline]
    fn advance(&mut self, residual: &Residual, direction: f64, rest: impl Fn(usize) -> f64, meeting: &mut Meeting) {
        let block = residual.block;
        if let Some(&node) = self.settled.get(self.spread) {
            self.spread += 1;
            let links = &residual.links[node as usize];
            self.work += links.len() as u64;
            for &Link { step, sign } in links {
                let (next, edge) = (step.node as usize, step.edge as usize);
                let room = residual.bought[edge] + block.installed[edge] - direction * sign * residual.flows[edge];
                if (self.level < self.distance[next]) & (room > residual.negligible) {
                    self.label(node, step, self.level, rest(next), meeting);
                    self.settled.push(step.node);
                }
            }
        } else if let Some((prices, &node)) = residual.prices.zip(self.settled.get(self.priced)) {
            self.priced += 1;
            let steps = block.graph.from(node as usize);
            self.work += steps.len() as u64;
            for &step in steps {
                let (next, edge) = (step.node as usize, step.edge as usize);
                let distance = self.level + prices[edge];
                if distance < self.distance[next].min(meeting.length) && residual.bought[edge] < block.limits[edge] {
                    self.label(node, step, distance, rest(next), meeting);
                    self.queue.push(Reverse((distance.to_bits(), step.node)));
                }
            }
        } else {
            let mut queued = std::iter::from_fn(|| self.queue.pop()).map(|Reverse(entry)| entry);
            let nearest = queued.find(|&(bits, node)| bits == self.distance[node as usize].to_bits());
            self.level = nearest.map_or(f64::INFINITY, |(bits, _)| f64::from_bits(bits));
            self.settled.extend(nearest.map(|(_, node)| node));
        }
    }
}

impl PathSearch {
    pub fn new(node_count: usize) -> Self {
        Self { forward: Side::new(node_count), backward: Side::new(node_count), path: Vec::new() }
    }

    /// The arcs that the last search looked at.
    pub fn work(&self) -> u64 {
        self.forward.work + self.backward.work
    }

    /// Finds a path from `source` to the nearest node that lacks flow, and returns that node. `unbalanced` holds all
    /// such nodes, or is empty for a search from the source alone.
    pub fn run(&mut self, residual: &Residual, source: usize, unbalanced: &[usize]) -> Option<usize> {
        let Self { forward, backward, path } = self;
        let is_sink = |node: usize| residual.excess[node] < 0.0;
        forward.start([source]);
        backward.start(unbalanced.iter().copied().filter(|&node| is_sink(node)));
        let mut meeting = Meeting { length: f64::INFINITY, node: 0 };
        while forward.level + backward.level < meeting.length {
            if unbalanced.is_empty() {
                forward.advance(residual, 1.0, |node| if is_sink(node) { 0.0 } else { f64::INFINITY }, &mut meeting);
            } else if forward.work <= backward.work {
                forward.advance(residual, 1.0, |node| backward.distance[node], &mut meeting);
            } else {
                backward.advance(residual, -1.0, |node| forward.distance[node], &mut meeting);
            }
        }
        if meeting.length == f64::INFINITY {
            return None;
        }
        path.clear();
        let mut node = meeting.node as usize;
        while node != source {
            path.push(forward.previous[node]);
            node = forward.previous[node].node as usize;
        }
        let mut node = meeting.node;
        while !is_sink(node as usize) {
            let mut step = backward.previous[node as usize];
            std::mem::swap(&mut step.node, &mut node);
            path.push(step);
        }
        Some(node as usize)
    }
}
