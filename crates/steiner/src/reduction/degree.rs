//! Tests that look at one node and its edges, run until none applies. Undirected graphs only.

use std::collections::VecDeque;

use super::Reduction;
use crate::{NONE, REQUIRED};

/// A node with more edges than this is examined only once, or a hub that swallows its neighbours
/// one by one would take quadratic time.
const HUB_DEGREE: u32 = 48;
/// A running sum that has fallen to this share of its last exact value is summed afresh.
const RESUM_BELOW: f64 = 1e-2;

impl Reduction {
    /// Removes loops, parallel edges and nodes of low degree, and contracts edges that some optimal
    /// tree uses if it touches them. If the required nodes fall apart, the offset becomes infinite.
    ///
    /// Returns the original nodes of the best tree that shrank to a single node and was lost.
    pub fn simplify(&mut self) -> Option<Vec<bool>> {
        let mut graph = Graph::new(self);
        while let Some(node) = graph.pending.pop_front() {
            graph.is_pending[node as usize] = false;
            if graph.has_node[node as usize] && graph.reduction.offset < f64::INFINITY {
                graph.examine(node);
            }
        }
        let Graph { has_node, has_edge, lone, .. } = graph;
        self.retain_edges(&has_edge);
        self.retain_nodes(&has_node);
        lone.map(|lone| self.unfold([lone.item], lone.merges))
    }
}

struct LoneTree {
    value: f64,
    item: u32,
    merges: usize,
}

/// The graph with linked lists of half-edges: `2e + i` is edge `e` at its end `i`.
struct Graph<'a> {
    reduction: &'a mut Reduction,
    first: Vec<u32>,
    next: Vec<u32>,
    degree: Vec<u32>,
    has_node: Vec<bool>,
    has_edge: Vec<bool>,
    pending: VecDeque<u32>,
    is_pending: Vec<bool>,
    was_examined: Vec<bool>,
    /// The edges of the node under examination, as pairs of neighbour and edge.
    star: Vec<(u32, u32)>,
    place_in_star: Vec<u32>,
    required: usize,
    /// The sum of the finite positive prizes.
    at_stake: f64,
    last_summed: f64,
    lone: Option<LoneTree>,
}

impl<'a> Graph<'a> {
    fn new(reduction: &'a mut Reduction) -> Self {
        let problem = &reduction.problem;
        let (nodes, edges) = (problem.node_count(), problem.ends.len());
        let (mut first, mut next, mut degree) = (vec![NONE; nodes], vec![NONE; 2 * edges], vec![0; nodes]);
        for (half, &node) in problem.ends.as_flattened().iter().enumerate() {
            next[half] = std::mem::replace(&mut first[node as usize], half as u32);
            degree[node as usize] += 1;
        }
        let at_stake = problem.prizes.iter().map(|&prize| stake(prize)).sum();
        Self {
            first,
            next,
            degree,
            has_node: vec![true; nodes],
            has_edge: vec![true; edges],
            pending: (0..nodes as u32).collect(),
            is_pending: vec![true; nodes],
            was_examined: vec![false; nodes],
            star: Vec::new(),
            place_in_star: vec![NONE; nodes],
            required: problem.required().count(),
            at_stake,
            last_summed: at_stake,
            lone: None,
            reduction,
        }
    }

    fn prize(&self, node: u32) -> f64 {
        self.reduction.problem.prizes[node as usize]
    }

    fn cost(&self, edge: u32) -> f64 {
        self.reduction.problem.costs[edge as usize]
    }

    fn set_prize(&mut self, node: u32, prize: f64) {
        let old = std::mem::replace(&mut self.reduction.problem.prizes[node as usize], prize);
        self.required = self.required + usize::from(prize == REQUIRED) - usize::from(old == REQUIRED);
        self.at_stake += stake(prize) - stake(old);
        if self.at_stake < RESUM_BELOW * self.last_summed {
            // The running sum has lost its leading digits.
            self.at_stake = self.reduction.problem.prizes.iter().map(|&prize| stake(prize)).sum();
            self.last_summed = self.at_stake;
        }
    }

