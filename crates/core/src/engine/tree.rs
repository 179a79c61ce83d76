//! The open nodes. Each holds only its own branching decision, and shares the rest with its relatives.
//!
//! Every thread has a [`Tree`] with a plunge of its own. The nodes that wait are common to all.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::domain::Change;
use super::lp::Bound;
use super::pseudocosts::Rounding;
use super::relaxation::WarmStart;

/// What the allocator and a reference count add to an object, roughly.
const ALLOCATION_BYTES: usize = 64;

/// The threads number their nodes in steps of this, each from its own place.
const SERIAL_STRIDE: u64 = 1 << 16;

/// Memory that is counted against the tree while this lives.
#[derive(Debug)]
struct Charge {
    account: Arc<AtomicUsize>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.fetch_sub(self.bytes, Relaxed);
    }
}

/// The bounds narrowed at a node that has been branched on, and at those above it.
#[derive(Debug)]
pub(super) struct Path {
    parent: Option<Arc<Path>>,
    changes: Box<[Change]>,
    _charge: Charge,
}

impl Drop for Path {
    /// Unlinks in a loop, since a path can be deeper than the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut path) = next.and_then(Arc::into_inner) {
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
    parent: Option<Arc<Path>>,
    pub decision: Box<[Change]>,
    pub rounding: Option<Rounding>,
    warm_start: Option<Arc<(WarmStart, Charge)>>,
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
struct Open {
    waiting: BinaryHeap<Node>,
    /// For each thread, a bound on the nodes in its hands, if it has any.
    held: Vec<Option<Bound>>,
    /// The lowest bound of a node that had to be given up in numerical trouble.
    given_up: f64,
    is_stopped: bool,
}

#[derive(Debug)]
struct Common {
    open: Mutex<Open>,
    changed: Condvar,
}

impl Common {
    fn open(&self) -> MutexGuard<'_, Open> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug)]
pub(super) struct Tree {
    common: Arc<Common>,
    /// The number of this thread.
    seat: usize,
    /// The nodes beside the current plunge, the deepest last.
    plunge: Vec<Node>,
    serial: u64,
    account: Arc<AtomicUsize>,
    budget: usize,
}

/// A thread that fails must not leave the others waiting for its nodes.
impl Drop for Tree {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Tree {
    /// A tree of one open node. With a `decision` it is a part of another tree, and not its root.
    pub fn new(bound: Bound, decision: Vec<Change>, budget: usize) -> Self {
        let (depth, decision) = (u32::from(!decision.is_empty()), decision.into());
        let root = Node { bound, depth, serial: 0, parent: None, decision, rounding: None, warm_start: None };
        let open =
            Open { waiting: BinaryHeap::new(), held: vec![Some(bound)], given_up: f64::INFINITY, is_stopped: false };
        let common = Arc::new(Common { open: Mutex::new(open), changed: Condvar::new() });
        Self { common, seat: 0, plunge: vec![root], serial: 0, account: Arc::default(), budget }
    }

    /// The same tree for one more thread.
    pub fn shared(&self) -> Self {
        let mut open = self.open();
        open.held.push(None);
        let (common, account, seat) = (Arc::clone(&self.common), Arc::clone(&self.account), open.held.len() - 1);
        Self { common, seat, plunge: Vec::new(), serial: self.serial + seat as u64, account, budget: self.budget }
    }

    fn open(&self) -> MutexGuard<'_, Open> {
        self.common.open()
    }

    fn charge(&self, bytes: usize) -> Charge {
        let bytes = bytes + 2 * ALLOCATION_BYTES;
        self.account.fetch_add(bytes, Relaxed);
        Charge { account: Arc::clone(&self.account), bytes }
    }

    fn bytes(&self) -> usize {
        self.account.load(Relaxed)
            + (self.open().waiting.len() + self.plunge.len()) * (size_of::<Node>() + ALLOCATION_BYTES)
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
        let parent = Some(Arc::new(Path { parent: node.parent, changes, _charge }));
        let warm_start = has_room.then(save).map(|start| {
            let charge = self.charge(start.bytes());
            Arc::new((start, charge))
        });
        for (decision, rounding) in children.into_iter().rev() {
            self.serial += SERIAL_STRIDE;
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
        let mut open = self.common.open();
        if self.plunge.len() > 1 && open.waiting.is_empty() && open.held.iter().any(Option::is_none) {
            open.waiting.push(self.plunge.remove(0));
            self.common.changed.notify_one();
        }
    }

    /// Takes the deepest node of the plunge if its bound is at most `ceiling`.
    pub fn take_deepest(&mut self, ceiling: f64) -> Option<Node> {
        let mut open = self.common.open();
        open.held[self.seat] = Some(self.plunge.first().filter(|_| !open.is_stopped)?.bound);
        self.plunge.pop_if(|node| node.bound.value <= ceiling)
    }

    /// Ends the plunge and takes the node of the lowest bound. Waits for one while other threads may yet have some.
    pub fn take_best(&mut self) -> Option<Node> {
        let mut open = self.common.open();
        open.waiting.extend(self.plunge.drain(..));
        open.held[self.seat] = None;
        if open.held.len() > 1 {
            self.common.changed.notify_all();
        }
        let is_too_early =
            |open: &mut Open| open.waiting.is_empty() && !open.is_stopped && open.held.iter().any(Option::is_some);
        let mut open = self.common.changed.wait_while(open, is_too_early).unwrap_or_else(PoisonError::into_inner);
        let node = if open.is_stopped { None } else { open.waiting.pop() };
        open.held[self.seat] = node.as_ref().map(|node| node.bound);
        node
    }

    /// Leaves `node` open, and stops the search on all threads.
    pub fn put_back(&mut self, node: Node) {
        self.plunge.push(node);
        self.stop();
    }

    /// Hands in the plunge. From now on no thread gets a node.
    pub fn stop(&mut self) {
        let mut open = self.common.open();
        open.waiting.extend(self.plunge.drain(..));
        (open.held[self.seat], open.is_stopped) = (None, true);
        self.common.changed.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.open().is_stopped
    }

    /// Notes that solutions as low as `bound` may be in no open node.
    pub fn give_up(&self, bound: f64) {
        let mut open = self.open();
        open.given_up = open.given_up.min(bound);
    }

    pub fn given_up(&self) -> f64 {
        self.open().given_up
    }

    pub fn retain(&mut self, keep: impl Fn(Bound) -> bool) {
        self.common.open().waiting.retain(|node| keep(node.bound));
        self.plunge.retain(|node| keep(node.bound));
    }

    /// The lowest bound of an open node but the one in this thread's hands, or infinity. Along a plunge bounds only rise.
    pub fn bound(&self) -> Bound {
        let open = self.open();
        let own = open.waiting.peek().into_iter().chain(self.plunge.first()).max().map(|node| node.bound);
        let others = open.held.iter().enumerate().filter_map(|(seat, held)| held.filter(|_| seat != self.seat));
        own.into_iter().chain(others).min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(Bound::exact(f64::INFINITY))
    }
}
