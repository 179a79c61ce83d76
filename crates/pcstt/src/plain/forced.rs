//! The directions that arcs, leaves and required edges force on a tree.

use robnet_core::graph::{Adjacency, UnionFind};

use crate::Instance;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Entry {
    Free,
    /// The node is the root of its tree.
    Nowhere,
    /// By this required edge.
    By(usize),
}

pub struct Forced {
    /// Whether it matters which way a tree takes an edge.
    pub is_directed: bool,
    dead_ends: Vec<bool>,
    entries: Vec<Entry>,
}

impl Forced {
    /// Fails with the reason if no forest holds all `required` edges.
    pub fn new(instance: &Instance, required: &[u32], is_usable: &[bool]) -> Result<Self, String> {
        let (network, shape) = (instance.network(), &instance.shape);
        let mut components = UnionFind::new(if required.is_empty() { 0 } else { network.nodes().len() });
        for &edge in required {
            let [a, b] = network.ends()[edge as usize];
            if !components.union(a as usize, b as usize) {
                return Err(format!("the required edges close a cycle with {}", instance.edge_name(edge as usize)));
            }
        }
        let (has_arcs, dead_ends) = (instance.has_arcs(), instance.dead_ends());
        let is_directed = has_arcs || leaves_matter(instance, &dead_ends, is_usable);
        let mut forced = Self { is_directed, dead_ends, entries: vec![Entry::Free; network.nodes().len()] };
        if is_directed {
            // Without arcs, the tree that holds the root may grow from any of its starts.
            forced.orient(instance, required, shape.root.filter(|&root| has_arcs || instance.start_flags()[root]))?;
        }
        Ok(forced)
    }

    /// Fixes the way of each required edge that has only one, and of those that then have to lead on from it.
    fn orient(&mut self, instance: &Instance, required: &[u32], root: Option<usize>) -> Result<(), String> {
        let network = instance.network();
        let ways = required.iter().flat_map(|&edge| {
            let [a, b] = network.ends()[edge as usize];
            [(a, b, edge), (b, a, edge)]
        });
        let graph = Adjacency::from_steps(self.entries.len(), ways.clone());
        let is_open = |tail: u32, edge: u32| {
            !self.dead_ends[tail as usize]
                && (!instance.is_directed_edge(edge as usize) || network.ends()[edge as usize][0] == tail)
        };
        let barred = ways.filter(|&(tail, _, edge)| !is_open(tail, edge));
        let mut pending: Vec<_> = barred.map(|(tail, _, edge)| (tail as usize, Entry::By(edge as usize))).collect();
        pending.extend(root.map(|root| (root, Entry::Nowhere)));
        while let Some((node, entry)) = pending.pop() {
            match std::mem::replace(&mut self.entries[node], entry) {
                Entry::Free => {
                    let onward = graph.from(node).iter().filter(|step| Entry::By(step.edge as usize) != entry);
                    pending.extend(onward.map(|step| (step.node as usize, Entry::By(step.edge as usize))));
                }
                known if known == entry => {}
                _ => return Err(format!("the required edges lead into `{}` from two sides", network.id(node))),
            }
        }
        let leads_both_ways =
            |&edge: &usize| network.ends()[edge].iter().all(|&end| self.entries[end as usize] == Entry::By(edge));
        match required.iter().map(|&edge| edge as usize).find(leads_both_ways) {
            Some(edge) => Err(format!("no tree can take the required {} either way", instance.edge_name(edge))),
            None => Ok(()),
        }
    }

    /// Whether a tree may take the instance's `edge` from `tail` to `head`.
    pub fn admits(&self, edge: usize, [tail, head]: [u32; 2]) -> bool {
        let is_way_in = [Entry::Free, Entry::By(edge)].contains(&self.entries[head as usize]);
        !self.is_directed || is_way_in && !self.dead_ends[tail as usize]
    }

    /// Whether a required edge leads into `node`.
    pub fn is_entered(&self, node: usize) -> bool {
        matches!(self.entries[node], Entry::By(_))
    }
}

/// A leaf on a single edge, such as a house on its street, is one anyway. The graph then stays undirected,
/// which allows far more reductions.
fn leaves_matter(instance: &Instance, dead_ends: &[bool], is_usable: &[bool]) -> bool {
    if instance.shape.starts.iter().flatten().any(|&start| dead_ends[start]) {
        return true;
    }
    let mut neighbours = vec![None; dead_ends.len()];
    let usable = instance.network().ends().iter().zip(is_usable).filter(|([a, b], usable)| **usable && a != b);
    usable.flat_map(|(&[a, b], _)| [(a as usize, b as usize), (b as usize, a as usize)]).any(|(node, next)| {
        dead_ends[node] && (dead_ends[next] || neighbours[node].replace(next).is_some_and(|other| other != next))
    })
}
