//! The sets from which an adversary picks the costs.

use std::fmt::{self, Display};

use itertools::Itertools;
use robnet_core::budget::worst_case;
#[cfg(feature = "lp")]
use robnet_core::engine::{Lp, LpStatus, Model, Row, Var};
use robnet_core::tolerance::lp::{STATED_POINT, SUMMATION};
use robnet_core::tolerance::{ACCUMULATED, ROUNDING};
use robnet_core::{Error, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::Whole;
use crate::set::Constraint;
use crate::sum;
use crate::two_stage::Plan;

/// What the adversary may do. Except in a list of scenarios, a cost rises by at most its deviation.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// Every cost may rise.
    #[default]
    Interval,
    /// The increases add up to at most this, in units of cost.
    Amount(f64),
    /// At most this many costs rise.
    Count(usize),
    /// The increases satisfy these rows, which no increase at all must satisfy, and add up to at most the amount.
    Polyhedral(Vec<Constraint>, Option<f64>),
    /// The costs are one of these vectors; nominal costs and deviations play no part.
    Scenarios(Vec<Vec<f64>>),
}

/// What a budget limits; the key `budget_type`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BudgetType {
    /// The sum of the increases.
    Amount,
    /// The number of costs that rise.
    Count,
}

/// The values of `budget`, `budget_type`, `deviation_constraints` and `scenarios` in an instance.
pub type Keys = (Option<f64>, Option<BudgetType>, Option<Vec<Constraint>>, Option<Vec<Vec<f64>>>);

impl Uncertainty {
    /// What the keys of an instance say; intervals if there is no budget, row or scenario.
    pub fn from_keys((budget, kind, rows, scenarios): Keys) -> Result<Self, Error> {
        let rows = rows.filter(|rows| !rows.is_empty());
        Ok(match (budget, kind, rows, scenarios) {
            (None, _, None, Some(scenarios)) => Self::Scenarios(scenarios),
            (_, _, _, Some(_)) => {
                return Err(Error::invalid("scenarios", "they cannot come with `budget` or `deviation_constraints`"));
            }
            (Some(_), None, ..) => {
                return Err(Error::invalid("budget_type", "the key is missing; `budget` needs `amount` or `count`"));
            }
            (_, Some(BudgetType::Count), Some(_), _) => {
                return Err(Error::invalid("deviation_constraints", "they cannot come with a budget of type `count`"));
            }
            (amount, _, Some(rows), _) => Self::Polyhedral(rows, amount),
            (Some(amount), Some(BudgetType::Amount), ..) => Self::Amount(amount),
            (Some(count), Some(BudgetType::Count), ..) => Self::Count(Whole::check(count, "budget")?),
            (None, ..) => Self::Interval,
        })
    }

    /// The inverse of [`from_keys`](Self::from_keys).
    pub fn to_keys(&self) -> Keys {
        match self {
            Self::Interval => (None, None, None, None),
            Self::Amount(amount) => (Some(*amount), Some(BudgetType::Amount), None, None),
            Self::Count(count) => (Some(*count as f64), Some(BudgetType::Count), None, None),
            Self::Polyhedral(rows, amount) => (*amount, amount.map(|_| BudgetType::Amount), Some(rows.clone()), None),
            Self::Scenarios(scenarios) => (None, None, None, Some(scenarios.clone())),
        }
    }

    /// Whether this is an amount or a polyhedron.
    pub fn is_polytope(&self) -> bool {
        matches!(self, Self::Amount(_) | Self::Polyhedral(..))
    }

    /// The limit on the sum of the increases, if there is one.
    pub fn amount(&self) -> Option<f64> {
        match self {
            Self::Amount(amount) => Some(*amount),
            Self::Polyhedral(_, amount) => *amount,
            _ => None,
        }
    }

    /// The rows of a polyhedron.
    pub fn rows(&self) -> &[Constraint] {
        if let Self::Polyhedral(rows, _) = self { rows } else { &[] }
    }

