//! Reduces an instance to pieces, runs the method on each, and adds the results up.

use robnet_core::graph::{UnionFind, greedy_forest};
use robnet_core::{Error, Monitor, ProgressCallback, RunOptions, Statistics};

use crate::best::Best;
use crate::piece::Piece;
use crate::reduction::{self, Reduced};
use crate::{Instance, Method, Options, compact, cut_set, equal_intervals, heuristic, polymatroid};

/// Returns `None` if the graph is not connected.
pub fn solve(
    instance: &Instance,
    options: &Options,
    monitor: &Monitor,
    statistics: &mut Statistics,
) -> Result<Option<Best>, Error> {
    let whole = Piece::whole(instance);
    let mut components = UnionFind::new(whole.node_count);
    greedy_forest(&whole.ends, 0..whole.edge_count(), &mut components, &mut Vec::new());
    if components.set_count() > 1 {
        return Ok(None);
    }
    let method = options.method;
    if matches!(method, Method::Midpoint | Method::Upper | Method::MidpointUpper) {
        return Ok(Some(heuristic::by_scenarios(&whole, method)));
    }

    let Reduced { certain, mut pieces } = reduction::reduce(whole, options, monitor);
    pieces.sort_by_key(Piece::edge_count);
    statistics.count("pieces", pieces.len() as u64);
    statistics.count("reduced_edges", pieces.iter().map(|piece| piece.choosable as u64).sum());
    if method == Method::Milp {
        pieces.iter().try_for_each(compact::check_size)?;
    }
    // With no time left, the upper tree is not worth its two sorts.
    let start = |piece| {
        heuristic::by_scenarios(piece, if monitor.should_stop() { Method::Midpoint } else { Method::MidpointUpper })
    };
    let mut results = Results { by_piece: pieces.iter().map(start).collect(), options, monitor };

    if method == Method::Polymatroid {
        // Every piece gets its quick bound before a hard one can use up the time.
        let mut cores = Vec::new();
        results.improve_each(pieces.into_iter().enumerate(), |at, piece, best, monitor| {
            cores.push((at, polymatroid::shrink(piece, best, options.reductions, monitor, statistics)));
            Ok(())
        })?;
        results.improve_each(cores, |_, core, best, monitor| {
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
    let mut total = Best::certain(certain);
    results.by_piece.into_iter().for_each(|best| total.join(best));
    monitor.report(total.regret, total.bound);
    Ok(Some(total))
}

struct Results<'a> {
    by_piece: Vec<Best>,
    options: &'a Options,
    monitor: &'a Monitor,
}

impl Results<'_> {
    /// Calls `improve` for each of `tasks`, numbered by its piece, that is not settled yet.
    fn improve_each<T>(
        &mut self,
        tasks: impl IntoIterator<Item = (usize, T)>,
        mut improve: impl FnMut(usize, T, &mut Best, &Monitor) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut regret: f64 = self.by_piece.iter().map(|best| best.regret).sum();
        let mut bound: f64 = self.by_piece.iter().map(|best| best.bound).sum();
        for (at, task) in tasks {
            if self.monitor.gap_reached(regret, bound) {
                break;
            }
            (regret, bound) = (regret - self.by_piece[at].regret, bound - self.by_piece[at].bound);
            let monitor = self.monitor_beside(regret, bound)?;
            let best = &mut self.by_piece[at];
            if !best.suffices(&monitor) {
                improve(at, task, best, &monitor)?;
            }
            (regret, bound) = (regret + best.regret, bound + best.bound);
        }
        Ok(())
    }

    /// The monitor of one piece, whose reports count in the `regret` and the `bound` of all others.
    fn monitor_beside(&self, regret: f64, bound: f64) -> Result<Monitor, Error> {
        let mut run: RunOptions = self.options.run.clone();
        run.time_limit = self.monitor.remaining();
        run.threads = 1;
        run.progress = run.progress.map(|_| {
            let whole = self.monitor.clone();
            ProgressCallback::new(move |own| {
                whole.report(
                    regret + own.objective.unwrap_or(f64::INFINITY),
                    bound + own.bound.unwrap_or(f64::NEG_INFINITY),
                );
            })
        });
        Monitor::start(&run)
    }
}
