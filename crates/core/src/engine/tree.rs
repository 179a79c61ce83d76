//! The open nodes. Each holds only its own branching decision, and shares the rest with its relatives.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::domain::Change;
use super::lp::Bound;
use super::pseudocosts::Rounding;
use super::relaxation::WarmStart;

/// What the allocator and a reference count add to an object, roughly.
const ALLOCATION_BYTES: usize = 64;

/// Memory that is counted against the tree while this lives.
#[derive(Debug)]
struct Charge {
    account: Rc<Cell<usize>>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.set(self.account.get() - self.bytes);
    }
}

/// The bounds narrowed at a node that has been branched on, and at those above it.
#[derive(Debug)]
pub(super) struct Path {
    parent: Option<Rc<Path>>,
    changes: Box<[Change]>,
    _charge: Charge,
}

impl Drop for Path {
    /// Unlinks in a loop, since a path can be deeper than the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut path) = next.and_then(Rc::into_inner) {
            next = path.parent.take();
        }
    }
}

#[derive(Debug)]
pub(super) struct Node {
    pub bound: Bound,
    pub depth: u32,
    /// The order of creation, which breaks ties.
    serial: u64,
    parent: Option<Rc<Path>>,
    pub decision: Box<[Change]>,
    pub rounding: Option<Rounding>,
    warm_start: Option<Rc<(WarmStart, Charge)>>,
}

impl Node {
    /// The bounds narrowed above this node.
    pub fn inherited(&self) -> impl Iterator<Item = Change> {
        let paths = std::iter::successors(self.parent.as_deref(), |path| path.parent.as_deref());
        paths.flat_map(|path| path.changes.iter().copied())
    }

    pub fn warm_start(&self) -> Option<&WarmStart> {
        self.warm_start.as_deref().map(|(start, _)| start)
    }
}

/// The greatest node is the one to solve first: the lowest bound, and then the newest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.value.total_cmp(&self.bound.value).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Node {}

/// A child to be: its decision and, if that rounds a variable, how.
pub(super) type Child = (Vec<Change>, Option<Rounding>);

#[derive(Debug)]
pub(super) struct Tree {
    waiting: BinaryHeap<Node>,
    /// The nodes beside the current plunge, the deepest last.
    plunge: Vec<Node>,
    serial: u64,
    account: Rc<Cell<usize>>,
    budget: usize,
}

impl Tree {
    /// A tree of one open node.
    pub fn new(bound: Bound, budget: usize) -> Self {
        let root =
            Node { bound, depth: 0, serial: 0, parent: None, decision: Box::new([]), rounding: None, warm_start: None };
        Self { waiting: BinaryHeap::new(), plunge: vec![root], serial: 0, account: Rc::default(), budget }
    }

    fn charge(&self, bytes: usize) -> Charge {
        let bytes = bytes + 2 * ALLOCATION_BYTES;
        self.account.set(self.account.get() + bytes);
        Charge { account: Rc::clone(&self.account), bytes }
    }

    fn bytes(&self) -> usize {
        self.account.get() + (self.waiting.len() + self.plunge.len()) * (size_of::<Node>() + ALLOCATION_BYTES)
    }

    /// Whether there is no room for more nodes, so that the search has to go depth-first.
    pub fn is_full(&self) -> bool {
        self.bytes() > self.budget
    }

    /// Replaces `node`, whose bound is up to date, by `children`. The first of them becomes the deepest open node.
    pub fn split(&mut self, node: Node, deductions: &[Change], children: Vec<Child>, save: impl FnOnce() -> WarmStart) {
        // Deductions and the basis only save time, so they are the first to go.
        let has_room = self.bytes() <= self.budget / 2;
        let changes: Box<[Change]> =
            node.decision.iter().chain(deductions.iter().filter(|_| has_room)).copied().collect();
        let _charge = self.charge(size_of_val(&*changes));
        let parent = Some(Rc::new(Path { parent: node.parent, changes, _charge }));
        let warm_start = has_room.then(save).map(|start| {
            let charge = self.charge(start.bytes());
            Rc::new((start, charge))
        });
        for (decision, rounding) in children.into_iter().rev() {
            self.serial += 1;
            self.plunge.push(Node {
                bound: node.bound,
                depth: node.depth + 1,
                serial: self.serial,
                parent: parent.clone(),
                decision: decision.into(),
                rounding,
                warm_start: warm_start.clone(),
            });
        }
    }

    /// Takes the deepest node of the plunge if its bound is at most `ceiling`.
    pub fn take_deepest(&mut self, ceiling: f64) -> Option<Node> {
        self.plunge.pop_if(|node| node.bound.value <= ceiling)
    }

    /// Ends the plunge and takes the node of the lowest bound.
    pub fn take_best(&mut self) -> Option<Node> {
        self.waiting.extend(self.plunge.drain(..));
        self.waiting.pop()
    }

    pub fn put_back(&mut self, node: Node) {
        self.waiting.push(node);
    }

    pub fn retain(&mut self, keep: impl Fn(Bound) -> bool) {
        self.waiting.retain(|node| keep(node.bound));
        self.plunge.retain(|node| keep(node.bound));
    }

    /// The lowest bound of an open node, or infinity. Along a plunge bounds only rise.
    pub fn bound(&self) -> Bound {
        let lowest = self.waiting.peek().into_iter().chain(self.plunge.first()).max();
        lowest.map_or(Bound::exact(f64::INFINITY), |node| node.bound)
    }
}
