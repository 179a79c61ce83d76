//! The instance that the methods work on: the user's, or a reduced part of it.

use std::sync::Arc;

use itertools::Itertools;
use robnet_core::graph::{Adjacency, UnionFind};
use robnet_core::incumbent::pruning_level;
use robnet_core::tolerance::{GIVEN_AMOUNT, LOAD_NOISE, OPTIMALITY, ROUNDING, ROW_SLACK, SOLVED};
use robnet_core::{Error, Statistics};

use crate::Instance;
use crate::demand::{Demand, Set};

/// Takes each better design of a block.
pub(crate) type Listener = Arc<dyn Fn(&[f64]) + Send + Sync>;

/// Capacities are what is bought, unless they are called totals.
#[derive(Clone)]
pub(crate) struct Block {
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    pub installed: Vec<f64>,
    /// The most that may be bought of each edge, or infinity.
    pub limits: Vec<f64>,
    pub has_installed: bool,
    pub graph: Adjacency,
    pub demand: Demand,
    pub integral: bool,
    /// The shortfall of any cut that rounding errors can explain; 0 if all numbers are integers.
    pub noise: f64,
    /// The part of the noise that even the smallest cut is forgiven, so that a rounding error buys no whole unit.
    grain: f64,
    /// Whether one unit is within an LP's tolerance of the largest flow.
    pub is_huge: bool,
    /// Whether it is a list whose balances are so small that single units of capacity matter.
    pub has_few_units: bool,
    /// Whether all installed capacities are integers.
    pub has_whole_totals: bool,
    pub listener: Option<Listener>,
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
        self.bound >= pruning_level(block.cost(&self.capacities))
    }
}

impl Block {
    pub fn of(instance: &Instance) -> Result<Self, Error> {
        let (network, demand) = (instance.network(), Demand::of(instance)?);
        let (installed, limits) = instance.rooms().into_iter().map(<(f64, f64)>::from).unzip();
        let whole = Self {
            ends: network.ends().to_vec(),
            costs: network.edges().iter().map(|edge| edge.cost + 0.0).collect(),
            installed,
            limits,
            has_installed: false,
            graph: Adjacency::undirected(network.nodes().len(), network.ends()),
            integral: instance.is_integral(),
            noise: 0.0,
            is_huge: false,
            has_few_units: false,
            grain: if instance.is_integral() { 10.0 * GIVEN_AMOUNT * demand.peak().min(1.0) } else { 0.0 },
            has_whole_totals: true,
            listener: None,
            demand,
        };
        Ok(whole.measured())
    }

    /// A block of the same instance, with those `edges` of this one between these `ends`.
    pub fn derived(&self, edges: &[usize], ends: impl Fn(usize) -> [usize; 2], demand: Demand) -> Self {
        let ends = edges.iter().map(|&edge| ends(edge).map(|end| end as u32)).collect_vec();
        let [costs, installed, limits] =
            [&self.costs, &self.installed, &self.limits].map(|values| edges.iter().map(|&edge| values[edge]).collect());
        let graph = Adjacency::undirected(demand.node_count(), &ends);
        Self { ends, costs, installed, limits, graph, demand, listener: None, ..*self }.measured()
    }

    /// The block with each of the `groups` of nodes as one node, and with only the edges that are `kept`. Also the
    /// new number of each node, and the old number of each edge.
    pub fn contracted(&self, groups: &mut UnionFind, kept: impl Fn(usize) -> bool) -> (Self, Vec<usize>, Vec<usize>) {
        let count = self.node_count();
        let mut numbers = vec![usize::MAX; count];
        (0..count).filter(|&node| groups.find(node) == node).zip(0..).for_each(|(root, at)| numbers[root] = at);
        let label = (0..count).map(|node| numbers[groups.find(node)]).collect_vec();
        let ends = |edge: usize| self.ends_of(edge).map(|end| label[end]);
        let edges = (0..self.edge_count()).filter(|&edge| kept(edge) && ends(edge)[0] != ends(edge)[1]).collect_vec();
        (self.derived(&edges, ends, self.demand.merged(groups.set_count(), |node| label[node])), label, edges)
    }

    /// This block with real capacities.
    pub fn relaxed(&self) -> Self {
        Self { integral: false, grain: 0.0, listener: None, ..self.clone() }.measured()
    }

    /// Sets what follows from the size of the block's own numbers, and drops the limits that cannot bind.
    fn measured(mut self) -> Self {
        let peak = self.demand.peak();
        let plenty = if self.integral { peak.ceil() } else { peak };
        for (installed, limit) in self.installed.iter_mut().zip(&mut self.limits) {
            *installed = installed.min(2.0 * plenty);
            if *limit >= 2.0 * plenty && *limit > 0.0 {
                *limit = f64::INFINITY;
            }
        }
        self.is_huge = peak * ROW_SLACK > 0.1;
        self.has_few_units = self.integral && self.demand.is_list() && peak <= 10.0 * self.node_count() as f64;
        self.has_installed = self.installed.iter().any(|&installed| installed > 0.0);
        self.has_whole_totals = self.installed.iter().all(|installed| installed.fract() == 0.0);
        self.noise = self.noise_of(&self.demand, if self.integral { LOAD_NOISE } else { 10.0 * LOAD_NOISE });
        self
    }

