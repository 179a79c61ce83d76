//! An uncertainty set as a linear program.

use robnet_core::engine::{Lp, LpStatus, Model, Row, Var};
use robnet_core::tolerance::Sum;
use robnet_core::{Error, Monitor};

use crate::Constraint;

/// A bound is replaced once it is this many times what the other bounds allow.
const LOOSE: f64 = 1024.0;
const MOST_PASSES: usize = 20;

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
        // What leaves one side enters the other, and the side of the smaller numbers loses fewer digits.
        let mut masses = [0.0; 2];
        for (node, [lower, upper]) in self.bounds.iter().enumerate() {
            masses[usize::from(inside(node))] += lower.abs() + upper.abs();
        }
        let costs = if masses[1] <= masses[0] { [0.0, -1.0] } else { [1.0, 0.0] };
        for (node, &balance) in self.balances.iter().enumerate() {
            self.lp.set_cost(balance, costs[usize::from(inside(node))]);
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

/// The same set without huge stand-ins for "no bound", which would cost every sum its precision. A new bound keeps
/// a margin, so that rounding cannot change the set.
pub(crate) fn tightened(mut bounds: Vec<[f64; 2]>, constraints: &[Constraint]) -> (Vec<[f64; 2]>, Vec<Constraint>) {
    let balanced =
        Constraint { coefficients: (0..bounds.len()).map(|node| (node, 1.0)).collect(), lower: 0.0, upper: 0.0 };
    for _ in 0..MOST_PASSES {
        let mut changed = false;
        for row in constraints.iter().chain([&balanced]) {
            changed |= tighten_by(&mut bounds, &row.coefficients, 1.0, row.upper);
            changed |= tighten_by(&mut bounds, &row.coefficients, -1.0, -row.lower);
        }
        if !changed {
            break;
        }
    }
    let mut constraints = constraints.to_vec();
    for Constraint { coefficients, lower, upper } in &mut constraints {
        if least_activity(&bounds, coefficients, 1.0).value() > *lower {
            *lower = f64::NEG_INFINITY;
        }
        if -least_activity(&bounds, coefficients, -1.0).value() < *upper {
            *upper = f64::INFINITY;
        }
    }
    (bounds, constraints)
}

fn least_term([lower, upper]: [f64; 2], coefficient: f64) -> f64 {
    (coefficient * lower).min(coefficient * upper)
}

fn least_activity(bounds: &[[f64; 2]], terms: &[(usize, f64)], sign: f64) -> Sum {
    terms.iter().map(|&(node, coefficient)| least_term(bounds[node], sign * coefficient)).collect()
}

/// Cuts back the bounds that `sign` times the `terms` being at most `most` makes loose. Says whether there were any.
fn tighten_by(bounds: &mut [[f64; 2]], terms: &[(usize, f64)], sign: f64, most: f64) -> bool {
    let (least, mut changed) = (least_activity(bounds, terms, sign), false);
    for &(node, coefficient) in terms.iter().filter(|term| term.1 != 0.0) {
        let (mut others, coefficient) = (least, sign * coefficient);
        others -= least_term(bounds[node], coefficient);
        let (side, outwards) = (usize::from(coefficient > 0.0), coefficient.signum());
        let reach = ((most - others.value()) / coefficient.abs()).max(0.0);
        if outwards * bounds[node][side] > LOOSE * reach && outwards * bounds[node][1 - side] <= 2.0 * reach {
            bounds[node][side] = outwards * 2.0 * reach + 0.0;
            changed = true;
        }
    }
    changed
}
