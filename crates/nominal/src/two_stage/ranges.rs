//! Branch-and-cut for a polytope: an integral first stage, a continuous second one and the adversary's dual.
//!
//! That model is weak, since a fractional first stage spreads the second below the price of the amount at no
//! charge. Confining the price to a range allows rows for its product with the first stage, which close most
//! of the gap. So the search splits the range of the price first, and branches on elements within each part.

use itertools::Itertools;
use robnet_core::engine::{Row, Settings};
use robnet_core::incumbent::pruning_level;
use robnet_core::tolerance::lp::INTEGRALITY;
use robnet_core::{Error, Monitor};

use super::judge::{Exact, Judge, Lenient, Unfinished, search_judged};
use super::problem::WHOLE_MODEL;
use super::products::Products;
use super::{Problem, Relaxed, SecondStage, Solver, Stages};
use crate::uncertainty::{CostSet, Uncertainty};

/// A wider range is split on the strength of its root alone.
const WIDEST_SEARCHED: f64 = 1.0 / 8.0;
const NARROWEST: f64 = 1.0 / 1024.0;
/// A split pays if it closes this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.15;
/// The nodes of the first search of a range; each further one gets [`GROWTH`] times as many.
const FIRST_NODES: u64 = 200;
const GROWTH: u64 = 6;
const FIRST_CORE: usize = 24;

impl Solver<'_> {
    /// Solves the problem exactly if the set is 0/1 and the uncertainty a polytope. `second_stage` only decides
    /// how many first stages have to be evaluated.
    pub fn branch_and_cut(&mut self, second_stage: SecondStage) -> Result<(), Error> {
        self.start_with_bound()?;
        if !self.is_settled() {
            let (costs, bound) = (self.costs.clone(), self.bound);
            let ranges = Ranges {
                problem: self.problem,
                costs: &costs,
                second_stage,
                monitor: self.monitor,
                splits: self.reductions && matches!(self.costs.uncertainty(), Uncertainty::Amount(_)),
            };
            ranges.search(&mut Exact::new(self), bound)?;
        }
        Ok(())
    }

    /// Minimises over 0/1 first stages with `second_stage` in place of the true one, under a polytope.
    pub fn relax(&mut self, second_stage: SecondStage) -> Result<Relaxed, Error> {
        let mut judge = Lenient::new(self.monitor);
        let ranges = Ranges {
            problem: self.problem,
            costs: &self.costs,
            second_stage,
            monitor: self.monitor,
            splits: self.reductions && matches!(self.costs.uncertainty(), Uncertainty::Amount(_)),
        };
        ranges.search(&mut judge, f64::NEG_INFINITY)?;
        self.statistics.absorb(&judge.statistics);
        Ok(judge.best)
    }
}

/// A part of the prices that is still open.
#[derive(Clone)]
struct Range {
    ends: [f64; 2],
    bound: f64,
    /// For each element, a bound on the first stages without it and one on those with it.
    forced: Vec<[f64; 2]>,
    /// The first stage at its root, once that is known.
    root: Vec<f64>,
    /// The nodes that its next search may take.
    nodes: u64,
    /// How many whole values of the root the next search for a better solution may change.
    core: usize,
    /// Rows over the two stages, whose variables have the same numbers in every model.
    cuts: Vec<Row>,
}

impl Range {
    /// What each element must be in a first stage below `target`.
    fn settled(&self, target: f64) -> Vec<Option<bool>> {
        self.forced.iter().map(|&[without, with]| (without.max(with) >= target).then_some(without > with)).collect()
    }

    /// The same if the whole values of the root stood, except those most in doubt; none if that is hardly a restriction.
    fn around_core(&self, target: f64) -> Option<Vec<Option<bool>>> {
        let mut decided = self.settled(target);
        let open_count = decided.iter().filter(|value| value.is_none()).count();
        let whole = self
            .root
            .iter()
            .enumerate()
            .filter(|&(at, value)| decided[at].is_none() && value.min(1.0 - value) < INTEGRALITY);
        let by_doubt = whole
            .map(|(at, &value)| (self.forced[at][usize::from(value < 0.5)], at))
            .sorted_by(|a, b| a.0.total_cmp(&b.0));
        let fixed = by_doubt.skip(self.core).map(|(_, at)| decided[at] = Some(self.root[at] > 0.5)).count();
        (2 * fixed > open_count).then_some(decided)
    }
}

