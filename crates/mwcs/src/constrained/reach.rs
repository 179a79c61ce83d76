//! Drops the nodes that no subgraph can hold together with the required ones within a limit.

use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::tolerance::ACCUMULATED;

use crate::job::Job;
use crate::reduction::Part;

/// The programme runs over the subsets of this many required nodes.
const MOST_TERMINALS: usize = 4;

pub fn drop_unreachable_nodes(job: &Job, part: &mut Part) {
    let plain = job.plain;
    if plain.has_cost_limit() {
        drop_beyond(job, part, |node| plain.node(node).cost, plain.most_cost);
    }
    if let Some(count) = plain.cardinality {
        drop_beyond(job, part, |_| 1.0, count as f64);
    }
}

/// Dreyfus and Wagner's programme gives the least usage of a tree through the terminals and each node.
fn drop_beyond(job: &Job, part: &mut Part, usage: impl Fn(u32) -> f64, most: f64) {
    let plain = job.plain;
    let mut terminals: Vec<u32> = part.root(plain).into_iter().collect();
    for &node in part.required.iter().filter(|_| !plain.is_directed) {
        terminals.extend((terminals.len() < MOST_TERMINALS && !terminals.contains(&node)).then_some(node));
    }
    if terminals.is_empty() {
        return;
    }
    // All required nodes are paid for at once, and are then free to pass.
    let count = job.weights.len();
    let mut tolls: Vec<f64> = (0..count as u32).map(usage).collect();
    let paid: f64 = part.required.iter().map(|&node| std::mem::take(&mut tolls[node as usize])).sum();

    // Each step is numbered by the node it enters, and an extra node starts all searches.
    let ends = part.edges.iter().map(|&edge| plain.ends[edge as usize]);
    let steps = ends.flat_map(|[a, b]| [(a, b, b), (b, a, a)].into_iter().take(if plain.is_directed { 1 } else { 2 }));
    let starts = (0..count as u32).map(|node| (count as u32, node, count as u32 + node));
    let graph = Adjacency::from_steps(count + 1, steps.chain(starts));
    let mut paths = ShortestPaths::default();
    let mut least = vec![Vec::new(); 1 << terminals.len()];
    for set in 1..least.len() {
        let start = |node: usize| {
            let halves = (1..set)
                .filter(|half| half & set == *half)
                .map(|half| least[half].get(node).zip(least[set ^ half].get(node)));
            let joined = halves
                .flatten()
                .map(|(one, other): (&f64, &f64)| one + other - tolls[node])
                .fold(f64::INFINITY, f64::min);
            if set.is_power_of_two() && terminals[set.ilog2() as usize] as usize == node { 0.0 } else { joined }
        };
        paths.run_until(
            &graph,
            [count],
            |step| if step < count { tolls[step] } else { start(step - count) },
            |_, used| paid + used > 2.0 * most,
        );
        least[set] = (0..count).map(|node| paths.distance(node)).collect();
    }
    let through_all = &least[least.len() - 1];
    part.retain_nodes(plain, |node| paid + through_all[node as usize] <= most * (1.0 + ACCUMULATED));
}
