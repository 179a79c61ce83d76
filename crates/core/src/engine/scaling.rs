//! The units in which COIN-OR sees a model, so that its absolute tolerances act as relative ones.
//!
//! Integer variables, and continuous ones that range up to 1, keep the unit 1. Any other variable takes its
//! unit from the rows it shares with variables that have one. Units are powers of two, which lose no digit.

use super::model::Column;
use super::{Row, Var};

/// A scaled row has no coefficient and no side much above two to this power.
const ROW_SPREAD: i32 = 20;
/// Entries this many binary places below the largest are rounding noise, and say nothing about magnitudes.
const NOISE_PLACES: i32 = 48;
/// The typical scaled cost, as a power of two: the dual tolerance is then 1e-9 of it.
const TYPICAL_COST: i32 = 7;
const LARGEST_COST: i32 = 32;
/// Small whole coefficients stay as they are, since generic cuts rely on their being whole.
const LARGEST_PLAIN_COEFFICIENT: f64 = 1024.0;
const SPREADING_PASSES: usize = 4;
/// Scaled numbers beyond this are more than COIN-OR can take, and far more than it can resolve.
const LARGEST_SCALED: f64 = 1e19;

fn exponent(value: f64) -> i32 {
    ((value.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-500, 500) + 1023) as u64) << 52)
}

/// The exponents of some nonzero numbers.
struct Magnitudes {
    typical: i32,
    largest: i32,
    smallest: i32,
}

impl Magnitudes {
    fn of(values: impl Iterator<Item = f64> + Clone) -> Option<Self> {
        let exponents = values.filter(|&value| value != 0.0).map(exponent);
        let largest = exponents.clone().max()?;
        let (mut sum, mut count, mut smallest) = (0, 0, largest);
        for exponent in exponents {
            smallest = smallest.min(exponent);
            if exponent >= largest - NOISE_PLACES {
                sum += i64::from(exponent);
                count += 1;
            }
        }
        Some(Self { typical: sum.div_euclid(count) as i32, largest, smallest })
    }
}

/// The exponent of the smaller side of `row`, among those that are neither zero nor infinite.
fn size_by_sides(row: &Row) -> Option<i32> {
    row.bounds().into_iter().filter(|side| side.is_normal()).map(exponent).min()
}

#[derive(Debug, Clone, Default)]
pub(super) struct Scaling {
    /// The unit of each variable, or 0 while nothing is known about it.
    units: Vec<f64>,
    /// Whether the unit is 1 for good.
    anchored: Vec<bool>,
    /// Whether a row has had a say in the unit.
    settled: Vec<bool>,
    integer: Vec<bool>,
}

