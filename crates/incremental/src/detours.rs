//! Branch-and-bound over the first stage of an undirected path that costs nothing itself, under a count and a limit on new edges.
//!
//! A part of the search has decided some edges. It is bounded by replies that may keep every edge not yet ruled out.
//! Where such replies fork, no simple path can hold them all, so the part is split on an edge of the fork; each edge
//! that is ruled out uses up a change of the replies over it. LPs miss this, since they halve the path at each fork.

use std::rc::Rc;

use itertools::Itertools;
use robnet_core::frontier::Frontier;
use robnet_core::graph::blocks;
use robnet_core::incumbent::{Incumbent, pruning_level};
use robnet_core::lattice::Lattice;
use robnet_core::{Error, Monitor};
use robnet_nominal::two_stage::{Adversary, Distance, Plan, Problem, Solver};
use robnet_nominal::uncertainty::{CostSet, Uncertainty};
use robnet_nominal::{FeasibleSet, Paths, indicator};

use crate::labels::{Labels, Priced};
use crate::rerouting::Rerouting;

/// The weight of a witness decays over this share of the gap below the bound, but not so often that it vanishes.
const FADING: f64 = 0.5;
const MOST_FADINGS: f64 = 30.0;
/// A smaller gap counts as this share of the bound.
const LEAST_GAP: f64 = 0.02;
/// The factor by which a witness counts more for each change that it has used.
const STRAIN: f64 = 3.0;
/// What a part takes beside a byte for each edge, roughly.
const PART_BYTES: usize = 500;

/// A scenario with its best reply in a part.
struct Witness {
    scenario: Rc<Priced>,
    reply: Plan,
    cost: f64,
}

#[derive(Clone)]
struct Part {
    /// For each edge, whether the first stage has it.
    decided: Box<[Option<bool>]>,
    witnesses: Vec<Rc<Witness>>,
}

impl Part {
    fn bound(&self) -> f64 {
        self.witnesses.iter().map(|witness| witness.cost).fold(0.0, f64::max)
    }
}

/// The edges at a node, of which a path has none or `size`.
struct Port {
    edges: Vec<usize>,
    size: usize,
}

struct Detours<'a> {
    labels: Labels<'a>,
    costs: CostSet,
    ports: Vec<Port>,
    no_changes: Vec<f64>,
    cutoff: f64,
    monitor: &'a Monitor,
}

pub(crate) fn fit(problem: &Problem) -> bool {
    matches!(&problem.set, FeasibleSet::Paths(paths) if !paths.is_directed())
        && matches!(problem.costs.uncertainty(), Uncertainty::Count(_))
        && problem.distance == Distance::Inclusion
        && problem.initial_costs.iter().all(|&cost| cost == 0.0)
}

/// Solves a problem that is [`fit`], with `rerouting` looking for good paths on the way.
pub(crate) fn solve(
    problem: &Problem,
    solver: &mut Solver,
    rerouting: &mut Rerouting,
    monitor: &Monitor,
) -> Result<(), Error> {
    solver.start_with_bound()?;
    let Some(labels) = Labels::of(problem).filter(|_| !solver.is_settled()) else { return Ok(()) };
    let (paths, costs) = (labels.paths, solver.costs().clone());
    let lattice = Lattice::new(0.0, costs.nominal().iter().chain(costs.deviations()).copied());
    let most_parts = monitor.memory_left() / (costs.nominal().len() + PART_BYTES);
    let root =
        Part { decided: paths.ends().iter().map(|[a, b]| (a == b).then_some(false)).collect(), witnesses: Vec::new() };
    let no_changes = vec![0.0; paths.node_count()];
    let mut search = Detours { ports: ports(paths), labels, costs, no_changes, cutoff: f64::INFINITY, monitor };
    let mut frontier = Frontier::of(0.0, root);
    loop {
        rerouting.improve(solver, 1, monitor)?;
        search.cutoff = Incumbent::<()>::on(lattice).below(solver.target()).cutoff();
        let lowest = frontier.bound();
        solver.raise_bound(if lowest >= search.cutoff { solver.target() } else { lowest });
        let popped =
            (!solver.is_settled() && !monitor.should_stop()).then(|| frontier.pop(frontier.len() > most_parts));
        let Some((_, part)) = popped.flatten() else { return Ok(()) };
        solver.statistics().count("nodes", 1);
        let children = search.examine(part, solver)?;
        // Whatever was concluded after a stop may rest on a reply that was cut short.
        if monitor.should_stop() {
            return Ok(());
        }
        children.into_iter().for_each(|child| frontier.push(child.bound(), child));
    }
}

