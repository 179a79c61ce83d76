//! Which steps make up each method.

use robnet_core::{Error, Outcome, SolveMethod, check};
use robnet_nominal::two_stage::{Solver, Stages};

use crate::scenario::levelled;
use crate::{Instance, Method, Options, Solution, approximation, bounds};

/// With fewer items the exact search has a good solution as soon as the approximation.
const LEAST_FOR_APPROXIMATION: usize = 2000;

/// Finds the first stage with the best worst case, or the worst case of a fixed one.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let (monitor, method) = (instance.problem.monitor(&options.run, options.start.as_ref())?, options.method);
    check_fit(instance, method)?;
    let accuracy = check::non_negative(options.accuracy, "accuracy")?;
    let mut solver = Solver::new(&instance.problem, options.reductions, &monitor).announcing::<Vec<usize>>();
    solver.begin_with(options.start.as_ref())?;
    let mut solver = if method.is_exact() { solver } else { solver.with_accuracy(accuracy) };
    let mut guarantee = None;
    match method {
        _ if solver.is_settled() => {}
        Method::Approx => guarantee = approximation::solve(instance, &mut solver, options, &monitor)?,
        Method::HeuristicBound => bounds::heuristic(instance, &mut solver, &monitor)?,
        Method::AdversarialBound => bounds::adversarial(instance, &mut solver, options, &monitor)?,
        Method::SelectionBound => bounds::relaxed(&mut solver, &bounds::keeping_enough)?,
        Method::LagrangianBound => bounds::lagrangian(instance, &mut solver, &monitor)?,
        Method::RelaxedBound => bounds::relaxed(&mut solver, &Stages::relaxed_recovery)?,
        _ if solver.solve_if_simple()? => {}
        Method::Auto | Method::BranchAndCut if instance.uncertainty().is_polytope() => {
            if instance.costs().len() >= LEAST_FOR_APPROXIMATION {
                solver.start_with_bound()?;
                for (_, initial) in approximation::offer_pairs(instance, &mut solver, options, &monitor)? {
                    solver.glance_at(&initial)?;
                }
                if !monitor.should_stop() {
                    solver.anticipate(&levelled(&instance.problem.costs, &monitor)?)?;
                }
            }
            solver.branch_and_cut(&Stages::relaxed_recovery)?;
        }
        _ => solver.generate_scenarios()?,
    }
    // A method that was stopped early may have met no first stage.
    solver.start()?;
    Ok(monitor.conclude(solver.finish()?.map(|mut solution: Solution| {
        solution.guarantee = guarantee;
        solution
    })))
}

fn check_fit(instance: &Instance, method: Method) -> Result<(), Error> {
    let reason = if matches!(method, Method::Auto | Method::ScenarioGeneration) {
        return Ok(());
    } else if !instance.uncertainty().is_polytope() {
        format!("needs an amount or a polyhedron, and the instance has {}", instance.uncertainty())
    } else if !method.is_exact() && instance.problem.initial.is_some() {
        "chooses the first stage, and `initial` fixes it".to_owned()
    } else if method == Method::LagrangianBound && instance.cardinality().is_none() {
        "needs solutions that all have the same number of items".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::does_not_fit(method, reason))
}
