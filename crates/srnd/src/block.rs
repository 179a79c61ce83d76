//! The instance that the methods work on: the user's, or a reduced part of it.

use robnet_core::graph::Adjacency;
use robnet_core::{Error, Statistics};

use crate::Instance;
use crate::demand::{Demand, Set};

#[derive(Clone)]
pub(crate) struct Block {
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    pub graph: Adjacency,
    pub demand: Demand,
    pub integral: bool,
    /// The shortfall of a cut that rounding errors can explain; 0 if all numbers are integers.
    pub noise: f64,
}

/// Capacities that carry every scenario, and a lower bound on the cost of any such.
pub(crate) struct Design {
    pub capacities: Vec<f64>,
    pub bound: f64,
    pub statistics: Statistics,
}

impl Design {
    pub fn new(capacities: Vec<f64>, bound: f64) -> Self {
        Self { capacities, bound, statistics: Statistics::default() }
    }

    /// Takes `capacities` if they are cheaper.
    pub fn improve(&mut self, block: &Block, capacities: Option<Vec<f64>>) {
        if let Some(better) = capacities.filter(|other| block.cost(other) < block.cost(&self.capacities)) {
            self.capacities = better;
        }
    }

    pub fn is_proved(&self, block: &Block) -> bool {
        self.bound >= block.cost(&self.capacities) * (1.0 - 1e-12)
    }
}

impl Block {
    pub fn of(instance: &Instance) -> Result<Self, Error> {
        let network = instance.network();
        Ok(Self {
            ends: network.ends().to_vec(),
            costs: network.edges().iter().map(|edge| edge.cost + 0.0).collect(),
            graph: Adjacency::undirected(network.nodes().len(), network.ends()),
            demand: Demand::of(instance)?,
            integral: instance.is_integral(),
            noise: instance.noise(),
        })
    }

    /// A block of the same instance.
    pub fn derived(&self, ends: Vec<[u32; 2]>, costs: Vec<f64>, demand: Demand) -> Self {
        Self { graph: Adjacency::undirected(demand.node_count(), &ends), ends, costs, demand, ..*self }
    }

    pub fn node_count(&self) -> usize {
        self.demand.node_count()
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn ends_of(&self, edge: usize) -> [usize; 2] {
        self.ends[edge].map(|end| end as usize)
    }

    pub fn cost(&self, capacities: &[f64]) -> f64 {
        self.costs.iter().zip(capacities).map(|(cost, capacity)| cost * capacity).sum()
    }

    /// The least capacity that carries `flow`.
    #[inline]
    pub fn capacity_for(&self, flow: f64) -> f64 {
        match flow {
            _ if flow <= self.noise => 0.0,
            _ if self.integral && self.noise > 0.0 => (flow - self.noise).ceil(),
            _ => flow,
        }
    }

    /// The capacity that the cut of `set` needs.
    pub fn requirement(&self, set: &Set) -> f64 {
        self.capacity_for(self.demand.crossing(set))
    }

    /// A capacity that no edge needs more than.
    pub fn ample(&self) -> f64 {
        self.capacity_for(self.demand.peak())
    }

    pub fn set_of(&self, nodes: impl IntoIterator<Item = usize>) -> Set {
        let mut set = Set::with_capacity(self.node_count());
        set.extend(nodes);
        set
    }

    /// The edges with exactly one end in `set`.
    pub fn cut<'a>(&'a self, set: &'a Set) -> impl Iterator<Item = usize> + 'a {
        let steps = set.ones().flat_map(|node| self.graph.from(node));
        steps.filter(|step| !set[step.node as usize]).map(|step| step.edge as usize)
    }

    /// Half of what each node must spend on its cheapest edge. Polytopes are left out, as each node would take an LP.
    pub fn degree_bound(&self) -> f64 {
        let spent = |node: usize| {
            let cheapest = self.graph.from(node).iter().map(|step| self.costs[step.edge as usize]).reduce(f64::min)?;
            Some(cheapest * self.capacity_for(self.demand.crossing_of(self.demand.load(node))))
        };
        if self.demand.is_polytope() { 0.0 } else { (0..self.node_count()).filter_map(spent).sum::<f64>() / 2.0 }
    }
}

/// The components of `set` in `graph`.
pub(crate) fn components(graph: &Adjacency, set: &Set) -> Vec<Set> {
    let mut left = set.clone();
    let (mut components, mut pending) = (Vec::new(), Vec::new());
    while let Some(start) = left.minimum() {
        let mut component = Set::with_capacity(set.len());
        left.remove(start);
        pending.push(start);
        while let Some(node) = pending.pop() {
            component.insert(node);
            for next in graph.from(node).iter().map(|step| step.node as usize) {
                if left[next] {
                    left.remove(next);
                    pending.push(next);
                }
            }
        }
        components.push(component);
    }
    components
}

pub(crate) fn complement(set: &Set) -> Set {
    let mut other = set.clone();
    other.toggle_range(..);
    other
}
