//! A part of the instance that is solved on its own.

use itertools::Itertools;
use robnet_core::graph::{UnionFind, greedy_forest, minimum_spanning_forest};

use crate::Instance;

/// A multigraph with intervals. Its edges are numbered from 0, and those that a tree may use come first.
#[derive(Debug, Clone, Default)]
pub struct Piece {
    pub node_count: usize,
    pub ends: Vec<[u32; 2]>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The position of each edge in the instance.
    pub origin: Vec<usize>,
    /// The number of edges that a tree may use. The others serve only the adversary, always at their lower cost.
    pub choosable: usize,
    /// The number of edges, the very first, that every tree has. They have no origin.
    pub required: usize,
    /// What is taken off every regret, so that those of the parts of a piece add up to its own.
    pub rebate: f64,
}

impl Piece {
    pub fn whole(instance: &Instance) -> Self {
        let network = instance.network();
        Self {
            node_count: network.nodes().len(),
            ends: network.ends().to_vec(),
            lower: network.edges().iter().map(|edge| edge.lower).collect(),
            upper: network.edges().iter().map(|edge| edge.upper).collect(),
            origin: (0..network.ends().len()).collect(),
            choosable: network.ends().len(),
            ..Self::default()
        }
    }

    /// The instance with its required edges contracted and its excluded ones deleted, or else why it has no tree.
    pub fn undecided(instance: &Instance) -> Result<Self, String> {
        let (network, whole) = (instance.network(), Self::whole(instance));
        let mut is_usable = vec![true; whole.edge_count()];
        instance.excluded.iter().for_each(|&edge| is_usable[edge] = false);
        let mut groups = UnionFind::new(whole.node_count);
        for &edge in instance.required.iter().unique() {
            let ([a, b], name) = (whole.ends_of(edge), network.edge_reference(edge));
            if !is_usable[edge] {
                return Err(format!("edge {name} is both required and excluded"));
            }
            if !groups.union(a, b) {
                return Err(format!("the required edge {name} closes a cycle of required edges"));
            }
        }
        let usable = is_usable.iter().positions(|&usable| usable);
        let mut components = groups.clone();
        greedy_forest(&whole.ends, usable.clone(), &mut components, &mut Vec::new());
        if let Some(node) = (1..whole.node_count).find(|&node| components.find(node) != components.find(0)) {
            let edges = if instance.excluded.is_empty() { "" } else { " without the excluded edges" };
            return Err(format!("no path joins `{}` and `{}`{edges}", network.id(0), network.id(node)));
        }
        Ok(whole.minor(usable, |node| groups.find(node), &mut vec![None; whole.node_count]))
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    pub fn open_count(&self) -> usize {
        self.choosable - self.required
    }

    /// Whether the graph is as sparse as real networks are, so that an edge matters only near its ends.
    pub fn is_sparse(&self) -> bool {
        self.edge_count() <= 4 * self.node_count
    }

    pub fn ends_of(&self, edge: usize) -> [usize; 2] {
        self.ends[edge].map(|end| end as usize)
    }

    /// The piece of `edges`, all choosable, in which nodes of the same `group` are one. Loops are left out.
    /// `numbers` is scratch space, with `None` for each node before and after.
    pub fn minor(
        &self,
        edges: impl IntoIterator<Item = usize>,
        mut group: impl FnMut(usize) -> usize,
        numbers: &mut [Option<u32>],
    ) -> Self {
        let (mut minor, mut groups) = (Self::default(), Vec::new());
        for edge in edges {
            let ends = self.ends_of(edge).map(&mut group);
            if ends[0] != ends[1] {
                let number = |group: usize| {
                    *numbers[group].get_or_insert_with(|| {
                        groups.push(group);
                        groups.len() as u32 - 1
                    })
                };
                minor.push(self, edge, ends.map(number));
            }
        }
        groups.iter().for_each(|&group| numbers[group] = None);
        Self { node_count: groups.len().max(1), choosable: minor.edge_count(), ..minor }
    }

    pub fn push(&mut self, from: &Self, edge: usize, ends: [u32; 2]) {
        self.ends.push(ends);
        self.lower.push(from.lower[edge]);
        self.upper.push(from.upper[edge]);
        self.origin.push(from.origin[edge]);
    }

    /// Adds an edge of known `cost` that the instance does not have.
    pub fn push_stand_in(&mut self, ends: [u32; 2], cost: f64) {
        self.ends.push(ends);
        self.lower.push(cost);
        self.upper.push(cost);
        self.origin.push(usize::MAX);
    }

    /// This piece for trees within the choosable edges that are `kept`, as the required ones must be. They keep their order.
    pub fn restricted(&self, kept: &[bool]) -> Self {
        let is_kept = |edge: usize| edge < self.choosable && kept[edge];
        let mut piece =
            Self { node_count: self.node_count, required: self.required, rebate: self.rebate, ..Self::default() };
        (0..self.choosable).filter(|&edge| kept[edge]).for_each(|edge| piece.push(self, edge, self.ends[edge]));
        piece.choosable = piece.edge_count();
        // What the adversary does not use even when the kept edges are dearest, it never uses.
        let needed = self.cheapest_tree(|edge| if is_kept(edge) { self.upper[edge] } else { self.lower[edge] });
        needed.into_iter().filter(|&edge| !is_kept(edge)).for_each(|edge| piece.push(self, edge, self.ends[edge]));
        piece.upper[piece.choosable..].copy_from_slice(&piece.lower[piece.choosable..]);
        piece
    }

    /// A minimum spanning tree over all edges, by ascending `cost`.
    pub fn cheapest_tree(&self, cost: impl Fn(usize) -> f64) -> Vec<usize> {
        minimum_spanning_forest(self.node_count, &self.ends, cost)
    }

    /// A minimum spanning tree over the choosable edges: the required ones, then by ascending `cost`.
    pub fn cheapest_choice(&self, cost: impl Fn(usize) -> f64) -> Vec<usize> {
        minimum_spanning_forest(self.node_count, &self.ends[..self.choosable], |edge| {
            if edge < self.required { f64::NEG_INFINITY } else { cost(edge) }
        })
    }

    /// The costs that are worst for `tree`.
    pub fn worst_scenario(&self, tree: &[usize]) -> Vec<f64> {
        let mut costs = self.lower.clone();
        tree.iter().for_each(|&edge| costs[edge] = self.upper[edge]);
        costs
    }

    /// The maximum regret of `tree`, and the adversary's tree.
    pub fn confront(&self, tree: &[usize]) -> (f64, Vec<usize>) {
        let costs = self.worst_scenario(tree);
        let adversary = self.cheapest_tree(|edge| costs[edge]);
        let mut paid: Vec<f64> = tree.iter().map(|&edge| costs[edge]).collect();
        paid.sort_unstable_by(f64::total_cmp);
        // Rank by rank, no edge of a minimum tree is dearer, so nothing cancels in this sum.
        (paid.iter().zip(&adversary).map(|(paid, &edge)| paid - costs[edge]).sum::<f64>() - self.rebate, adversary)
    }

    pub fn regret(&self, tree: &[usize]) -> f64 {
        self.confront(tree).0
    }

    pub fn in_instance(&self, tree: &[usize]) -> Vec<usize> {
        tree.iter().filter(|&&edge| edge >= self.required).map(|&edge| self.origin[edge]).collect()
    }

    /// Whether every regret is a whole number, and computed without rounding.
    pub fn is_whole(&self) -> bool {
        let largest = 2f64.powi(52) / self.node_count as f64;
        self.rebate.fract() == 0.0
            && self.lower.iter().chain(&self.upper).all(|cost| cost.fract() == 0.0 && cost.abs() <= largest)
    }

    /// The zero from which costs are counted in a model, and the weight of the cheapest possible tree counted from it,
    /// with the rebate.
    /// All trees have equally many edges, so the zero changes no regret; a typical cost loses the fewest digits.
    pub fn baseline(&self) -> (f64, f64) {
        let tree = self.cheapest_tree(|edge| self.lower[edge]);
        let zero = tree.get(tree.len() / 2).map_or(0.0, |&edge| self.lower[edge]);
        (zero, tree.iter().map(|&edge| self.lower[edge] - zero).sum::<f64>() + self.rebate)
    }
}
