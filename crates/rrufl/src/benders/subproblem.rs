//! The recovery problem of one scenario as a linear or integer program, and the cuts from its duals.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Settings, Var};
use robnet_core::{Error, Monitor, Status};

use crate::data::{Case, LATE, MOVED};
use crate::first_stage::{FirstStage, term, value};

/// The worst recovery costs at least `constant` plus the `terms`.
#[derive(Clone)]
pub struct Cut {
    pub constant: f64,
    pub terms: Vec<(Var, f64)>,
}

impl Cut {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum::<f64>()
    }

    pub fn row(&self, worst: Var) -> Row {
        Row::at_least(
            self.terms.iter().map(|&(var, coefficient)| (var, -coefficient)).chain([(worst, 1.0)]),
            self.constant,
        )
    }

    /// The mean of two cuts, rounded for whole recovery costs: the constant up and the coefficients down.
    pub fn zero_half(&self, other: &Self) -> Self {
        let whole = |cut: &Self| cut.terms.iter().map(|&(var, coefficient)| (var, coefficient.floor())).collect_vec();
        let sum = Row::at_least(whole(self).into_iter().chain(whole(other)), 0.0);
        Self {
            constant: ((self.constant.floor() + other.constant.floor()) / 2.0).ceil(),
            terms: sum.terms().iter().map(|&(var, coefficient)| (var, (coefficient / 2.0).floor())).collect(),
        }
    }
}

pub struct Subproblem<'a> {
    case: &'a Case,
    model: Model,
    lp: Lp,
    /// For each of the case's sites, whether it is open in the end, and the row that keeps an early site open.
    sites: Vec<(Var, usize)>,
    /// For each demand, its rows for late allocation and reallocation. Those of its offers come just before.
    demand_rows: Vec<[usize; 2]>,
}

impl<'a> Subproblem<'a> {
    pub fn new(case: &'a Case) -> Result<Self, Error> {
        let mut model = Model::new();
        let mut open = vec![None; case.penalty.len()];
        let mut sites = Vec::new();
        for &site in &case.sites {
            let var = model.integer(opening_price(case, site), 0.0, f64::INFINITY);
            sites.push((var, model.add_row(Row::at_least([(var, 1.0)], 0.0))));
            open[site] = Some(var);
        }
        let mut demand_rows = Vec::new();
        for demand in &case.demands {
            // The ceiling keeps the program feasible where the master's cover rows hold only within a tolerance.
            let way_out = if demand.needs_cover { demand.ceiling[LATE] } else { demand.unserved };
            let mut served = [(); 2].map(|()| {
                term(way_out.is_finite().then(|| model.continuous(way_out, 0.0, f64::INFINITY)), 1.0).collect_vec()
            });
            for offer in &demand.offers {
                let uses = offer.price.map(|price| (model.continuous(price, 0.0, f64::INFINITY), 1.0));
                model.add_row(Row::at_most(uses.into_iter().chain(term(open[offer.site as usize], -1.0)), 0.0));
                served.iter_mut().zip(uses).for_each(|(terms, used)| terms.push(used));
            }
            demand_rows.push(served.map(|terms| model.add_row(Row::at_least(terms, 0.0))));
        }
        Ok(Self { case, lp: Lp::new(&model)?, model, sites, demand_rows })
    }

    fn move_to(&mut self, stage: &FirstStage, point: &[f64]) {
        for (&site, &(_, row)) in self.case.sites.iter().zip(&self.sites) {
            let early = value(point, stage.open[site]).clamp(0.0, 1.0);
            self.lp.set_row_bounds(
                row,
                early,
                if self.case.late_opening[site].is_finite() { f64::INFINITY } else { early },
            );
        }
        for (demand, rows) in self.case.demands.iter().zip(&self.demand_rows) {
            let stranded = stage.stranded(self.case, demand.customer, 1.0).map(|(var, sign)| sign * point[var]).sum();
            let amounts = [1.0 - value(point, stage.allocated[demand.customer]), stranded];
            rows.iter().zip(amounts).for_each(|(&row, amount)| self.lp.set_row_bounds(row, amount, f64::INFINITY));
        }
    }

    /// The L-shaped cut at `point`, or none if the solve was stopped.
    ///
    /// Given the duals of the links, each other dual has a largest feasible value. With `lift` it takes that; without,
    /// it is only held to it, so that no rounding error can make the cut invalid.
    pub fn cut(
        &mut self,
        stage: &FirstStage,
        point: &[f64],
        lift: bool,
        monitor: &Monitor,
    ) -> Result<Option<Cut>, Error> {
        self.move_to(stage, point);
        if self.lp.solve(monitor)? != LpStatus::Optimal {
            return Ok(None);
        }
        let (case, duals) = (self.case, self.lp.duals());
        let choose = |row: usize, largest: f64| if lift { largest } else { duals[row].min(largest) };
        let mut cut = Cut { constant: 0.0, terms: stage.penalties(case).collect() };
        let mut savings = vec![0.0; case.penalty.len()];
        for (demand, rows) in case.demands.iter().zip(&self.demand_rows) {
            let mut largest = [if demand.needs_cover { demand.ceiling[LATE] } else { demand.unserved }; 2];
            for (offer, dual) in demand.offers.iter().zip(&duals[rows[LATE] - demand.offers.len()..]) {
                let saving = (-dual).max(0.0);
                savings[offer.site as usize] += saving;
                largest = [LATE, MOVED].map(|kind| largest[kind].min(offer.price[kind] + saving));
            }
            let [late, moved] = [LATE, MOVED].map(|kind| choose(rows[kind], largest[kind]));
            cut.constant += late;
            cut.terms.extend(term(stage.allocated[demand.customer], -late));
            cut.terms.extend(stage.stranded(case, demand.customer, moved));
        }
        for (&site, &(_, row)) in case.sites.iter().zip(&self.sites) {
            let opening = opening_price(case, site);
            let kept_open = choose(row, opening - savings[site]);
            if case.late_opening[site].is_finite() {
                cut.constant += kept_open.min(0.0);
            }
            cut.terms.extend(term(stage.open[site], kept_open - opening));
        }
        cut.terms = Row::at_least(cut.terms, 0.0).terms().to_vec();
        Ok(Some(cut))
    }

    /// The sites of a cheapest recovery from the integral `point`, or none if the solve was stopped.
    pub fn best_sites(
        &mut self,
        stage: &FirstStage,
        point: &[f64],
        monitor: &Monitor,
    ) -> Result<Option<Vec<usize>>, Error> {
        self.move_to(stage, point);
        let mut model = Model::new();
        self.model.vars().for_each(|var| _ = model.continuous(self.model.cost(var), 0.0, 1.0));
        self.sites.iter().for_each(|&(var, _)| model.set_integer(var, true));
        self.lp.rows().iter().for_each(|row| _ = model.add_row(row.clone()));
        let outcome = model.solve(&Settings::default(), &monitor.for_subproblem())?;
        let opened = |point: Vec<f64>| {
            self.case
                .sites
                .iter()
                .zip(&self.sites)
                .filter(|(_, (var, _))| point[*var] > 0.5)
                .map(|(&site, _)| site)
                .collect()
        };
        match outcome.solution {
            Some(point) if outcome.status == Status::Optimal || !monitor.should_stop() => Ok(Some(opened(point))),
            _ => Ok(None),
        }
    }
}

fn opening_price(case: &Case, site: usize) -> f64 {
    Some(case.late_opening[site]).filter(|cost| cost.is_finite()).unwrap_or(0.0)
}
