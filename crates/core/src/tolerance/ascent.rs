//! The tolerances of dual ascent, of Lagrangian bounds and of the tree problems that rest on them.

use std::ops::Range;

/// A dual value, or a tree's value, may be off by this share of the terms that went into it.
pub const DUAL_NOISE: f64 = 1e-14;

/// A reduction that needs a strict gain asks for this share of the lengths that it compares.
pub const STRICT_GAIN: f64 = 1e-13;

/// The room that a Lagrangian bound leaves for the errors of its solve, as a share of the constants that cancel in it.
pub const SOLVE_ERROR: f64 = 2e-10;

/// Two lines of a search for a multiplier are level when they differ by this share of their terms.
pub const LEVEL_LINES: f64 = 1e-13;

/// The multipliers that are worth a try; beyond them, one of the two terms vanishes beside the other.
pub const MULTIPLIERS: Range<f64> = 1e-40..1e40;

/// The most that keeps the `limit` of a tree or a connected subgraph, by the problems' definition.
pub fn within_limit(limit: f64) -> f64 {
    limit + 1e-9 * limit.max(1.0)
}

/// The most that a search admits under `limit`: so little less than [`within_limit`] that no order of summing crosses it.
pub fn safely_within_limit(limit: f64) -> f64 {
    limit + 0.999e-9 * limit.max(1.0)
}
