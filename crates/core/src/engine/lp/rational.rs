//! The simplex method in rational arithmetic, which finishes a small LP from Clp's basis.
//!
//! A dual phase on costs that suit the basis makes it feasible, and a primal phase makes it optimal. Both pivot by
//! the least index (Bland, "New finite pivoting rules for the simplex method"). Whole numbers are taken as they are.
//! Any other has been rounded, so what its last digits could explain is neither a violation nor a gain.

use dashu_ratio::RBig;
use dashu_ratio::ops::Abs;
use itertools::{EitherOrBoth, Itertools};
use robnet_coin::Standing;

use super::{Basis, Bound, Lp, Verdict};
use crate::engine::row::is_whole;
use crate::tolerance::ROUNDING;
use crate::tolerance::lp::SUMMATION;
use crate::{Error, Monitor};

/// A larger LP is not tried.
const MOST_ENTRIES: usize = 20_000;
/// The method gives up after operations on this many machine words, which take about a second.
const MOST_WORK: usize = 20_000_000;
/// An LP this small is finished here in about the time that Clp takes, so it is if its numbers are far apart.
const SMALL: usize = 400;
const WIDE: f64 = 65_536.0;

/// A linear form in the nonbasic variables, by ascending index. Columns come first, then the rows' activities.
type Form = Vec<(usize, RBig)>;

fn exact(value: f64) -> Option<RBig> {
    RBig::try_from(value).ok()
}

fn rounded(value: &RBig) -> f64 {
    value.to_f64().value()
}

/// The size of `value` if it has been rounded, and else 0.
fn doubt(value: f64) -> f64 {
    if is_whole(value) { 0.0 } else { value.abs() }
}

fn coefficient(form: &Form, var: usize) -> Option<&RBig> {
    form.binary_search_by_key(&var, |term| term.0).ok().map(|at| &form[at].1)
}

fn words(value: &RBig) -> usize {
    1 + value.numerator().as_sign_words().1.len() + value.denominator().as_words().len()
}

/// Replaces `var` in `form` by `definition`, and returns the work done.
fn substitute(form: &mut Form, var: usize, definition: &Form) -> usize {
    let Ok(at) = form.binary_search_by_key(&var, |term| term.0) else { return 0 };
    let factor = form.remove(at).1;
    let merged = std::mem::take(form).into_iter().merge_join_by(definition, |own, new| own.0.cmp(&new.0));
    let terms = merged.map(|pair| match pair {
        EitherOrBoth::Left(own) => own,
        EitherOrBoth::Right(new) => (new.0, &factor * &new.1),
        EitherOrBoth::Both(own, new) => (own.0, own.1 + &factor * &new.1),
    });
    *form = terms.filter(|term| !term.1.is_zero()).collect();
    form.iter().map(|term| words(&term.1).pow(2) / 4).sum()
}

struct Tableau<'a> {
    lp: &'a Lp,
    bounds: Vec<[f64; 2]>,
    standings: Vec<Standing>,
    /// Each basic variable with its form.
    rows: Vec<(usize, Form)>,
    objective: Form,
    /// In the dual phase: the objective without the reduced costs that had the wrong sign.
    guide: Option<Form>,
    values: Vec<RBig>,
    /// Variables that miss a bound for good, or gain without end, by so little that it proves nothing.
    tolerated: Vec<usize>,
    work: usize,
}

impl<'a> Tableau<'a> {
    /// The tableau of all slacks, with the other variables at the bounds that `basis` names.
    fn new(lp: &'a Lp, basis: &Basis) -> Self {
        let count = lp.columns.len();
        let form = |terms: &mut dyn Iterator<Item = (usize, f64)>| -> Form {
            terms.filter(|term| term.1 != 0.0).filter_map(|(var, value)| Some((var, exact(value)?))).collect()
        };
        let rows = lp.rows.iter().map(|row| form(&mut row.terms().iter().map(|term| (term.0.index(), term.1))));
        let columns = lp.columns.iter().map(|column| [column.lower, column.upper]);
        let nonbasic = |&standing: &Standing| if standing == Standing::Basic { Standing::AtLower } else { standing };
        Self {
            lp,
            bounds: columns.chain(lp.rows.iter().map(|row| row.bounds())).collect(),
            standings: basis.columns.iter().map(nonbasic).chain(lp.rows.iter().map(|_| Standing::Basic)).collect(),
            rows: (count..).zip(rows).collect(),
            objective: form(&mut lp.columns.iter().map(|column| column.cost).enumerate()),
            guide: None,
            values: Vec::new(),
            tolerated: Vec::new(),
            work: 0,
        }
    }

