//! Runs a method on every block of an instance, and puts the designs together.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use robnet_core::{Error, Monitor, Outcome, Sense};

use crate::block::{Block, Design, Listener};
use crate::demand::locked;
use crate::formulation::{cut_set, flow};
use crate::heuristic::{neighborhood, rounding, tree};
use crate::reduction::Piece;
use crate::separation::Point;
use crate::separation::oracle::Oracle;
use crate::solution::Violation;
use crate::{Instance, Method, Options, Solution, evaluate, special};

pub(crate) fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Outcome<Solution>, Error> {
    let start = options.start.as_ref().map(|plan| Solution::new(plan.capacities.clone()));
    let start_cost = start.as_ref().map_or(Ok(f64::INFINITY), |start| evaluate(instance, start))?;
    if let Some(reason) = instance.overfull_edge() {
        return Ok(Outcome::infeasible().with_reason(reason));
    }
    let block = Block::of(instance)?;
    check_scope(options.method, &block)?;
    let design = match options.method {
        Method::GomoryHu => special::gomory_hu::solve(&block)?,
        Method::Hypercube => special::hypercube::solve(&block)?,
        _ => {
            let (mut fullest, mut sets) = (block.fullest(), Vec::new());
            let piece = Piece::connected(block.clone()).map_err(|island| sets.push(island));
            if piece.is_ok() && start.is_none() && block.is_limited() {
                fullest.iter_mut().for_each(|capacity| *capacity *= block.allowance());
                sets = Oracle::new(&block, options).violated_sets(&Point::new(&block, &fullest), monitor)?;
                if sets.is_empty() && monitor.should_stop() {
                    return Ok(Outcome::unknown(0.0));
                }
            }
            block.demand.check()?;
            match (piece, sets.first()) {
                (Ok(piece), None) => by_pieces(&block, piece, options, monitor)?,
                (_, set) => {
                    let violation = set.map(|set| Violation::at(instance, &block, &block.fullest(), set));
                    return Ok(
                        Outcome::infeasible().with_reason(format_args!("{} at most", violation.iter().format("")))
                    );
                }
            }
        }
    };
    block.demand.check()?;
    let found = Solution::new(design.capacities);
    let cost = found.cost(instance)?;
    let (solution, cost) = start.filter(|_| start_cost < cost).map_or((found, cost), |start| (start, start_cost));
    monitor.report(cost, design.bound.min(cost));
    Ok(Outcome::bounded(solution, cost, design.bound, Sense::Minimise).with_statistics(design.statistics))
}

fn check_scope(method: Method, block: &Block) -> Result<(), Error> {
    use Method::*;
    let demand = &block.demand;
    let reason = match method {
        CutSet | Flow | RoundUp | DfsRound | PathRound | MultiflowRound => return Ok(()),
        CutSetClassic if !demand.is_polytope() => return Ok(()),
        CutSetClassic => "takes no `constraints`",
        GomoryHu | Hypercube if !(0..block.edge_count()).all(|edge| block.is_plain(edge)) => {
            "takes no installed capacities, limits or excluded edges"
        }
        _ if !demand.is_list() => "needs a list of scenarios",
        MinCostFlow if demand.width() > 1 => "needs an instance with one scenario",
        MinCostFlow if block.integral && block.noise > 0.0 => "needs integer balances or `\"integral\": false`",
        _ => return Ok(()),
    };
    Err(Error::does_not_fit(method, format_args!("{reason}; use `cut-set`")))
}

fn by_pieces(block: &Block, piece: Piece, options: &Options, monitor: &Monitor) -> Result<Design, Error> {
    let mut whole = Design::new(vec![0.0; block.edge_count()], 0.0);
    let reduce = options.reductions && !options.is_classic();
    let mut pieces = piece.taken_apart(reduce, options.blocks, &mut whole.capacities, monitor);
    pieces.sort_by_key(|piece| piece.block.edge_count());
    let largest = pieces.last().map_or(0, |piece| piece.block.edge_count());
    log::info!("reductions leave {} blocks, the largest of {largest} edges", pieces.len());
    let mut designs: Vec<Design> = pieces.iter().map(|piece| first_design(piece, options, monitor)).try_collect()?;
    if monitor.wants_solutions() {
        listen(block, &mut pieces, &designs, whole.capacities.clone(), monitor);
    }

    // The largest block comes last, and no other may use up its time. What is left then goes to a second pass.
    let mut open = (0..pieces.len()).filter(|&at| !designs[at].is_proved(&pieces[at].block)).collect_vec();
    let cost = |designs: &[Design], at: usize| pieces[at].block.cost(&designs[at].capacities);
    let mut interrupted = Vec::new();
    let largest = open.pop();
    for at in open {
        let mut share = monitor.for_subproblem();
        if let Some(left) = monitor.remaining() {
            share = share.within(left / 3);
        }
        improve(&pieces[at].block, &mut designs[at], options, &share)?;
        interrupted.extend(share.should_stop().then_some(at));
    }
    if let Some(at) = largest {
        let others = || (0..pieces.len()).filter(|&other| other != at);
        let watched = match others().all(|other| designs[other].is_proved(&pieces[other].block)) {
            true => monitor.rescaled(1.0, others().map(|other| cost(&designs, other)).sum()),
            false => monitor.for_subproblem(),
        };
        improve(&pieces[at].block, &mut designs[at], options, &watched)?;
    }
    for at in interrupted {
        improve(&pieces[at].block, &mut designs[at], options, &monitor.for_subproblem())?;
    }

    for (piece, design) in pieces.iter().zip(&designs) {
        spread(&piece.origins, &design.capacities, &mut whole.capacities);
        whole.bound += design.bound.min(piece.block.cost(&design.capacities));
        whole.statistics.absorb(&design.statistics);
    }
    if let Some(root_bound) = whole.statistics.get("root_bound") {
        let unsearched = designs.iter().filter(|design| design.statistics.get("root_bound").is_none());
        whole.statistics.set("root_bound", root_bound + unsearched.map(|design| design.bound).sum::<f64>());
    }
    whole.statistics.count("blocks", pieces.len() as u64);
    let kept: usize = pieces.iter().map(|piece| piece.block.edge_count()).sum();
    whole.statistics.count("edges_removed", (whole.capacities.len() - kept) as u64);
    Ok(whole)
}

