//! Small random problems: minimise a linear cost plus the largest of some affine functions, over the integer points
//! of a box that satisfy some rows.

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Branching, Context, Domain, Model, Problem, Row, Separator, Var};
use robnet_core::{Error, Outcome, Status, random};

pub struct Puzzle {
    /// The variables alone.
    bare: Model,
    pub vars: Vec<Var>,
    excess: Var,
    rows: Vec<Row>,
    /// Each says that `excess` is at least an affine function.
    pieces: Vec<Row>,
    /// The size of the objective's data.
    pub unit: f64,
    pub whole: bool,
}

impl Puzzle {
    pub fn new(seed: u64) -> Self {
        let mut random = random::seeded(seed);
        let unit = [1.0, 1.0, 1.0, 0.1, 1e-9, 1e12, 1e6 / 3.0][random.random_range(0..7)];
        let spread = [2, 9, 1000][random.random_range(0..3)];
        let mut bare = Model::new();
        let vars: Vec<Var> = (0..random.random_range(1..=9))
            .map(|at| {
                let cost = unit * f64::from(random.random_range(-spread..=spread));
                match at < 3 && random.random_bool(0.5) {
                    true => bare.integer(cost, f64::from(random.random_range(-2..=0)), 2.5),
                    false => bare.binary(cost),
                }
            })
            .collect();
        vars.iter().for_each(|&var| bare.set_priority(var, i32::from(random.random_bool(0.2))));
        bare.set_offset(unit * f64::from(random.random_range(-1..=1) * 7));
        let piece_count = random.random_range(0..8usize).saturating_sub(2);
        let excess = bare.continuous(f64::from(piece_count > 0), 0.0, f64::INFINITY);

        let mut terms = |unit: f64| -> Vec<(Var, f64)> {
            let mut draw = || f64::from(random.random_range(-spread..=spread) * i32::from(random.random_bool(0.8)));
            vars.iter().chain([&excess]).map(|&var| (var, unit * draw())).collect()
        };
        let mut pieces = Vec::new();
        for _ in 0..piece_count {
            let mut terms = terms(unit);
            let side = terms.pop().unwrap().1;
            pieces.push(Row::at_least(terms.into_iter().chain([(excess, 1.0)]), side));
        }
        let mut rows = Vec::new();
        for at in 0..seed % 6 {
            // Powers of two keep the check by enumeration exact.
            let unit = [1.0, 1.0, 0.5f64.powi(30), 2f64.powi(40)][((seed / 6 + at) % 4) as usize];
            let mut terms = terms(unit);
            let side = terms.pop().unwrap().1;
            rows.push(match (seed / 24 + at) % 8 {
                0 if spread < 10 => Row::equal(terms, side),
                1 => Row::between(terms, side, side + unit * f64::from(spread)),
                2..5 => Row::at_least(terms, side),
                _ => Row::at_most(terms, side),
            });
        }
        Self { bare, vars, excess, rows, pieces, unit, whole: unit.fract() == 0.0 }
    }

    /// The model with every row, a third of them lazy.
    pub fn compact(&self) -> Model {
        let mut model = self.bare.clone();
        for (at, row) in self.rows.iter().chain(&self.pieces).cloned().enumerate() {
            if at % 3 == 2 { model.add_lazy_row(row) } else { _ = model.add_row(row) }
        }
        model
    }

    /// The model with only the first row; a `Solver` knows the rest.
    pub fn master(&self) -> Model {
        let mut model = self.bare.clone();
        self.rows.first().map(|row| model.add_row(row.clone()));
        model
    }

    /// The integer values of `point` with the least excess that goes with them.
    pub fn completed(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point[..self.vars.len()].to_vec();
        point.push(0.0);
        point[self.excess] = self.pieces.iter().map(|piece| piece.violation(&point)).fold(0.0, f64::max);
        point
    }

    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let point = self.completed(point);
        self.rows.iter().all(|row| row.violation(&point) <= 0.0).then(|| self.bare.objective(&point))
    }

    pub fn points(&self) -> impl Iterator<Item = Vec<f64>> {
        let range = |&var: &Var| (self.bare.bounds(var)[0] as i32..=self.bare.bounds(var)[1] as i32).map(f64::from);
        self.vars.iter().map(range).multi_cartesian_product()
    }

    pub fn optimum(&self) -> Option<f64> {
        self.points().filter_map(|point| self.value(&point)).reduce(f64::min)
    }

    #[track_caller]
    pub fn assert_solved(&self, outcome: &Outcome<Vec<f64>>, optimum: Option<f64>, label: &str) {
        let Some(optimum) = optimum else { return assert_eq!(outcome.status, Status::Infeasible, "{label}") };
        assert_eq!(outcome.status, Status::Optimal, "{label}: {outcome:?}");
        let value = self.value(outcome.solution.as_ref().unwrap()).unwrap_or_else(|| panic!("{label}: infeasible"));
        for found in [value, outcome.objective.unwrap()] {
            assert!((found - optimum).abs() <= 1e-6 * self.unit, "{label}: {found} is not {optimum}");
        }
    }
}

