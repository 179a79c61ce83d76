//! Every key, alone and with others, at awkward scales of numbers.

use itertools::{Itertools, iproduct};
use pcstt::{Instance, Method, Options, Sense, Status};
use robnet_trials::{encloses, run};

use crate::{definition, exact_methods, from_json, solve_with};

#[test]
fn every_exact_method_matches_the_definition() {
    run(1000, |dice, tally| {
        let json = definition::instance(dice);
        let (instance, all) = (from_json(&json.to_string()), definition::solutions(&json));
        let optimum = all.first().map(|best| best.objective);
        for (method, reductions) in iproduct!(exact_methods(&instance), [true, false]) {
            let outcome = solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions));
            tally.judge(&outcome, optimum, Sense::Minimise, format_args!("{method}, reductions {reductions}, {json}"));
        }
        encloses(&solve_with(&instance, |options| options.method = Method::Heuristic), optimum, Sense::Minimise, &json);
        let stopped = solve_with(&instance, |options| options.run.time_limit = Some(std::time::Duration::ZERO));
        encloses(&stopped, optimum, Sense::Minimise, format_args!("stopped, {json}"));
        assert_eq!(from_json(&serde_json::to_string(&instance).unwrap()), instance);
    });
}

#[test]
fn the_runners_up_are_the_next_best_node_sets() {
    run(500, |dice, tally| {
        let json = definition::instance(dice);
        let mut options = Options::default();
        options.reductions = !dice.one_in(4);
        let expected = definition::solutions(&json).into_iter().unique_by(|it| it.nodes.clone()).take(5).collect_vec();
        let found = pcstt::solve_best(&from_json(&json.to_string()), &options, 5).unwrap();
        assert_eq!(found.len(), expected.len().max(1), "{json}");
        assert!(found.iter().flat_map(|outcome| &outcome.solution).map(|it| &it.nodes).all_unique(), "{json}");
        for (outcome, expected) in found.iter().zip(expected) {
            // Where prizes cancel against their own deviations, a net worth may be left without proof.
            match json["net_worth"] == true && outcome.reason.is_some() {
                true => encloses(outcome, Some(expected.objective), Sense::Minimise, &json),
                false => tally.judge(outcome, Some(expected.objective), Sense::Minimise, &json),
            }
        }
    });
}

#[test]
fn contradictions_are_infeasible_with_their_reason() {
    let triangle = r#""edges": [{"source": "a", "target": "b", "cost": 1}, {"source": "b", "target": "c", "cost": 1},
        {"source": "a", "target": "c", "cost": 1, "id": "short"}]"#;
    for (keys, reason) in [
        (r#""required_edges": [0, 1, "short"]"#, "close a cycle with edge short (`a` – `c`)"),
        (r#""required_edges": [1, "short"], "directed": true"#, "lead into `c` from two sides"),
        (r#""required_edges": [0], "excluded": ["b"]"#, "`b` is excluded"),
        (r#""root": "c", "terminals": ["a"], "directed": true"#, "no path leads from `c` to `a`"),
        (
            r#""terminals": ["a", "c"], "leaves": ["b"], "excluded_edges": ["short"], "starts": ["a"]"#,
            "no start reaches `c`",
        ),
    ] {
        let outcome = solve_with(&from_json(&format!("{{{triangle}, {keys}}}")), |_| {});
        assert!(
            outcome.status == Status::Infeasible && outcome.reason.as_ref().unwrap().contains(reason),
            "{outcome:?}"
        );
    }
}

#[test]
fn stp_files_may_have_arcs_and_a_fixed_cost() {
    let text = "SECTION Graph\nNodes 3\nA 2 1 1 7\nE 3 2 2\nEND\nSECTION Terminals\nRoot 1\nT 3\nEND\nSECTION Presolve\nFixed 10\nEND";
    assert_eq!(solve_with(&Instance::from_stp(text).unwrap(), |_| {}).objective, Some(19.0));
}

#[test]
fn a_work_limit_gives_a_repeatable_answer_with_a_true_bound() {
    let instance = pcstt::generate::Geometric::default().generate(3).unwrap();
    let [first, second] = [(); 2].map(|()| solve_with(&instance, |options| options.work_limit = Some(0)));
    assert!(first.solution.is_some() && first.solution == second.solution);
    encloses(&first, solve_with(&instance, |_| {}).objective, Sense::Minimise, "no work");
}
