//! What a dual ascent says about the cost of completing a label.

use robnet_core::Monitor;
use robnet_core::graph::ShortestPaths;
use robnet_core::random::Random;

use super::labels::{Set, members};
use crate::ascent::{Ascent, Context, Duals};
use crate::digraph::{Digraph, least};

/// A tree with a label costs at least its node's floor plus the label's *excess*: its cost less
/// the moats of its set that do not hold its node.
pub struct Bounds {
    /// For each node, the ascent's bound plus its reduced-cost distance from the root.
    pub floors: Vec<f64>,
    /// For each node and terminal, the sum of the terminal's moats that hold the node.
    potentials: Vec<f64>,
    width: usize,
}

impl Bounds {
    /// None if there is no tree. The `terminals` ascend.
    pub fn new(
        graph: &Digraph,
        terminals: &[u32],
        ascent: &mut Ascent,
        monitor: &Monitor,
        random: &mut Random,
    ) -> Option<Self> {
        let (count, width) = (graph.node_count(), terminals.len());
        let mut potentials = vec![0.0; count * width];
        for (bit, &terminal) in terminals.iter().enumerate() {
            potentials[terminal as usize * width + bit] = least(&graph.cost[graph.entering(terminal as usize)]);
        }
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            let bit = terminals.partition_point(|&terminal| terminal < payer);
            moat.iter().for_each(|&node| potentials[node as usize * width + bit] += amount);
        };
        let mut duals = Duals::default();
        duals.reset(graph);
        let context = Context { cutoff: f64::INFINITY, monitor, random, observer: Some(&mut observer) };
        ascent.run(graph, &mut duals, context);
        let mut paths = ShortestPaths::default();
        paths.run(&graph.out, [graph.root? as usize], |arc| duals.cost[arc]);
        let floors = (0..count).map(|node| duals.bound + paths.distance(node)).collect();
        duals.bound.is_finite().then_some(Self { floors, potentials, width })
    }

    /// The sum of all moats of the terminals in `set`.
    pub fn moats_of(&self, set: Set, terminals: &[u32]) -> f64 {
        members(set).map(|bit| self.potentials[terminals[bit] as usize * self.width + bit]).sum()
    }

    /// The sum of those that hold `node`.
    #[inline]
    pub fn moats_at(&self, set: Set, node: usize) -> f64 {
        members(set).map(|bit| self.potentials[node * self.width + bit]).sum()
    }
}
