use itertools::Itertools;
use rand::Rng;
use robnet_core::Monitor;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Search, Settings};
use robnet_core::random::seeded;
use robnet_nominal::generate::connected_graph;
use robnet_nominal::lp::{Formulation, element_vars, search, solve_with_cuts};
use robnet_nominal::matroid::Bases;
use robnet_nominal::{Element, FeasibleSet, Graph, Knapsack, Nominal};

use crate::tiny::{self, assert_same, total};

#[test]
fn solvers_match_enumeration() {
    for seed in 0..3000 {
        let random = &mut seeded(seed);
        let (set, unit) = (tiny::set(seed, random), tiny::unit(random));
        let mut costs = tiny::costs(&set, unit, random);
        if seed % 3 == 0 {
            costs[0] = f64::INFINITY;
        }
        let values = tiny::solutions(&set).into_iter().map(|chosen| total(&costs, &chosen));
        let expected = values.filter(|value| value.is_finite()).min_by(f64::total_cmp);
        let outcome = set.minimise(&costs, &Monitor::unlimited()).unwrap();
        assert_same(outcome.objective, expected, unit, seed);
        assert_eq!(outcome.bound, outcome.objective, "seed {seed}");
        if let Some(chosen) = outcome.solution {
            assert_eq!(set.check(&chosen), Ok(chosen), "seed {seed}");
        }
    }
}

#[test]
fn formulations_with_a_side_row_match_enumeration_under_costs_of_any_sign() {
    for seed in 0..1100 {
        let random = &mut seeded(seed);
        let set = tiny::set(seed, random);
        let [costs, weights] = [-6..6, 0..5].map(|range| tiny::numbers(set.element_count(), range, 1.0, random));
        let light = tiny::solutions(&set).into_iter().filter(|chosen| total(&weights, chosen) <= 6.0);
        let expected = light.map(|chosen| total(&costs, &chosen)).min_by(f64::total_cmp);

        let mut model = Model::new();
        let vars = element_vars(&set, &mut model, true, |element| costs[element]);
        model.add_row(Row::at_most(vars.iter().copied().zip(weights), 6.0));
        let formulation = [Formulation::new(&set, &mut model, vars)];
        let price = |point: &[f64]| Ok(Some((set.check(&formulation[0].chosen(point))?, model.objective(point))));
        let report = search(Search::new(&model, &Settings::default()), &formulation, price, &Monitor::unlimited());
        assert_same(report.unwrap().outcome.objective, expected, 1.0, seed);
    }
}

#[test]
fn the_separated_tree_polytope_is_the_convex_hull() {
    for seed in 0..40 {
        let random = &mut seeded(seed);
        let bases = Bases::spanning_trees(12, connected_graph(12, 30, random).unwrap());
        let [costs, weights] = [(); 2].map(|()| tiny::numbers(30, 0..50, 1.0, random));
        let priced = |price: f64| {
            let mixed = costs.iter().zip(&weights).map(|(cost, weight)| cost + price * weight).collect_vec();
            total(&mixed, &bases.cheapest(&mixed).unwrap())
        };
        let limit = total(&weights, &bases.cheapest(&weights).unwrap()) + 40.5;

        let (set, mut model) = (FeasibleSet::Bases(bases.clone()), Model::new());
        let vars = element_vars(&set, &mut model, false, |edge| costs[edge]);
        let side = model.add_row(Row::at_most(vars.iter().copied().zip(weights.iter().copied()), limit));
        let formulation = [Formulation::new(&set, &mut model, vars)];
        let mut lp = Lp::new(&model).unwrap();
        assert_eq!(solve_with_cuts(&mut lp, &formulation, &Monitor::unlimited()), Ok(LpStatus::Optimal));
        let price = -lp.duals()[side];
        assert_same(Some(lp.objective()), Some(priced(price) - price * limit), 10.0, seed);
    }
}

#[test]
fn a_large_knapsack_matches_the_table_of_weights() {
    for seed in 0..30 {
        let random = &mut seeded(seed);
        let weights = tiny::numbers(150, 1..40, 1.0, random);
        let costs = weights.iter().map(|weight| -weight - random.random_range(5.0..6.0)).collect_vec();
        let mut table = vec![0.0f64; 1001];
        for (&weight, cost) in weights.iter().zip(&costs) {
            (weight as usize..=1000)
                .rev()
                .for_each(|room| table[room] = table[room].min(table[room - weight as usize] + cost));
        }
        let outcome = FeasibleSet::Knapsack(Knapsack::packing(weights, 1000.0)).minimise(&costs, &Monitor::unlimited());
        assert_same(outcome.unwrap().bound, Some(table[1000]), 1.0, seed);
    }
}

#[test]
fn membership_follows_the_definitions() {
    let graph =
        || Graph::undirected([(0, 1), (2, 1), (2, 0), (2, 3), (3, 3)].map(|(a, b)| (a, b, Element::new(1.0)))).unwrap();
    let paths = Nominal::shortest_path(graph(), 3, 0).unwrap();
    assert_eq!(tiny::solutions(paths.set()), [vec![2, 3], vec![0, 1, 3]]);
    assert_eq!(paths.set().check(&[0, 1, 3]), Ok(vec![3, 1, 0]));
    let trees = Nominal::spanning_tree(graph()).unwrap();
    assert_eq!(tiny::solutions(trees.set()), [[0, 1, 3], [0, 2, 3], [1, 2, 3]]);
    assert!(trees.set().check(&[0, 1, 2]).unwrap_err().to_string().contains("edge 2 closes a cycle"));
    let tenths = FeasibleSet::Knapsack(Knapsack::packing(vec![0.1, 0.2, 0.25], 0.3));
    assert_eq!(tiny::solutions(&tenths), [vec![], vec![0], vec![1], vec![2], vec![0, 1]]);
}
