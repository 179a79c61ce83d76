//! Finds the level of cost at which the adversary can go round an edge, by flooding from both of its ends.

use itertools::Itertools;
use robnet_core::graph::Adjacency;

use crate::piece::Piece;

pub struct Flood {
    graph: Adjacency,
    /// The last flood and side that reached each node.
    marks: Vec<u64>,
    floods: u64,
    /// For each side, the nodes reached, and the edges that lead on above the present level with their costs.
    reached: [Vec<u32>; 2],
    dams: [Vec<(f64, u32)>; 2],
}

impl Flood {
    pub fn new(piece: &Piece) -> Self {
        Self {
            graph: Adjacency::undirected(piece.node_count, &piece.ends),
            marks: vec![0; piece.node_count],
            floods: 0,
            reached: Default::default(),
            dams: Default::default(),
        }
    }

    /// The least and the most that the height of `edge` can be, if all others cost `costs`. The height is the dearest
    /// cost on the best way round, kept within the edge's interval. The two are equal if `steps` suffice.
    pub fn height(&mut self, piece: &Piece, costs: &[f64], edge: usize, steps: usize) -> [f64; 2] {
        let upper = piece.upper[edge];
        self.floods += 2;
        for (side, end) in piece.ends[edge].into_iter().enumerate() {
            self.marks[end as usize] = self.floods + side as u64;
            self.reached[side].clear();
            self.reached[side].push(end);
            self.dams[side].clear();
        }
        let (mut level, mut done, mut side, mut taken) = (piece.lower[edge], [0; 2], 0, 0);
        loop {
            side = 1 - side;
            let (own, other) = (self.floods + side as u64, self.floods + 1 - side as u64);
            if let Some(&node) = self.reached[side].get(done[side]) {
                done[side] += 1;
                taken += self.graph.from(node as usize).len();
                if taken > steps {
                    break;
                }
                for step in self.graph.from(node as usize) {
                    let (cost, mark) = (costs[step.edge as usize], &mut self.marks[step.node as usize]);
                    if cost >= upper || *mark == own || step.edge as usize == edge {
                        continue;
                    }
                    if cost > level {
                        self.dams[side].push((cost, step.node));
                    } else if *mark == other {
                        return [level; 2];
                    } else {
                        *mark = own;
                        self.reached[side].push(step.node);
                    }
                }
                continue;
            }
            // This side is full, so the level rises to its lowest dam.
            self.dams[side].retain(|&(_, node)| self.marks[node as usize] != own);
            let Some(at) = self.dams[side].iter().position_min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return [upper; 2];
            };
            let (cost, node) = self.dams[side].swap_remove(at);
            level = level.max(cost);
            if std::mem::replace(&mut self.marks[node as usize], own) == other {
                return [level; 2];
            }
            self.reached[side].push(node);
        }
        [level, upper]
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::{Edge, Instance};

    #[test]
    fn a_flood_finds_what_two_minimum_trees_differ_by() {
        for seed in 0..200 {
            let mut random = robnet_core::random::seeded(seed);
            let edge = |at: u32| {
                let (head, lower) = (1 + at % 11, f64::from(random.random_range(0..9)));
                (head, random.random_range(0..head), Edge::new(lower, lower + f64::from(random.random_range(0..9))))
            };
            let piece = Piece::whole(&Instance::new((0..24).map(edge).collect_vec()).unwrap());
            let (mut costs, mut flood) =
                (piece.worst_scenario(&crate::heuristic::midpoint_tree(&piece)), Flood::new(&piece));
            for edge in 0..24 {
                let [high, low] = [piece.upper[edge], piece.lower[edge]].map(|cost| {
                    costs[edge] = cost;
                    piece.cheapest_tree(|at| costs[at]).iter().map(|&at| costs[at]).sum::<f64>()
                });
                let height = piece.lower[edge] + high - low;
                assert_eq!(flood.height(&piece, &costs, edge, usize::MAX), [height; 2], "seed {seed}, edge {edge}");
                let [least, most] = flood.height(&piece, &costs, edge, edge);
                assert!((least..=most).contains(&height), "seed {seed}, edge {edge}");
            }
        }
    }
}
