//! Shrinks an undirected problem with no limit whose edges may be positive, which the Steiner solver's own tests cannot.
//!
//! Nodes of degree one and two pass their gains to their neighbours. An edge is contracted if each end is worth
//! adding to the other (Loboda, Artyomov and Sergushichev, "Solving generalized maximum-weight connected subgraph
//! problem for network enrichment analysis").

use std::collections::BTreeMap;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_steiner::restriction::flags;

use super::{Plain, Shared, Subgraph};
use crate::{Edge, Node};

/// Passes end when one removes less than this share of the nodes.
const LEAST_YIELD: f64 = 0.005;

/// A smaller problem with the same optimum, but for [`lost`](Self::lost).
pub struct Kernel {
    pub plain: Plain,
    /// The nodes of the best subgraph that shrank to one node and was removed.
    pub lost: Option<Vec<u32>>,
    node_items: Vec<u32>,
    edge_items: Vec<u32>,
    history: History,
}

/// The *items* are the original's nodes, and then every edge that there ever was.
struct History {
    nodes: usize,
    items: u32,
    /// An item, and one that brings it along.
    followers: Vec<(u32, u32)>,
}

impl History {
    /// The original nodes that `items` stood for after the first `steps` steps.
    fn unfold(&self, items: impl IntoIterator<Item = u32>, steps: usize) -> Vec<u32> {
        let mut inside = flags(self.items as usize, items);
        for &(follower, leader) in self.followers[..steps].iter().rev() {
            inside[follower as usize] |= inside[leader as usize];
        }
        (0..self.nodes as u32).filter(|&node| inside[node as usize]).collect()
    }
}

#[derive(Clone, Copy)]
struct Link {
    weight: f64,
    item: u32,
}

struct Graph {
    weights: Vec<f64>,
    links: Vec<BTreeMap<u32, Link>>,
    /// The node that each has been merged into; itself if it is still there, and none if it was removed.
    homes: Vec<Option<u32>>,
    is_required: Vec<bool>,
    /// Whether a node is required or holds a shared signal.
    is_pinned: Vec<bool>,
    history: History,
    /// The weight and number of the best removed node, and the steps taken before.
    best_lost: Option<(f64, u32, usize)>,
}

impl Kernel {
    pub fn new(plain: &Plain, monitor: &Monitor) -> Self {
        let count = plain.nodes.len();
        let required = || plain.required().map(|node| node as u32);
        let holders = plain.shared.iter().flat_map(|signal| signal.holders.iter().copied());
        let mut graph = Graph {
            weights: plain.nodes.iter().map(|node| node.weight).collect(),
            links: vec![BTreeMap::new(); count],
            homes: (0..count as u32)
                .map(|node| (plain.is_allowed.get(node as usize) != Some(&false)).then_some(node))
                .collect(),
            is_required: flags(count, required()),
            is_pinned: flags(count, required().chain(holders)),
            history: History { nodes: count, items: count as u32, followers: Vec::new() },
            best_lost: None,
        };
        for (&ends, edge) in plain.ends.iter().zip(&plain.edges) {
            let link = graph.new_link(edge.weight);
            graph.join(ends, link);
        }
        let mut left = graph.left();
        while !monitor.should_stop() {
            left.iter().for_each(|&node| graph.examine(node));
            let before = std::mem::replace(&mut left, graph.left()).len();
            if (before - left.len()) as f64 <= LEAST_YIELD * before as f64 {
                break;
            }
        }
        graph.into_kernel(plain, left)
    }

    /// The original's nodes behind a `subgraph` of the kernel.
    pub fn original_nodes(&self, subgraph: &Subgraph) -> Vec<u32> {
        let nodes = subgraph.nodes.iter().map(|&node| self.node_items[node as usize]);
        let edges = subgraph.edges.iter().map(|&edge| self.edge_items[edge]);
        self.history.unfold(nodes.chain(edges), self.history.followers.len())
    }
}

impl Graph {
    fn left(&self) -> Vec<u32> {
        (0..self.homes.len() as u32).filter(|&node| self.homes[node as usize] == Some(node)).collect()
    }

    fn new_link(&mut self, weight: f64) -> Link {
        self.history.items += 1;
        Link { weight, item: self.history.items - 1 }
    }

    fn join(&mut self, [a, b]: [u32; 2], mut link: Link) {
        if a == b {
            return self.pass_gain(link.item, link.weight, a);
        }
        match self.links[a as usize].get(&b) {
            Some(known) if known.weight > 0.0 && link.weight > 0.0 => {
                self.history.followers.push((known.item, link.item));
                link.weight += known.weight;
            }
            Some(known) if known.weight >= link.weight => return,
            _ => {}
        }
        self.links[a as usize].insert(b, link);
        self.links[b as usize].insert(a, link);
    }

