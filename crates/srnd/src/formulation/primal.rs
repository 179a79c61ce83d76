//! The heuristics that run inside the search of the cut-set model.

use itertools::Itertools;
use robnet_core::Error;

use super::cut_set::CutSet;
use super::separators::Context;
use crate::heuristic::{annealing, neighborhood, rounding, tree};

/// An arc of the annealing takes about as long as this many entries of a simplex iteration.
const WORK_RATIO: f64 = 0.05;

/// What the heuristics have done so far.
#[derive(Clone, Default)]
pub(super) struct Primal {
    /// Whether the neighbourhood of the rounded LP point is yet to be searched.
    pub searches_neighborhood: bool,
    annealings: u64,
    /// The annealings since one last gave a better design.
    failures: u64,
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

    /// Anneals from the LP point, or every third time from the incumbent. Its share of the work falls with each failure.
    fn anneal(&mut self, context: &mut Context) -> Result<(), Error> {
        let block = self.block;
        let lp_work = context.lp().iterations() as f64 * block.edge_count() as f64;
        if lp_work < self.primal.due || (context.depth() == 0 && context.round() < 5) {
            return Ok(());
        }
        self.primal.annealings += 1;
        let point = &context.point()[..block.edge_count()];
        let (start, prices) =
            match context.incumbent().or(self.centre.as_ref()).filter(|_| self.primal.annealings.is_multiple_of(3)) {
                Some(incumbent) => (incumbent.clone(), block.costs.clone()),
                None => {
                    let price = |(cost, value): (&f64, &f64)| cost * (1.0 - 0.8 * value.min(1.0));
                    (
                        point.iter().map(|value| (value + 0.3).floor()).collect(),
                        block.costs.iter().zip(point).map(price).collect_vec(),
                    )
                }
            };
        let (capacities, work) = annealing::from(block, &start, &prices, &mut self.random, context.monitor());
        let before = context.cutoff();
        capacities.map_or(Ok(()), |capacities| self.propose_unchecked(context, capacities))?;
        self.primal.failures = if context.cutoff() < before { 0 } else { self.primal.failures + 1 };
        self.primal.due = lp_work + work as f64 * WORK_RATIO * (1.0 + self.primal.failures as f64).min(30.0);
        self.oracle.statistics.count("annealings", 1);
        Ok(())
    }
}
