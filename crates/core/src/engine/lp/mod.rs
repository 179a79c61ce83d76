//! A linear program that is changed and solved again from its last basis.

mod certificate;
mod dense;
mod generic_cuts;
mod load;
mod rational;
mod refinement;
mod solve;
mod solver;

use robnet_coin::Standing;

use self::solver::Solver;
use super::model::Column;
use super::row::check_bounds;
use super::scaling::Scaling;
use super::{Model, Row, Var};
use crate::{Error, Monitor, Statistics};

pub(super) use certificate::Bound;
pub(super) use solve::{Effort, Verdict};

/// How the solve of an [`Lp`] ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// Values and duals are optimal.
    Optimal,
    /// It is proved that no point is feasible.
    Infeasible,
    /// The objective has no lower bound.
    Unbounded,
    /// The time limit or the cancel flag ended the solve.
    Stopped,
}

/// A saved basis of an [`Lp`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Basis {
    pub(super) columns: Vec<Standing>,
    pub(super) rows: Vec<Standing>,
}

/// The LP relaxation of a [`Model`], which can be changed between solves. Rows go by their numbers.
///
/// Results are those of the last solve that ended [`LpStatus::Optimal`], and hold until the next change or solve.
/// A variable or row number that does not exist is a fault of the caller and panics.
///
/// ```
/// use robnet_core::Monitor;
/// use robnet_core::engine::{Lp, LpStatus, Model, Row};
///
/// let mut model = Model::new();
/// let dear = model.continuous(3.0, 0.0, f64::INFINITY);
/// let demand = model.add_row(Row::at_least([(dear, 1.0)], 2.0));
/// let mut lp = Lp::new(&model)?;
/// assert_eq!(lp.solve(&Monitor::unlimited())?, LpStatus::Optimal);
/// assert_eq!((lp.objective(), lp.duals()[demand]), (6.0, 3.0));
///
/// let cheap = lp.add_column(1.0, 0.0, 1.0, [(demand, 1.0)]);
/// lp.solve(&Monitor::unlimited())?;
/// assert_eq!((lp.objective(), lp.values()[cheap]), (4.0, 1.0));
/// # Ok::<(), robnet_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Lp {
    columns: Vec<Column>,
    rows: Vec<Row>,
    offset: f64,
    /// The first bad number given since the last solve, which that solve reports.
    fault: Option<Error>,

    scaling: Scaling,
    cost_unit: f64,
    smallest_cost: f64,
    /// It holds the first `loaded_rows.len()` rows; the others are added at the next solve.
    simplex: Solver,
    /// Whether the dense method may have the first try, and how often Clp has had to step in.
    allows_dense: bool,
    dense_solves: u64,
    dense_failures: u64,
    loaded_rows: Vec<load::LoadedRow>,
    /// The variable of each of Clp's columns, and the reverse.
    loaded_vars: Vec<Var>,
    slots: Vec<Option<u32>>,
    /// Fixed variables that are left out of Clp.
    frozen: Vec<bool>,
    /// Whether Clp's copy has to be built anew.
    stale: bool,
    costs_changed: bool,
    /// Whether the last basis is still primal feasible.
    primal_feasible: bool,
    rows_until_rescaling: usize,

    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The size of the terms of each reduced cost.
    cost_terms: Vec<f64>,
    duals: Vec<f64>,
    objective: f64,
    bound: Bound,
    earlier_iterations: u64,
    retries: u64,
    refinements: u64,
    rational_solves: u64,
    /// Whether the results come from a repair, so that Clp's own do not match them.
    is_repaired: bool,
    is_beyond_rationals: bool,
}