    /// Makes `item` come with `node` if that gains anything.
    fn pass_gain(&mut self, item: u32, gain: f64, node: u32) {
        if gain > 0.0 {
            self.weights[node as usize] += gain;
            self.history.followers.push((item, node));
        }
    }

    fn examine(&mut self, node: u32) {
        let (at, weight) = (node as usize, self.weights[node as usize]);
        if self.homes[at] != Some(node) {
            return;
        }
        let star = self.links[at].iter().take(3).map(|(&next, &link)| (next, link)).collect_vec();
        // A positive node that pays for either of its edges would be counted twice.
        let counts_twice = star.len() == 2 && weight >= 0.0 && star.iter().all(|(_, link)| weight + link.weight > 0.0);
        if self.is_pinned[at] || star.len() > 2 || counts_twice {
            let is_worth_adding = |end: u32, link: &Link| {
                self.is_required[end as usize] || self.weights[end as usize] + link.weight >= 0.0
            };
            let mut links = self.links[at].iter().filter(|(_, link)| link.weight >= 0.0 && is_worth_adding(node, link));
            if let Some((&next, _)) = links.find(|&(&next, link)| is_worth_adding(next, link)) {
                self.contract([node, next]);
            }
            return;
        }
        if self.best_lost.is_none_or(|(best, ..)| weight > best) {
            self.best_lost = Some((weight, node, self.history.followers.len()));
        }
        self.detach(node);
        self.homes[at] = None;
        for &(next, link) in &star {
            if weight + link.weight > 0.0 {
                self.history.followers.push((link.item, node));
            }
            self.pass_gain(node, weight + link.weight, next);
        }
        if let [(a, one), (b, other)] = star[..] {
            let through = match [one, other].map(|link| weight + link.weight > 0.0) {
                [false, false] => weight + one.weight + other.weight,
                [true, false] => other.weight,
                [false, true] => one.weight,
                [true, true] => -weight,
            };
            let link = self.new_link(through);
            self.history.followers.extend([node, one.item, other.item].map(|item| (item, link.item)));
            self.join([a, b], link);
        }
    }

    fn detach(&mut self, node: u32) -> BTreeMap<u32, Link> {
        let links = std::mem::take(&mut self.links[node as usize]);
        links.keys().for_each(|&next| _ = self.links[next as usize].remove(&node));
        links
    }

    fn contract(&mut self, mut pair: [u32; 2]) {
        pair.sort_by_key(|&node| self.links[node as usize].len());
        let [absorbed, survivor] = pair.map(|node| node as usize);
        for (next, link) in self.detach(pair[0]) {
            if next == pair[1] && link.weight == 0.0 {
                self.history.followers.push((link.item, next));
            }
            self.join([pair[1], next], link);
        }
        self.weights[survivor] += self.weights[absorbed];
        self.is_required[survivor] |= self.is_required[absorbed];
        self.is_pinned[survivor] |= self.is_pinned[absorbed];
        self.homes[absorbed] = Some(pair[1]);
        self.history.followers.push((pair[0], pair[1]));
    }

    fn into_kernel(self, original: &Plain, left: Vec<u32>) -> Kernel {
        let number = |mut node: u32| {
            while let Some(home) = self.homes[node as usize].filter(|&home| home != node) {
                node = home;
            }
            left.partition_point(|&other| other < node) as u32
        };
        let star = |&a: &u32| self.links[a as usize].range(a..).map(move |(&b, &link)| ([a, b], link));
        let (ends, links): (Vec<[u32; 2]>, Vec<Link>) = left.iter().flat_map(star).unzip();
        let shared = original.shared.iter().map(|signal| Shared {
            weight: signal.weight,
            holders: signal.holders.iter().map(|&node| number(node)).sorted().dedup().collect(),
        });
        let plain = Plain {
            nodes: left.iter().map(|&node| Node::new(self.weights[node as usize])).collect(),
            edges: links.iter().map(|link| Edge::new(link.weight)).collect(),
            ends: ends.into_iter().map(|ends| ends.map(number)).collect(),
            shared: shared.collect(),
            required: (0..left.len()).filter(|&at| self.is_required[left[at] as usize]).collect(),
            most_cost: f64::INFINITY,
            is_allowed: vec![true; left.len()],
            ..Plain::default()
        };
        let lost = self.best_lost.map(|(_, node, steps)| self.history.unfold([node], steps));
        let edge_items = links.iter().map(|link| link.item).collect();
        Kernel { plain, lost, node_items: left, edge_items, history: self.history }
    }
}
