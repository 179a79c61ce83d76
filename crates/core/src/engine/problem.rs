//! What a problem tells the search.

use super::domain::Change;
use super::{Context, Domain, Var};
use crate::Error;

/// The knowledge that a [`Model`](super::Model) alone lacks: lazy rows, cuts, heuristics, and what a solution is.
pub trait Problem: Sized {
    /// The problem's own form of a solution.
    type Solution;

    /// The separators, in the order in which they run.
    fn separators(&self) -> Vec<Separator<Self>> {
        Vec::new()
    }

    /// The solution at an integral `point` that every required separator has passed, and its true value.
    ///
    /// Integer variables are exact integers, continuous ones are only as good as the LP. So compute the value from
    /// the problem's data, for the best solution with these integer values. `None` says that there is no such
    /// solution, and the search then excludes the point by branching.
    fn solution(&mut self, point: &[f64]) -> Result<Option<(Self::Solution, f64)>, Error>;

    /// Looks for solutions near the LP point, and [proposes](Context::propose) them. It runs after every LP of
    /// the root, and at other nodes once, before branching.
    fn heuristic(&mut self, _context: &mut Context<'_, Self::Solution>) -> Result<(), Error> {
        Ok(())
    }

    /// Sees each new best solution, a start included, for instance to pass it to
    /// [`Monitor::report_solution`](crate::Monitor::report_solution).
    fn improved(&mut self, _solution: &Self::Solution, _value: f64) {}

    /// The value of each variable in `solution`, of which the integer ones count. With it the search of
    /// [neighbourhoods](super::Settings::neighbourhoods) can stay near an incumbent that no LP has led to.
    fn point_of(&self, _solution: &Self::Solution) -> Option<Vec<f64>> {
        None
    }

    /// Narrows the bounds of a node before its first LP.
    fn propagate(&mut self, _domain: &mut Domain) -> Result<(), Error> {
        Ok(())
    }

    /// Chooses how to split a node whose point is fractional. `None` leaves it to reliability branching.
    fn branch(&mut self, _context: &Context<'_, Self::Solution>) -> Option<Branching> {
        None
    }
}

/// A method of a [`Problem`] that [adds](Context::add) rows which the point of the context breaks.
pub type Separate<P> = fn(&mut P, &mut Context<'_, <P as Problem>::Solution>) -> Result<(), Error>;

/// A family of rows. The statistics count them as `cuts_NAME`, and the calls as `calls_NAME`.
///
/// Rows hold in the whole tree, whatever node they were found at. They may cut off solutions that are no better
/// than the incumbent.
#[derive(Debug)]
pub struct Separator<P: Problem> {
    pub(super) name: &'static str,
    pub(super) separate: Separate<P>,
    pub(super) required: bool,
    pub(super) deferred: bool,
    pub(super) outer: bool,
}

impl<P: Problem> Separator<P> {
    /// Rows that a solution must satisfy. At an [integral](Context::is_integral) point `separate` must find
    /// a violated one if there is any; at other points it may do as little as it likes.
    pub fn required(name: &'static str, separate: Separate<P>) -> Self {
        Self { name, separate, required: true, deferred: false, outer: false }
    }

    /// Rows that only strengthen the bound. `separate` sees no integral points.
    pub fn optional(name: &'static str, separate: Separate<P>) -> Self {
        Self { required: false, ..Self::required(name, separate) }
    }

    /// Required rows for the classic Benders loop: the master, which is the model with the other separators, is
    /// solved to integer optimality, `separate` sees that optimum, and the search starts again with the new rows.
    pub fn outer(name: &'static str, separate: Separate<P>) -> Self {
        Self { outer: true, ..Self::required(name, separate) }
    }

    /// Runs only when neither the pool nor an earlier separator has found a violated row in this round.
    #[must_use]
    pub fn deferred(self) -> Self {
        Self { deferred: true, ..self }
    }
}

/// A way to split a node.
#[derive(Debug, Clone, PartialEq)]
pub struct Branching(pub(super) Split);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Split {
    Variable(Var),
    Children(Vec<Vec<Change>>),
}

impl Branching {
    /// Rounds the integer variable `var` down and up. Ignored if its value is not fractional.
    pub fn on(var: Var) -> Self {
        Self(Split::Variable(var))
    }

    /// One child for each list of `(variable, lower, upper)`; the first is searched first. Together they must keep
    /// a best solution of the node. Ignored if one of them narrows no bound.
    pub fn among(children: impl IntoIterator<Item = impl IntoIterator<Item = (Var, f64, f64)>>) -> Self {
        let changes = |(var, lower, upper)| [Change::at_least(var, lower), Change::at_most(var, upper)];
        Self(Split::Children(children.into_iter().map(|child| child.into_iter().flat_map(changes).collect()).collect()))
    }
}
