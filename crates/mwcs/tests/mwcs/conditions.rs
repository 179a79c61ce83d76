//! Every key, alone and with others, at awkward scales of numbers.
#![cfg(feature = "lp")]

use itertools::{Itertools, iproduct};
use mwcs::{Instance, Method, Options, Plan, RunOptions, Sense};
use robnet_core::tolerance::{STATED, agree, exceeds};
use robnet_trials::{encloses, run};
use serde_json::Value;

use crate::{definition, exact_methods, solve_with};

fn read(json: &Value) -> Instance {
    serde_json::from_value(json.clone()).unwrap()
}

#[test]
fn every_exact_method_matches_the_definition() {
    run(800, |dice, tally| {
        let json = definition::instance(dice);
        let (instance, optimum) = (read(&json), definition::solutions(&json).first().map(|best| best.weight));
        for (method, reductions) in iproduct!(exact_methods(), [true, false]) {
            match solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions)) {
                Some(outcome) => tally.judge(
                    &outcome,
                    optimum,
                    Sense::Maximise,
                    format_args!("{method}, reductions {reductions}, {json}"),
                ),
                None => assert_ne!(method, Method::Arborescence),
            }
        }
        let quick = solve_with(&instance, |options| options.method = Method::BfsHeuristic);
        let stopped = solve_with(&instance, |options| options.run.time_limit = Some(std::time::Duration::ZERO));
        [quick, stopped]
            .iter()
            .for_each(|outcome| encloses(outcome.as_ref().unwrap(), optimum, Sense::Maximise, &json));
        assert_eq!(read(&serde_json::to_value(&instance).unwrap()), instance);
    });
}

#[test]
fn the_runners_up_are_the_next_best_node_sets() {
    run(400, |dice, tally| {
        let json = definition::instance(dice);
        let mut options = Options::default();
        options.reductions = !dice.one_in(4);
        let expected = definition::solutions(&json).into_iter().unique_by(|it| it.nodes.clone()).take(5).collect_vec();
        let found = mwcs::solve_best(&read(&json), &options, 5).unwrap();
        assert_eq!(found.len(), expected.len().max(1), "{json}");
        assert!(found.iter().flat_map(|outcome| &outcome.solution).map(|it| &it.nodes).all_unique(), "{json}");
        for (outcome, expected) in found.iter().zip(expected) {
            // Where a shared signal cancels against other weights, the last digits may be left without proof.
            match json["signals"][0].is_object() && outcome.reason.is_some() {
                true => encloses(outcome, Some(expected.weight), Sense::Maximise, &json),
                false => tally.judge(outcome, Some(expected.weight), Sense::Maximise, &json),
            }
        }
    });
}

#[test]
fn plans_are_weighed_by_the_definition_and_a_start_is_never_lost() {
    run(400, |dice, _| {
        let json = definition::instance(dice);
        let (instance, all) = (read(&json), definition::solutions(&json));
        let Some(chosen) = all.get(dice.below(all.len())) else { return };
        let plan = Plan::new(chosen.nodes.clone(), chosen.edges.clone());
        let weighed =
            |plan: &Plan| mwcs::price(&instance, plan, &RunOptions::default()).unwrap().objective.unwrap_or(f64::NAN);
        assert!(agree(weighed(&plan), chosen.weight, STATED), "{plan:?} on {json}");
        let best_on_nodes = all.iter().find(|other| other.nodes == chosen.nodes).unwrap().weight;
        assert!(
            agree(weighed(&Plan::of_nodes(chosen.nodes.clone())), best_on_nodes, 2.0 * STATED),
            "{plan:?} on {json}"
        );
        for method in [Method::Auto, Method::Arborescence, Method::BfsHeuristic] {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.start, options.run.gap) = (method, Some(plan.clone()), 0.9);
            });
            assert!(
                !exceeds(chosen.weight, outcome.unwrap().objective.unwrap(), STATED),
                "{method} from {plan:?} on {json}"
            );
        }
    });
}

/// Large enough for chains of reductions.
#[test]
fn positive_edges_and_signals_give_the_same_optimum_with_and_without_reductions() {
    run(60, |dice, _| {
        let nodes = (0..30).map(|id| (id, mwcs::Node::new(dice.below(9) as f64 - 5.5))).collect_vec();
        let edges = dice
            .graph(30, 9)
            .into_iter()
            .map(|[a, b]| (a, b, mwcs::Edge::new(dice.below(8) as f64 - 3.0)))
            .collect_vec();
        let signals = (0..3).map(|id| mwcs::Signal::new(id, 4.0, dice.few(30), dice.few(30)));
        let instance = Instance::new(nodes, edges).unwrap().with_signals(signals).unwrap();
        let plain =
            solve_with(&instance, |options| (options.method, options.reductions) = (Method::Arborescence, false));
        let default = solve_with(&instance, |_| {}).unwrap();
        assert_eq!((default.objective, default.bound), (plain.unwrap().objective, default.objective), "{instance:?}");
    });
}
