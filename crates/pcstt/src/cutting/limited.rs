//! The default method under a limit: over roots, then over boxes of thresholds. Each is bounded and
//! shrunk by Lagrangian relaxation, and what is left goes to branch-and-cut.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use robnet_core::budget::{BoxSolver, Range, Searched, Thresholds, Verdict, enumerate_points, search_boxes};
use robnet_core::frontier::Frontier;
use robnet_core::parallel;
use robnet_core::{Error, Monitor};
use robnet_steiner::Solver;

use super::fitting::fit;
use super::lagrange::{Relaxed, State};
use super::protection::Form;
use super::search::Cutting;
use crate::Method;
use crate::band::Band;
use crate::incumbent::Candidate;
use crate::job::{Job, is_point};
use crate::sides::Limit;

/// The richest customers from each of which a first tree is grown.
const SEEDS: usize = 100;
/// Up to this size, the LPs of a remainder are faster than splitting it on customers.
const FEW_EDGES: usize = 150;
/// About this many boxes take as long as one node of branch-and-cut.
const BOXES_PER_NODE: i64 = 10;
/// On more edges than this, its LPs get slower much faster than the boxes do.
const EDGES_OF_SLOW_LPS: usize = 1000;
/// The pieces that each thread gets at a time, if there are several.
const PIECES_PER_TURN: usize = 8;

/// A box that waits for its turn, perhaps with some customers decided.
struct Piece {
    thresholds: [Thresholds; 2],
    state: State,
}

pub struct Limited<'a> {
    job: &'a Job<'a>,
    limit: Limit,
    /// The boxes that the search may examine before branch-and-cut gets its turn.
    boxes_left: AtomicI64,
    pieces: Mutex<Frontier<Piece>>,
}

impl<'a> Limited<'a> {
    pub fn new(job: &'a Job<'a>, limit: Limit) -> Self {
        Self { job, limit, boxes_left: AtomicI64::new(i64::MAX), pieces: Mutex::default() }
    }

    /// Runs the heuristics. Returns what is left for better trees, and a bound on them.
    pub fn start(&self, solver: &mut Solver) -> Result<(State, f64), Error> {
        let mut state = State {
            remainder: self.job.remainder.clone(),
            multiplier: 1.0,
            bound: 0.0,
            is_due: true,
            idle_splits: 0,
            disputed: Vec::new(),
        };
        let mut bound = self.relaxed(self.job.whole_box()).bound(&mut state, solver)?;
        if bound < f64::INFINITY && state.remainder.required.is_empty() {
            for seed in self.customers().into_iter().take(SEEDS).take_while(|_| !self.job.quiet.should_stop()) {
                fit(self.job, self.limit, &state.remainder, &Candidate { nodes: vec![seed], edges: Vec::new() });
            }
        }
        // The whole box understates the deviations, so its trees are often not the best.
        if bound < f64::INFINITY {
            self.job.polish(|point| self.relaxed(point).bound(&mut state.clone(), solver).map(drop))?;
            bound = bound.max(self.relaxed(self.job.whole_box()).bound(&mut state, solver)?);
        }
        Ok((state, bound))
    }

    /// With no required node, a fraction of one big tree satisfies any limit and the bounds are weak.
    /// So the search takes the richest customer as the root, then does without it, and so on.
    pub fn search(&self, mut state: State, mut bound: f64, solver: &mut Solver) -> Result<f64, Error> {
        let job = self.job;
        let (mut roots, mut open) = (self.customers().into_iter(), f64::INFINITY);
        while state.remainder.required.is_empty() && bound < f64::INFINITY {
            let objective = job.incumbent.objective();
            job.monitor.report(objective, bound.min(open).min(objective));
            if job.monitor.should_stop() || job.monitor.gap_reached(objective, bound.min(open)) {
                return Ok(bound.min(open));
            }
            let Some(root) = roots.next() else { return Ok(open) };
            let touches_root = |&edge: &u32| job.plain.ends[edge as usize].contains(&root);
            if state.remainder.edges.iter().any(touches_root) {
                let mut rooted = state.clone();
                rooted.remainder.required.push(root);
                open = open.min(self.search_boxes(rooted, bound, &job.quiet)?);
                state.remainder.edges.retain(|edge| !touches_root(edge));
                bound = bound.max(self.relaxed(job.whole_box()).bound(&mut state, solver)?);
            }
        }
        Ok(open.min(self.search_boxes(state, bound, if open < f64::INFINITY { &job.quiet } else { job.monitor })?))
    }