struct Ranges<'a> {
    problem: &'a Problem,
    costs: &'a CostSet,
    second_stage: SecondStage<'a>,
    monitor: &'a Monitor,
    /// Whether the price is that of a plain amount, and may be split.
    splits: bool,
}

impl Ranges<'_> {
    /// Always works on the range of least bound, for a limited number of nodes, so that the bound rises steadily.
    fn search(&self, judge: &mut dyn Judge, bound: f64) -> Result<(), Error> {
        let ends = [0.0, if self.costs.uncertainty().rows().is_empty() { 1.0 } else { f64::INFINITY }];
        let forced = vec![[f64::NEG_INFINITY; 2]; self.problem.set.element_count()];
        let mut open =
            vec![Range { ends, bound, forced, root: Vec::new(), nodes: 1, core: FIRST_CORE, cuts: Vec::new() }];
        loop {
            let target = judge.target();
            open.retain(|range| target.is_infinite() || range.bound < pruning_level(target));
            let lowest = open.iter().map(|range| range.bound).position_min_by(f64::total_cmp);
            judge.progress(lowest.map_or(target, |at| open[at].bound));
            let may_go_on = !self.monitor.should_stop() && self.problem.affords_model(WHOLE_MODEL, self.monitor);
            let Some(mut range) = lowest.filter(|_| may_go_on).map(|at| open.swap_remove(at)) else {
                return Ok(());
            };
            let ([low, high], before, is_root) = (range.ends, range.bound, range.nodes == 1);
            if let Some(decided) = range.around_core(target).filter(|_| self.splits && !is_root) {
                self.search_range(&mut range.clone(), &decided, judge)?;
                range.core += range.core / 2;
            }
            let decided = range.settled(judge.target());
            if !self.search_range(&mut range, &decided, judge)? {
                continue;
            }
            let has_gained = is_root && range.bound - before >= WORTHWHILE_GAIN * (judge.target() - before);
            if self.splits && high - low > NARROWEST && (high - low > WIDEST_SEARCHED || has_gained) {
                let middle = low.midpoint(high);
                open.extend([[low, middle], [middle, high]].map(|ends| Range { ends, ..range.clone() }));
            } else {
                open.push(Range { nodes: range.nodes.saturating_mul(GROWTH).max(FIRST_NODES), ..range });
            }
        }
    }

    /// Searches the first stages of `range` that agree with `decided`, and says whether any may be left.
    fn search_range(&self, range: &mut Range, decided: &[Option<bool>], judge: &mut dyn Judge) -> Result<bool, Error> {
        let mut stages = Stages::new(self.problem, None);
        stages.decide(decided);
        stages.rule_out_first(judge.ceiling());
        let second = (self.second_stage)(&mut stages);
        stages.rule_out(&second.recovered, self.costs.nominal(), judge.ceiling());
        let shared = stages.model.var_count();
        let charges = stages.charge_worst_cost(self.costs, &second.recovered, range.ends);
        let products = self.splits.then(|| Products::new(&mut stages, &second, charges, range.ends));
        let mut settings = Settings::default();
        settings.node_limit = range.nodes;
        judge.statistics().count("ranges", 1);
        let found =
            search_judged(&stages, &second.kept, settings, &mut range.cuts, range.nodes == 1, judge, self.monitor)?;
        let Some(Unfinished { bound, root, duals }) = found else { return Ok(false) };
        (range.bound, range.root) = (range.bound.max(bound), root);
        range.cuts.retain(|row| row.terms().iter().all(|term| term.0.index() < shared));
        if let Some(products) = products {
            for (known, found) in range.forced.iter_mut().zip(products.forced_bounds(&stages, &second, &duals)) {
                *known = [known[0].max(found[0]), known[1].max(found[1])];
            }
        }
        Ok(true)
    }
}
