//! Maximum flows and minimum cuts by Dinitz's algorithm.

use super::Adjacency;
use crate::tolerance::ACCUMULATED;

const UNREACHED: u32 = u32::MAX;

/// A flow network that is built once and solved many times, as cut separation needs.
///
/// Capacities are non-negative and may be infinite. Time O(n²m) at worst; starting again costs
/// only as much as the last flow touched.
///
/// ```
/// use robnet_core::graph::MaxFlow;
///
/// let mut flow = MaxFlow::new(3);
/// let narrow = flow.add_arc(0, 1, 1.0);
/// flow.add_arc(1, 2, 3.0);
/// assert_eq!(flow.solve(0, 2, f64::INFINITY), 1.0);
/// assert_eq!(flow.source_side(), [0]);
///
/// flow.raise_capacity(narrow, 5.0);
/// assert_eq!(flow.resume(f64::INFINITY), 3.0);
/// assert_eq!(flow.sink_side(), [2]);
/// ```
#[derive(Debug, Clone, Default)]
pub struct MaxFlow {
    node_count: usize,
    keeps_remainders: bool,
    ends: Vec<[u32; 2]>,
    two_way: Vec<bool>,
    capacity: Vec<f64>,
    /// Arc `a` has the residual arcs `2a` (forward) and `2a + 1`.
    residual: Vec<f64>,
    flow: Vec<f64>,
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    /// The residual arcs by tail; none while arcs are being added.
    adjacency: Option<Adjacency>,
    source: usize,
    sink: usize,
    value: f64,
    level: Vec<u32>,
    next_step: Vec<u32>,
    visited: Vec<u32>,
    path: Vec<u32>,
}

impl MaxFlow {
    /// A network of `node_count` nodes and no arcs.
    pub fn new(node_count: usize) -> Self {
        let mut network = Self::default();
        network.clear(node_count);
        network
    }

    /// Like [`new`](Self::new), for capacities that are data and not the values of an LP. Otherwise what is left of
    /// an arc counts as rounding noise if it is tiny beside the last amount pushed.
    pub fn exact(node_count: usize) -> Self {
        Self { keeps_remainders: true, ..Self::new(node_count) }
    }

    /// Starts again with `node_count` nodes and no arcs.
    pub fn clear(&mut self, node_count: usize) {
        self.node_count = node_count;
        self.ends.clear();
        self.two_way.clear();
        self.capacity.clear();
        self.residual.clear();
        self.flow.clear();
        self.touched.clear();
        self.is_touched.clear();
        self.adjacency = None;
        self.visited.clear();
        self.level.clear();
        self.level.resize(node_count, UNREACHED);
        self.next_step.resize(node_count, 0);
    }

    /// Adds a one-way arc and returns its number. Arcs and edges count together from 0.
    pub fn add_arc(&mut self, from: usize, to: usize, capacity: f64) -> usize {
        self.add(from, to, capacity, false)
    }

    /// Adds an edge that carries up to `capacity` in either direction, and returns its number.
    pub fn add_edge(&mut self, a: usize, b: usize, capacity: f64) -> usize {
        self.add(a, b, capacity, true)
    }

    fn add(&mut self, from: usize, to: usize, capacity: f64, two_way: bool) -> usize {
        let arc = self.ends.len();
        self.ends.push([from as u32, to as u32]);
        self.two_way.push(two_way);
        self.capacity.push(capacity);
        self.residual.extend([0.0; 2]);
        self.flow.push(0.0);
        self.is_touched.push(false);
        self.adjacency = None;
        self.empty(arc);
        arc
    }

    fn empty(&mut self, arc: usize) {
        self.flow[arc] = 0.0;
        self.residual[2 * arc] = self.capacity[arc];
        self.residual[2 * arc + 1] = if self.two_way[arc] { self.capacity[arc] } else { 0.0 };
    }

    /// Sets the capacity of `arc` for the next [`solve`](Self::solve).
    pub fn set_capacity(&mut self, arc: usize, capacity: f64) {
        self.capacity[arc] = capacity;
        self.empty(arc);
    }

    /// Raises the capacity of `arc` to at least `capacity` and keeps the flow, for
    /// [`resume`](Self::resume).
    pub fn raise_capacity(&mut self, arc: usize, capacity: f64) {
        let rise = capacity - self.capacity[arc];
        if rise > 0.0 {
            self.capacity[arc] = capacity;
            self.residual[2 * arc] += rise;
            if self.two_way[arc] {
                self.residual[2 * arc + 1] += rise;
            }
        }
    }

    /// The capacity of `arc`.
    pub fn capacity(&self, arc: usize) -> f64 {
        self.capacity[arc]
    }

    /// The flow on `arc`; negative if it crosses an edge from its second end to its first.
    pub fn flow(&self, arc: usize) -> f64 {
        self.flow[arc]
    }

