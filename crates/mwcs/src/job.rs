//! One call of `solve`: the best subgraph so far, and which method runs.

use robnet_core::graph::Adjacency;
use robnet_core::lattice::Lattice;
use robnet_core::{Error, Monitor, Statistics};
use robnet_steiner::{Found, Problem, REQUIRED, Settings, Solver};

use crate::reduction::Part;
use crate::relaxation::Relaxation;
use crate::{Instance, Method, Options, heuristic};

/// A feasible subgraph, by the instance's numbers.
pub struct Subgraph {
    /// The root comes first.
    pub nodes: Vec<u32>,
    pub edges: Vec<usize>,
    pub weight: f64,
}

/// All bounds here are upper bounds on the subgraphs that could beat the best; minus infinity says
/// that there are none.
pub struct Job<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    /// For the search as a whole.
    pub monitor: &'a Monitor,
    /// For its parts, which neither report nor stop at the user's gap.
    pub quiet: Monitor,
    /// The ways to leave each node, and to enter it.
    pub onward: Adjacency,
    pub backward: Adjacency,
    /// Each node's weight with that of its positive loops.
    pub weights: Vec<f64>,
    pub best: Option<Subgraph>,
    pub solver: Solver,
    pub statistics: Statistics,
    lattice: Lattice,
}

