//! Upper bounds on the bottleneck Steiner distance between nodes that lie close together.

use std::ops::Range;

use robnet_core::graph::Adjacency;

use crate::Problem;
use crate::queue::Queue;
use crate::reduction::Survey;
use crate::reduction::regions::Regions;

/// The search around a node ends after scanning this many arcs.
const SCANS: usize = 160;
/// Past this many entries, all searches are forgotten.
const MOST_ENTRIES: usize = 4_000_000;

pub struct Distances<'a> {
    problem: &'a Problem,
    graph: &'a Adjacency,
    pub regions: &'a Regions,
    /// For each node whose surroundings have been searched, its range of `near`.
    searched: Vec<Option<Range<u32>>>,
    /// Nodes with the lengths of paths to them, not counting what the ends cost.
    near: Vec<(u32, f64)>,
    /// Where each node last stood in `near`, whose first entry is a dummy.
    entry: Vec<u32>,
    queue: Queue,
}

impl<'a> Distances<'a> {
    pub fn new(Survey { problem, graph, regions }: &'a Survey) -> Self {
        let (searched, entry) = (vec![None; problem.node_count()], vec![0; problem.node_count()]);
        Self { problem, graph, regions, searched, near: vec![(0, 0.0)], entry, queue: Queue::default() }
    }

    /// Some nodes around `node`, each with the length of a path to it.
    pub fn around(&mut self, node: u32) -> &[(u32, f64)] {
        let range = self.searched[node as usize].clone().unwrap_or_else(|| self.search(node));
        &self.near[range.start as usize..range.end as usize]
    }

    fn search(&mut self, origin: u32) -> Range<u32> {
        if self.near.len() > MOST_ENTRIES {
            self.near.truncate(1);
            self.searched.fill(None);
            self.entry.fill(0);
        }
        let start = self.near.len() as u32;
        self.entry[origin as usize] = start;
        self.near.push((origin, 0.0));
        self.queue.clear();
        self.queue.push(0.0, origin);
        let mut scans = 0;
        while let Some((length, node)) = self.queue.pop().filter(|_| scans < SCANS) {
            if length > self.near[self.entry[node as usize] as usize].1 {
                continue;
            }
            let toll = if node == origin { 0.0 } else { (-self.problem.prizes[node as usize]).max(0.0) };
            for step in self.graph.from(node as usize).iter().take(SCANS) {
                scans += 1;
                let further = length + toll + self.problem.costs[step.edge as usize];
                let entry = &mut self.entry[step.node as usize];
                if *entry < start {
                    *entry = self.near.len() as u32;
                    self.near.push((step.node, f64::INFINITY));
                }
                if further < self.near[*entry as usize].1 {
                    self.near[*entry as usize].1 = further;
                    self.queue.push(further, step.node);
                }
            }
        }
        self.searched[origin as usize].insert(start..self.near.len() as u32).clone()
    }
}
