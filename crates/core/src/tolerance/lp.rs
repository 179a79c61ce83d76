//! The tolerances of linear programs. "Scaled" ones are in the units that COIN-OR sees, and only steer it:
//! what it returns is checked by the others, which are shares of the terms they compare.

/// Clp's usual feasibility tolerance, scaled.
pub const SIMPLEX: f64 = 1e-7;
/// Clp's tolerance for the last digits of a solution, scaled.
pub const SIMPLEX_TIGHT: f64 = 1e-10;
/// Clp leaves degenerate values and duals this far from a bound or from zero, scaled.
pub const RESIDUE: f64 = 4e-12;
/// Scaled coefficients below this only disturb the factorisation.
pub const NEGLIGIBLE_ENTRY: f64 = 1e-13;
/// The dense simplex method takes no smaller pivot, scaled.
pub const LEAST_PIVOT: f64 = 1e-7;
/// It inverts its basis afresh once a value is off by this, scaled.
pub const DRIFT: f64 = 1e-9;

/// The share of its terms by which rounding may have changed a row's activity or a bound: a generous estimate.
pub const SUMMATION: f64 = 1e-13;
/// The rounding error that does occur stays below this share of that estimate.
pub const LIKELY_ERROR: f64 = 0.02;
/// A reduced cost within this share of its own terms is zero but for rounding.
pub const CANCELLED_COST: f64 = 1e-12;
/// The same in a proof of infeasibility, whose multipliers Clp computes less accurately.
pub const CANCELLED_RAY: f64 = 1e-11;
/// A confirmed optimum is within this share of its bound.
pub const CONFIRMED_GAP: f64 = 1e-11;
/// The share of its terms by which a point may miss a row if no repair brings it closer.
pub const UNREPAIRED: f64 = 1e-9;

/// A value this close to an integer counts as that integer.
pub const INTEGRALITY: f64 = 1e-6;
/// An integer variable's bound that misses an integer by this little is taken for that integer.
pub const INTEGER_BOUND: f64 = 1e-9;
/// A row must cut off a fractional point by this share of its typical term to be worth adding.
pub const LEAST_VIOLATION: f64 = 1e-6;
/// A point may break a row with continuous variables by this share of its terms, and still be priced as a solution.
pub const PRICED_POINT: f64 = 1e-6;
/// A bound must pass a multiple of the objective's step by this share of a step to be rounded up to the next.
pub const STEP_MARGIN: f64 = 1e-6;
/// A value within this share of a point of a lattice is that point.
pub const LATTICE_MARGIN: f64 = 1e-11;
/// Generic cuts with fractional coefficients are loosened by this share of their terms.
pub const CUT_SAFETY: f64 = 1e-8;
/// What Cbc's tolerances may add up to in a bound, as a share of the objective's terms.
pub const CBC_BOUND: f64 = 2e-6;
/// Separators over 0/1 elements ignore values and violations below this.
pub const SUPPORT: f64 = 1e-8;
/// The share of its terms by which a stated second stage may cost other than the computed one; both come from LPs.
pub const STATED_REPLY: f64 = 1e-6;
/// The share of its terms by which a stated point or scenario may miss a row or a bound.
pub const STATED_POINT: f64 = 1e-7;
/// A value this close to 0 or 1 in an LP over 0/1 elements is taken for that.
pub const SNAPPED: f64 = 1e-9;
