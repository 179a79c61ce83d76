//! Least cuts around one node after another, against all nodes that have been dealt with.
//!
//! A fractional point spreads its flow over very many thin paths, so they are not augmented one by one. A search from
//! the sink orders the nodes up to the nearest sources, and one wave then pushes a preflow along that order. The cost
//! grows neither with the graph nor with the number of sources.

use crate::digraph::Digraph;
use crate::refill;

/// Less room than this on an arc, or less excess at a node, is not worth a push.
const NEGLIGIBLE: f32 = 2e-4;
/// A search goes on for at least this many nodes after the first excess.
const LEAST_SEARCH: usize = 8;

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    /// When the node was last reached, counted over all searches; `SOURCE` for a source.
    rank: u32,
    excess: f32,
    /// Whether flow has come in or gone out.
    is_touched: bool,
}

const SOURCE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Inflow {
    /// The capacity of each arc, and its flow.
    arcs: Vec<[f32; 2]>,
    marks: Vec<Mark>,
    touched: Vec<u32>,
    reached: Vec<u32>,
    /// The rank of the sink in the current search. Lower ranks are out of date.
    first_rank: u32,
    sink: u32,
    /// The arcs looked at since the caller last took this count.
    pub work: usize,
}

impl Inflow {
    pub fn load(&mut self, graph: &Digraph, capacities: impl Iterator<Item = f32>) {
        self.arcs.clear();
        self.arcs.extend(capacities.map(|capacity| [capacity, 0.0]));
        refill(&mut self.marks, graph.node_count(), Mark::default());
        self.touched.clear();
        self.reached.clear();
        self.first_rank = 1;
    }

    pub fn add_source(&mut self, node: u32) {
        self.marks[node as usize].rank = SOURCE;
    }

    /// Starts afresh, with no flow, at a `sink` that is no source.
    pub fn aim_at(&mut self, graph: &Digraph, sink: u32) {
        for node in self.touched.drain(..).map(|node| node as usize) {
            self.arcs[graph.entering(node)].iter_mut().for_each(|[_, flow]| *flow = 0.0);
            self.marks[node] = Mark { rank: self.marks[node].rank, ..Mark::default() };
        }
        self.sink = sink;
    }

    /// Goes on with `extra` capacity on every arc, which is no less than before. Returns the sink's side of the
    /// least cut, unless as much as `wanted` arrives.
    pub fn cut_below(&mut self, graph: &Digraph, wanted: f32, extra: f32) -> Option<&[u32]> {
        while self.marks[self.sink as usize].excess < wanted {
            match self.search(graph, extra) {
                Some(last) => (1..=last).rev().for_each(|at| self.discharge(graph, self.reached[at], extra)),
                None => return Some(&self.reached[..]).filter(|_| self.marks[self.sink as usize].excess < wanted),
            }
        }
        None
    }

    /// Whether `node` is in the side that was returned last.
    pub fn is_on_sink_side(&self, node: u32) -> bool {
        (self.first_rank..SOURCE).contains(&self.marks[node as usize].rank)
    }

    /// A breadth-first search against the arcs, which fills those that leave a source. After the first excess it goes
    /// on for as long again. Returns the last place in `reached` that has an excess, if any but the sink's has.
    fn search(&mut self, graph: &Digraph, extra: f32) -> Option<usize> {
        self.first_rank += self.reached.len() as u32;
        if self.first_rank > SOURCE / 2 {
            self.marks.iter_mut().filter(|mark| mark.rank != SOURCE).for_each(|mark| mark.rank = 0);
            self.first_rank = 1;
        }
        self.reached.clear();
        self.reach(self.sink);
        let (mut next, mut end, mut last) = (0, usize::MAX, None);
        while let Some(&node) = self.reached.get(next).filter(|_| next < end) {
            for arc in graph.entering(node as usize) {
                let (tail, [capacity, flow]) = (graph.tail[arc], self.arcs[arc]);
                let room = capacity + extra - flow;
                if room > NEGLIGIBLE && self.marks[tail as usize].rank == SOURCE {
                    self.arcs[arc][1] += room;
                    self.receive(node, room);
                } else if room > NEGLIGIBLE {
                    self.reach(tail);
                }
            }
            let mark = self.marks[node as usize];
            if mark.is_touched {
                for step in graph.out.from(node as usize) {
                    if self.arcs[step.edge as usize][1] > NEGLIGIBLE {
                        self.reach(step.node);
                    }
                }
            }
            if next > 0 && mark.excess > NEGLIGIBLE {
                last = Some(next);
                end = end.min(2 * next + LEAST_SEARCH);
            }
            self.work += 2 + graph.entering(node as usize).len();
            next += 1;
        }
        last
    }