    fn noise_of(&self, demand: &Demand, share: f64) -> f64 {
        if self.integral && self.has_whole_totals && demand.is_exact() {
            return 0.0;
        }
        (if demand.is_polytope() { SOLVED } else { share } * demand.peak()).max(self.grain)
    }

    /// Whether the noise, which goes with the largest balances, may hide what a small cut needs.
    pub fn may_hide_cuts(&self) -> bool {
        self.noise > self.grain
    }

    /// Whether one unit, or what is bought beside the installed capacity, can be within an LP's tolerance of a cut.
    pub fn needs_every_digit(&self) -> bool {
        self.has_installed || self.is_huge
    }

    /// The factor by which a design's capacities may fall short.
    pub fn allowance(&self) -> f64 {
        if self.integral { 1.0 } else { 1.0 + GIVEN_AMOUNT }
    }

    /// Whether the edge has neither installed capacity nor a limit.
    pub fn is_plain(&self, edge: usize) -> bool {
        self.installed[edge] == 0.0 && self.limits[edge] == f64::INFINITY
    }

    pub fn is_limited(&self) -> bool {
        self.limits.iter().any(|limit| limit.is_finite())
    }

    pub fn admits(&self, capacities: &[f64]) -> bool {
        capacities.iter().zip(&self.limits).all(|(capacity, limit)| capacity <= limit)
    }

    /// All that may be bought and can be of use.
    pub fn fullest(&self) -> Vec<f64> {
        let ample = self.ample();
        self.limits.iter().map(|limit| limit.min(ample)).collect()
    }

    pub fn report(&self, capacities: &[f64]) {
        self.listener.iter().for_each(|listener| listener(capacities));
    }

    pub fn node_count(&self) -> usize {
        self.demand.node_count()
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn ends_of(&self, edge: usize) -> [usize; 2] {
        let [a, b] = self.ends[edge];
        [a as usize, b as usize]
    }

    pub fn cost(&self, capacities: &[f64]) -> f64 {
        self.costs.iter().zip(capacities).map(|(cost, capacity)| cost * capacity).sum()
    }

    /// The least capacity that carries `flow`, less the noise. So it is never too much, which suits a bound.
    #[inline]
    pub fn capacity_for(&self, flow: f64) -> f64 {
        self.rounded(flow, self.noise)
    }

    /// The same for an amount that is given, and no sum.
    pub fn capacity_for_given(&self, amount: f64) -> f64 {
        self.rounded(amount, self.noise.min(self.grain))
    }

    /// A capacity that carries `flow` whatever its noise, which suits a design.
    pub fn enough_for(&self, flow: f64) -> f64 {
        if self.is_in_doubt(flow) {
            self.rounded(flow + self.noise, f64::MIN_POSITIVE)
        } else {
            self.capacity_for(flow)
        }
    }

    #[inline]
    fn rounded(&self, flow: f64, noise: f64) -> f64 {
        match flow {
            _ if flow <= noise => 0.0,
            _ if self.integral && self.noise > 0.0 => (flow - noise).ceil(),
            _ => flow,
        }
    }

    /// Whether the noise could change the capacity for `flow` by an amount that matters.
    pub fn is_in_doubt(&self, flow: f64) -> bool {
        let is_close = if self.integral {
            (flow - flow.round()).abs() <= self.noise
        } else {
            flow * OPTIMALITY < ROUNDING / LOAD_NOISE * self.noise
        };
        self.may_hide_cuts() && is_close && flow >= -self.noise
    }

    fn installed_across(&self, set: &Set) -> f64 {
        if self.has_installed { self.cut(set).map(|edge| self.installed[edge]).sum() } else { 0.0 }
    }

    /// The capacity that has to be bought in the cut of `set`, as precise as the cut's own balances.
    pub fn need(&self, set: &Set) -> f64 {
        let installed = self.installed_across(set);
        let lacking = self.demand.crossing(set) - installed;
        if !self.is_in_doubt(lacking) {
            return self.capacity_for(lacking);
        }
        let sides = self.demand.merged(2, |node| usize::from(set[node]));
        let mut first = Set::with_capacity(2);
        first.insert(0);
        self.rounded(sides.crossing(&first) - installed, self.noise_of(&sides, ROUNDING))
    }

    /// The total capacity that the cut of `set` needs.
    pub fn requirement(&self, set: &Set) -> f64 {
        self.need(set) + self.installed_across(set)
    }

    /// A capacity that no edge needs more than.
    pub fn ample(&self) -> f64 {
        self.enough_for(self.demand.peak())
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
            let installed: f64 = self.graph.from(node).iter().map(|step| self.installed[step.edge as usize]).sum();
            let lacking = self.demand.crossing_of(self.demand.load(node)) - installed;
            Some(cheapest * self.capacity_for(if self.is_in_doubt(lacking) { lacking - self.noise } else { lacking }))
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
