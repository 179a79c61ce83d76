//! Simulated annealing for lists. A move takes capacity off a few adjacent edges, reroutes each scenario at the least
//! extra cost, and then takes away what has become spare nearby.

use itertools::Itertools;
use rand::Rng;
use rand::seq::{IteratorRandom, SliceRandom};
use robnet_core::Monitor;
use robnet_core::random::Random;

use super::routing::Routing;
use crate::block::Block;

/// The most flows on edges, scenarios times edges, that are kept.
const MOST_FLOWS: usize = 30_000_000;
/// The arcs that one run may look at. It cools faster to stay within them.
const MOST_WORK: f64 = 6e8;
/// The first and the last temperature, as shares of the mean cost of a used edge.
const TEMPERATURES: [f64; 2] = [0.17, 0.03];
/// The most edges that a move takes capacity off.
const MOST_RUINED: usize = 8;
/// The share of moves that also try out a cheap edge at their centre.
const KICKS: f64 = 0.3;

/// A design from nothing, or `None` if stopped. Its capacities are within rounding errors of feasible.
pub(crate) fn from_scratch(block: &Block, random: &mut Random, monitor: &Monitor) -> Option<Vec<f64>> {
    let moves = block.node_count() * block.node_count().min(150);
    anneal(block, &vec![0.0; block.edge_count()], &block.costs, moves, random, monitor).0
}

/// The same from the capacities `start`, completed at `prices`, with the work that it took.
pub(crate) fn from(
    block: &Block,
    start: &[f64],
    prices: &[f64],
    random: &mut Random,
    monitor: &Monitor,
) -> (Option<Vec<f64>>, u64) {
    anneal(block, start, prices, block.node_count() * (block.node_count() / 4).clamp(10, 100), random, monitor)
}

fn anneal(
    block: &Block,
    start: &[f64],
    prices: &[f64],
    moves: usize,
    random: &mut Random,
    monitor: &Monitor,
) -> (Option<Vec<f64>>, u64) {
    // Single units matter little among large balances, where the LP is nearly exact and moves are slow.
    let moves = if block.has_few_units() { moves } else { 3 * block.node_count() };
    let mut order = (0..block.demand.width()).collect_vec();
    order.shuffle(random);
    let fits = order.len() * block.edge_count() <= MOST_FLOWS;
    let Some(routing) = fits.then(|| Routing::new(block, start, prices, &order, monitor)).flatten() else {
        return (None, 0);
    };
    let noise = (0..1024).map(|_| 1.0 + 0.6 * random.random::<f64>()).collect();
    let mut state = Annealing { block, routing, order, noise, random };
    state.strip((0..block.edge_count()).collect(), monitor);
    state.routing.commit();

    let used = state.routing.capacities().iter().positions(|&capacity| capacity > 0.0).collect_vec();
    let mean_cost = used.iter().map(|&edge| block.costs[edge]).sum::<f64>() / used.len().max(1) as f64;
    let mut best = (state.routing.cost, state.routing.capacities().to_vec());
    let [first, last] = TEMPERATURES;
    for done in 0.. {
        let progress = (done as f64 / moves as f64).max(state.routing.work as f64 / MOST_WORK);
        if progress >= 1.0 || monitor.should_stop() {
            break;
        }
        let temperature = mean_cost * first * (last / first).powf(progress);
        let ceiling = state.routing.cost - temperature * (1.0 - state.random.random::<f64>()).ln();
        let mark = state.routing.mark();
        if !state.try_move(monitor) || state.routing.cost > ceiling {
            state.routing.undo(mark);
        }
        state.routing.commit();
        if state.routing.cost < best.0 {
            best = (state.routing.cost, state.routing.capacities().to_vec());
        }
    }
    (Some(best.1), state.routing.work)
}

struct Annealing<'a> {
    block: &'a Block,
    routing: Routing<'a>,
    order: Vec<usize>,
    /// Random factors for the costs, of which each move reads a different stretch.
    noise: Vec<f64>,
    random: &'a mut Random,
}

impl Annealing<'_> {
    fn try_move(&mut self, monitor: &Monitor) -> bool {
        let block = self.block;
        let centre = self.random.random_range(0..block.node_count());
        let ruined = self.edges_near(centre);
        let Some(&first) = ruined.first() else { return false };
        // Mostly one unit, but on a large capacity any order of magnitude.
        let amount = (self.routing.capacities()[first] + 1.0).powf(self.random.random::<f64>().powi(2)).floor();
        for &edge in &ruined {
            self.routing.set_capacity(edge, (self.routing.capacities()[edge] - amount).max(0.0));
        }
        if self.random.random_bool(KICKS) {
            let steps = block.graph.from(centre);
            let picks = [(); 2].map(|()| steps[self.random.random_range(0..steps.len())].edge as usize);
            let edge = if block.costs[picks[0]] < block.costs[picks[1]] { picks[0] } else { picks[1] };
            self.routing.set_capacity(edge, self.routing.capacities()[edge] + amount);
        }

        self.order.shuffle(self.random);
        let (offset, penalty) = (self.random.random_range(0..self.noise.len()), self.random.random_range(1.0..3.0));
        let price = |edge: usize| {
            block.costs[edge] * if edge == first { penalty } else { self.noise[(edge + offset) % self.noise.len()] }
        };
        if !self.order.iter().all(|&k| !monitor.should_stop() && self.routing.reroute(k, &ruined, Some(&price))) {
            return false;
        }
        let fresh = self.routing.bought.iter().filter(|edge| !ruined.contains(edge));
        let nodes = fresh.flat_map(|&edge| block.ends_of(edge));
        let nearby = nodes.flat_map(|node| self.routing.used_at(node)).map(|step| step.edge as usize).collect();
        self.strip(nearby, monitor);
        true
    }

    /// A few used edges that hang together, starting at `centre`.
    fn edges_near(&mut self, centre: usize) -> Vec<usize> {
        let (mut edges, mut node) = (Vec::new(), centre);
        for _ in 0..self.random.random_range(1..=MOST_RUINED) {
            let unseen = self.routing.used_at(node).filter(|step| !edges.contains(&(step.edge as usize)));
            let Some(step) = unseen.choose(self.random) else { break };
            edges.push(step.edge as usize);
            if self.random.random_bool(0.7) {
                node = step.node as usize;
            }
        }
        edges
    }

    /// Strips `edges`, the dearest first.
    fn strip(&mut self, mut edges: Vec<usize>, monitor: &Monitor) {
        edges.sort_unstable_by(|&a, &b| self.block.costs[b].total_cmp(&self.block.costs[a]).then(a.cmp(&b)));
        edges.into_iter().dedup().take_while(|_| !monitor.should_stop()).for_each(|edge| self.routing.strip(edge));
    }
}