fn ports(paths: &Paths) -> Vec<Port> {
    let port = |node: usize| Port {
        edges: paths.adjacency().from(node).iter().map(|step| step.edge as usize).collect(),
        size: 2 - usize::from(node == paths.source()) - usize::from(node == paths.target()),
    };
    (0..paths.node_count()).map(port).collect()
}

impl Port {
    fn having<'a>(&'a self, decided: &'a [Option<bool>], value: Option<bool>) -> impl Iterator<Item = usize> + 'a {
        self.edges.iter().copied().filter(move |&edge| decided[edge] == value)
    }
}

impl Detours<'_> {
    /// Decides what the ports imply. False if no path is left.
    fn fill_ports(&self, decided: &mut [Option<bool>]) -> bool {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for port in &self.ports {
                let [taken, open] = [Some(true), None].map(|value| port.having(decided, value).count());
                let implied = match taken {
                    _ if taken > port.size || (taken > 0 && taken + open < port.size) => return false,
                    _ if open == 0 => continue,
                    _ if taken == port.size || taken + open < port.size => false,
                    1.. if taken + open == port.size => true,
                    _ => continue,
                };
                port.edges.iter().for_each(|&edge| _ = decided[edge].get_or_insert(implied));
                has_changed = true;
            }
        }
        true
    }

    /// Also rules out the edges that are on no simple path: those on no cycle with an edge from target to source.
    fn propagate(&self, decided: &mut [Option<bool>]) -> bool {
        if !self.fill_ports(decided) {
            return false;
        }
        let paths = self.labels.paths;
        let left = decided.iter().positions(|&value| value != Some(false)).collect_vec();
        let source = paths.source() as u32;
        // The blocks are those that node 0 reaches, so that trades numbers with the source.
        let renumbered = |end: u32| if end == 0 || end == source { source - end } else { end };
        let ends = left.iter().map(|&edge| paths.ends()[edge]).chain([[paths.target() as u32, source]]);
        let blocks = blocks(paths.node_count(), &ends.map(|ends| ends.map(renumbered)).collect_vec());
        let Some(block) = blocks.iter().find(|block| block.edges.len() > 1 && block.edges.last() == Some(&left.len()))
        else {
            return false;
        };
        let is_usable = indicator(left.len() + 1, &block.edges);
        let mut unusable = left.iter().zip(is_usable).filter(|(_, is_usable)| !is_usable);
        unusable.all(|(&edge, _)| decided[edge].replace(false).is_none())
    }

    fn witness(&self, scenario: &Rc<Priced>, kept: &[bool]) -> Option<Rc<Witness>> {
        let reply = self.labels.search((kept, &self.no_changes), scenario, self.cutoff, self.monitor).ok()??;
        Some(Rc::new(Witness { scenario: Rc::clone(scenario), cost: reply.cost(&scenario.costs), reply }))
    }

    fn changes(decided: &[Option<bool>], witness: &Witness) -> usize {
        witness.reply.entries().filter(|entry| decided[entry.0] == Some(false)).count()
    }

    fn kept(decided: &[Option<bool>]) -> Vec<bool> {
        decided.iter().map(|&value| value != Some(false)).collect()
    }

    /// The part with `edge` decided, unless that is closed.
    fn narrowed(&self, mut part: Part, edge: usize, is_in: bool) -> Option<Part> {
        part.decided[edge] = Some(is_in);
        self.propagate(&mut part.decided).then_some(())?;
        let kept = Self::kept(&part.decided);
        for witness in
            part.witnesses.iter_mut().filter(|it| Self::changes(&part.decided, it) as f64 > self.labels.limit)
        {
            *witness = self.witness(&witness.scenario, &kept)?;
        }
        Some(part)
    }

    /// For each edge, how much the witnesses rely on it: more if they are dear or have few changes left.
    fn reliance(&self, part: &Part) -> Vec<f64> {
        let (mut reliance, bound) = (vec![0.0; part.decided.len()], part.bound());
        for witness in &part.witnesses {
            let fadings = (bound - witness.cost) / (FADING * (self.cutoff - bound).max(LEAST_GAP * bound));
            let nearness = (-fadings.min(MOST_FADINGS)).exp();
            let weight = nearness * STRAIN.powi(Self::changes(&part.decided, witness) as i32);
            witness.reply.entries().for_each(|(edge, _)| reliance[edge] += weight);
        }
        reliance
    }

    /// The edge most relied on at the fork that hurts most, whichever of its edges goes.
    fn fork(&self, part: &Part, reliance: &[f64]) -> Option<usize> {
        let fork = |port: &Port| {
            let (room, wanted) =
                (port.size - port.having(&part.decided, Some(true)).count(), port.having(&part.decided, None));
            let wanted =
                wanted.filter(|&edge| reliance[edge] > 0.0).sorted_by(|&a, &b| reliance[b].total_cmp(&reliance[a]));
            let wanted = wanted.as_slice().get(..=room)?;
            Some((wanted.iter().map(|&edge| 1.0 / reliance[edge]).sum::<f64>(), wanted[0]))
        };
        self.ports.iter().filter_map(fork).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, edge)| edge)
    }

    /// A scenario in which the replies that may keep what is left of `decided` cost more than `bound`.
    fn worse_scenario(
        &self,
        decided: &[Option<bool>],
        fallback: &Plan,
        bound: f64,
    ) -> Result<Option<Rc<Priced>>, Error> {
        let kept = Self::kept(decided);
        let mut respond = |costs: &[f64]| {
            let priced = self.labels.priced(costs.to_vec());
            Ok(self.labels.guided_reply(fallback, (&kept, &self.no_changes), &priced, f64::INFINITY, self.monitor))
        };
        let worst = Adversary::new(&self.costs, (fallback, 0.0), &mut respond, self.monitor)?.search()?;
        Ok((pruning_level(worst.reply.bound) > bound)
            .then(|| Rc::new(self.labels.priced(self.costs.costs(&worst.scenario)))))
    }

    fn examine(&self, mut part: Part, solver: &mut Solver) -> Result<Vec<Part>, Error> {
        if part.witnesses.is_empty() {
            let nominal = Rc::new(self.labels.priced(self.costs.nominal().to_vec()));
            let is_open = self.propagate(&mut part.decided);
            part.witnesses.extend(self.witness(&nominal, &Self::kept(&part.decided)).filter(|_| is_open));
        }
        let edge = loop {
            let Some(first) =
                part.witnesses.first().filter(|_| part.bound() < self.cutoff && !self.monitor.should_stop())
            else {
                return Ok(Vec::new());
            };
            let reliance = self.reliance(&part);
            if let Some(edge) = self.fork(&part, &reliance) {
                break edge;
            }
            // Without a fork all witnesses can be kept, at the price of the other edges at their ports.
            let mut tentative = part.decided.clone();
            tentative
                .iter_mut()
                .zip(&reliance)
                .for_each(|(value, &reliance)| *value = value.or((reliance > 0.0).then_some(true)));
            for port in &self.ports {
                if port.having(&tentative, Some(true)).count() == port.size {
                    port.edges.iter().for_each(|&edge| _ = tentative[edge].get_or_insert(false));
                }
            }
            if let Some(scenario) = self.worse_scenario(&tentative, &first.reply, part.bound())? {
                let Some(witness) = self.witness(&scenario, &Self::kept(&part.decided)) else { return Ok(Vec::new()) };
                let is_only_start =
                    part.witnesses.len() == 1 && part.witnesses[0].scenario.costs == self.costs.nominal();
                part.witnesses.retain(|_| !is_only_start);
                part.witnesses.push(witness);
                solver.statistics().count("scenarios", 1);
                continue;
            }
            let Some(edge) = self.next_edge(&part, &reliance) else {
                let path = part.decided.iter().positions(|&value| value == Some(true)).collect_vec();
                if self.labels.paths.within(&path).is_some_and(|simple| simple.len() == path.len()) {
                    solver.consider(&Plan::of_elements(path))?;
                }
                return Ok(Vec::new());
            };
            break edge;
        };
        Ok([self.narrowed(part.clone(), edge, false), self.narrowed(part, edge, true)].into_iter().flatten().collect())
    }

    /// An open edge by which the path may be completed: one that is relied on, or else one at the narrowest loose end.
    fn next_edge(&self, part: &Part, reliance: &[f64]) -> Option<usize> {
        let open = part.decided.iter().positions(Option::is_none);
        let most = open.max_by(|&a, &b| reliance[a].total_cmp(&reliance[b]))?;
        let loose = self.ports.iter().filter(|port| port.size - port.having(&part.decided, Some(true)).count() == 1);
        let choices = loose.filter_map(|port| {
            Some((port.having(&part.decided, None).count(), port.having(&part.decided, None).next()?))
        });
        Some(choices.min().filter(|_| reliance[most] == 0.0).map_or(most, |(_, edge)| edge))
    }
}
