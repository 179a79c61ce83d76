//! The nominal problem on graphs of treewidth at most two, by eliminating nodes of degree at most two.

use std::collections::BTreeMap;

use itertools::iproduct;

use crate::incumbent::Candidate;
use crate::nominal::Nominal;

/// How a tree meets a piece of the graph that touches the rest only at a near and a far node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meeting {
    Nowhere,
    /// The whole tree lies strictly inside the piece.
    Within,
    Near,
    Far,
    /// Both nodes are in the tree, and connected through the piece.
    Joined,
    /// Both nodes are in the tree, and connected elsewhere.
    Apart,
}

use Meeting::{Apart, Far, Joined, Near, Nowhere, Within};

const MEETINGS: [Meeting; 6] = [Nowhere, Within, Near, Far, Joined, Apart];

impl Meeting {
    fn has_near(self) -> bool {
        matches!(self, Near | Joined | Apart)
    }

    fn has_far(self) -> bool {
        matches!(self, Far | Joined | Apart)
    }

    /// Of two pieces between the same nodes.
    fn beside(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Nowhere, Within) | (Within, Nowhere) => Some(Within),
            (Joined, Apart) | (Apart, Joined) => Some(Joined),
            (Nowhere | Near | Far | Apart, _) if self == other => Some(self),
            _ => None,
        }
    }

    /// Of this piece and the `next`, whose near node is this one's far node and touches nothing else.
    fn then(self, next: Self) -> Option<Self> {
        let is_adrift = self.has_far() && self != Joined && next != Joined;
        let finished = [self == Within, next == Within, is_adrift].into_iter().filter(|&is| is).count();
        match (self.has_near(), next.has_far(), finished) {
            _ if self.has_far() != next.has_near() => None,
            (false, false, 0) => Some(Nowhere),
            (false, false, 1) => Some(Within),
            (true, false, 0) => Some(Near),
            (false, true, 0) => Some(Far),
            (true, true, 0) => Some(if self == Joined && next == Joined { Joined } else { Apart }),
            _ => None,
        }
    }
}

/// The least value for one meeting, and the step of the [`Trace`] that lists what it chooses.
#[derive(Debug, Clone, Copy)]
struct Best {
    value: f64,
    step: usize,
}

/// A piece's best value for each meeting. Prizes of the near and far node are not in it.
#[derive(Debug, Clone, Copy)]
struct Piece([Best; 6]);

impl Piece {
    /// The piece with these meetings, each with its value and step.
    fn new(meetings: &[(Meeting, f64, usize)]) -> Self {
        let mut piece = Self([Best { value: f64::INFINITY, step: 0 }; 6]);
        meetings.iter().for_each(|&(meeting, value, step)| piece.0[meeting as usize] = Best { value, step });
        piece
    }

    fn reversed(mut self) -> Self {
        self.0.swap(Near as usize, Far as usize);
        self
    }
}

enum Step {
    Nothing,
    Node(u32),
    Edge(u32),
    Both(usize, usize),
}

/// Sets of chosen nodes and edges that share their parts.
struct Trace(Vec<Step>);

impl Trace {
    fn push(&mut self, step: Step) -> usize {
        self.0.push(step);
        self.0.len() - 1
    }

    fn combine(&mut self, a: Piece, b: Piece, rule: impl Fn(Meeting, Meeting) -> Option<Meeting>) -> Piece {
        let mut combined = Piece::new(&[]);
        for (first, second) in iproduct!(MEETINGS, MEETINGS) {
            let (a, b) = (a.0[first as usize], b.0[second as usize]);
            if let Some(best) = rule(first, second).map(|meeting| &mut combined.0[meeting as usize])
                && a.value + b.value < best.value
            {
                *best = Best { value: a.value + b.value, step: self.push(Step::Both(a.step, b.step)) };
            }
        }
        combined
    }
}

/// Eliminates nodes while one has at most two neighbours. Returns whether all went.
///
/// `links` holds a value for each pair of neighbours, as seen from either. `bypass` gets a node and
/// its links, and gives the link that replaces them; `add` puts that between two nodes.
fn eliminate<L: Copy, C>(
    context: &mut C,
    mut links: Vec<BTreeMap<u32, L>>,
    bypass: impl Fn(&mut C, u32, &[(u32, L)]) -> L,
    add: impl Fn(&mut C, &mut [BTreeMap<u32, L>], [u32; 2], L),
) -> bool {
    let mut is_gone = vec![false; links.len()];
    let mut pending: Vec<u32> = (0..links.len() as u32).collect();
    while let Some(node) = pending.pop() {
        if links[node as usize].len() > 2 || std::mem::replace(&mut is_gone[node as usize], true) {
            continue;
        }
        let star: Vec<(u32, L)> = std::mem::take(&mut links[node as usize]).into_iter().collect();
        for &(neighbour, _) in &star {
            links[neighbour as usize].remove(&node);
            pending.push(neighbour);
        }
        let link = bypass(context, node, &star);
        if let [(a, _), (b, _)] = star[..] {
            add(context, &mut links, [a, b], link);
        }
    }
    !is_gone.contains(&false)
}

