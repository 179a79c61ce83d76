//! One call of the crate, which may take several searches: for runners-up, or where large numbers cancel.
//!
//! Those searches minimise, so values here are negated weights.

use robnet_core::graph::Adjacency;
use robnet_core::incumbent::pruning_level;
use robnet_core::{Error, Monitor, SolveMethod, Statistics};
use robnet_steiner::restriction::{Answer, Rankable, Restriction, Solved, flags, solve_precisely};

use crate::job::Job;
use crate::plain::{Plain, Subgraph};
use crate::reduction::Part;
use crate::relaxation::Relaxation;
use crate::{Instance, Options, Solution, evaluate};

pub struct Session<'a> {
    instance: &'a Instance,
    options: &'a Options,
    monitor: &'a Monitor,
    /// The user's plan, for the first search.
    start: Option<Solution>,
    pub statistics: Statistics,
}

impl<'a> Session<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options, monitor: &'a Monitor) -> Self {
        Self { instance, options, monitor, start: None, statistics: Statistics::default() }
    }

    /// Solves the instance itself, from the user's plan if there is one.
    pub fn solve_whole(&mut self) -> Result<Solved<Solution>, Error> {
        let start = self
            .options
            .start
            .as_ref()
            .map(|plan| plan.completed(self.instance, &self.monitor.for_subproblem()))
            .transpose()?;
        self.start.clone_from(&start);
        let mut solved = self.solve_precisely(&Restriction::default(), f64::INFINITY, self.monitor)?;
        solved.offer(start.map(|start| self.answer(start)).transpose()?);
        Ok(solved)
    }

    /// Only the first search reports to `monitor`.
    pub fn solve_precisely(
        &mut self,
        restriction: &Restriction,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Solved<Solution>, Error> {
        if !self.options.method.is_exact() {
            return self.solve_once(restriction, cutoff, monitor);
        }
        let (instance, quiet, mut first) = (self.instance, monitor.for_subproblem(), Some(monitor));
        let solve = |part: &Restriction, cutoff| self.solve_once(part, cutoff, first.take().unwrap_or(&quiet));
        let magnitudes = |part: &Restriction| {
            Plain::new(instance, part).ok().flatten().map(|it| it.magnitudes()).unwrap_or_default()
        };
        solve_precisely(restriction, cutoff, monitor, magnitudes, solve)
    }

    fn solve_once(
        &mut self,
        restriction: &Restriction,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Solved<Solution>, Error> {
        let instance = self.instance;
        let Some(plain) = &Plain::new(instance, restriction)? else { return Ok(Solved::NOTHING) };
        let report = |found: &Subgraph| {
            if monitor.wants_solutions()
                && let Ok(solution) = plain.solution(instance, found)
                && let Ok(weight) = evaluate(instance, &solution)
            {
                monitor.report_solution(weight, || Some(solution));
            }
        };
        let mut job = Job::new(plain, self.options, -cutoff, &report, monitor)?;
        self.start.take().into_iter().try_for_each(|start| job.offer(&plain.nodes_of(instance, &start)))?;
        let bound = job.run()?;
        self.statistics.absorb(&job.statistics);
        let best = job.best.solution().map(|best| self.answer(plain.solution(instance, best)?)).transpose()?;
        Ok(Solved { best, bound: if bound <= job.cutoff() { f64::INFINITY } else { -bound }, is_blurred: false })
    }

    fn answer(&self, solution: Solution) -> Result<Answer<Solution>, Error> {
        let nodes = solution.nodes.iter().filter_map(|id| self.instance.network().position(id));
        Ok(Answer {
            nodes: nodes.map(|node| node as u32).collect(),
            value: -evaluate(self.instance, &solution)?,
            solution,
        })
    }

    /// Why a complete search has found nothing.
    pub fn why_infeasible(&self) -> String {
        let (instance, network) = (self.instance, self.instance.network());
        if let Some(node) = instance.required().find(|node| instance.excluded.contains(node)) {
            return format!("`{}` is both required and excluded", network.id(node));
        }
        if let Some(first) = instance.required().next() {
            let build = if instance.is_directed() && instance.root.is_some() {
                Adjacency::directed
            } else {
                Adjacency::undirected
            };
            let is_out = flags(network.nodes().len(), instance.excluded.iter().map(|&node| node as u32));
            let is_barred = flags(network.edges().len(), instance.excluded_edges.iter().map(|&edge| edge as u32));
            let is_usable =
                |edge: usize| !is_barred[edge] && network.ends()[edge].iter().all(|&end| !is_out[end as usize]);
            let reached = build(is_out.len(), network.ends()).reachable([first], is_usable);
            if let Some(apart) = instance.required().find(|&node| !reached[node]) {
                return format!(
                    "no path leads from `{}` to `{}`, so they cannot be connected",
                    network.id(first),
                    network.id(apart)
                );
            }
        }
        let holding = if instance.required().next().is_some() { " that holds the required nodes" } else { "" };
        match (instance.cardinality(), instance.cost_limit()) {
            (Some(count), Some(limit)) => format!(
                "no connected subgraph{holding} has the `cardinality` {count} within the `cost_limit` of {limit}"
            ),
            (Some(count), None) => format!("no connected subgraph{holding} has the `cardinality` {count}"),
            (None, Some(limit)) => format!("no connected subgraph{holding} keeps the `cost_limit` of {limit}"),
            (None, None) if holding.is_empty() => "every node is excluded".to_owned(),
            (None, None) => "no node reaches all terminals".to_owned(),
        }
    }
}

impl Rankable for Session<'_> {
    type Solution = Solution;

    fn node_count(&self) -> usize {
        self.instance.network().nodes().len()
    }

    fn solve(&mut self, restriction: &Restriction, cutoff: f64) -> Result<Solved<Solution>, Error> {
        self.solve_precisely(restriction, cutoff, &self.monitor.for_subproblem())
    }

    fn narrow(&mut self, restriction: &mut Restriction, cutoff: f64) -> Result<(), Error> {
        let Some(plain) = &Plain::new(self.instance, restriction)? else { return Ok(()) };
        let part = Part::whole(plain);
        if !self.options.reductions || part.root(plain).is_none() {
            return Ok(());
        }
        let mut job = Job::new(plain, self.options, -cutoff, &|_| {}, self.monitor)?;
        let Some(relaxation) = Relaxation::new(&job, &part, |_| 0.0) else { return Ok(()) };
        // A runner-up may end at any node.
        let (leaves, cutoff) =
            (vec![true; relaxation.nodes.len()], -pruning_level(-relaxation.constant) - pruning_level(-cutoff));
        let screening = job.solver.screen(&relaxation.problem()?, &leaves, cutoff, self.monitor)?;
        let usable = part.edges.iter().zip(&screening.usable).filter(|(_, is)| **is);
        let touched = usable.flat_map(|(&edge, _)| plain.ends[edge as usize]).chain(part.required.iter().copied());
        let (is_touched, count) = (flags(plain.nodes.len(), touched), self.node_count() as u32);
        restriction.excluded = (0..count).filter(|&node| !is_touched[node as usize]).collect();
        restriction
            .required
            .extend(relaxation.original_nodes(&screening.required).into_iter().filter(|&node| node < count));
        Ok(())
    }

    fn changes(&self, inside: &[bool]) -> Vec<(f64, u32)> {
        let network = self.instance.network();
        let mut best_edge = vec![f64::NEG_INFINITY; inside.len()];
        for (&[a, b], edge) in network.ends().iter().zip(network.edges()) {
            for (node, _) in [(a, b), (b, a)].into_iter().filter(|&(_, next)| inside[next as usize]) {
                best_edge[node as usize] = best_edge[node as usize].max(edge.weight);
            }
        }
        let loss = |node: usize| {
            let gain = network.nodes()[node].data.weight + best_edge[node];
            if inside[node] { gain.max(0.0) } else { -gain }
        };
        (0..inside.len()).map(|node| (loss(node), node as u32)).filter(|&(loss, _)| loss < f64::INFINITY).collect()
    }
}
