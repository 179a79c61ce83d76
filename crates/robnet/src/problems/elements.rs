//! Names the items and edges of a nominal problem.

use std::collections::HashMap;

use robnet_nominal::{FeasibleSet, Nominal};

use crate::report::Names;

pub fn name(nominal: &Nominal, names: Names, element: usize) -> String {
    names.or_else(nominal.element_key(), element, || nominal.element_name(element))
}

/// The `chosen` elements, in the order of travel if they are a route.
pub fn in_order(nominal: &Nominal, chosen: &[usize]) -> Vec<usize> {
    let (FeasibleSet::Paths(paths), Some(graph)) = (nominal.set(), nominal.graph()) else { return chosen.to_vec() };
    let ends = |edge: usize| graph.network().ends()[edge].map(|end| end as usize);
    let mut around: HashMap<usize, Vec<usize>> = HashMap::new();
    chosen.iter().for_each(|&edge| ends(edge).into_iter().for_each(|end| around.entry(end).or_default().push(edge)));
    let (mut route, mut here) = (Vec::new(), paths.source());
    while let Some(edge) =
        around.remove(&here).and_then(|edges| edges.into_iter().find(|edge| route.last() != Some(edge)))
    {
        here = ends(edge)[usize::from(ends(edge)[0] == here)];
        route.push(edge);
    }
    if route.len() == chosen.len() { route } else { chosen.to_vec() }
}
