//! Rank rows of a matroid that is known only by its greedy algorithm.
//!
//! A point is outside the base polytope exactly if under some weights from 0 to 1 it outweighs every basis.
//! An LP over generated bases finds such weights, and one of their level sets then has a broken row.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row};
use robnet_core::tolerance::lp::SUPPORT;
use robnet_core::{Error, Monitor};

use crate::matroid::Bases;
use crate::set::{Constraint, Relation, indicator};

pub(super) fn separate(bases: &Bases, values: &[f64], monitor: &Monitor) -> Result<Vec<Constraint>, Error> {
    let support = values.iter().positions(|&value| value > SUPPORT).collect_vec();
    let mut model = Model::new();
    let vars = support.iter().map(|&element| model.continuous(-values[element], 0.0, 1.0)).collect_vec();
    let heaviest = model.continuous(1.0, 0.0, f64::INFINITY);
    let mut lp = Lp::new(&model)?;
    let mut weights = support.iter().map(|&element| values[element]).collect_vec();
    loop {
        let order = (0..support.len())
            .sorted_by(|&a, &b| weights[b].total_cmp(&weights[a]))
            .map(|at| support[at])
            .collect_vec();
        let taken = indicator(values.len(), &bases.greedy(order.iter().copied()));
        let excesses = order.iter().scan(0.0, |excess, &element| {
            *excess += values[element] - f64::from(taken[element]);
            Some(*excess)
        });
        if let Some((last, _)) =
            excesses.enumerate().filter(|entry| entry.1 > 10.0 * SUPPORT).max_by(|a, b| a.1.total_cmp(&b.1))
        {
            return Ok(vec![closed_row(bases, &order[..=last])]);
        }
        let terms = support.iter().zip(&vars).filter(|&(&element, _)| taken[element]).map(|(_, &var)| (var, 1.0));
        let row = Row::at_most(terms.chain([(heaviest, -1.0)]), 0.0);
        if lp.rows().contains(&row) {
            return Ok(Vec::new());
        }
        lp.add_row(row);
        if lp.solve(monitor)? != LpStatus::Optimal || lp.objective() > -10.0 * SUPPORT {
            return Ok(Vec::new());
        }
        weights = vars.iter().map(|&var| lp.values()[var]).collect();
    }
}

/// The rank row of all the elements that `set` spans.
fn closed_row(bases: &Bases, set: &[usize]) -> Constraint {
    let spanning = bases.greedy(set.iter().copied());
    let is_spanned = |&element: &usize| {
        set.contains(&element) || bases.greedy(spanning.iter().copied().chain([element])).len() == spanning.len()
    };
    let terms = (0..bases.element_count()).filter(is_spanned).map(|element| (element, 1.0));
    Constraint::new(terms, Relation::AtMost, spanning.len() as f64)
}
