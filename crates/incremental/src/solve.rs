//! Which steps make up each method, and where each applies.

use std::cell::RefCell;

use robnet_core::{Error, Monitor, Outcome, Sense};
use robnet_nominal::two_stage::{Choice, Plan, Problem, Reply, Solver, Stages};
use robnet_nominal::{Family, FeasibleSet};

use crate::layers::{Layers, MOST_COPIES};
use crate::rerouting::Rerouting;
use crate::{Instance, Method, Options, Solution, Task, Uncertainty, attack, detours, labels};

/// Solves the instance's [`Task`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let problem = &instance.problem;
    let monitor = problem.monitor(&options.run, options.start.as_ref())?;
    let layers = Layers::new(problem);
    let method = match options.method {
        Method::Auto => fastest(instance, layers.as_ref()),
        method => check_fit(instance, method, layers.as_ref()).map(|()| method)?,
    };
    let fastest_reply = labels::replier(problem);
    let replier = |initial: &Plan, costs: &[f64], monitor: &Monitor| match (method, instance.task()) {
        (Method::Swap, _) => Ok(reply_by_swaps(problem, initial, costs, monitor)),
        (Method::Mip, Task::Incremental) => problem.reply_by_mip(initial, costs, monitor),
        _ => fastest_reply(initial, costs, monitor),
    };
    let second_stage = |stages: &mut Stages| match &layers {
        Some(layers) => layers.add_to(stages),
        None => Stages::relaxed_recovery(stages),
    };
    let is_robust = instance.task() == Task::Robust;
    let rerouting =
        (is_robust && options.reductions).then(|| Rerouting::new(problem, monitor.seed())).flatten().map(RefCell::new);
    let improver = |solver: &mut Solver, iterations: u64| {
        rerouting.as_ref().map_or(Ok(()), |rerouting| rerouting.borrow_mut().improve(solver, iterations, &monitor))
    };
    let mut solver = Solver::new(problem, options.reductions, &monitor).with_replier(&replier).with_improver(&improver);
    if instance.task() != Task::Adversarial {
        solver = solver.announcing::<Choice>();
    }
    solver.begin_with(options.start.as_ref())?;
    match (method, instance.task(), &problem.initial) {
        (Method::Lp | Method::Layered, Task::Adversarial, _) => solver.solve_by_lp(&second_stage)?,
        (Method::Mip, Task::Adversarial, Some(initial)) => {
            attack::solve(&mut solver, problem, initial, &second_stage, &monitor)?
        }
        _ if solver.solve_if_simple()? => {}
        (Method::Lp, ..) => solver.solve_by_lp(&second_stage)?,
        (Method::Mip, ..) => solver.branch_and_cut(&second_stage)?,
        _ if options.method == Method::Auto && has_bases_and_count(problem) => solver.branch_on_attacks()?,
        _ => match rerouting.as_ref().filter(|_| options.method == Method::Auto && detours::fit(problem)) {
            Some(rerouting) => detours::solve(problem, &mut solver, &mut rerouting.borrow_mut(), &monitor)?,
            None => solver.generate_scenarios()?,
        },
    }
    Ok(monitor.conclude(if instance.task() == Task::Adversarial {
        solver.finish_as_adversary()
    } else {
        solver.finish()?
    }))
}

fn has_bases_and_count(problem: &Problem) -> bool {
    matches!((&problem.set, problem.costs.uncertainty()), (FeasibleSet::Bases(_), Uncertainty::Count(_)))
}

fn reply_by_swaps(problem: &Problem, initial: &Plan, costs: &[f64], monitor: &Monitor) -> Reply {
    let (FeasibleSet::Bases(trees), Some(limit)) = (&problem.set, problem.replacements()) else {
        unreachable!("swaps are only chosen for trees")
    };
    let (tree, unexplored) = trees.swap_towards_cheapest(&initial.elements(), limit, costs, monitor);
    let tree = Plan::of_elements(tree);
    let cost = tree.cost(costs);
    Reply::of(Outcome::bounded(tree, cost, cost - unexplored, Sense::Minimise), initial, costs)
}

/// Scenario generation stands for every method that needs no model of its own. The second stage of a selection or
/// an assignment goes into the MIP as a tree's does.
fn fastest(instance: &Instance, layers: Option<&Layers>) -> Method {
    let (is_amount, is_continuous) = (instance.uncertainty().is_polytope(), instance.problem.set.is_continuous());
    let has_model = instance.nominal().family() != Family::ShortestPath
        || layers.is_some_and(|layers| layers.copies() <= MOST_COPIES);
    match instance.task() {
        _ if is_continuous && is_amount => Method::Lp,
        Task::Adversarial if is_continuous => Method::Mip,
        Task::Robust if is_amount && has_model => Method::Mip,
        _ => Method::ScenarioGeneration,
    }
}

fn check_fit(instance: &Instance, method: Method, layers: Option<&Layers>) -> Result<(), Error> {
    let (task, family) = (instance.task(), instance.nominal().family());
    let (is_continuous, is_tree) = (instance.problem.set.is_continuous(), family == Family::SpanningTree);
    let is_amount = instance.uncertainty().is_polytope() || !instance.has_budget();
    let fits = match (method, task) {
        (Method::Auto | Method::ScenarioGeneration, _) => return Ok(()),
        (Method::Lp, _) => is_amount && (is_continuous || (is_tree && task == Task::Adversarial)),
        (Method::Mip, Task::Incremental) => !is_continuous,
        (Method::Mip, Task::Adversarial) => !is_amount && (is_continuous || layers.is_some()),
        (Method::Mip, Task::Robust) => is_amount && (is_tree || layers.is_some()),
        (Method::Layered, _) => is_amount && layers.is_some() && task != Task::Robust,
        (Method::Swap | Method::Lagrangian, _) => is_tree && task == Task::Incremental,
    };
    let asked = match task {
        Task::Incremental => "the incremental problem".to_owned(),
        Task::Adversarial => format!("the adversarial problem with {}", instance.uncertainty()),
        Task::Robust => format!("the robust problem with {}", instance.uncertainty()),
    };
    let counting = if family == Family::ShortestPath && layers.is_none() { " when dropped edges count" } else { "" };
    match layers.map(Layers::copies).filter(|&copies| task != Task::Incremental && copies > MOST_COPIES) {
        _ if !fits => Err(Error::does_not_fit(method, format_args!("does not solve {asked} for `{family}`{counting}"))),
        Some(copies) => Err(Error::does_not_fit(
            method,
            format_args!("takes layers of up to {MOST_COPIES} nodes and edges, and these have {copies}"),
        )),
        None => Ok(()),
    }
}
