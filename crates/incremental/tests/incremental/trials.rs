//! Every method, and the user's own plans, against the definition.

use incremental::{
    Choice, Constraint, Distance, Element, Error, Futures, Graph, Instance, Method, Nominal, Options, Plan, Relation,
    RunOptions, SolveMethod, Status,
};
use itertools::{Itertools, iproduct};
use robnet_core::tolerance::{OPTIMALITY, agree, exceeds};
use robnet_trials::rational::ExactLp;
use robnet_trials::two_stage::{Attacks, Game, components, costs};
use robnet_trials::{Dice, Tally, Twist, encloses};

/// Runs the methods, of which those that `fit` must take the instance.
fn check_methods(instance: &Instance, optimum: Option<f64>, fit: &[Method], tally: &mut Tally) {
    for (&method, reductions) in iproduct!(Method::ALL, [false, true]) {
        let mut options = Options::default();
        (options.method, options.reductions) = (method, reductions);
        let label =
            format!("{method}, reductions {reductions}: {}", serde_json::to_string(instance).unwrap_or_default());
        let outcome = match incremental::solve(instance, &options) {
            Err(Error::MethodDoesNotFit { .. }) if !fit.contains(&method) => continue,
            result => result.expect(&label),
        };
        if method.is_exact() {
            tally.judge(&outcome, optimum, instance.sense(), &label);
        } else {
            encloses(&outcome, optimum, instance.sense(), &label);
        }
        if let Some((solution, objective)) = outcome.solution.zip(outcome.objective) {
            let verified = incremental::verify(instance, &solution).expect(&label);
            assert!(agree(verified, objective, 2.0 * OPTIMALITY), "{verified} against {objective}: {label}");
        }
    }
}

fn check_plans(instance: &Instance, game: &Game, dice: &mut Dice) {
    let (run, firsts) = (RunOptions::default(), game.first_stages());
    let any = (0..game.costs.len()).filter(|_| dice.one_in(2)).collect_vec();
    let priced = incremental::price(instance, &Plan::new(Choice::Elements(any.clone())), &run).unwrap();
    assert_eq!(priced.reason.is_none(), firsts.contains(&&any), "{any:?}: {priced:?}");
    if firsts.is_empty() {
        return;
    }
    let initial = dice.pick(&firsts);
    let (plan, value) = (Plan::new(Choice::Elements(initial.clone())), game.value(initial));
    let priced = incremental::price(instance, &plan, &run).unwrap();
    assert!(
        priced.status == Status::Feasible && agree(priced.objective.unwrap(), value, 2.0 * OPTIMALITY),
        "{value}: {priced:?}"
    );

    let mut options = Options::default();
    (options.method, options.start, options.run.gap) = (dice.pick(Method::ALL), Some(plan), 0.9);
    match incremental::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) => {}
        outcome => assert!(!exceeds(outcome.unwrap().objective.unwrap(), value, 2.0 * OPTIMALITY)),
    }

    let scenarios = match &game.attacks {
        Attacks::Listed(scenarios) => scenarios.clone(),
        _ => vec![game.costs.iter().map(|costs| costs[1]).collect()],
    };
    let simulated = incremental::simulate(instance, &priced.solution.unwrap(), Futures::Of(instance), &run).unwrap();
    for (found, costs) in simulated.into_iter().zip_eq(&scenarios) {
        assert!(agree(found, game.in_scenario(initial, costs), OPTIMALITY) && !exceeds(found, value, OPTIMALITY));
    }
}

/// The simple paths to `target` that go on from `path`, which has `visited` some nodes.
fn paths(ends: &[[usize; 2]], is_directed: bool, visited: &[usize], target: usize, path: &[usize]) -> Vec<Vec<usize>> {
    let node = visited[visited.len() - 1];
    if node == target {
        return vec![path.iter().copied().sorted().collect()];
    }
    let steps = iproduct!(0..ends.len(), 0..2 - usize::from(is_directed))
        .filter(|&(edge, side)| ends[edge][side] == node && !visited.contains(&ends[edge][1 - side]));
    let go_on = |(edge, side): (usize, usize)| {
        paths(ends, is_directed, &[visited, &[ends[edge][1 - side]]].concat(), target, &[path, &[edge]].concat())
    };
    steps.flat_map(go_on).collect()
}

fn with_budget(instance: Instance, dice: &mut Dice) -> (Instance, Attacks) {
    let (budget, amount, count) = (dice.below(3), dice.cost(14), instance.initial_costs().len());
    match dice.one_in(2) {
        true => (instance.with_count(budget), Attacks::Count(budget)),
        false => (instance.with_amount(amount).unwrap(), Attacks::Rows(vec![Attacks::amount(count, amount)])),
    }
}

