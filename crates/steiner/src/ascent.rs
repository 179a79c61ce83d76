//! Dual ascent on the directed cut relaxation.
//!
//! After Wong, "A dual ascent approach for Steiner tree problems on a directed graph", with prizes
//! as in Leitner, Ljubić, Luipersbeck and Sinnl, "A dual ascent-based branch-and-bound framework
//! for the prize-collecting Steiner tree and related problems".
//!
//! The *moat* of a terminal is the set of nodes that reach it at no reduced cost. Raising a moat
//! lowers the arcs into it and a prize inside it, and lifts the bound. One visit raises a moat many
//! times, as a backward Dijkstra search, and writes the reduced costs once at its end.

use rand::Rng;
use robnet_core::Monitor;
use robnet_core::random::Random;
use robnet_core::tolerance::{DUAL_NOISE, OPTIMALITY};

use crate::digraph::{Digraph, least};
use crate::queue::Queue;
use crate::{NONE, REQUIRED, refill};

/// A visit goes on while its moat is at most this much wider than the narrowest other.
const PATIENCE: f64 = 1.25;
/// Marks a terminal that the root reaches at no reduced cost.
const CONNECTED: u32 = NONE - 1;
/// Arcs scanned between two readings of the clock.
const POLL_EVERY: usize = 1 << 16;

/// Every tree costs at least `bound`, plus `cost` for its arcs, `prize` for the nodes it leaves
/// out and, in a digraph with no root, `root_cost` for its root.
#[derive(Debug, Clone, Default)]
pub struct Duals {
    pub bound: f64,
    pub cost: Vec<f64>,
    pub prize: Vec<f64>,
    pub root_cost: Vec<f64>,
}

impl Duals {
    /// Starts from the costs themselves.
    pub fn reset(&mut self, graph: &Digraph) {
        self.bound = graph.offset;
        self.cost.clone_from(&graph.cost);
        self.prize.clone_from(&graph.prize);
        self.root_cost.clone_from(&graph.root_cost);
    }

    /// The cheapest root among `candidates`, and the bound for trees that are rooted at one of them.
    pub fn best_root(&self, candidates: impl Iterator<Item = usize>) -> Option<(u32, f64)> {
        let best = candidates.min_by(|&a, &b| self.root_cost[a].total_cmp(&self.root_cost[b]))?;
        Some((best as u32, self.bound + self.root_cost[best]))
    }
}

/// Told of each raise: the moat, the node whose prize paid, and the amount.
pub type Observer<'a> = &'a mut dyn FnMut(&[u32], u32, f64);

/// What a run may use and when it ends.
pub struct Context<'a> {
    /// A rooted run ends when its bound reaches this.
    pub cutoff: f64,
    pub monitor: &'a Monitor,
    pub random: &'a mut Random,
    pub observer: Option<Observer<'a>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    /// The visit that last saw the node.
    visit: u32,
    inside: bool,
    /// How far the moat is raised when the node joins it.
    level: f64,
}

/// Why a visit ended.
enum End {
    /// The moat has grown to this width and must let others go first.
    Wide(f64),
    /// It has reached this active terminal, or `CONNECTED`.
    Meets(u32),
    /// No prize inside it is left.
    Spent,
    /// Nothing more can be gained.
    Done,
}

/// The buffers of dual ascent.
#[derive(Debug, Default)]
pub struct Ascent {
    /// For a terminal: itself while it is active, else one whose moat lies inside its own, which
    /// it waits for. Raising both would spend arcs twice for one gain.
    leader: Vec<u32>,
    /// Each active terminal is on a ring with all that wait for it.
    next_in_ring: Vec<u32>,
    active: Queue,
    marks: Vec<Mark>,
    visit: u32,
    moat: Vec<u32>,
    /// The nodes of the moat that have prize left; the last pays first.
    payers: Vec<u32>,
    border: Queue,
    fresh_border: Vec<u32>,
    /// The least `root_cost` of a leaf.
    best_root_cost: f64,
    scanned: usize,
}

impl Ascent {
    /// Improves `duals`, which may come from [`Duals::reset`] or from any other bound.
    pub fn run(&mut self, graph: &Digraph, duals: &mut Duals, mut context: Context) {
        self.start(graph, duals, context.random);
        let noise = if context.cutoff.is_finite() { DUAL_NOISE * context.cutoff.abs() } else { 0.0 };
        while let Some((key, terminal)) = self.active.pop() {
            if graph.root.is_some() && duals.bound >= context.cutoff {
                break;
            }
            if self.scanned > POLL_EVERY {
                self.scanned = 0;
                if context.monitor.should_stop() {
                    break;
                }
            }
            let (end, level) = self.grow(graph, duals, terminal, noise, &mut context);
            self.settle(graph, duals, level, noise);
            match end {
                End::Wide(width) => self.active.push(width + key.fract(), terminal),
                End::Meets(other) => {
                    self.leader[terminal as usize] = other;
                    if other != CONNECTED {
                        self.next_in_ring.swap(terminal as usize, other as usize);
                    }
                }
                End::Spent => self.dissolve(graph, duals, terminal, key.fract()),
                End::Done => {}
            }
        }
        if graph.root.is_none() {
            // The root's cost cancels most of the sum, but not its rounding errors.
            duals.bound *= 1.0 - DUAL_NOISE;
        }
    }

