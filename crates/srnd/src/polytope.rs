//! An uncertainty set as a linear program.

use robnet_core::engine::{Lp, LpStatus, Model, Row, Var};
use robnet_core::{Error, Monitor};

use crate::Constraint;

/// The balances that lie within `bounds`, sum to zero and meet the `constraints`.
pub(crate) struct Polytope {
    pub bounds: Vec<[f64; 2]>,
    pub constraints: Vec<Constraint>,
    balances: Vec<Var>,
    lp: Lp,
}

impl Polytope {
    pub fn new(bounds: Vec<[f64; 2]>, constraints: Vec<Constraint>) -> Result<Self, Error> {
        let mut model = Model::new();
        let balances = add_balances(&mut model, &bounds, &constraints);
        Ok(Self { lp: Lp::new(&model)?, bounds, constraints, balances })
    }

    /// The greatest total balance of the nodes `inside`, and a scenario that has it. `None` if the set is empty.
    pub fn maximise(&mut self, inside: impl Fn(usize) -> bool) -> Result<Option<(f64, Vec<f64>)>, Error> {
        for (node, &balance) in self.balances.iter().enumerate() {
            self.lp.set_cost(balance, if inside(node) { -1.0 } else { 0.0 });
        }
        let solved = self.lp.solve(&Monitor::unlimited())? == LpStatus::Optimal;
        Ok(solved.then(|| (-self.lp.objective(), self.lp.values().to_vec())))
    }

    /// [`maximise`](Self::maximise) for a set that is known not to be empty.
    pub fn worst(&mut self, inside: impl Fn(usize) -> bool) -> Result<(f64, Vec<f64>), Error> {
        self.maximise(inside)?.ok_or_else(|| Error::SolverFailed("the uncertainty set is numerically empty".to_owned()))
    }
}

/// Adds a variable for the balance of each node, and the rows that keep them in the uncertainty set.
pub(crate) fn add_balances(model: &mut Model, bounds: &[[f64; 2]], constraints: &[Constraint]) -> Vec<Var> {
    let balances: Vec<Var> = bounds.iter().map(|&[lower, upper]| model.continuous(0.0, lower, upper)).collect();
    model.add_row(Row::equal(balances.iter().map(|&balance| (balance, 1.0)), 0.0));
    for row in constraints {
        let terms = row.coefficients.iter().map(|&(node, coefficient)| (balances[node], coefficient));
        model.add_row(Row::between(terms, row.lower, row.upper));
    }
    balances
}