fn draw_subsets(dice: &mut Dice) -> (Instance, Game) {
    let (nodes, extra, kind) = (dice.within(2..=5), dice.within(2..=5), dice.below(6));
    let mut ends = dice.graph(nodes, extra);
    match kind {
        0 => ends.iter_mut().for_each(|ends| ends.sort_unstable()),
        3 => ends.iter_mut().for_each(|ends| *ends = [ends[0] % 3, 3 + ends[1] % 3]),
        _ => {}
    }
    let (count, mut costs) = (ends.len(), costs(dice, ends.len()));
    if dice.one_in(2) {
        costs.iter_mut().for_each(|costs| costs[0] = 0.0);
    }
    let elements = costs.iter().map(|costs| Element::new(costs[1]).with_deviation(costs[2])).collect_vec();
    let edges = ends.iter().zip(&elements).map(|(&[a, b], &element)| (a, b, element));
    let graph = if kind < 2 { Graph::directed(edges) } else { Graph::undirected(edges) }.unwrap();
    let used = ends.iter().flatten().copied().sorted().dedup().collect_vec();
    let (source, target) = (used[0], used[used.len() - 1]);
    let (nominal, solutions) = match kind {
        0..=2 => (Nominal::shortest_path(graph, source, target), paths(&ends, kind < 2, &[source], target, &[])),
        3 => {
            let covers =
                |subset: &Vec<usize>| subset.iter().flat_map(|&edge| ends[edge]).sorted().eq(used.iter().copied());
            (Nominal::assignment(graph), (0..count).powerset().filter(covers).collect())
        }
        4 => {
            let spans = |tree: &Vec<usize>| used.iter().map(|&node| components(nodes, &ends, tree)[node]).all_equal();
            (Nominal::spanning_tree(graph), (0..count).combinations(used.len() - 1).filter(spans).collect())
        }
        _ => (Nominal::selection(elements, 2), (0..count).combinations(2).collect()),
    };
    let (required, excluded) = (if kind > 2 { dice.few(count) } else { Vec::new() }, dice.few(count));
    let nominal = nominal.unwrap().with_required(required.clone()).unwrap().with_excluded(excluded.clone()).unwrap();
    let inclusion = (Distance::Inclusion, [0, 1]);
    let (distance, weights) =
        dice.pick(&[inclusion, inclusion, (Distance::Exclusion, [1, 0]), (Distance::Symmetric, [1, 1])]);
    let recovery = dice.below(4);
    let instance = Instance::new(nominal).unwrap().with_initial_costs(costs.iter().map(|costs| costs[0])).unwrap();
    let (instance, attacks) =
        with_budget(instance.with_recovery(recovery as f64).unwrap().with_distance(distance).unwrap(), dice);
    (instance, Game { costs, solutions, required, excluded, attacks, weights, allowances: vec![recovery; 10] })
}

const ALWAYS: &[Method] = &[Method::Auto, Method::ScenarioGeneration];

#[test]
fn subsets_and_their_plans_match_the_definition() {
    robnet_trials::run(500, |dice, tally| {
        let (instance, game) = draw_subsets(dice);
        assert_eq!(serde_json::from_value::<Instance>(serde_json::to_value(&instance).unwrap()).unwrap(), instance);
        check_methods(&instance, game.optimum(), ALWAYS, tally);
        check_plans(&instance, &game, dice);
        if let Some(&initial) = game.first_stages().last() {
            let given = instance.with_initial(&Choice::Elements(initial.clone())).unwrap();
            check_methods(&given, Some(game.value(initial)), ALWAYS, tally);
        }
    });
}

/// The optimum of a linear program. Under a count every attack gets a second stage; an amount goes in by its dual.
fn optimum_of_program(instance: &Instance, rows: &[Constraint], attacks: &Attacks) -> f64 {
    const ENDLESS: f64 = f64::INFINITY;
    let (items, mut lp) = (instance.nominal().elements(), ExactLp::default());
    let point = |lp: &mut ExactLp, costs: &[f64]| {
        let vars =
            items.iter().zip(costs).map(|(item, &cost)| lp.var(cost, item.capacity.unwrap_or(ENDLESS))).collect_vec();
        rows.iter()
            .for_each(|row| lp.between(row.terms.iter().map(|&(item, factor)| (vars[item], factor)), row.range()));
        vars
    };
    let first = point(&mut lp, instance.initial_costs());
    let second = |lp: &mut ExactLp, costs: &[f64]| {
        let (second, changes) = (point(lp, costs), items.iter().map(|_| lp.var(0.0, ENDLESS)).collect_vec());
        for (item, sign) in iproduct!(0..items.len(), [1.0, -1.0]) {
            lp.between([(changes[item], 1.0), (first[item], sign), (second[item], -sign)], [0.0, ENDLESS]);
        }
        lp.between(changes.into_iter().map(|var| (var, 1.0)), [-ENDLESS, instance.recovery()]);
        second
    };
    if let Attacks::Count(count) = *attacks {
        let worst = [(lp.var(1.0, ENDLESS), -1.0), (lp.var(-1.0, ENDLESS), 1.0)];
        for raised in (0..items.len()).combinations(count.min(items.len())) {
            let vars = second(&mut lp, &vec![0.0; items.len()]);
            let nominal = vars.iter().zip(items).map(|(&var, item)| (var, item.cost));
            let more = raised.into_iter().map(|item| (vars[item], items[item].deviation));
            lp.between(nominal.chain(more).chain(worst), [-ENDLESS, 0.0]);
        }
    } else {
        let vars = second(&mut lp, &instance.nominal().costs());
        let price = lp.var(instance.uncertainty().amount().unwrap(), ENDLESS);
        for (var, item) in vars.into_iter().zip(items) {
            let excess = lp.var(item.deviation, ENDLESS);
            lp.between([(price, 1.0), (excess, 1.0), (var, -1.0)], [0.0, ENDLESS]);
        }
    }
    lp.optimum()
}