    #[inline]
    fn reach(&mut self, node: u32) {
        let mark = &mut self.marks[node as usize];
        if mark.rank < self.first_rank {
            mark.rank = self.first_rank + self.reached.len() as u32;
            self.reached.push(node);
        }
    }

    #[inline]
    fn receive(&mut self, node: u32, amount: f32) {
        let mark = &mut self.marks[node as usize];
        mark.excess += amount;
        if !std::mem::replace(&mut mark.is_touched, true) {
            self.touched.push(node);
        }
    }

    /// Pushes the excess of `node` on to nodes that the search reached earlier.
    #[inline]
    fn discharge(&mut self, graph: &Digraph, node: u32, extra: f32) {
        let Mark { rank, mut excess, .. } = self.marks[node as usize];
        if excess <= NEGLIGIBLE {
            return;
        }
        let earlier = self.first_rank..rank;
        for step in graph.out.from(node as usize) {
            let [capacity, flow] = self.arcs[step.edge as usize];
            let amount = excess.min(capacity + extra - flow);
            if amount > NEGLIGIBLE && earlier.contains(&self.marks[step.node as usize].rank) {
                self.arcs[step.edge as usize][1] += amount;
                self.receive(step.node, amount);
                excess -= amount;
            }
        }
        for arc in graph.entering(node as usize) {
            let amount = excess.min(self.arcs[arc][1]);
            if amount > NEGLIGIBLE && earlier.contains(&self.marks[graph.tail[arc] as usize].rank) {
                self.arcs[arc][1] -= amount;
                self.receive(graph.tail[arc], amount);
                excess -= amount;
            }
        }
        self.marks[node as usize].excess = excess;
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use robnet_core::graph::MaxFlow;
    use robnet_core::random::seeded;

    use super::*;
    use crate::reference::Sample;

    #[test]
    fn the_cuts_are_those_of_maximum_flows() {
        let (mut inflow, mut cuts) = (Inflow::default(), 0);
        for seed in 0..300 {
            let (graph, mut random) = (Digraph::new(&Sample::mesh(seed).problem(), Some(0), 0.0), seeded(seed));
            let capacities: Vec<f32> =
                graph.tail.iter().map(|_| f32::from(random.random_range(0..9u8)) / 16.0).collect();
            inflow.load(&graph, capacities.iter().copied());
            for sink in 1..graph.node_count().min(8) {
                inflow.add_source(sink as u32 - 1);
                inflow.aim_at(&graph, sink as u32);
                for extra in [0.0, 1.0 / 32.0] {
                    let mut flow = MaxFlow::new(graph.node_count());
                    for (arc, capacity) in capacities.iter().enumerate() {
                        flow.add_arc(graph.tail[arc] as usize, graph.head[arc] as usize, f64::from(capacity + extra));
                    }
                    (1..sink).for_each(|source| _ = flow.add_arc(0, source, 9.0));
                    let expected = (flow.solve(0, sink, 0.7) < 0.7).then(|| flow.sink_side().len());
                    assert_eq!(inflow.cut_below(&graph, 0.7, extra).map(<[u32]>::len), expected, "seed {seed}");
                    cuts += usize::from(expected.is_some());
                }
            }
        }
        assert!(cuts > 1000, "{cuts}");
    }
}
