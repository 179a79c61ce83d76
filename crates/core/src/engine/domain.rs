//! The bounds of the variables, in the whole search and at the current node.

use super::lp::Bound;
use super::model::integer_bounds;
use super::{Lp, Model, Var};
use crate::tolerance::lp::INTEGER_BOUND;

/// One narrowed bound.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Change {
    var: Var,
    is_upper: bool,
    value: f64,
}

impl Change {
    pub fn at_least(var: Var, value: f64) -> Self {
        Self { var, is_upper: false, value }
    }

    pub fn at_most(var: Var, value: f64) -> Self {
        Self { var, is_upper: true, value }
    }

    /// The bound of an integer variable that a reduced cost implies: it stays within `gap / |reduced_cost|` of
    /// `anchor`, the end of its range where it is cheapest.
    pub fn by_reduced_cost(var: Var, reduced_cost: f64, anchor: f64, gap: f64) -> Self {
        let reach = (gap / reduced_cost.abs() * (1.0 + INTEGER_BOUND)).floor();
        if reduced_cost > 0.0 { Self::at_most(var, anchor + reach) } else { Self::at_least(var, anchor - reach) }
    }
}

/// The current node of the search: the bounds of its variables, and what is known of its value.
///
/// What is narrowed here holds for the node and all below it. It may cut off any solution as long as a best one
/// stays, or none is better than the [`cutoff`](Self::cutoff).
#[derive(Debug)]
pub struct Domain {
    integer: Vec<bool>,
    global: Vec<[f64; 2]>,
    local: Vec<[f64; 2]>,
    /// The variables whose local bounds may differ from the global ones.
    narrowed: Vec<Var>,
    /// The variables whose bounds the LP may not have yet.
    unsent: Vec<Var>,
    /// What has been deduced at this node.
    pub(super) deductions: Vec<Change>,
    pub(super) depth: usize,
    pub(super) bound: Bound,
    pub(super) cutoff: f64,
    /// Whether a global bound has changed since this was last cleared.
    pub(super) global_changed: bool,
}

impl Domain {
    pub(super) fn new(model: &Model) -> Self {
        let global: Vec<[f64; 2]> = model.vars().map(|var| model.bounds(var)).collect();
        Self {
            integer: model.columns.iter().map(|column| column.integer).collect(),
            local: global.clone(),
            global,
            narrowed: Vec::new(),
            unsent: model.vars().collect(),
            deductions: Vec::new(),
            depth: 0,
            bound: Bound::NONE,
            cutoff: f64::INFINITY,
            global_changed: true,
        }
    }

    /// The lower and the upper bound of `var` at this node.
    #[inline]
    pub fn bounds(&self, var: Var) -> [f64; 2] {
        self.local[var]
    }

    /// The bounds of `var` in the whole search, which rows may rely on.
    #[inline]
    pub fn global_bounds(&self, var: Var) -> [f64; 2] {
        self.global[var]
    }

    /// The value of `var`, if it has only one at this node.
    #[inline]
    pub fn fixed(&self, var: Var) -> Option<f64> {
        let [lower, upper] = self.local[var];
        (lower == upper).then_some(lower)
    }

    /// The number of branchings above this node.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The best lower bound known for this node.
    pub fn bound(&self) -> f64 {
        self.bound.value
    }

    /// The value that a solution has to beat: the incumbent's, or the cutoff, or infinity.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// Narrows the bounds of `var`. If no value is left, the node is pruned.
    pub fn tighten(&mut self, var: Var, lower: f64, upper: f64) {
        self.deduce(Change::at_least(var, lower));
        self.deduce(Change::at_most(var, upper));
    }

    /// Leaves `var` only `value`.
    pub fn fix(&mut self, var: Var, value: f64) {
        self.tighten(var, value, value);
    }

    /// Says that no solution of this node is below `bound`.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(Bound::exact(bound));
    }

    /// Says that this node needs no further search.
    pub fn prune(&mut self) {
        self.raise_bound(f64::INFINITY);
    }

    /// The bounds that `change` leaves of `bounds`, if they are narrower. They may cross.
    fn narrower(&self, change: Change, [lower, upper]: [f64; 2]) -> Option<[f64; 2]> {
        if change.is_upper && change.value < upper {
            let value = if self.integer[change.var] { integer_bounds(lower, change.value)[1] } else { change.value };
            (value < upper).then_some([lower, value])
        } else if !change.is_upper && change.value > lower {
            let value = if self.integer[change.var] { integer_bounds(change.value, upper)[0] } else { change.value };
            (value > lower).then_some([value, upper])
        } else {
            None
        }
    }

    pub(super) fn is_narrowed_by(&self, change: Change) -> bool {
        self.narrower(change, self.local[change.var]).is_some()
    }

    /// Narrows a bound of this node without remembering why. Returns whether it did.
    pub(super) fn apply(&mut self, change: Change) -> bool {
        let Some([lower, upper]) = self.narrower(change, self.local[change.var]) else { return false };
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            self.prune();
            return false;
        }
        self.local[change.var] = [lower, upper];
        self.narrowed.push(change.var);
        self.unsent.push(change.var);
        true
    }

    /// Narrows a bound for this node and all below it.
    pub(super) fn deduce(&mut self, change: Change) {
        if self.depth == 0 {
            self.deduce_globally(change);
        } else if self.apply(change) {
            self.deductions.push(change);
        }
    }

    /// Narrows a bound for the whole search.
    pub(super) fn deduce_globally(&mut self, change: Change) {
        self.apply(change);
        let bounds = self.narrower(change, self.global[change.var]);
        if let Some(bounds) = bounds.filter(|[lower, upper]| upper - lower >= 0.0) {
            self.global[change.var] = bounds;
            self.narrowed.push(change.var);
            self.global_changed = true;
        }
    }

    /// Goes back to the global bounds.
    pub(super) fn relax(&mut self) {
        self.narrowed.iter().for_each(|&var| self.local[var] = self.global[var]);
        self.unsent.append(&mut self.narrowed);
    }

    /// Whether a bound that the LP does not have yet excludes its point.
    pub(super) fn excludes(&self, point: &[f64]) -> bool {
        self.unsent.iter().any(|&var| point[var] < self.local[var][0] || point[var] > self.local[var][1])
    }

    pub(super) fn send_to(&mut self, lp: &mut Lp) {
        for var in self.unsent.drain(..) {
            lp.set_bounds(var, self.local[var][0], self.local[var][1]);
        }
    }

    /// The global bounds, for another thread.
    pub(super) fn fork(&self, model: &Model) -> Self {
        Self { global: self.global.clone(), local: self.global.clone(), ..Self::new(model) }
    }

    /// The number of variables that are fixed for the whole search.
    pub(super) fn globally_fixed(&self) -> usize {
        self.global.iter().filter(|[lower, upper]| lower == upper).count()
    }
}
