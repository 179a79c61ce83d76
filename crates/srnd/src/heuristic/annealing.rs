//! Simulated annealing for lists. A move takes capacity off a few adjacent edges, reroutes each scenario at the least
//! extra cost, and then takes away what has become spare nearby.
//!
//! One long run leaves each region of a large graph a little too dear. So a good design is improved window by window:
//! a few nodes start again from an LP's point and are annealed alone, and the result is kept only if it is about as cheap.

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use robnet_core::Monitor;
use robnet_core::random::Random;

use super::routing::{Mark, Routing};
use crate::block::Block;

/// The most flows on edges, scenarios times edges, that are kept.
const MOST_FLOWS: usize = 30_000_000;
/// The arcs that one run may look at. It cools faster to stay within them.
const MOST_WORK: f64 = 5e8;
/// The first and the last temperature, as shares of the mean cost of a used edge.
const TEMPERATURES: [f64; 2] = [0.17, 0.03];
/// Beyond this many nodes a search is unlikely to find the best design, and the annealing gets more time.
const SEARCHABLE_NODES: f64 = 50.0;
/// The most moves of a run for each node; but few among large balances, where the LP is nearly exact and moves are slow.
const MOST_MOVES: f64 = 800.0;
const MOVES_AMONG_MANY_UNITS: usize = 3;
/// The temperatures in a window, and the temperature at which its result is taken or left.
const WINDOW_TEMPERATURES: [f64; 2] = [0.08, 0.03];
const WANDERING: f64 = 0.05;
/// The nodes of a window, and the moves for each.
const WINDOW_NODES: RangeInclusive<usize> = 6..=26;
const WINDOW_MOVES: usize = 10;
/// The most edges that a move takes capacity off.
const MOST_RUINED: usize = 4;
/// The chance that the next of them is at the far end of the last.
const ONWARD: f64 = 0.7;
/// The share of moves that also try out a cheap edge at their centre.
const KICKS: f64 = 0.1;
/// Prices are up to this share too high, at random, and that of the first ruined edge up to the next.
const NOISE: f64 = 0.6;
const PENALTY: f64 = 2.0;
/// Stripping seldom saves more than this many used edges, so a move that has to is given up.
const MOST_SAVED: f64 = 1.5;
/// The share of its price that an edge loses if the LP has a whole unit on it.
const DISCOUNT: f64 = 0.8;
/// An LP's capacity is rounded down after adding an amount in this range.
const ROUNDING: Range<f64> = 0.2..0.6;

/// How many times larger `block` is than one that a search can finish, and at least 1.
pub(crate) fn oversize(block: &Block) -> f64 {
    (block.node_count() as f64 / SEARCHABLE_NODES).max(1.0)
}

/// A design from nothing, or `None` if stopped. Its capacities are within rounding errors of feasible.
pub(crate) fn from_scratch(block: &Block, random: &mut Random, monitor: &Monitor) -> Option<Vec<f64>> {
    let nothing = vec![0.0; block.edge_count()];
    Some(Annealing::new(block, &nothing, &nothing, random, monitor)?.anneal_all(monitor))
}

pub(crate) struct Annealing<'a> {
    block: &'a Block,
    routing: Routing<'a>,
    /// The LP's capacities, and the prices that they lead to.
    point: &'a [f64],
    guided: Vec<f64>,
    /// Prices times random factors, which are drawn anew near each move.
    noisy: Vec<f64>,
    /// The mean cost of a used edge at the start.
    mean_cost: f64,
    order: Vec<usize>,
    random: &'a mut Random,
}

/// The capacities of an LP's `point`, rounded at a random threshold.
pub(crate) fn rounded(point: &[f64], random: &mut Random) -> Vec<f64> {
    let shift = random.random_range(ROUNDING);
    point.iter().map(|value| (value + shift).floor()).collect()
}