    fn gives_up(&self, monitor: &Monitor) -> bool {
        self.work > MOST_WORK || monitor.should_stop()
    }

    /// Pivots the basic columns of `basis` in, as far as they are independent.
    fn adopt(&mut self, basis: &Basis, monitor: &Monitor) {
        for var in basis.columns.iter().positions(|&standing| standing == Standing::Basic) {
            let wanted = |leaving: usize| leaving.checked_sub(basis.columns.len()).map(|row| basis.rows[row]);
            let candidates = self.rows.iter().enumerate().filter_map(|(at, (leaving, form))| {
                let standing = wanted(*leaving).filter(|&standing| standing != Standing::Basic)?;
                coefficient(form, var).map(|_| (form.len(), at, standing))
            });
            if let Some((_, at, standing)) = candidates.min_by_key(|candidate| candidate.0) {
                self.pivot(at, var, standing);
            }
            if self.gives_up(monitor) {
                return;
            }
        }
    }

    /// Makes `entering` the basic variable of row `at`. The one that leaves takes the `standing`.
    fn pivot(&mut self, at: usize, entering: usize, standing: Standing) {
        let (leaving, mut form) = std::mem::take(&mut self.rows[at]);
        let pivot = form.remove(form.partition_point(|term| term.0 < entering)).1;
        let factor = -(RBig::ONE / pivot);
        form.insert(form.partition_point(|term| term.0 < leaving), (leaving, RBig::NEG_ONE));
        form.iter_mut().for_each(|term| term.1 *= &factor);
        for other in self.rows.iter_mut().map(|row| &mut row.1).chain([&mut self.objective]).chain(&mut self.guide) {
            self.work += substitute(other, entering, &form);
        }
        self.rows[at] = (entering, form);
        (self.standings[entering], self.standings[leaving]) = (Standing::Basic, standing);
        self.tolerated.clear();
    }

    /// Where a nonbasic variable stands: at the bound named, else at the other, else at zero.
    fn rest(&self, var: usize) -> f64 {
        let [lower, upper] = self.bounds[var];
        let ends = if self.standings[var] == Standing::AtUpper { [upper, lower] } else { [lower, upper] };
        ends.into_iter().find(|end| end.is_finite()).unwrap_or(0.0)
    }

    fn can_move(&self, var: usize, upwards: bool) -> bool {
        self.rest(var) != self.bounds[var][usize::from(upwards)]
    }

    /// Whether moving the nonbasic variable of `term` would lower the form that it belongs to.
    fn lowers(&self, term: &(usize, RBig)) -> bool {
        self.can_move(term.0, term.1 < RBig::ZERO)
    }

    fn value_of(&self, form: &Form) -> RBig {
        let used = form.iter().filter(|term| !self.values[term.0].is_zero());
        used.fold(RBig::ZERO, |sum, (var, factor)| sum + factor * &self.values[*var])
    }

    fn compute_values(&mut self) {
        self.values = (0..self.bounds.len()).map(|var| exact(self.rest(var)).unwrap_or_default()).collect();
        for (var, form) in &self.rows {
            self.values[*var] = self.value_of(form);
            self.work += 1 + form.len() * words(&self.values[*var]);
        }
    }

    /// The size of the rounded numbers that hold `var` at `end`.
    fn doubt_at(&self, var: usize, end: f64) -> f64 {
        let terms = var.checked_sub(self.lp.columns.len()).map_or(&[][..], |row| self.lp.rows[row].terms());
        let term = |&(var, factor): &(super::Var, f64)| doubt(factor) * rounded(&self.values[var]).abs();
        doubt(end) + terms.iter().map(term).sum::<f64>()
    }

