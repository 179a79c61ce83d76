//! The best subgraph on a given set of nodes.

use robnet_core::tolerance::Sum;
use robnet_core::{Error, Monitor};
use robnet_steiner::{Problem, REQUIRED, Settings, Solver};

use super::Plain;

/// A feasible subgraph of a plain problem.
#[derive(Debug, Clone)]
pub struct Subgraph {
    /// The root comes first.
    pub nodes: Vec<u32>,
    pub edges: Vec<usize>,
    pub weight: f64,
}

impl Plain {
    /// The best feasible subgraph on `nodes`, root first, unless it is plainly no heavier than `least`.
    pub fn subgraph(&self, nodes: &[u32], least: f64, solver: &mut Solver) -> Result<Option<Subgraph>, Error> {
        let mut number = vec![None; self.nodes.len()];
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = Some(at));
        let mut allowed = nodes.iter().filter_map(|&node| self.is_allowed.get(node as usize).copied());
        let is_feasible = self.cardinality.is_none_or(|wanted| wanted == nodes.len())
            && nodes.iter().map(|&node| self.node(node).cost).sum::<f64>() <= self.most_cost
            && self.required().all(|node| number[node].is_some())
            && allowed.next() == Some(true)
            && allowed.all(|is_allowed| is_allowed);
        if !is_feasible {
            return Ok(None);
        }
        let weight_of = |edge: usize| self.edges[edge].weight;
        let inner = self
            .ends
            .iter()
            .enumerate()
            .filter_map(|(edge, &[a, b])| Some((edge, [number[a as usize]?, number[b as usize]?])));
        let (inner, ends): (Vec<usize>, Vec<[u32; 2]>) = inner.unzip();
        let mut edges: Vec<usize> = inner.iter().copied().filter(|&edge| weight_of(edge) > 0.0).collect();
        let earned =
            self.shared.iter().filter(|signal| signal.holders.iter().any(|&node| number[node as usize].is_some()));
        let gains = edges.iter().map(|&edge| weight_of(edge)).chain(earned.map(|signal| signal.weight));
        let mut weight: Sum = nodes.iter().map(|&node| self.node(node).weight).chain(gains).collect();
        if weight.value() <= least {
            return Ok(None);
        }

        let root = self.root.and_then(|root| number[root]).unwrap_or(0);
        let (prizes, costs) =
            (vec![REQUIRED; nodes.len()], inner.iter().map(|&edge| (-weight_of(edge)).max(0.0)).collect());
        let problem = match self.is_directed {
            true => Problem::directed(prizes, ends, costs, Some(root)),
            false => Problem::undirected(prizes, ends, costs),
        };
        let Some(tree) = solver.solve(&problem?, &Settings::default(), &Monitor::unlimited()).tree else {
            return Ok(None);
        };
        for edge in tree.edges.iter().map(|&edge| inner[edge as usize]).filter(|&edge| weight_of(edge) <= 0.0) {
            edges.push(edge);
            weight += weight_of(edge);
        }
        let mut nodes = nodes.to_vec();
        nodes.swap(0, root as usize);
        Ok(Some(Subgraph { nodes, edges, weight: weight.value() }))
    }
}
