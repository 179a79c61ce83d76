//! The short link and nearest vertex tests of Polzin and Vahdati Daneshmand, "Improved algorithms
//! for the Steiner problem in networks".
//!
//! A tree leaves every set that holds just one of several required nodes. If the shortest path to
//! another required node costs less than any other edge out of the set, the tree leaves by that path's edge.

use robnet_core::tolerance::STRICT_GAIN;

use super::Survey;
use crate::NONE;

/// The edges that every optimal tree uses. The sets tried are each required node's region, and that node alone.
pub fn forced_edges(Survey { problem, graph, regions }: &Survey) -> Vec<u32> {
    let terminals = |edge: usize| problem.ends[edge].map(|end| regions.terminal[end as usize]);
    let mut shortest = vec![(0.0, usize::MAX); problem.node_count()];
    for &(length, edge) in regions.bridges.iter().rev() {
        terminals(edge).iter().for_each(|&terminal| shortest[terminal as usize] = (length * (1.0 + STRICT_GAIN), edge));
    }
    let mut has_rival = vec![false; problem.node_count()];
    for edge in (0..problem.ends.len()).filter(|&edge| terminals(edge)[0] != terminals(edge)[1]) {
        for terminal in terminals(edge).into_iter().filter(|&terminal| terminal != NONE) {
            let (length, bridge) = shortest[terminal as usize];
            has_rival[terminal as usize] |= edge != bridge && problem.costs[edge] <= length;
        }
    }
    let mut forced = Vec::new();
    for (terminal, &(length, bridge)) in shortest.iter().enumerate().filter(|(_, path)| path.1 != usize::MAX) {
        forced.extend((!has_rival[terminal]).then_some(bridge as u32));
        // The path's first edge costs no more than the path, so a lone such edge is that one.
        let mut cheap = graph.from(terminal).iter().filter(|step| problem.costs[step.edge as usize] <= length);
        if let (Some(step), None) = (cheap.next(), cheap.next()) {
            forced.push(step.edge);
        }
    }
    forced
}
