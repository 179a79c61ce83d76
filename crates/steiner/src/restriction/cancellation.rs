//! Keeps a verdict true where gains and costs cancel.
//!
//! The solver counts the gains that a tree loses, so it resolves an objective only to a share of all
//! gains. Where that is too coarse, the largest terms are decided by branching. Those that are out
//! vanish, and those that are in cancel in one compensated constant.

use robnet_core::lattice::common_unit;
use robnet_core::tolerance::{ACCUMULATED, DUAL_NOISE, OPTIMALITY, PRUNING, ROUNDING};
use robnet_core::{Error, Monitor};

use super::{Restriction, Solved};

/// A term is worth a branch if it is this many times the objective.
const HUGE: f64 = 1e3;
/// An objective of 0 has no scale, and takes that of the term of this rank.
const RANK_OF_SCALE: usize = 40;
const MOST_SOLVES: usize = 2000;

/// A node or an edge.
#[derive(Debug, Clone, Copy)]
pub enum Item {
    /// A node, by its number.
    Node(u32),
    /// An edge, by its number.
    Edge(u32),
}

/// The numbers of a problem under a restriction.
#[derive(Debug, Default)]
pub struct Magnitudes {
    /// What each undecided item adds to the value, where that is not 0. Gains are negative.
    pub terms: Vec<(f64, Item)>,
    /// What the decided items add.
    pub fixed: f64,
    /// The gains that no single item decides.
    pub shared: f64,
}

impl Magnitudes {
    /// All that can cancel.
    fn mass(&self) -> f64 {
        self.terms.iter().map(|term| (-term.0).max(0.0)).sum::<f64>() + self.fixed.abs() + self.shared
    }

    /// The size against which errors count, if a solve cannot resolve `value` well enough.
    fn unresolved_scale(&self, value: f64) -> Option<f64> {
        let mass = self.mass();
        let is_resolved = |scale: f64| DUAL_NOISE * mass <= PRUNING * scale;
        let sizes = || self.terms.iter().map(|term| term.0.abs());
        if is_resolved(value.abs()) || common_unit(sizes().chain([self.fixed, self.shared, value])) > OPTIMALITY * mass
        {
            return None;
        }
        if value.abs() > ROUNDING * mass {
            return Some(value.abs());
        }
        let mut falling: Vec<f64> = sizes().collect();
        falling.sort_unstable_by(|a, b| b.total_cmp(a));
        falling.truncate(RANK_OF_SCALE);
        // Huge terms may differ by less than a solve can see, and whole ones by as little as 1.
        let hidden = falling
            .windows(2)
            .map(|pair| (pair[0] - pair[1], pair[0]))
            .filter(|&(gap, size)| ROUNDING * size < gap && gap < ACCUMULATED * mass);
        let unit = sizes().all(|size| size.fract() == 0.0).then_some(1.0);
        let least = hidden.map(|(gap, _)| gap).chain(unit).fold(*falling.last()?, f64::min);
        Some(least).filter(|&scale| !is_resolved(scale))
    }
}

/// Solves under `restriction`, to the precision of the objective itself. Only solutions below `cutoff` matter.
///
/// `solve` takes a restriction and a cutoff. It is called once, unless the `magnitudes` cancel.
pub fn solve_precisely<S>(
    restriction: &Restriction,
    cutoff: f64,
    monitor: &Monitor,
    magnitudes: impl Fn(&Restriction) -> Magnitudes,
    mut solve: impl FnMut(&Restriction, f64) -> Result<Solved<S>, Error>,
) -> Result<Solved<S>, Error> {
    let mut all = Solved::NOTHING;
    let (mut pending, mut solves) = (vec![(f64::NEG_INFINITY, restriction.clone())], 0);
    while let Some((known, part)) = pending.pop() {
        if solves >= MOST_SOLVES || solves > 0 && monitor.should_stop() {
            all.bound = all.bound.min(known);
            all.is_blurred |= solves >= MOST_SOLVES;
            continue;
        }
        solves += 1;
        let (magnitudes, to_beat) = (magnitudes(&part), cutoff.min(all.value()));
        // Beyond this slack, even a coarse solve tells better from worse.
        let slack = OPTIMALITY * magnitudes.mass();
        let loose = to_beat + magnitudes.unresolved_scale(to_beat).map_or(0.0, |_| slack);
        let solved = solve(&part, loose)?;
        let (value, bound) = (solved.value(), solved.bound);
        all.offer(solved.best);
        let scale = magnitudes.unresolved_scale(cutoff.min(all.value())).filter(|_| value.min(bound) < loose);
        let Some(scale) = scale else {
            all.bound = all.bound.min(bound.max(known));
            continue;
        };
        let known = known.max(value.min(bound) - slack);
        let largest = magnitudes.terms.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        match largest.filter(|term| term.0.abs() > HUGE * scale) {
            Some(&(_, item)) => {
                let (mut with, mut without) = (part.clone(), part);
                let (number, lists) = match item {
                    Item::Node(node) => (node, [&mut with.required, &mut without.excluded]),
                    Item::Edge(edge) => (edge, [&mut with.required_edges, &mut without.excluded_edges]),
                };
                lists.into_iter().for_each(|list| list.push(number));
                pending.extend([(known, with), (known, without)]);
            }
            None if DUAL_NOISE * (magnitudes.fixed.abs() + magnitudes.shared) > PRUNING * scale => {
                all.bound = all.bound.min(known);
                all.is_blurred = true;
            }
            // The errors of many moderate terms are far below those of a few huge ones.
            None => all.bound = all.bound.min(bound.max(known)),
        }
    }
    Ok(all)
}
