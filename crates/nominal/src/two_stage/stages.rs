//! The two stages as parts of a model.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Context, Model, Row, Var};
use robnet_core::tolerance::ROUNDING;

use super::priced::{AttackRows, PricedAttacks};
use super::{Plan, Problem, Recovery};
use crate::lp::{Formulation, element_vars, separate_all};
use crate::set::FeasibleSet;
use crate::uncertainty::CostSet;

/// The variables of a second stage.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Second {
    /// The value of each element.
    pub recovered: Vec<Var>,
    /// What it has in common with the first stage: for each element, unless the first stage is fixed or real.
    pub kept: Vec<Var>,
}

impl Second {
    /// A second stage with these variables.
    pub fn new(recovered: Vec<Var>, kept: Vec<Var>) -> Self {
        Self { recovered, kept }
    }
}

/// Adds a continuous second stage, without costs, that admits every mean of the true replies.
pub type SecondStage<'s> = &'s dyn Fn(&mut Stages) -> Second;

/// A model with a first stage, to which second stages are added.
#[derive(Debug)]
pub struct Stages<'a> {
    /// The model so far.
    pub model: Model,
    problem: &'a Problem,
    fixed: Option<&'a Plan>,
    /// The formulation of the first stage, unless that is fixed, and then those of the second stages.
    pub(super) formulations: Vec<Formulation<'a>>,
    /// The distance allowed, if it depends on the size of a first stage that is chosen.
    allowance: Option<Var>,
    /// The rows that stand for the second stages, if the model has none.
    attack_rows: Option<AttackRows>,
}

impl<'a> Stages<'a> {
    /// A model whose first stage is `fixed`, or else has variables with the first-stage costs.
    pub fn new(problem: &'a Problem, fixed: Option<&'a Plan>) -> Self {
        let mut stages =
            Self { model: Model::new(), problem, fixed, formulations: Vec::new(), allowance: None, attack_rows: None };
        if fixed.is_none() {
            let vars = element_vars(&problem.set, &mut stages.model, true, |element| problem.initial_costs[element]);
            vars.iter().for_each(|&var| stages.model.set_priority(var, 1));
            stages.allowance = add_allowance(problem, &mut stages.model, &vars);
            stages.formulations.push(Formulation::new(problem.first_set(), &mut stages.model, vars));
        }
        stages
    }

