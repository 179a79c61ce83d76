//! Faults that users of other Steiner solvers have met.

use pcstt::generate::Unstructured;
use pcstt::{Edge, Instance, Node, Solution, Status};

use crate::{exact_methods, solve_with};

fn instance(prizes: &[f64], edges: &[(usize, usize, f64)]) -> Instance {
    let nodes = prizes.iter().map(|&prize| Node::new(prize)).enumerate();
    Instance::new(nodes, edges.iter().map(|&(a, b, cost)| (a, b, Edge::new(cost)))).unwrap()
}

/// The optimal trees of every method, with reductions on and off; all must have this `objective`.
fn trees(instance: &Instance, objective: f64) -> Vec<Solution> {
    let solve = |(method, reductions)| {
        let outcome = solve_with(instance, |options| (options.method, options.reductions) = (method, reductions));
        assert_eq!(outcome.status, Status::Optimal);
        approx::assert_relative_eq!(outcome.objective.unwrap(), objective, max_relative = 1e-12, epsilon = 0.0);
        outcome.solution.unwrap()
    };
    itertools::iproduct!(exact_methods(instance), [true, false]).map(solve).collect()
}

#[test]
fn reductions_do_not_change_the_optimum() {
    for seed in 0..30 {
        let mut class = Unstructured::default();
        (class.nodes, class.edges, class.customers) = (120, 150 + 30 * seed as usize, 40);
        let instance = class.generate(seed).unwrap();
        let [on, off] =
            [true, false].map(|reductions| solve_with(&instance, |options| options.reductions = reductions));
        assert_eq!((on.status, on.objective), (off.status, off.objective), "seed {seed}");
    }
}

#[test]
fn spliced_paths_come_back_as_the_edges_of_the_input() {
    let path = instance(&[9.0, 0.0, 0.0, 9.0], &[(0, 3, 4.0), (2, 3, 1.0), (0, 1, 1.0), (1, 2, 1.0)]);
    assert!(trees(&path, 3.0).iter().all(|tree| tree.edges == [1, 2, 3]));
}

#[test]
fn free_edges_close_no_cycle() {
    let clique: Vec<_> = (0..5).flat_map(|a| (0..a).map(move |b| (a, b, 0.0))).collect();
    assert!(trees(&instance(&[1.0; 5], &clique), 0.0).iter().all(|tree| tree.edges.len() == 4));
}

#[test]
fn repeated_edges_loops_and_isolated_nodes_are_fine() {
    let untidy = instance(&[5.0, 5.0, 3.0, 0.0], &[(0, 0, 0.0), (0, 1, 2.0), (1, 0, 1.0), (0, 1, 2.0), (2, 2, 1.0)]);
    assert!(trees(&untidy, 4.0).iter().all(|tree| tree.edges == [2]));
}

#[test]
fn huge_and_tiny_numbers_meet_without_loss() {
    let edges = [(0, 1, 3e-14), (0, 2, 1e-14), (2, 1, 1e-14), (1, 3, 1e5), (2, 4, 1e-14)];
    let mixed = instance(&[1e5, 1e5, 0.0, 1e-14, 2e-14], &edges);
    assert!(trees(&mixed, 4e-14).iter().all(|tree| tree.edges == [1, 2, 4]));
}
