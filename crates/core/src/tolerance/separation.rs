//! Tolerances of separators, and of the bounds and local searches that work beside an LP.

/// The value of a variable from 0 to 1 counts as 0 up to this.
pub const SUPPORT: f64 = 1e-9;

/// An LP's value this close to an integer counts as that integer when cuts and roundings are made.
pub const NEARLY_WHOLE: f64 = 1e-6;

/// How far an LP's point may miss a row, as a share of the row's side.
pub const ROW_SLACK: f64 = 1e-7;

/// The share of its terms by which rounding may have raised a Lagrangian bound that is a short sum.
pub const BOUND_NOISE: f64 = 1e-14;

/// A move of a local search must save this share of the cost, so that rounding errors cannot make it cycle.
pub const LEAST_GAIN: f64 = 1e-11;

/// The error of a value that a small LP or linear system gives, as a share of its terms.
pub const SOLVED: f64 = 1e-11;

/// An amount that is not whole may be off by this share of itself, or of one unit if that is less. It may be the
/// rounded result of the user's own sums.
pub const GIVEN_AMOUNT: f64 = 1e-10;

/// The error of adding up the balances on one side of a cut, as a share of all supply.
pub const LOAD_NOISE: f64 = 1e-13;

/// The most that keeps a `limit` on spending, whatever the order of summation.
pub fn most_spent(limit: f64) -> f64 {
    limit * (1.0 + super::ACCUMULATED)
}

/// How far the failures of a vulnerability problem may miss a radius, a budget or a threshold, by its definition.
pub const FAILURE_SLACK: f64 = 1e-9;

/// A route that is longer than another by this share is taken for a tie.
pub const TIED_ROUTES: f64 = 1e-13;

/// The share by which rounding may have changed the length of a route of a million edges.
pub const LONG_ROUTE: f64 = 1e-10;

/// The most that keeps the `capacity` of a constraint with uncertain weights, by that problem's definition.
pub fn most_weighed(capacity: f64) -> f64 {
    capacity + 1e-9 * capacity.min(1.0) + 2e-13 * capacity
}

/// A range of weights or thresholds that is narrower than this share of its end is not split.
pub const NARROWEST_RANGE: f64 = 1e-13;