    /// The problem that is modelled.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The first stage, if it is fixed.
    pub fn fixed(&self) -> Option<&'a Plan> {
        self.fixed
    }

    /// The variable of each element in the first stage; none if that is fixed.
    pub fn first(&self) -> &[Var] {
        if self.fixed.is_some() { &[] } else { self.formulations[0].vars() }
    }

    /// The copies of the feasible set, whose separators complete the model.
    pub fn formulations(&self) -> &[Formulation<'a>] {
        &self.formulations
    }

    /// Keeps `dearest`, which counts 1 for the cost `unit`, above what the replies to `attacks` cost.
    pub(super) fn charge_attacks(&mut self, attacks: PricedAttacks, dearest: Var, unit: f64) {
        self.model.set_bounds(dearest, attacks.least() / unit, f64::INFINITY);
        let allowance = (self.allowance, usable_allowance(self.problem, None));
        self.attack_rows = Some(AttackRows { attacks, dearest: (dearest, unit), allowance });
    }

    pub(super) fn has_attack_rows(&self) -> bool {
        self.attack_rows.is_some()
    }

    /// Adds the rows that the model lacks and the point breaks.
    pub(super) fn separate<S>(&self, context: &mut Context<S>) -> Result<(), Error> {
        self.attack_rows.iter().for_each(|rows| rows.separate(self.first(), context));
        separate_all(&self.formulations, context)
    }

    /// The first stage at `point`.
    pub(super) fn first_plan(&self, point: &[f64]) -> Plan {
        self.fixed.map_or_else(|| plan_at(&self.problem.set, self.first(), point), Plan::clone)
    }

    /// Fixes the elements of a 0/1 first stage that are `decided`.
    pub(super) fn decide(&mut self, decided: &[Option<bool>]) {
        for (&var, value) in self.formulations[0].vars().iter().zip(decided) {
            value.map(f64::from).into_iter().for_each(|value| self.model.set_bounds(var, value, value));
        }
    }

    /// Fixes at 0 the `vars` whose `costs` are above `ceiling`. Prohibitive costs would drown the others in rounding errors.
    pub(super) fn rule_out(&mut self, vars: &[Var], costs: &[f64], ceiling: f64) {
        vars.iter()
            .zip(costs)
            .filter(|&(_, &cost)| cost > ceiling)
            .for_each(|(&var, _)| self.model.set_bounds(var, 0.0, 0.0));
    }

    /// The same for the first stage.
    pub(super) fn rule_out_first(&mut self, ceiling: f64) {
        let vars = self.first().to_vec();
        self.rule_out(&vars, &self.problem.initial_costs, ceiling);
    }

    /// Adds variables for a solution of the feasible set.
    pub fn add_solution(&mut self, integer: bool) -> Vec<Var> {
        let vars = element_vars(&self.problem.set, &mut self.model, integer, |_| 0.0);
        self.formulations.push(Formulation::new(&self.problem.set, &mut self.model, vars.clone()));
        vars
    }

    /// Adds variables for what `recovered` has in common with the first stage.
    pub fn add_overlap(&mut self, recovered: Vec<Var>) -> Second {
        let mut kept = Vec::new();
        let mut below = |model: &mut Model, most: f64, others: &[Var]| {
            let var = model.continuous(0.0, 0.0, most);
            others.iter().for_each(|&other| _ = model.add_row(Row::at_most([(var, 1.0), (other, -1.0)], 0.0)));
            kept.push(var);
        };
        match self.fixed {
            Some(plan) if !self.problem.set.is_continuous() => {
                kept = plan.entries().map(|(element, _)| recovered[element]).collect()
            }
            Some(plan) => {
                plan.entries().for_each(|(element, value)| below(&mut self.model, value, &[recovered[element]]))
            }
            None => {
                for (&first, &second) in self.formulations[0].vars().iter().zip(&recovered) {
                    // A first stage that is decided needs no row of its own.
                    match self.model.bounds(first) {
                        [_, 0.0] => below(&mut self.model, 0.0, &[]),
                        [least, most] if least == most => below(&mut self.model, most, &[second]),
                        [_, most] => below(&mut self.model, most, &[first, second]),
                    }
                }
            }
        }
        Second { recovered, kept }
    }

    /// The distance between the stages, as terms and a constant.
    pub fn distance(&self, second: &Second) -> (Vec<(Var, f64)>, f64) {
        let [dropped, added] = self.problem.distance.weights();
        let terms = [(self.first(), dropped), (&second.recovered, added), (&second.kept, -dropped - added)];
        let terms = terms.into_iter().flat_map(|(vars, factor)| vars.iter().map(move |&var| (var, factor)));
        (terms.collect(), dropped * self.fixed.map_or(0.0, Plan::size))
    }

    /// Adds the row that keeps `second` near the first stage.
    pub fn limit_distance(&mut self, second: &Second) {
        let problem = self.problem;
        let row = match (problem.set.cardinality().zip(problem.replacements()), self.distance(second)) {
            (Some((size, replacements)), _) => {
                Row::at_least(second.kept.iter().map(|&var| (var, 1.0)), (size - replacements) as f64)
            }
            (None, (terms, _)) if self.allowance.is_some() => {
                Row::at_most(terms.into_iter().chain(self.allowance.map(|var| (var, -1.0))), 0.0)
            }
            (None, (terms, constant)) => {
                // A side that is only rounding noise would upset the scaling of the LP.
                let side = usable_allowance(problem, self.fixed) - constant;
                Row::at_most(terms, if side.abs() <= ROUNDING * constant { 0.0 } else { side })
            }
        };
        self.model.add_row(row);
    }

    /// Adds a solution near the first stage.
    pub fn add_recovery(&mut self, integer: bool) -> Second {
        let recovered = self.add_solution(integer);
        if self.problem.set.is_continuous() {
            self.limit_changes(&recovered);
            return Second::new(recovered, Vec::new());
        }
        let second = self.add_overlap(recovered);
        self.limit_distance(&second);
        second
    }

    /// Keeps real values near the first stage by variables for their changes. Counting what is kept instead would
    /// take the distance as a difference of sums, in which a large value drowns the others.
    fn limit_changes(&mut self, recovered: &[Var]) {
        let [dropped, added] = self.problem.distance.weights();
        let (allowance, mut distance) = (self.problem.recovery.allowance(0.0), Vec::new());
        for (element, &second) in recovered.iter().enumerate() {
            let (first, given) =
                (self.first().get(element).copied(), self.fixed.map_or(0.0, |plan| plan.value(element)));
            if first.is_none() && given == 0.0 {
                distance.push((second, added));
                continue;
            }
            let [fall, rise] = [dropped, added]
                .map(|weight| self.model.continuous(0.0, 0.0, if weight > 0.0 { allowance } else { f64::INFINITY }));
            let terms = [(second, 1.0), (fall, 1.0), (rise, -1.0)].into_iter().chain(first.map(|var| (var, -1.0)));
            self.model.add_row(Row::equal(terms, given));
            distance.extend([(fall, dropped), (rise, added)]);
        }
        self.model.add_row(Row::at_most(distance, allowance));
    }

    /// The [`SecondStage`] that only drops integrality. It is exact for matroids and continuous sets.
    pub fn relaxed_recovery(stages: &mut Stages) -> Second {
        stages.add_recovery(false)
    }

    /// Charges `recovered` its worst cost in a polytope, by the dual of the adversary's LP. The price of the
    /// amount stays within `range`.
    pub(super) fn charge_worst_cost(&mut self, costs: &CostSet, recovered: &[Var], range: [f64; 2]) -> Charges {
        let model = &mut self.model;
        let uncertainty = costs.uncertainty();
        let price = uncertainty.amount().map(|amount| model.continuous(amount, range[0], range[1]));
        let mut covers = vec![price.map(|price| (price, 1.0)).into_iter().collect_vec(); recovered.len()];
        for row in uncertainty.rows() {
            let [lower, upper] = row.range().map(|side| if side.is_finite() { f64::INFINITY } else { 0.0 });
            let multiplier = model.continuous(row.rhs, -lower, upper);
            row.terms.iter().for_each(|&(element, factor)| covers[element].push((multiplier, factor)));
        }
        let most = if self.problem.set.is_continuous() || !uncertainty.rows().is_empty() { f64::INFINITY } else { 1.0 };
        let charge = |(element, cover): (usize, Vec<(Var, f64)>)| {
            model.set_cost(recovered[element], costs.nominal()[element]);
            (costs.deviations()[element] > 0.0).then(|| {
                let excess = model.continuous(costs.deviations()[element], 0.0, most);
                (
                    excess,
                    model.add_row(Row::at_least(
                        cover.into_iter().chain([(excess, 1.0), (recovered[element], -1.0)]),
                        0.0,
                    )),
                )
            })
        };
        Charges { price, excesses: covers.into_iter().enumerate().map(charge).collect() }
    }
}