impl Lp {
    /// The relaxation of `model`. Its lazy rows follow the others.
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.check()?;
        Self::with_rows(model, model.all_rows().cloned().collect())
    }

    /// The relaxation of a checked `model` with `rows` in place of its own.
    pub(super) fn with_rows(model: &Model, rows: Vec<Row>) -> Result<Self, Error> {
        let count = model.var_count();
        Ok(Self {
            columns: model.columns.clone(),
            rows,
            offset: model.offset,
            fault: None,
            scaling: Scaling::new(&model.columns, model.all_rows()),
            cost_unit: 1.0,
            smallest_cost: 0.0,
            simplex: Solver::Dense(Box::default()),
            allows_dense: false,
            dense_solves: 0,
            dense_failures: 0,
            loaded_rows: Vec::new(),
            loaded_vars: Vec::new(),
            slots: vec![None; count],
            frozen: vec![false; count],
            stale: true,
            costs_changed: false,
            primal_feasible: false,
            rows_until_rescaling: 0,
            values: vec![0.0; count],
            reduced_costs: vec![0.0; count],
            cost_terms: Vec::new(),
            duals: Vec::new(),
            objective: f64::NEG_INFINITY,
            bound: Bound::NONE,
            earlier_iterations: 0,
            retries: 0,
            refinements: 0,
            rational_solves: 0,
            is_repaired: false,
            is_beyond_rationals: false,
        })
    }

    fn admit(&mut self, check: Result<(), Error>) -> bool {
        let Err(error) = check else { return true };
        self.fault.get_or_insert(error);
        false
    }

    /// Adds a row and returns its number.
    pub fn add_row(&mut self, row: Row) -> usize {
        let row = if self.admit(row.check(self.columns.len())) { row } else { Row::at_most([], 0.0) };
        self.stale |= row.lower > row.upper || row.terms().iter().any(|term| !self.scaling.is_settled(term.0));
        if self.rows_until_rescaling == 1 {
            self.stale |= self.scaling.is_adjustable();
        }
        self.rows_until_rescaling = self.rows_until_rescaling.saturating_sub(1);
        self.primal_feasible = false;
        self.rows.push(row);
        self.rows.len() - 1
    }

    /// Adds a variable with its coefficients in existing rows, each given as `(row, coefficient)`.
    pub fn add_column(
        &mut self,
        cost: f64,
        lower: f64,
        upper: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> Var {
        let (var, column) = (Var(self.columns.len() as u32), Column::continuous(cost, lower, upper));
        let column = if self.admit(column.check(var)) { column } else { Column::continuous(0.0, 0.0, 0.0) };
        self.columns.push(column);
        self.scaling.push(&column);
        self.slots.push(None);
        self.frozen.push(false);
        self.values.push(0.0);
        self.reduced_costs.push(0.0);
        for (number, coefficient) in entries {
            let row = &self.rows[number];
            let longer = Row::between(row.terms().iter().copied().chain([(var, coefficient)]), row.lower, row.upper);
            if self.admit(longer.check(self.columns.len())) {
                self.rows[number] = longer;
            }
        }
        self.stale = true;
        var
    }

    /// Keeps the rows whose numbers `keep` accepts, and numbers them anew in their order.
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        let kept: Vec<bool> = (0..self.rows.len()).map(keep).collect();
        let dropped: Vec<usize> = (0..self.loaded_rows.len()).filter(|&row| !kept[row]).collect();
        let deleted = self.simplex.delete_rows(&dropped);
        self.admit(deleted.map_err(Error::from));
        retain_marked(&mut self.rows, &kept);
        retain_marked(&mut self.loaded_rows, &kept);
        retain_marked(&mut self.duals, &kept);
    }

    /// Changes the cost of `var`.
    pub fn set_cost(&mut self, var: Var, cost: f64) {
        if self.admit(Column { cost, ..self.columns[var] }.check(var)) {
            self.columns[var].cost = cost;
            self.costs_changed = true;
        }
    }

    /// Changes the bounds of `var`.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) {
        let changed = Column { lower, upper, ..self.columns[var] };
        if changed == self.columns[var] || !self.admit(changed.check(var)) {
            return;
        }
        self.columns[var] = changed;
        self.primal_feasible = false;
        self.stale |= std::mem::take(&mut self.frozen[var]) || lower > upper || !self.scaling.is_settled(var);
        let sent = self.send_bounds(var);
        self.admit(sent);
    }

    /// Changes the sides of `row`.
    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        if self.rows[row].bounds() == [lower, upper] || !self.admit(check_bounds(lower, upper, "row")) {
            return;
        }
        (self.rows[row].lower, self.rows[row].upper) = (lower, upper);
        self.primal_feasible = false;
        self.stale |= lower > upper || self.rows[row].terms().iter().any(|term| !self.scaling.is_settled(term.0));
        self.stale |=
            self.loaded_rows.get(row).is_some_and(|loaded| loaded.unit != self.scaling.row_unit(&self.rows[row]));
        let sent = self.send_row_bounds(row);
        self.admit(sent);
    }

    /// Solves from the last basis, and confirms the status on the model's own numbers. Fails on a bad number given
    /// since the last solve, and with [`Error::SolverFailed`] if no repair leads to a status that can be confirmed.
    pub fn solve(&mut self, monitor: &Monitor) -> Result<LpStatus, Error> {
        self.solve_with(Effort { check_point: true, ..Effort::default() }, monitor)
    }

    /// Like [`solve`](Self::solve), but an optimal point is only as good as Clp's tolerances. The duals and the
    /// [`bound`](Self::bound) are valid all the same, which is what the rounds of a cut loop need.
    pub fn solve_for_bound(&mut self, monitor: &Monitor) -> Result<LpStatus, Error> {
        self.solve_with(Effort::default(), monitor)
    }

    fn solve_with(&mut self, effort: Effort, monitor: &Monitor) -> Result<LpStatus, Error> {
        match self.optimise(effort, monitor)? {
            Verdict::Optimal => Ok(LpStatus::Optimal),
            Verdict::Infeasible | Verdict::CutOff => Ok(LpStatus::Infeasible),
            Verdict::Unbounded => Ok(LpStatus::Unbounded),
            Verdict::Stopped => Ok(LpStatus::Stopped),
            Verdict::Failed => Err(Error::SolverFailed("an LP is too ill-conditioned to be solved".to_owned())),
        }
    }

    /// The objective at [`values`](Self::values).
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A lower bound computed from [`duals`](Self::duals). It is the objective, less what tolerances may have cost.
    pub fn bound(&self) -> f64 {
        self.bound.value
    }

    /// The value of each variable.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The reduced cost of each variable.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    /// The rise of the objective per unit of each row's side: at least 0 at a lower side, at most 0 at an upper.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The lower and the upper bound of `var`.
    pub fn bounds(&self, var: Var) -> [f64; 2] {
        [self.columns[var].lower, self.columns[var].upper]
    }

    /// The rows, by their numbers.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The simplex iterations so far.
    pub fn iterations(&self) -> u64 {
        self.earlier_iterations + self.simplex.iterations()
    }

    pub(super) fn allow_dense(&mut self, allowed: bool) {
        self.allows_dense = allowed;
    }

    pub(super) fn proven_bound(&self) -> Bound {
        self.bound
    }

    pub(super) fn scaling(&self) -> &Scaling {
        &self.scaling
    }

    /// The least that one unit of a variable costs, if it costs anything.
    pub(super) fn smallest_cost(&self) -> f64 {
        self.smallest_cost
    }

    /// Adds the iterations, and the repairs if there were any, to `statistics`.
    pub fn count_work(&self, statistics: &mut Statistics) {
        statistics.count("lp_iterations", self.iterations());
        let repairs = [
            ("lp_dense_failures", self.dense_failures),
            ("lp_retries", self.retries),
            ("lp_refinements", self.refinements),
            ("lp_rational_solves", self.rational_solves),
        ];
        repairs.into_iter().filter(|(_, count)| *count > 0).for_each(|(name, count)| statistics.count(name, count));
    }
}

/// Keeps the items whose mark is true. There may be more marks than items.
pub(super) fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}
