//! An order of the nodes in which near ones come close together.

use robnet_core::graph::Adjacency;

/// The nodes of `graph`, breadth first from one that is far from `start`; one component after another.
pub fn sweeping_order(graph: &Adjacency, start: u32) -> Vec<u32> {
    let outwards = breadth_first(graph, (start..graph.node_count() as u32).chain(0..start));
    breadth_first(graph, outwards.into_iter().rev())
}

fn breadth_first(graph: &Adjacency, seeds: impl Iterator<Item = u32>) -> Vec<u32> {
    let (mut order, mut is_seen) = (Vec::with_capacity(graph.node_count()), vec![false; graph.node_count()]);
    let mut next = 0;
    for seed in seeds {
        let mut see = |node: u32, order: &mut Vec<u32>| {
            if !std::mem::replace(&mut is_seen[node as usize], true) {
                order.push(node);
            }
        };
        see(seed, &mut order);
        while let Some(&node) = order.get(next) {
            next += 1;
            graph.from(node as usize).iter().for_each(|step| see(step.node, &mut order));
        }
    }
    order
}
