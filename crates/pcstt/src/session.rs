//! One call of the crate, which may take several searches: for runners-up, or where large numbers cancel.

use robnet_core::graph::Adjacency;
use robnet_core::incumbent::pruning_level;
use robnet_core::tolerance::Sum;
use robnet_core::{Error, Monitor, SolveMethod, Statistics};
use robnet_steiner::Solver;
use robnet_steiner::restriction::{Answer, Item, Magnitudes, Rankable, Restriction, Solved, flags, solve_precisely};

use crate::incumbent::{Candidate, thresholds};
use crate::job::Job;
use crate::nominal::{Nominal, Weights};
use crate::plain::Plain;
use crate::reduction::Remainder;
use crate::sides::Limit;
use crate::{Instance, Options, Solution, Variant};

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
        let start =
            self.options.start.as_ref().map(|plan| plan.completed(self.instance, &Monitor::unlimited())).transpose()?;
        self.start = start.as_ref().map(|(solution, _)| solution.clone());
        let mut solved = self.solve_precisely(&Restriction::default(), f64::INFINITY, self.monitor)?;
        solved.offer(start.map(|start| self.answer(start)));
        Ok(solved)
    }

    /// Only the first search reports to `monitor`.
    pub fn solve_precisely(
        &mut self,
        restriction: &Restriction,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Solved<Solution>, Error> {
        let instance = self.instance;
        if instance.variant() != Variant::NetWorth || !self.options.method.is_exact() {
            return self.solve_once(restriction, cutoff, monitor);
        }
        let (quiet, mut first) = (monitor.for_subproblem(), Some(monitor));
        let solve = |part: &Restriction, cutoff| self.solve_once(part, cutoff, first.take().unwrap_or(&quiet));
        solve_precisely(restriction, cutoff, monitor, |part| magnitudes(instance, part), solve)
    }

    fn solve_once(
        &mut self,
        restriction: &Restriction,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Solved<Solution>, Error> {
        let instance = self.instance;
        let Ok(plain) = &Plain::new(instance, restriction) else { return Ok(Solved::NOTHING) };
        let report = |tree: &Candidate| {
            if monitor.wants_solutions()
                && let Ok((solution, objective)) = plain.solution(instance, tree)
            {
                monitor.report_solution(objective, || Some(solution));
            }
        };
        let job = Job::new(plain, self.options, cutoff, &report, monitor)?;
        self.start
            .take()
            .and_then(|start| plain.tree(instance, &start))
            .iter()
            .for_each(|tree| job.incumbent.offer(tree));
        let bound = job.run()?;
        let bound = if bound >= job.incumbent.cutoff() { f64::INFINITY } else { bound };
        let best = job.incumbent.best().map(|best| plain.solution(instance, &best.tree)).transpose()?;
        self.statistics.absorb(&job.into_statistics());
        Ok(Solved { best: best.map(|best| self.answer(best)), bound, is_blurred: false })
    }

    fn answer(&self, (solution, value): (Solution, f64)) -> Answer<Solution> {
        let nodes = solution.nodes.iter().filter_map(|id| self.instance.network().position(id));
        Answer { nodes: nodes.map(|node| node as u32).collect(), solution, value }
    }

    /// Why a complete search has found nothing.
    pub fn why_infeasible(&self, restriction: &Restriction) -> String {
        let plain = match Plain::new(self.instance, restriction) {
            Ok(plain) => plain,
            Err(contradiction) => return contradiction,
        };
        let name = |node: u32| self.instance.network().id(node as usize);
        if let Some(top) = plain.hub.or(plain.required.first().copied()).map(|top| plain.source.unwrap_or(top)) {
            let graph = Adjacency::from_steps(plain.nodes.len(), plain.steps(0..plain.edges.len() as u32));
            let reached = graph.reachable([top as usize], |_| true);
            match plain.required.iter().find(|&&node| !reached[node as usize]) {
                Some(&apart) if plain.hub.is_some() => return format!("no start reaches `{}`", name(apart)),
                Some(&apart) => {
                    return format!(
                        "no path leads from `{}` to `{}`, so they cannot be connected",
                        name(top),
                        name(apart)
                    );
                }
                None => {}
            }
        } else if !plain.is_allowed.contains(&true) {
            return "every node is excluded".to_owned();
        }
        match (self.instance.variant(), self.instance.trees()) {
            (Variant::CostLimit(limit), _) => {
                format!("no solution keeps the `cost_limit` of {limit} in the worst case")
            }
            (Variant::LostPrizeLimit(limit), _) => {
                format!("no solution keeps the `lost_prize_limit` of {limit} in the worst case")
            }
            (_, Some(most)) => format!("the required nodes need more trees than the {most} allowed"),
            _ => "no single start reaches all required nodes".to_owned(),
        }
    }
}

/// The nominal terms of the net worth.
fn magnitudes(instance: &Instance, restriction: &Restriction) -> Magnitudes {
    let (network, shape) = (instance.network(), &instance.shape);
    let listed =
        |count, own: &[usize], more: &[u32]| flags(count, own.iter().map(|&it| it as u32).chain(more.iter().copied()));
    let (nodes, edges) = (instance.effective_nodes(), instance.effective_edges());
    let mut node_is_in = listed(nodes.len(), &instance.required().collect::<Vec<_>>(), &restriction.required);
    let node_is_out = listed(nodes.len(), &shape.excluded, &restriction.excluded);
    let edge_is_in = listed(edges.len(), &shape.required_edges, &restriction.required_edges);
    let edge_is_out = listed(edges.len(), &shape.excluded_edges, &restriction.excluded_edges);
    let (mut terms, mut fixed) = (Vec::new(), Sum::from_iter([instance.fixed_cost()]));
    for (edge, ends) in network.ends().iter().enumerate() {
        if edge_is_in[edge] {
            fixed += edges[edge].cost;
            ends.iter().for_each(|&end| node_is_in[end as usize] = true);
        } else if !edge_is_out[edge] && edges[edge].cost > 0.0 && ends.iter().all(|&end| !node_is_out[end as usize]) {
            terms.push((edges[edge].cost, Item::Edge(edge as u32)));
        }
    }
    for (node, values) in nodes.iter().enumerate().filter(|&(node, values)| values.prize != 0.0 && !node_is_out[node]) {
        match node_is_in[node] {
            true => fixed -= values.prize,
            false => terms.push((-values.prize, Item::Node(node as u32))),
        }
    }
    Magnitudes { terms, fixed: fixed.value(), shared: 0.0 }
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
        let Ok(plain) = &Plain::new(self.instance, restriction) else { return Ok(()) };
        if Limit::of(plain).is_some() || !self.options.reductions {
            return Ok(());
        }
        let remainder = Remainder::whole(plain);
        let thresholds = thresholds(plain, &remainder);
        let Some(nominal) =
            Nominal::new(plain, &remainder, thresholds.each_ref().map(|it| it.whole().into()), Weights::EVEN)
        else {
            return Ok(());
        };
        // A runner-up may end at any node.
        let (leaves, cutoff) =
            (vec![true; nominal.nodes.len()], -pruning_level(nominal.constant) - pruning_level(-cutoff));
        let screening = Solver::default().screen(&nominal.problem()?, &leaves, cutoff, self.monitor)?;
        let usable = || nominal.edges.iter().zip(&screening.usable).filter(|(_, is)| **is).map(|(&edge, _)| edge);
        let touched = usable().flat_map(|edge| plain.ends[edge as usize]).chain(plain.required.iter().copied());
        let (is_touched, count) = (flags(plain.nodes.len(), touched), self.node_count() as u32);
        restriction.excluded = (0..count).filter(|&node| !is_touched[node as usize]).collect();
        restriction.required.extend(screening.required.iter().map(|&node| nominal.nodes[node as usize]));
        Ok(())
    }

    fn changes(&self, inside: &[bool]) -> Vec<(f64, u32)> {
        let (nodes, edges) = (self.instance.effective_nodes(), self.instance.effective_edges());
        let mut cheapest =
            vec![
                if self.instance.is_forest() { self.instance.tree_cost().unwrap_or(0.0) } else { f64::INFINITY };
                nodes.len()
            ];
        for (&[a, b], edge) in self.instance.network().ends().iter().zip(edges.iter()) {
            for (node, _) in [(a, b), (b, a)].into_iter().filter(|&(node, next)| node != next && inside[next as usize])
            {
                cheapest[node as usize] = cheapest[node as usize].min(edge.cost);
            }
        }
        let loss = |node: usize| match inside[node] {
            true => (nodes[node].prize - cheapest[node]).max(0.0),
            false => cheapest[node] - nodes[node].prize,
        };
        (0..nodes.len()).map(|node| (loss(node), node as u32)).filter(|&(loss, _)| loss < f64::INFINITY).collect()
    }
}
