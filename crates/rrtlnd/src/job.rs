//! One solve: the roots to try, the method for each, and the best design so far.

use itertools::Itertools;
use robnet_core::engine::Settings;
use robnet_core::graph::{Adjacency, ShortestPaths, minimum_spanning_forest};
use robnet_core::lattice::{Lattice, common_unit};
use robnet_core::{Error, Monitor, OPTIMALITY_TOLERANCE, Outcome, Sense, Statistics, Status};

use crate::cutting::{self, Scheme};
use crate::design::Design;
use crate::domain::Domain;
use crate::heuristic::{guide_tree, improve, round};
use crate::rooted::{PRIMARY, Rooted, check_size};
use crate::trunk::Trunk;
use crate::{Instance, Method, Options, Policy, Solution, flow, search};

pub struct Job<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
    pub statistics: Statistics,
    /// The root, edges and primary edges of the best design.
    best: (usize, Vec<usize>, Vec<usize>),
    pub best_value: f64,
    /// Every design's value is a multiple of this; 0 if nothing is known.
    unit: f64,
    /// A bound on all designs, and one on those with another root than the current.
    floor: f64,
    elsewhere: f64,
    /// The roots whose search has ended.
    earlier_roots: Vec<usize>,
}

pub fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Outcome<Solution>, Error> {
    check_size(instance, options.method)?;
    let Some((roots, floor)) = roots_and_floor(instance) else { return Ok(Outcome::infeasible()) };
    let edges = instance.network().edges();
    let late = instance.scenarios().iter().flat_map(|scenario| scenario.recovery_costs.iter().flatten().copied());
    let costs =
        edges.iter().flat_map(|edge| [edge.secondary_cost, edge.primary_cost, edge.recovery_cost.unwrap_or(0.0)]);
    let mut job = Job {
        instance,
        options,
        monitor,
        statistics: Statistics::default(),
        best: Default::default(),
        best_value: f64::INFINITY,
        unit: common_unit(costs.chain(late)),
        floor,
        elsewhere: floor,
        earlier_roots: Vec::new(),
    };
    let bound = job.run(&roots)?.max(floor);
    let (root, edges, primary_edges) = job.best;
    let solution = Solution::new(instance, instance.network().id(root), edges, primary_edges)?;
    let objective = solution.first_stage_cost + solution.recovery_cost;
    Ok(Outcome::bounded(solution, objective, bound, Sense::Minimise).with_statistics(job.statistics))
}

/// The roots that have to be tried and a bound for all of them, unless no tree holds the customers.
fn roots_and_floor(instance: &Instance) -> Option<(Vec<usize>, f64)> {
    let network = instance.network();
    let (nodes, secondary) = (network.nodes().len(), |edge: usize| network.edges()[edge].secondary_cost);
    let first = instance.root().or(instance.customers().next()).unwrap_or(0);
    let mut paths = ShortestPaths::default();
    paths.run(&Adjacency::undirected(nodes, network.ends()), [first], secondary);
    let mut floor =
        Some(instance.customers().map(|node| paths.distance(node)).fold(0.0, f64::max)).filter(|d| d.is_finite())?;
    if instance.customers().count() == nodes {
        floor = minimum_spanning_forest(nodes, network.ends(), secondary).into_iter().map(secondary).sum();
    }
    let roots = match instance.primary.iter().flatten().next() {
        _ if instance.root().is_some() => vec![first],
        None => vec![first],
        // The primary part then holds every named node, and any of its nodes serves as well as the root.
        Some(&named) if instance.policy() == Policy::Absolute => vec![named],
        Some(_) => (0..nodes).filter(|&node| paths.distance(node).is_finite()).collect(),
    };
    Some((roots, floor))
}

