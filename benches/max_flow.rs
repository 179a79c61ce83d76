//! Maximum flows as cut separation asks for them: one network, many sinks.

use criterion::{BenchmarkId, Criterion};
use rand::Rng;
use robnet_core::graph::MaxFlow;
use robnet_core::random::seeded;

/// A grid of `side` by `side` nodes with random capacities up to 1.
fn grid(side: usize) -> MaxFlow {
    let mut random = seeded(1);
    let mut network = MaxFlow::new(side * side);
    for node in 0..side * side {
        let right = (node % side + 1 < side).then_some(node + 1);
        let below = (node / side + 1 < side).then_some(node + side);
        for neighbour in right.into_iter().chain(below) {
            network.add_edge(node, neighbour, random.random());
        }
    }
    network
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for side in [20, 100] {
        let (mut network, nodes) = (grid(side), side * side);
        criterion.bench_function(&format!("max_flow/corner_to_corner/{nodes}"), |bencher| {
            bencher.iter(|| network.solve(0, nodes - 1, f64::INFINITY));
        });
        criterion.bench_with_input(BenchmarkId::new("max_flow/cuts_to_50_sinks", nodes), &nodes, |bencher, &nodes| {
            let mut cut_size =
                |sink| if network.solve(nodes / 2, sink, 1.0) < 1.0 { network.sink_side().len() } else { 0 };
            bencher.iter(|| (0..nodes).step_by(nodes / 50).map(&mut cut_size).sum::<usize>());
        });
    }
    criterion.final_summary();
}
