//! Tabu search over single edge exchanges, after Kasperski, Makuchowski and Zielinski, "A tabu search algorithm for
//! the minmax regret minimum spanning tree problem with interval data".

use std::ops::RangeInclusive;

use itertools::Itertools;
use rand::Rng;
use robnet_core::graph::{UnionFind, greedy_forest};
use robnet_core::{Monitor, Statistics, random};

use crate::best::Best;
use crate::piece::Piece;
use crate::trees::{RootedTree, ascending};

/// The steps for which an edge that has entered must stay, and one that has left must stay out.
const STAY_IN: RangeInclusive<u64> = 2..=6;
const STAY_OUT: RangeInclusive<u64> = 4..=11;

#[derive(Debug, Clone, Copy)]
struct Exchange {
    leaving: usize,
    entering: usize,
    /// The change in regret.
    change: f64,
}

/// Improves `best` until `patience` steps in a row have not.
pub fn tabu_search(piece: &Piece, best: &mut Best, patience: u64, monitor: &Monitor, statistics: &mut Statistics) {
    let chosen = best.tree().iter().copied().sorted_unstable().collect_vec();
    let mut tree = piece.origin.iter().positions(|origin| chosen.binary_search(origin).is_ok()).collect_vec();
    let mut random = random::seeded(monitor.seed());
    let mut frozen_until = vec![0; piece.choosable];
    let (mut regret, mut step, mut last_gain) = (best.regret(), 0, 0);
    while step - last_gain < patience && !best.suffices(monitor) {
        step += 1;
        let record = best.regret();
        let is_free = |exchange: &Exchange| frozen_until[exchange.leaving].max(frozen_until[exchange.entering]) < step;
        let allowed = |exchange: &Exchange| is_free(exchange) || regret + exchange.change < best.incumbent.cutoff();
        let Some(Exchange { leaving, entering, .. }) = best_exchange(piece, &tree, allowed, monitor) else { continue };
        tree.retain(|&edge| edge != leaving);
        tree.push(entering);
        frozen_until[entering] = step + random.random_range(STAY_IN);
        frozen_until[leaving] = step + random.random_range(STAY_OUT);
        regret = best.offer(piece, &tree);
        if regret < record {
            last_gain = step;
        }
    }
    statistics.count("tabu_steps", step);
}

/// The edges of a minimum tree under `costs`, and of a minimum forest of the rest, by ascending cost. After one cost
/// falls, these and that edge hold the new minimum tree and a cheapest replacement for each of its edges.
fn two_cheapest_forests(piece: &Piece, costs: &[f64]) -> Vec<(f64, usize)> {
    let mut forests = [(); 2].map(|()| UnionFind::new(piece.node_count));
    let mut order = ascending(0..piece.edge_count(), |edge| costs[edge]);
    order.retain(|&(_, edge)| {
        forests.iter_mut().any(|forest| forest.union(piece.ends_of(edge)[0], piece.ends_of(edge)[1]))
    });
    order
}

fn best_exchange(
    piece: &Piece,
    tree: &[usize],
    allowed: impl Fn(&Exchange) -> bool,
    monitor: &Monitor,
) -> Option<Exchange> {
    let mut costs = piece.worst_scenario(tree);
    let relevant = two_cheapest_forests(piece, &costs);
    let present: Vec<f64> = piece.cheapest_tree(|edge| costs[edge]).into_iter().map(|edge| costs[edge]).collect();
    let rooted = RootedTree::new(piece.node_count, &piece.ends, tree);
    let (mut components, mut adversary) = (UnionFind::default(), Vec::new());
    // How much the adversary's tree gains when an edge goes from its lower cost to its upper.
    let mut rises = vec![0.0; piece.edge_count()];
    let mut best: Option<Exchange> = None;
    for below in (1..piece.node_count).take_while(|_| !monitor.should_stop()) {
        let leaving = rooted.parent_edge[below];
        costs[leaving] = piece.lower[leaving];
        let order = relevant.iter().copied().filter(|&(_, edge)| edge != leaving).merge([(costs[leaving], leaving)]);
        components.reset(piece.node_count);
        adversary.clear();
        greedy_forest(&piece.ends, order.clone().map(|(_, edge)| edge), &mut components, &mut adversary);
        let fall: f64 = present.iter().zip(&adversary).map(|(before, &edge)| before - costs[edge]).sum();
        for (edge, rival) in
            RootedTree::new(piece.node_count, &piece.ends, &adversary).replacement_costs(&piece.ends, order)
        {
            rises[edge] = piece.upper[edge].min(rival) - costs[edge];
        }
        for entering in (0..piece.choosable).filter(|&edge| edge != leaving) {
            let change = piece.upper[entering] - piece.upper[leaving] + fall - rises[entering];
            let (exchange, [a, b]) = (Exchange { leaving, entering, change }, piece.ends_of(entering));
            let improves = best.is_none_or(|best| change < best.change);
            if improves && rooted.is_below(a, below) != rooted.is_below(b, below) && allowed(&exchange) {
                best = Some(exchange);
            }
        }
        adversary.iter().for_each(|&edge| rises[edge] = 0.0);
        costs[leaving] = piece.upper[leaving];
    }
    best
}
