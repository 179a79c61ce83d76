//! Coordination by two copies of a nominal formulation, with a variable for each element that both may use.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Search, Settings, Var};
use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::tolerance::SOLVED;
use robnet_core::{Error, Monitor, Status};
use robnet_nominal::lp::{Formulation, element_vars, search, solve_with_cuts};
use robnet_nominal::{FeasibleSet, Paths};

use super::{Coordinated, Costs, Prices};
use crate::Pair;

/// Charges `surcharge` if two of `uses` are 1.
fn charge(model: &mut Model, uses: impl IntoIterator<Item = Var>, surcharge: f64) {
    if surcharge > 0.0 {
        let shared = model.continuous(surcharge, 0.0, 1.0);
        model.add_row(Row::at_most(uses.into_iter().map(|var| (var, 1.0)).chain([(shared, -1.0)]), 1.0));
    }
}

fn formulate<'a>(set: &'a FeasibleSet, costs: &Costs, integer: bool) -> (Model, [Formulation<'a>; 2]) {
    let mut model = Model::new();
    let copies = costs.own().map(|own| {
        let vars = element_vars(set, &mut model, integer, |element| own[element]);
        Formulation::new(set, &mut model, vars)
    });
    for (element, &surcharge) in costs.shared.iter().enumerate() {
        charge(&mut model, copies.iter().map(|copy| copy.vars()[element]), surcharge);
    }
    (model, copies)
}

fn pair_at(set: &FeasibleSet, copies: &[Formulation; 2], point: &[f64]) -> Option<Pair> {
    Some([set.check(&copies[0].chosen(point)).ok()?, set.check(&copies[1].chosen(point)).ok()?])
}

fn branch_and_cut(
    (model, copies): (&Model, &[Formulation]),
    pair_at: impl Fn(&[f64]) -> Option<Pair>,
    costs: &Costs,
    cutoff: f64,
    monitor: &Monitor,
) -> Result<Coordinated, Error> {
    let mut settings = Settings::default();
    settings.cutoff = cutoff;
    let price = |point: &[f64]| Ok(pair_at(point).map(|pair| (costs.of(&pair), pair)).map(|(cost, pair)| (pair, cost)));
    let outcome = search(Search::new(model, &settings), copies, price, &monitor.for_subproblem())?.outcome;
    let bound = if outcome.status == Status::Infeasible { cutoff } else { outcome.bound.unwrap_or(f64::NEG_INFINITY) };
    Ok(Coordinated { pair: outcome.solution, bound })
}

pub(super) fn solve_mip(
    set: &FeasibleSet,
    costs: &Costs,
    cutoff: f64,
    monitor: &Monitor,
) -> Result<Coordinated, Error> {
    let (model, copies) = formulate(set, costs, true);
    branch_and_cut((&model, &copies), |point| pair_at(set, &copies, point), costs, cutoff, monitor)
}

/// The vertices of this LP are integral for a matroid. The MIP steps in only if the LP is too inexact for a proof.
pub(super) fn solve_lp(set: &FeasibleSet, costs: &Costs, cutoff: f64, monitor: &Monitor) -> Result<Coordinated, Error> {
    let (model, copies) = formulate(set, costs, false);
    let mut lp = Lp::new(&model)?;
    if solve_with_cuts(&mut lp, &copies, monitor)? == LpStatus::Optimal
        && let Some(pair) = pair_at(set, &copies, lp.values())
        && costs.of(&pair) - lp.bound() <= SOLVED * costs.magnitude(&pair)
    {
        return Ok(Coordinated::optimal(pair, costs));
    }
    solve_mip(set, costs, cutoff, monitor)
}

/// Two unit flows, over the arcs that the distances under `prices` leave to a pair below `cutoff`.
pub(super) fn solve_paths(
    paths: &Paths,
    costs: &Costs,
    cutoff: f64,
    prices: &Prices,
    monitor: &Monitor,
) -> Result<Coordinated, Error> {
    let (priced, refund) = prices.applied(costs);
    let reversed = paths.is_directed().then(|| Adjacency::reversed(paths.node_count(), paths.ends()));
    let searches =
        [(paths.adjacency(), paths.source()), (reversed.as_ref().unwrap_or(paths.adjacency()), paths.target())];
    let distances = priced.each_ref().map(|lengths| {
        searches.map(|(graph, terminal)| {
            let mut distances = ShortestPaths::default();
            distances.run(graph, [terminal], |edge| lengths[edge]);
            distances
        })
    });
    let mut model = Model::new();
    let flows = [0, 1].map(|side| {
        let [behind, ahead] = &distances[side];
        let longest =
            cutoff + refund - distances[1 - side][0].distance(paths.target()) + SOLVED * (cutoff.abs() + refund);
        let (mut arcs, mut balances) = (Vec::new(), vec![Vec::new(); paths.node_count()]);
        for (tail, step) in
            (0..paths.node_count()).flat_map(|node| paths.adjacency().from(node).iter().map(move |step| (node, step)))
        {
            let (head, edge) = (step.node as usize, step.edge as usize);
            if behind.distance(tail) + priced[side][edge] + ahead.distance(head) <= longest {
                let var = model.binary(costs.own()[side][edge]);
                arcs.push((edge, var));
                balances[tail].push((var, 1.0));
                balances[head].push((var, -1.0));
            }
        }
        for (node, terms) in balances.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
            model.add_row(Row::equal(terms, f64::from(node == paths.source()) - f64::from(node == paths.target())));
        }
        arcs
    });
    if flows.iter().any(Vec::is_empty) && paths.source() != paths.target() {
        return Ok(Coordinated::bounded(cutoff));
    }
    for (edge, uses) in &flows.iter().flatten().sorted_by_key(|arc| arc.0).chunk_by(|arc| arc.0) {
        charge(&mut model, uses.map(|arc| arc.1), costs.shared[edge]);
    }
    let path = |arcs: &[(usize, Var)], point: &[f64]| {
        paths.within(&arcs.iter().filter(|arc| point[arc.1] > 0.5).map(|arc| arc.0).collect_vec())
    };
    branch_and_cut(
        (&model, &[]),
        |point| Some([path(&flows[0], point)?, path(&flows[1], point)?]),
        costs,
        cutoff,
        monitor,
    )
}
