//! Local search on undirected trees: key-path exchange, key-node elimination and node insertion.
//!
//! The moves are those of Uchoa and Werneck, "Fast local search for Steiner trees in graphs". A
//! move only names nodes to drop and to add; the tree on the new nodes is then spanned afresh.

use robnet_core::Monitor;
use robnet_core::graph::Adjacency;

use super::Spanner;
use super::batch::Batch;
use super::shape::Shape;
use crate::queue::Queue;
use crate::{NONE, Problem, REQUIRED, Tree, refill};

/// A move must gain this share of what it removes, or rounding errors could make moves cycle.
const LEAST_GAIN: f64 = 1e-9;
/// One search may scan the graph this many times.
const EFFORT: usize = 300;
/// A node is inserted with this many of its cheapest edges, and not eliminated if it has more branches.
const MOST_SPOKES: usize = 12;
/// A path is looked for from about this many nodes of a part.
const MOST_SOURCES: usize = 150;
/// The part of the tree that holds its top.
const TRUNK: u32 = NONE - 1;

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    /// The move that dropped or added the node.
    changed_in: u32,
    /// The part that it was added to, or `NONE` if it is dropped.
    part: u32,
    /// The search that reached the node.
    reached_in: u32,
    previous: u32,
    distance: f64,
}

/// The way from a place in the tree to a node that is being inserted.
#[derive(Debug, Clone, Copy)]
struct Way {
    place: u32,
    /// The dearest piece of it that could be removed.
    dearest: f64,
    /// The cost of the piece that is still growing at `place`.
    run: f64,
}

/// The buffers of the search.
#[derive(Debug, Default)]
pub struct LocalSearch {
    /// The arcs scanned since the caller last took this count.
    pub work: usize,
    shape: Shape,
    marks: Vec<Mark>,
    move_number: u32,
    search_number: u32,
    dropped: Vec<u32>,
    added: Vec<u32>,
    /// The nodes of the tree at which the added ones hang.
    anchors: Vec<u32>,
    batch: Batch,
    /// The top places of the subtrees that a move cuts loose, and the part that each has since joined.
    parts: Vec<(u32, u32)>,
    ways: Vec<Way>,
    queue: Queue,
}

impl LocalSearch {
    /// Moves on from `tree` until no move gains. `graph` holds the problem's edges both ways.
    pub fn improve(
        &mut self,
        problem: &Problem,
        graph: &Adjacency,
        mut tree: Tree,
        spanner: &mut Spanner,
        monitor: &Monitor,
    ) -> Tree {
        let count = problem.node_count();
        refill(&mut self.marks, count, Mark::default());
        (self.move_number, self.search_number) = (0, 0);
        self.shape.set(problem, &tree);
        let most_work = self.work + EFFORT * (count + 2 * problem.ends.len());
        let (mut untried, mut next_poll) = (count, self.work);
        self.batch.start(count);
        for node in (0..count).cycle() {
            if self.find_move(problem, graph, node) {
                self.batch.offer(&self.dropped, &self.added, &self.anchors);
            }
            untried -= 1;
            let mut must_end = self.work > most_work;
            if self.work >= next_poll {
                next_poll = self.work + (1 << 16);
                must_end |= monitor.should_stop();
            }
            if self.batch.is_full() || !self.batch.is_empty() && (must_end || untried == 0) {
                let (better, spans) = self.batch.apply(problem, &tree, spanner);
                self.work += spans * ((count + problem.ends.len()) / 4 + 6 * tree.nodes.len());
                if let Some(better) = better {
                    (tree, untried) = (better, count);
                    self.shape.set(problem, &tree);
                }
            }
            if must_end || untried == 0 {
                break;
            }
        }
        tree
    }

