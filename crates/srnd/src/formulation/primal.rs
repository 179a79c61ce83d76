//! The heuristics that run inside the search of the cut-set model.

use robnet_core::Error;

use super::cut_set::CutSet;
use super::separators::Context;
use crate::heuristic::annealing::{self, Annealing};
use crate::heuristic::{neighborhood, rounding, tree};

/// While the annealing succeeds, it looks at an arc for this many entries of a simplex iteration: about half the time.
const WORK_RATIO: f64 = 0.04;
/// The annealing's share of the work is halved by a whole run that fails, or by this many windows for each node of
/// a small graph.
const PATIENCE: f64 = 3.0;
/// It is never divided by more than this.
const MOST_RESTRAINT: f64 = 30.0;
/// The first rounds of the root give no point worth following.
const FIRST_ROUND: usize = 5;

/// What the heuristics have done so far.
#[derive(Clone, Default)]
pub(super) struct Primal {
    /// Whether the neighbourhood of the rounded LP point is yet to be searched.
    pub searches_neighborhood: bool,
    /// The design at which the last annealing of windows ended, and the value to beat at that time.
    wanderer: Option<(Vec<f64>, f64)>,
    /// The annealings since one last gave a better design, where a window counts as a small part of one.
    failures: f64,
    /// The work of the LPs at which the next annealing is due.
    due: f64,
}

impl CutSet<'_> {
    pub(super) fn find_designs(&mut self, context: &mut Context) -> Result<(), Error> {
        let (block, options, monitor) = (self.block, self.options, context.monitor());
        let point = &context.point()[..block.edge_count()];
        let anneals = block.demand.is_list() && options.uses(options.local_search);
        if anneals {
            self.anneal(context)?;
        }
        // The first LPs of the root lack too many rows to be worth rounding.
        if context.depth() == 0 && (context.round() == 0 || (self.violated > 0 && !context.round().is_multiple_of(20)))
        {
            return Ok(());
        }
        // Among single units no rounding comes near an annealed design.
        if anneals && block.has_few_units && self.primal.wanderer.is_some() {
            return Ok(());
        }
        let mut designs = vec![rounding::along_paths(block, point, monitor)];
        if options.is_classic() {
            designs.push(rounding::along_cycles(block, point, monitor));
        } else {
            self.propose(context, tree::following(block, point));
        }
        if block.demand.is_list() && !anneals {
            let ceilings = rounding::up(block, point);
            designs.extend(rounding::rerouted(block, &ceilings, &mut self.random, monitor));
            if context.depth() > 0 && std::mem::take(&mut self.primal.searches_neighborhood) {
                designs.extend(neighborhood::around(block, ceilings, options, monitor)?);
            }
        }
        designs.into_iter().try_for_each(|capacities| self.propose_unchecked(context, capacities))
    }

    fn propose(&self, context: &mut Context, capacities: Vec<f64>) -> bool {
        self.valued(capacities).is_some_and(|(capacities, value)| context.propose(capacities, value))
    }

    fn propose_unchecked(&mut self, context: &mut Context, capacities: Vec<f64>) -> Result<(), Error> {
        if let Some((capacities, _)) = self.valued(capacities).filter(|(_, value)| *value < context.cutoff())
            && let Some(capacities) = self.oracle.repaired(capacities, context.monitor())?
        {
            self.propose(context, capacities);
        }
        Ok(())
    }

    /// Anneals for as long as is due: window by window where single units matter, and else from the LP's point.
    fn anneal(&mut self, context: &mut Context) -> Result<(), Error> {
        let (block, monitor) = (self.block, context.monitor());
        let lp_work = context.lp().iterations() as f64 * block.edge_count() as f64;
        if lp_work < self.primal.due || (context.depth() == 0 && context.round() < FIRST_ROUND) {
            return Ok(());
        }
        let point = &context.point()[..block.edge_count()];
        let known = context.incumbent().or(self.centre.as_ref());
        let wanderer = self.primal.wanderer.as_ref().filter(|(_, cutoff)| *cutoff <= context.cutoff());
        let start = wanderer.map(|(design, _)| design).or(known).filter(|_| block.has_few_units).cloned();
        let by_windows = start.is_some();
        if by_windows && self.stabilised && context.depth() == 0 {
            self.primal.due = lp_work;
            return Ok(());
        }
        let start = start.unwrap_or_else(|| annealing::rounded(point, &mut self.random));
        let Some(mut annealing) = Annealing::new(block, &start, point, &mut self.random, monitor) else {
            self.primal.due = 2.0 * lp_work;
            return Ok(());
        };
        let (mut least, mut best, mut charged) = (known.map_or(f64::INFINITY, |design| block.cost(design)), None, 0);
        let patience = PATIENCE * block.node_count() as f64 * annealing::oversize(block).powi(2);
        while self.primal.due <= lp_work && !monitor.should_stop() {
            let capacities = if by_windows {
                annealing.anneal_window(monitor)
            } else {
                self.primal.due = lp_work;
                annealing.anneal_all(monitor)
            };
            self.primal.failures += if by_windows { 1.0 / patience } else { 1.0 };
            if block.cost(&capacities) < least {
                least = block.cost(&capacities);
                best = Some(capacities);
                self.primal.failures = 0.0;
            }
            let work = annealing.work() - charged + block.edge_count() as u64;
            charged = annealing.work();
            self.primal.due += work as f64 * WORK_RATIO * (1.0 + self.primal.failures).min(MOST_RESTRAINT);
            self.oracle.statistics.count("annealings", 1);
        }
        let wanderer = by_windows.then(|| annealing.capacities().to_vec());
        best.map_or(Ok(()), |capacities| self.propose_unchecked(context, capacities))?;
        self.primal.wanderer = wanderer.map(|design| (design, context.cutoff()));
        Ok(())
    }
}
