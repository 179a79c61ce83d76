//! The search for pieces whose intervals are all the same, where the LP bound is weak.
//!
//! The adversary then gains the width of the interval for each edge it can take from outside the tree, so the best
//! tree leaves the most components when it is deleted. The search therefore partitions the nodes into as many parts as
//! possible such that the edges between parts form a forest.

mod bound;
mod partition;

use robnet_core::{Monitor, Statistics};

use bound::{Loners, Step};
use partition::{CycleTest, Partition};

use crate::best::Best;
use crate::piece::Piece;

/// The search keeps a partition for each level of its path, which takes memory quadratic in the nodes.
const MOST_NODES: usize = 2000;

pub fn applies(piece: &Piece) -> bool {
    let all_equal = |costs: &[f64]| costs.iter().all(|&cost| cost == costs[0]);
    piece.required == 0
        && piece.rebate == 0.0
        && piece.node_count <= MOST_NODES
        && all_equal(&piece.lower)
        && all_equal(&piece.upper[..piece.choosable])
}

pub fn search(piece: &Piece, best: &mut Best, monitor: &Monitor, statistics: &mut Statistics) {
    let width = piece.upper[0] - piece.lower[0];
    let regret_of = |parts: usize| width * (piece.node_count - parts) as f64;
    let mut cycles = CycleTest::new(piece.node_count);
    // Each open partition comes with the most parts that it can end in. These limits fall towards the top.
    let mut open = vec![(Partition::new(piece), piece.node_count)];
    let mut nodes = 0;
    while let Some(&(_, most_of_all)) = open.first() {
        best.raise_bound(regret_of(most_of_all));
        let Some((mut partition, inherited)) = open.pop().filter(|_| !best.suffices(monitor)) else { break };
        let is_hopeless = |parts: usize, best: &Best| regret_of(parts) >= best.incumbent.cutoff();
        if !is_hopeless(inherited, best)
            && let Some(bundles) = partition.settle(piece, &mut cycles)
        {
            nodes += 1;
            let loners = Loners::find(piece, &mut partition, &bundles, &mut cycles);
            let most = inherited.min(partition.part_count() - loners.merges_needed);
            match loners.next_step(&bundles) {
                _ if is_hopeless(most, best) => {}
                Some(step) => {
                    open.extend(children(piece, partition, step).into_iter().rev().flatten().map(|child| (child, most)))
                }
                None => _ = best.offer(piece, &partition.spanning_tree(piece)),
            }
        }
        if open.is_empty() {
            best.raise_bound(best.regret());
        }
    }
    statistics.count("nodes", nodes);
}

/// The two sides of a decision, the more promising first. A side that closes a cycle is `None`.
fn children(piece: &Piece, partition: Partition, step: Step) -> [Option<Partition>; 2] {
    match step {
        Step::Pair(bundle) => {
            [Some(partition.clone().merged(bundle.parts)), partition.with_crossing(piece, &bundle.edges)]
        }
        Step::Loner { part, edges } => {
            [partition.clone().with_crossing(piece, edges), Some(partition.with_doomed(part))]
        }
    }
}
