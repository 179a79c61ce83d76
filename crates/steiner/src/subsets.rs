//! A dynamic programme over sets of terminals, for few terminals and no optional prizes.
//!
//! A *label* is the cheapest tree from a node to a set of terminals (Erickson, Monma and Veinott).
//! Two tests keep all but a few from being made. The moats of a dual ascent bound what the rest of
//! the tree must cost. And the rest must get from the root to the label's node and to all other
//! terminals without passing a node from which the set is cheaper to reach (Iwata and Shigemura,
//! "Separator-based pruned dynamic programming for Steiner tree").

use std::collections::BTreeMap;

use robnet_core::Monitor;
use robnet_core::graph::ShortestPaths;
use robnet_core::lattice::Lattice;
use robnet_core::random::Random;

use crate::ascent::{Ascent, Context, Duals};
use crate::digraph::{Digraph, least};
use crate::queue::Queue;
use crate::{NONE, REQUIRED};

/// The programme gives up when it holds this many labels and pending merges.
const MOST_ENTRIES: usize = 6_000_000;

type Set = u64;

#[derive(Debug, Clone, Copy)]
struct Merge {
    node: u32,
    cost: f64,
    /// The two labels that meet at `node`; `NONE` at a terminal.
    parts: [u32; 2],
}

#[derive(Debug, Clone, Copy)]
struct Label {
    node: u32,
    /// Where the path from `node` ends, and what it meets there.
    junction: u32,
    parts: [u32; 2],
}

/// The labels of one node, laid out for a fast scan for disjoint sets.
#[derive(Debug, Clone, Default)]
struct Shelf {
    sets: Vec<Set>,
    /// The cost, the cost beyond what the moats account for, and the label's number.
    entries: Vec<(f64, f64, u32)>,
}

pub enum Progress {
    Unfinished,
    GivenUp,
    /// The nodes of the best tree below the cutoff, if there is one.
    Finished(Option<Vec<bool>>),
}

pub struct SubsetSearch {
    graph: Digraph,
    root: usize,
    terminals: Vec<u32>,
    /// For each node and terminal, the sum of the terminal's moats that hold the node.
    potentials: Vec<f64>,
    /// For each node, the ascent's bound plus its reduced-cost distance from the root.
    floors: Vec<f64>,
    /// By the size of the set.
    pending: BTreeMap<(u32, Set), Vec<Merge>>,
    labels: Vec<Label>,
    shelves: Vec<Shelf>,
    entries: usize,
    work: usize,
    distance: Vec<f64>,
    source: Vec<u32>,
    queue: Queue,
}

