//! The node sets whose cuts have lately been tight, from which the stronger cuts are built.

use std::collections::HashSet;

use rand::seq::SliceRandom;
use robnet_core::random::Random;

use super::Point;
use crate::block::{Block, complement};
use crate::demand::Set;

/// The nodes that all sets together may hold, which bounds the time of a scan.
const MOST_MEMBERS: usize = 40_000;
/// A set is forgotten after this many scans in which it was not tight.
const OLDEST: u32 = 20;

#[derive(Clone)]
struct Entry {
    set: Set,
    requirement: f64,
    age: u32,
}

/// A set whose cut has less than one unit to spare.
pub(crate) struct Tight {
    pub set: Set,
    pub requirement: f64,
    pub slack: f64,
}

#[derive(Clone, Default)]
pub(crate) struct SetPool {
    entries: Vec<Entry>,
    known: HashSet<Set>,
    members: usize,
}

/// The smaller side of the cut of `set`.
pub(crate) fn normalised(set: Set) -> Set {
    let twice = 2 * set.count_ones(..);
    if twice > set.len() || (twice == set.len() && set[0]) { complement(&set) } else { set }
}

impl SetPool {
    pub fn insert(&mut self, block: &Block, set: Set) {
        let set = normalised(set);
        if !set.is_clear() && !self.known.contains(&set) {
            self.members += set.count_ones(..);
            self.known.insert(set.clone());
            self.entries.push(Entry { requirement: block.requirement(&set), set, age: 0 });
        }
    }

    /// Up to `most` sets with a slack below `limit`, the tightest first and equals in random order.
    pub fn tight(&mut self, point: &Point, limit: f64, most: usize, random: &mut Random) -> Vec<Tight> {
        let mut tight = Vec::new();
        for (at, entry) in self.entries.iter_mut().enumerate() {
            let slack = point.across(&entry.set) - entry.requirement;
            entry.age = if slack < 0.2 * limit { 0 } else { entry.age + 1 };
            if slack < limit {
                tight.push((at, slack));
            }
        }
        tight.shuffle(random);
        tight.sort_by_key(|&(_, slack)| (slack / limit * 50.0).round() as i64);
        let copy = |&(at, slack): &(usize, f64)| Tight {
            set: self.entries[at].set.clone(),
            requirement: self.entries[at].requirement,
            slack,
        };
        let tight = tight.iter().take(most).map(copy).collect();
        self.forget();
        tight
    }

    fn forget(&mut self) {
        if self.members > MOST_MEMBERS {
            self.entries
                .sort_by_cached_key(|entry| (entry.set.count_ones(..) > 1, entry.age, entry.set.count_ones(..)));
        }
        let mut members = 0;
        self.entries.retain(|entry| {
            let size = entry.set.count_ones(..);
            let kept = size == 1 || (entry.age <= OLDEST && members + size <= MOST_MEMBERS);
            if kept {
                members += size;
            } else {
                self.known.remove(&entry.set);
            }
            kept
        });
        self.members = members;
    }
}
