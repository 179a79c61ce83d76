//! Bounds and shrinks a part by putting a price on its side constraint.

use robnet_core::Error;
use robnet_core::multiplier::{Line, MultiplierSearch};
use robnet_core::tolerance::SOLVE_ERROR;
use robnet_steiner::{REQUIRED, Settings};

use super::{fill, sharing};
use crate::job::Job;
use crate::plain::Plain;
use crate::reduction::Part;
use crate::relaxation::Relaxation;

/// The multipliers that one part may try.
const MOST_MULTIPLIERS: usize = 16;

/// The constraint that gets the price. If there are two, the other is left to branch-and-cut.
#[derive(Debug, Clone, Copy)]
pub enum Side {
    None,
    Cost(f64),
    /// An equation may get a negative price, so the positive multiplier counts from `lightest`.
    Cardinality {
        count: f64,
        lightest: f64,
    },
}

impl Side {
    pub fn of(job: &Job) -> Self {
        match (job.plain.cardinality, job.plain.has_cost_limit()) {
            (Some(count), _) => {
                Self::Cardinality { count: count as f64, lightest: job.weights.iter().copied().fold(0.0, f64::min) }
            }
            (None, true) => Self::Cost(job.plain.most_cost),
            (None, false) => Self::None,
        }
    }

    pub fn usage(self, plain: &Plain, node: u32) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Cost(_) => plain.node(node).cost,
            Self::Cardinality { .. } => 1.0,
        }
    }

    fn allowed(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Cost(most) | Self::Cardinality { count: most, .. } => most,
        }
    }

    fn rate(self, multiplier: f64) -> f64 {
        if let Self::Cardinality { lightest, .. } = self { lightest + multiplier } else { multiplier }
    }

    pub fn price(self, plain: &Plain, node: u32, multiplier: f64) -> f64 {
        self.rate(multiplier) * self.usage(plain, node)
    }

    /// The price at which twice the allowed amount is worth taking, connected or not.
    pub fn first_multiplier(self, job: &Job) -> f64 {
        let usage = |node: u32| self.usage(job.plain, node);
        let nodes = (0..).zip(&job.weights).filter(|&(node, _)| usage(node) > 0.0);
        let mut ratios: Vec<(f64, f64)> =
            nodes.map(|(node, weight)| (weight / usage(node) - self.rate(0.0), usage(node))).collect();
        ratios.retain(|&(ratio, _)| ratio > 0.0);
        ratios.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut left = 2.0 * self.allowed();
        let taken = ratios.iter().take_while(|(_, usage)| {
            left -= usage;
            left + usage >= 0.0
        });
        taken.last().map_or(1.0, |&(ratio, _)| ratio)
    }
}

pub struct Bounded {
    pub bound: f64,
    pub multiplier: f64,
    /// The node that the relaxations disagree on most, if any is undecided.
    pub disputed: Option<u32>,
}

/// Searches for the best multiplier, from `start`, and fills every subgraph met up to the limit.
/// None if the part holds nothing better than the best.
pub fn bound(job: &mut Job, part: &mut Part, side: Side, start: f64) -> Result<Option<Bounded>, Error> {
    let (plain, quiet) = (job.plain, job.quiet.clone());
    let mut best = Bounded { bound: f64::INFINITY, multiplier: start, disputed: None };
    let mut search = MultiplierSearch::new(start, MOST_MULTIPLIERS);
    let mut sets = [Vec::new(), Vec::new()];
    while let Some(multiplier) = search.multiplier() {
        let price = |node| side.price(plain, node, multiplier);
        let Some(relaxation) = Relaxation::new(job, part, price) else { return Ok(None) };
        let most = most_weight(&relaxation, side, multiplier);
        let mut settings = Settings::default();
        settings.node_limit = 1;
        let found = job.solve_relaxation(&relaxation, settings, &quiet)?;
        if most - found.bound < best.bound {
            (best.bound, best.multiplier) = (most - found.bound, multiplier);
        }
        let Some(tree) = found.tree.filter(|_| best.bound > job.cutoff()) else { break };
        let nodes = relaxation.original_nodes(&tree.nodes);
        fill(job, part, &nodes, price)?;
        let excess = nodes.iter().map(|&node| side.usage(plain, node)).sum::<f64>() - side.allowed();
        search.observe(Line::new(tree.value - most - multiplier * excess, excess), ());
        sets[usize::from(excess > 0.0)] = nodes;
        // Going on is pointless once the bound can fall by only a small share of the gap.
        let attainable = -search.ceiling();
        if best.bound - attainable < 0.1 * (best.bound - job.cutoff()) && job.objective().is_finite()
            || quiet.should_stop()
        {
            break;
        }
    }
    if plain.has_rewards() && best.bound > job.cutoff() {
        best.bound = best.bound.min(sharing::balance(job, part, side, best.multiplier, &mut sets)?);
    }
    let price = |node| side.price(plain, node, best.multiplier);
    let Some(relaxation) = Relaxation::new(job, part, price).filter(|_| best.bound > job.cutoff()) else {
        return Ok(None);
    };
    if job.options.reductions && (!plain.is_directed || part.chosen_root.is_some()) {
        let cutoff = most_weight(&relaxation, side, best.multiplier) - job.cutoff();
        let leaves = relaxation.leaves(job);
        let screening = job.solver.screen(&relaxation.problem()?, &leaves, cutoff, &quiet)?;
        if screening.bound >= cutoff {
            return Ok(None);
        }
        let mut usable = screening.usable.iter();
        part.edges.retain(|_| usable.next() == Some(&true));
        part.required.extend(relaxation.original_nodes(&screening.required));
    }
    best.disputed =
        Relaxation::new(job, part, price).and_then(|left| most_disputed(&left, &sets, part.root(plain).is_some()));
    Ok(Some(best))
}

/// What no feasible subgraph weighs more than, before its tree's value is taken off. The last term
/// makes room for the errors of a solve whose values are far larger than the objective.
pub fn most_weight(relaxation: &Relaxation, side: Side, multiplier: f64) -> f64 {
    let allowance = side.rate(multiplier) * side.allowed();
    relaxation.constant + allowance + SOLVE_ERROR * (relaxation.constant.abs() + allowance.abs())
}

/// The most valuable undecided node that just one of `sets` holds; with no root yet, of all.
fn most_disputed(relaxation: &Relaxation, sets: &[Vec<u32>; 2], has_root: bool) -> Option<u32> {
    let mut is_disputed = vec![false; relaxation.nodes.len()];
    sets.iter()
        .flatten()
        .filter_map(|node| relaxation.nodes.binary_search(node).ok())
        .for_each(|at| is_disputed[at] ^= has_root);
    let undecided = (0..is_disputed.len()).filter(|&at| relaxation.prizes[at] != REQUIRED);
    let chosen = undecided.max_by(|&a, &b| {
        is_disputed[a].cmp(&is_disputed[b]).then(relaxation.prizes[a].total_cmp(&relaxation.prizes[b]))
    })?;
    Some(relaxation.nodes[chosen])
}
