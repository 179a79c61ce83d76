//! Coordination for paths in a directed graph without cycles.
//!
//! A state is the pair of nodes that the plans have reached. The one that is behind in topological order moves, and
//! from one node both move together, so a shared arc is always noticed. A* visits only the promising states.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use itertools::iproduct;
use robnet_core::Monitor;
use robnet_core::graph::{Adjacency, ShortestPaths, Step};
use robnet_nominal::Paths;

use super::{Coordinated, Costs};
use crate::Pair;

/// Beyond this many states the MIP takes over.
const MOST_STATES: usize = 3_000_000;

type State = [u32; 2];

#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    /// The arc by which each plan has moved here, if it has.
    arcs: [Option<u32>; 2],
}

pub(crate) struct Acyclic<'a> {
    paths: &'a Paths,
    backward: Adjacency,
    ranks: Vec<usize>,
}

impl<'a> Acyclic<'a> {
    pub fn of(paths: &'a Paths) -> Option<Self> {
        let mut ranks = vec![0; paths.node_count()];
        paths.topological_order()?.into_iter().enumerate().for_each(|(rank, node)| ranks[node] = rank);
        Some(Self { paths, backward: Adjacency::reversed(paths.node_count(), paths.ends()), ranks })
    }

    /// None if there are too many states.
    pub fn solve(&self, costs: &Costs, cutoff: f64, monitor: &Monitor) -> Option<Coordinated> {
        let (own, start, goal) = (costs.own(), [self.paths.source() as u32; 2], [self.paths.target() as u32; 2]);
        let ahead = own.map(|own| {
            let mut distances = ShortestPaths::default();
            distances.run(&self.backward, [self.paths.target()], |arc| own[arc]);
            distances
        });
        let estimate = |cost: f64, [a, b]: State| cost + ahead[0].distance(a as usize) + ahead[1].distance(b as usize);
        let mut labels = HashMap::from([(start, Label { cost: 0.0, arcs: [None; 2] })]);
        // Floats that are not negative order as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((key, state))) = queue.pop() {
            let cost = labels[&state].cost;
            if state == goal {
                return Some(Coordinated::optimal(self.trace(&labels, goal), costs));
            } else if f64::from_bits(key) > estimate(cost, state) {
                continue;
            } else if monitor.should_stop() {
                return Some(Coordinated::bounded(f64::from_bits(key)));
            } else if labels.len() > MOST_STATES {
                return None;
            }
            let [first, second] = [0, 1].map(|side| {
                let waits = self.ranks[state[side] as usize] > self.ranks[state[1 - side] as usize];
                let steps = if waits { &[] } else { self.paths.adjacency().from(state[side] as usize) };
                steps.iter().map(Some).chain(waits.then_some(None))
            });
            for steps in iproduct!(first, second).map(<[Option<&Step>; 2]>::from) {
                let arcs = steps.map(|step| step.map(|step| step.edge));
                let price = |prices: &[f64], arc: Option<u32>| arc.map_or(0.0, |arc| prices[arc as usize]);
                let surcharge = price(&costs.shared, arcs[0].filter(|_| arcs[0] == arcs[1]));
                let cost = cost + price(own[0], arcs[0]) + price(own[1], arcs[1]) + surcharge;
                let next = [0, 1].map(|side| steps[side].map_or(state[side], |step| step.node));
                if estimate(cost, next) < cutoff && labels.get(&next).is_none_or(|known| cost < known.cost) {
                    labels.insert(next, Label { cost, arcs });
                    queue.push(Reverse((estimate(cost, next).to_bits(), next)));
                }
            }
        }
        Some(Coordinated::bounded(cutoff))
    }

    fn trace(&self, labels: &HashMap<State, Label>, mut state: State) -> Pair {
        let mut pair = Pair::default();
        while let arcs @ ([Some(_), _] | [_, Some(_)]) = labels[&state].arcs {
            for (side, arc) in (0..2).filter_map(|side| Some((side, arcs[side]? as usize))) {
                pair[side].push(arc);
                state[side] = self.paths.ends()[arc][0];
            }
        }
        pair.iter_mut().for_each(|path| path.reverse());
        pair
    }
}
