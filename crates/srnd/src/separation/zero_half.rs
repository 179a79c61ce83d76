//! General zero-half cuts by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka, "Algorithms to separate
//! {0, 1/2}-Chvátal-Gomory cuts").

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use robnet_core::Monitor;

use super::{Cut, LEAST_VIOLATION, Point};

/// The slack that a sum of rows may have and still give a violated cut.
const BUDGET: f64 = 1.0 - 2.0 * LEAST_VIOLATION;

/// A sum of rows, modulo 2.
#[derive(Clone)]
struct Sum {
    /// The support's edges with an odd coefficient, by falling capacity.
    odd_edges: FixedBitSet,
    odd_side: bool,
    rows: FixedBitSet,
    /// An upper bound on the slack.
    slack: f64,
    size: usize,
}

/// The `most` deepest cuts found from `rows`, which have integer coefficients and sides.
pub(crate) fn separate(point: &Point, rows: &[Cut], most: usize, monitor: &Monitor) -> Vec<Cut> {
    let values = &point.values;
    let columns = point.support.iter().copied().sorted_by(|&a, &b| values[b].total_cmp(&values[a])).collect_vec();
    let mut column_of = vec![None; values.len()];
    columns.iter().enumerate().for_each(|(column, &edge)| column_of[edge] = Some(column));
    let activity = |cut: &Cut| cut.terms.iter().map(|&(edge, coefficient)| coefficient * values[edge]).sum::<f64>();
    let slacks = rows.iter().map(|row| (activity(row) - row.requirement).max(0.0)).collect_vec();
    let is_odd = |value: f64| value as i64 % 2 != 0;
    let single = |at: usize| {
        let (mut odd_edges, mut members) =
            (FixedBitSet::with_capacity(columns.len()), FixedBitSet::with_capacity(rows.len()));
        odd_edges.extend(rows[at].terms.iter().filter(|term| is_odd(term.1)).filter_map(|term| column_of[term.0]));
        members.insert(at);
        Sum {
            odd_edges,
            odd_side: is_odd(rows[at].requirement),
            rows: members,
            slack: slacks[at],
            size: rows[at].terms.len(),
        }
    };
    let mut sums = (0..rows.len()).filter(|&at| slacks[at] < BUDGET).map(single).collect_vec();

    let mut found = BTreeSet::new();
    for column in (0..columns.len()).take_while(|_| !monitor.should_stop()) {
        let order = |at: &usize| ((sums[*at].slack * 100.0) as u64, sums[*at].size);
        let holders = (0..sums.len()).filter(|&at| sums[at].odd_edges[column]);
        let Some(pivot) = holders.min_by_key(order).filter(|&at| sums[at].slack < values[columns[column]]) else {
            continue;
        };
        let pivot = sums.swap_remove(pivot);
        for sum in sums.iter_mut().filter(|sum| sum.odd_edges[column]) {
            sum.odd_edges ^= &pivot.odd_edges;
            sum.rows ^= &pivot.rows;
            sum.odd_side ^= pivot.odd_side;
            (sum.slack, sum.size) =
                sum.rows.ones().fold((0.0, 0), |(s, n), at| (s + slacks[at], n + rows[at].terms.len()));
            // An odd coefficient is rounded up, which costs the edge's capacity.
            let add = |loss: f64, column: usize| Some(loss + values[columns[column]]).filter(|&loss| loss < BUDGET);
            if sum.odd_side
                && sum.slack < BUDGET
                && let Some(loss) = sum.odd_edges.ones().try_fold(sum.slack, add)
            {
                let shallowness = (sum.size as f64).sqrt() / (1.0 - loss);
                found.insert((shallowness.to_bits(), sum.rows.ones().collect_vec()));
            }
        }
    }

    let halved = |members: Vec<usize>| {
        let mut coefficients = vec![0.0; values.len()];
        members
            .iter()
            .flat_map(|&at| &rows[at].terms)
            .for_each(|&(edge, coefficient)| coefficients[edge] += coefficient);
        let terms = coefficients.iter().enumerate().filter(|term| *term.1 != 0.0).map(|(e, c)| (e, (c / 2.0).ceil()));
        let side: f64 = members.iter().map(|&at| rows[at].requirement).sum();
        Cut { terms: terms.collect(), requirement: (side / 2.0).ceil() }
    };
    found.into_iter().take(most).map(|(_, members)| halved(members)).collect()
}
