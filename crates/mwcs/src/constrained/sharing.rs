//! Shares out the positive edges and the signals so that the relaxation overstates them least, by subgradient steps.

use robnet_core::Error;
use robnet_steiner::restriction::flags;
use robnet_steiner::{Effort, Settings};

use super::lagrange::{Side, most_weight};
use crate::job::Job;
use crate::reduction::Part;
use crate::relaxation::{Relaxation, Shares};

/// The most steps from even shares, and from those of an earlier part.
const FIRST_STEPS: usize = 300;
const LATER_STEPS: usize = 30;
/// The step is halved after this many that have not lowered the bound, and the search ends when it is this short.
const PATIENCE: usize = 6;
const SHORTEST_STEP: f64 = 0.03;
/// The share of the last direction in the next, which damps zigzags.
const MOMENTUM: f64 = 0.6;

/// Leaves the best shares in `part`, and the last two node sets in `sets`. Returns their bound.
pub fn balance(
    job: &mut Job,
    part: &mut Part,
    side: Side,
    multiplier: f64,
    sets: &mut [Vec<u32>; 2],
) -> Result<f64, Error> {
    let (plain, quiet, is_first) = (job.plain, job.quiet.clone(), part.shares.is_none());
    let mut shares = part.shares.as_deref().map_or_else(|| Shares::even(plain), Clone::clone);
    let mut direction = Shares { edges: vec![0.0; shares.edges.len()], signals: vec![0.0; shares.signals.len()] };
    let (mut best, mut trial, mut length, mut idle) = (f64::INFINITY, part.clone(), 1.0, 0);
    for _ in 0..if is_first { FIRST_STEPS } else { LATER_STEPS } {
        trial.shares = Some(shares.clone().into());
        let Some(relaxation) = Relaxation::new(job, &trial, |node| side.price(plain, node, multiplier)) else { break };
        let mut settings = Settings::default();
        (settings.effort, settings.node_limit) = (Effort::Optimum, 1);
        settings.start = relaxation.local_nodes(&sets[0]);
        let found = job.solve_relaxation(&relaxation, settings, &quiet)?;
        let bound = most_weight(&relaxation, side, multiplier) - found.bound;
        idle += 1;
        if bound < best {
            (best, idle) = (bound, 0);
            part.shares.clone_from(&trial.shares);
            if is_first && part.chosen_root == plain.root.map(|root| root as u32) {
                job.monitor.report(job.objective(), job.rounded(best).max(job.objective()));
            }
        } else if idle % PATIENCE == 0 {
            length /= 2.0;
        }
        let is_over =
            best <= job.cutoff() || length < SHORTEST_STEP || !job.objective().is_finite() || quiet.should_stop();
        let Some(tree) = found.tree.filter(|_| !is_over) else { break };
        sets.swap(0, 1);
        sets[0] = relaxation.original_nodes(&tree.nodes);
        let norm = turn(job, &relaxation, &sets[0], &shares, &mut direction);
        if norm == 0.0 {
            break;
        }
        let step = length * (bound - job.objective()) / norm;
        for (edge, _, weight) in plain.rewarding_edges() {
            shares.edges[edge] = (shares.edges[edge] + step * direction.edges[edge]).clamp(0.0, weight);
        }
        for ((share, direction), signal) in shares.signals.iter_mut().zip(&direction.signals).zip(&plain.shared) {
            *share = (*share + step * direction).clamp(0.0, signal.weight);
        }
    }
    Ok(best)
}

/// Turns `direction` away from what the relaxation's best `nodes` gain unduly, and returns its squared length.
fn turn(job: &Job, relaxation: &Relaxation, nodes: &[u32], shares: &Shares, direction: &mut Shares) -> f64 {
    let count = job.weights.len();
    let inside = flags(count, nodes.iter().copied());
    let open = relaxation.nodes.iter().zip(&relaxation.prizes).filter(|(_, prize)| prize.is_finite());
    let is_open = flags(count, open.map(|(&node, _)| node));
    let mut norm = 0.0;
    let mut update = |direction: &mut f64, slope: f64, share: f64, weight: f64| {
        let wanted = slope + MOMENTUM * *direction;
        *direction = if wanted < 0.0 && share > 0.0 || wanted > 0.0 && share < weight { wanted } else { 0.0 };
        norm += *direction * *direction;
    };
    for (edge, ends, weight) in
        job.plain.rewarding_edges().filter(|(_, ends, _)| ends.iter().all(|&end| is_open[end as usize]))
    {
        let [source, target] = ends.map(|end| f64::from(inside[end as usize]));
        update(&mut direction.edges[edge], target - source, shares.edges[edge], weight);
    }
    for (at, signal) in job.plain.shared.iter().enumerate() {
        let holders = || signal.holders.iter().map(|&node| node as usize);
        if holders().filter(|&node| is_open[node]).count() > 1 && holders().all(|node| is_open[node] || !inside[node]) {
            let chosen = holders().filter(|&node| inside[node]).count();
            update(&mut direction.signals[at], 1.0 - chosen as f64, shares.signals[at], signal.weight);
        }
    }
    norm
}
