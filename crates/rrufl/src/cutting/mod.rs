//! The default method. A Lagrangian relaxation finds good plans and shrinks the first stage to a core; branch-and-cut
//! on that core keeps the late openings as variables and projects out the late allocations, customer by customer
//! (after Fischetti, Ljubić and Sinnl, "Redesigning Benders decomposition for large-scale facility location").

mod lagrange;
mod master;
mod transport;

use rand::Rng;
use robnet_core::engine::Settings;
use robnet_core::lattice::Lattice;
use robnet_core::random::seeded;
use robnet_core::{Error, Monitor, Outcome, parallel};

use self::lagrange::Relaxation;
use self::master::Master;
use crate::data::Data;
use crate::draft::Draft;
use crate::heuristic::{flip_sites, settle};

const ITERATIONS: usize = 1200;
/// The iterations between two roundings.
const BATCH: usize = 60;

/// Beyond this gap of the relaxation the search needs many nodes, and makes them cheap.
const WIDE_GAP: f64 = 0.015;

/// The choices that a plan better than the incumbent may make.
struct Core {
    /// For each site, whether it may be closed and whether it may be open in the first stage.
    early_states: Vec<[bool; 2]>,
    early_links: Vec<Vec<usize>>,
    /// For each scenario and site, whether it may be opened late.
    late_sites: Vec<Vec<bool>>,
}

impl Core {
    fn whole(data: &Data) -> Self {
        Self {
            early_states: data
                .opening
                .iter()
                .enumerate()
                .map(|(site, cost)| [data.required.binary_search(&site).is_err(), cost.is_finite()])
                .collect(),
            early_links: data.early_links.clone(),
            late_sites: data
                .cases
                .iter()
                .map(|case| case.late_opening.iter().map(|c| c.is_finite()).collect())
                .collect(),
        }
    }
}

pub fn solve(data: &Data, mut best: Draft, reduce: bool, monitor: &Monitor) -> Result<Outcome<Draft>, Error> {
    if !reduce || best.value.is_infinite() {
        return search(data, &Core::whole(data), best, None, Settings::default(), monitor);
    }
    let lattice = Lattice::new(0.0, [data.unit]);
    let mut relaxation = Relaxation::new(data, best.value, monitor.threads());
    let mut random = seeded(monitor.seed());
    let mut bound = 0.0;
    for batch in 0..ITERATIONS / BATCH {
        for iteration in batch * BATCH..(batch + 1) * BATCH {
            if monitor.should_stop() {
                break;
            }
            relaxation.step(iteration as f64 / ITERATIONS as f64, lattice.threshold(best.value));
        }
        let thresholds = [0.5, random.random_range(0.1..0.9)];
        let settled =
            |threshold: &f64| settle(data, relaxation.rounded(*threshold), &relaxation.core.early_links, monitor);
        let shares = thresholds.chunks(thresholds.len().div_ceil(relaxation.threads()));
        let plans = parallel::map(shares, &|share: &[_]| share.iter().map(settled).collect::<Vec<_>>());
        for (threshold, mut plan) in thresholds.into_iter().zip(plans.into_iter().flatten()) {
            if batch % 5 == 4 && threshold == 0.5 {
                plan = if plan.value < best.value { plan } else { best.clone() };
                plan = flip_sites(data, plan, &relaxation.sites_in_use(), &relaxation.core.early_links, monitor);
            }
            if plan.value < best.value {
                best = plan;
                best.report(data, monitor);
            }
        }
        bound = lattice.round_up(relaxation.bound).min(best.value);
        monitor.report(best.value, bound);
        if bound >= best.value || monitor.should_stop() || monitor.gap_reached(best.value, bound) {
            return Ok(best.bounded(bound));
        }
    }
    let early_sites = relaxation.core.early_states.iter().filter(|states| states[1]).count();
    log::info!(
        "the Lagrangian bound leaves {early_sites} sites and {} links to the first stage",
        relaxation.core.early_links.iter().map(Vec::len).sum::<usize>()
    );
    let mut settings = Settings::default();
    settings.lower_bound = bound;
    let mut outcome = search(data, &relaxation.core, best, Some(&relaxation), settings, monitor)?;
    outcome.statistics.set("lagrangian_bound", bound);
    Ok(outcome)
}

/// Rounds the LP points of the root, and does not branch.
pub fn solve_root(data: &Data, start: Draft, monitor: &Monitor) -> Result<Outcome<Draft>, Error> {
    let mut settings = Settings::default();
    settings.node_limit = 1;
    search(data, &Core::whole(data), start, None, settings, monitor)
}

fn search(
    data: &Data,
    core: &Core,
    start: Draft,
    relaxation: Option<&Relaxation>,
    mut settings: Settings,
    monitor: &Monitor,
) -> Result<Outcome<Draft>, Error> {
    let has_wide_gap = relaxation.is_some_and(|it| !data.is_plain && it.bound < (1.0 - WIDE_GAP) * start.value);
    let (model, mut master) = Master::new(data, core, &start, has_wide_gap, monitor);
    settings.objective_step = data.objective_step();
    settings.cuts_per_round = 5000;
    if has_wide_gap {
        (settings.node_rounds, settings.reliability, settings.cut_age) = (1, 2, 2);
    }
    let cuts = relaxation.map(|relaxation| master.seed_cuts(relaxation)).unwrap_or_default();
    Ok(start.search(&model, &settings).cuts(cuts).run_parallel(&mut master, Master::clone, monitor)?.outcome)
}
