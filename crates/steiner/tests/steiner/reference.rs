//! Random problems, and their optima by a dynamic programme over subsets that shares nothing with the solver.

use rand::Rng;
use robnet_core::random::{Random, seeded};

use crate::{Problem, REQUIRED, Tree};

#[derive(Debug, Clone)]
pub struct Sample {
    pub prizes: Vec<f64>,
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    pub directed: bool,
    pub root: Option<u32>,
}

impl Sample {
    /// Up to 9 nodes with ties, zeros, loops, parallel edges, islands and prizes of both signs.
    pub fn tiny(seed: u64, directed: bool) -> Self {
        let mut random = seeded(seed);
        let nodes = random.random_range(1..=9);
        let value = |random: &mut Random, most: u32| match seed % 4 {
            0 => random.random_range(0.0..f64::from(most)),
            1 => f64::from(random.random_range(0..=most)) * [1e-14, 1e5][random.random_range(0..2)],
            2 => f64::from(random.random_range(0..=most)) * 0.35,
            _ => f64::from(random.random_range(0..=most)),
        };
        let required_share = [0.0, 0.0, 0.3][random.random_range(0..3)];
        let prizes = (0..nodes).map(|_| match random.random_range(0..6) {
            _ if random.random_bool(required_share) => REQUIRED,
            0 => -value(&mut random, 3),
            1 | 2 => 0.0,
            _ => value(&mut random, 8),
        });
        let prizes = prizes.collect();
        let edges = random.random_range(0..=nodes * if directed { 5 } else { 3 });
        let ends = (0..edges).map(|_| [(); 2].map(|()| random.random_range(0..nodes))).collect();
        let costs = (0..edges).map(|_| value(&mut random, 5)).collect();
        Self { prizes, ends, costs, directed, root: (directed && random.random_bool(0.5)).then_some(0) }
    }

    /// A few terminals behind many hubs of nearly equal cost, where bounds are weak and the solver must branch.
    pub fn covering(seed: u64, directed: bool) -> Self {
        let mut random = seeded(seed);
        let (terminals, nodes) = (8, 30);
        let prize =
            |random: &mut Random| if seed.is_multiple_of(2) { REQUIRED } else { random.random_range(15.0..40.0) };
        let prizes = (0..nodes).map(|node| if node < terminals { prize(&mut random) } else { 0.0 }).collect();
        let mut ends = Vec::new();
        for hub in terminals..nodes {
            ends.extend((0..3).map(|_| [hub, random.random_range(0..terminals)]));
            ends.extend((0..2).map(|_| [random.random_range(0..nodes), hub]));
        }
        let fraction = if seed.is_multiple_of(3) { 0.0 } else { 1.0 };
        let costs =
            ends.iter().map(|_| f64::from(random.random_range(10..12)) + fraction * random.random::<f64>()).collect();
        Self { prizes, ends, costs, directed, root: None }
    }

    /// A torn grid with a few chords, parallel edges, ties, zeros and tolls. Two of its up to 7 customers are required.
    pub fn mesh(seed: u64) -> Self {
        let mut random = seeded(seed);
        let (width, height) = (random.random_range(3..8), random.random_range(3..8));
        let nodes = width * height;
        let value = |random: &mut Random| match seed % 5 {
            0 => random.random_range(1.0..3.0),
            1 => 1.0,
            2 => f64::from(random.random_range(0..4)),
            3 => f64::from(random.random_range(2..5)) * 0.35,
            _ => f64::from(random.random_range(1..3)) / 3.0,
        };
        let across = (0..nodes).filter(|node| node % width > 0).map(|node| [node - 1, node]);
        let mut ends: Vec<[u32; 2]> = across.chain((width..nodes).map(|node| [node, node - width])).collect();
        ends.retain(|_| random.random_bool(0.9));
        for _ in 0..random.random_range(0..nodes / 3) {
            ends.push([(); 2].map(|()| random.random_range(0..nodes)));
        }
        let costs = ends.iter().map(|_| value(&mut random)).collect();
        let toll_share = [0.0, 0.3][random.random_range(0..2)];
        let mut prizes: Vec<f64> =
            (0..nodes).map(|_| if random.random_bool(toll_share) { -value(&mut random) } else { 0.0 }).collect();
        for (node, customer) in rand::seq::index::sample(&mut random, nodes as usize, 7).into_iter().zip(0..) {
            let scale = if customer < 2 { REQUIRED } else { [REQUIRED, REQUIRED, 3.0, 0.5][random.random_range(0..4)] };
            prizes[node] = scale * (value(&mut random) + 1.0);
        }
        Self { prizes, ends, costs, directed: false, root: None }
    }

