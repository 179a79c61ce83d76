//! Every cut found so far, each once.
//!
//! A cut is in the LP, or awake (checked against each point), or asleep (kept for the bases that name it, and to
//! recognise it when it is found again). The oldest sleepers are forgotten when the pool grows too large.

use std::collections::HashMap;

use super::scaling::Scaling;
use super::{Row, Var};

/// The terms that the pool may hold before it forgets sleeping cuts, if memory allows; 16 bytes each.
const MOST_TERMS: usize = 8 << 20;
/// What a cut costs beside its terms, counted in terms.
const OVERHEAD: usize = 10;
/// The cuts against which another's angle is measured at once.
const LANES: usize = 16;

/// Names a cut for good: the number of a forgotten one is not given out again.
pub(super) type CutId = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// A row that no separator would find again in time, so it never sleeps.
    Permanent,
    Separator,
    /// From Cgl, and valid only within the bounds of this search.
    Generic,
}

#[derive(Debug)]
pub(super) struct Cut {
    pub row: Row,
    pub origin: Origin,
    pub in_lp: bool,
    /// Whether its number is in `Pool::awake`.
    listed: bool,
    /// The checks in a row that found it satisfied.
    age: u32,
    /// When it was last found or in the LP.
    used: u64,
    length: f64,
    fingerprint: u64,
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    cuts: Vec<Option<Box<Cut>>>,
    by_fingerprint: HashMap<u64, CutId>,
    awake: Vec<CutId>,
    terms: usize,
    most_terms: usize,
    /// The size after the last clean-up, which must not be repeated at once if it could free little.
    terms_kept: usize,
    clock: u64,
}

fn fingerprint(row: &Row) -> u64 {
    let mix = |hash: u64, word: u64| (hash ^ word ^ (word >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
    let sides = mix(mix(1, row.lower.to_bits()), row.upper.to_bits());
    row.terms().iter().fold(sides, |hash, (var, coefficient)| mix(mix(hash, var.0.into()), coefficient.to_bits()))
}

impl Cut {
    /// The distance by which the row cuts off a point that breaks it by `violation`.
    pub fn efficacy(&self, violation: f64) -> f64 {
        violation / self.length
    }
}

impl Pool {
    /// A pool that tries to stay within `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self { most_terms: MOST_TERMS.min(bytes / size_of::<(Var, f64)>()), ..Self::default() }
    }

    /// Adds `row`, or wakes its twin.
    pub fn insert(&mut self, row: Row, origin: Origin, scaling: &Scaling) -> CutId {
        let fingerprint = fingerprint(&row);
        let twin = self.by_fingerprint.get(&fingerprint).copied();
        let id = twin.filter(|&id| self.get(id).is_some_and(|cut| cut.row == row)).unwrap_or_else(|| {
            let squares = row.terms().iter().map(|&(var, coefficient)| (coefficient * scaling.unit(var)).powi(2));
            let length = squares.sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
            self.terms += row.terms().len() + OVERHEAD;
            let cut = Cut { row, origin, in_lp: false, listed: false, age: 0, used: 0, length, fingerprint };
            self.cuts.push(Some(Box::new(cut)));
            let id = (self.cuts.len() - 1) as CutId;
            self.by_fingerprint.insert(fingerprint, id);
            id
        });
        if let Some(cut) = self.wake(id).filter(|_| origin == Origin::Permanent) {
            cut.origin = origin;
        }
        id
    }

    pub fn get(&self, id: CutId) -> Option<&Cut> {
        self.cuts[id as usize].as_deref()
    }

    /// Makes the cut young again, unless it has been forgotten.
    pub fn wake(&mut self, id: CutId) -> Option<&mut Cut> {
        let cut = self.cuts[id as usize].as_deref_mut()?;
        (cut.age, cut.used) = (0, self.clock);
        if !std::mem::replace(&mut cut.listed, true) {
            self.awake.push(id);
        }
        Some(cut)
    }

    /// The awake cuts outside the LP that are broken. The others grow older.
    pub fn violated(&mut self, is_broken: impl Fn(&Row) -> bool, oldest: u32) -> Vec<CutId> {
        self.clock += 1;
        let mut violated = Vec::new();
        self.awake.retain(|&id| {
            let Some(cut) = self.cuts[id as usize].as_deref_mut() else { return false };
            if !cut.in_lp {
                if is_broken(&cut.row) {
                    violated.push(id);
                } else if cut.origin != Origin::Permanent {
                    cut.age += 1;
                }
            }
            cut.listed = cut.age <= oldest;
            cut.listed
        });
        if self.terms > self.most_terms.max(self.terms_kept + self.most_terms / 4) {
            self.forget_oldest();
        }
        violated
    }

    /// The first `most` of the `ranked` cuts outside the LP whose cosine with each one taken before is at most `cosine`.
    pub fn diverse(&self, ranked: Vec<CutId>, most: usize, cosine: f64, scaling: &Scaling) -> Vec<CutId> {
        // The unit normals of the cuts taken, a block of them side by side for each variable.
        let mut blocks: Vec<Vec<[f32; LANES]>> = Vec::new();
        let mut taken = Vec::new();
        for (id, cut) in ranked.into_iter().filter_map(|id| Some((id, self.get(id).filter(|cut| !cut.in_lp)?))) {
            let factor = if cut.row.lower.is_finite() { 1.0 } else { -1.0 } / cut.length;
            let normal =
                || cut.row.terms().iter().map(|&(var, value)| (var, (factor * value * scaling.unit(var)) as f32));
            let has_parallel = |block: &Vec<[f32; LANES]>| {
                let mut products = [0.0; LANES];
                for (var, value) in normal() {
                    products.iter_mut().zip(&block[var.index()]).for_each(|(sum, other)| *sum += value * other);
                }
                products.iter().any(|&product| product > cosine as f32)
            };
            if blocks.iter().any(has_parallel) {
                continue;
            }
            blocks.resize_with(taken.len() / LANES + 1, || vec![[0.0; LANES]; scaling.var_count()]);
            normal().for_each(|(var, value)| blocks[taken.len() / LANES][var.index()][taken.len() % LANES] = value);
            taken.push(id);
            if taken.len() == most {
                break;
            }
        }
        taken
    }

    fn forget_oldest(&mut self) {
        let sleeping = |(id, cut): (usize, &Option<Box<Cut>>)| Some((cut.as_ref().filter(|cut| !cut.listed)?.used, id));
        let mut sleepers: Vec<(u64, usize)> = self.cuts.iter().enumerate().filter_map(sleeping).collect();
        sleepers.sort_unstable();
        for (_, id) in sleepers {
            if self.terms <= self.most_terms / 2 {
                break;
            }
            if let Some(cut) = self.cuts[id].take() {
                self.terms -= cut.row.terms().len() + OVERHEAD;
                self.by_fingerprint.remove(&cut.fingerprint);
            }
        }
        self.terms_kept = self.terms;
    }

    /// The cuts that are awake or in the LP.
    pub fn awake(&self) -> impl Iterator<Item = (CutId, &Cut)> {
        self.awake.iter().filter_map(|&id| Some((id, self.get(id)?)))
    }
}
