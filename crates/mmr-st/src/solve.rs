//! Reduces an instance to pieces, runs the method on each, and adds the results up.

use itertools::Itertools;
use robnet_core::tolerance::PRUNING;
use robnet_core::{Error, Monitor, Outcome, ProgressCallback, RunOptions, Sense, Statistics};

use crate::best::{Best, Tree};
use crate::piece::Piece;
use crate::reduction::{self, Reduced};
use crate::{Instance, Method, Options, Solution, compact, cut_set, equal_intervals, heuristic, polymatroid};

pub fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Outcome<Solution>, Error> {
    let start = options.start.as_ref().map(|plan| Solution::new(instance, plan.edges.iter().copied())).transpose()?;
    let whole = match Piece::undecided(instance) {
        Ok(whole) => whole,
        Err(reason) => return Ok(Outcome::infeasible().with_reason(reason)),
    };
    let mut statistics = Statistics::default();
    let certain = instance.required.iter().copied().unique().collect();
    let mut results = Results { instance, options, monitor, certain, by_piece: Vec::new() };
    if matches!(options.method, Method::Midpoint | Method::Upper | Method::MidpointUpper) {
        results.by_piece.push(heuristic::by_scenarios(&whole, options.method));
    } else {
        by_pieces(whole, start.as_ref(), &mut results, &mut statistics)?;
    }
    let found = Solution::new(instance, results.edges_besides(None))?;
    let priced = |solution: Solution| (solution.regret(instance), solution);
    let (least, found) = priced(found);
    let is_proved = results.by_piece.iter().all(|best| best.bound >= best.regret());
    let bound = if is_proved { least } else { results.by_piece.iter().map(|best| best.bound).sum() };
    // Each piece is pruned relative to its own regret. A rebate may turn that negative, and then the tolerances add up.
    let below_zero: f64 = results.by_piece.iter().map(|best| (-best.regret()).max(0.0)).sum();
    let bound = if 2.0 * below_zero > least { bound - 2.0 * PRUNING * below_zero } else { bound }.max(0.0);
    let (regret, solution) = start.map(priced).filter(|(regret, _)| *regret < least).unwrap_or((least, found));
    monitor.report(regret, bound.min(regret));
    Ok(Outcome::bounded(solution, regret, bound, Sense::Minimise).with_statistics(statistics))
}

fn by_pieces(
    whole: Piece,
    start: Option<&Solution>,
    results: &mut Results,
    statistics: &mut Statistics,
) -> Result<(), Error> {
    let (options, monitor, method) = (results.options, results.monitor, results.options.method);
    let Reduced { certain, mut pieces } = reduction::reduce(whole, options, monitor);
    pieces.sort_by_key(Piece::edge_count);
    results.certain.extend(certain);
    log::info!(
        "reductions leave {} pieces, the largest of {} edges",
        pieces.len(),
        pieces.last().map_or(0, Piece::edge_count)
    );
    statistics.count("pieces", pieces.len() as u64);
    statistics.count("reduced_edges", pieces.iter().map(|piece| piece.choosable as u64).sum());
    if method == Method::Milp {
        pieces.iter().try_for_each(compact::check_size)?;
    }
    for piece in &pieces {
        // With no time left, the upper tree is not worth its two sorts.
        let quick = if monitor.should_stop() { Method::Midpoint } else { Method::MidpointUpper };
        let mut best = heuristic::by_scenarios(piece, quick);
        if let Some(start) = start {
            let is_new = |edge: usize| start.edges.binary_search(&piece.origin[edge]).is_err();
            best.offer(piece, &piece.cheapest_choice(|edge| f64::from(is_new(edge))));
        }
        results.by_piece.push(best);
    }
    if monitor.wants_solutions() {
        report(results.instance, results.edges_besides(None), monitor);
    }

    if method == Method::Polymatroid {
        // Every piece gets its quick bound before a hard one can use up the time.
        let mut cores = Vec::new();
        results.improve_each(pieces.into_iter().enumerate(), |at, piece, best, monitor| {
            cores.push((at, polymatroid::shrink(piece, best, options.reductions, monitor, statistics)));
            Ok(())
        })?;
        log::info!("searching the {} pieces that the Lagrangian bound worked on", cores.len());
        let mut smaller = Vec::new();
        results.improve_each(cores, |at, core, best, monitor| {
            smaller.push((at, polymatroid::shrink_further(core, best, options.reductions, monitor, statistics)));
            Ok(())
        })?;
        results.improve_each(smaller, |_, core, best, monitor| {
            if options.equal_interval_search && equal_intervals::applies(&core.piece) {
                equal_intervals::search(&core.piece, best, monitor, statistics);
                return Ok(());
            }
            polymatroid::search(&core, best, options.reductions, monitor, statistics)
        })?;
    } else {
        results.improve_each(pieces.iter().enumerate(), |_, piece, best, monitor| match method {
            Method::Milp => compact::solve(piece, best, monitor, statistics),
            Method::Tabu => {
                heuristic::tabu_search(piece, best, options.tabu_patience, monitor, statistics);
                Ok(())
            }
            _ => cut_set::search(piece, best, method, monitor, statistics),
        })?;
    }
    Ok(())
}