    /// Most of a square grid, rooted at a corner, with prizes at a tenth of its nodes.
    pub fn town(side: u32, seed: u64) -> Self {
        let (mut random, nodes) = (seeded(seed), side * side);
        let across = (0..nodes).filter(|node| node % side > 0).map(|node| [node - 1, node]);
        let mut ends: Vec<[u32; 2]> = across.chain((side..nodes).map(|node| [node, node - side])).collect();
        ends.retain(|ends| ends[0] < side || random.random_bool(0.75));
        let costs = ends.iter().map(|_| f64::from(random.random_range(20..200))).collect();
        let mut prize = |_| if random.random_bool(0.1) { f64::from(random.random_range(100..1200)) } else { 0.0 };
        let prizes = std::iter::once(REQUIRED).chain((1..nodes).map(&mut prize)).collect();
        Self { prizes, ends, costs, directed: false, root: None }
    }

    /// Most of the 6-cube with prizes at the even nodes, where bounds are weakest.
    pub fn hypercube(seed: u64) -> Self {
        let mut random = seeded(seed);
        let mut prize =
            |node: u32| if node.count_ones().is_multiple_of(2) { random.random_range(130.0..220.0) } else { 0.0 };
        let prizes = std::iter::once(REQUIRED).chain((1..56).map(&mut prize)).collect();
        let pairs = (0..56).flat_map(|node| (0..6).map(move |bit| [node, node ^ 1 << bit]));
        let ends: Vec<[u32; 2]> = pairs.filter(|[a, b]| b < a).collect();
        let costs = ends.iter().map(|_| random.random_range(100.0..104.0)).collect();
        Self { prizes, ends, costs, directed: false, root: None }
    }

    pub fn problem(&self) -> Problem {
        let Self { prizes, ends, costs, directed, root } = self.clone();
        if directed { Problem::directed(prizes, ends, costs, root) } else { Problem::undirected(prizes, ends, costs) }
            .unwrap()
    }

    /// Dreyfus and Wagner's programme: the cheapest tree from each node to each set of prized nodes.
    pub fn optimum(&self) -> f64 {
        let count = self.prizes.len();
        let prized: Vec<usize> = (0..count).filter(|&node| self.prizes[node] > 0.0).collect();
        let toll = |node: usize| (-self.prizes[node]).max(0.0);
        let mut below = vec![vec![f64::INFINITY; count]; 1 << prized.len()];
        let mut best = f64::INFINITY;
        for set in 0..below.len() {
            let merged = |node: usize| {
                let is_trivial = set == 0 || set.is_power_of_two() && prized[set.ilog2() as usize] == node;
                let splits =
                    (1..set).filter(|part| part & set == *part).map(|part| below[part][node] + below[set ^ part][node]);
                if is_trivial { 0.0 } else { splits.fold(f64::INFINITY, f64::min) }
            };
            below[set] = (0..count).map(merged).collect();
            for _ in 0..count {
                for (&[a, b], cost) in self.ends.iter().zip(&self.costs) {
                    for [from, to] in [[a, b], [b, a]].into_iter().take(if self.directed { 1 } else { 2 }) {
                        let (from, to) = (from as usize, to as usize);
                        below[set][from] = below[set][from].min(cost + toll(to) + below[set][to]);
                    }
                }
            }
            let lost: f64 = (0..prized.len()).filter(|at| set >> at & 1 == 0).map(|at| self.prizes[prized[at]]).sum();
            let roots = (0..count).filter(|&node| self.root.is_none_or(|root| root as usize == node));
            best = roots.map(|root| toll(root) + below[set][root] + lost).fold(best, f64::min);
        }
        best
    }

    /// The value of `tree`, after checking that it is one.
    pub fn value(&self, tree: &Tree) -> f64 {
        assert_eq!(tree.nodes.len(), tree.edges.len() + 1);
        assert!(self.root.is_none_or(|root| root == tree.nodes[0]));
        for (at, &edge) in tree.edges.iter().enumerate() {
            let ([a, b], earlier, node) = (self.ends[edge as usize], &tree.nodes[..=at], tree.nodes[at + 1]);
            assert!(!earlier.contains(&node));
            assert!(b == node && earlier.contains(&a) || !self.directed && a == node && earlier.contains(&b));
        }
        let nodes = (0..)
            .zip(&self.prizes)
            .map(|(node, &prize)| if tree.nodes.contains(&node) { -prize } else { prize }.max(0.0));
        nodes.chain(tree.edges.iter().map(|&edge| self.costs[edge as usize])).sum()
    }
}