    /// Fills `dropped`, `added` and `anchors` with a move at `node` that gains, if there is one.
    fn find_move(&mut self, problem: &Problem, graph: &Adjacency, node: usize) -> bool {
        match self.shape.place_of[node] {
            NONE => self.insertion_gains(problem, graph, node),
            place if place == 0 || !self.shape.places[place as usize].is_key => false,
            place => {
                let branches = self.shape.children(place).take(MOST_SPOKES + 1).count();
                let is_optional = problem.prizes[node] != REQUIRED && (1..=MOST_SPOKES).contains(&branches);
                is_optional && self.rejoining_gains(problem, graph, place, true)
                    || self.rejoining_gains(problem, graph, place, false)
            }
        }
    }

    fn forget_move(&mut self) {
        self.move_number += 1;
        self.dropped.clear();
        self.added.clear();
        self.anchors.clear();
        self.parts.clear();
    }

    /// Removes the key path above `place`, or all key paths at it, and joins the parts by shortest paths.
    fn rejoining_gains(&mut self, problem: &Problem, graph: &Adjacency, place: u32, drops_key_node: bool) -> bool {
        let mut budget = self.cut_loose(problem, place, drops_key_node) * (1.0 - LEAST_GAIN);
        for part in 0..self.parts.len() as u32 {
            let Some((length, met)) = self.lay_path(problem, graph, part, budget) else { return false };
            budget -= length;
            self.parts.iter_mut().filter(|(_, joined)| *joined == part).for_each(|(_, joined)| *joined = met);
        }
        true
    }

    /// Starts a move by dropping key paths. Returns what that saves.
    fn cut_loose(&mut self, problem: &Problem, place: u32, drops_key_node: bool) -> f64 {
        self.forget_move();
        let places = &self.shape.places;
        let mut saved = places[place as usize].cost;
        let mut above = places[places[place as usize].parent as usize];
        while !above.is_key {
            self.dropped.push(above.node);
            saved += above.cost;
            above = places[above.parent as usize];
        }
        if drops_key_node {
            self.dropped.push(places[place as usize].node);
            for child in self.shape.children(place) {
                let mut below = child as usize;
                while !places[below].is_key {
                    self.dropped.push(places[below].node);
                    saved += places[below].cost;
                    below += 1;
                }
                saved += places[below].cost;
                self.parts.push((below as u32, 0));
            }
        } else {
            self.parts.push((place, 0));
        }
        // Searches start from the parts, so the small ones go first: they may show that nothing is gained.
        self.parts.sort_by_key(|&(top, _)| self.shape.subtree(top).len());
        self.parts.iter_mut().zip(0..).for_each(|((_, joined), part)| *joined = part);
        for &node in &self.dropped {
            saved -= problem.prizes[node as usize];
            (self.marks[node as usize].changed_in, self.marks[node as usize].part) = (self.move_number, NONE);
        }
        saved
    }

    /// The part that `node` is in during the current move, or `NONE`.
    #[inline]
    fn part_of(&self, node: usize) -> u32 {
        let (mark, place) = (self.marks[node], self.shape.place_of[node]);
        if mark.changed_in == self.move_number {
            return self.parts.get(mark.part as usize).map_or(NONE, |&(_, joined)| joined);
        }
        if place == NONE {
            return NONE;
        }
        self.parts.iter().find(|&&(top, _)| self.shape.subtree(top).contains(&place)).map_or(TRUNK, |part| part.1)
    }

    /// The nodes of `part`; of a large one, only those nearest to where it was cut loose.
    fn sources(&self, part: u32) -> Vec<u32> {
        let mut places: Vec<u32> =
            self.parts.iter().filter(|&&(_, joined)| joined == part).map(|&(top, _)| top).collect();
        let mut next = 0;
        while next < places.len().min(MOST_SOURCES) {
            places.extend(self.shape.children(places[next]).take(MOST_SOURCES));
            next += 1;
        }
        places.iter_mut().for_each(|place| *place = self.shape.places[*place as usize].node);
        places.extend(self.added.iter().filter(|&&node| self.part_of(node as usize) == part));
        places
    }

