//! Takes an instance apart into small independent blocks.

mod blocks;
mod scenarios;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{ShortestPaths, UnionFind};

use crate::block::Block;

/// The arcs that the search for a detour round one edge may look at.
const DETOUR_EFFORT: usize = 2000;

/// A block, and for each of its edges the instance's edges that get its capacity.
pub(crate) struct Piece {
    pub block: Block,
    pub origins: Vec<Vec<usize>>,
}

/// The number of each member's set, counted from 0.
fn labels(sets: &mut UnionFind, count: usize) -> Vec<usize> {
    let mut numbers = vec![usize::MAX; count];
    (0..count).filter(|&member| sets.find(member) == member).zip(0..).for_each(|(root, at)| numbers[root] = at);
    (0..count).map(|member| numbers[sets.find(member)]).collect()
}

impl Piece {
    /// The instance as one connected piece, or `None` if some scenario needs a flow between its components.
    pub fn connected(block: Block) -> Option<Self> {
        let count = block.node_count();
        let mut components = UnionFind::new(count);
        block.ends.iter().for_each(|&[a, b]| _ = components.union(a as usize, b as usize));
        let label = labels(&mut components, count);
        let islands = block.derived(Vec::new(), Vec::new(), block.demand.merged(components.set_count(), |n| label[n]));
        let is_needy = |island: usize| {
            islands.demand.crossing_of(islands.demand.load(island)) > block.noise
                && (!block.demand.is_polytope() || islands.requirement(&islands.set_of([island])) > 0.0)
        };
        if (0..islands.node_count()).any(is_needy) {
            return None;
        }
        // Components that exchange nothing stay independent when they share one node.
        let mut joined = UnionFind::new(count);
        (0..count)
            .filter(|&node| components.find(node) == node)
            .tuple_windows()
            .for_each(|(a, b)| _ = joined.union(a, b));
        let origins = (0..block.edge_count()).map(|edge| vec![edge]).collect();
        Some(Self { block, origins }.contracted(&mut joined, |_| true))
    }

    /// The final pieces. Edges that are free get their capacity in `capacities` at once.
    pub fn taken_apart(self, reduce: bool, split: bool, capacities: &mut [f64], monitor: &Monitor) -> Vec<Self> {
        let (mut pending, mut pieces) = (vec![self], Vec::new());
        while let Some(mut piece) = pending.pop() {
            while reduce && piece.block.edge_count() > 1 && !monitor.should_stop() {
                let before = piece.block.edge_count();
                piece = piece.without_free_edges(capacities).without_chains().without_long_edges(monitor);
                // A pass that gains little is not worth another.
                if 100 * (before - piece.block.edge_count()) <= before {
                    break;
                }
            }
            if reduce && piece.block.demand.is_list() && !monitor.should_stop() {
                piece.block.demand = scenarios::essential(&piece.block.demand);
            }
            match split.then(|| blocks::split(&piece)).flatten() {
                Some(blocks) => pending.extend(blocks),
                None if piece.block.edge_count() > 0 => pieces.push(piece),
                None => {}
            }
        }
        pieces
    }

    /// The piece with each of the `groups` of nodes as one node, and with only the edges that are `kept`.
    fn contracted(self, groups: &mut UnionFind, kept: impl Fn(usize) -> bool) -> Self {
        let Self { block, mut origins } = self;
        let label = labels(groups, block.node_count());
        let ends = |edge: usize| block.ends_of(edge).map(|end| label[end] as u32);
        let edges = (0..block.edge_count()).filter(|&edge| kept(edge) && ends(edge)[0] != ends(edge)[1]).collect_vec();
        let costs = edges.iter().map(|&edge| block.costs[edge]).collect();
        let demand = block.demand.merged(groups.set_count(), |node| label[node]);
        Self {
            origins: edges.iter().map(|&edge| std::mem::take(&mut origins[edge])).collect(),
            block: block.derived(edges.iter().map(|&edge| ends(edge)).collect(), costs, demand),
        }
    }

    fn without_free_edges(self, capacities: &mut [f64]) -> Self {
        let (mut groups, ample) = (UnionFind::new(self.block.node_count()), self.block.ample());
        for edge in self.block.costs.iter().positions(|&cost| cost == 0.0) {
            let [a, b] = self.block.ends_of(edge);
            if groups.union(a, b) {
                self.origins[edge].iter().for_each(|&origin| capacities[origin] = ample);
            }
        }
        self.contracted(&mut groups, |_| true)
    }

    /// Makes one edge of each path whose inner nodes are no terminals, and drops dead ends.
    fn without_chains(mut self) -> Self {
        let block = &mut self.block;
        let (mut chains, mut groups) = (UnionFind::new(block.edge_count()), UnionFind::new(block.node_count()));
        for node in (0..block.node_count()).filter(|&node| !block.demand.is_terminal(node)) {
            match block.graph.from(node) {
                [only] => _ = groups.union(node, only.node as usize),
                [first, second] => _ = chains.union(first.edge as usize, second.edge as usize),
                _ => {}
            }
        }
        // A dead end at the end of a chain must not pass for a link of it.
        let dead = |groups: &mut UnionFind, [a, b]: [usize; 2]| groups.find(a) == groups.find(b);
        let dead_chains = (0..block.edge_count()).filter(|&edge| dead(&mut groups, block.ends_of(edge))).collect_vec();
        let mut is_dead = vec![false; block.edge_count()];
        dead_chains.into_iter().for_each(|edge| is_dead[chains.find(edge)] = true);
        for edge in 0..block.edge_count() {
            let (head, [a, b]) = (chains.find(edge), block.ends_of(edge));
            if head != edge || is_dead[head] {
                groups.union(a, b);
                block.costs[head] += block.costs[edge];
                let origins = std::mem::take(&mut self.origins[edge]);
                self.origins[head].extend(origins);
            }
        }
        self.contracted(&mut groups, |_| true)
    }

    /// Drops each edge whose ends are joined by another path that costs no more.
    fn without_long_edges(self, monitor: &Monitor) -> Self {
        let block = &self.block;
        let mut lengths = block.costs.clone();
        let mut paths = ShortestPaths::default();
        for edge in (0..block.edge_count()).take_while(|_| !monitor.should_stop()) {
            let mut ends = block.ends_of(edge);
            ends.sort_by_key(|&end| block.graph.from(end).len());
            let cost = std::mem::replace(&mut lengths[edge], f64::INFINITY);
            let mut effort = 0;
            let stop = |node: usize, distance: f64| {
                effort += block.graph.from(node).len();
                node == ends[1] || distance >= cost || effort > DETOUR_EFFORT
            };
            paths.run_until(&block.graph, [ends[0]], |other| lengths[other], stop);
            if paths.distance(ends[1]) > cost {
                lengths[edge] = cost;
            }
        }
        let mut groups = UnionFind::new(block.node_count());
        self.contracted(&mut groups, |edge| lengths[edge].is_finite())
    }
}