#[test]
fn linear_programs_match_exact_arithmetic() {
    robnet_trials::run(300, |dice, tally| {
        let count = dice.within(2..=3);
        let mut costs = costs(dice, count);
        let mut capacities = (0..count).map(|_| dice.one_in(2).then(|| dice.below(6) as f64)).collect_vec();
        let is_wild = dice.twist == Twist::Plain && dice.one_in(2);
        let mut number = |least: f64, choices: usize| {
            (least + dice.below(choices) as f64)
                * if is_wild { dice.pick(&[1.0, 1.0, 1e3, 1e6, 1e9, 1e11]) } else { 1.0 }
        };
        let mut rows = [Relation::AtLeast, [Relation::AtMost, Relation::Equal][count % 2]]
            .map(|sense| {
                Constraint::new((0..count).map(|item| (item, number(-1.0, 5))).collect_vec(), sense, number(0.0, 8))
            })
            .to_vec();
        match dice.twist {
            // With whole costs alone, a ray that costs nothing on paper costs nothing.
            Twist::Plain => {
                costs[0][1] -= 4.0;
                // An optimum that cancels to zero would leave nothing for a tolerance to be relative to.
                costs.push([0.0, 1000.5, 0.0]);
                capacities.push(None);
                rows.push(Constraint::new([(count, 1.0)], Relation::Equal, 1.0));
            }
            Twist::LooseBound(huge) => capacities.iter_mut().for_each(|most| *most = most.or(Some(huge))),
            Twist::HugePart(huge) => {
                costs[count - 1] = [0.0, 1.0, 1.0];
                costs.push([0.0, dice.below(2) as f64, 0.0]);
                capacities.push(None);
                rows.push(Constraint::new([(count, 1.0)], Relation::Equal, huge));
            }
            _ => {}
        }
        let items = costs.iter().zip(capacities).map(|(costs, most)| {
            most.into_iter().fold(Element::new(costs[1]).with_deviation(costs[2]), Element::with_capacity)
        });
        let instance = Instance::new(Nominal::linear_program(items, rows.clone()).unwrap()).unwrap();
        let instance = instance.with_initial_costs(costs.iter().map(|costs| costs[0])).unwrap();
        let (instance, attacks) = with_budget(instance.with_recovery(dice.below(4) as f64).unwrap(), dice);
        match optimum_of_program(&instance, &rows, &attacks) {
            f64::NEG_INFINITY => {
                let outcome = incremental::solve(&instance, &Options::default()).unwrap();
                assert_eq!(outcome.status, Status::Unbounded, "{instance:?}");
            }
            optimum => check_methods(&instance, optimum.is_finite().then_some(optimum), ALWAYS, tally),
        }
    });
}

#[test]
fn awkward_cases_get_their_verdicts() {
    let mut tally = Tally::default();
    for line in include_str!("../../../../fixtures/cases/incremental-awkward.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let instance: Instance = serde_json::from_value(case["instance"].clone()).unwrap();
        check_methods(&instance, case["objective"].as_f64(), &[Method::Auto, Method::ScenarioGeneration], &mut tally);
        let status = incremental::solve(&instance, &Options::default()).unwrap().status;
        assert_eq!(status.to_string(), case["status"], "{}", case["name"]);
    }
}

#[test]
fn a_path_takes_a_petgraph_graph_and_no_required_edge() {
    let graph = incremental::petgraph::graph::UnGraph::<(), f64>::from_edges([(0, 2, 5.0), (1, 2, 1.0), (0, 1, 2.0)]);
    let path = |graph| Nominal::shortest_path(graph, 0, 2);
    let instance = Instance::from_petgraph(&graph, |_, &cost| Element::new(cost), path).unwrap();
    let solution = incremental::solve(&instance, &Options::default()).unwrap().solution.unwrap();
    assert_eq!(solution.edge_indices(&instance).into_iter().map(|edge| graph[edge]).collect_vec(), [2.0, 1.0]);
    assert!(
        instance.nominal().clone().with_required([0]).unwrap_err().to_string().starts_with("required_edges: a path")
    );
}
