//! What the tests that demand a strict gain know about an undirected problem.

use rand::Rng;
use robnet_core::graph::Adjacency;
use robnet_core::random::Random;

use super::regions::Regions;
use crate::{Problem, REQUIRED};

pub struct Survey {
    /// The problem with its costs raised at random, by less than a unit in all. Its optima are optima
    /// of the true one, and it has few ties. Without a unit, the costs stay as they are.
    pub problem: Problem,
    pub graph: Adjacency,
    /// The regions of the required nodes.
    pub regions: Regions,
}

impl Survey {
    pub fn new(problem: &Problem, random: &mut Random) -> Self {
        let most = problem.unit() / (2 * problem.node_count()) as f64;
        let mut problem = problem.clone();
        problem.costs.iter_mut().for_each(|cost| *cost += most * random.random::<f64>());
        let graph = Adjacency::undirected(problem.node_count(), &problem.ends);
        let regions = Regions::new(&problem, &graph, &vec![true; problem.ends.len()], REQUIRED);
        Self { problem, graph, regions }
    }
}
