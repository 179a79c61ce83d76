//! Branch-and-bound over boxes of thresholds, one range per budget.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use itertools::Itertools;

use super::{Range, Thresholds};
use crate::frontier::Frontier;
use crate::incumbent::pruning_level;
use crate::{Error, Monitor};

/// What a [`BoxSolver`] learnt about one box.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict<S> {
    /// No solution in the box beats the incumbent.
    Closed,
    /// The solutions in the box cost at least this, and its parts inherit the state.
    Open(f64, S),
}

/// The nominal side of a minimising threshold search. It keeps the incumbent.
pub trait BoxSolver: Sync {
    /// What a box hands down to its parts, such as the items that are ruled out.
    type State: Send + Sync;
    /// The buffers of one thread.
    type Scratch: Default;

    /// The robust objective of the best solution so far; infinite if there is none.
    fn incumbent(&self) -> f64;

    /// Bounds the box with these `ranges`, and prices the solutions it meets. A box that is a
    /// single point cannot be split, so it should be solved.
    fn examine(
        &self,
        ranges: &[Range],
        inherited: &Self::State,
        scratch: &mut Self::Scratch,
    ) -> Result<Verdict<Self::State>, Error>;
}

/// How a search ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Searched {
    /// No solution is better. After a complete search it is the incumbent's objective.
    pub bound: f64,
    /// The number of boxes examined.
    pub boxes: u64,
}

/// Searches the product of `thresholds`, least bound first, on the monitor's threads.
///
/// `bound` is what is known beforehand about all solutions.
pub fn search_boxes<B: BoxSolver>(
    thresholds: &[Thresholds],
    solver: &B,
    state: B::State,
    bound: f64,
    monitor: &Monitor,
) -> Result<Searched, Error> {
    let whole = thresholds.iter().map(Thresholds::whole).collect();
    Pool::run(thresholds, solver, Box::new(std::iter::once(whole)), state, bound, monitor)
}

/// Examines every single point of the product of `thresholds`, on the monitor's threads.
///
/// `bound` is what is known beforehand about all solutions; it closes no point.
pub fn enumerate_points<B: BoxSolver>(
    thresholds: &[Thresholds],
    solver: &B,
    state: B::State,
    bound: f64,
    monitor: &Monitor,
) -> Result<Searched, Error> {
    let points = thresholds.iter().map(|axis| (0..axis.candidates().len()).map(|at| axis.range(at, at)));
    let searched =
        Pool::run(thresholds, solver, Box::new(points.multi_cartesian_product()), state, f64::NEG_INFINITY, monitor)?;
    Ok(Searched { bound: searched.bound.max(bound).min(solver.incumbent()), ..searched })
}

struct OpenBox<S> {
    ranges: Vec<Range>,
    state: Arc<S>,
}

type Seeds<'a> = Box<dyn Iterator<Item = Vec<Range>> + Send + 'a>;

/// The boxes that threads take their work from.
struct Boxes<'a, S> {
    open: Frontier<OpenBox<S>>,
    /// The first boxes, made one at a time because they can be very many.
    seeds: Seeds<'a>,
    /// The bounds of the boxes that threads are working on.
    in_progress: Vec<f64>,
    /// The least bound of a point that stayed open.
    unsettled: f64,
    examined: u64,
    failure: Option<Error>,
}

impl<S> Boxes<'_, S> {
    fn bound(&self) -> f64 {
        self.in_progress.iter().copied().fold(self.unsettled.min(self.open.bound()), f64::min)
    }
}

struct Pool<'a, B: BoxSolver> {
    thresholds: &'a [Thresholds],
    solver: &'a B,
    monitor: &'a Monitor,
    first_state: Arc<B::State>,
    first_bound: f64,
    boxes: Mutex<Boxes<'a, B::State>>,
    changed: Condvar,
}

