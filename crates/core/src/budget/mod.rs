//! Budgeted uncertainty (Bertsimas and Sim, "Robust discrete optimization and network flows").
//!
//! An adversary raises the cost of at most `budget` chosen items by their deviations, the last one
//! in part if the budget is fractional. Fixing one threshold per budget leaves a nominal problem;
//! [`search_boxes`] finds the best thresholds without trying them all.

mod min_max;
mod search;
mod thresholds;

pub use min_max::MinMax;
pub use search::{BoxSolver, Searched, Verdict, enumerate_points, search_boxes};
pub use thresholds::{Range, Thresholds};

/// The adversary's best choice among `deviations`, which are pairs of an item and its deviation.
///
/// Returns the items it raises with the amount of each, largest deviation first; ties go to the
/// earlier pair. The amounts add up to the cost of the worst case.
pub fn worst_case<T>(deviations: impl IntoIterator<Item = (T, f64)>, budget: f64) -> Vec<(T, f64)> {
    let mut raised: Vec<(T, f64)> = deviations.into_iter().filter(|(_, deviation)| *deviation > 0.0).collect();
    raised.sort_by(|a, b| b.1.total_cmp(&a.1));
    raised.truncate(budget.ceil() as usize);
    if let Some((_, last)) = raised.get_mut(budget as usize) {
        *last *= budget.fract();
    }
    raised
}