/// How a `Solver` goes about its puzzle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Plain,
    /// Separates at integral points only, one row at a time.
    Sparing,
    Outer,
    /// Rounds, propagates and branches by itself.
    Eager,
    /// Has no rows at all for its constraints, and lets branching exclude what is infeasible.
    Silent,
    /// Understates its optimality cuts, as a separator with a tolerance of its own does.
    Sloppy,
    SloppyOuter,
}

pub struct Solver<'a>(pub &'a Puzzle, pub Manner);

impl Solver<'_> {
    fn offer(&self, rows: impl Iterator<Item = Row>, context: &mut Context<Vec<f64>>) -> Result<(), Error> {
        if self.1 != Manner::Sparing {
            rows.for_each(|row| _ = context.add(row));
        } else if context.is_integral() {
            rows.into_iter().any(|row| context.add(row));
        }
        Ok(())
    }

    fn separate_rows(&mut self, context: &mut Context<Vec<f64>>) -> Result<(), Error> {
        self.offer(self.0.rows.iter().filter(|_| self.1 != Manner::Silent).cloned(), context)
    }

    fn separate_pieces(&mut self, context: &mut Context<Vec<f64>>) -> Result<(), Error> {
        let shortfall = if matches!(self.1, Manner::Sloppy | Manner::SloppyOuter) { 1.5 * self.0.unit } else { 0.0 };
        let weakened = |piece: &Row| Row::at_least(piece.terms().iter().copied(), piece.bounds()[0] - shortfall);
        self.offer(self.0.pieces.iter().map(weakened), context)
    }
}

impl Problem for Solver<'_> {
    type Solution = Vec<f64>;

    fn separators(&self) -> Vec<Separator<Self>> {
        let pieces = match self.1 {
            Manner::Outer | Manner::SloppyOuter => Separator::outer("piece", Self::separate_pieces),
            Manner::Sparing => Separator::required("piece", Self::separate_pieces).deferred(),
            _ => Separator::required("piece", Self::separate_pieces),
        };
        vec![Separator::required("row", Self::separate_rows), pieces]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<f64>, f64)>, Error> {
        let value = self.0.value(point);
        assert!(value.is_some() || self.1 == Manner::Silent, "a point has bypassed a separator");
        Ok(value.map(|value| (point.to_vec(), value)))
    }

    fn heuristic(&mut self, context: &mut Context<Vec<f64>>) -> Result<(), Error> {
        if self.1 == Manner::Eager {
            let rounded: Vec<f64> = context.point().iter().map(|value| value.round()).collect();
            context.propose_point(self.0.completed(&rounded));
            let floored: Vec<f64> = context.point().iter().map(|value| value.floor()).collect();
            self.0.value(&floored).map(|value| context.propose(floored, value));
        }
        Ok(())
    }

    fn propagate(&mut self, domain: &mut Domain) -> Result<(), Error> {
        for row in self.0.rows.iter().filter(|_| self.1 == Manner::Eager) {
            let least =
                |domain: &Domain, (var, factor): (Var, f64)| factor * domain.bounds(var)[usize::from(factor < 0.0)];
            for &(var, factor) in row.terms() {
                let others: f64 =
                    row.terms().iter().filter(|term| term.0 != var).map(|&term| least(domain, term)).sum();
                let reach = (row.bounds()[1] - others) / factor;
                let [lower, upper] = if factor > 0.0 { [f64::NEG_INFINITY, reach] } else { [reach, f64::INFINITY] };
                domain.tighten(var, lower, upper);
            }
        }
        Ok(())
    }

    fn branch(&mut self, context: &Context<Vec<f64>>) -> Option<Branching> {
        let var = *self.0.vars.get(context.depth()).filter(|_| self.1 == Manner::Eager)?;
        let [lower, upper] = context.domain().bounds(var);
        let each_value = (lower as i32..=upper as i32).map(|value| [(var, f64::from(value), f64::from(value))]);
        Some(if context.depth().is_multiple_of(2) { Branching::among(each_value) } else { Branching::on(var) })
    }
}
