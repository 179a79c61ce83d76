//! A dynamic programme over sets of terminals, for few terminals and no optional prizes.
//!
//! A *label* is the cheapest tree from a node to a set of terminals (Erickson, Monma and Veinott).
//! Two tests keep all but a few from being made. The moats of a dual ascent bound what the rest of
//! the tree must cost. And the rest must get from the root to the label's node and to all other
//! terminals without passing a node from which the set is cheaper to reach (Iwata and Shigemura,
//! "Separator-based pruned dynamic programming for Steiner tree").

mod bounds;
mod flood;
mod labels;

use std::collections::BTreeMap;

use robnet_core::Monitor;
use robnet_core::lattice::Lattice;
use robnet_core::random::Random;
use robnet_core::tolerance::STRICT_GAIN;

use self::bounds::Bounds;
use self::flood::Flood;
use self::labels::{Label, Labels, Origin, Set, members};
use crate::ascent::Ascent;
use crate::digraph::Digraph;
use crate::queue::Queue;
use crate::{NONE, REQUIRED};

/// About what a label or a pending pair takes, with the slack of growing lists.
const BYTES_PER_ENTRY: usize = 64;
/// The most pairs of a node and a terminal; filling larger tables takes longer than the programme saves.
const MOST_TABLE_ENTRIES: usize = 4_000_000;
/// The programme may work this many times as long as its rival.
const MOST_SHARE: usize = 4;
/// One cost is below another only if it is below this share of it, which covers rounding errors.
const CLEARLY: f64 = 1.0 - STRICT_GAIN;

pub enum Progress {
    Unfinished,
    GivenUp,
    /// The nodes of the best tree below the cutoff, if there is one.
    Finished(Option<Vec<bool>>),
}

/// The cheapest way known to reach the current set from one node.
#[derive(Debug, Clone, Copy)]
struct Offer {
    cost: f64,
    /// None if that way is no label, but shows that dearer ones are of no use.
    origin: Option<Origin>,
}

const NO_OFFER: Offer = Offer { cost: f64::INFINITY, origin: None };

pub struct SubsetSearch {
    graph: Digraph,
    /// Whether a tree costs the same from each of its nodes.
    is_symmetric: bool,
    terminals: Vec<u32>,
    /// For each node, the terminals that it has an arc to; and for each terminal, the number of such nodes.
    feeds: Vec<Set>,
    feeder_counts: Vec<usize>,
    bounds: Bounds,
    labels: Labels,
    /// By the size of their union, the pairs of finished sets that have labels at a common node.
    pending: BTreeMap<(u32, Set), Vec<[u32; 2]>>,
    pending_pairs: usize,
    work: usize,
    sets_done: usize,
    offers: Vec<Offer>,
    offered: Vec<u32>,
    /// The nodes that the current search has passed, by rising cost, each with its label or `NONE`.
    settled: Vec<(u32, f64, u32)>,
    queue: Queue,
    flood: Flood,
}

impl SubsetSearch {
    /// Whether the digraph has no optional prizes and few enough terminals.
    pub fn applies(graph: &Digraph) -> bool {
        let width = graph.prize.iter().filter(|&&prize| prize > 0.0).count().saturating_sub(1);
        graph.prize.iter().all(|&prize| prize == 0.0 || prize == REQUIRED)
            && (1..=Set::BITS as usize).contains(&width)
            && graph.node_count() * width <= MOST_TABLE_ENTRIES
    }

    /// None if the programme does not apply, or there is no tree.
    pub fn new(
        graph: &Digraph,
        is_symmetric: bool,
        ascent: &mut Ascent,
        monitor: &Monitor,
        random: &mut Random,
    ) -> Option<Self> {
        let (root, count) = (graph.root? as usize, graph.node_count());
        let terminals: Vec<u32> =
            (0..count).filter(|&node| node != root && graph.prize[node] > 0.0).map(|node| node as u32).collect();
        let width = terminals.len();
        if !Self::applies(graph) {
            return None;
        }
        let mut feeds = vec![0; count];
        for (bit, &terminal) in terminals.iter().enumerate() {
            graph.entering(terminal as usize).for_each(|arc| feeds[graph.tail[arc] as usize] |= 1 << bit);
        }
        let feeder_counts = (0..width).map(|bit| feeds.iter().filter(|&&fed| fed >> bit & 1 == 1).count()).collect();
        Some(Self {
            bounds: Bounds::new(graph, &terminals, ascent, monitor, random)?,
            labels: Labels::new(graph, &terminals),
            flood: Flood::new(graph, root as u32),
            graph: graph.clone(),
            is_symmetric,
            pending: (0..width).map(|bit| ((1, 1 << bit), Vec::new())).collect(),
            pending_pairs: 0,
            terminals,
            feeds,
            feeder_counts,
            work: 0,
            sets_done: 0,
            offers: vec![NO_OFFER; count],
            offered: Vec::new(),
            settled: Vec::new(),
            queue: Queue::default(),
        })
    }

