//! The best solution of a minimising search, and which bounds it makes useless.

use crate::lattice::Lattice;
use crate::{Monitor, Outcome, Sense, tolerance};

/// The least bound that closes a part of a search against a solution of this `value`.
pub fn pruning_level(value: f64) -> f64 {
    if value.is_finite() { value - tolerance::PRUNING * value.abs() } else { value }
}

/// The best solution so far. Smaller values are better. Threads share one behind a mutex.
#[derive(Debug, Clone)]
pub struct Incumbent<S> {
    solution: Option<S>,
    value: f64,
    lattice: Lattice,
}

impl<S> Default for Incumbent<S> {
    fn default() -> Self {
        Self::on(Lattice::new(0.0, []))
    }
}

impl<S> Incumbent<S> {
    /// No solution yet, in a search whose values all lie on `lattice`.
    pub fn on(lattice: Lattice) -> Self {
        Self { solution: None, value: f64::INFINITY, lattice }
    }

    /// For a search that wants only solutions below `value`. Drops a solution that is no better.
    pub fn below(self, value: f64) -> Self {
        if value <= self.value { Self { solution: None, value, ..self } } else { self }
    }

    /// Keeps the solution if `value` is finite and the best so far, and says whether it is.
    /// Only then is `solution` called.
    pub fn offer(&mut self, value: f64, solution: impl FnOnce() -> S) -> bool {
        let is_better = value < self.value && value.is_finite();
        if is_better {
            self.solution = Some(solution());
            self.value = value;
        }
        is_better
    }

    /// The best solution.
    pub fn solution(&self) -> Option<&S> {
        self.solution.as_ref()
    }

    /// The best solution, at the end of the search.
    pub fn into_solution(self) -> Option<S> {
        self.solution
    }

    /// The value to beat: that of the solution, else the one given to [`below`](Self::below), else infinity.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The value of the solution, or infinity.
    pub fn objective(&self) -> f64 {
        if self.solution.is_some() { self.value } else { f64::INFINITY }
    }

    /// The values that solutions can take.
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// The least bound that [prunes](Self::prunes).
    pub fn cutoff(&self) -> f64 {
        self.lattice.threshold(self.value).min(pruning_level(self.value))
    }

    /// Whether a part of the search with this bound holds nothing better.
    pub fn prunes(&self, bound: f64) -> bool {
        bound >= self.cutoff()
    }

    /// What `bound` proves: the value to beat if it prunes, else the next value on the lattice.
    pub fn proved(&self, bound: f64) -> f64 {
        if self.prunes(bound) { self.value } else { self.lattice.round_up(bound).min(self.value) }
    }

    /// Whether a part with this bound may be left alone, since it is pruned or within the user's gap.
    pub fn settles(&self, bound: f64, monitor: &Monitor) -> bool {
        self.prunes(bound) || monitor.gap_reached(self.objective(), bound)
    }

    /// Reports `bound`, which holds for the whole search, and says whether there is any reason to stop.
    pub fn suffices(&self, bound: f64, monitor: &Monitor) -> bool {
        monitor.report(self.objective(), self.proved(bound));
        self.settles(bound, monitor) || monitor.should_stop()
    }

    /// The outcome of a search that has left only parts of at least `bound`, which is infinite if it left none.
    pub fn into_outcome(self, bound: f64) -> Outcome<S> {
        let (is_closed, bound) = (self.prunes(bound), self.proved(bound));
        match self.solution {
            Some(solution) => Outcome::bounded(solution, self.value, bound, Sense::Minimise),
            None if is_closed => Outcome::infeasible(),
            None => Outcome::unknown(bound),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Status;

    #[test]
    fn the_margin_is_relative_and_a_lattice_widens_it() {
        for scale in [1e-14, -1.0, 1e14] {
            let mut best = Incumbent::default();
            assert!(best.offer(scale, || 'a') && !best.offer(scale, || 'b'));
            assert!(best.prunes(scale - 1e-12 * f64::abs(scale)) && !best.prunes(scale - 2e-9 * f64::abs(scale)));
        }
        let mut best = Incumbent::on(Lattice::new(0.0, [2.0]));
        best.offer(10.0, || ());
        assert_eq!([5.0, 8.0, 8.1].map(|bound| best.proved(bound)), [6.0, 8.0, 10.0]);
        assert_eq!(best.into_outcome(8.1).status, Status::Optimal);
    }

    #[test]
    fn without_a_solution_only_a_closed_search_proves_that_there_is_none() {
        let status = |bound| Incumbent::<()>::default().below(3.0).into_outcome(bound).status;
        assert_eq!([status(2.0), status(3.0)], [Status::Unknown, Status::Infeasible]);
    }
}