    fn checked(mut self, element_count: usize) -> Result<Self, Error> {
        check::non_negative(self.amount().unwrap_or(0.0), "budget")?;
        match &mut self {
            Self::Polyhedral(rows, _) => {
                *rows = Constraint::checked(std::mem::take(rows), element_count, "deviation_constraints")?;
                for (index, row) in rows.iter().enumerate() {
                    row.holds(|_| 0.0, 0.0, 0.0).map_err(|fault| {
                        let message = format!("it excludes the nominal costs: {fault}");
                        Error::invalid(format_args!("deviation_constraints[{index}]"), message)
                    })?;
                }
            }
            Self::Scenarios(scenarios) if scenarios.is_empty() => {
                return Err(Error::invalid("scenarios", "the list is empty"));
            }
            Self::Scenarios(scenarios) => {
                for (index, costs) in scenarios.iter_mut().enumerate() {
                    if costs.len() != element_count {
                        let message = format!("it has {} costs for {element_count} elements", costs.len());
                        return Err(Error::invalid(format_args!("scenarios[{index}]"), message));
                    }
                    for (element, cost) in costs.iter_mut().enumerate() {
                        *cost = check::non_negative(*cost, format_args!("scenarios[{index}][{element}]"))?;
                    }
                }
            }
            _ => {}
        }
        Ok(self)
    }
}

impl Display for Uncertainty {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interval => out.write_str("intervals"),
            Self::Amount(amount) => write!(out, "an amount of {amount}"),
            Self::Count(count) => write!(out, "a count of {count}"),
            Self::Polyhedral(..) => out.write_str("a polyhedron"),
            Self::Scenarios(_) => out.write_str("a list of scenarios"),
        }
    }
}

/// One choice of the adversary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Scenario {
    /// The increase of every cost.
    Increases(Vec<f64>),
    /// A position in [`Uncertainty::Scenarios`].
    Listed(usize),
}

/// Nominal costs, their deviations and what the adversary may do with them.
#[derive(Debug, Clone, PartialEq)]
pub struct CostSet {
    nominal: Vec<f64>,
    deviations: Vec<f64>,
    uncertainty: Uncertainty,
}

impl CostSet {
    /// The set for checked `nominal` costs and as many `deviations`. It checks `uncertainty`.
    pub fn new(nominal: Vec<f64>, deviations: Vec<f64>, uncertainty: Uncertainty) -> Result<Self, Error> {
        Ok(Self { uncertainty: uncertainty.checked(nominal.len())?, nominal, deviations })
    }

    /// The same costs and deviations under another `uncertainty`.
    pub fn under(&self, uncertainty: Uncertainty) -> Result<Self, Error> {
        Self::new(self.nominal.clone(), self.deviations.clone(), uncertainty)
    }

    /// The nominal costs.
    pub fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// How far each cost may rise.
    pub fn deviations(&self) -> &[f64] {
        &self.deviations
    }

    /// What the adversary may do.
    pub fn uncertainty(&self) -> &Uncertainty {
        &self.uncertainty
    }

    /// How many costs may rise, if that is the limit.
    pub(crate) fn count(&self) -> Option<usize> {
        if let Uncertainty::Count(count) = self.uncertainty { Some(count) } else { None }
    }

    /// The same set with no deviation above the amount, and as intervals if the budget is 0 or does not bind.
    pub fn simplified(&self) -> Self {
        let cap = if self.uncertainty == Uncertainty::Count(0) { Some(0.0) } else { self.uncertainty.amount() };
        let deviations =
            self.deviations.iter().map(|deviation| deviation.min(cap.unwrap_or(f64::INFINITY))).collect_vec();
        let uncertain = deviations.iter().filter(|&&deviation| deviation > 0.0).count();
        let is_slack = match self.uncertainty {
            Uncertainty::Amount(amount) => sum(deviations.iter().copied()) <= amount,
            Uncertainty::Count(count) => uncertain <= count,
            Uncertainty::Polyhedral(..) => uncertain == 0,
            _ => false,
        };
        let uncertainty = if is_slack { Uncertainty::Interval } else { self.uncertainty.clone() };
        Self { nominal: self.nominal.clone(), deviations, uncertainty }
    }