    /// If the basic variable of row `at` misses a bound: whether it is the upper one, and by what share of the
    /// rounded numbers involved.
    fn violation(&self, at: usize) -> Option<(bool, f64)> {
        let (var, form) = &self.rows[at];
        [false, true].into_iter().find_map(|is_upper| {
            let end = self.bounds[*var][usize::from(is_upper)];
            let excess = &self.values[*var] - exact(end)?;
            let is_beyond = if is_upper { excess > RBig::ZERO } else { excess < RBig::ZERO };
            let doubts = form.iter().map(|term| rounded(&term.1).abs() * self.doubt_at(term.0, self.rest(term.0)));
            is_beyond.then(|| (is_upper, rounded(&excess).abs() / (doubts.sum::<f64>() + self.doubt_at(*var, end))))
        })
    }

    /// Brings the basic variable of row `at` to the bound that it misses. False if nothing can.
    fn dual_step(&mut self, at: usize, is_upper: bool) -> bool {
        let suited = || self.objective.iter().filter(|term| !self.lowers(term)).cloned().collect();
        let guide = self.guide.clone().unwrap_or_else(suited);
        let helpful = self.rows[at].1.iter().filter(|term| self.can_move(term.0, (term.1 < RBig::ZERO) == is_upper));
        let ratios = helpful
            .map(|(var, factor)| (coefficient(&guide, *var).map_or(RBig::ZERO, |cost| (cost / factor).abs()), *var));
        let Some((_, entering)) = ratios.min() else { return false };
        self.guide = Some(guide);
        self.pivot(at, entering, if is_upper { Standing::AtUpper } else { Standing::AtLower });
        true
    }

    /// The size of the rounded numbers in the objective's change as the nonbasic `entering` moves by 1.
    fn doubt_along(&self, entering: usize) -> f64 {
        let mut rates = vec![0.0; self.bounds.len()];
        rates[entering] = 1.0;
        for (var, form) in &self.rows {
            rates[*var] = coefficient(form, entering).map_or(0.0, |rate| rounded(rate).abs());
        }
        let in_costs = self.lp.columns.iter().zip(&rates).map(|(column, rate)| doubt(column.cost) * rate);
        let in_rows = self.objective.iter().filter_map(|(var, dual)| {
            let terms = self.lp.rows[var.checked_sub(self.lp.columns.len())?].terms();
            Some(rounded(dual).abs() * terms.iter().map(|&(var, factor)| doubt(factor) * rates[var]).sum::<f64>())
        });
        in_costs.chain(in_rows).sum()
    }

    /// The first variable whose move gains more than rounded numbers could explain: whether it is to rise, and its
    /// gain as a share of those numbers.
    fn attractive(&self) -> Option<(usize, bool, f64)> {
        let open = self.objective.iter().filter(|term| self.lowers(term) && !self.tolerated.contains(&term.0));
        let mut gains =
            open.map(|(var, cost)| (*var, *cost < RBig::ZERO, rounded(cost).abs() / self.doubt_along(*var)));
        gains.find(|gain| gain.2 > ROUNDING)
    }

    /// Moves `entering` until it or a basic variable meets a bound. False if none ever does.
    fn primal_step(&mut self, entering: usize, upwards: bool) -> bool {
        let own = std::iter::once((entering, RBig::ONE, None));
        let basic = self.rows.iter().enumerate();
        let basic = basic.filter_map(|(at, (var, form))| Some((*var, coefficient(form, entering)?.clone(), Some(at))));
        let limits = own.chain(basic).filter_map(|(var, factor, at)| {
            let rises = (factor > RBig::ZERO) == upwards;
            let room = exact(self.bounds[var][usize::from(rises)])? - &self.values[var];
            Some((if rises { room } else { -room }.max(RBig::ZERO) / factor.abs(), var, rises, at))
        });
        let Some((_, _, rises, at)) = limits.min() else { return false };
        let standing = if rises { Standing::AtUpper } else { Standing::AtLower };
        self.guide = None;
        match at {
            Some(at) => self.pivot(at, entering, standing),
            None => self.standings[entering] = standing,
        }
        true
    }