    /// Returns an infinite bound if the search is complete. Either boxes or one model can be far the
    /// faster, so they take ever longer turns.
    fn search_boxes(&self, mut state: State, mut bound: f64, monitor: &Monitor) -> Result<f64, Error> {
        let (job, thresholds) = (self.job, self.job.incumbent.thresholds());
        if bound == f64::INFINITY {
            return Ok(bound);
        }
        let mut open = f64::INFINITY;
        if job.options.method == Method::Enumeration {
            open = self.bound_after(enumerate_points(thresholds, self, state.clone(), bound, &job.quiet)?);
        } else {
            self.put_off(job.whole_box(), state.clone(), bound);
        }
        let mut nodes = (job.options.stall_nodes / 10).clamp(1, u32::MAX.into());
        let is_over = |bound: f64| {
            let objective = job.incumbent.objective();
            monitor.report(objective, bound.min(objective));
            bound >= job.incumbent.cutoff() || monitor.should_stop() || monitor.gap_reached(objective, bound)
        };
        let slowness = (state.remainder.edges.len() / EDGES_OF_SLOW_LPS).max(1).pow(2) as i64;
        self.boxes_left.store((BOXES_PER_NODE * nodes as i64).saturating_mul(slowness), Ordering::Relaxed);
        loop {
            bound = bound.max(open.min(self.pieces().bound()));
            if is_over(bound) || self.pieces().is_empty() {
                break;
            }
            if self.boxes_left.load(Ordering::Relaxed) >= 0 || job.options.method == Method::Enumeration {
                open = open.min(self.examine_pieces()?);
                continue;
            }
            bound = bound.max(self.relaxed(job.whole_box()).bound(&mut state, &mut Solver::default())?);
            if !is_over(bound) {
                let cutting = Cutting { job, remainder: &state.remainder, ranges: None, forms: [Form::Compact; 2] };
                bound = bound.max(cutting.solve(nodes, monitor)?);
            }
            nodes = nodes.saturating_mul(4).min(u32::MAX.into());
            self.boxes_left.store((BOXES_PER_NODE * nodes as i64).saturating_mul(slowness), Ordering::Relaxed);
        }
        *self.pieces() = Frontier::default();
        Ok(if bound < job.incumbent.cutoff() { bound } else { f64::INFINITY })
    }

    /// Queues the box as a piece.
    fn put_off(&self, ranges: [Band; 2], state: State, bound: f64) {
        let job = self.job;
        let within = |side: usize| {
            let candidates = job.incumbent.thresholds()[side].candidates().iter().copied();
            Thresholds::from_candidates(
                ranges[side].budget,
                candidates.filter(|candidate| (ranges[side].low..=ranges[side].high).contains(candidate)),
            )
        };
        let piece = Piece {
            thresholds: [within(0), within(1)],
            state: State { bound: bound.max(state.bound), is_due: true, ..state },
        };
        self.pieces().push(bound, piece);
    }

    fn pieces(&self) -> MutexGuard<'_, Frontier<Piece>> {
        self.pieces.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets each thread search a few pieces, least bound first. Returns a bound on what a limit has left of them.
    fn examine_pieces(&self) -> Result<f64, Error> {
        let job = self.job;
        let mut run = job.options.run.clone();
        (run.threads, run.gap, run.progress, run.time_limit) = (1, 0.0, None, job.quiet.remaining());
        let one_thread = &Monitor::start(&run)?.for_subproblem();
        let threads = job.quiet.threads();
        let turns = AtomicI64::new(if threads > 1 { (PIECES_PER_TURN * threads) as i64 } else { 1 });
        // Going depth-first adds few more pieces, once they may take a quarter of the memory that is left.
        let most_pieces = job.quiet.memory_left() / 4 / size_of_val(&job.remainder.edges[..]).max(1);
        let take = || {
            let mut pieces = self.pieces();
            let dives = pieces.len() > most_pieces;
            (turns.fetch_sub(1, Ordering::Relaxed) > 0).then(|| pieces.pop(dives)).flatten()
        };
        let work = || {
            let mut open = f64::INFINITY;
            while let Some((bound, Piece { thresholds, state })) = take() {
                open = open.min(self.bound_after(search_boxes(&thresholds, self, state, bound, one_thread)?));
            }
            Ok(open)
        };
        let opens: Vec<Result<f64, Error>> = parallel::map(vec![(); threads], &|()| work());
        opens.into_iter().try_fold(f64::INFINITY, |least, open| Ok(open?.min(least)))
    }