    /// Adds the shortest path from `part` to another, if it costs less than `limit`. Returns its length and that part.
    fn lay_path(&mut self, problem: &Problem, graph: &Adjacency, part: u32, mut limit: f64) -> Option<(f64, u32)> {
        self.search_number += 1;
        self.queue.clear();
        let mut sources = self.sources(part);
        let mut end = None;
        while let Some((distance, node)) =
            sources.pop().map(|node| (0.0, node)).or_else(|| self.queue.pop()).filter(|next| next.0 < limit)
        {
            let mark = self.marks[node as usize];
            if mark.reached_in == self.search_number && distance > mark.distance {
                continue;
            }
            self.work += 2 + graph.from(node as usize).len();
            for step in graph.from(node as usize) {
                let (next, cost) = (step.node as usize, problem.costs[step.edge as usize]);
                if distance + cost >= limit {
                    continue;
                }
                match self.part_of(next) {
                    NONE => {
                        let further = distance + (cost - problem.prizes[next]).max(0.0);
                        let mark = &mut self.marks[next];
                        if further < limit && (mark.reached_in != self.search_number || further < mark.distance) {
                            (mark.reached_in, mark.previous, mark.distance) = (self.search_number, node, further);
                            self.queue.push(further, step.node);
                        }
                    }
                    met if met != part => (limit, end) = (distance + cost, Some((node, step.node, met))),
                    _ => {}
                }
            }
        }
        let (mut node, target, met) = end?;
        while self.marks[node as usize].reached_in == self.search_number {
            self.added.push(node);
            let mark = &mut self.marks[node as usize];
            (mark.changed_in, mark.part, node) = (self.move_number, part, mark.previous);
        }
        self.anchors.extend([node, target]);
        Some((limit, met))
    }

    /// Climbs from the neighbours of `node` until all meet, and breaks each cycle at its dearest piece.
    fn insertion_gains(&mut self, problem: &Problem, graph: &Adjacency, node: usize) -> bool {
        self.forget_move();
        let (places, ways, prize) = (&self.shape.places, &mut self.ways, problem.prizes[node]);
        self.work += 1 + graph.from(node).len();
        ways.clear();
        ways.extend(graph.from(node).iter().filter_map(|step| {
            let place = self.shape.place_of[step.node as usize];
            (place != NONE).then(|| Way { place, dearest: problem.costs[step.edge as usize], run: 0.0 })
        }));
        // With two neighbours and no prize, the move is an exchange of key paths.
        if ways.len() < if prize > 0.0 { 1 } else { 3 } {
            return false;
        }
        if ways.len() > MOST_SPOKES {
            ways.select_nth_unstable_by(MOST_SPOKES, |a, b| a.dearest.total_cmp(&b.dearest));
            ways.truncate(MOST_SPOKES);
        }
        ways.sort_unstable_by_key(|way| way.place);
        self.anchors.extend(ways.iter().map(|way| places[way.place as usize].node));
        let paid = ways.iter().map(|way| way.dearest).sum::<f64>();
        let mut saved = prize;
        while let Some(mut way) = ways.pop() {
            let Some(other) = ways.last_mut() else { break };
            if other.place == way.place {
                saved += way.dearest.max(other.dearest);
                (other.dearest, other.run) = (way.dearest.min(other.dearest), 0.0);
                continue;
            }
            while way.place > other.place {
                let here = places[way.place as usize];
                let passes = way.run > 0.0 && !here.is_key;
                way.run = here.cost + if passes { way.run - problem.prizes[here.node as usize] } else { 0.0 };
                (way.place, way.dearest) = (here.parent, way.dearest.max(way.run));
                self.work += 1;
            }
            ways.insert(ways.partition_point(|other| other.place <= way.place), way);
        }
        self.added.push(node as u32);
        saved * (1.0 - LEAST_GAIN) > paid
    }
}