/// A design on a tree, repaired if it breaks a limit, or the user's start if that is cheaper.
fn first_design(Piece { block, origins }: &Piece, options: &Options, monitor: &Monitor) -> Result<Design, Error> {
    let mut design = tree::first_design(block, monitor);
    let on_tree = block.is_limited().then(|| tree::following(block, &vec![0.0; block.edge_count()]));
    let given = options.start.as_ref().map(|plan| {
        let least = |edges: &Vec<usize>| edges.iter().map(|&edge| plan.capacities[edge]).fold(f64::INFINITY, f64::min);
        origins.iter().map(least).collect()
    });
    for capacities in on_tree.into_iter().chain(given) {
        design.improve(block, Oracle::new(block, options).repaired(capacities, monitor)?);
    }
    Ok(design)
}

/// Writes the `capacities` of a piece into those of the `whole` instance.
fn spread(origins: &[Vec<usize>], capacities: &[f64], whole: &mut [f64]) {
    for (origins, &capacity) in origins.iter().zip(capacities) {
        origins.iter().for_each(|&origin| whole[origin] = capacity + 0.0);
    }
}

/// Has each piece tell the user of the design of the whole instance that a better design of its own gives.
fn listen(block: &Block, pieces: &mut [Piece], designs: &[Design], mut capacities: Vec<f64>, monitor: &Monitor) {
    pieces.iter().zip(designs).for_each(|(piece, design)| spread(&piece.origins, &design.capacities, &mut capacities));
    monitor.report_solution(block.cost(&capacities), || Some(Solution::new(capacities.clone())));
    let shared = Arc::new((block.clone(), Mutex::new(capacities)));
    for piece in pieces {
        let (shared, origins, monitor) = (Arc::clone(&shared), piece.origins.clone(), monitor.clone());
        let listener: Listener = Arc::new(move |capacities| {
            let (block, mut best) = (&shared.0, locked(&shared.1));
            let mut changed = best.clone();
            spread(&origins, capacities, &mut changed);
            if block.cost(&changed) < block.cost(&best) {
                monitor.report_solution(block.cost(&changed), || Some(Solution::new(changed.clone())));
                *best = changed;
            }
        });
        piece.block.listener = Some(listener);
    }
}

fn improve(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    if monitor.should_stop() || design.is_proved(block) {
        return Ok(());
    }
    monitor.report(block.cost(&design.capacities), design.bound);
    log::info!("{} on a block of {} edges", options.method, block.edge_count());
    match options.method {
        Method::Flow => flow::solve(block, design, options, monitor),
        Method::MinCostFlow => special::min_cost_flow(block, design, options, monitor),
        Method::RoundUp | Method::DfsRound | Method::PathRound | Method::MultiflowRound | Method::RerouteRound => {
            rounding::solve(block, design, options, monitor)
        }
        Method::Lns => neighborhood::lns(block, design, options, monitor),
        Method::Constructive | Method::NeighborhoodSearch | Method::ProximitySearch => {
            neighborhood::three_phases(block, design, options, monitor)
        }
        _ => cut_set::solve(block, design, options, monitor),
    }?;
    // Flows of very different sizes blur each other in one model; a row for each cut keeps them apart.
    let is_cut_short = monitor.should_stop()
        || monitor.gap_reached(block.cost(&design.capacities), design.bound)
        || options.node_limit.is_some();
    if matches!(options.method, Method::Flow | Method::MinCostFlow) && !is_cut_short && !design.is_proved(block) {
        cut_set::solve(block, design, options, monitor)?;
    }
    block.report(&design.capacities);
    Ok(())
}
