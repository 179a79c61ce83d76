//! Runs a method on every block of an instance, and puts the designs together.

use itertools::Itertools;
use robnet_core::{Error, Monitor};

use crate::block::{Block, Design};
use crate::formulation::{cut_set, flow};
use crate::heuristic::{neighborhood, rounding, tree};
use crate::reduction::Piece;
use crate::{Instance, Method, Options, special};

/// The design, or `None` if the instance is infeasible.
pub(crate) fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Option<Design>, Error> {
    let block = Block::of(instance)?;
    let demand = block.demand.clone();
    check_scope(options.method, &block)?;
    let design = match options.method {
        Method::GomoryHu => Some(special::gomory_hu::solve(&block)?),
        Method::Hypercube => Some(special::hypercube::solve(&block)?),
        _ => by_pieces(block, options, monitor)?,
    };
    demand.check()?;
    Ok(design)
}

fn check_scope(method: Method, block: &Block) -> Result<(), Error> {
    use Method::*;
    let demand = &block.demand;
    let reason = match method {
        CutSet | Flow | RoundUp | DfsRound | PathRound | MultiflowRound => return Ok(()),
        CutSetClassic if !demand.is_polytope() => return Ok(()),
        CutSetClassic => "takes no `constraints`",
        _ if !demand.is_list() => "needs a list of scenarios",
        MinCostFlow if demand.width() > 1 => "needs an instance with one scenario",
        MinCostFlow if block.integral && block.noise > 0.0 => "needs integer balances or `\"integral\": false`",
        _ => return Ok(()),
    };
    Err(Error::does_not_fit(method, format_args!("{reason}; use `cut-set`")))
}

fn by_pieces(block: Block, options: &Options, monitor: &Monitor) -> Result<Option<Design>, Error> {
    let mut whole = Design::new(vec![0.0; block.edge_count()], 0.0);
    let Some(piece) = Piece::connected(block) else { return Ok(None) };
    let reduce = options.reductions && !options.is_classic();
    let mut pieces = piece.taken_apart(reduce, options.blocks, &mut whole.capacities, monitor);
    pieces.sort_by_key(|piece| piece.block.edge_count());
    let mut designs = pieces.iter().map(|piece| tree::first_design(&piece.block, monitor)).collect_vec();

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
        for (origins, &capacity) in piece.origins.iter().zip(&design.capacities) {
            origins.iter().for_each(|&origin| whole.capacities[origin] = capacity + 0.0);
        }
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
    Ok(Some(whole))
}

fn improve(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    if monitor.should_stop() || design.is_proved(block) {
        return Ok(());
    }
    monitor.report(block.cost(&design.capacities), design.bound);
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
    }
}