fn report(instance: &Instance, edges: impl IntoIterator<Item = usize>, monitor: &Monitor) {
    if let Ok(solution) = Solution::new(instance, edges) {
        monitor.report_solution(solution.regret(instance), || Some(solution));
    }
}

struct Results<'a> {
    instance: &'a Instance,
    /// Edges of the instance that need no search.
    certain: Vec<usize>,
    by_piece: Vec<Best>,
    options: &'a Options,
    monitor: &'a Monitor,
}

impl Results<'_> {
    /// The edges of the best tree, without those of the piece that is `left_out`.
    fn edges_besides(&self, left_out: Option<usize>) -> Tree {
        let others = self.by_piece.iter().enumerate().filter(|(at, _)| Some(*at) != left_out);
        others.flat_map(|(_, best)| best.tree()).chain(&self.certain).copied().collect()
    }

    /// Calls `improve` for each of `tasks`, numbered by its piece, that is not settled yet.
    fn improve_each<T>(
        &mut self,
        tasks: impl IntoIterator<Item = (usize, T)>,
        mut improve: impl FnMut(usize, T, &mut Best, &Monitor) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut regret: f64 = self.by_piece.iter().map(Best::regret).sum();
        let mut bound: f64 = self.by_piece.iter().map(|best| best.bound).sum();
        for (at, task) in tasks {
            if self.monitor.gap_reached(regret, bound) {
                break;
            }
            (regret, bound) = (regret - self.by_piece[at].regret(), bound - self.by_piece[at].bound);
            let monitor = self.monitor_beside(at, regret, bound)?;
            let best = &mut self.by_piece[at];
            if !best.suffices(&monitor) {
                improve(at, task, best, &monitor)?;
                best.suffices(&monitor);
            }
            (regret, bound) = (regret + best.regret(), bound + best.bound);
        }
        Ok(())
    }

    /// The monitor of the piece `at`, whose reports count in the trees, the `regret` and the `bound` of all others.
    fn monitor_beside(&self, at: usize, regret: f64, bound: f64) -> Result<Monitor, Error> {
        let mut run: RunOptions = self.options.run.clone();
        run.time_limit = self.monitor.remaining();

        let (whole, before) = (self.monitor.clone(), self.by_piece[at].regret());
        let known = self.by_piece[at].bound;
        let is_open = known < before;
        let rest = (is_open && whole.wants_solutions()).then(|| (self.instance.clone(), self.edges_besides(Some(at))));
        run.progress = Some(ProgressCallback::with_solutions(move |own, tree: Option<&Tree>| {
            let own_regret = own.objective.unwrap_or(f64::INFINITY);
            if let (Some((instance, others)), Some(tree)) = (&rest, tree.filter(|_| own_regret < before)) {
                report(instance, others.iter().chain(tree).copied(), &whole);
            }
            whole.report(regret + own_regret, bound + own.bound.unwrap_or(known));
        }));
        Monitor::start(&run)
    }
}