pub fn is_at_most_two(node_count: usize, ends: &[[u32; 2]]) -> bool {
    let add = |(): &mut (), links: &mut [BTreeMap<u32, ()>], [a, b]: [u32; 2], ()| {
        links[a as usize].insert(b, ());
        links[b as usize].insert(a, ());
    };
    let mut links = vec![BTreeMap::new(); node_count];
    ends.iter().filter(|[a, b]| a != b).for_each(|&ends| add(&mut (), &mut links, ends, ()));
    eliminate(&mut (), links, |(), _, _| (), add)
}

struct Programme {
    trace: Trace,
    /// What hangs at each node, the node itself included, as a piece with only a near node.
    hanging: Vec<Piece>,
    /// The components that are done.
    done: Piece,
}

impl Programme {
    fn add(&mut self, links: &mut [BTreeMap<u32, Piece>], [near, far]: [u32; 2], mut piece: Piece) {
        if let Some(&known) = links[near as usize].get(&far) {
            piece = self.trace.combine(known, piece, Meeting::beside);
        }
        links[near as usize].insert(far, piece);
        links[far as usize].insert(near, piece.reversed());
    }

    fn bypass(&mut self, node: u32, star: &[(u32, Piece)]) -> Piece {
        let dead_end = Piece::new(&[(Nowhere, 0.0, 0), (Near, 0.0, 0)]);
        let [back, onward] = [0, 1].map(|at| star.get(at).map_or(dead_end, |&(_, piece)| piece));
        let with_node = |link: Meeting, hanging: Meeting| match hanging {
            Within => (link == Nowhere).then_some(Within),
            _ => (link.has_near() == hanging.has_near()).then_some(link),
        };
        let onward = self.trace.combine(onward, self.hanging[node as usize], with_node);
        let piece = self.trace.combine(back.reversed(), onward, Meeting::then);
        match star {
            [] => self.done = self.trace.combine(self.done, piece, Meeting::beside),
            &[(neighbour, _)] => {
                let hanging = &mut self.hanging[neighbour as usize];
                *hanging = self.trace.combine(*hanging, piece, Meeting::beside);
            }
            _ => {}
        }
        piece
    }
}

/// The best tree, if there is any, of a problem whose treewidth is at most two.
pub fn best_tree(nominal: &Nominal) -> Option<Candidate> {
    let mut trace = Trace(vec![Step::Nothing]);
    let node_piece = |(node, &prize): (u32, &f64)| {
        Piece::new(&[(Nowhere, prize.max(0.0), 0), (Near, (-prize).max(0.0), trace.push(Step::Node(node)))])
    };
    let hanging = (0..).zip(&nominal.prizes).map(node_piece).collect();
    let mut programme = Programme { trace, hanging, done: Piece::new(&[(Nowhere, 0.0, 0)]) };
    let mut links = vec![BTreeMap::new(); nominal.prizes.len()];
    for ((edge, &ends), &cost) in (0..).zip(&nominal.ends).zip(&nominal.costs).filter(|((_, [a, b]), _)| a != b) {
        let used = (Joined, cost, programme.trace.push(Step::Edge(edge)));
        programme.add(
            &mut links,
            ends,
            Piece::new(&[(Nowhere, 0.0, 0), (Near, 0.0, 0), (Far, 0.0, 0), (Apart, 0.0, 0), used]),
        );
    }
    eliminate(&mut programme, links, Programme::bypass, Programme::add);

    let best = Some(programme.done.0[Within as usize]).filter(|best| best.value.is_finite())?;
    let (mut nodes, mut edges, mut pending) = (Vec::new(), Vec::new(), vec![best.step]);
    while let Some(step) = pending.pop() {
        match programme.trace.0[step] {
            Step::Nothing => {}
            Step::Node(node) => nodes.push(node),
            Step::Edge(edge) => edges.push(edge),
            Step::Both(a, b) => pending.extend([a, b]),
        }
    }
    Some(nominal.candidate_from(&nodes, &edges))
}
