//! One call of `solve`: the best subgraph so far, and which method runs.

use robnet_core::graph::Adjacency;
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::Lattice;
use robnet_core::{Error, Monitor, Statistics};
use robnet_steiner::{Found, Settings, Solver, Tree};

#[cfg(feature = "lp")]
use crate::plain::kernel::Kernel;
use crate::plain::{Plain, Subgraph};
use crate::reduction::Part;
use crate::relaxation::Relaxation;
use crate::{Method, Options, heuristic};

/// Told of each new best subgraph.
pub type Listener<'a> = &'a (dyn Fn(&Subgraph) + Sync);

/// All bounds here are upper bounds on the subgraphs that could beat the best; minus infinity says
/// that there are none.
pub struct Job<'a> {
    pub plain: &'a Plain,
    pub options: &'a Options,
    /// For the search as a whole.
    pub monitor: &'a Monitor,
    /// For its parts, which neither report nor stop at the user's gap.
    pub quiet: Monitor,
    /// The ways to leave each node, and to enter it.
    pub onward: Adjacency,
    #[cfg_attr(not(feature = "lp"), allow(dead_code))]
    pub backward: Adjacency,
    /// Each node's weight with that of its positive loops.
    pub weights: Vec<f64>,
    /// Under the negated weight.
    pub best: Incumbent<Subgraph>,
    pub solver: Solver,
    pub statistics: Statistics,
    listener: Listener<'a>,
}

impl<'a> Job<'a> {
    /// Only subgraphs heavier than `floor` count.
    pub fn new(
        plain: &'a Plain,
        options: &'a Options,
        floor: f64,
        listener: Listener<'a>,
        monitor: &'a Monitor,
    ) -> Result<Self, Error> {
        check_fit(plain, options.method)?;
        let (count, ends) = (plain.nodes.len(), &plain.ends);
        let mut weights: Vec<f64> = plain.nodes.iter().map(|node| node.weight).collect();
        for (&[node, _], edge) in ends.iter().zip(&plain.edges).filter(|([a, b], _)| a == b) {
            weights[node as usize] += edge.weight.max(0.0);
        }
        let [onward, backward] = match plain.is_directed {
            true => [Adjacency::directed(count, ends), Adjacency::reversed(count, ends)],
            false => [(); 2].map(|()| Adjacency::undirected(count, ends)),
        };
        let rewards = plain.edges.iter().map(|edge| edge.weight).chain(plain.shared.iter().map(|signal| signal.weight));
        let best = Incumbent::on(Lattice::new(0.0, weights.iter().copied().chain(rewards))).below(-floor);
        let (quiet, solver, statistics) = (monitor.for_subproblem(), Solver::default(), Statistics::default());
        Ok(Self { plain, options, monitor, quiet, onward, backward, weights, best, solver, statistics, listener })
    }

