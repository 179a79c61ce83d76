//! The order of the separators of the cut-set model, and those that find cut-set rows.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use robnet_core::Error;
use robnet_core::engine::Separator;
use robnet_core::tolerance::NEARLY_WHOLE;

use super::cut_set::CutSet;
use super::quota::Quota;
use crate::block::{complement, components};
use crate::demand::Set;
use crate::separation::Point;
use crate::separation::partition::Bound;
use crate::separation::pool::{Tight, normalised};
use crate::separation::walk::walk;

pub(super) type Context<'a> = robnet_core::engine::Context<'a, Vec<f64>>;

/// The nodes that a search of a Hose set may take at a fractional point of the root, and at any other.
const ROOT_SEARCH: u64 = 1000;
const QUICK_SEARCH: u64 = 20;

impl CutSet<'_> {
    pub(super) fn switched_on(&self) -> Vec<Separator<Self>> {
        let (options, demand) = (self.options, &self.block.demand);
        let (integral, by_loads) = (self.block.integral && self.block.has_whole_totals, !demand.is_polytope());
        let mut general = Separator::optional("zero_half", Self::separate_zero_half);
        if options.is_classic() {
            general = general.deferred();
        }
        let all = [
            (true, Separator::required("in_out", Self::separate_in_out)),
            (true, Separator::required("min_cut", Self::separate_by_scenarios)),
            (
                !demand.is_list() && options.uses(options.level_sets),
                Separator::required("level_set", Self::separate_by_levels),
            ),
            (by_loads && options.uses(options.tabu_search), Separator::required("tabu", Self::separate_by_tabu_search)),
            (
                !demand.is_list() || self.block.may_hide_cuts(),
                Separator::required("exact", Self::separate_by_search).deferred(),
            ),
            (integral && options.three_partition, Separator::optional("three_partition", Self::separate_pairs)),
            (
                integral && options.min_cut_partition && demand.is_list(),
                Separator::optional("min_cut_partition", Self::separate_inside_sets),
            ),
            (
                integral && by_loads && options.uses(options.k_partition),
                Separator::optional("k_partition", |this, context| this.separate_partitions(context, Bound::Counting)),
            ),
            (
                integral && by_loads && options.uses(options.lifting),
                Separator::optional("lifting", |this, context| this.separate_partitions(context, Bound::Lifting)),
            ),
            (
                integral && self.block.has_few_units && options.uses(options.k_partition),
                Separator::optional("shifted_partition", Self::separate_near_binding_rows),
            ),
            (integral && options.zero_half, general),
        ];
        all.into_iter().filter(|(on, _)| *on).map(|(_, separator)| separator).collect()
    }

    /// The slack below which a cut counts as tight.
    fn near(&self) -> f64 {
        if self.block.integral { 0.95 } else { 0.01 * self.block.demand.peak() }
    }

    pub(super) fn take_tight(&mut self, point: &Point, quota: &Quota) -> Vec<Tight> {
        self.tight.take().unwrap_or_else(|| self.pool.tight(point, self.near(), quota.tight, &mut self.random))
    }

    /// Adds the rows of those pieces of `set` that are violated and leave both sides connected, as only these are
    /// facets.
    fn offer(&mut self, context: &mut Context, point: &Point, set: &Set) {
        let before = self.violated;
        for piece in components(&point.graph, set) {
            for side in components(&self.block.graph, &complement(&piece)) {
                self.add_set(context, side);
            }
        }
        if self.violated == before {
            self.add_set(context, set.clone());
        }
    }

    fn add_set(&mut self, context: &mut Context, set: Set) {
        if self.row(&set).is_some_and(|row| context.add(row)) {
            self.violated += 1;
            self.pool.insert(self.block, &set);
        }
    }

    /// Begins a round. In-out separation (Ben-Ameur and Neto) looks between the LP point and a feasible one, where
    /// only deep cuts are violated, and moves the feasible point up whenever there is none.
    fn separate_in_out(&mut self, context: &mut Context) -> Result<(), Error> {
        (self.tight, self.violated) = (None, 0);
        let (block, outer) = (self.block, context.point());
        if context.depth() == 0 && context.is_lp_optimum() {
            let weight = if block.demand.is_list() { 0.5 } else { 0.7 };
            // Where single units matter, the cuts that rest on them gain more than the last cut-set rows do.
            let settled = if block.has_few_units { 1.1 } else { 1.002 };
            for _ in 0..3 {
                if self.violated > 0 || block.cost(&self.inner) <= settled * block.cost(outer) {
                    break;
                }
                let between = self.inner.iter().zip(outer).map(|(a, b)| weight * a + (1.0 - weight) * b).collect_vec();
                let point = Point::new(block, &between);
                self.by_scenarios(context, &point);
                self.by_tabu_search(context, &point);
                if self.violated == 0 {
                    self.by_search(context, &point, Some(QUICK_SEARCH))?;
                }
                if self.violated == 0 {
                    self.inner = between;
                }
            }
        }
        self.stabilised = self.violated > 0;
        Ok(())
    }

    fn separate_by_scenarios(&mut self, context: &mut Context) -> Result<(), Error> {
        if !self.stabilised {
            self.by_scenarios(context, &Point::new(self.block, context.point()));
        }
        Ok(())
    }

    fn separate_by_levels(&mut self, context: &mut Context) -> Result<(), Error> {
        if context.depth() > 0 {
            return Ok(());
        }
        let (point, monitor) = (Point::new(self.block, context.point()), context.monitor());
        let sets = self.oracle.by_levels(&point, monitor);
        for set in sets.into_iter().map(normalised).unique().take_while(|_| !monitor.should_stop()) {
            self.offer(context, &point, &set);
        }
        Ok(())
    }

    fn separate_by_tabu_search(&mut self, context: &mut Context) -> Result<(), Error> {
        if !self.stabilised {
            self.by_tabu_search(context, &Point::new(self.block, context.point()));
        }
        Ok(())
    }

    fn separate_by_search(&mut self, context: &mut Context) -> Result<(), Error> {
        let node_limit = match context.depth() {
            _ if context.is_integral() || self.options.is_classic() => None,
            0 if self.block.demand.is_polytope() => None,
            0 => Some(ROOT_SEARCH),
            _ => Some(QUICK_SEARCH),
        };
        self.by_search(context, &Point::new(self.block, context.point()), node_limit)
    }

    fn by_scenarios(&mut self, context: &mut Context, point: &Point) {
        let monitor = context.monitor();
        for set in self.oracle.by_scenarios(point, monitor).iter().unique().take_while(|_| !monitor.should_stop()) {
            self.offer(context, point, set);
            if self.options.k_opt > 0 {
                let mut near = Vec::new();
                let steps = self.options.k_opt.min(self.block.node_count());
                walk(point, set, steps, |set, slack| near.extend((slack < 0.0).then(|| set.clone())));
                self.oracle.statistics.count("cuts_k_opt", near.len() as u64);
                near.iter().for_each(|set| self.offer(context, point, set));
            }
        }
    }

    /// Walks from sets that are tight in the LP. For a list this finds small cuts and further tight sets; for a Hose
    /// set it spares most exact searches.
    fn by_tabu_search(&mut self, context: &mut Context, point: &Point) {
        let (demand, at_root) = (&self.block.demand, context.depth() == 0);
        // Minimum cuts alone settle an integer point of a list.
        let settled = demand.is_list() && context.is_integral() && !at_root;
        let quota = Quota::of(self.block, context.depth());
        if settled || quota.walks == 0 || demand.is_polytope() || !self.options.uses(self.options.tabu_search) {
            return;
        }
        let tight = self.take_tight(&Point::new(self.block, context.point()), &quota);
        let (near, monitor) = (0.5 * self.near(), context.monitor());
        let is_broken = |tight: &&Tight| tight.slack < -NEARLY_WHOLE * near && point.breaks(&tight.set);
        let mut broken = tight.iter().filter(is_broken).take(quota.walks).map(|tight| tight.set.clone()).collect_vec();
        for start in tight.choose_multiple(&mut self.random, quota.walks).take_while(|_| !monitor.should_stop()) {
            let mut worst = (-NEARLY_WHOLE * near, None);
            walk(point, &start.set, quota.steps, |set, slack| {
                if slack < worst.0 {
                    worst = (slack, Some(set.clone()));
                } else if (-NEARLY_WHOLE * near..near).contains(&slack) {
                    self.pool.insert(self.block, set);
                }
            });
            broken.extend(worst.1);
        }
        for set in broken.iter().unique().take_while(|_| !monitor.should_stop()) {
            self.offer(context, point, set);
        }
        broken.iter().rev().take(2).for_each(|set| self.oracle.learn(set));
        self.tight = Some(tight);
    }

    fn by_search(&mut self, context: &mut Context, point: &Point, node_limit: Option<u64>) -> Result<(), Error> {
        for set in self.oracle.by_search(point, node_limit, context.monitor())? {
            self.offer(context, point, &set);
        }
        Ok(())
    }
}