impl Job<'_> {
    /// Returns a bound.
    fn run(&mut self, roots: &[usize]) -> Result<f64, Error> {
        let (instance, options) = (self.instance, self.options);
        let rooted_at = |root: usize| Rooted::new(instance, Some(root), options.reductions);
        let mut starts = Vec::new();
        for &root in roots {
            let rooted = rooted_at(root);
            match options.method {
                Method::TreeMip if !rooted.is_tree => {
                    return Err(Error::does_not_fit(Method::TreeMip, "needs a tree, and this graph has a cycle"));
                }
                Method::Flow => flow::check_fit(&rooted)?,
                _ => {}
            }
            let start = self.start(&rooted);
            self.offer(&rooted, &start);
            starts.push((start.value, root));
            if self.monitor.should_stop() {
                return Ok(self.floor);
            }
        }
        self.statistics.set("first_objective", self.best_value);
        let mut bound = f64::INFINITY;
        for (done, (_, root)) in starts.into_iter().sorted_by(|a, b| a.0.total_cmp(&b.0)).enumerate() {
            if self.monitor.should_stop() || self.settles(self.floor) {
                return Ok(if self.floor >= self.cutoff() { self.best_value } else { self.floor });
            }
            self.elsewhere = if done + 1 == roots.len() { bound } else { self.floor };
            bound = bound.min(self.solve_rooted(&rooted_at(root))?);
            self.earlier_roots.push(root);
        }
        Ok(bound)
    }

    fn start(&self, rooted: &Rooted) -> Design {
        match self.options.method {
            Method::BranchAndCut => round(rooted, |_| 0.0, |_| 0.0, self.monitor),
            _ => Trunk::new(rooted, &guide_tree(rooted, |_| 0.0)).improved(self.monitor),
        }
    }

    /// Returns a bound on the designs with this root that beat the best one.
    fn solve_rooted(&mut self, rooted: &Rooted) -> Result<f64, Error> {
        // The engine's reports and its test of the gap hold only if no other root can do better.
        let monitor =
            if self.elsewhere == f64::INFINITY { self.monitor.clone() } else { self.monitor.for_subproblem() };
        let by_cuts = |scheme| cutting::solve(rooted, &self.domain(rooted), scheme, None, &self.settings(), &monitor);
        let on_start_tree =
            |monitor| Trunk::new(rooted, &self.start(rooted)).solve(self.settings().objective_step, monitor);
        let outcome = match self.options.method {
            Method::BranchAndCut | Method::TreeMip | Method::Heuristic if rooted.is_tree => on_start_tree(&monitor)?,
            Method::TreeMip | Method::Heuristic => {
                let mut outcome = on_start_tree(&monitor.for_subproblem())?;
                outcome.bound = None;
                outcome
            }
            Method::BranchAndCut => {
                self.offer(rooted, &improve(rooted, self.start(rooted), |_| true, self.monitor));
                return search::solve(self, rooted);
            }
            Method::CutBasic => by_cuts(Scheme::Basic)?,
            Method::CutMixed => by_cuts(Scheme::Mixed)?,
            Method::CutCombinatorial => by_cuts(Scheme::Combinatorial)?,
            Method::Flow => flow::solve(rooted, &self.settings(), &monitor)?,
        };
        Ok(self.absorb(rooted, outcome))
    }

    /// The designs that are left for this root. Any primary node serves as the root at the same cost, so those with
    /// an earlier root among them have been seen.
    pub fn domain(&self, rooted: &Rooted) -> Domain {
        let mut domain = Domain::whole(rooted);
        self.earlier_roots.iter().for_each(|&node| domain.forbid_node(rooted, node, PRIMARY));
        domain
    }

    /// The settings of a search for designs that beat the best one.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.cutoff, settings.objective_step) = (self.best_value, (self.unit > 0.0).then_some(self.unit));
        settings
    }

    /// Takes over the design and the counters of a search, and returns its bound.
    pub fn absorb(&mut self, rooted: &Rooted, outcome: Outcome<Design>) -> f64 {
        for (name, figure) in outcome.statistics.iter().filter(|(name, _)| *name != "root_bound") {
            self.statistics.count(name, figure as u64);
        }
        outcome.solution.iter().for_each(|design| self.offer(rooted, design));
        if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound.unwrap_or(0.0) }
    }

    pub fn offer(&mut self, rooted: &Rooted, design: &Design) {
        if design.value < self.best_value {
            let edges = |arcs: Vec<usize>| arcs.into_iter().map(|arc| rooted.arcs[arc].edge).collect();
            let named = rooted.scenarios.iter().flatten().filter(|_| self.instance.policy() == Policy::Absolute);
            let built = design.paths(rooted, rooted.customers.iter().chain(&design.anchors));
            self.best = (rooted.root, edges(built), edges(design.paths(rooted, design.anchors.iter().chain(named))));
            self.best_value = design.value;
            self.monitor.report(design.value, f64::NEG_INFINITY);
        }
    }

    /// A part of the search whose bound reaches this has no better design.
    pub fn cutoff(&self) -> f64 {
        Lattice::new(0.0, [self.unit])
            .threshold(self.best_value)
            .min(self.best_value * (1.0 - 0.5 * OPTIMALITY_TOLERANCE))
    }

    /// Whether a part of the search with this bound may be left alone.
    pub fn settles(&self, bound: f64) -> bool {
        bound >= self.cutoff() || self.monitor.gap_reached(self.best_value, bound)
    }

    /// Reports a bound on the designs with the current root.
    pub fn report(&self, bound: f64) {
        self.monitor.report(self.best_value, bound.min(self.elsewhere).max(self.floor).min(self.best_value));
    }
}