    pub fn run(&mut self) -> Result<f64, Error> {
        let mut part = Part::whole(self.plain);
        self.offer_lone_nodes()?;
        let bound = match self.options.method {
            Method::Auto | Method::DualAscent if is_steiner_problem(self.plain) => {
                if self.options.reductions {
                    part.drop_dominated_nodes(self);
                }
                self.solve_steiner_problem(&part)?
            }
            Method::BfsHeuristic => {
                heuristic::grow_breadth_first(self, |_| 1.0)?;
                part.crude_bound(self)
            }
            #[cfg(feature = "lp")]
            Method::Auto if self.options.reductions && !self.plain.is_directed && !has_limit(self.plain) => {
                self.solve_kernel()?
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

    #[cfg(feature = "lp")]
    fn solve_kernel(&mut self) -> Result<f64, Error> {
        let (plain, listener, kernel) = (self.plain, self.listener, Kernel::new(self.plain, self.monitor));
        log::info!("reductions leave {} nodes and {} edges", kernel.plain.nodes.len(), kernel.plain.edges.len());
        kernel.lost.iter().try_for_each(|nodes| self.offer(nodes))?;
        let monitor = self.monitor;
        let tell = |found: &Subgraph| {
            if monitor.wants_solutions()
                && let Ok(Some(whole)) =
                    plain.subgraph(&kernel.original_nodes(found), f64::NEG_INFINITY, &mut Solver::default())
            {
                listener(&whole);
            }
        };
        let (mut inner, part) =
            (Job::new(&kernel.plain, self.options, self.objective(), &tell, monitor)?, Part::whole(&kernel.plain));
        inner.offer_lone_nodes()?;
        let bound = if is_steiner_problem(inner.plain) {
            inner.solve_steiner_problem(&part)?
        } else {
            crate::constrained::solve(&mut inner, part)?
        };
        inner.best.solution().into_iter().try_for_each(|best| self.offer(&kernel.original_nodes(best)))?;
        self.statistics.absorb(&inner.statistics);
        Ok(if bound <= inner.cutoff() { f64::NEG_INFINITY } else { bound })
    }

    /// With no side constraint, the relaxation is the problem itself.
    fn solve_steiner_problem(&mut self, part: &Part) -> Result<f64, Error> {
        let Some(relaxation) = Relaxation::new(self, part, |_| 0.0) else { return Ok(f64::NEG_INFINITY) };
        let mut settings = Settings::default();
        (settings.constant, settings.is_parallel) = (-relaxation.constant, true);
        match self.best.solution() {
            Some(best) if best.nodes.len() > 1 => settings.start = relaxation.local_nodes(&best.nodes),
            Some(_) => {}
            None => settings.cutoff = relaxation.constant - self.objective(),
        }
        let cutoff = settings.cutoff;
        let found = self.solve_relaxation(&relaxation, settings, &self.monitor.rescaled(-1.0, 0.0))?;
        let is_solved = found.bound >= cutoff || found.tree.as_ref().is_some_and(|tree| found.bound >= tree.value);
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
        let (plain, listener, least) = (self.plain, self.listener, self.objective());
        let tell = |tree: &Tree| {
            if let Ok(Some(found)) =
                plain.subgraph(&relaxation.original_nodes(&tree.nodes), least, &mut Solver::default())
                && found.weight > least
            {
                listener(&found);
            }
        };
        let found = self.solver.solve_telling(
            &relaxation.problem()?,
            &settings,
            monitor,
            monitor.wants_solutions().then_some(&tell as _),
        );
        self.statistics.absorb(&found.statistics);
        self.statistics.count("relaxations", 1);
        if let Some(tree) = &found.tree {
            self.offer(&relaxation.original_nodes(&tree.nodes))?;
        }
        Ok(found)
    }

    /// The searches deal only with subgraphs that have an edge.
    fn offer_lone_nodes(&mut self) -> Result<(), Error> {
        let (signals, allowed) =
            (self.plain.signal_weights(), (0..).zip(&self.plain.is_allowed).filter(|(_, is)| **is));
        let weight = |node: u32| self.weights[node as usize] + signals[node as usize];
        let heaviest = allowed.map(|(node, _)| node).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        let lone = self.plain.required().next().map(|node| node as u32).or(heaviest);
        lone.map_or(Ok(()), |node| self.offer(&[node]))
    }

    /// The weight to beat, or minus infinity.
    pub fn objective(&self) -> f64 {
        -self.best.value()
    }

    /// The bound at or below which a part holds nothing better.
    pub fn cutoff(&self) -> f64 {
        -self.best.cutoff()
    }

    /// `bound`, lowered to a weight that a subgraph can have.
    pub fn rounded(&self, bound: f64) -> f64 {
        -self.best.lattice().round_up(-bound)
    }

    /// Keeps the best subgraph on `nodes`, root first, if there is a feasible one and it is the best so far.
    pub fn offer(&mut self, nodes: &[u32]) -> Result<(), Error> {
        let objective = self.objective();
        if let Some(subgraph) =
            self.plain.subgraph(nodes, objective, &mut self.solver)?.filter(|subgraph| subgraph.weight > objective)
        {
            self.monitor.report(subgraph.weight, f64::INFINITY);
            (self.listener)(&subgraph);
            self.best.offer(-subgraph.weight, || subgraph);
        }
        Ok(())
    }
}

fn has_limit(plain: &Plain) -> bool {
    plain.has_cost_limit() || plain.cardinality.is_some()
}

/// Whether the instance is a Steiner tree problem in disguise.
fn is_steiner_problem(plain: &Plain) -> bool {
    !has_limit(plain) && !plain.has_rewards()
}

fn check_fit(plain: &Plain, method: Method) -> Result<(), Error> {
    let has_edge_weights = plain.ends.iter().zip(&plain.edges).any(|([a, b], edge)| a != b && edge.weight != 0.0);
    let reason = match method {
        Method::DualAscent if !is_steiner_problem(plain) => {
            "cannot handle a cost limit, a cardinality, positive edge weights or shared signals; use `auto`"
        }
        Method::NodeSeparator | Method::PairSeparator | Method::Cycle | Method::MinCapacityCut if has_edge_weights => {
            "has no edge variables, so it cannot handle edge weights; use `auto` or `arborescence`"
        }
        Method::MinCapacityCut if Part::whole(plain).root(plain).is_none() => "needs a root",
        _ => return Ok(()),
    };
    Err(Error::does_not_fit(method, reason))
}
