//! The separators of the cuts that rest on integrality.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use robnet_core::Error;
use robnet_core::engine::Row;

use super::cut_set::CutSet;
use super::quota::Quota;
use super::separators::Context;
use crate::block::Block;
use crate::separation::partition::{self, Bound};
use crate::separation::pool::Tight;
use crate::separation::zero_half::{self, Summand};
use crate::separation::{Cut, Point, shifting, three_partition};

impl CutSet<'_> {
    /// Whether this round looks for such cuts. The root first gives the cut-set rows some rounds to settle.
    fn strengthens(&self, context: &Context) -> bool {
        let head_start = if self.block.demand.is_list() { 10 } else { 100 };
        match context.depth() {
            0 => {
                self.violated == 0 || (!self.options.is_classic() && !self.stabilised && context.round() >= head_start)
            }
            _ => self.options.uses(self.options.tree_cuts),
        }
    }

    /// Adds what `separate` makes of the point and its tight sets.
    fn strengthen(
        &mut self,
        context: &mut Context,
        separate: impl FnOnce(&mut Self, &Context, &Point, &[Tight], &Quota) -> Vec<Cut>,
    ) -> Result<(), Error> {
        if self.strengthens(context) {
            let (point, quota) = (Point::new(self.block, context.point()), Quota::of(self.block, context.depth()));
            let tight = self.take_tight(&point, &quota);
            for cut in separate(self, context, &point, &tight, &quota) {
                let installed = installed_in(self.block, cut.terms.iter().copied());
                let terms = cut.terms.into_iter().map(|(edge, coefficient)| (self.capacities[edge], coefficient));
                context.add(Row::at_least(terms, cut.requirement - installed));
            }
            self.tight = Some(tight);
        }
        Ok(())
    }

    pub(super) fn separate_pairs(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight, quota| {
            let paired = &tight[..tight.len().min(quota.paired)];
            three_partition::by_pairs(point, paired, quota.pair_cuts, &mut this.pool, context.monitor())
        })
    }

    pub(super) fn separate_inside_sets(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight, _| {
            three_partition::by_minimum_cuts(point, &tight[..tight.len().min(50)], &mut this.random, context.monitor())
        })
    }

    pub(super) fn separate_partitions(&mut self, context: &mut Context, bound: Bound) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, _, quota| {
            let tries = (0..quota.merged).take_while(|_| !context.monitor().should_stop());
            tries.filter_map(|_| partition::separate(point, bound, &mut this.random)).collect()
        })
    }

    pub(super) fn separate_near_binding_rows(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, _, quota| {
            let (lp, edge_count) = (context.lp(), this.block.edge_count());
            let binding = lp.rows().iter().zip(lp.duals()).filter(|(_, dual)| **dual > 0.0).collect_vec();
            let starts = binding.choose_multiple(&mut this.random, quota.shifted);
            let near = |(row, _): &(&Row, _)| {
                let edges = row.terms().iter().map(|term| term.0.index()).filter(|&edge| edge < edge_count);
                shifting::separate(point, edges, &mut this.pool, &mut this.random)
            };
            starts.take_while(|_| !context.monitor().should_stop()).filter_map(near).collect()
        })
    }

    /// Cuts with large coefficients slow the LP more than they raise its bound. So only rows of ones go in, and where
    /// single units matter also those with twos.
    pub(super) fn separate_zero_half(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight, quota| {
            let block = this.block;
            let largest = if block.has_few_units && !this.options.is_classic() { 2 } else { 1 };
            let is_small = |value: f64| value == 1.0 || value == f64::from(largest);
            let is_plain = |row: &&Row| {
                matches!(row.bounds(), [lower, f64::INFINITY] if lower.fract() == 0.0)
                    && row.terms().iter().all(|&(var, value)| var.index() < block.edge_count() && is_small(value))
            };
            let of_lp = context.lp().rows().iter().filter(is_plain).map(|row| {
                let terms = row.terms().iter().map(|&(var, coefficient)| (var.index(), coefficient));
                Summand::Row(row, row.bounds()[0] + installed_in(block, terms))
            });
            let summands = of_lp.chain(tight.iter().take(quota.summed).map(Summand::Set)).collect_vec();
            zero_half::separate(point, &summands, quota.halved_cuts, largest + 1, context.monitor())
        })
    }
}

/// What the installed capacity adds to the `terms` of a cut.
fn installed_in(block: &Block, terms: impl Iterator<Item = (usize, f64)>) -> f64 {
    if block.has_installed { terms.map(|(edge, coefficient)| coefficient * block.installed[edge]).sum() } else { 0.0 }
}
