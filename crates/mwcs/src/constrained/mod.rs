//! The default method under a cost limit, a cardinality, positive edge weights or shared signals.
//!
//! A best-bound search over parts of the graph. Each is bounded and shrunk by Lagrangian relaxation;
//! once it is small it goes to branch-and-cut, and until then it is split on a node.

mod filling;
mod lagrange;
mod reach;
mod sharing;

use robnet_core::Error;
use robnet_core::frontier::Frontier;

use self::lagrange::{Bounded, Side};
use crate::job::Job;
use crate::reduction::Part;
use crate::{Method, formulation, heuristic};

pub use filling::fill;

/// Up to this size, the LPs of a part are faster than splitting it.
const FEW_EDGES: usize = 600;

/// No further root is tried while more parts than this wait.
const MOST_WAITING: usize = 64;

/// A part that has not been bounded yet.
#[derive(Clone)]
struct Open {
    part: Part,
    bound: f64,
    multiplier: f64,
    depth: u32,
}

pub fn solve(job: &mut Job, mut part: Part) -> Result<f64, Error> {
    let (plain, side) = (job.plain, Side::of(job));
    let bound = part.crude_bound(job);

    if job.options.reductions {
        part.drop_dominated_nodes(job);
    }
    let mut first = Open { part, bound, multiplier: side.first_multiplier(job), depth: 0 };
    filling::fill_from_heavy_nodes(job, &first.part, side, first.multiplier)?;
    if let Some(backbone) = heuristic::connect_cheaply(job, &first.part)? {
        fill(job, &first.part, &backbone, |node| side.price(plain, node, first.multiplier))?;
    }
    let needs_root = plain.is_directed && first.part.chosen_root.is_none();
    if needs_root {
        let Some(bounded) = lagrange::bound(job, &mut first.part, side, first.multiplier)? else {
            return Ok(f64::NEG_INFINITY);
        };
        (first.bound, first.multiplier) = (bounded.bound.min(bound), bounded.multiplier);
    }
    // A digraph's roots are tried one at a time, the heaviest first, since each part holds the whole graph.
    let mut roots: Vec<u32> = (0..job.weights.len() as u32)
        .filter(|&node| needs_root && !job.onward.from(node as usize).is_empty())
        .collect();
    roots.sort_by(|&a, &b| job.weights[a as usize].total_cmp(&job.weights[b as usize]));
    // The frontier minimises, so it has the bounds negated.
    let mut open = if needs_root { Frontier::default() } else { Frontier::of(-first.bound, first.clone()) };
    let mut unfinished = f64::NEG_INFINITY;
    loop {
        let cutoff = job.cutoff();
        let of_open = Some(-open.bound()).filter(|&bound| bound > cutoff).unwrap_or(f64::NEG_INFINITY);
        let of_roots = if roots.is_empty() || first.bound <= cutoff { f64::NEG_INFINITY } else { first.bound };
        let bound = of_open.max(unfinished).max(of_roots);
        job.monitor.report(job.objective(), job.rounded(bound).max(job.objective()));
        if job.monitor.should_stop() || job.monitor.gap_reached(job.objective(), job.rounded(bound)) {
            return Ok(bound);
        }
        let takes_open = of_open > cutoff && (of_open >= of_roots || open.len() > MOST_WAITING);
        let next = match takes_open.then(|| open.pop_best()).flatten() {
            Some((_, best)) => best,
            None => {
                let Some(root) = roots.pop().filter(|_| of_roots > cutoff) else { return Ok(unfinished) };
                let mut rooted = first.clone();
                rooted.part.chosen_root = Some(root);
                rooted.part.required.push(root);
                rooted
            }
        };
        unfinished = unfinished.max(examine(job, next, side, &mut open)?);
    }
}

/// Settles a part or adds its halves to `open`. Returns a bound if a limit leaves it unsettled.
fn examine(
    job: &mut Job,
    Open { mut part, bound, multiplier, depth }: Open,
    side: Side,
    open: &mut Frontier<Open>,
) -> Result<f64, Error> {
    job.statistics.count("parts", 1);
    let plain = job.plain;
    if job.options.reductions {
        reach::drop_unreachable_nodes(job, &mut part);
    }
    let Some(Bounded { bound: relaxed, multiplier, disputed }) = lagrange::bound(job, &mut part, side, multiplier)?
    else {
        return Ok(f64::NEG_INFINITY);
    };
    let bound = bound.min(relaxed);
    let is_small = part.root(plain).is_some() && part.edges.len() <= FEW_EDGES;
    match disputed.filter(|_| !is_small) {
        Some(node) => {
            let mut without = part.clone();
            without.retain_nodes(plain, |other| other != node);
            part.required.push(node);
            for part in [without, part] {
                open.push(-bound, Open { part, bound, multiplier, depth: depth + 1 });
            }
            Ok(f64::NEG_INFINITY)
        }
        None => {
            // Only a part that is alone has the whole search's bound to report.
            let monitor = if depth == 0 && part.chosen_root == plain.root.map(|root| root as u32) {
                job.monitor.clone()
            } else {
                job.quiet.clone()
            };
            Ok(formulation::solve(job, &part, Method::Arborescence, &monitor)?.min(bound))
        }
    }
}