/// The adversary's side of a model.
pub(super) struct Charges {
    /// What one more unit of the amount would be worth to the adversary.
    pub price: Option<Var>,
    /// For each uncertain element, the use that pays its whole deviation, and the row whose dual is its increase.
    pub excesses: Vec<Option<(Var, usize)>>,
}

/// The distance allowed from `initial`, or from any first stage under a limit, but no more than can be used.
pub(super) fn usable_allowance(problem: &Problem, initial: Option<&Plan>) -> f64 {
    let allowance = problem.recovery.allowance(initial.map_or(0.0, Plan::size));
    if problem.set.is_continuous() { allowance } else { allowance.min(problem.set.element_count() as f64) }
}

/// If the allowed distance varies, adds a whole variable for it; the sum of `size` is the size of the first stage.
pub(super) fn add_allowance(problem: &Problem, model: &mut Model, size: &[Var]) -> Option<Var> {
    if !matches!(problem.recovery, Recovery::Fraction(_)) || problem.set.cardinality().is_some() {
        return None;
    }
    // The best rate that some size attains gives the same allowances as the share, with whole coefficients.
    let count = problem.set.element_count();
    let rates = (1..=count).map(|size| (problem.recovery.allowance(size as f64), size as f64));
    let (allowed, per) =
        rates.fold((0.0, 1.0), |best, rate| if rate.0 * best.1 > best.0 * rate.1 { rate } else { best });
    let (allowance, chosen) = (model.integer(0.0, 0.0, count as f64), add_count(model, size));
    model.set_priority(allowance, 2);
    model.add_row(Row::at_least([(chosen, allowed), (allowance, -per)], 0.0));
    Some(allowance)
}

/// Adds a variable for the sum of the 0/1 `vars`. Branching on them one by one would take very long to make it whole.
pub(super) fn add_count(model: &mut Model, vars: &[Var]) -> Var {
    let count = model.integer(0.0, 0.0, vars.len() as f64);
    model.set_priority(count, 2);
    model.add_row(Row::equal(vars.iter().map(|&var| (var, 1.0)).chain([(count, -1.0)]), 0.0));
    count
}

/// The plan that `vars` hold at `point`.
pub(super) fn plan_at(set: &FeasibleSet, vars: &[Var], point: &[f64]) -> Plan {
    let values = vars.iter().map(|&var| point[var]);
    match set {
        FeasibleSet::Continuous(_) => Plan::of_values(values),
        _ => Plan::of_values(values.map(f64::round)),
    }
}
