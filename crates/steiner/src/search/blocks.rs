//! Solves the blocks that hang on the rest of the graph by one node. Branching on the whole would multiply their gaps.

use robnet_core::graph::{Block, blocks};

use super::Search;
use crate::reduction::Reduction;
use crate::{NONE, Problem, REQUIRED, Settings};

impl Search<'_> {
    /// Leaves only an optimal tree in each outermost block, which the degree tests then fold away. True if there was one.
    pub(super) fn solve_outer_blocks(&mut self, reduction: &mut Reduction) -> bool {
        let problem = &reduction.problem;
        let blocks = blocks(problem.node_count(), &problem.ends);
        let mut memberships = vec![0; problem.node_count()];
        blocks.iter().flat_map(nodes_of).for_each(|node| memberships[node] += 1);
        let largest = (0..blocks.len()).max_by_key(|&at| blocks[at].edges.len());
        let required = problem.required().count();
        let (mut keep, mut number) = (vec![true; problem.ends.len()], vec![NONE; problem.node_count()]);
        for block in (0..blocks.len()).filter(|&at| Some(at) != largest).map(|at| &blocks[at]) {
            let mut joints = nodes_of(block).filter(|&node| memberships[node] > 1);
            let (Some(joint), None) = (joints.next(), joints.next()) else { continue };
            // With a required node elsewhere, a tree enters the block by its joint or not at all.
            let inner = nodes_of(block).filter(|&node| node != joint && problem.prizes[node] == REQUIRED).count();
            if inner == required || block.edges.len() == 1 || self.is_stopped() {
                continue;
            }
            nodes_of(block).zip(0..).for_each(|(node, at)| number[node] = at);
            let part = Problem {
                prizes: nodes_of(block)
                    .map(|node| if node == joint { REQUIRED } else { problem.prizes[node] })
                    .collect(),
                ends: block.edges.iter().map(|&edge| problem.ends[edge].map(|end| number[end as usize])).collect(),
                costs: block.edges.iter().map(|&edge| problem.costs[edge]).collect(),
                ..Problem::default()
            };
            if let Some(used) = self.optimal_edges(&part) {
                block.edges.iter().for_each(|&edge| keep[edge] = false);
                used.into_iter().for_each(|at| keep[block.edges[at as usize]] = true);
            }
        }
        reduction.retain_edges(&keep);
        keep.contains(&false)
    }

    /// None if a limit strikes first.
    fn optimal_edges(&mut self, problem: &Problem) -> Option<Vec<u32>> {
        let work_left = self.most_work.saturating_sub(self.work) as u64;

        let settings = Settings { node_limit: self.settings.node_limit, work_limit: work_left, ..Settings::default() };
        let monitor = self.monitor.for_subproblem();
        let mut search = Search::new(self.solver, problem, &settings, &monitor);
        let found = search.run();
        self.counts.add(&search.counts);
        self.work += found.work as usize;
        found.tree.filter(|tree| found.bound >= tree.value).map(|tree| tree.edges)
    }
}

fn nodes_of(block: &Block) -> impl Iterator<Item = usize> {
    block.members.iter().copied().chain([block.top])
}
