//! Finds the inequalities that a point breaks.

mod edge_set;
mod groups;
mod hose;
mod levels;
mod lifting;
pub mod oracle;
pub mod partition;
pub mod pool;
pub mod shifting;
#[cfg(test)]
mod tests;
pub mod three_partition;
pub mod walk;
pub mod zero_half;

use robnet_core::graph::Adjacency;
use robnet_core::tolerance::{ACCUMULATED, NEARLY_WHOLE, ROW_SLACK, SUPPORT, exceeds};

use crate::block::Block;
use crate::demand::Set;

/// A cut that rests on integrality must be broken by this much to be worth a row.
const LEAST_VIOLATION: f64 = 0.02;

/// `sum of coefficient * total capacity >= requirement`, with the terms as `(edge, coefficient)`.
pub(crate) struct Cut {
    pub terms: Vec<(usize, f64)>,
    pub requirement: f64,
}

impl Cut {
    /// The edges between nodes of different parts need `requirement`.
    fn between_parts(block: &Block, part: impl Fn(usize) -> usize, requirement: f64) -> Self {
        let crosses = |&edge: &usize| part(block.ends_of(edge)[0]) != part(block.ends_of(edge)[1]);
        Self { terms: (0..block.edge_count()).filter(crosses).map(|edge| (edge, 1.0)).collect(), requirement }
    }
}

/// Capacities to be separated, with the graph of those that are not zero.
pub(crate) struct Point<'a> {
    pub block: &'a Block,
    bought: &'a [f64],
    /// The totals, installed and bought.
    pub values: Vec<f64>,
    pub support: Vec<usize>,
    support_words: Vec<u64>,
    pub graph: Adjacency,
    /// The ends and the total of each edge of the support.
    used: Vec<([u32; 2], f64)>,
}

impl<'a> Point<'a> {
    pub fn new(block: &'a Block, bought: &'a [f64]) -> Self {
        let values: Vec<f64> =
            block.installed.iter().zip(bought).map(|(installed, bought)| installed + bought).collect();
        let least = if block.integral { SUPPORT } else { 0.0 };
        let support: Vec<usize> = (0..block.edge_count()).filter(|&edge| values[edge] > least).collect();
        let steps = support.iter().flat_map(|&edge| {
            let [a, b] = block.ends[edge];
            [(a, b, edge as u32), (b, a, edge as u32)]
        });
        let used = support.iter().map(|&edge| (block.ends[edge], values[edge])).collect();
        let support_words = edge_set::words_of(block.edge_count(), support.iter().copied());
        Self {
            block,
            bought,
            used,
            support_words,
            values,
            graph: Adjacency::from_steps(block.node_count(), steps),
            support,
        }
    }

    /// The capacity of the cut of `set`.
    pub fn across(&self, set: &Set) -> f64 {
        let (words, width) = (set.as_slice(), usize::BITS);
        let side = |node: u32| words[(node / width) as usize] >> (node % width);
        if 4 * set.count_ones(..) > set.len() {
            // Without a branch, a pass over all edges beats one over a large set.
            let crossing = |&([a, b], value): &([u32; 2], f64)| value * ((side(a) ^ side(b)) & 1) as i32 as f64;
            return self.used.iter().map(crossing).fold(0.0, |sum, value| sum + value);
        }
        let steps = set.ones().flat_map(|node| self.graph.from(node));
        steps.fold(0.0, |sum, step| sum + self.values[step.edge as usize] * (!side(step.node) & 1) as i32 as f64)
    }

    /// The capacity of the edges at `node`.
    pub fn degree(&self, node: usize) -> f64 {
        self.graph.from(node).iter().map(|step| self.values[step.edge as usize]).sum()
    }

    /// Whether the cut of `set` has less than it needs.
    pub fn breaks(&self, set: &Set) -> bool {
        let bought = if self.block.has_installed {
            self.block.cut(set).map(|edge| self.bought[edge]).sum()
        } else {
            self.across(set)
        };
        let need = self.block.need(set);
        if self.block.integral { need - bought > ROW_SLACK } else { exceeds(need, bought, ACCUMULATED) }
    }
}

/// How far `value` is above the integer below it; 0 if it is an integer but for the LP's tolerance.
pub(crate) fn fraction(value: f64) -> f64 {
    let fraction = value - value.floor();
    if (NEARLY_WHOLE..1.0 - NEARLY_WHOLE).contains(&fraction) { fraction } else { 0.0 }
}
