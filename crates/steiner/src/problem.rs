//! The input and output of the solver.

use robnet_core::lattice::common_unit;
use robnet_core::{Error, check};

use crate::{NONE, Spokes};

/// The prize of a node that every tree must hold.
pub const REQUIRED: f64 = f64::INFINITY;

const SPRAWLING_EDGES: usize = 5000;
const SPRAWLING_CUSTOMERS: usize = 200;

/// A multigraph with edge costs and node prizes. Nodes and edges count from 0.
///
/// A positive prize is lost if its node is left out; a negative one is paid if its node is in.
/// A tree has at least one node.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Problem {
    pub(crate) prizes: Vec<f64>,
    pub(crate) ends: Vec<[u32; 2]>,
    pub(crate) costs: Vec<f64>,
    pub(crate) directed: bool,
    /// Only a directed problem has one; an undirected tree can be rooted at any of its nodes.
    pub(crate) root: Option<u32>,
    pub(crate) spokes: Option<Spokes>,
}

impl Problem {
    /// Asks for a tree. Costs are finite and non-negative; prizes are finite or [`REQUIRED`].
    pub fn undirected(prizes: Vec<f64>, ends: Vec<[u32; 2]>, costs: Vec<f64>) -> Result<Self, Error> {
        Self { prizes, ends, costs, directed: false, root: None, spokes: None }.checked()
    }

    /// Asks for an arborescence from `root`, or from any node. Edges lead from first end to second.
    pub fn directed(prizes: Vec<f64>, ends: Vec<[u32; 2]>, costs: Vec<f64>, root: Option<u32>) -> Result<Self, Error> {
        Self { prizes, ends, costs, directed: true, root, spokes: None }.checked()
    }

    /// Limits the edges at a hub. [`Solver::screen`](crate::Solver::screen) bounds the problem without the limit.
    #[doc(hidden)]
    pub fn with_spokes(self, spokes: Option<Spokes>) -> Self {
        Self { spokes, ..self }
    }

    fn checked(self) -> Result<Self, Error> {
        let last = check::count(self.prizes.len(), 1, NONE as usize / 4, "number of nodes")? - 1;
        check::count(self.ends.len(), 0, NONE as usize / 4, "number of edges")?;
        check::count(self.costs.len(), self.ends.len(), self.ends.len(), "number of costs")?;
        check::count(self.root.unwrap_or(0) as usize, 0, last, "root")?;
        if let Some(node) = self.prizes.iter().position(|prize| prize.is_nan() || *prize == f64::NEG_INFINITY) {
            return Err(Error::invalid(
                format_args!("prizes[{node}]"),
                format_args!("{} is no prize", self.prizes[node]),
            ));
        }
        for (edge, (&[a, b], cost)) in self.ends.iter().zip(&self.costs).enumerate() {
            check::count(a.max(b) as usize, 0, last, format_args!("ends[{edge}]"))?;
            if !(0.0..f64::INFINITY).contains(cost) {
                return Err(Error::invalid(format_args!("costs[{edge}]"), format_args!("{cost} is no cost")));
            }
        }
        Ok(self)
    }

    /// The largest number of at most six decimals of which every tree's value is a multiple, as far
    /// as the costs and prizes show it; 0 if there is none.
    pub fn unit(&self) -> f64 {
        common_unit(self.costs.iter().chain(&self.prizes).copied())
    }

    /// Whether the graph has as few edges as streets or a grid. There bounds are tight, and a proof rarely has to branch.
    pub(crate) fn is_sparse(&self) -> bool {
        2 * self.ends.len() < 5 * self.node_count()
    }

    /// Whether this is a large, sparse and rooted graph with many customers. Its gap is the sum of many local ones,
    /// so what is done to it pays only if it is local too.
    pub(crate) fn is_sprawling(&self) -> bool {
        self.ends.len() >= SPRAWLING_EDGES
            && !self.directed
            && self.is_sparse()
            && self.prizes.iter().filter(|&&prize| prize > 0.0).nth(SPRAWLING_CUSTOMERS).is_some()
            && self.any_root().is_some()
    }

    pub(crate) fn node_count(&self) -> usize {
        self.prizes.len()
    }

    /// The nodes that every tree holds, but for the root of a directed problem.
    pub(crate) fn required(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.prizes).filter(|(_, prize)| **prize == REQUIRED).map(|(node, _)| node)
    }

    /// A node that can serve as the root of every tree, if one is known.
    pub(crate) fn any_root(&self) -> Option<u32> {
        if self.directed { self.root } else { self.required().next() }
    }

    /// The value of the tree with these `edges` on the nodes that are `inside`. All terms are
    /// non-negative, so nothing is lost to cancellation.
    pub(crate) fn value(&self, inside: &[bool], edges: &[u32]) -> f64 {
        let nodes =
            self.prizes.iter().zip(inside).map(|(&prize, &inside)| if inside { -prize } else { prize }.max(0.0));
        edges.iter().map(|&edge| self.costs[edge as usize]).chain(nodes).fold(0.0, |sum, term| sum + term)
    }

    /// This problem on the edges that `keep` accepts.
    pub(crate) fn with_edges(&self, keep: &[bool]) -> Self {
        self.on_edges(&(0..).zip(keep).filter(|(_, keep)| **keep).map(|(edge, _)| edge).collect::<Vec<_>>())
    }

    /// This problem on these `edges`, in their order.
    pub(crate) fn on_edges(&self, edges: &[u32]) -> Self {
        Self {
            prizes: self.prizes.clone(),
            ends: edges.iter().map(|&edge| self.ends[edge as usize]).collect(),
            costs: edges.iter().map(|&edge| self.costs[edge as usize]).collect(),
            ..*self
        }
    }
}

/// A solution of a [`Problem`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Tree {
    /// The nodes, the root first.
    pub nodes: Vec<u32>,
    /// The edges; edge `i` joins `nodes[i + 1]` to an earlier node.
    pub edges: Vec<u32>,
    /// The costs paid plus the prizes lost.
    pub value: f64,
}

impl Tree {
    /// Whether each of `node_count` nodes is in the tree.
    pub(crate) fn inside(&self, node_count: usize) -> Vec<bool> {
        let mut inside = vec![false; node_count];
        self.nodes.iter().for_each(|&node| inside[node as usize] = true);
        inside
    }
}
