//! Biconnected blocks, after Hopcroft and Tarjan.

use super::Adjacency;

const UNSEEN: usize = usize::MAX;

/// A maximal part of a graph that no single node separates.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The node nearest to node 0, by which the block hangs on the rest.
    pub top: usize,
    /// The other nodes. Each node but node 0 is among the `members` of exactly one block.
    pub members: Vec<usize>,
    /// The edges, ascending.
    pub edges: Vec<usize>,
}

/// The blocks of the component of node 0, each after the one it hangs on. Loops are in none.
pub fn blocks(node_count: usize, ends: &[[u32; 2]]) -> Vec<Block> {
    let graph = Adjacency::undirected(node_count, ends);
    let (mut order, mut parent) = (vec![0], vec![0; node_count]);
    let (mut number, mut low) = (vec![UNSEEN; node_count], vec![0; node_count]);
    number[0] = 0;
    let mut stack = vec![(0, graph.from(0).iter())];
    while let Some((node, steps)) = stack.last_mut() {
        let node = *node;
        match steps.next().map(|step| step.node as usize) {
            Some(next) if number[next] == UNSEEN => {
                (number[next], low[next], parent[next]) = (order.len(), order.len(), node);
                order.push(next);
                stack.push((next, graph.from(next).iter()));
            }
            Some(next) => low[node] = low[node].min(number[next]),
            None => {
                stack.pop();
                low[parent[node]] = low[parent[node]].min(low[node]);
            }
        }
    }

    let (mut blocks, mut home) = (Vec::new(), vec![UNSEEN; node_count]);
    for &node in &order[1..] {
        home[node] = if low[node] >= number[parent[node]] { blocks.len() } else { home[parent[node]] };
        if home[node] == blocks.len() {
            blocks.push(Block { top: parent[node], members: Vec::new(), edges: Vec::new() });
        }
        blocks[home[node]].members.push(node);
    }
    for (edge, [a, b]) in ends.iter().map(|ends| ends.map(|end| end as usize)).enumerate().filter(|(_, [a, b])| a != b)
    {
        if let Some(block) = blocks.get_mut(home[if number[a] > number[b] { a } else { b }]) {
            block.edges.push(edge);
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cycle_a_bridge_and_a_double_edge_are_three_blocks() {
        let blocks = super::blocks(6, &[[0, 1], [1, 2], [2, 0], [2, 3], [3, 3], [3, 4], [4, 3]]);
        let parts: Vec<_> = blocks.iter().map(|block| (block.top, &block.edges[..])).collect();
        assert_eq!(parts, [(0, &[0, 1, 2][..]), (2, &[3]), (3, &[5, 6])]);
    }
}