impl SubsetSearch {
    /// None if the digraph has optional prizes or too many terminals.
    pub fn new(graph: &Digraph, ascent: &mut Ascent, monitor: &Monitor, random: &mut Random) -> Option<Self> {
        let (root, count) = (graph.root? as usize, graph.node_count());
        let terminals: Vec<u32> =
            (0..count).filter(|&node| node != root && graph.prize[node] > 0.0).map(|node| node as u32).collect();
        let width = terminals.len();
        let is_steiner = terminals.iter().all(|&terminal| graph.prize[terminal as usize] == REQUIRED);
        if !is_steiner || !(1..=Set::BITS as usize).contains(&width) || count * width > MOST_ENTRIES {
            return None;
        }
        let mut potentials = vec![0.0; count * width];
        for (at, &terminal) in terminals.iter().enumerate() {
            potentials[terminal as usize * width + at] = least(&graph.cost[graph.entering(terminal as usize)]);
        }
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            let at = terminals.partition_point(|&terminal| terminal < payer);
            moat.iter().for_each(|&node| potentials[node as usize * width + at] += amount);
        };
        let mut duals = Duals::default();
        duals.reset(graph);
        ascent.run(
            graph,
            &mut duals,
            Context { cutoff: f64::INFINITY, monitor, random, observer: Some(&mut observer) },
        );
        let mut paths = ShortestPaths::default();
        paths.run(&graph.out, [root], |arc| duals.cost[arc]);
        let alone = |(at, &node): (usize, &u32)| ((1, 1u64 << at), vec![Merge { node, cost: 0.0, parts: [NONE; 2] }]);
        duals.bound.is_finite().then(|| Self {
            graph: graph.clone(),
            root,
            potentials,
            floors: (0..count).map(|node| duals.bound + paths.distance(node)).collect(),
            pending: terminals.iter().enumerate().map(alone).collect(),
            terminals,
            labels: Vec::new(),
            shelves: vec![Shelf::default(); count],
            entries: 0,
            work: 0,
            distance: vec![f64::INFINITY; count],
            source: vec![NONE; count],
            queue: Queue::default(),
        })
    }

    pub fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    pub fn lattice(&self) -> Lattice {
        self.graph.lattice()
    }

    /// Goes on for about `work` steps, each as costly as looking at an arc.
    pub fn advance(&mut self, work: usize, cutoff: f64, monitor: &Monitor) -> Progress {
        let end = self.work.saturating_add(work);
        while self.work < end && !monitor.should_stop() {
            let Some(((size, set), merges)) = self.pending.pop_first() else { return Progress::Finished(None) };
            self.entries = self.entries.saturating_sub(merges.len());
            let settled = self.extend(set, &merges, cutoff);
            if size as usize == self.terminals.len() {
                let is_reached = settled.last().is_some_and(|&(node, _)| node as usize == self.root);
                return Progress::Finished(is_reached.then(|| self.unfold(self.label(self.root as u32, &merges))));
            }
            for (node, excess) in self.survivors(set, &settled) {
                self.shelve(set, self.label(node, &merges), excess, cutoff);
            }
            if self.entries > MOST_ENTRIES {
                return Progress::GivenUp;
            }
        }
        Progress::Unfinished
    }

    fn members(set: Set) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(|rest| rest.trailing_zeros() as usize)
    }

    /// Dijkstra's algorithm against the arcs, from the `merges` up to the first other terminal.
    /// Returns the nodes that the bound lets pass, by rising cost, with their cost beyond the moats.
    fn extend(&mut self, set: Set, merges: &[Merge], cutoff: f64) -> Vec<(u32, f64)> {
        let (graph, width) = (&self.graph, self.terminals.len());
        self.distance.fill(f64::INFINITY);
        self.queue.clear();
        for (merge, at) in merges.iter().zip(0..) {
            if merge.cost < self.distance[merge.node as usize] {
                (self.distance[merge.node as usize], self.source[merge.node as usize]) = (merge.cost, at);
                self.queue.push(merge.cost, merge.node);
            }
        }
        let moats_at = |node: usize| Self::members(set).map(|at| self.potentials[node * width + at]).sum::<f64>();
        let all_moats: f64 =
            Self::members(set).map(|at| self.potentials[self.terminals[at] as usize * width + at]).sum();
        let (mut settled, mut limit) = (Vec::new(), f64::INFINITY);
        while let Some((cost, node)) = self.queue.pop().filter(|&(cost, _)| cost <= limit) {
            let at = node as usize;
            if cost > self.distance[at] {
                continue;
            }
            let is_outside = graph.prize[at] == REQUIRED
                && self.terminals.binary_search(&node).ok().is_none_or(|bit| set >> bit & 1 == 0);
            limit = if is_outside { cost } else { limit };
            let excess = cost - all_moats + moats_at(at);
            self.work += 8 + 4 * graph.entering(at).len();
            if self.floors[at] + excess >= cutoff {
                continue;
            }
            settled.push((node, excess));
            if at == self.root && set.count_ones() as usize == width {
                break;
            }
            for arc in graph.entering(at) {
                let (tail, further) = (graph.tail[arc] as usize, cost + graph.cost[arc]);
                if further < self.distance[tail] {
                    (self.distance[tail], self.source[tail]) = (further, self.source[at]);
                    self.queue.push(further, tail as u32);
                }
            }
        }
        settled
    }

    /// The settled nodes that the root reaches, as it does all other terminals, over nodes that are no cheaper.
    fn survivors(&mut self, set: Set, settled: &[(u32, f64)]) -> Vec<(u32, f64)> {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            Open,
            Closed,
            /// Closed, and next to a flooded node.
            Lapped,
            Flooded,
        }
        if settled.is_empty() {
            return Vec::new();
        }
        let graph = &self.graph;
        self.work += graph.arc_count() / 2;
        let mut states = vec![State::Open; graph.node_count()];
        settled.iter().for_each(|&(node, _)| states[node as usize] = State::Closed);
        let (mut others, mut pending) =
            (Self::members(!set).take_while(|&at| at < self.terminals.len()).peekable(), Vec::new());
        let mut flood = |states: &mut [State], start: usize| {
            pending.push(start);
            states[start] = State::Flooded;
            while let Some(node) = pending.pop() {
                for next in graph.out.from(node).iter().map(|step| step.node as usize) {
                    match states[next] {
                        State::Open => {
                            states[next] = State::Flooded;
                            pending.push(next);
                        }
                        State::Closed => states[next] = State::Lapped,
                        State::Lapped | State::Flooded => {}
                    }
                }
            }
        };
        if states[self.root] == State::Open {
            flood(&mut states, self.root)
        } else {
            states[self.root] = State::Lapped
        }

        let mut survivors = Vec::new();
        let are_level =
            |a: &(u32, f64), b: &(u32, f64)| self.distance[b.0 as usize] <= self.distance[a.0 as usize] * (1.0 + 1e-14);
        for level in settled.chunk_by(are_level).rev() {
            let lapped: Vec<usize> = level
                .iter()
                .map(|&(node, _)| node as usize)
                .filter(|&node| std::mem::replace(&mut states[node], State::Open) == State::Lapped)
                .collect();
            lapped.into_iter().for_each(|node| flood(&mut states, node));
            while others.next_if(|&at| states[self.terminals[at] as usize] == State::Flooded).is_some() {}
            if others.peek().is_none() {
                survivors.extend(level.iter().filter(|&&(node, _)| states[node as usize] == State::Flooded));
            }
        }
        survivors
    }

    fn label(&self, node: u32, merges: &[Merge]) -> Label {
        let merge = merges[self.source[node as usize] as usize];
        Label { node, junction: merge.node, parts: merge.parts }
    }

    /// Keeps a label, and queues its merges with the node's earlier ones.
    fn shelve(&mut self, set: Set, label: Label, excess: f64, cutoff: f64) {
        let (node, number) = (label.node as usize, self.labels.len() as u32);
        let (cost, room, shelf) = (self.distance[node], cutoff - self.floors[node] - excess, &mut self.shelves[node]);
        self.work += shelf.sets.len() / 4;
        for (at, &other) in shelf.sets.iter().enumerate().filter(|(_, other)| *other & set == 0) {
            let (other_cost, other_excess, other_number) = shelf.entries[at];
            if other_excess < room {
                let merge = Merge { node: label.node, cost: cost + other_cost, parts: [number, other_number] };
                self.pending.entry(((set | other).count_ones(), set | other)).or_default().push(merge);
                self.entries += 1;
                self.work += 30;
            }
        }
        shelf.sets.push(set);
        shelf.entries.push((cost, excess, number));
        self.labels.push(label);
        self.entries += 2;
    }

    /// The nodes of the tree behind `label`.
    fn unfold(&self, label: Label) -> Vec<bool> {
        let (mut inside, mut pending, mut paths) =
            (vec![false; self.graph.node_count()], vec![label], ShortestPaths::default());
        while let Some(Label { node, junction, parts }) = pending.pop() {
            paths.run_until(
                &self.graph.out,
                [node as usize],
                |arc| self.graph.cost[arc],
                |reached, _| reached == junction as usize,
            );
            inside[node as usize] = true;
            paths
                .path_to(junction as usize)
                .into_iter()
                .flatten()
                .for_each(|arc| inside[self.graph.head[arc] as usize] = true);
            pending.extend(parts.iter().filter_map(|&part| self.labels.get(part as usize)));
        }
        inside
    }
}