impl<'a> Annealing<'a> {
    /// Completes the capacities `start`, preferring the edges of `point`. `None` if stopped, or too large.
    pub fn new(
        block: &'a Block,
        start: &[f64],
        point: &'a [f64],
        random: &'a mut Random,
        monitor: &Monitor,
    ) -> Option<Self> {
        let mut order = (0..block.demand.width()).collect_vec();
        order.shuffle(random);
        let price = |(cost, value): (&f64, &f64)| cost * (1.0 - DISCOUNT * value.clamp(0.0, 1.0));
        let guided = block.costs.iter().zip(point).map(price).collect_vec();
        let fits = order.len() * block.edge_count() <= MOST_FLOWS;
        let routing = fits.then(|| Routing::new(block, start, &guided, &order, monitor))??;
        let used = routing.capacities().iter().positions(|&capacity| capacity > 0.0).collect_vec();
        let mean_cost = used.iter().map(|&edge| block.costs[edge]).sum::<f64>() / used.len().max(1) as f64;
        let mut this = Self { block, routing, point, noisy: guided.clone(), guided, mean_cost, order, random };
        (0..block.edge_count()).for_each(|edge| this.draw_price(edge));
        Some(this)
    }

    /// A move follows the LP only half way, so that it can leave the LP's edges.
    fn draw_price(&mut self, edge: usize) {
        let price = self.block.costs[edge].midpoint(self.guided[edge]);
        self.noisy[edge] = price * (1.0 + NOISE * self.random.random::<f64>());
    }

    pub fn capacities(&self) -> &[f64] {
        self.routing.capacities()
    }

    pub fn cost(&self) -> f64 {
        self.routing.cost
    }

    /// The arcs looked at so far.
    pub fn work(&self) -> u64 {
        self.routing.work
    }

    /// The best design of a run over the whole graph.
    pub fn anneal_all(&mut self, monitor: &Monitor) -> Vec<f64> {
        let count = self.block.node_count();
        let moves = count
            * if self.block.has_few_units {
                (count as f64 * oversize(self.block)).min(MOST_MOVES) as usize
            } else {
                MOVES_AMONG_MANY_UNITS
            };
        self.strip((0..self.block.edge_count()).collect(), monitor);
        let (mut best, centres) = ((self.cost(), self.capacities().to_vec()), (0..count).collect_vec());
        self.cool(&centres, moves, TEMPERATURES, monitor, |routing| {
            routing.commit();
            if routing.cost < best.0 {
                best = (routing.cost, routing.capacities().to_vec());
            }
        });
        best.1
    }

    /// The design after rounding the LP's point in a random window and annealing there, or the one before if that is
    /// much cheaper.
    pub fn anneal_window(&mut self, monitor: &Monitor) -> Vec<f64> {
        let (block, start) = (self.block, self.routing.mark());
        let window = self.window();
        let inside = block.set_of(window.iter().copied());
        let steps =
            window.iter().flat_map(|&node| block.graph.from(node).iter().filter(move |step| step.node as usize > node));
        let edges = steps.filter(|step| inside[step.node as usize]).map(|step| step.edge as usize).collect_vec();
        let shift = self.random.random_range(ROUNDING);
        edges.iter().for_each(|&edge| self.routing.set_capacity(edge, (self.point[edge] + shift).floor()));
        let mut best = None;
        if self
            .order
            .iter()
            .all(|&scenario| !monitor.should_stop() && self.routing.reroute(scenario, &edges, Some(&self.guided)))
        {
            self.strip(self.used_at(window.iter().copied()), monitor);
            let mut cheapest = self.routing.mark();
            let moves = window.len() * WINDOW_MOVES;
            self.cool(&window, moves, WINDOW_TEMPERATURES, monitor, |routing| {
                if routing.cost < cheapest.cost {
                    cheapest = routing.mark();
                }
            });
            best = Some(cheapest);
        }
        let ceiling = start.cost + self.allowance(WANDERING);
        self.routing.undo(best.filter(|best| best.cost <= ceiling).unwrap_or(start));
        self.routing.commit();
        self.capacities().to_vec()
    }