    /// The scenario that is worst whatever is chosen, if the set is intervals or a list of one.
    pub fn only_scenario(&self) -> Option<Scenario> {
        match &self.uncertainty {
            Uncertainty::Interval => Some(Scenario::Increases(self.deviations.clone())),
            Uncertainty::Scenarios(scenarios) if scenarios.len() == 1 => Some(Scenario::Listed(0)),
            _ => None,
        }
    }

    /// A scenario of the set that is likely to hurt: for an amount, the cheapest costs raised to a common level.
    pub fn first_scenario(&self) -> Scenario {
        match self.uncertainty {
            Uncertainty::Interval => Scenario::Increases(self.deviations.clone()),
            Uncertainty::Amount(amount) => self.levelled(&self.nominal, amount),
            Uncertainty::Scenarios(_) => Scenario::Listed(0),
            _ => Scenario::Increases(vec![0.0; self.nominal.len()]),
        }
    }

    /// Spends `amount` on bringing the lowest of `heights` to a common level, as far as their deviations allow.
    pub(crate) fn levelled(&self, heights: &[f64], amount: f64) -> Scenario {
        let ends = heights
            .iter()
            .zip(&self.deviations)
            .flat_map(|(&height, deviation)| [(height, 1.0), (height + deviation, -1.0)]);
        let (mut level, mut rising, mut left) = (0.0, 0.0, amount);
        for (next, change) in ends.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
            if rising * (next - level) > left {
                level += left / rising;
                break;
            }
            (level, rising, left) = (next, rising + change, left - rising * (next - level));
        }
        self.clamped(
            heights.iter().zip(&self.deviations).map(|(height, &most)| (level - height).clamp(0.0, most)).collect(),
        )
    }

    /// The size by which rounding errors in `increases` go.
    fn unit(&self, increases: &[f64]) -> f64 {
        let least_deviation = self.deviations.iter().copied().filter(|&deviation| deviation > 0.0).reduce(f64::min);
        let reach = least_deviation.unwrap_or(0.0).min(self.uncertainty.amount().unwrap_or(f64::INFINITY));
        increases.iter().copied().fold(reach, f64::max)
    }

    /// `increases`, which may miss their bounds and the amount by an LP's tolerance, brought within them.
    pub fn clamped(&self, mut increases: Vec<f64>) -> Scenario {
        let noise = SUMMATION * self.unit(&increases);
        for (increase, &deviation) in increases.iter_mut().zip(&self.deviations) {
            *increase = if *increase <= noise.min(ACCUMULATED * deviation) { 0.0 } else { increase.min(deviation) };
        }
        let spent = sum(increases.iter().copied());
        if let Some(amount) = self.uncertainty.amount().filter(|&amount| spent > amount * (1.0 + ROUNDING)) {
            increases.iter_mut().for_each(|increase| *increase *= amount / spent);
        }
        Scenario::Increases(increases)
    }

    /// The cost of each element in `scenario`, which must be one of the set.
    pub fn costs(&self, scenario: &Scenario) -> Vec<f64> {
        match (scenario, &self.uncertainty) {
            (Scenario::Listed(index), Uncertainty::Scenarios(scenarios)) => scenarios[*index].clone(),
            (Scenario::Increases(increases), _) => {
                // What is left when an increase cancels a negative cost is noise, and would upset the scaling of an LP.
                let raised = |(cost, more): (&f64, &f64)| {
                    if (cost + more).abs() < -SUMMATION * cost { 0.0 } else { cost + more }
                };
                self.nominal.iter().zip(increases).map(raised).collect()
            }
            (Scenario::Listed(_), _) => self.nominal.clone(),
        }
    }

    /// The worst scenario for a `plan` that cannot be changed.
    pub fn worst_for(&self, plan: &Plan) -> Result<Scenario, Error> {
        let mut increases = vec![0.0; self.nominal.len()];
        match &self.uncertainty {
            Uncertainty::Interval => increases.clone_from(&self.deviations),
            Uncertainty::Amount(amount) => {
                let mut left = *amount;
                for (element, _) in plan.entries().sorted_by(|a, b| b.1.total_cmp(&a.1)) {
                    increases[element] = self.deviations[element].min(left);
                    left -= increases[element];
                }
            }
            Uncertainty::Count(count) => {
                let harms = plan.entries().map(|(element, value)| (element, value * self.deviations[element]));
                worst_case(harms, *count as f64)
                    .into_iter()
                    .for_each(|(element, _)| increases[element] = self.deviations[element]);
            }
            Uncertainty::Polyhedral(..) => return self.worst_in_polyhedron(plan),
            Uncertainty::Scenarios(scenarios) => {
                let worst = scenarios.iter().map(|costs| plan.cost(costs)).position_max_by(f64::total_cmp);
                return Ok(Scenario::Listed(worst.unwrap_or(0)));
            }
        }
        Ok(Scenario::Increases(increases))
    }

    /// What `plan` costs in its worst scenario.
    pub fn worst_cost(&self, plan: &Plan) -> Result<f64, Error> {
        Ok(plan.cost(&self.costs(&self.worst_for(plan)?)))
    }

    /// Passes if `scenario` is in the set, and otherwise says why not.
    pub fn check(&self, scenario: &Scenario) -> Result<(), String> {
        let increases = match (scenario, &self.uncertainty) {
            (Scenario::Listed(index), Uncertainty::Scenarios(scenarios)) if *index < scenarios.len() => return Ok(()),
            (Scenario::Listed(index), _) => return Err(format!("there is no scenario {index}")),
            (Scenario::Increases(_), Uncertainty::Scenarios(_)) => return Err("it is not one of the list".to_owned()),
            (Scenario::Increases(increases), _) => increases,
        };
        for (element, (&increase, &deviation)) in increases.iter().zip(&self.deviations).enumerate() {
            if !(0.0..=deviation * (1.0 + STATED_POINT)).contains(&increase) {
                return Err(format!("element {element} rises by {increase}, and its deviation is {deviation}"));
            }
        }
        let (spent, raised) =
            (sum(increases.iter().copied()), increases.iter().filter(|&&increase| increase > 0.0).count());
        if let Some(amount) = self.uncertainty.amount().filter(|amount| spent > amount * (1.0 + STATED_POINT)) {
            return Err(format!("the increases add up to {spent}, and the budget is {amount}"));
        }
        if let Uncertainty::Count(count) = self.uncertainty
            && raised > count
        {
            return Err(format!("{raised} costs rise, and the budget is {count}"));
        }
        let unit = self.unit(increases);
        self.uncertainty.rows().iter().enumerate().try_for_each(|(index, row)| {
            let holds = row.holds(|element| increases[element], STATED_POINT, unit);
            holds.map_err(|fault| format!("deviation_constraints[{index}] is broken: {fault}"))
        })
    }

    #[cfg(not(feature = "lp"))]
    fn worst_in_polyhedron(&self, _: &Plan) -> Result<Scenario, Error> {
        crate::needs_lp()
    }
}