    pub fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    pub fn lattice(&self) -> Lattice {
        self.graph.lattice()
    }

    /// Whether to go on when the rival search has had `allowance` steps, each as costly as looking at an arc.
    /// A programme whose pending sets outgrow all the work so far is exploding, and gets nothing.
    pub fn deserves(&self, allowance: usize) -> bool {
        let backlog = self.pending.len().saturating_mul(self.work / self.sets_done.max(1));
        self.work / MOST_SHARE < allowance && backlog <= self.work.saturating_add(allowance)
    }

    /// Goes on while it [`deserves`](Self::deserves) to, and `may_go_on`. Gives up beyond `memory` bytes.
    pub fn advance(&mut self, allowance: usize, cutoff: f64, memory: usize, may_go_on: impl Fn() -> bool) -> Progress {
        while self.deserves(allowance) && may_go_on() {
            self.sets_done += 1;
            let Some(((size, set), pairs)) = self.pending.pop_first() else { return Progress::Finished(None) };
            self.pending_pairs -= pairs.len();
            let first_label = self.labels.count();
            self.seed(set, &pairs);
            self.extend(set, cutoff);
            if size as usize == self.terminals.len() {
                let at_root =
                    self.settled.iter().find(|&&(node, _, label)| Some(node) == self.graph.root && label != NONE);
                return Progress::Finished(at_root.map(|&(.., label)| {
                    let mut inside = vec![false; self.graph.node_count()];
                    self.labels.walk(label, |node| inside[node as usize] = true);
                    inside
                }));
            }
            let survivors = self.survivors(set);
            if survivors.is_empty() {
                self.labels.truncate(first_label);
            } else {
                self.finish(set, &survivors, cutoff);
            }
            if self.labels.count() + self.pending_pairs > memory / BYTES_PER_ENTRY {
                return Progress::GivenUp;
            }
        }
        Progress::Unfinished
    }

    #[inline]
    fn offer(offers: &mut [Offer], offered: &mut Vec<u32>, node: u32, offer: Offer) -> bool {
        let known = &mut offers[node as usize];
        // Ties go to labels.
        let is_better = match (offer.origin, known.origin) {
            (None, Some(_)) => offer.cost < CLEARLY * known.cost,
            (Some(_), None) => CLEARLY * offer.cost <= known.cost,
            _ => offer.cost < known.cost,
        };
        if is_better {
            offered.extend((known.cost == f64::INFINITY).then_some(node));
            *known = offer;
        }
        is_better
    }

    /// Offers the set's trees that branch at once, and the cheapest of them from every node on it.
    fn seed(&mut self, set: Set, pairs: &[[u32; 2]]) {
        let Self { offers, offered, labels, .. } = self;
        offered.drain(..).for_each(|node| offers[node as usize] = NO_OFFER);
        if set.is_power_of_two() {
            let terminal = self.terminals[set.trailing_zeros() as usize];
            Self::offer(offers, offered, terminal, Offer { cost: 0.0, origin: Some(Origin::Terminal) });
        }
        for &pair in pairs {
            self.work += labels.merge(pair, |node, cost, parts| {
                Self::offer(offers, offered, node, Offer { cost, origin: Some(Origin::Parts(parts)) });
            });
        }
        let cheapest = offered.iter().map(|&node| offers[node as usize]).min_by(|a, b| a.cost.total_cmp(&b.cost));
        if self.is_symmetric
            && let Some(Offer { cost, origin: Some(Origin::Parts(parts)) }) = cheapest
        {
            for part in parts {
                labels.walk(part, |node| _ = Self::offer(offers, offered, node, Offer { cost, origin: None }));
            }
        }
        self.queue.clear();
        self.queue.extend(offered.iter().map(|&node| (offers[node as usize].cost, node)));
    }

