//! The variables of the first stage, which all models share.

use robnet_core::engine::{Model, Row, Var};

use crate::data::{Case, Data};
use crate::draft::Draft;

#[derive(Clone)]
pub struct FirstStage {
    /// Whether each site is opened early; none where it cannot be.
    pub open: Vec<Option<Var>>,
    /// Whether each link is bought early.
    pub links: Vec<Option<Var>>,
    /// For each customer, its early links, and their sum if there are any.
    pub choices: Vec<Vec<(usize, Var)>>,
    pub allocated: Vec<Option<Var>>,
}

impl FirstStage {
    /// Adds the variables and the sums. The caller adds the [`link_rows`](Self::link_rows), at once or lazily.
    pub fn new(model: &mut Model, data: &Data, may_open: impl Fn(usize) -> bool, early_links: &[Vec<usize>]) -> Self {
        let open = data.opening.iter().enumerate();
        let open = open.map(|(site, &cost)| (cost.is_finite() && may_open(site)).then(|| model.binary(cost))).collect();
        let mut stage = Self { open, links: vec![None; data.links.len()], choices: Vec::new(), allocated: Vec::new() };
        for links in early_links {
            let choices: Vec<_> = links.iter().map(|&link| (link, model.binary(data.links[link].data.cost))).collect();
            choices.iter().for_each(|&(link, var)| stage.links[link] = Some(var));
            stage.allocated.push((!links.is_empty()).then(|| {
                let sum = model.continuous(0.0, 0.0, 1.0);
                model.add_row(Row::equal(choices.iter().map(|&(_, var)| (var, 1.0)).chain([(sum, -1.0)]), 0.0));
                sum
            }));
            stage.choices.push(choices);
        }
        stage.add_limits(model, data);
        stage
    }

    fn add_limits(&self, model: &mut Model, data: &Data) {
        data.required.iter().filter_map(|&site| self.open[site]).for_each(|var| model.set_bounds(var, 1.0, 1.0));
        if data.site_limit < self.open.len() {
            model.add_row(Row::at_most(self.open.iter().flat_map(|&var| term(var, 1.0)), data.site_limit as f64));
        }
        if data.most_spent.is_finite() {
            let costs = self.open.iter().chain(&self.links).flatten().map(|&var| (var, model.cost(var)));
            let (affordable, too_dear): (Vec<_>, Vec<_>) = costs.partition(|&(_, cost)| cost <= data.most_spent);
            too_dear.into_iter().for_each(|(var, _)| model.set_bounds(var, 0.0, 0.0));
            model.add_row(Row::at_most(affordable, data.most_spent));
        }
    }

    /// An early link needs its site.
    pub fn link_rows(&self, data: &Data) -> impl Iterator<Item = Row> {
        self.choices
            .iter()
            .flatten()
            .map(|&(link, var)| Row::at_most(term(self.open[data.links[link].facility], -1.0).chain([(var, 1.0)]), 0.0))
    }

    /// Without recovery, a customer that must be served needs an early site in each of its scenarios.
    pub fn cover_rows(&self, data: &Data) -> impl Iterator<Item = Row> {
        data.demands().filter(|demand| demand.needs_cover).map(|demand| {
            let sites = demand.offers.iter().filter(|offer| offer.leads[0]);
            Row::at_least(sites.flat_map(|offer| term(self.open[offer.site as usize], 1.0)), 1.0)
        })
    }

    /// Makes the sums binary, and has the search branch on sites, then sums, then links.
    pub fn branch_on_sums(&self, model: &mut Model) {
        self.open.iter().flatten().for_each(|&var| model.set_priority(var, 2));
        for &sum in self.allocated.iter().flatten() {
            model.set_integer(sum, true);
            model.set_priority(sum, 1);
        }
    }

    /// The terms of `factor` times "the customer has an early link that is not live".
    pub fn stranded(&self, case: &Case, customer: usize, factor: f64) -> impl Iterator<Item = (Var, f64)> {
        let live = self.choices[customer].iter().filter(|(link, _)| case.live[*link]);
        live.map(move |&(_, var)| (var, -factor)).chain(term(self.allocated[customer], factor))
    }

    /// The terms of the penalties for lost sites.
    pub fn penalties(&self, case: &Case) -> impl Iterator<Item = (Var, f64)> {
        self.open.iter().zip(&case.penalty).flat_map(|(&var, &penalty)| term(var, penalty))
    }

    /// The plan, not yet priced, that takes what is above `threshold` at `point`.
    pub fn rounded(&self, data: &Data, point: &[f64], threshold: f64) -> Draft {
        let open: Vec<bool> = self.open.iter().map(|&var| value(point, var) > threshold).collect();
        let early = self.choices.iter().map(|choices| {
            let taken = choices.iter().find(|&&(link, var)| point[var] > threshold && open[data.links[link].facility]);
            taken.map(|&(link, _)| link)
        });
        Draft { early: early.collect(), open, ..Draft::empty(data) }
    }
}

/// The term of a variable that may not exist.
pub fn term(var: Option<Var>, coefficient: f64) -> impl Iterator<Item = (Var, f64)> + use<> {
    var.map(|var| (var, coefficient)).into_iter()
}

/// The value of a variable, or 0 if it does not exist.
pub fn value(point: &[f64], var: Option<Var>) -> f64 {
    var.map_or(0.0, |var| point[var])
}

/// Adds the dearest of `costs` to the objective, and returns its variable. A single cost needs none.
pub fn minimise_worst(model: &mut Model, costs: Vec<Vec<(Var, f64)>>) -> Option<Var> {
    if let [cost] = &costs[..] {
        cost.iter().for_each(|&(var, coefficient)| model.set_cost(var, model.cost(var) + coefficient));
        return None;
    }
    let worst = model.continuous(1.0, 0.0, f64::INFINITY);
    costs.into_iter().for_each(|cost| _ = model.add_row(Row::at_most(cost.into_iter().chain([(worst, -1.0)]), 0.0)));
    Some(worst)
}