    fn solve(&mut self, monitor: &Monitor) -> Option<Verdict> {
        while !self.gives_up(monitor) {
            self.compute_values();
            let open = (0..self.rows.len()).filter(|&at| !self.tolerated.contains(&self.rows[at].0));
            let broken =
                open.filter_map(|at| Some((at, self.violation(at).filter(|violation| violation.1 > ROUNDING)?)));
            if let Some((at, (is_upper, share))) = broken.min_by_key(|(at, _)| self.rows[*at].0) {
                if self.dual_step(at, is_upper) {
                    continue;
                }
                if share > SUMMATION {
                    return Some(Verdict::Infeasible);
                }
                self.tolerated.push(self.rows[at].0);
            } else if let Some((entering, upwards, share)) = self.attractive() {
                if self.primal_step(entering, upwards) {
                    continue;
                }
                if share > SUMMATION {
                    return Some(Verdict::Unbounded);
                }
                self.tolerated.push(entering);
            } else {
                return Some(Verdict::Optimal);
            }
        }
        None
    }
}

impl Lp {
    fn has_at_most(&self, entries: usize) -> bool {
        let lines = self.columns.len() + self.rows.len();
        lines <= entries && lines + self.rows.iter().map(|row| row.terms().len()).sum::<usize>() <= entries
    }

    /// Whether floating point is not to be trusted with this LP, and need not be.
    pub(super) fn is_small_and_wide(&self) -> bool {
        let columns = self.columns.iter().flat_map(|column| [column.cost, column.lower, column.upper]);
        let rows = self.rows.iter().flat_map(|row| row.terms().iter().map(|term| term.1).chain(row.bounds()));
        let sizes = columns.chain(rows).filter(|number| number.is_normal()).map(f64::abs);
        self.has_at_most(SMALL) && sizes.minmax().into_option().is_some_and(|(least, most)| most > WIDE * least)
    }

    /// Solves the LP from Clp's basis. `None` if that is too much work, now or once before.
    pub(super) fn finish_rationally(&mut self, monitor: &Monitor) -> Result<Option<Verdict>, Error> {
        if self.is_beyond_rationals || !self.has_at_most(MOST_ENTRIES) {
            return Ok(None);
        }
        self.rational_solves += 1;
        let basis = self.basis();
        let mut tableau = Tableau::new(self, &basis);
        tableau.adopt(&basis, monitor);
        let verdict = tableau.solve(monitor);
        if verdict != Some(Verdict::Optimal) {
            self.is_beyond_rationals = tableau.work > MOST_WORK;
            return Ok(verdict);
        }

        let objective = rounded(&(tableau.value_of(&tableau.objective) + exact(self.offset).unwrap_or_default()));
        // A reduced cost that still has the wrong sign is rounding.
        let price = |var: usize| {
            let term = coefficient(&tableau.objective, var).map(|cost| (var, cost.clone()));
            term.filter(|term| !tableau.lowers(term)).map_or(0.0, |term| rounded(&term.1))
        };
        let mut prices = (0..tableau.bounds.len()).map(price).collect_vec();
        let Tableau { values, mut standings, .. } = tableau;
        let count = self.columns.len();
        self.values =
            self.columns.iter().zip(&values).map(|(column, value)| column.snapped(rounded(value), 0.0)).collect();
        self.duals = prices.split_off(count);
        self.cost_terms = prices.iter().map(|price| price.abs()).collect();
        self.reduced_costs = prices;
        self.objective = objective;
        self.bound = Bound { value: objective, noise: SUMMATION * (objective.abs() + self.smallest_cost) };
        self.is_repaired = true;
        let rows = standings.split_off(count);
        self.send_basis(&Basis { columns: standings, rows })?;
        Ok(verdict)
    }
}