impl<'a> Job<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options, monitor: &'a Monitor) -> Result<Self, Error> {
        check_fit(instance, options.method)?;
        let network = instance.network();
        let (count, ends) = (network.nodes().len(), network.ends());
        let mut weights: Vec<f64> = network.nodes().iter().map(|node| node.data.weight).collect();
        for (&[node, _], edge) in ends.iter().zip(network.edges()).filter(|([a, b], _)| a == b) {
            weights[node as usize] += edge.weight.max(0.0);
        }
        let [onward, backward] = match instance.is_directed() {
            true => [Adjacency::directed(count, ends), Adjacency::reversed(count, ends)],
            false => [(); 2].map(|()| Adjacency::undirected(count, ends)),
        };
        let lattice = Lattice::new(0.0, weights.iter().copied().chain(network.edges().iter().map(|edge| edge.weight)));
        let (quiet, solver, statistics) = (monitor.for_subproblem(), Solver::default(), Statistics::default());
        Ok(Self {
            instance,
            options,
            monitor,
            quiet,
            onward,
            backward,
            weights,
            best: None,
            solver,
            statistics,
            lattice,
        })
    }

    pub fn run(&mut self) -> Result<f64, Error> {
        let mut part = Part::whole(self.instance);
        self.offer_lone_nodes()?;
        let bound = match self.options.method {
            Method::Auto | Method::DualAscent if is_plain(self.instance) => {
                if self.options.reductions {
                    part.drop_dominated_nodes(self);
                }
                self.solve_plain(&part)?
            }
            Method::BfsHeuristic => {
                heuristic::grow_breadth_first(self, |_| 1.0)?;
                part.crude_bound(self)
            }
            #[cfg(feature = "lp")]
            Method::Auto => crate::constrained::solve(self, part)?,
            #[cfg(feature = "lp")]
            method => {
                heuristic::grow_breadth_first(self, |_| 1.0)?;
                heuristic::connect_cheaply(self, &part)?;
                let monitor = self.monitor;
                crate::formulation::solve(self, &part, method, monitor)?.min(part.crude_bound(self))
            }
            #[cfg(not(feature = "lp"))]
            method => {
                return Err(Error::does_not_fit(
                    method,
                    "needs the feature `lp` of the crate `mwcs` for this instance",
                ));
            }
        };
        Ok(self.rounded(bound))
    }

    /// With no side constraint, the relaxation is the problem itself.
    fn solve_plain(&mut self, part: &Part) -> Result<f64, Error> {
        let Some(relaxation) = Relaxation::new(self, part, |_| 0.0) else { return Ok(f64::NEG_INFINITY) };
        let mut settings = Settings::default();
        (settings.constant, settings.is_parallel) = (-relaxation.constant, true);
        let found = self.solve_relaxation(&relaxation, settings, &self.monitor.rescaled(-1.0, 0.0))?;
        let is_solved = found.tree.as_ref().is_some_and(|tree| found.bound >= tree.value);
        Ok(if is_solved { f64::NEG_INFINITY } else { relaxation.constant - found.bound })
    }

    /// Runs the Steiner solver, and offers its tree.
    pub fn solve_relaxation(
        &mut self,
        relaxation: &Relaxation,
        mut settings: Settings,
        monitor: &Monitor,
    ) -> Result<Found, Error> {
        settings.reductions = self.options.reductions;
        let found = self.solver.solve(&relaxation.problem()?, &settings, monitor);
        self.statistics.absorb(&found.statistics);
        self.statistics.count("relaxations", 1);
        if let Some(tree) = &found.tree {
            self.offer(&relaxation.original_nodes(&tree.nodes))?;
        }
        Ok(found)
    }

    /// The searches deal only with subgraphs that have an edge.
    fn offer_lone_nodes(&mut self) -> Result<(), Error> {
        let affordable =
            (0..self.weights.len() as u32).filter(|&node| self.instance.node(node).cost <= self.instance.most_cost());
        let heaviest = affordable.max_by(|&a, &b| self.weights[a as usize].total_cmp(&self.weights[b as usize]));
        let lone = self.instance.required().next().map(|node| node as u32).or(heaviest);
        lone.map_or(Ok(()), |node| self.offer(&[node]))
    }

    /// The weight of the best subgraph so far, or minus infinity.
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.weight)
    }

    /// The bound at or below which a part holds nothing better.
    #[cfg(feature = "lp")]
    pub fn cutoff(&self) -> f64 {
        let objective = self.objective();
        if objective.is_finite() { -self.lattice.threshold(-objective - 1e-10 * objective.abs()) } else { objective }
    }

    /// `bound`, lowered to a weight that a subgraph can have.
    pub fn rounded(&self, bound: f64) -> f64 {
        -self.lattice.round_up(-bound)
    }

    /// Keeps the best subgraph on `nodes`, root first, if there is a feasible one and it is the best so far.
    pub fn offer(&mut self, nodes: &[u32]) -> Result<(), Error> {
        let objective = self.objective();
        if let Some(subgraph) = self.subgraph(nodes, objective)?.filter(|subgraph| subgraph.weight > objective) {
            self.monitor.report(subgraph.weight, f64::INFINITY);
            self.best = Some(subgraph);
        }
        Ok(())
    }

    /// The best feasible subgraph on `nodes`, root first, unless it is plainly no heavier than `least`.
    pub fn subgraph(&mut self, nodes: &[u32], least: f64) -> Result<Option<Subgraph>, Error> {
        let (instance, network) = (self.instance, self.instance.network());
        let mut number = vec![None; self.weights.len()];
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = Some(at));
        let is_feasible = instance.cardinality().is_none_or(|wanted| wanted == nodes.len())
            && nodes.iter().map(|&node| instance.node(node).cost).sum::<f64>() <= instance.most_cost()
            && instance.required().all(|node| number[node].is_some());
        let weight_of = |edge: usize| network.edges()[edge].weight;
        let inner = network
            .ends()
            .iter()
            .enumerate()
            .filter_map(|(edge, &[a, b])| Some((edge, [number[a as usize]?, number[b as usize]?])));
        let (inner, ends): (Vec<usize>, Vec<[u32; 2]>) = inner.filter(|_| is_feasible).unzip();
        let mut edges: Vec<usize> = inner.iter().copied().filter(|&edge| weight_of(edge) > 0.0).collect();
        let mut weight: f64 =
            nodes.iter().map(|&node| instance.node(node).weight).chain(edges.iter().map(|&edge| weight_of(edge))).sum();
        if !is_feasible || weight <= least {
            return Ok(None);
        }

        let root = instance.root.and_then(|root| number[root]).unwrap_or(0);
        let (prizes, costs) =
            (vec![REQUIRED; nodes.len()], inner.iter().map(|&edge| (-weight_of(edge)).max(0.0)).collect());
        let problem = if instance.is_directed() {
            Problem::directed(prizes, ends, costs, Some(root))
        } else {
            Problem::undirected(prizes, ends, costs)
        };
        let Some(tree) = self.solver.solve(&problem?, &Settings::default(), &Monitor::unlimited()).tree else {
            return Ok(None);
        };
        edges.extend(tree.edges.iter().map(|&edge| inner[edge as usize]).filter(|&edge| weight_of(edge) <= 0.0));
        weight -= tree.value;
        let mut nodes = nodes.to_vec();
        nodes.swap(0, root as usize);
        Ok(Some(Subgraph { nodes, edges, weight }))
    }
}

/// Whether the instance is a Steiner tree problem in disguise.
fn is_plain(instance: &Instance) -> bool {
    instance.cost_limit().is_none() && instance.cardinality().is_none() && !instance.has_rewarding_edges()
}

fn check_fit(instance: &Instance, method: Method) -> Result<(), Error> {
    let network = instance.network();
    let has_edge_weights =
        network.ends().iter().zip(network.edges()).any(|([a, b], edge)| a != b && edge.weight != 0.0);
    let reason = match method {
        Method::DualAscent if !is_plain(instance) => {
            "cannot handle a cost limit, a cardinality or positive edge weights; use `auto`"
        }
        Method::NodeSeparator | Method::PairSeparator | Method::Cycle | Method::MinCapacityCut if has_edge_weights => {
            "has no edge variables, so it cannot handle edge weights; use `auto` or `arborescence`"
        }
        Method::MinCapacityCut if Part::whole(instance).root(instance).is_none() => "needs a root",
        _ => return Ok(()),
    };
    Err(Error::does_not_fit(method, reason))
}