    /// Settles a narrow box: by branch-and-cut if little is left, and else leaves it to two pieces, which take the
    /// richest disputed customer in and out. The bound is infinite unless a limit strikes or the box had better be split.
    fn settle(&self, state: &State, ranges: [Band; 2], bound: f64) -> Result<f64, Error> {
        let (job, remainder) = (self.job, &state.remainder);
        let plain = job.plain;
        let mut is_undecided = vec![false; job.leaves.len()];
        remainder
            .edges
            .iter()
            .flat_map(|&edge| plain.ends[edge as usize])
            .for_each(|end| is_undecided[end as usize] = job.leaves[end as usize]);
        remainder.required.iter().for_each(|&node| is_undecided[node as usize] = false);
        let undecided = self.customers().into_iter().filter(|&node| is_undecided[node as usize]);
        let chosen = undecided.min_by_key(|node| state.disputed.binary_search(node).is_err());
        let Some(customer) = chosen.filter(|_| remainder.edges.len() > FEW_EDGES) else {
            if remainder.edges.len() > FEW_EDGES && !is_point(ranges) {
                return Ok(bound);
            }
            return Cutting { job, remainder, ranges: Some(ranges), forms: [Form::Compact; 2] }
                .solve(u64::MAX, &job.quiet);
        };
        let mut halves = [state.clone(), state.clone()];
        halves[0].remainder.required.push(customer);
        halves[1].remainder.edges.retain(|&edge| !plain.ends[edge as usize].contains(&customer));
        for state in halves.into_iter().rev() {
            self.put_off(ranges, state, bound);
        }
        Ok(f64::INFINITY)
    }

    fn bound_after(&self, searched: Searched) -> f64 {
        if searched.bound < self.job.incumbent.objective() { searched.bound } else { f64::INFINITY }
    }

    /// The customers, richest first.
    fn customers(&self) -> Vec<u32> {
        let prize = |node: u32| self.job.plain.nodes[node as usize].prize;
        let mut customers: Vec<u32> =
            (0..).zip(&self.job.leaves).filter(|(_, leaf)| **leaf).map(|(node, _)| node).collect();
        customers.sort_by(|&a, &b| prize(b).total_cmp(&prize(a)));
        customers
    }

    fn relaxed(&self, ranges: [Band; 2]) -> Relaxed<'_> {
        Relaxed { job: self.job, limit: self.limit, ranges }
    }
}

impl BoxSolver for Limited<'_> {
    type State = State;
    type Scratch = Solver;

    fn incumbent(&self) -> f64 {
        self.job.incumbent.objective()
    }

    fn examine(&self, ranges: &[Range], inherited: &State, solver: &mut Solver) -> Result<Verdict<State>, Error> {
        let (job, limit, ranges) = (self.job, self.limit, [ranges[0], ranges[1]]);
        // The halves of a box compete with all other pieces.
        if !inherited.is_due {
            self.put_off(ranges.map(Band::from), inherited.clone(), inherited.bound);
            return Ok(Verdict::Closed);
        }
        let ranges = job.incumbent.tilted(ranges);
        job.record(|statistics| statistics.count("boxes", 1));
        self.boxes_left.fetch_sub(1, Ordering::Relaxed);
        let mut state = inherited.clone();
        let mut bound = self.relaxed(ranges).bound(&mut state, solver)?.max(inherited.bound);
        state.bound = bound;
        // Splitting can win back only what the width of the ranges has cost the bound. It is also
        // worth going on while it shrinks the graph, which makes the LPs much faster. A large
        // graph is split on customers next, which blows up while a wide box weakens every bound.
        let slack = |side: usize| ranges[side].budget * (ranges[side].high - ranges[side].low);
        let width = slack(limit.objective()) + state.multiplier * slack(limit.side);
        let has_shrunk = (state.remainder.edges.len() as f64) < 0.9 * inherited.remainder.edges.len() as f64;
        state.idle_splits = if has_shrunk { 0 } else { inherited.idle_splits + 1 };
        let gap = job.incumbent.objective() - bound;
        let is_small = state.remainder.edges.len() <= FEW_EDGES;
        let is_narrow = width < 0.7 * gap || is_small && state.idle_splits >= 2 && width < 2.0 * gap;
        if bound < f64::INFINITY && (is_point(ranges) || is_narrow) {
            bound = bound.max(self.settle(&state, ranges, bound)?);
        }
        Ok(if bound == f64::INFINITY {
            Verdict::Closed
        } else {
            Verdict::Open(bound, State { bound, is_due: false, ..state })
        })
    }
}
