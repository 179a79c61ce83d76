//! Dual ascent with its reduced-cost tests and heuristic, and the whole solve that repeats them.

use criterion::Criterion;
use rand::Rng;
use robnet_core::Monitor;
use robnet_core::random::seeded;
use robnet_steiner::{Problem, REQUIRED, Settings, Solver};

/// A connected random graph with costs from 1 to 10, in which every sixth node has `prize`.
fn random_problem(nodes: u32, edges: u32, prize: f64) -> (Problem, Vec<bool>) {
    let mut random = seeded(1);
    let ends: Vec<[u32; 2]> = (0..edges)
        .map(|edge| {
            let node = 1 + edge % (nodes - 1);
            [node, random.random_range(0..if edge < nodes - 1 { node } else { nodes })]
        })
        .collect();
    let costs = ends.iter().map(|_| f64::from(random.random_range(1..=10))).collect();
    let leaves: Vec<bool> = (0..nodes).map(|node| node % 6 == 0).collect();
    let prizes = leaves.iter().map(|&leaf| if leaf { prize } else { 0.0 }).collect();
    (Problem::undirected(prizes, ends, costs).expect("the problem is valid"), leaves)
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let (mut solver, monitor) = (Solver::default(), Monitor::unlimited());
    for (kind, prize) in [("terminals", REQUIRED), ("prizes", 12.0)] {
        for (nodes, edges) in [(1000, 5000), (20_000, 60_000)] {
            let (problem, leaves) = random_problem(nodes, edges, prize);
            criterion.bench_function(&format!("dual_ascent/{kind}/{nodes}"), |bencher| {
                bencher.iter(|| solver.screen(&problem, &leaves, f64::INFINITY, &monitor));
            });
        }
        let (problem, _) = random_problem(1000, 5000, prize);
        criterion.bench_function(&format!("whole_solve/{kind}/1000"), |bencher| {
            bencher.iter(|| solver.solve(&problem, &Settings::default(), &monitor));
        });
    }
    criterion.final_summary();
}
