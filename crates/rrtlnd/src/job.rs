//! One solve: the roots to try, the method for each, and the best design so far.

use itertools::Itertools;
use robnet_core::engine::Settings;
use robnet_core::graph::{Adjacency, ShortestPaths, minimum_spanning_forest};
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::{Lattice, common_unit};
use robnet_core::{Error, Monitor, Outcome, Sense, Statistics, Status};

use crate::cutting::{self, Scheme};
use crate::design::Design;
use crate::domain::Domain;
use crate::heuristic::{guide_tree, improve, round};
use crate::rooted::{PRIMARY, Rooted, check_size};
use crate::solution::closing_edge;
use crate::trunk::Trunk;
use crate::{Instance, Method, Options, Policy, Solution, flow, plan, search};

/// A search below this multiple of a limit prunes nothing that keeps it.
const BEYOND_LIMIT: f64 = 1.001;

pub struct Job<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
    pub statistics: Statistics,
    best: Incumbent<Solution>,
    /// Every design's value is a multiple of this; 0 if nothing is known.
    unit: f64,
    /// A bound on all designs, and one on those with another root than the current.
    floor: f64,
    elsewhere: f64,
    /// The roots whose search has ended.
    earlier_roots: Vec<usize>,
    /// Why a search of the engine ended without a verdict.
    reason: Option<String>,
}

pub fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Outcome<Solution>, Error> {
    check_size(instance, options.method)?;
    let start = options.start.as_ref().map(|start| plan::complete(instance, start, monitor)).transpose()?;
    let (roots, floor) = match roots_and_floor(instance) {
        Ok(found) => found,
        Err(reason) => return Ok(Outcome::infeasible().with_reason(reason)),
    };
    let edges = instance.network().edges();
    let late = instance.scenarios().iter().flat_map(|scenario| scenario.recovery_costs.iter().flatten().copied());
    let costs =
        edges.iter().flat_map(|edge| [edge.secondary_cost, edge.primary_cost, edge.recovery_cost.unwrap_or(0.0)]);
    let unit = common_unit(costs.chain(late));
    let mut job = Job {
        instance,
        options,
        monitor,
        statistics: Statistics::default(),
        best: Incumbent::on(Lattice::new(0.0, [unit])),
        unit,
        reason: None,
        floor,
        elsewhere: floor,
        earlier_roots: Vec::new(),
    };
    if instance.spends_at_once() {
        job.best = job.best.below(instance.most_spent() * BEYOND_LIMIT + f64::MIN_POSITIVE);
    }
    if let Some(start) = start {
        job.best.offer(start.value(), || start);
    }
    let bound = job.run(&roots)?.max(floor);
    let is_closed = job.best.prunes(bound);
    let mut outcome = match job.best.solution().filter(|best| best.first_stage_cost <= instance.most_spent()) {
        Some(best) => Outcome::bounded(best.clone(), best.value(), job.best.proved(bound), Sense::Minimise),
        None if is_closed => {
            Outcome::infeasible().with_reason("no tree that holds the customers keeps `first_stage_limit`")
        }
        None => Outcome::unknown(bound),
    };
    if outcome.status != Status::Optimal {
        outcome.reason = outcome.reason.or(job.reason);
    }
    Ok(outcome.with_statistics(job.statistics))
}

