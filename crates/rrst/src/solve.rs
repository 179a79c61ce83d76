//! Which steps make up each method.

use robnet_core::{Error, Monitor, Outcome, SolveMethod};
use robnet_nominal::two_stage::Solver;
use robnet_nominal::uncertainty::Uncertainty;

use crate::{Instance, Method, Options, Solution, approximation, primal_dual};

/// Finds the first stage with the best worst case, or the worst case of a fixed one.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let (monitor, method) = (instance.problem.monitor(&options.run, options.start.as_ref())?, options.method);
    let mut solver = Solver::new(&instance.problem, options.reductions, &monitor).announcing::<Vec<usize>>();
    let known = solver.costs().only_scenario().map(|scenario| solver.costs().costs(&scenario));
    check_fit(instance, method, known.is_some())?;
    solver.begin_with(options.start.as_ref())?;
    let mut solver = if method.is_exact() { solver } else { solver.with_accuracy(0.0) };
    let (mut guarantee, mut certificate) = (None, None);
    match (method, known.filter(|_| instance.problem.initial.is_none())) {
        _ if solver.is_settled() => {}
        (Method::AugmentingPath, Some(costs)) => {
            solver.accept_pair(instance.problem.cheapest_pair(&costs, options.reductions, &monitor)?)?;
        }
        (Method::PrimalDual, Some(costs)) => {
            let found;
            (found, certificate) = primal_dual::solve(instance, &costs, &monitor);
            solver.accept_pair(found)?;
        }
        #[cfg(feature = "lp")]
        (Method::IterativeRelaxation, Some(costs)) => {
            solver.start()?;
            if !solver.is_settled() {
                solver.accept_pair(crate::relaxation::solve(instance, &costs, options.reductions, &monitor)?)?;
            }
        }
        (Method::ApproxNominal, _) => guarantee = approximation::nominal(instance, &mut solver)?,
        (Method::ApproxProportional, _) => guarantee = approximation::proportional(&mut solver)?,
        _ if solver.solve_if_simple()? => {}
        _ => search(instance, &mut solver, method, &monitor)?,
    }
    Ok(monitor.conclude(solver.finish()?.map(|mut solution: Solution| {
        (solution.guarantee, solution.certificate) = (guarantee, certificate);
        solution
    })))
}

fn check_fit(instance: &Instance, method: Method, has_one_scenario: bool) -> Result<(), Error> {
    let uncertainty = instance.uncertainty();
    let (fits, needed) = match method {
        Method::Auto | Method::ScenarioGeneration => return Ok(()),
        Method::IterativeRelaxation if !cfg!(feature = "lp") => return Err(needs_lp(method)),
        Method::ApproxNominal | Method::ApproxProportional if instance.problem.initial.is_some() => {
            return Err(Error::does_not_fit(method, "chooses the first stage, and `initial` fixes it"));
        }
        Method::AugmentingPath | Method::PrimalDual | Method::IterativeRelaxation => (has_one_scenario, "intervals"),
        Method::BranchAndCut | Method::ApproxProportional => (uncertainty.is_polytope(), "a budget of type `amount`"),
        Method::AttackBranching => (matches!(uncertainty, Uncertainty::Count(_)), "a budget of type `count`"),
        Method::ApproxNominal => (matches!(uncertainty, Uncertainty::Amount(_) | Uncertainty::Count(_)), "a budget"),
    };
    if fits {
        Ok(())
    } else {
        Err(Error::does_not_fit(method, format_args!("needs {needed}, and the instance has {uncertainty}")))
    }
}

fn needs_lp(method: Method) -> Error {
    Error::does_not_fit(method, "needs an LP solver for this instance; build `rrst` with its feature `lp`")
}

/// The exact search, from the first stages that are best for a few scenarios.
fn search(instance: &Instance, solver: &mut Solver, method: Method, monitor: &Monitor) -> Result<(), Error> {
    let branches = matches!(instance.uncertainty(), Uncertainty::Count(_)) && method != Method::ScenarioGeneration;
    if !branches && !cfg!(feature = "lp") {
        return Err(needs_lp(method));
    }
    approximation::try_scenarios(instance, solver, monitor)?;
    match instance.uncertainty() {
        #[cfg(feature = "lp")]
        Uncertainty::Amount(_) if method != Method::ScenarioGeneration => {
            solver.branch_and_cut(&robnet_nominal::two_stage::Stages::relaxed_recovery)
        }
        #[cfg(feature = "lp")]
        _ if !branches => solver.generate_scenarios(),
        _ => solver.branch_on_attacks(),
    }
}
