//! A small tree that is supposed to be part of the optimum, and the tests that refute this.

use robnet_core::tolerance::STRICT_GAIN;

use super::distances::Distances;
use crate::NONE;

/// The most nodes of a sprout.
pub const MOST_MEMBERS: usize = 16;
const OUTSIDE: u8 = MOST_MEMBERS as u8;
/// An alternative must be shorter by this factor, which covers rounding errors.
const CLEARLY: f64 = 1.0 - STRICT_GAIN;

/// What a node brings along when it joins by an edge. Reduced costs and paths are capped at the gap.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bud {
    pub node: u32,
    pub prize: f64,
    pub cost: f64,
    /// The reduced costs of the edge towards the node, and away from it.
    pub reduced: [f64; 2],
    /// The reduced cost of a path from the root to the node, and from there to a leaf, off that edge.
    pub from_root: f64,
    pub to_leaf: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Member {
    pub bud: Bud,
    parent: usize,
    pub degree: usize,
    /// Whether the optimum is supposed to have no further edge here.
    pub is_closed: bool,
    /// What the reduced costs of the edges change by if they lead away from here and not from the first member.
    turn: f64,
}

pub struct Sprout {
    pub members: Vec<Member>,
    /// Each node's place among the members, or `OUTSIDE`.
    place: Vec<u8>,
    /// Bounds on each member's bottleneck Steiner distances to the earlier ones. A spare column saves a branch.
    distances: [[f64; MOST_MEMBERS + 1]; MOST_MEMBERS],
}

impl Sprout {
    pub fn new(node_count: usize) -> Self {
        Self {
            members: Vec::with_capacity(MOST_MEMBERS),
            place: vec![OUTSIDE; node_count],
            distances: Default::default(),
        }
    }

    pub fn holds(&self, node: u32) -> bool {
        self.place[node as usize] != OUTSIDE
    }

    /// Adds `bud` next to the member `parent`; the first member names itself.
    pub fn push(&mut self, bud: Bud, parent: usize) {
        let mut member = Member { bud, parent, ..Member::default() };
        if let Some(above) = self.members.get_mut(parent) {
            above.degree += 1;
            (member.degree, member.turn) = (1, above.turn + bud.reduced[1] - bud.reduced[0]);
        }
        self.place[bud.node as usize] = self.members.len() as u8;
        self.members.push(member);
    }

    pub fn pop(&mut self) {
        let Some(member) = self.members.pop() else { return };
        self.place[member.bud.node as usize] = OUTSIDE;
        if let Some(above) = self.members.get_mut(member.parent) {
            above.degree -= 1;
        }
    }

    /// Looks up the newest member's distances, which [`has_shortcut`](Self::has_shortcut) needs.
    pub fn measure(&mut self, distances: &mut Distances) {
        let Some((newest, earlier)) = self.members.split_last() else { return };
        let row = &mut self.distances[earlier.len()];
        *row = [f64::INFINITY; MOST_MEMBERS + 1];
        for &(node, length) in distances.around(newest.bud.node) {
            row[usize::from(self.place[node as usize])] = length;
        }
        let regions = distances.regions;
        let to_terminal = regions.distance[newest.bud.node as usize];
        // Most members share a terminal, so the walk between terminals is looked up once for each run of them.
        let mut last = (NONE, f64::INFINITY);
        for (distance, other) in row.iter_mut().zip(earlier) {
            let ends = to_terminal.max(regions.distance[other.bud.node as usize]);
            if ends < *distance {
                let terminal = regions.terminal[other.bud.node as usize];
                if terminal != last.0 {
                    last = (terminal, regions.bottleneck([regions.terminal[newest.bud.node as usize], terminal]));
                }
                *distance = distance.min(ends.max(last.1));
            }
        }
    }

    fn distance(&self, a: usize, b: usize) -> f64 {
        self.distances[a.max(b)][a.min(b)]
    }

    /// The least reduced cost of a tree that holds the sprout. Its path from the root arrives at an
    /// open member, and it goes on from every other end of the sprout to a leaf.
    pub fn reduced_cost(&self) -> f64 {
        let (mut outwards, mut arrival) = (0.0, f64::INFINITY);
        for member in &self.members {
            outwards += member.bud.reduced[0];
            if !member.is_closed {
                let onwards = if member.degree == 1 { member.bud.to_leaf } else { 0.0 };
                outwards += onwards;
                arrival = arrival.min(member.turn + member.bud.from_root - onwards);
            }
        }
        outwards + arrival
    }

    /// Whether some part of the sprout can be swapped for something shorter.
    pub fn has_shortcut(&self) -> bool {
        self.has_path_to_replace() || self.is_dearer_than_joining_its_ends()
    }

    /// Whether the way from the newest member to another holds a stretch without branches that is
    /// longer than their distance.
    fn has_path_to_replace(&self) -> bool {
        let newest = self.members.len() - 1;
        // For each member: the longest stretch on the way to it, and the one that ends at it.
        let mut stretches = [None; MOST_MEMBERS];
        stretches[newest] = Some((0.0, 0.0));
        let step = |(longest, last): (f64, f64), from: &Member, cost: f64| {
            let passes = from.is_closed && from.degree == 2;
            let stretch = cost + if passes { (CLEARLY * last - from.bud.prize).max(0.0) } else { 0.0 };
            (longest.max(stretch), stretch)
        };
        let mut at = newest;
        while at > 0 {
            let member = &self.members[at];
            stretches[member.parent] = stretches[at].map(|way| step(way, member, member.bud.cost));
            at = member.parent;
        }
        self.members[..newest].iter().enumerate().any(|(at, member)| {
            let descend =
                || stretches[member.parent].map(|way| step(way, &self.members[member.parent], member.bud.cost));
            stretches[at] = stretches[at].or_else(descend);
            stretches[at].is_some_and(|(longest, _)| self.distance(newest, at) < CLEARLY * longest)
        })
    }

    /// Duin's test: a spanning tree of the open members, under their distances, can stand in for the sprout.
    fn is_dearer_than_joining_its_ends(&self) -> bool {
        let mut open = [(0, f64::INFINITY); MOST_MEMBERS];
        let (mut count, mut paid, mut collected) = (0, 0.0, 0.0);
        for (at, member) in self.members.iter().enumerate() {
            paid += member.bud.cost;
            if member.is_closed {
                paid += (-member.bud.prize).max(0.0);
                collected += member.bud.prize.max(0.0);
            } else {
                open[count].0 = at;
                count += 1;
            }
        }
        let mut left = CLEARLY * paid - collected;
        while count > 1 && left > 0.0 {
            count -= 1;
            let (joined, mut nearest) = (open[count].0, 0);
            for at in 0..count {
                open[at].1 = open[at].1.min(self.distance(joined, open[at].0));
                nearest = if open[at].1 < open[nearest].1 { at } else { nearest };
            }
            left -= open[nearest].1;
            open.swap(nearest, count - 1);
        }
        left > 0.0
    }
}