/// The roots that have to be tried and a bound for all of them, or else why there is no tree.
pub fn roots_and_floor(instance: &Instance) -> Result<(Vec<usize>, f64), String> {
    let (network, terminals) = (instance.network(), instance.terminals());
    if let Some(&edge) = instance.required.iter().find(|&&edge| instance.is_excluded(edge)) {
        return Err(format!("edge {} is both required and excluded", network.edge_reference(edge)));
    }
    if let Some(edge) = closing_edge(instance, &instance.required) {
        return Err(format!("the required edge {} closes a cycle of required edges", network.edge_reference(edge)));
    }
    let secondary =
        |edge: usize| if instance.is_excluded(edge) { f64::INFINITY } else { network.edges()[edge].secondary_cost };
    let (nodes, first) = (network.nodes().len(), instance.root().or(terminals.first().copied()).unwrap_or(0));
    let mut paths = ShortestPaths::default();
    paths.run(&Adjacency::undirected(nodes, network.ends()), [first], secondary);
    if let Some(&node) = terminals.iter().find(|&&node| paths.distance(node).is_infinite()) {
        let edges = if instance.excluded.is_empty() { "" } else { " without the excluded edges" };
        return Err(format!("no path joins `{}` and `{}`{edges}", network.id(first), network.id(node)));
    }
    let mut floor = terminals.iter().map(|&node| paths.distance(node)).fold(0.0, f64::max);
    if terminals.len() == nodes {
        let weight = |edge: usize| if instance.is_required(edge) { f64::NEG_INFINITY } else { secondary(edge) };
        floor = minimum_spanning_forest(nodes, network.ends(), weight).into_iter().map(secondary).sum();
    }
    if floor > instance.most_spent() {
        return Err(format!("every tree costs at least {floor}, above `first_stage_limit`"));
    }
    let roots = match instance.primary.iter().flatten().next() {
        _ if instance.root().is_some() => vec![first],
        None => vec![first],
        // The primary part then holds every named node, and any of its nodes serves as well as the root.
        Some(&named) if instance.policy() == Policy::Absolute => vec![named],
        Some(_) => (0..nodes).filter(|&node| paths.distance(node).is_finite()).collect(),
    };
    Ok((roots, floor))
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
        self.statistics.set("first_objective", self.best.objective());
        let mut bound = f64::INFINITY;
        for (done, (_, root)) in starts.into_iter().sorted_by(|a, b| a.0.total_cmp(&b.0)).enumerate() {
            if self.monitor.should_stop() || self.settles(self.floor) {
                return Ok(self.floor);
            }
            self.elsewhere = if done + 1 == roots.len() { bound } else { self.floor };
            bound = bound.min(self.solve_rooted(&rooted_at(root))?);
            self.earlier_roots.push(root);
        }
        Ok(bound)
    }

    fn start(&self, rooted: &Rooted) -> Design {
        match self.options.method {
            Method::TreeMip | Method::Heuristic => self.cheap_start(rooted),
            _ => round(rooted, |_| 0.0, |_| 0.0, self.monitor)
                .valued()
                .map_or_else(|| self.cheap_start(rooted), |(design, _)| design),
        }
    }

    fn cheap_start(&self, rooted: &Rooted) -> Design {
        Trunk::new(rooted, &guide_tree(rooted, |_| 0.0)).improved(self.monitor)
    }

    /// Returns a bound on the designs with this root that beat the best one.
    fn solve_rooted(&mut self, rooted: &Rooted) -> Result<f64, Error> {
        // The engine's reports and its test of the gap hold only if no other root can do better.
        let monitor =
            if self.elsewhere == f64::INFINITY { self.monitor.clone() } else { self.monitor.for_subproblem() };
        if !matches!(self.options.method, Method::TreeMip | Method::Heuristic) && !rooted.is_tree {
            self.offer(rooted, &improve(rooted, self.start(rooted), |_| true, self.monitor));
        }
        log::info!(
            "{} from the root `{}`, on {} arcs and {} scenarios",
            self.options.method,
            self.instance.network().id(rooted.root),
            rooted.arcs.len(),
            rooted.scenarios.len()
        );
        let by_cuts = |scheme| cutting::solve(rooted, &self.domain(rooted), scheme, None, self, &monitor);
        let on_start_tree =
            |monitor| Trunk::new(rooted, &self.start(rooted)).solve(self.settings().objective_step, monitor);
        let outcome = match self.options.method {
            Method::BranchAndCut | Method::TreeMip | Method::Heuristic if rooted.is_tree => on_start_tree(&monitor)?,
            Method::TreeMip | Method::Heuristic => {
                let mut outcome = on_start_tree(&monitor.for_subproblem())?;
                (outcome.status, outcome.bound) = (Status::Unknown, None);
                outcome
            }
            Method::BranchAndCut => return search::solve(self, rooted),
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
        (settings.cutoff, settings.objective_step) = (self.best_value(), (self.unit > 0.0).then_some(self.unit));
        settings
    }

    /// Takes over the design and the counters of a search, and returns its bound.
    pub fn absorb(&mut self, rooted: &Rooted, outcome: Outcome<Design>) -> f64 {
        for (name, figure) in outcome.statistics.iter().filter(|(name, _)| *name != "root_bound") {
            self.statistics.count(name, figure as u64);
        }
        outcome.solution.iter().for_each(|design| self.offer(rooted, design));
        self.reason = self.reason.take().or(outcome.reason.filter(|_| outcome.status != Status::Infeasible));
        if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound.unwrap_or(0.0) }
    }

    fn solution(&self, rooted: &Rooted, design: &Design) -> Option<Solution> {
        let edges = |arcs: Vec<usize>| arcs.into_iter().map(|arc| rooted.arcs[arc].edge);
        let named = rooted.scenarios.iter().flatten().filter(|_| self.instance.policy() == Policy::Absolute);
        let built = design.paths(rooted, rooted.customers.iter().chain(&design.anchors));
        let primary = design.paths(rooted, design.anchors.iter().chain(named));
        Solution::without_limit(
            self.instance,
            self.instance.network().id(rooted.root).clone(),
            edges(built),
            edges(primary),
        )
        .ok()
    }

    pub fn offer(&mut self, rooted: &Rooted, design: &Design) {
        if design.value < self.best_value()
            && let Some(solution) = self.solution(rooted, design)
        {
            self.best.offer(design.value, || solution);
            self.announce(rooted, design);
        }
    }

    /// Tells the user of a new best design.
    pub fn announce(&self, rooted: &Rooted, design: &Design) {
        if self.monitor.wants_solutions()
            && let Some(solution) =
                self.solution(rooted, design).filter(|it| it.first_stage_cost <= self.instance.most_spent())
        {
            self.monitor.report_solution(solution.value(), || Some(solution));
        }
        self.monitor.report(design.value, f64::NEG_INFINITY);
    }

    /// The value to beat.
    pub fn best_value(&self) -> f64 {
        self.best.value()
    }

    /// A part of the search whose bound reaches this has no better design.
    pub fn cutoff(&self) -> f64 {
        self.best.cutoff()
    }

    /// Whether a part of the search with this bound may be left alone.
    pub fn settles(&self, bound: f64) -> bool {
        self.best.settles(bound, self.monitor)
    }

    /// Reports a bound on the designs with the current root.
    pub fn report(&self, bound: f64) {
        self.monitor.report(self.best.objective(), self.best.proved(bound.min(self.elsewhere).max(self.floor)));
    }
}
