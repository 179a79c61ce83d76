//! The whole problem as one mixed-integer program, for other solvers.

use itertools::izip;
use robnet_core::Error;
use robnet_core::engine::{Model, Row};
use robnet_nominal::lp::{Formulation, element_vars};

use crate::{Instance, PROBLEM};

/// Two copies of the nominal model, a weight between them and the adversary's dual, as MPS text for any MIP solver.
///
/// Its first variables are the elements of the two plans. For a knapsack it minimises the negated profit.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let (nominal, mut model) = (instance.nominal(), Model::new());
    let plans = [(); 2].map(|()| element_vars(nominal.set(), &mut model, true, |_| 0.0));
    for plan in &plans {
        Formulation::new(nominal.set(), &mut model, plan.clone()).make_compact(&mut model)?;
    }
    // Swapping the plans keeps the first one's weight at most a half.
    let weights = [model.continuous(0.0, 0.0, 0.5), model.continuous(0.0, 0.5, 1.0)];
    model.add_row(Row::equal(weights.map(|weight| (weight, 1.0)), 1.0));
    let threshold = model.continuous(instance.budget(), 0.0, f64::INFINITY);
    for (&first, &second, cost, deviation) in izip!(&plans[0], &plans[1], nominal.costs(), nominal.deviations()) {
        let shares = [(first, weights[0]), (second, weights[1])].map(|(chosen, weight)| {
            // The product of the two.
            let share = model.continuous(cost, 0.0, 1.0);
            model.add_row(Row::at_most([(share, 1.0), (chosen, -1.0)], 0.0));
            model.add_row(Row::at_most([(share, 1.0), (weight, -1.0)], 0.0));
            model.add_row(Row::at_most([(chosen, 1.0), (weight, 1.0), (share, -1.0)], 1.0));
            (share, deviation)
        });
        let excess = model.continuous(1.0, 0.0, deviation);
        model.add_row(Row::at_most(shares.into_iter().chain([(threshold, -1.0), (excess, -1.0)]), 0.0));
    }
    Ok(model.to_mps(PROBLEM))
}