#[cfg(feature = "lp")]
impl CostSet {
    /// Adds a variable for the increase of each element, and the rows of an amount or a polyhedron.
    pub fn add_increases(&self, model: &mut Model) -> Vec<Var> {
        let vars = self.deviations.iter().map(|&deviation| model.continuous(0.0, 0.0, deviation)).collect_vec();
        if let Some(amount) = self.uncertainty.amount() {
            model.add_row(Row::at_most(vars.iter().map(|&var| (var, 1.0)), amount));
        }
        for row in self.uncertainty.rows() {
            let [lower, upper] = row.range();
            model.add_row(Row::between(
                row.terms.iter().map(|&(element, factor)| (vars[element], factor)),
                lower,
                upper,
            ));
        }
        vars
    }

    fn worst_in_polyhedron(&self, plan: &Plan) -> Result<Scenario, Error> {
        let mut model = Model::new();
        let vars = self.add_increases(&mut model);
        plan.entries().for_each(|(element, value)| model.set_cost(vars[element], -value));
        let mut lp = Lp::new(&model)?;
        // Even a run that has been stopped needs this value for its answer.
        match lp.solve(&robnet_core::Monitor::unlimited())? {
            LpStatus::Optimal => Ok(self.clamped(vars.iter().map(|&var| lp.values()[var]).collect())),
            status => Err(Error::SolverFailed(format!("the LP of a worst scenario ended as {status:?}"))),
        }
    }
}