    /// Raises every single node, which is always right, and queues those with prize left.
    fn start(&mut self, graph: &Digraph, duals: &mut Duals, random: &mut Random) {
        let count = graph.node_count();
        refill(&mut self.leader, count, NONE);
        refill(&mut self.marks, count, Mark::default());
        self.visit = 0;
        self.next_in_ring.clear();
        self.next_in_ring.extend(0..count as u32);
        self.active.clear();
        self.best_root_cost = f64::INFINITY;
        for node in 0..count {
            if Some(node as u32) == graph.root {
                self.leader[node] = CONNECTED;
                continue;
            }
            let arcs = graph.entering(node);
            let raise =
                if duals.prize[node] > 0.0 { duals.prize[node].min(least(&duals.cost[arcs.clone()])) } else { 0.0 };
            if raise > 0.0 && raise < REQUIRED {
                duals.cost[arcs.clone()].iter_mut().for_each(|cost| *cost -= raise);
                duals.prize[node] -= raise;
                duals.bound += raise;
                if let Some(root_cost) = duals.root_cost.get_mut(node) {
                    *root_cost -= raise;
                }
            }
            if graph.root.is_none() && graph.leaf[node] {
                self.best_root_cost = self.best_root_cost.min(duals.root_cost[node]);
            }
            if duals.prize[node] > 0.0 {
                self.leader[node] = node as u32;
                // The fraction breaks ties, so that repeated runs give different duals.
                self.active.push(arcs.len() as f64 + f64::from(random.random::<u16>()) / 65536.0, node as u32);
            }
        }
    }

    /// The active terminal that `node` waits for, or `CONNECTED`.
    #[inline]
    fn leader_of(&mut self, node: u32) -> u32 {
        let mut at = node;
        while at != CONNECTED && self.leader[at as usize] != at {
            at = self.leader[at as usize];
        }
        self.leader[node as usize] = at;
        at
    }

    /// Raises the moat of `terminal`, and returns why that ended and how far it was raised.
    fn grow(
        &mut self,
        graph: &Digraph,
        duals: &mut Duals,
        terminal: u32,
        noise: f64,
        context: &mut Context,
    ) -> (End, f64) {
        self.visit += 1;
        self.moat.clear();
        self.payers.clear();
        self.border.clear();
        self.fresh_border.clear();
        self.marks[terminal as usize] = Mark { visit: self.visit, inside: true, level: 0.0 };
        self.moat.push(terminal);
        let widest = self.active.peek().map_or(f64::INFINITY, |(key, _)| PATIENCE * key);
        let (mut level, mut scanned, mut width) = (0.0, 0, 1);
        let mut highest = f64::INFINITY;
        loop {
            while let Some(&node) = self.moat.get(scanned) {
                scanned += 1;
                width += graph.entering(node as usize).len().saturating_sub(1);
                if let Some(other) = self.scan(graph, duals, node, terminal, level) {
                    return (End::Meets(other), level);
                }
            }
            if self.payers.is_empty() {
                return (End::Spent, level);
            }
            if width as f64 > widest && self.border.peek().is_none_or(|(next, _)| next > level + noise) {
                return (End::Wide(width as f64), level);
            }
            if level == 0.0 {
                self.spare_the_largest_prize(duals);
                highest = self.highest_useful_level(graph, duals, context.cutoff);
            }
            let next = self.nearest_on_border();
            let wanted = next.map_or(f64::INFINITY, |(level, _)| level).min(highest);
            if wanted > level + noise {
                let affordable = self.pay(duals, wanted - level, &mut context.observer);
                if affordable == f64::INFINITY {
                    // A required node that nothing more can reach: fatal, unless the root may be in its moat.
                    duals.bound += if graph.root.is_some() { f64::INFINITY } else { 0.0 };
                    return (End::Done, level);
                }
                if affordable < wanted - level {
                    return (End::Spent, level + affordable);
                }
                level = wanted;
            }
            let Some((_, node)) = next.filter(|&(next, _)| next <= highest) else { return (End::Done, level) };
            self.border.pop();
            if let Some(other) = self.join(node, terminal, level) {
                return (End::Meets(other), level);
            }
        }
    }

    /// Looks at the arcs into `node`, which has joined the moat. Returns a foreign leader if one is met.
    #[inline]
    fn scan(&mut self, graph: &Digraph, duals: &Duals, node: u32, terminal: u32, level: f64) -> Option<u32> {
        if duals.prize[node as usize] > 0.0
            && self.payers.last().is_none_or(|&payer| duals.prize[payer as usize] < REQUIRED)
        {
            self.payers.push(node);
        }
        let arcs = graph.entering(node as usize);
        self.scanned += arcs.len();
        for (&tail, &cost) in graph.tail[arcs.clone()].iter().zip(&duals.cost[arcs]) {
            let mark = &mut self.marks[tail as usize];
            let is_seen = mark.visit == self.visit;
            if cost == 0.0 {
                if !(is_seen && mark.inside)
                    && let Some(other) = self.join(tail, terminal, level)
                {
                    return Some(other);
                }
            } else if !is_seen || level + cost < mark.level {
                *mark = Mark { visit: self.visit, inside: false, level: level + cost };
                self.fresh_border.push(tail);
            }
        }
        None
    }

