//! Settles edges by exchanges that never raise the regret.
//!
//! An edge adds `lower + upper - height` to the regret of any set of edges, where its height is that of
//! [`Flood::height`] in the worst scenario of the set. That price lies between what the lowest and the highest scenario
//! give. So an edge is useless if it closes a cycle of edges that are never dearer, and certain if it is never dearer
//! than the others of some cut. A settled edge has a known cost, which narrows the prices around it in turn.

use robnet_core::Monitor;
use robnet_core::graph::Adjacency;
use robnet_core::tolerance::ROUNDING;

use crate::flood::Flood;
use crate::piece::Piece;

/// The steps after which a flood, or the search for a cycle or a cut, gives up.
const MOST_STEPS: usize = 2000;
/// The first steps of such a search compare the two edges as a pair, which is sharper and slower.
const PAIRED_STEPS: usize = 200;
/// A pass that settles less than this share of the open edges is the last of its kind.
const LEAST_SETTLED: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Choice {
    Taken,
    Open,
    Left,
}

/// What some best tree does with each edge.
pub fn settle(piece: &Piece, monitor: &Monitor) -> Vec<Choice> {
    let choice = |edge: usize| match edge {
        _ if edge < piece.required => Choice::Taken,
        _ if edge < piece.choosable => Choice::Open,
        _ => Choice::Left,
    };
    let mut search = Search {
        choices: (0..piece.edge_count()).map(choice).collect(),
        graph: Adjacency::undirected(piece.node_count, &piece.ends[..piece.choosable]),
        marks: vec![0; piece.node_count],
        searches: 0,
        reached: Default::default(),
    };
    let mut prices = Prices {
        piece,
        scenarios: [piece.lower.clone(), piece.upper.clone()],
        heights: piece.lower.iter().zip(&piece.upper).map(|(&lower, &upper)| [lower, upper]).collect(),
        noise: if piece.is_whole() { 0.0 } else { 2.0 * ROUNDING },
        flood: Flood::new(piece),
    };
    let mut open: Vec<usize> = (piece.required..piece.choosable).collect();
    for paired_steps in [0, PAIRED_STEPS] {
        while !open.is_empty() && !monitor.should_stop() {
            let in_time = |(at, _): &(usize, &usize)| at % 16 > 0 || !monitor.should_stop();
            open.iter().enumerate().take_while(in_time).for_each(|(_, &edge)| prices.narrow(edge));
            for (_, &edge) in open.iter().enumerate().take_while(in_time) {
                let ends = piece.ends[edge];
                let mut yields = |old, new, steps| prices.yields(old, new, steps < paired_steps);
                if search.joins(edge, ends, |other, steps| yields(edge, other, steps)) == Some(true) {
                    (search.choices[edge], prices.scenarios[1][edge]) = (Choice::Left, piece.lower[edge]);
                } else if search.joins(edge, ends, |other, steps| !yields(other, edge, steps)) == Some(false) {
                    (search.choices[edge], prices.scenarios[0][edge]) = (Choice::Taken, piece.upper[edge]);
                }
            }
            let before = open.len();
            open.retain(|&edge| search.choices[edge] == Choice::Open);
            if ((before - open.len()) as f64) < LEAST_SETTLED * before as f64 {
                break;
            }
        }
    }
    search.choices
}

struct Prices<'a> {
    piece: &'a Piece,
    /// The worst scenario of the taken edges, and that of all edges but those left out.
    scenarios: [Vec<f64>; 2],
    /// The least and the most height of each edge.
    heights: Vec<[f64; 2]>,
    /// The rounding error of a comparison, as a share of its terms.
    noise: f64,
    flood: Flood,
}

impl Prices<'_> {
    fn narrow(&mut self, edge: usize) {
        let [least, most] = self.heights[edge];
        if least < most {
            self.heights[edge] = [least.max(self.height(0, edge)), most.min(self.height(1, edge))];
        }
    }

    fn height(&mut self, scenario: usize, edge: usize) -> f64 {
        self.flood.height(self.piece, &self.scenarios[scenario], edge, MOST_STEPS)[scenario]
    }

    /// The height of `edge` if `other` costs `cost` in that scenario.
    fn height_beside(&mut self, scenario: usize, edge: usize, other: usize, cost: f64) -> f64 {
        let usual = std::mem::replace(&mut self.scenarios[scenario][other], cost);
        let height = self.height(scenario, edge);
        self.scenarios[scenario][other] = usual;
        height
    }

    /// Whether it is proved that `new` in the place of `old` never raises the regret.
    fn yields(&mut self, old: usize, new: usize, as_pair: bool) -> bool {
        let Piece { lower, upper, .. } = self.piece;
        let ([old_least, old_most], [new_least, new_most]) = (self.heights[old], self.heights[new]);
        let size = lower[old].abs() + upper[old].abs() + lower[new].abs() + upper[new].abs();
        let base = (lower[new] - lower[old]) + (upper[new] - upper[old]) + self.noise * size;
        let pays = |old_height: f64, new_height: f64| base <= new_height - old_height;
        if pays(old_most, new_least) {
            return true;
        }
        if !as_pair || !pays(old_least, new_most) {
            return false;
        }
        // The rest of the tree has neither edge, so the adversary has `new` at its lower cost.
        let old_height = self.height_beside(1, old, new, lower[new]).min(old_most);
        if pays(old_height, new_least) {
            return true;
        }
        // At a level where every way round `new` leads over `old`, the adversary needs both or neither.
        let shared_from = new_least.max(lower[old]);
        let pays_if_shared_to = |level: f64| pays(old_height, new_least + (level.min(old_height) - shared_from));
        pays_if_shared_to(upper[new]) && pays_if_shared_to(self.height_beside(0, new, old, f64::INFINITY))
    }
}

struct Search {
    choices: Vec<Choice>,
    graph: Adjacency,
    /// The last search and side that reached each node.
    marks: Vec<u64>,
    searches: u64,
    reached: [Vec<u32>; 2],
}

impl Search {
    /// Whether the `ends` of `edge` are joined by taken edges and by other open ones that `passes`, which also gets the
    /// steps so far. `None` if that takes too long to tell.
    fn joins(&mut self, edge: usize, ends: [u32; 2], mut passes: impl FnMut(usize, usize) -> bool) -> Option<bool> {
        self.searches += 2;
        for (side, end) in ends.into_iter().enumerate() {
            self.marks[end as usize] = self.searches + side as u64;
            self.reached[side].clear();
            self.reached[side].push(end);
        }
        let mut steps = 0;
        for turn in 0.. {
            let (side, own) = (turn % 2, self.searches + turn as u64 % 2);
            let Some(&node) = self.reached[side].get(turn / 2) else { break };
            for step in self.graph.from(node as usize) {
                let (other, mark) = (step.edge as usize, &mut self.marks[step.node as usize]);
                steps += 1;
                if steps > MOST_STEPS {
                    return None;
                }
                let choice = self.choices[other];
                if other == edge || *mark == own || choice == Choice::Left {
                    continue;
                }
                if choice == Choice::Taken || passes(other, steps) {
                    if *mark == own ^ 1 {
                        return Some(true);
                    }
                    *mark = own;
                    self.reached[side].push(step.node);
                }
            }
        }
        Some(false)
    }
}