impl Scaling {
    pub fn new<'a>(columns: &[Column], rows: impl Iterator<Item = &'a Row> + Clone) -> Self {
        let mut scaling = Self::default();
        columns.iter().for_each(|column| scaling.push(column));
        scaling.update(columns, rows);
        scaling
    }

    pub fn push(&mut self, column: &Column) {
        let anchored = column.integer || column.lower.abs().max(column.upper.abs()) == 1.0;
        self.units.push(if anchored { 1.0 } else { 0.0 });
        self.anchored.push(anchored);
        self.settled.push(anchored);
        self.integer.push(column.integer);
    }

    #[inline]
    pub fn unit(&self, var: Var) -> f64 {
        if self.units[var] > 0.0 { self.units[var] } else { 1.0 }
    }

    pub fn var_count(&self) -> usize {
        self.units.len()
    }

    pub fn is_settled(&self, var: Var) -> bool {
        self.settled[var]
    }

    /// Whether some unit may change as rows come.
    pub fn is_adjustable(&self) -> bool {
        self.anchored.contains(&false)
    }

    /// Derives the units afresh. A variable that `rows` say nothing about keeps the one it has.
    pub fn update<'a>(&mut self, columns: &[Column], rows: impl Iterator<Item = &'a Row> + Clone) {
        if !self.is_adjustable() {
            return;
        }
        let anchors = self.anchored.iter().map(|&anchored| f64::from(anchored)).collect();
        let before = std::mem::replace(&mut self.units, anchors);
        self.spread(columns, rows.clone(), false);
        self.spread(columns, rows.clone(), true);
        for (at, column) in columns.iter().enumerate() {
            let ends = [column.lower, column.upper].map(|end| if end.is_finite() { end.abs() } else { 0.0 });
            let reach = ends[0].max(ends[1]);
            if self.units[at] == 0.0 && self.settled[at] {
                self.units[at] = before[at];
            } else if self.units[at] == 0.0 && reach > 0.0 {
                self.units[at] = power_of_two(exponent(reach));
            }
        }
        self.spread(columns, rows.clone(), true);

        // What no row has reached is most likely like the other continuous variables.
        let derived = self.units.iter().zip(&self.anchored).filter(|(_, anchored)| !**anchored).map(|(unit, _)| *unit);
        let usual = Magnitudes::of(derived).map_or(0.0, |magnitudes| power_of_two(magnitudes.typical));
        self.units.iter_mut().filter(|unit| **unit == 0.0).for_each(|unit| *unit = usual);
        for &(var, _) in rows.flat_map(Row::terms) {
            self.settled[var] = self.units[var] > 0.0;
        }
    }

    /// Gives variables without a unit the one that makes them typical of their rows.
    fn spread<'a>(&mut self, columns: &[Column], rows: impl Iterator<Item = &'a Row> + Clone, from_sides: bool) {
        let largest_side = from_sides.then(|| rows.clone().filter_map(size_by_sides).max()).flatten();
        let is_telling = |side: &i32| largest_side.is_some_and(|largest| *side >= largest - NOISE_PLACES);
        for _ in 0..SPREADING_PASSES {
            if !self.units.contains(&0.0) {
                return;
            }
            let mut votes = vec![(0i64, 0i64); columns.len()];
            for row in rows.clone() {
                let mut open = row.terms().iter().filter(|term| self.units[term.0] == 0.0).peekable();
                let side = || size_by_sides(row).filter(is_telling);
                let Some(size) = open.peek().and_then(|_| self.size_by_terms(row).or_else(side)) else { continue };
                for &(var, coefficient) in open {
                    votes[var].0 += i64::from(size - exponent(coefficient));
                    votes[var].1 += 1;
                }
            }
            let mut progress = false;
            for ((unit, column), (sum, count)) in self.units.iter_mut().zip(columns).zip(votes) {
                if count > 0 {
                    let reach = column.lower.abs().max(column.upper.abs());
                    let most = if reach > 0.0 { exponent(reach) } else { i32::MAX };
                    *unit = power_of_two((sum.div_euclid(count) as i32).min(most));
                    progress = true;
                }
            }
            if !progress {
                return;
            }
        }
    }

    fn terms_in_units(&self, row: &Row) -> Option<Magnitudes> {
        Magnitudes::of(row.terms().iter().map(|&(var, coefficient)| coefficient * self.units[var]))
    }

    fn size_by_terms(&self, row: &Row) -> Option<i32> {
        let Magnitudes { typical, largest, .. } = self.terms_in_units(row)?;
        let side = size_by_sides(row).filter(|_| !row.bounds().contains(&0.0)).unwrap_or(largest);
        Some(typical.max(largest.max(side) - ROW_SPREAD))
    }

    /// What `row` is divided by.
    pub fn row_unit(&self, row: &Row) -> f64 {
        let plain = |&(var, coefficient): &(Var, f64)| {
            self.integer[var]
                && coefficient.abs() <= LARGEST_PLAIN_COEFFICIENT
                && coefficient == f64::from(coefficient as i32)
        };
        if !row.terms().is_empty() && row.terms().iter().all(plain) {
            return 1.0;
        }
        power_of_two(self.size_by_terms(row).or_else(|| size_by_sides(row)).unwrap_or(0))
    }

    fn costs_in_units(&self, columns: &[Column]) -> Option<Magnitudes> {
        let free = columns.iter().zip(&self.units).filter(|(column, _)| column.lower < column.upper);
        Magnitudes::of(free.map(|(column, unit)| column.cost * unit))
            .or_else(|| Magnitudes::of(columns.iter().map(|column| column.cost)))
    }

    /// What the objective is divided by.
    pub fn cost_unit(&self, columns: &[Column]) -> f64 {
        let unit = |costs: Magnitudes| (costs.typical - TYPICAL_COST).max(costs.largest - LARGEST_COST);
        power_of_two(self.costs_in_units(columns).map_or(0, unit))
    }

    /// The least that one unit of a variable costs, if it costs anything.
    pub fn smallest_cost(&self, columns: &[Column]) -> f64 {
        self.costs_in_units(columns).map_or(0.0, |costs| power_of_two(costs.smallest))
    }

    /// The most binary places between two entries of the objective or of one row.
    pub fn widest_range<'a>(&self, columns: &[Column], rows: impl Iterator<Item = &'a Row>) -> i32 {
        let ranges = rows.filter_map(|row| self.terms_in_units(row)).chain(self.costs_in_units(columns));
        ranges.map(|magnitudes| magnitudes.largest - magnitudes.smallest).max().unwrap_or(0)
    }

    /// The cost of `var` as COIN-OR sees it.
    pub fn scaled_cost(&self, var: Var, cost: f64, cost_unit: f64) -> f64 {
        (cost * self.unit(var) / cost_unit).clamp(-LARGEST_SCALED, LARGEST_SCALED)
    }

    /// The coefficient of `var` as COIN-OR sees it.
    #[inline]
    pub fn scaled_coefficient(&self, var: Var, coefficient: f64, row_unit: f64) -> f64 {
        (coefficient * self.unit(var) / row_unit).clamp(-LARGEST_SCALED, LARGEST_SCALED)
    }

    /// Whether `row` has integer variables only, so that an integral point can be checked exactly.
    pub fn is_exact(&self, row: &Row) -> bool {
        row.terms().iter().all(|term| self.integer[term.0])
    }

    /// Whether the integral `point` breaks `row`: at all if the row [is exact](Self::is_exact), and otherwise
    /// by more than the share `tolerance` of its terms at that point, or of its unit if that is less.
    pub fn breaks(&self, row: &Row, point: &[f64], tolerance: f64) -> bool {
        row.is_broken_beyond_rounding(point)
            && (self.is_exact(row) || row.violation(point) > tolerance * self.row_unit(row).min(row.mass(point)))
    }
}

/// A range in units of `unit`.
pub(super) fn scaled_range([lower, upper]: [f64; 2], unit: f64) -> [f64; 2] {
    [(lower / unit).min(LARGEST_SCALED), (upper / unit).max(-LARGEST_SCALED)]
}