    fn examine(&mut self, node: u32) {
        if std::mem::replace(&mut self.was_examined[node as usize], true) && self.degree[node as usize] > HUB_DEGREE {
            return;
        }
        // Alone, such a node beats every tree without it. Fixing it also keeps the value of a lone
        // tree, a difference of sums, clear of cancellation.
        if self.required == 0 && self.prize(node) > 0.75 * self.at_stake && self.prize(node) > 0.0 {
            self.set_prize(node, REQUIRED);
        }
        self.collect_star(node);
        let prize = self.prize(node);
        match self.star[..] {
            [] => self.delete(node),
            [(neighbour, edge)] if prize > self.cost(edge) => {
                self.note_lone_tree(node);
                self.merge(node, neighbour, edge);
            }
            [(_, edge)] => {
                self.delete_edge(edge);
                self.delete(node);
            }
            [one, other] if prize <= self.cost(one.1).min(self.cost(other.1)) => self.splice(node, one, other),
            _ => self.contract_cheapest_edge(node),
        }
    }

    /// Fills `star`, and drops dead edges, loops and the dearer of parallel edges on the way.
    fn collect_star(&mut self, node: u32) {
        self.star.clear();
        let mut half = std::mem::replace(&mut self.first[node as usize], NONE);
        while half != NONE {
            let (edge, following) = (half / 2, self.next[half as usize]);
            let ends = self.reduction.problem.ends[edge as usize];
            if self.has_edge[edge as usize] {
                self.next[half as usize] = std::mem::replace(&mut self.first[node as usize], half);
                let neighbour = ends[1 - half as usize % 2];
                match self.star.get(self.place_in_star[neighbour as usize] as usize) {
                    _ if neighbour == node => self.delete_edge(edge),
                    Some(&(known, rival)) if known == neighbour => {
                        let (kept, dropped) =
                            if self.cost(edge) < self.cost(rival) { (edge, rival) } else { (rival, edge) };
                        self.star[self.place_in_star[neighbour as usize] as usize].1 = kept;
                        self.delete_edge(dropped);
                    }
                    _ => {
                        self.place_in_star[neighbour as usize] = self.star.len() as u32;
                        self.star.push((neighbour, edge));
                    }
                }
            }
            half = following;
        }
    }

    fn contract_cheapest_edge(&mut self, node: u32) {
        let prize = self.prize(node);
        let (mut cheapest, mut second) = (f64::INFINITY, f64::INFINITY);
        for &(_, edge) in &self.star {
            second = second.min(cheapest.max(self.cost(edge)));
            cheapest = cheapest.min(self.cost(edge));
        }
        if prize < cheapest {
            return;
        }
        // If both ends are worth the edge, a tree with one may as well have the other, and the
        // cheapest edge of a node is in some spanning tree. The second test is Duin and Volgenant's
        // nearest vertex test.
        let found = self.star.iter().copied().find(|&(neighbour, edge)| {
            self.cost(edge) == cheapest
                && (self.prize(neighbour) >= cheapest
                    || prize == REQUIRED && self.leads_to_required(neighbour, node, second - cheapest))
        });
        if let Some((neighbour, edge)) = found {
            let node_is_smaller = self.degree[node as usize] <= self.degree[neighbour as usize];
            let (absorbed, survivor) = if node_is_smaller { (node, neighbour) } else { (neighbour, node) };
            self.merge(absorbed, survivor, edge);
        }
    }

