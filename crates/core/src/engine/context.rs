//! What separators and heuristics see of the search, and what they hand back.

use std::ops::Index;

use super::incumbent::Incumbent;
use super::{Domain, Lp, Row, Var};
use crate::tolerance::lp::LEAST_VIOLATION;
use crate::{Error, Monitor};

/// Which kind of point is being looked at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Sight {
    /// The LP's point, with a fractional integer variable.
    Fractional,
    /// A point between the LP's and earlier ones.
    Averaged,
    /// The LP's point, rounded; rows count as broken beyond `tolerance`.
    Integral { tolerance: f64 },
    /// An integral point from elsewhere.
    Proposed { tolerance: f64 },
}

/// What one call of a separator or heuristic has handed over.
#[derive(Debug, Default)]
pub(super) struct Harvest {
    pub violated: Vec<Row>,
    pub remembered: Vec<Row>,
    pub points: Vec<Vec<f64>>,
    pub fault: Option<Error>,
}

/// A point to separate or to round, and the state of the search around it. `context[var]` is a value of the point.
#[derive(Debug)]
pub struct Context<'a, S> {
    pub(super) point: &'a [f64],
    pub(super) sight: Sight,
    pub(super) round: usize,
    pub(super) nodes: u64,
    pub(super) lp: &'a Lp,
    pub(super) domain: &'a mut Domain,
    pub(super) incumbent: &'a mut Incumbent<S>,
    pub(super) monitor: &'a Monitor,
    pub(super) harvest: &'a mut Harvest,
}

impl<S> Index<Var> for Context<'_, S> {
    type Output = f64;

    #[inline]
    fn index(&self, var: Var) -> &f64 {
        &self.point[var]
    }
}

impl<'a, S> Context<'a, S> {
    /// The value of each variable.
    pub fn point(&self) -> &'a [f64] {
        self.point
    }

    /// Whether the point becomes a solution unless a row is added. Its integer variables are then exact integers.
    pub fn is_integral(&self) -> bool {
        matches!(self.sight, Sight::Integral { .. } | Sight::Proposed { .. })
    }

    /// Whether the point is the optimum of this node's LP, rather than an in-out average or a proposed point.
    pub fn is_lp_optimum(&self) -> bool {
        matches!(self.sight, Sight::Fractional | Sight::Integral { .. })
    }

    /// The node's LP as last solved: its point, reduced costs and duals. Rows of the model keep their numbers.
    pub fn lp(&self) -> &'a Lp {
        self.lp
    }

    /// The number of branchings above this node.
    pub fn depth(&self) -> usize {
        self.domain.depth
    }

    /// The number of LPs that this node has solved before the current one.
    pub fn round(&self) -> usize {
        self.round
    }

    /// The number of nodes so far, this one included.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The bounds at this node.
    pub fn domain(&self) -> &Domain {
        self.domain
    }

    /// The bounds at this node, to narrow them or to prune it.
    pub fn domain_mut(&mut self) -> &mut Domain {
        self.domain
    }

    /// The best solution so far.
    pub fn incumbent(&self) -> Option<&S> {
        self.incumbent.solution()
    }

    /// The value that a solution has to beat: the incumbent's, or the cutoff, or infinity.
    pub fn cutoff(&self) -> f64 {
        self.incumbent.cutoff()
    }

    /// The monitor of the search. Once it says stop, a separator may return at once: the point is not accepted.
    pub fn monitor(&self) -> &'a Monitor {
        self.monitor
    }

    fn admit(&mut self, row: &Row) -> bool {
        let checked = row.check(self.point.len());
        checked.map_err(|error| self.harvest.fault = Some(error)).is_ok()
    }

    /// Adds `row` if the point breaks it, and says whether it does. The test is relative to the row's own scale, so
    /// a separator needs no tolerance of its own. At an in-out average, a row that the LP's point breaks counts too.
    pub fn add(&mut self, row: Row) -> bool {
        let scaling = self.lp.scaling();
        let violated = self.admit(&row)
            && match self.sight {
                Sight::Integral { tolerance } | Sight::Proposed { tolerance } => {
                    scaling.breaks(&row, self.point, tolerance)
                }
                Sight::Fractional | Sight::Averaged => {
                    // The auxiliary variables of an average lag behind, so a row may miss it and still cut the LP's point off.
                    let at_lp = if self.sight == Sight::Averaged { row.violation(self.lp.values()) } else { 0.0 };
                    let violation = row.violation(self.point).max(at_lp);
                    violation > 0.0 && violation > LEAST_VIOLATION * scaling.row_unit(&row)
                }
            };
        if violated {
            self.harvest.violated.push(row);
        }
        violated
    }

    /// Puts `row` into the pool, violated or not. It enters the LP when a later point breaks it.
    pub fn remember(&mut self, row: Row) {
        if self.admit(&row) {
            self.harvest.remembered.push(row);
        }
    }

    /// Offers a solution for whose feasibility and `value` the problem vouches. Says whether it is the new incumbent.
    pub fn propose(&mut self, solution: S, value: f64) -> bool {
        let improved = self.incumbent.offer(solution, value);
        self.domain.cutoff = self.incumbent.cutoff();
        improved
    }

    /// Offers a value for each variable. After this call returns, the point is rounded and checked against the
    /// model and every required separator. Points proposed during that check are ignored.
    pub fn propose_point(&mut self, point: Vec<f64>) {
        self.harvest.points.push(point);
    }
}
