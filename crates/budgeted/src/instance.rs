//! A built-in nominal problem with its uncertainty.

use std::borrow::Cow;

use itertools::Itertools;
use robnet_core::json::Envelope;
use robnet_core::{Error, Sense, check};
use robnet_nominal::{Element, Family, FeasibleSet, Nominal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;
use crate::{Constraint, Uncertainty};

pub(crate) const FAMILIES: &[Family] = &[
    Family::Unconstrained,
    Family::Selection,
    Family::Knapsack,
    Family::ShortestPath,
    Family::SpanningTree,
    Family::Assignment,
    Family::BinaryProgram,
];

/// A nominal problem with budgets and further constraints. It starts with a budget of 0.
///
/// A knapsack is maximised: deviations lower its profits, and the bound is an upper one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    nominal: Nominal,
    /// Without the knapsack's own row.
    pub(crate) uncertainty: Uncertainty,
    /// Empty if there is just one budget, without a name.
    pub(crate) group_names: Vec<String>,
    pub(crate) knapsack_row: Option<Constraint>,
}

impl Instance {
    /// The instance on a subset, a selection, a knapsack, a path, a spanning tree or an assignment.
    pub fn new(nominal: Nominal) -> Result<Self, Error> {
        nominal.require_family(FAMILIES)?;
        let uncertainty = Uncertainty::new(nominal.elements().iter().map(|element| (element.cost, element.deviation)))?;
        let knapsack_row = match nominal.set() {
            FeasibleSet::Knapsack(knapsack) if nominal.family() == Family::Knapsack => {
                Some(Constraint::new(knapsack.weights().to_vec(), knapsack.limit()))
            }
            _ => None,
        };
        Ok(Self { name: None, nominal, uncertainty, group_names: Vec::new(), knapsack_row })
    }

    /// Lets `budget` of all costs rise; a fraction raises one more in part.
    pub fn with_budget(self, budget: f64) -> Result<Self, Error> {
        Ok(Self { uncertainty: self.uncertainty.with_budget(budget)?, group_names: Vec::new(), ..self })
    }

    /// Gives each named group a budget of its own. `groups` has an entry for every element, which may be `None`
    /// if the element has no deviation.
    pub fn with_groups<'a>(
        mut self,
        budgets: impl IntoIterator<Item = (&'a str, f64)>,
        groups: impl IntoIterator<Item = Option<&'a str>>,
    ) -> Result<Self, Error> {
        let (names, budgets): (Vec<&str>, Vec<f64>) = budgets.into_iter().sorted_by_key(|entry| entry.0).unzip();
        if let Some(name) = names.iter().duplicates().next() {
            return Err(Error::invalid("budget", format_args!("group `{name}` is listed twice")));
        }
        for (name, &budget) in names.iter().zip(&budgets) {
            check::non_negative(budget, format_args!("budget.{name}"))?;
        }
        let (list, groups) = (self.nominal.element_key(), groups.into_iter().collect_vec());
        self.uncertainty.check_length(groups.len(), "groups")?;
        let number = |(index, group): (usize, Option<&str>)| {
            let found = match group {
                Some(name) => names.binary_search(&name).map_err(|_| check::unknown_word("group", name, names.clone())),
                None if self.uncertainty.deviations[index] == 0.0 => Ok(0),
                None => Err("an element with a deviation needs one of the groups of `budget`".to_owned()),
            };
            found.map_err(|message| Error::invalid(format_args!("{list}[{index}].group"), message))
        };
        let groups: Vec<usize> = groups.into_iter().enumerate().map(number).try_collect()?;
        if names.is_empty() {
            return self.with_budget(0.0);
        }
        self.group_names = names.into_iter().map(str::to_owned).collect();
        Ok(Self { uncertainty: self.uncertainty.with_groups(budgets, groups)?, ..self })
    }

    /// Adds a constraint, none of whose numbers may be negative.
    pub fn with_constraint(self, constraint: Constraint) -> Result<Self, Error> {
        Ok(Self { uncertainty: self.uncertainty.with_constraint(constraint)?, ..self })
    }

    /// Lets `budget` of a knapsack's weights rise by their `deviations`.
    pub fn with_weight_deviations(
        mut self,
        deviations: impl IntoIterator<Item = f64>,
        budget: f64,
    ) -> Result<Self, Error> {
        let Some(row) = self.knapsack_row.take() else {
            return Err(Error::invalid("weight_budget, weight_deviation", "only a knapsack has weights"));
        };
        let checked = |(index, value)| check::non_negative(value, format_args!("items[{index}].weight_deviation"));
        let deviations: Vec<f64> = deviations.into_iter().enumerate().map(checked).try_collect()?;
        self.uncertainty.check_length(deviations.len(), "weight_deviation")?;
        let budget = check::non_negative(budget, "weight_budget")?;
        Ok(Self { knapsack_row: Some(row.with_deviations(deviations, budget)), ..self })
    }

    /// Sets every deviation to `share` of the magnitude of its cost. Fails if there are groups, since an element
    /// without a deviation need not be in any.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        if self.group_names.len() > 1 && self.uncertainty.deviations.contains(&0.0) {
            return Err(Error::invalid("budget", "with groups, every element must have a deviation already"));
        }
        self.nominal = self.nominal.with_cost_deviation(share)?;
        self.uncertainty.deviations = self.nominal.deviations();
        Ok(self)
    }

    /// This instance with every budget at 0, those of the constraints too.
    #[must_use]
    pub fn without_uncertainty(mut self) -> Self {
        self.uncertainty.budgets.fill(0.0);
        self.uncertainty.constraints.iter_mut().chain(&mut self.knapsack_row).for_each(|row| row.budget = 0.0);
        self
    }

    /// The feasible set with its costs and deviations.
    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The budget of each group, in the order of their names.
    pub fn budgets(&self) -> &[f64] {
        &self.uncertainty.budgets
    }

    /// The constraints besides those of the nominal problem.
    pub fn constraints(&self) -> &[Constraint] {
        &self.uncertainty.constraints
    }

    /// The uncertainty, with a knapsack's own row as the last constraint.
    pub(crate) fn whole_uncertainty(&self) -> Uncertainty {
        let mut whole = self.uncertainty.clone();
        whole.constraints.extend(self.knapsack_row.clone());
        whole
    }

    /// The feasible set that goes with [`whole_uncertainty`](Self::whole_uncertainty).
    pub(crate) fn set_without_knapsack_row(&self) -> Result<Cow<'_, FeasibleSet>, Error> {
        let (elements, roster) = (self.nominal.elements(), self.nominal.roster());
        if self.nominal.family() != Family::Knapsack {
            return Ok(Cow::Borrowed(self.nominal.set()));
        }
        if !roster.is_fixed() {
            return Ok(Cow::Owned(FeasibleSet::Unconstrained(elements.len())));
        }
        let subsets = Nominal::unconstrained(elements.iter().map(|_| Element::new(0.0)))?;
        Ok(Cow::Owned(
            subsets.with_required(roster.required().to_vec())?.with_excluded(roster.excluded().to_vec())?.set().clone(),
        ))
    }

    /// Whether any subset with the required items and without the excluded ones is in that set.
    pub(crate) fn takes_any_subset(&self) -> bool {
        matches!(self.nominal.family(), Family::Knapsack | Family::Unconstrained)
    }

    /// The profit of a knapsack is maximised, and any other cost is minimised.
    pub fn sense(&self) -> Sense {
        if self.nominal.family() == Family::Knapsack { Sense::Maximise } else { Sense::Minimise }
    }
}