    /// Whether `node` and an edge from it to a required node other than `except` cost at most `limit`.
    fn leads_to_required(&self, node: u32, except: u32, limit: f64) -> bool {
        let limit = limit + self.prize(node).min(0.0);
        let link = |half: u32| Some(half).filter(|&half| half != NONE);
        let halves = std::iter::successors(link(self.first[node as usize]), |&half| link(self.next[half as usize]));
        halves.take(HUB_DEGREE as usize).any(|half| {
            let other = self.reduction.problem.ends[half as usize / 2][1 - half as usize % 2];
            self.has_edge[half as usize / 2]
                && self.cost(half / 2) <= limit
                && other != except
                && self.prize(other) == REQUIRED
        })
    }

    /// Joins the two edges of a node that is never worth having as a leaf.
    fn splice(&mut self, node: u32, (_, kept): (u32, u32), (far_end, dropped): (u32, u32)) {
        let cost = self.cost(kept) + (self.cost(dropped) - self.prize(node));
        self.reduction.problem.costs[kept as usize] = cost;
        self.delete_edge(dropped);
        self.move_edges(node, far_end);
        self.delete(node);
        let owner = self.reduction.edge_item[kept as usize];
        self.record_merge(node, dropped, owner);
    }

    /// Makes one node of `absorbed`, `survivor` and the `edge` between them.
    fn merge(&mut self, absorbed: u32, survivor: u32, edge: u32) {
        let prizes = [self.prize(absorbed), self.prize(survivor)];
        let if_out = prizes[0].max(0.0) + prizes[1].max(0.0);
        let if_in = self.cost(edge) - prizes[0].min(0.0) - prizes[1].min(0.0);
        self.reduction.offset += if_in.min(if_out);
        self.set_prize(survivor, if_out - if_in);
        self.set_prize(absorbed, 0.0);
        self.has_node[absorbed as usize] = false;
        self.delete_edge(edge);
        self.move_edges(absorbed, survivor);
        let owner = self.reduction.node_item[survivor as usize];
        self.record_merge(absorbed, edge, owner);
    }

    fn record_merge(&mut self, node: u32, edge: u32, owner: u32) {
        let items = [self.reduction.node_item[node as usize], self.reduction.edge_item[edge as usize]];
        self.reduction.merges.extend(items.map(|item| (item, owner)));
    }

    fn move_edges(&mut self, from: u32, to: u32) {
        let mut half = std::mem::replace(&mut self.first[from as usize], NONE);
        while half != NONE {
            let following = self.next[half as usize];
            if self.has_edge[half as usize / 2] {
                let ends = &mut self.reduction.problem.ends[half as usize / 2];
                ends[half as usize % 2] = to;
                let other = ends[1 - half as usize % 2];
                self.next[half as usize] = std::mem::replace(&mut self.first[to as usize], half);
                self.degree[to as usize] += 1;
                self.revisit(other);
            }
            half = following;
        }
    }

    fn delete_edge(&mut self, edge: u32) {
        self.has_edge[edge as usize] = false;
        for end in self.reduction.problem.ends[edge as usize] {
            self.degree[end as usize] -= 1;
            self.revisit(end);
        }
    }

    /// Deletes a node that has no edge left.
    fn delete(&mut self, node: u32) {
        self.note_lone_tree(node);
        self.reduction.offset += self.prize(node).max(0.0);
        self.set_prize(node, 0.0);
        self.has_node[node as usize] = false;
    }

    /// Remembers the tree that is `node` alone, if it is feasible and the best such.
    fn note_lone_tree(&mut self, node: u32) {
        let prize = self.prize(node);
        if self.required == usize::from(prize == REQUIRED) {
            let value = self.reduction.offset + (self.at_stake - stake(prize)) - prize.min(0.0);
            if self.lone.as_ref().is_none_or(|lone| value < lone.value) {
                let item = self.reduction.node_item[node as usize];
                self.lone = Some(LoneTree { value, item, merges: self.reduction.merges.len() });
            }
        }
    }

    fn revisit(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_pending[node as usize], true) {
            self.pending.push_back(node);
        }
    }
}

fn stake(prize: f64) -> f64 {
    if prize == REQUIRED { 0.0 } else { prize.max(0.0) }
}
