//! The worst count as one MIP: the dual of the reply's LP, with a 0/1 variable for each cost that may rise.
//!
//! The first stage is data, so the model is linear and needs no large constant (Nasrabadi and Orlin, (13) and (20)).

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Settings, Var};
use robnet_core::{Error, Monitor, Status};
use robnet_nominal::two_stage::{Plan, Problem, SecondStage, Solver, Stages};
use robnet_nominal::uncertainty::{Scenario, Uncertainty};

/// Evaluates `initial` under a count. `second_stage` must have only means of true replies, and no separator.
pub(crate) fn solve(
    solver: &mut Solver,
    problem: &Problem,
    initial: &Plan,
    second_stage: SecondStage,
    monitor: &Monitor,
) -> Result<(), Error> {
    let Uncertainty::Count(count) = *solver.costs().uncertainty() else { return solver.evaluate_given(initial, None) };
    let mut stages = Stages::new(problem, Some(initial));
    let recovered = second_stage(&mut stages).recovered;
    recovered.iter().zip(problem.costs.nominal()).for_each(|(&var, &cost)| stages.model.set_cost(var, cost));

    let (mut dual, mut columns) = negated_dual(&stages.model);
    let deviations = problem.costs.deviations();
    let raised = deviations.iter().map(|&deviation| dual.integer(0.0, 0.0, f64::from(deviation > 0.0))).collect_vec();
    dual.add_row(Row::at_most(raised.iter().map(|&var| (var, 1.0)), count as f64));
    for (&var, &is_raised, deviation) in itertools::izip!(&recovered, &raised, deviations) {
        columns[var].push((is_raised, -deviation));
    }
    for (var, terms) in stages.model.vars().zip(columns) {
        dual.add_row(Row::at_most(terms, stages.model.cost(var)));
    }
    let found = dual.solve(&Settings::default(), &monitor.for_subproblem())?;
    solver.statistics().absorb(&found.statistics);
    let upper = found.bound.filter(|_| found.status == Status::Optimal).map_or(f64::INFINITY, |bound| -bound);
    let scenario = |point: Vec<f64>| {
        Scenario::Increases(raised.iter().zip(deviations).map(|(&var, more)| point[var] * more).collect())
    };
    solver.evaluate_given(initial, found.solution.map(|point| (scenario(point), upper)))
}

/// The variables of the dual of `primal`, whose own have the lower bound 0, with the objective negated; and for
/// each primal variable the terms that must not exceed its cost.
fn negated_dual(primal: &Model) -> (Model, Vec<Vec<(Var, f64)>>) {
    let (mut dual, mut columns) = (Model::new(), vec![Vec::new(); primal.var_count()]);
    let capacities = primal.vars().map(|var| Row::at_most([(var, 1.0)], primal.bounds(var)[1]));
    for row in primal.rows().iter().cloned().chain(capacities) {
        let price = match row.bounds() {
            [lower, upper] if lower == upper => dual.continuous(-lower, f64::NEG_INFINITY, f64::INFINITY),
            [lower, _] if lower.is_finite() => dual.continuous(-lower, 0.0, f64::INFINITY),
            [_, upper] if upper.is_finite() => dual.continuous(-upper, f64::NEG_INFINITY, 0.0),
            _ => continue,
        };
        row.terms().iter().for_each(|&(var, coefficient)| columns[var].push((price, coefficient)));
    }
    (dual, columns)
}
