//! The cheapest path near a given one, by label-setting on pairs of a node and a number of changes.
//!
//! This is the shortest path through one layer per change (Nasrabadi and Orlin, section 3), with the layers
//! never built. It counts new edges in any graph. Dropped edges can be counted only where no walk can collect
//! a kept edge twice, which is in a directed graph without cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::{Error, Monitor, Outcome};
use robnet_nominal::two_stage::{Distance, Plan, Problem, Reply};
use robnet_nominal::{FeasibleSet, Paths, indicator};

/// The clock is read once for this many labels.
const POLL_INTERVAL: usize = 4096;

/// The fastest way to the best reply in `problem`.
pub(crate) fn replier(problem: &Problem) -> impl Fn(&Plan, &[f64], &Monitor) -> Result<Reply, Error> {
    let search = Labels::of(problem);
    move |initial, costs, monitor| match &search {
        Some(search) => Ok(search.reply(initial, costs, monitor)),
        None => problem.reply(initial, costs, monitor),
    }
}

pub(crate) struct Labels<'a> {
    pub paths: &'a Paths,
    /// The steps against the direction of travel.
    backward: Adjacency,
    /// The nodes in topological order, if dropped edges count.
    order: Option<Vec<usize>>,
    distance: Distance,
    pub limit: f64,
}

/// The cost of each edge in a scenario, and the least that is left from each node.
pub(crate) struct Priced {
    pub costs: Vec<f64>,
    rest: Vec<f64>,
}

pub(crate) struct Stopped {
    bound: f64,
}

/// A path from the source.
struct Label {
    node: u32,
    edge: u32,
    before: usize,
    /// The distance of its nearest completion.
    changes: f64,
    cost: f64,
}

impl<'a> Labels<'a> {
    pub fn of(problem: &'a Problem) -> Option<Self> {
        let FeasibleSet::Paths(paths) = &problem.set else { return None };
        let order = if problem.distance == Distance::Inclusion { None } else { Some(paths.topological_order()?) };
        let backward = if paths.is_directed() {
            Adjacency::reversed(paths.node_count(), paths.ends())
        } else {
            paths.adjacency().clone()
        };
        Some(Self { paths, backward, order, distance: problem.distance, limit: problem.recovery.allowance(0.0) })
    }

    /// For each node, the least that `length` adds up to on the way to the target.
    fn to_target(&self, length: impl Fn(usize) -> f64) -> Vec<f64> {
        let Some(order) = &self.order else {
            let mut search = ShortestPaths::default();
            search.run(&self.backward, [self.paths.target()], length);
            return (0..self.paths.node_count()).map(|node| search.distance(node)).collect();
        };
        let mut rest = vec![f64::INFINITY; order.len()];
        rest[self.paths.target()] = 0.0;
        for &node in order.iter().rev() {
            for step in self.backward.from(node) {
                rest[step.node as usize] = rest[step.node as usize].min(rest[node] + length(step.edge as usize));
            }
        }
        rest
    }

    /// What taking `edge` adds to the distance from a first stage that has the `kept` edges.
    fn change(&self, kept: &[bool], edge: usize) -> f64 {
        let [dropped, added] = self.distance.weights();
        if kept[edge] { -dropped } else { added }
    }

    pub fn least_changes(&self, kept: &[bool]) -> Vec<f64> {
        self.to_target(|edge| self.change(kept, edge))
    }

    pub fn is_near(&self, kept: &[bool], initial: &Plan, reply: &Plan) -> bool {
        let changes: f64 = reply.entries().map(|(edge, _)| self.change(kept, edge)).sum();
        self.distance.weights()[0] * initial.entries().len() as f64 + changes <= self.limit
    }

    pub fn priced(&self, costs: Vec<f64>) -> Priced {
        Priced { rest: self.to_target(|edge| costs[edge]), costs }
    }

    fn reply(&self, initial: &Plan, costs: &[f64], monitor: &Monitor) -> Reply {
        let (kept, priced) = (indicator(costs.len(), &initial.elements()), self.priced(costs.to_vec()));
        self.guided_reply(initial, (&kept, &self.least_changes(&kept)), &priced, f64::INFINITY, monitor)
    }

    /// What [`search`](Self::search) finds, or else `fallback`.
    pub fn guided_reply(
        &self,
        fallback: &Plan,
        kept: (&[bool], &[f64]),
        priced: &Priced,
        ceiling: f64,
        monitor: &Monitor,
    ) -> Reply {
        match self.search(kept, priced, fallback.cost(&priced.costs).min(ceiling), monitor) {
            Ok(found) => Reply::best(found.unwrap_or_else(|| fallback.clone()), &priced.costs),
            Err(Stopped { bound }) => Reply::of(Outcome::unknown(bound), fallback, &priced.costs),
        }
    }

    /// The best reply that costs less than `most_cost`, to a first stage with the `kept` edges. Those come with a
    /// bound on the changes that are left from each node.
    pub fn search(
        &self,
        (kept, least_changes): (&[bool], &[f64]),
        Priced { costs, rest: least_cost }: &Priced,
        most_cost: f64,
        monitor: &Monitor,
    ) -> Result<Option<Plan>, Stopped> {
        let source = self.paths.source();
        let mut labels = vec![Label { node: source as u32, edge: 0, before: 0, changes: 0.0, cost: 0.0 }];
        let mut queue = BinaryHeap::from([(Reverse(least_cost[source].to_bits()), 0)]);
        // Labels leave the queue by rising cost, so a node is worth leaving again only with fewer changes.
        let mut fewest = vec![f64::INFINITY; self.paths.node_count()];
        for popped in 1usize.. {
            let Some((Reverse(estimate), at)) = queue.pop() else { break };
            let (node, changes, cost) = (labels[at].node as usize, labels[at].changes, labels[at].cost);
            if node == self.paths.target() {
                let path = std::iter::successors(Some(at), |&at| Some(labels[at].before)).take_while(|&at| at != 0);
                return Ok(Some(Plan::of_elements(path.map(|at| labels[at].edge as usize))));
            }
            if popped.is_multiple_of(POLL_INTERVAL) && monitor.should_stop() {
                return Err(Stopped { bound: f64::from_bits(estimate) });
            }
            if changes >= fewest[node] {
                continue;
            }
            fewest[node] = changes;
            for step in self.paths.adjacency().from(node) {
                let (next, edge) = (step.node as usize, step.edge as usize);
                let (changes, cost) =
                    (changes + self.change(kept, edge) + least_changes[next] - least_changes[node], cost + costs[edge]);
                if changes <= self.limit && changes < fewest[next] && cost + least_cost[next] < most_cost {
                    queue.push((Reverse((cost + least_cost[next]).to_bits()), labels.len()));
                    labels.push(Label { node: step.node, edge: step.edge, before: at, changes, cost });
                }
            }
        }
        Ok(None)
    }
}
