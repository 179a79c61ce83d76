//! The separators of the cuts that rest on integrality.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::Row;

use super::cut_set::CutSet;
use super::separators::Context;
use crate::block::Block;
use crate::separation::partition::{self, Bound};
use crate::separation::pool::Tight;
use crate::separation::{Cut, Point, three_partition, zero_half};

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
        separate: impl FnOnce(&mut Self, &Context, &Point, &[Tight]) -> Vec<Cut>,
    ) -> Result<(), Error> {
        if self.strengthens(context) {
            let point = Point::new(self.block, context.point());
            let tight = self.take_tight(&point);
            for cut in separate(self, context, &point, &tight) {
                let installed = installed_in(self.block, &cut.terms);
                let terms = cut.terms.into_iter().map(|(edge, coefficient)| (self.capacities[edge], coefficient));
                context.add(Row::at_least(terms, cut.requirement - installed));
            }
            self.tight = Some(tight);
        }
        Ok(())
    }

    pub(super) fn separate_pairs(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight| {
            let most = match context.depth() {
                // Each new set of a polytope takes two LPs.
                _ if this.block.demand.is_polytope() => 30,
                0 => tight.len(),
                _ if this.block.has_few_units() => 60,
                _ => 150,
            };
            three_partition::by_pairs(point, &tight[..tight.len().min(most)], &mut this.pool, context.monitor())
        })
    }

    pub(super) fn separate_inside_sets(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight| {
            three_partition::by_minimum_cuts(point, &tight[..tight.len().min(50)], &mut this.random, context.monitor())
        })
    }

    pub(super) fn separate_partitions(&mut self, context: &mut Context, bound: Bound) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, _| {
            let tries = if context.depth() == 0 { this.block.node_count() } else { 10 };
            let tries = (0..tries).take_while(|_| !context.monitor().should_stop());
            tries.filter_map(|_| partition::separate(point, bound, &mut this.random)).collect()
        })
    }

    /// Only rows of ones go in, and only coefficients up to 2 come out: cuts of higher rank slow the LP more than
    /// they raise its bound.
    pub(super) fn separate_zero_half(&mut self, context: &mut Context) -> Result<(), Error> {
        self.strengthen(context, |this, context, point, tight| {
            let block = this.block;
            let is_plain = |row: &&Row| {
                matches!(row.bounds(), [lower, f64::INFINITY] if lower.fract() == 0.0)
                    && row.terms().iter().all(|&(var, value)| var.index() < block.edge_count() && value == 1.0)
            };
            let of_lp = context.lp().rows().iter().filter(is_plain).map(|row| {
                let terms = row.terms().iter().map(|&(var, coefficient)| (var.index(), coefficient)).collect_vec();
                Cut { requirement: row.bounds()[0] + installed_in(block, &terms), terms }
            });
            let of_pool = tight.iter().take(300).map(|tight| Cut {
                terms: block.cut(&tight.set).map(|edge| (edge, 1.0)).collect(),
                requirement: tight.requirement,
            });
            let mut cuts = zero_half::separate(point, &of_lp.chain(of_pool).collect_vec(), 30, context.monitor());
            cuts.retain(|cut| cut.terms.iter().all(|term| term.1 <= 2.0));
            cuts
        })
    }
}

/// What the installed capacity adds to the `terms` of a cut.
fn installed_in(block: &Block, terms: &[(usize, f64)]) -> f64 {
    terms.iter().map(|&(edge, coefficient)| coefficient * block.installed[edge]).sum()
}