    /// Dijkstra's algorithm against the arcs, up to the last label or until another terminal is cut off.
    fn extend(&mut self, set: Set, cutoff: f64) {
        let Self { graph, offers, offered, .. } = self;
        let moats = self.bounds.moats_of(set, &self.terminals);
        let mut waiting = offered.iter().filter(|&&node| offers[node as usize].origin.is_some()).count();
        let (mut limit, mut feeders_met) = (f64::INFINITY, [0; Set::BITS as usize]);
        self.settled.clear();
        while let Some((cost, node)) = self.queue.pop().filter(|&(cost, _)| waiting > 0 && CLEARLY * cost <= limit) {
            let at = node as usize;
            if cost != offers[at].cost {
                continue;
            }
            // No offer is below a settled one.
            let origin = std::mem::replace(&mut offers[at], Offer { cost: -1.0, origin: None }).origin;
            waiting -= usize::from(origin.is_some());
            let mut cuts_off = graph.prize[at] == REQUIRED
                && self.terminals.binary_search(&node).ok().is_none_or(|bit| set >> bit & 1 == 0);
            for bit in members(self.feeds[at] & !set) {
                feeders_met[bit] += 1;
                cuts_off |= feeders_met[bit] == self.feeder_counts[bit];
            }
            if cuts_off {
                limit = limit.min(cost);
            }
            self.work += 12 + 3 * graph.entering(at).len();
            let mut label = NONE;
            if let Some(origin) = origin {
                let excess = cost - moats + self.bounds.moats_at(set, at);
                if self.bounds.floors[at] + excess < cutoff {
                    label = self.labels.push(Label { node, cost, excess, origin });
                }
            }
            self.settled.push((node, cost, label));
            let origin = (label != NONE).then_some(Origin::Next(label));
            for arc in graph.entering(at) {
                let (tail, cost) = (graph.tail[arc], cost + graph.cost[arc]);
                let had_label = offers[tail as usize].origin.is_some();
                if Self::offer(offers, offered, tail, Offer { cost, origin }) {
                    waiting = waiting + usize::from(origin.is_some()) - usize::from(had_label);
                    self.queue.push(cost, tail);
                }
            }
        }
    }

    /// The new labels whose nodes the root reaches, as it does all other terminals, over nodes that are no cheaper.
    fn survivors(&mut self, set: Set) -> Vec<u32> {
        while self.settled.last().is_some_and(|&(.., label)| label == NONE) {
            self.settled.pop();
        }
        if self.settled.is_empty() {
            return Vec::new();
        }
        let Self { graph, flood, labels, settled, terminals, .. } = self;
        flood.reset();
        settled.iter().for_each(|&(node, ..)| flood.close(node));
        if self.is_symmetric {
            let new_labels = settled.iter().map(|&(.., label)| label).filter(|&label| label != NONE);
            self.work += labels.near_terminals(set, new_labels, |node| flood.block(node));
        }
        flood.start(graph);
        let mut others = members(!set).take_while(|&bit| bit < terminals.len()).peekable();
        let mut survivors = Vec::new();
        for level in settled.chunk_by(|a, b| CLEARLY * b.1 <= a.1).rev() {
            level.iter().for_each(|&(node, ..)| flood.open(graph, node));
            while others.next_if(|&bit| flood.has_reached(terminals[bit])).is_some() {}
            if others.peek().is_none() {
                let reached = level.iter().filter(|&&(node, _, label)| label != NONE && flood.has_reached(node));
                survivors.extend(reached.map(|&(.., label)| label));
            }
        }
        self.work += std::mem::take(&mut flood.work);
        survivors
    }

    /// Keeps the set's labels, and queues its unions with the finished sets that it can merge with.
    fn finish(&mut self, set: Set, survivors: &[u32], cutoff: f64) {
        let floors = &self.bounds.floors;
        self.work += self.labels.finish(
            set,
            survivors,
            |label| cutoff - floors[label.node as usize] - label.excess,
            |union, pair| {
                self.pending.entry((union.count_ones(), union)).or_default().push(pair);
                self.pending_pairs += 1;
            },
        );
    }
}
