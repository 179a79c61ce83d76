//! Takes an instance apart into small independent blocks.

mod blocks;
mod scenarios;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{ShortestPaths, UnionFind};

use crate::block::Block;
use crate::demand::Set;

/// The arcs that the search for a detour round one edge may look at.
const DETOUR_EFFORT: usize = 2000;

/// A block, and for each of its edges the instance's edges that get its capacity.
pub(crate) struct Piece {
    pub block: Block,
    pub origins: Vec<Vec<usize>>,
}

impl Piece {
    /// The instance as one connected piece, or else a component that some scenario needs a flow to or from.
    pub fn connected(block: Block) -> Result<Self, Set> {
        let count = block.node_count();
        let is_usable = block.installed.iter().zip(&block.limits).map(|(a, b)| a + b > 0.0).collect_vec();
        let mut components = UnionFind::new(count);
        for [a, b] in is_usable.iter().positions(|&usable| usable).map(|edge| block.ends_of(edge)) {
            components.union(a, b);
        }
        let (islands, label, _) = block.contracted(&mut components, |_| false);
        let is_needy =
            |&island: &usize| islands.demand.is_terminal(island) && islands.need(&islands.set_of([island])) > 0.0;
        if let Some(island) = (0..islands.node_count()).find(is_needy) {
            return Err(block.set_of(label.iter().positions(|&label| label == island)));
        }
        // Components that exchange nothing stay independent when they share one node.
        let mut joined = UnionFind::new(count);
        (0..count)
            .filter(|&node| components.find(node) == node)
            .tuple_windows()
            .for_each(|(a, b)| _ = joined.union(a, b));
        let origins = (0..block.edge_count()).map(|edge| vec![edge]).collect();
        Ok(Self { block, origins }.contracted(&mut joined, |edge| is_usable[edge]))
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
    fn contracted(mut self, groups: &mut UnionFind, kept: impl Fn(usize) -> bool) -> Self {
        let (block, _, edges) = self.block.contracted(groups, kept);
        Self { block, origins: edges.iter().map(|&edge| std::mem::take(&mut self.origins[edge])).collect() }
    }

    /// Contracts the edges that can carry everything for nothing.
    fn without_free_edges(self, capacities: &mut [f64]) -> Self {
        let block = &self.block;
        let (mut groups, ample) = (UnionFind::new(block.node_count()), block.ample());
        for edge in 0..block.edge_count() {
            let ([a, b], installed) = (block.ends_of(edge), block.installed[edge]);
            let lacking = if installed >= ample { 0.0 } else { block.enough_for(ample - installed) };
            if block.costs[edge] * lacking == 0.0 && lacking <= block.limits[edge] && groups.union(a, b) {
                self.origins[edge].iter().for_each(|&origin| capacities[origin] = lacking);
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
                [first, second] if [first, second].iter().all(|step| block.is_plain(step.edge as usize)) => {
                    chains.union(first.edge as usize, second.edge as usize);
                }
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

    /// Drops each edge whose ends are joined by another path that costs no more and has no limit.
    fn without_long_edges(self, monitor: &Monitor) -> Self {
        let block = &self.block;
        let length = |(cost, limit): (&f64, &f64)| if limit.is_finite() { f64::INFINITY } else { *cost };
        let mut lengths = block.costs.iter().zip(&block.limits).map(length).collect_vec();
        let mut is_kept = vec![true; block.edge_count()];
        let mut paths = ShortestPaths::default();
        for edge in
            block.installed.iter().positions(|&installed| installed == 0.0).take_while(|_| !monitor.should_stop())
        {
            let mut ends = block.ends_of(edge);
            ends.sort_by_key(|&end| block.graph.from(end).len());
            let (cost, own_length) = (block.costs[edge], std::mem::replace(&mut lengths[edge], f64::INFINITY));
            let mut effort = 0;
            let stop = |node: usize, distance: f64| {
                effort += block.graph.from(node).len();
                node == ends[1] || distance >= cost || effort > DETOUR_EFFORT
            };
            paths.run_until(&block.graph, [ends[0]], |other| lengths[other], stop);
            is_kept[edge] = paths.distance(ends[1]) > cost;
            if is_kept[edge] {
                lengths[edge] = own_length;
            }
        }
        let mut groups = UnionFind::new(block.node_count());
        self.contracted(&mut groups, |edge| is_kept[edge])
    }
}