impl<'a, B: BoxSolver> Pool<'a, B> {
    fn run(
        thresholds: &'a [Thresholds],
        solver: &'a B,
        seeds: Seeds<'a>,
        state: B::State,
        first_bound: f64,
        monitor: &'a Monitor,
    ) -> Result<Searched, Error> {
        let boxes = Boxes {
            open: Frontier::default(),
            seeds,
            in_progress: Vec::new(),
            unsettled: f64::INFINITY,
            examined: 0,
            failure: None,
        };
        let (first_state, boxes, changed) = (Arc::new(state), Mutex::new(boxes), Condvar::new());
        let pool = Self { thresholds, solver, monitor, first_state, first_bound, boxes, changed };
        pool.sow(&mut pool.lock());
        std::thread::scope(|scope| {
            for _ in 1..monitor.threads() {
                scope.spawn(|| pool.work());
            }
            pool.work();
        });
        let mut boxes = pool.lock();
        let searched = Searched { bound: boxes.bound().min(solver.incumbent()), boxes: boxes.examined };
        boxes.failure.take().map_or(Ok(searched), Err)
    }

    fn lock(&self) -> MutexGuard<'_, Boxes<'a, B::State>> {
        self.boxes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Queues the next seed, so that the queue is empty only when the seeds are used up.
    fn sow(&self, boxes: &mut Boxes<B::State>) {
        if let Some(ranges) = boxes.seeds.next() {
            boxes.open.push(self.first_bound, OpenBox { ranges, state: Arc::clone(&self.first_state) });
        }
    }

    fn work(&self) {
        let mut scratch = B::Scratch::default();
        while let Some((known, taken)) = self.take() {
            // A panic must not leave the other threads waiting for this box.
            let examine =
                std::panic::AssertUnwindSafe(|| self.solver.examine(&taken.ranges, &taken.state, &mut scratch));
            let verdict = std::panic::catch_unwind(examine)
                .unwrap_or_else(|_| Err(Error::SolverFailed("the nominal solver panicked".to_owned())));
            let mut boxes = self.lock();
            if let Some(at) = boxes.in_progress.iter().position(|&bound| bound == known) {
                boxes.in_progress.swap_remove(at);
            }
            match verdict {
                Ok(Verdict::Closed) => {}
                Ok(Verdict::Open(bound, state)) => self.split(&mut boxes, taken.ranges, bound.max(known), state),
                Err(error) => boxes.failure = Some(error),
            }
            self.changed.notify_all();
        }
    }

    fn take(&self) -> Option<(f64, OpenBox<B::State>)> {
        let mut boxes = self.lock();
        loop {
            let incumbent = self.solver.incumbent();
            let bound = boxes.bound().min(incumbent);
            self.monitor.report(incumbent, bound);
            if boxes.failure.is_some() || self.monitor.should_stop() || self.monitor.gap_reached(incumbent, bound) {
                return None;
            }
            match boxes.open.pop_best() {
                Some((known, taken)) => {
                    self.sow(&mut boxes);
                    if known < pruning_level(incumbent) {
                        boxes.in_progress.push(known);
                        boxes.examined += 1;
                        return Some((known, taken));
                    }
                }
                None if boxes.in_progress.is_empty() => return None,
                None => boxes = self.changed.wait(boxes).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    /// Halves the range that weakens the bound most.
    fn split(&self, boxes: &mut Boxes<B::State>, ranges: Vec<Range>, bound: f64, state: B::State) {
        let slack = |range: &Range| range.budget * (range.high - range.low);
        let splittable = ranges.iter().enumerate().filter(|(_, range)| !range.is_point());
        let Some((axis, &Range { first, last, low, high, .. })) =
            splittable.max_by(|a, b| slack(a.1).total_cmp(&slack(b.1)))
        else {
            boxes.unsettled = boxes.unsettled.min(bound);
            return;
        };
        // Between the median candidate and the middle value: either alone can make lopsided halves.
        let by_value = self.thresholds[axis].candidates().partition_point(|&candidate| candidate <= low.midpoint(high));
        let middle = first.midpoint(last).midpoint(by_value.saturating_sub(1)).clamp(first, last - 1);
        let state = Arc::new(state);
        // The newest of equals is taken first.
        for (first, last) in [(middle + 1, last), (first, middle)] {
            let mut ranges = ranges.clone();
            ranges[axis] = self.thresholds[axis].range(first, last);
            boxes.open.push(bound, OpenBox { ranges, state: Arc::clone(&state) });
        }
    }
}
