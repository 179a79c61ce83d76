//! The node sets whose cuts have lately been tight, from which the stronger cuts are built.

use std::collections::HashSet;
use std::sync::Arc;

use rand::Rng;
use robnet_core::random::Random;

use super::Point;
use super::edge_set::EdgeSet;
use crate::block::{Block, complement};
use crate::demand::Set;

/// The nodes that all sets together may hold, which bounds the time of a scan.
const MOST_MEMBERS: usize = 40_000;
const MOST_MEMBERS_OF_UNITS: usize = 200_000;
/// A set is forgotten after this many scans in which it was not tight.
const OLDEST: u32 = 20;
/// A set stays young while its slack is below this share of the limit.
const YOUNG: f64 = 0.2;
/// Slacks are told apart in this many steps up to the limit.
const SLACK_STEPS: f64 = 50.0;

/// The smaller side of a cut, with what does not depend on a point.
pub(crate) struct Shore {
    pub set: Set,
    pub edges: EdgeSet,
    pub requirement: f64,
    size: usize,
    fingerprint: u64,
}

/// A set whose cut has less than one unit to spare.
pub(crate) struct Tight {
    shore: Arc<Shore>,
    pub slack: f64,
}

impl std::ops::Deref for Tight {
    type Target = Shore;

    fn deref(&self) -> &Shore {
        &self.shore
    }
}

#[derive(Clone, Default)]
pub(crate) struct SetPool {
    /// Each set with the scans since it was last tight.
    entries: Vec<(Arc<Shore>, u32)>,
    known: HashSet<u64>,
    members: usize,
}

/// The smaller side of the cut of `set`.
pub(crate) fn normalised(set: Set) -> Set {
    let twice = 2 * set.count_ones(..);
    if twice > set.len() || (twice == set.len() && set[0]) { complement(&set) } else { set }
}

/// A hash that both sides of a cut share.
fn fingerprint(set: &Set) -> u64 {
    let flip = if set[0] { usize::MAX } else { 0 };
    let width = usize::BITS as usize;
    set.as_slice().iter().enumerate().fold(0, |hash: u64, (at, word)| {
        let word = ((word ^ flip) << ((at + 1) * width).saturating_sub(set.len())) as u64;
        (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
    })
}

impl SetPool {
    pub fn insert(&mut self, block: &Block, set: &Set) {
        let fingerprint = fingerprint(set);
        if fingerprint != 0 && self.known.insert(fingerprint) {
            let set = normalised(set.clone());
            let (edges, size) = (EdgeSet::of(block.edge_count(), block.cut(&set)), set.count_ones(..));
            self.members += size;
            let shore = Shore { requirement: block.requirement(&set), set, edges, size, fingerprint };
            self.entries.push((Arc::new(shore), 0));
        }
    }

    /// Up to `most` sets with a slack below `limit`, the tightest first and equals in random order. Where single units
    /// matter, short cuts are likelier to come early, as what is built from them is sparse.
    pub fn tight(&mut self, point: &Point, limit: f64, most: usize, random: &mut Random) -> Vec<Tight> {
        let (mut tight, favours_short) = (Vec::new(), point.block.has_few_units);
        for (at, (shore, age)) in self.entries.iter_mut().enumerate() {
            let slack = shore.edges.in_support(point).map(|edge| point.values[edge]).sum::<f64>() - shore.requirement;
            *age = if slack < YOUNG * limit { 0 } else { *age + 1 };
            if slack < limit {
                let step = (slack / limit * SLACK_STEPS + 0.5).floor() as i32;
                let rank = (random.random::<u32>() >> 20)
                    * if favours_short { shore.edges.len().min(1 << 20) as u32 } else { 1 };
                tight.push((i64::from(step) << 32 | i64::from(rank), at, slack));
            }
        }
        if tight.len() > most {
            tight.select_nth_unstable_by_key(most, |entry| entry.0);
            tight.truncate(most);
        }
        tight.sort_unstable_by_key(|entry| entry.0);
        let tight =
            tight.iter().map(|&(_, at, slack)| Tight { shore: Arc::clone(&self.entries[at].0), slack }).collect();
        self.forget(point.block);
        tight
    }

    fn forget(&mut self, block: &Block) {
        let mut room = if block.has_few_units { MOST_MEMBERS_OF_UNITS } else { MOST_MEMBERS };
        if self.members > room {
            self.entries.sort_by_cached_key(|(shore, age)| (shore.size > 1, *age, shore.size));
            // Leaving room spares the next scans the sorting.
            room -= room / 8;
        }
        let mut members = 0;
        self.entries.retain(|(shore, age)| {
            let kept = shore.size == 1 || (*age <= OLDEST && members + shore.size <= room);
            if kept {
                members += shore.size;
            } else {
                self.known.remove(&shore.fingerprint);
            }
            kept
        });
        self.members = members;
    }
}