    /// The first nodes of a breadth-first search from a random one.
    fn window(&mut self) -> Vec<usize> {
        let (graph, count) = (&self.block.graph, self.block.node_count());
        let size = self.random.random_range(WINDOW_NODES).min(count);
        let mut window = vec![self.random.random_range(0..count)];
        for at in 0..size {
            let Some(&node) = window.get(at).filter(|_| window.len() < size) else { break };
            for step in graph.from(node).iter().sorted_by_key(|step| self.block.costs[step.edge as usize].to_bits()) {
                if window.len() < size && !window.contains(&(step.node as usize)) {
                    window.push(step.node as usize);
                }
            }
        }
        window
    }

    /// How much dearer a design may get at this `temperature`, at random.
    fn allowance(&mut self, temperature: f64) -> f64 {
        -self.mean_cost * temperature * (1.0 - self.random.random::<f64>()).ln()
    }

    /// Makes `moves` round the `centres` between two temperatures, and shows `visit` the design after each.
    fn cool(
        &mut self,
        centres: &[usize],
        moves: usize,
        [first, last]: [f64; 2],
        monitor: &Monitor,
        mut visit: impl FnMut(&mut Routing),
    ) {
        let earlier_work = self.work();
        for done in 0.. {
            let progress = (done as f64 / moves as f64).max((self.work() - earlier_work) as f64 / MOST_WORK);
            let Some(&centre) = centres.choose(self.random).filter(|_| progress < 1.0 && !monitor.should_stop()) else {
                break;
            };
            let mark = self.routing.mark();
            let ceiling = mark.cost + self.allowance(first * (last / first).powf(progress));
            if !self.try_move(centre, mark, ceiling, monitor) || self.cost() > ceiling {
                self.routing.undo(mark);
            }
            visit(&mut self.routing);
        }
    }

    /// Changes the design of `mark` near `centre`. False if that fails, or is unlikely to end below `ceiling`.
    fn try_move(&mut self, centre: usize, mark: Mark, ceiling: f64, monitor: &Monitor) -> bool {
        let (block, ruined) = (self.block, self.edges_near(centre));
        let Some(&first) = ruined.first() else { return false };
        // Mostly one unit, but on a large capacity any order of magnitude.
        let amount = (self.capacities()[first] + 1.0).powf(self.random.random::<f64>().powi(2)).floor();
        for &edge in &ruined {
            self.routing.set_capacity(edge, (self.capacities()[edge] - amount).max(0.0));
        }
        let steps = block.graph.from(centre);
        if self.random.random_bool(KICKS) {
            let picks = [(); 2].map(|()| steps[self.random.random_range(0..steps.len())].edge as usize);
            let edge = if block.costs[picks[0]] < block.costs[picks[1]] { picks[0] } else { picks[1] };
            self.routing.set_capacity(edge, self.capacities()[edge] + amount);
        }

        steps.iter().for_each(|step| self.draw_price(step.edge as usize));
        let penalised = block.costs[first] * (1.0 + PENALTY * self.random.random::<f64>());
        let usual = std::mem::replace(&mut self.noisy[first], penalised);
        let hopeless = ceiling + MOST_SAVED * amount * self.mean_cost;
        self.order.shuffle(self.random);
        let is_routed = self.order.iter().all(|&scenario| {
            !monitor.should_stop()
                && self.routing.reroute(scenario, &ruined, Some(&self.noisy))
                && self.routing.cost <= hopeless
        });
        self.noisy[first] = usual;
        if is_routed {
            let fresh = self.routing.raised_since(mark).filter(|edge| !ruined.contains(edge));
            self.strip(self.used_at(fresh.flat_map(|edge| block.ends_of(edge))), monitor);
        }
        is_routed
    }

    fn used_at(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        nodes.flat_map(|node| self.routing.used_at(node)).map(|step| step.edge as usize).collect()
    }

    /// A few used edges that hang together, starting at `centre`.
    fn edges_near(&mut self, centre: usize) -> Vec<usize> {
        let (mut edges, mut node) = (Vec::new(), centre);
        for _ in 0..self.random.random_range(1..=MOST_RUINED) {
            let unseen = self.routing.used_at(node).filter(|step| !edges.contains(&(step.edge as usize)));
            let Some(step) = unseen.choose(self.random) else { break };
            edges.push(step.edge as usize);
            if self.random.random_bool(ONWARD) {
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
