//! One branch-and-cut search.

use robnet_core::engine::{Context, Domain, Problem, Search, Separator, Settings};
use robnet_core::graph::{Adjacency, ShortestPaths, minimum_spanning_forest};
use robnet_core::lattice::common_unit;
use robnet_core::{Error, Monitor, Status};
use robnet_steiner::model::TreeModel;
use robnet_steiner::{Effort, Solver};

use super::fitting::fit;
use super::formulation::Formulation;
use super::protection::{Form, Protection};
use crate::band::Band;
use crate::job::Job;
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit, NODES};

/// The heuristic ignores an edge that the point uses less than this.
const TRACE: f64 = 1e-3;

/// What a search covers, and how it is modelled.
pub struct Cutting<'a> {
    pub job: &'a Job<'a>,
    pub remainder: &'a Remainder,
    /// A box, or none for the plain model of all thresholds.
    pub ranges: Option<[Band; 2]>,
    pub forms: [Form; 2],
}

impl Cutting<'_> {
    /// Returns a bound on the trees that could beat the incumbent, which is infinite if there are none.
    pub fn solve(&self, node_limit: u64, monitor: &Monitor) -> Result<f64, Error> {
        let job = self.job;
        if monitor.should_stop() {
            return Ok(f64::NEG_INFINITY);
        }
        let Some(Formulation { model, tree, graph, protections }) = Formulation::new(self)? else {
            return Ok(f64::INFINITY);
        };
        let mut settings = Settings::default();
        (settings.node_limit, settings.objective_step) = (node_limit, self.objective_step());
        settings.reduced_cost_fixing = job.options.reductions;
        // These LPs are so degenerate that trial branchings cost more than they tell.
        (settings.reliability, settings.node_rounds) = (0, 5);
        let mut search = Search::new(&model, &settings);
        if job.incumbent.objective().is_finite() {
            search = search.start((), job.incumbent.objective());
        }
        let adjacency = Adjacency::undirected(graph.nodes.len(), &graph.ends);
        let mut problem = Callbacks {
            job,
            tree,
            graph,
            protections,
            adjacency,
            paths: ShortestPaths::default(),
            solver: Solver::default(),
        };
        let outcome = search.run(&mut problem, monitor)?.outcome;
        job.record(|statistics| statistics.absorb_search(&outcome.statistics));
        let is_complete = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        Ok(if is_complete { f64::INFINITY } else { outcome.bound.unwrap_or(f64::NEG_INFINITY) })
    }

    /// With whole budgets, the objective is a sum of the instance's numbers.
    fn objective_step(&self) -> Option<f64> {
        let plain = self.job.plain;
        let counts = |side: usize| Limit::of(plain).is_none_or(|limit| limit.side != side);
        let parts = |nominal: f64, deviation: f64, budget: f64| {
            [nominal, if budget >= 1.0 { deviation } else { 0.0 }, budget.fract() * deviation]
        };
        let edges = plain
            .edges
            .iter()
            .filter(|_| counts(EDGES))
            .flat_map(|edge| parts(edge.cost, edge.deviation, plain.budgets[EDGES]));
        let nodes = plain
            .nodes
            .iter()
            .filter(|_| counts(NODES))
            .flat_map(|node| parts(node.prize, node.deviation, plain.budgets[NODES]));
        let certain = plain.tolls.iter().copied().chain([plain.fixed_cost.value()]).filter(|_| counts(EDGES));
        Some(common_unit(edges.chain(nodes).chain(certain))).filter(|&unit| unit > 0.0)
    }
}

/// The trees themselves go to the job's incumbent, so the engine's solutions are only values.
struct Callbacks<'a> {
    job: &'a Job<'a>,
    tree: TreeModel,
    graph: Nominal,
    protections: [Protection; 2],
    adjacency: Adjacency,
    paths: ShortestPaths,
    solver: Solver,
}

impl Callbacks<'_> {
    fn separate_connectivity(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        self.tree.separate(context);
        Ok(())
    }

    fn separate_robustness(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        self.protections.iter().for_each(|protection| protection.separate(context));
        Ok(())
    }
}

impl Problem for Callbacks<'_> {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        let robustness = Separator::required("robustness", Self::separate_robustness);
        let waits = self.protections.iter().any(|protection| matches!(protection, Protection::Excesses(_)));
        vec![
            Separator::required("connectivity", Self::separate_connectivity),
            if waits { robustness.deferred() } else { robustness },
        ]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<((), f64)>, Error> {
        let (nodes, edges) = self.tree.tree(point);
        let tree = self.graph.candidate_from(&nodes, &edges);
        self.job.incumbent.offer(&tree);
        Ok(self.job.incumbent.objective_of(&tree).map(|objective| ((), objective)))
    }

    /// Spans what the point uses, keeps the part that pays, and fits it to the limit.
    fn heuristic(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        let (job, graph) = (self.job, &self.graph);
        let used: Vec<f64> =
            (0..graph.edges.len()).map(|edge| self.tree.edge(edge).map(|var| context[var]).sum()).collect();
        let length = |edge: usize| {
            if used[edge] > TRACE { graph.costs[edge] * (1.0 + TRACE - used[edge]) } else { f64::INFINITY }
        };
        // A spanning forest of arcs is rarely an arborescence.
        let edges = match graph.root {
            Some(_) => (0..used.len()).filter(|&edge| used[edge] > TRACE).collect(),
            None => minimum_spanning_forest(graph.nodes.len(), &graph.ends, length),
        };
        let edges = edges.into_iter().map(|edge| graph.edges[edge]).collect();
        let forest = Remainder { edges, required: job.remainder.required.clone() };
        let ranges = job.incumbent.best().map_or(job.whole_box(), |best| best.thresholds);
        let limit = Limit::of(job.plain);
        // Under a limit every customer is kept for now, since prizes and costs do not compare.
        let weights = Weights { sides: [if limit.is_some() { 0.0 } else { 1.0 }, 1.0], ..Weights::EVEN };
        if let Some(nominal) = Nominal::new(job.plain, &forest, ranges, weights)
            && let Some(tree) = self
                .solver
                .solve(&nominal.problem()?, &job.settings(&nominal, Effort::Heuristic, 1, f64::INFINITY), &job.quiet)
                .tree
        {
            match limit {
                Some(limit) => fit(job, limit, &job.remainder, &nominal.candidate(&tree)),
                None => job.incumbent.offer(&nominal.candidate(&tree)),
            }
        }
        if job.incumbent.objective() < context.cutoff() {
            context.propose((), job.incumbent.objective());
        }
        Ok(())
    }

    /// Under a cost limit, a node is out if it is too far from one that is in.
    fn propagate(&mut self, domain: &mut Domain) -> Result<(), Error> {
        let Some(limit) = Limit::of(self.job.plain).filter(|limit| limit.side == EDGES && self.job.options.reductions)
        else {
            return Ok(());
        };
        let nodes = 0..self.graph.nodes.len();
        let inside: Vec<usize> =
            nodes.clone().filter(|&node| domain.fixed(self.tree.node(node)) == Some(1.0)).collect();
        if (1..=3).contains(&inside.len()) {
            for source in inside {
                self.paths.run_until(
                    &self.adjacency,
                    [source],
                    |edge| self.graph.costs[edge],
                    |_, distance| distance > limit.most,
                );
                nodes
                    .clone()
                    .filter(|&node| self.paths.distance(node) > limit.most)
                    .for_each(|node| domain.fix(self.tree.node(node), 0.0));
            }
        }
        Ok(())
    }
}
