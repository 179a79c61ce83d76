use itertools::Itertools;
use rand::Rng;
use robnet_core::random::seeded;
use rrtlnd::generate::{Geometric, ScaleFree};
use rrtlnd::petgraph::graph::UnGraph;
use rrtlnd::{Edge, Instance, Method, Options, Policy, Scenario, SolveMethod, Status};

use crate::{example, known_optima, try_solve};

const POLICIES: [Policy; 4] = [Policy::Recoverable, Policy::Absolute, Policy::Recoverable, Policy::WaitAndSee];

fn check(instance: &Instance, optimum: f64, (method, reductions): (Method, bool), what: &str) {
    let Some(outcome) = try_solve(instance, |options| (options.method, options.reductions) = (method, reductions))
    else {
        return;
    };
    let what = format!("{what} by {method}, reductions {reductions}: {:?}, not {optimum}", outcome.objective);
    if optimum.is_infinite() {
        return assert!(outcome.status == Status::Infeasible || !method.is_exact(), "{what}");
    }
    assert!(outcome.bound.unwrap() <= optimum * (1.0 + 1e-9), "{what}");
    assert!(outcome.objective.unwrap() >= optimum * (1.0 - 1e-9), "{what}");
    assert!(outcome.status == Status::Optimal || !method.is_exact(), "{what}");
}

/// Ties, zeros, loops, parallel edges, islands and cheap recovery are common.
fn random_instance(seed: u64, nodes: usize, edges: usize) -> Instance {
    let random = &mut seeded(seed);
    let mut graph = UnGraph::<(), ()>::default();
    let ids = (0..nodes).map(|_| graph.add_node(())).collect_vec();
    for at in 1..=edges {
        let joins = at < nodes && random.random_bool(0.98);
        let ends =
            if joins { [at, random.random_range(0..at)] } else { [(); 2].map(|()| random.random_range(0..nodes)) };
        graph.add_edge(ids[ends[0]], ids[ends[1]], ());
    }
    let scale = [1.0, 1.0, 0.37, 1e-9 / 3.0, 1e11][seed as usize % 5];
    let (most, costs) = (random.random_range(2..40), &mut seeded(!seed));
    let mut cost = |factor: u32| f64::from(costs.random_range(0..=factor * most)) * scale;
    let edge = |_, _: &()| {
        let secondary = cost(1);
        Edge::new(secondary, secondary + cost(1)).with_recovery_cost(cost(3))
    };
    let mut instance = Instance::from_graph(&graph, edge).unwrap().with_policy(POLICIES[seed as usize % 4]);
    let share = if random.random_bool(0.5) { 1.0 } else { 0.6 };
    let customers = (0..nodes).filter(|_| random.random_bool(share)).collect_vec();
    if random.random_bool(0.8) {
        instance = instance.with_root(random.random_range(0..nodes)).unwrap();
    }
    let scenarios = (0..random.random_range(0..=nodes.min(6))).map(|_| {
        let scenario = Scenario::new(customers.iter().copied().filter(|_| random.random_bool(0.35)));
        if random.random_bool(0.3) { scenario.with_recovery_costs((0..edges).map(|_| cost(3))) } else { scenario }
    });
    instance.with_scenarios(scenarios).unwrap().with_customers(customers).unwrap()
}

fn settings(with_flow: bool) -> impl Iterator<Item = (Method, bool)> {
    let methods = Method::ALL.iter().copied().filter(move |&method| with_flow || method != Method::Flow);
    methods.cartesian_product([true, false])
}

#[test]
fn every_method_respects_the_known_optima() {
    for (name, instance, optimum) in known_optima() {
        settings(instance.network().edges().len() < 12).for_each(|setting| check(&instance, optimum, setting, &name));
    }
}

#[test]
fn the_default_agrees_with_the_cut_model_beyond_enumeration() {
    for seed in 0..45 {
        let (mut near, mut hubs) = (Geometric::default(), ScaleFree::default());
        (near.nodes, near.scenarios, near.primary_share, near.upgrade_factor) = (15, 5, 0.2, 2.0);
        (hubs.nodes, hubs.scenarios, hubs.primary_share, hubs.customer_share) = (15, 5, 0.3, 0.5);
        let instance = match seed % 3 {
            0 => random_instance(seed, 11, 26),
            1 => near.generate(seed).unwrap(),
            _ => hubs.generate(seed).unwrap(),
        };
        let instance = match seed % 4 {
            1 => instance.with_required_edges([3, 17]).unwrap().with_excluded_edges([0, 12]).unwrap(),
            2 => {
                let spent = try_solve(&instance, |_| ()).unwrap().solution.map_or(0.0, |free| free.first_stage_cost);
                instance.with_first_stage_limit(0.9 * spent).unwrap()
            }
            _ => instance,
        };
        let reference = try_solve(&instance, |options| options.method = Method::CutMixed).unwrap();
        check(
            &instance,
            reference.objective.unwrap_or(f64::INFINITY),
            (Method::default(), true),
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn a_free_root_gives_the_best_of_all_roots() {
    for seed in 0..12 {
        let free = (100 * seed..).map(|seed| random_instance(4 * seed, 12, 24)).find(|drawn| drawn.root().is_none());
        let free = free.unwrap();
        let value = |root: usize| try_solve(&free.clone().with_root(root).unwrap(), |_| ()).unwrap().objective;
        let optimum = (0..12).filter_map(value).fold(f64::INFINITY, f64::min);
        check(&free, optimum, (Method::default(), true), &format!("seed {seed}"));
    }
}

#[test]
fn costs_beyond_single_precision_keep_the_optimum() {
    for (seed, outlier) in (0..8).zip([1e-60, 1e15].into_iter().cycle()) {
        let plain = random_instance(20 * seed, 11, 26);
        // The extra scenario is either free or forces the path to its node to be primary.
        let with_late_cost = |cost: f64| {
            let extra = Scenario::new(plain.customers().take(1)).with_recovery_costs(vec![cost; 26]);
            plain.clone().with_scenarios(plain.scenarios().iter().cloned().chain([extra])).unwrap()
        };
        let tame = with_late_cost(if outlier < 1.0 { 0.0 } else { 1e4 });
        let optimum = try_solve(&tame, |options| options.reductions = false).unwrap().objective;
        let what = format!("seed {seed}");
        check(&with_late_cost(outlier), optimum.unwrap_or(f64::INFINITY), (Method::default(), true), &what);
    }
}

#[test]
fn gains_are_shares_of_the_dearer_policy() {
    let gain = |policy| rrtlnd::gain_of_recovery(&example(), policy, &Options::default()).unwrap();
    assert_eq!([Policy::Absolute, Policy::WaitAndSee].map(gain), [Some(1.0 / 14.0), Some(2.0 / 15.0)]);
}
