//! Whether nodes and edges make up a tree or forest that the instance allows.

use robnet_core::Error;
use robnet_core::graph::{Adjacency, UnionFind};

use super::infeasible;
use crate::Instance;

/// A root for each tree, ascending; a `preferred` one where that will do. `edges` is ascending.
pub fn roots(instance: &Instance, inside: &[bool], edges: &[usize], preferred: &[usize]) -> Result<Vec<usize>, Error> {
    let (network, shape) = (instance.network(), &instance.shape);
    let mut trees = UnionFind::new(inside.len());
    for &edge in edges {
        let [a, b] = network.ends_within(edge, inside)?.map(|end| end as usize);
        if !trees.union(a, b) {
            let [a, b] = [a, b].map(|end| network.id(end));
            return Err(infeasible(format!("edge {edge} is listed twice or closes a cycle between `{a}` and `{b}`")));
        }
    }
    let members = || (0..inside.len()).filter(|&node| inside[node]);
    let tops: Vec<usize> = members().filter(|&node| trees.find(node) == node).collect();
    match (&tops[..], shape.trees) {
        ([], _) if !instance.is_forest() => return Err(infeasible("a tree needs at least one node".to_owned())),
        (&[a, b, ..], _) if !instance.is_forest() => {
            return Err(infeasible(format!("`{}` and `{}` are not connected", network.id(a), network.id(b))));
        }
        (_, Some(most)) if tops.len() > most => {
            return Err(infeasible(format!("it has {} trees, and at most {most} are allowed", tops.len())));
        }
        _ => {}
    }
    check_lists(instance, inside, edges)?;

    let (faults, is_start) = (faults_as_root(instance, edges, &tops), instance.start_flags());
    let mut roots = vec![None; inside.len()];
    if let Some(root) = shape.root.filter(|_| instance.has_arcs()) {
        if faults[root] > 0 || !is_start[root] {
            return Err(no_way_to_grow(instance, edges, root, |node| trees.find(node)));
        }
        roots[trees.find(root)] = Some(root);
    }
    for node in preferred.iter().copied().chain(shape.root).chain(members()) {
        if inside[node] && is_start[node] && faults[node] == 0 {
            roots[trees.find(node)].get_or_insert(node);
        }
    }
    if let Some(&top) = tops.iter().find(|&&top| roots[top].is_none()) {
        return Err(no_way_to_grow(instance, edges, top, |node| trees.find(node)));
    }
    let mut roots: Vec<usize> = roots.into_iter().flatten().collect();
    roots.sort_unstable();
    Ok(roots)
}

fn check_lists(instance: &Instance, inside: &[bool], edges: &[usize]) -> Result<(), Error> {
    let (network, shape) = (instance.network(), &instance.shape);
    let is_used = |edge: &&usize| edges.binary_search(edge).is_ok();
    let fault = if let Some(node) = instance.required().find(|&node| !inside[node]) {
        format!("the required node `{}` is missing", network.id(node))
    } else if let Some(&node) = shape.excluded.iter().find(|&&node| inside[node]) {
        format!("it holds the excluded node `{}`", network.id(node))
    } else if let Some(&edge) = shape.required_edges.iter().find(|edge| !is_used(edge)) {
        format!("the required {} is missing", instance.edge_name(edge))
    } else if let Some(&edge) = shape.excluded_edges.iter().find(is_used) {
        format!("it uses the excluded {}", instance.edge_name(edge))
    } else {
        return Ok(());
    };
    Err(infeasible(fault))
}

/// For each node, how many edges a tree that grew from it would take against their direction or out of a leaf.
fn faults_as_root(instance: &Instance, edges: &[usize], tops: &[usize]) -> Vec<i64> {
    let (network, dead_ends) = (instance.network(), instance.dead_ends());
    let ends: Vec<[u32; 2]> = edges.iter().map(|&edge| network.ends()[edge]).collect();
    let graph = Adjacency::undirected(dead_ends.len(), &ends);
    let fault = |tail: usize, at: usize| {
        i64::from(dead_ends[tail] || instance.is_directed_edge(edges[at]) && ends[at][0] as usize != tail)
    };
    let mut faults = vec![0; dead_ends.len()];
    for &top in tops {
        // Moving the root along an edge turns that edge alone.
        let (mut order, mut next, mut at_top) = (vec![(top, top)], 0, 0);
        while let Some(&(node, parent)) = order.get(next) {
            next += 1;
            for step in graph.from(node).iter().filter(|step| step.node as usize != parent) {
                let (child, at) = (step.node as usize, step.edge as usize);
                at_top += fault(node, at);
                faults[child] = faults[node] - fault(node, at) + fault(child, at);
                order.push((child, node));
            }
        }
        order.iter().for_each(|&(node, _)| faults[node] += at_top);
    }
    faults
}

/// Why the tree that holds `member` has no root.
fn no_way_to_grow(
    instance: &Instance,
    edges: &[usize],
    member: usize,
    mut tree_of: impl FnMut(usize) -> usize,
) -> Error {
    let (network, dead_ends, is_start) = (instance.network(), instance.dead_ends(), instance.start_flags());
    let mut degrees = vec![0; dead_ends.len()];
    edges.iter().flat_map(|&edge| network.ends()[edge]).for_each(|end| degrees[end as usize] += 1);
    let (own, name) = (tree_of(member), network.id(member));
    let members: Vec<usize> = (0..degrees.len()).filter(|&node| tree_of(node) == own).collect();
    infeasible(match members.iter().find(|&&node| dead_ends[node] && degrees[node] > 1) {
        Some(&leaf) => format!("it passes through `{}`, which must be a leaf", network.id(leaf)),
        None if !members.iter().any(|&node| is_start[node]) => format!("the tree of `{name}` holds no start"),
        None => format!("the tree of `{name}` cannot grow from a root without going against an arc or out of a leaf"),
    })
}
