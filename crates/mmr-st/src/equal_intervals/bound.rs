//! How many merges a partition still needs, and what to decide next.
//!
//! Loners are parts of which no two share a bundle. Each that merges costs one part, whatever the others do. Each that
//! stays alone puts all its edges into the forest, and two loners clash if their edges together close a cycle. Of a
//! set in which all clash only one can stay, so a cover by such sets limits the survivors.

use itertools::Itertools;

use super::partition::{Bundle, CycleTest, Partition};
use crate::piece::Piece;

/// The loners whose clashes are worked out: one bit each.
const MOST_CANDIDATES: usize = u128::BITS as usize;

pub enum Step<'a> {
    /// Merge the two parts, or keep them apart.
    Pair(&'a Bundle),
    /// Keep the part alone, with its `edges` in the forest, or doom it to merge.
    Loner { part: usize, edges: &'a [usize] },
}

pub struct Loners {
    pub merges_needed: usize,
    /// The undecided edges of each part.
    edges: Vec<Vec<usize>>,
    is_loner: Vec<bool>,
    /// The loner that can stay alone with the fewest clashes.
    likeliest: Option<usize>,
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

impl Loners {
    pub fn find(piece: &Piece, partition: &mut Partition, bundles: &[Bundle], cycles: &mut CycleTest) -> Self {
        let (mut edges, mut neighbours) = (vec![Vec::new(); piece.node_count], vec![Vec::new(); piece.node_count]);
        for Bundle { parts: [a, b], edges: shared } in bundles {
            for (&part, &other) in [(a, b), (b, a)] {
                edges[part].extend(shared);
                neighbours[part].push(other);
            }
        }
        let mut is_loner = vec![false; piece.node_count];
        partition.doomed.iter().for_each(|&part| is_loner[part] = true);
        let (mut merges_needed, mut candidates) = (partition.doomed.len(), Vec::new());
        for part in
            (0..piece.node_count).filter(|&part| !edges[part].is_empty()).sorted_by_key(|&part| edges[part].len())
        {
            if is_loner[part] || neighbours[part].iter().any(|&other| is_loner[other]) {
                continue;
            }
            if partition.would_close_cycle(piece, &edges[part], cycles) {
                merges_needed += 1;
            } else if candidates.len() < MOST_CANDIDATES {
                candidates.push(part);
            }
            is_loner[part] = true;
        }

        let mut clashes = vec![0u128; candidates.len()];
        for (a, b) in (0..candidates.len()).tuple_combinations() {
            if partition.would_close_cycle(piece, edges[candidates[a]].iter().chain(&edges[candidates[b]]), cycles) {
                clashes[a] |= 1 << b;
                clashes[b] |= 1 << a;
            }
        }
        merges_needed += candidates.len() - cover_size(&clashes);
        let likeliest = clashes.iter().position_min_by_key(|clashes| clashes.count_ones()).map(|at| candidates[at]);
        Self { merges_needed, edges, is_loner, likeliest }
    }

    /// First the dense core, then which loners stay, and last where the others go, which changes the count the least.
    /// `None` if nothing is undecided.
    pub fn next_step<'a>(&'a self, bundles: &'a [Bundle]) -> Option<Step<'a>> {
        let weight = |bundle: &&Bundle| bundle.parts.iter().map(|&part| self.edges[part].len()).sum::<usize>();
        let in_core = bundles.iter().filter(|bundle| bundle.parts.iter().all(|&part| !self.is_loner[part]));
        (in_core.max_by_key(weight).map(Step::Pair))
            .or_else(|| self.likeliest.map(|part| Step::Loner { part, edges: &self.edges[part] }))
            .or_else(|| bundles.iter().max_by_key(weight).map(Step::Pair))
    }
}

/// The number of cliques in a greedy cover of the graph of `clashes`. Starting from the least connected member makes it
/// exact on trees.
fn cover_size(clashes: &[u128]) -> usize {
    let mut left = (0..clashes.len()).fold(0u128, |set, member| set | 1 << member);
    let mut size = 0;
    while left != 0 {
        let mut fitting = left;
        while let Some(member) = members(fitting).min_by_key(|&member| (clashes[member] & left).count_ones()) {
            left &= !(1 << member);
            fitting &= clashes[member];
        }
        size += 1;
    }
    size
}
