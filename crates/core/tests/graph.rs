//! The graph algorithms against plain references on small random multigraphs.

use approx::assert_abs_diff_eq;
use rand::Rng;
use robnet_core::graph::{Adjacency, MaxFlow, ShortestPaths, UnionFind, ends_of, minimum_spanning_forest};
use robnet_core::petgraph::{algo, data::Element, graph::UnGraph};
use robnet_core::random::seeded;

/// Up to 8 nodes, with loops, parallel edges, islands, zeros, ties and fractions.
fn tiny_graph(seed: u64) -> UnGraph<(), f64> {
    let mut random = seeded(seed);
    let mut graph = UnGraph::default();
    let nodes: Vec<_> = (0..random.random_range(2..=8)).map(|_| graph.add_node(())).collect();
    for _ in 0..random.random_range(0..20) {
        let [a, b] = [(); 2].map(|()| nodes[random.random_range(0..nodes.len())]);
        graph.add_edge(a, b, f64::from(random.random_range(0..8)) / 3.0);
    }
    graph
}

fn weights(graph: &UnGraph<(), f64>) -> Vec<f64> {
    graph.edge_weights().copied().collect()
}

#[test]
fn shortest_paths_match_petgraph() {
    let mut paths = ShortestPaths::default();
    for seed in 0..500 {
        let graph = tiny_graph(seed);
        let lengths = weights(&graph);
        paths.run(&Adjacency::undirected(graph.node_count(), &ends_of(&graph)), [0], |edge| lengths[edge]);
        let expected = algo::dijkstra(&graph, 0.into(), None, |edge| *edge.weight());
        for node in graph.node_indices() {
            let walked = paths.path_to(node.index()).map(|path| path.iter().map(|&edge| lengths[edge]).sum::<f64>());
            assert_eq!(walked.is_some(), expected.contains_key(&node), "seed {seed}");
            if let Some(walked) = walked {
                assert_abs_diff_eq!(walked, expected[&node], epsilon = 1e-12);
                assert_abs_diff_eq!(paths.distance(node.index()), walked, epsilon = 1e-12);
            }
        }
    }
}

#[test]
fn spanning_forests_match_petgraph() {
    for seed in 0..500 {
        let graph = tiny_graph(seed);
        let (ends, weights) = (ends_of(&graph), weights(&graph));
        let forest = minimum_spanning_forest(graph.node_count(), &ends, |edge| weights[edge]);
        let expected: f64 = algo::min_spanning_tree(&graph)
            .map(|element| if let Element::Edge { weight, .. } = element { weight } else { 0.0 })
            .sum();
        assert_abs_diff_eq!(forest.iter().map(|&edge| weights[edge]).sum::<f64>(), expected, epsilon = 1e-12);
        let mut components = UnionFind::new(graph.node_count());
        assert!(forest.iter().all(|&edge| components.union(ends[edge][0] as usize, ends[edge][1] as usize)));
        assert_eq!(components.set_count(), algo::connected_components(&graph), "seed {seed}");
    }
}

#[test]
fn flows_match_the_cheapest_of_all_cuts() {
    let mut flow = MaxFlow::default();
    for seed in 0..1000 {
        let graph = tiny_graph(seed);
        let (n, ends, mut capacities) = (graph.node_count(), ends_of(&graph), weights(&graph));
        let two_way = |arc: usize| arc.is_multiple_of(3);
        flow.clear(n);
        for (arc, &[a, b]) in ends.iter().enumerate() {
            let add = if two_way(arc) { MaxFlow::add_edge } else { MaxFlow::add_arc };
            add(&mut flow, a as usize, b as usize, capacities[arc]);
        }
        for sink in 1..n {
            flow.solve(0, sink, 0.5);
            if let Some(capacity) = capacities.get_mut(sink) {
                *capacity += 1.0;
                flow.raise_capacity(sink, *capacity);
            }
            let value = flow.resume(f64::INFINITY);
            let cut = |side: u32| -> f64 {
                let leaves = |a: u32, b: u32| side >> a & 1 == 1 && side >> b & 1 == 0;
                let crosses = |&arc: &usize| {
                    let [a, b] = ends[arc];
                    leaves(a, b) || two_way(arc) && leaves(b, a)
                };
                (0..ends.len()).filter(crosses).map(|arc| capacities[arc]).sum()
            };
            let sides = (0..1u32 << n).filter(|side| side & 1 == 1 && side >> sink & 1 == 0);
            assert_abs_diff_eq!(value, sides.map(cut).fold(f64::INFINITY, f64::min), epsilon = 1e-9);
            let mask = |nodes: &[u32]| nodes.iter().map(|node| 1 << node).sum::<u32>();
            assert_abs_diff_eq!(cut(mask(flow.source_side())), value, epsilon = 1e-9);
            assert_abs_diff_eq!(cut(!mask(flow.sink_side())), value, epsilon = 1e-9);
            let inflow = |node: usize| -> f64 {
                let sign = |arc: usize| f64::from(ends[arc][1] == node as u32) - f64::from(ends[arc][0] == node as u32);
                (0..ends.len()).map(|arc| sign(arc) * flow.flow(arc)).sum()
            };
            for node in 1..n {
                assert_abs_diff_eq!(inflow(node), if node == sink { value } else { 0.0 }, epsilon = 1e-9);
            }
        }
    }
}

#[test]
fn infinite_capacities_give_the_limit() {
    let mut flow = MaxFlow::new(2);
    flow.add_arc(0, 1, f64::INFINITY);
    assert_eq!(flow.solve(0, 1, 4.0), 4.0);
    assert_eq!(flow.solve(0, 1, f64::INFINITY), f64::INFINITY);
    assert_eq!(flow.solve(1, 0, f64::INFINITY), 0.0);
}
