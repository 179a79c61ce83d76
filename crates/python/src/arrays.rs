//! The calls that take plain arrays, which reach the solvers without passing through JSON.

use std::sync::{Arc, mpsc};

use pyo3::prelude::*;
use robnet::budgeted::{self, Subproblem, Uncertainty};
use robnet::pcstt::{self, Edge, Node};
use robnet::{Error, NodeId};
use serde::Deserialize;
use serde_json::json;

use crate::settings::{self, invalid};
use crate::worker::{self, raised};

fn floats(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&word| f64::from_ne_bytes(word))
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Demands {
    root: Option<u32>,
    terminals: Vec<u32>,
    trees: Option<usize>,
    directed: bool,
    work_limit: Option<u64>,
}

/// The status, the nodes and the rows of the edges of the best prize-collecting tree or forest.
///
/// `ends` are pairs of 32-bit numbers, all below the count of the `prizes`; the other arrays have 64-bit floats.
#[pyfunction]
pub fn steiner(
    py: Python,
    ends: &[u8],
    prizes: &[u8],
    costs: &[u8],
    options: &str,
) -> PyResult<(String, Vec<i64>, Vec<usize>)> {
    let (demands, run) =
        settings::parse::<Demands>(options).and_then(|it| Ok((it, settings::run_options(options)?))).map_err(raised)?;
    let [ends, prizes, costs] = [ends, prizes, costs].map(<[u8]>::to_vec);
    worker::run(py, &run.cancel.clone(), move |_| {
        let pairs = ends.as_chunks::<4>().0.as_chunks::<2>().0.iter().map(|pair| pair.map(u32::from_ne_bytes));
        let edges = pairs.zip(floats(&costs)).map(|([from, to], cost)| (from, to, Edge::new(cost)));
        let mut instance = pcstt::Instance::new((0..).zip(floats(&prizes).map(Node::new)), edges)?;
        instance = instance.with_directed(demands.directed).with_terminals(demands.terminals)?;
        instance = demands.root.into_iter().try_fold(instance, pcstt::Instance::with_root)?;
        instance = demands.trees.into_iter().try_fold(instance, pcstt::Instance::with_trees)?;
        let mut options = pcstt::Options::default();
        (options.run, options.work_limit) = (run, demands.work_limit);
        let outcome = pcstt::solve(&instance, &options)?;
        let (nodes, edges) = outcome.solution.map(|tree| (tree.nodes, tree.edges)).unwrap_or_default();
        let numbers = nodes.iter().filter_map(|id| if let NodeId::Number(node) = id { Some(*node) } else { None });
        Ok((outcome.status.to_string(), numbers.collect(), edges))
    })
}

/// The result JSON of making `solver` robust. It takes a list of costs, and gives the chosen indices, or `None`.
#[pyfunction]
pub fn robustify(
    py: Python,
    solver: Py<PyAny>,
    costs: &[u8],
    deviations: &[u8],
    budget: f64,
    options: &str,
) -> PyResult<String> {
    let uncertainty = Uncertainty::new(floats(costs).zip(floats(deviations))).and_then(|it| it.with_budget(budget));
    let (uncertainty, solver) = (uncertainty.map_err(|error| raised(error.into()))?, Arc::new(solver));
    let mut settings = budgeted::Options::default();
    settings.run = settings::run_options(options).map_err(raised)?;
    worker::run(py, &settings.run.cancel.clone(), move |caller| {
        let ask = |subproblem: &Subproblem| {
            let ((reply, replies), solver, costs) = (mpsc::channel(), Arc::clone(&solver), subproblem.costs.clone());
            caller.call(move |py| {
                solver.call1(py, (costs,))?.extract(py).map(|chosen: Option<Vec<usize>>| _ = reply.send(chosen))
            });
            Ok(match replies.recv() {
                Ok(chosen) => chosen.map_or(budgeted::Answer::Infeasible, budgeted::Answer::Optimal),
                Err(mpsc::RecvError) => budgeted::Answer::Unknown(f64::NEG_INFINITY),
            })
        };
        let outcome = budgeted::robustify(&uncertainty, ask, &settings).map_err(|error| invalid(Error::from(error)))?;
        let result = json!({"status": outcome.status, "objective": outcome.objective, "bound": outcome.bound, "gap": outcome.gap(), "solution": outcome.solution});
        Ok(result.to_string())
    })
}