    #[inline]
    fn join(&mut self, node: u32, terminal: u32, level: f64) -> Option<u32> {
        if self.leader[node as usize] != NONE {
            let leader = self.leader_of(node);
            if leader != terminal {
                return Some(leader);
            }
        }
        self.marks[node as usize] = Mark { visit: self.visit, inside: true, level };
        self.moat.push(node);
        None
    }

    /// A large prize that is left over can prove its node to be in every good tree.
    fn spare_the_largest_prize(&mut self, duals: &Duals) {
        let prize = |at: &usize| duals.prize[self.payers[*at] as usize];
        let largest = (0..self.payers.len()).max_by(|a, b| prize(a).total_cmp(&prize(b)));
        if let Some(largest) = largest.filter(|largest| prize(largest) < REQUIRED) {
            self.payers.swap(0, largest);
        }
    }

    fn highest_useful_level(&self, graph: &Digraph, duals: &Duals, cutoff: f64) -> f64 {
        if graph.root.is_some() {
            // Going a little beyond the cutoff keeps rounding from leaving the bound just short of it.
            return 2.0 * (cutoff - duals.bound) + OPTIMALITY * cutoff.abs();
        }
        if self.active.peek().is_some() {
            return f64::INFINITY;
        }
        // Once the last moat holds the best root, raising it takes from the root what it gives the bound.
        let leaves = self.moat.iter().filter(|&&node| graph.leaf[node as usize]);
        let inside = leaves.map(|&node| duals.root_cost[node as usize]).fold(f64::INFINITY, f64::min);
        if inside.is_finite() { inside - self.best_root_cost } else { f64::INFINITY }
    }

    fn nearest_on_border(&mut self) -> Option<(f64, u32)> {
        let marks = &self.marks;
        let outside = self.fresh_border.drain(..).filter(|&node| !marks[node as usize].inside);
        self.border.extend(outside.map(|node| (marks[node as usize].level, node)));
        while self.border.peek().is_some_and(|(_, node)| marks[node as usize].inside) {
            self.border.pop();
        }
        self.border.peek()
    }

    /// Takes up to `amount` from the prizes in the moat, and returns what it got.
    fn pay(&mut self, duals: &mut Duals, amount: f64, observer: &mut Option<Observer>) -> f64 {
        let mut paid = 0.0;
        while let Some(&payer) = self.payers.last() {
            let prize = &mut duals.prize[payer as usize];
            let share = prize.min(amount - paid);
            if let Some(observer) = observer.as_mut().filter(|_| share.is_finite()) {
                observer(&self.moat, payer, share);
            }
            if share < *prize || *prize == REQUIRED {
                *prize -= if share.is_finite() { share } else { 0.0 };
                return amount;
            }
            *prize = 0.0;
            paid += share;
            self.payers.pop();
        }
        paid.min(amount)
    }

    /// Writes the effect of raising the moat to `level`.
    fn settle(&mut self, graph: &Digraph, duals: &mut Duals, level: f64, noise: f64) {
        duals.bound += level;
        let noise = noise + DUAL_NOISE * level;
        for &node in &self.moat {
            let node = node as usize;
            let joined = self.marks[node].level;
            if joined >= level {
                break;
            }
            let arcs = graph.entering(node);
            for (&tail, cost) in graph.tail[arcs.clone()].iter().zip(&mut duals.cost[arcs]) {
                let mark = self.marks[tail as usize];
                let crossed_until = if mark.visit == self.visit && mark.inside { mark.level } else { level };
                let left = *cost - (crossed_until - joined).max(0.0);
                *cost = if left > noise { left } else { 0.0 };
            }
            if let Some(root_cost) = duals.root_cost.get_mut(node) {
                *root_cost -= level - joined;
                if graph.leaf[node] {
                    self.best_root_cost = self.best_root_cost.min(*root_cost);
                }
            }
        }
    }

    /// Retires `terminal`, whose moat is spent, and wakes those that waited for it.
    fn dissolve(&mut self, graph: &Digraph, duals: &Duals, terminal: u32, tie_break: f64) {
        let mut member = terminal;
        loop {
            let at = member as usize;
            let next = std::mem::replace(&mut self.next_in_ring[at], member);
            self.leader[at] = if duals.prize[at] > 0.0 { member } else { NONE };
            if duals.prize[at] > 0.0 {
                self.active.push(graph.entering(at).len() as f64 + tie_break, member);
            }
            if next == terminal {
                break;
            }
            member = next;
        }
    }
}
