//! The nominal formulation, with the dual of each adversary.

use itertools::Itertools;
use robnet_core::budget::Thresholds;
use robnet_core::engine::{Model, Row, Search, Settings, Var};
use robnet_core::{Error, Monitor, Outcome};
use robnet_nominal::FeasibleSet;
use robnet_nominal::lp::{Formulation, element_vars, search};

use crate::search::Report;
use crate::uncertainty::Adversary;
use crate::{Instance, PROBLEM, Uncertainty};

/// Terms whose least sum is what `adversary` adds to the `chosen` elements.
fn protection(adversary: &Adversary, chosen: &[Var], model: &mut Model) -> Vec<(Var, f64)> {
    // No best threshold is higher, so what a deviation has beyond this is paid in any case.
    let highest = Thresholds::new(adversary.amounts(), adversary.budget, usize::MAX).whole().high;
    let excess =
        |&(element, deviation): &(usize, f64)| (deviation > highest).then(|| (chosen[element], deviation - highest));
    let mut terms = adversary.deviations.iter().filter_map(excess).collect_vec();
    if adversary.budget > 0.0 && highest > 0.0 {
        let threshold = model.continuous(0.0, 0.0, highest);
        terms.push((threshold, adversary.budget));
        for &(element, deviation) in &adversary.deviations {
            let (deviation, above) = (deviation.min(highest), model.continuous(0.0, 0.0, deviation.min(highest)));
            model.add_row(Row::at_least([(above, 1.0), (threshold, 1.0), (chosen[element], -deviation)], 0.0));
            terms.push((above, 1.0));
        }
    }
    terms
}

fn formulate<'a>(set: &'a FeasibleSet, uncertainty: &Uncertainty) -> (Model, Formulation<'a>) {
    let mut model = Model::new();
    let chosen = element_vars(set, &mut model, true, |element| uncertainty.costs[element]);
    let adversaries = uncertainty.adversaries();
    let (of_groups, of_constraints) = adversaries.split_at(uncertainty.budgets.len());
    for adversary in of_groups {
        for (var, cost) in protection(adversary, &chosen, &mut model) {
            model.set_cost(var, model.cost(var) + cost);
        }
    }
    for (constraint, adversary) in uncertainty.constraints.iter().zip(of_constraints) {
        let weights = chosen.iter().copied().zip(constraint.weights.iter().copied());
        let terms = weights.chain(protection(adversary, &chosen, &mut model));
        model.add_row(Row::at_most(terms, constraint.eased_capacity()));
    }
    let formulation = Formulation::new(set, &mut model, chosen);
    (model, formulation)
}

/// The model of [`Method::Mip`](crate::Method::Mip), with flows in place of its cuts, as MPS text for any MIP solver.
///
/// Its first variables are the elements, in order. For a knapsack it minimises the negated profit.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let set = instance.set_without_knapsack_row()?;
    let (mut model, formulation) = formulate(&set, &instance.whole_uncertainty());
    formulation.make_compact(&mut model)?;
    Ok(model.to_mps(PROBLEM))
}

/// The solution in `set` with the cheapest worst case below `cutoff`, from the solution `start` if that is feasible.
pub(crate) fn solve(
    set: &FeasibleSet,
    uncertainty: &Uncertainty,
    cutoff: f64,
    start: Option<Vec<usize>>,
    report: &Report,
    monitor: &Monitor,
) -> Result<Outcome<Vec<usize>>, Error> {
    let (model, formulation) = formulate(set, uncertainty);
    let formulation = [formulation];
    let priced = |chosen: Vec<usize>| uncertainty.price(&chosen).map(|price| (chosen, price));
    let mut settings = Settings::default();
    (settings.cutoff, settings.generic_cuts) = (cutoff, true);
    let mut branch_and_cut = Search::new(&model, &settings);
    if let Some((start, price)) = start.and_then(priced) {
        branch_and_cut = branch_and_cut.start(start, price);
    }
    let at_point = |point: &[f64]| {
        Ok(set
            .check(&formulation[0].chosen(point))
            .ok()
            .and_then(priced)
            .inspect(|(chosen, price)| report(chosen, *price)))
    };
    Ok(search(branch_and_cut, &formulation, at_point, monitor)?.outcome)
}