    /// Sends as much as possible from `source` to `sink`, up to `limit`, and returns the amount.
    ///
    /// If that is below `limit`, it is also the capacity of a minimum cut.
    pub fn solve(&mut self, source: usize, sink: usize, limit: f64) -> f64 {
        while let Some(arc) = self.touched.pop() {
            self.is_touched[arc as usize] = false;
            self.empty(arc as usize);
        }
        (self.source, self.sink) = (source, sink);
        self.value = if source == sink { limit } else { 0.0 };
        self.resume(limit)
    }

    /// Goes on from the last flow, after capacities or the limit have risen. Returns the total.
    pub fn resume(&mut self, limit: f64) -> f64 {
        let adjacency = self.take_adjacency();
        while self.value < limit && self.source != self.sink && self.label(&adjacency, self.sink, 1, self.source) {
            self.push_blocking_flow(&adjacency, limit);
        }
        self.adjacency = Some(adjacency);
        self.value
    }

    /// After a maximum flow: the source's side of the minimum cut nearest the source.
    pub fn source_side(&mut self) -> &[u32] {
        self.side(self.source, 0)
    }

    /// After a maximum flow: the sink's side of the minimum cut nearest the sink.
    pub fn sink_side(&mut self) -> &[u32] {
        self.side(self.sink, 1)
    }

    /// Whether `node` is in the side that was asked for last.
    #[inline]
    pub fn in_side(&self, node: usize) -> bool {
        self.level[node] != UNREACHED
    }

    fn side(&mut self, start: usize, against: u32) -> &[u32] {
        let adjacency = self.take_adjacency();
        self.label(&adjacency, start, against, usize::MAX);
        self.adjacency = Some(adjacency);
        &self.visited
    }

    fn take_adjacency(&mut self) -> Adjacency {
        self.adjacency.take().unwrap_or_else(|| {
            let arcs = self.ends.iter().zip(0..);
            Adjacency::from_steps(
                self.node_count,
                arcs.flat_map(|(&[a, b], arc)| [(a, b, 2 * arc), (b, a, 2 * arc + 1)]),
            )
        })
    }

    /// Breadth-first levels from `start`, along residual arcs (`against` 0) or against them (1).
    /// True as soon as `goal` has a level.
    fn label(&mut self, adjacency: &Adjacency, start: usize, against: u32, goal: usize) -> bool {
        for node in self.visited.drain(..) {
            self.level[node as usize] = UNREACHED;
        }
        self.visited.push(start as u32);
        self.level[start] = 0;
        let mut scanned = 0;
        while let Some(&node) = self.visited.get(scanned) {
            scanned += 1;
            let level = self.level[node as usize] + 1;
            for step in adjacency.from(node as usize) {
                let next = step.node as usize;
                if self.level[next] == UNREACHED && self.residual[(step.edge ^ against) as usize] > 0.0 {
                    self.level[next] = level;
                    self.next_step[next] = 0;
                    self.visited.push(step.node);
                    if next == goal {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Augments along paths whose levels fall to the sink, until there are none.
    fn push_blocking_flow(&mut self, adjacency: &Adjacency, limit: f64) {
        self.path.clear();
        let mut node = self.source;
        while self.value < limit {
            if node == self.sink {
                node = self.augment(limit);
                continue;
            }
            let steps = &adjacency.from(node)[self.next_step[node] as usize..];
            let wanted = self.level[node] - 1;
            let found = steps
                .iter()
                .position(|step| self.level[step.node as usize] == wanted && self.residual[step.edge as usize] > 0.0);
            if let Some(offset) = found {
                self.next_step[node] += offset as u32;
                self.path.push(steps[offset].edge);
                node = steps[offset].node as usize;
            } else {
                self.level[node] = UNREACHED;
                let Some(arc) = self.path.pop() else { return };
                node = self.tail(arc);
            }
        }
    }

    /// Fills the current path, cuts it back to its first full arc and returns that arc's tail.
    fn augment(&mut self, limit: f64) -> usize {
        let wanted = limit - self.value;
        let amount = self.path.iter().map(|&arc| self.residual[arc as usize]).fold(wanted, f64::min);
        self.value = if amount == wanted { limit } else { self.value + amount };
        if amount == f64::INFINITY {
            return self.source;
        }
        let noise = if self.keeps_remainders { 0.0 } else { ACCUMULATED * amount };
        for &step in &self.path {
            let (step, arc) = (step as usize, step as usize / 2);
            let left = self.residual[step] - amount;
            self.residual[step] = if left <= noise { 0.0 } else { left };
            self.residual[step ^ 1] += amount;
            self.flow[arc] += if step % 2 == 0 { amount } else { -amount };
            if !std::mem::replace(&mut self.is_touched[arc], true) {
                self.touched.push(arc as u32);
            }
        }
        let full = self.path.iter().position(|&arc| self.residual[arc as usize] == 0.0).unwrap_or(0);
        let tail = self.tail(self.path[full]);
        self.path.truncate(full);
        tail
    }

    fn tail(&self, residual_arc: u32) -> usize {
        self.ends[residual_arc as usize / 2][residual_arc as usize % 2] as usize
    }
}
