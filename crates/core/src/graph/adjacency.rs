//! Adjacency lists in one array.

/// One way to leave a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Step {
    /// The node reached.
    pub node: u32,
    /// The edge taken.
    pub edge: u32,
}

/// For every node, the steps that leave it, in edge order. Loops are left out.
#[derive(Debug, Clone, Default)]
pub struct Adjacency {
    start: Vec<u32>,
    steps: Vec<Step>,
}

impl Adjacency {
    /// Every edge can be taken both ways.
    pub fn undirected(node_count: usize, ends: &[[u32; 2]]) -> Self {
        Self::from_steps(node_count, ends.iter().zip(0..).flat_map(|(&[a, b], edge)| [(a, b, edge), (b, a, edge)]))
    }

    /// Every edge leads from its source to its target.
    pub fn directed(node_count: usize, ends: &[[u32; 2]]) -> Self {
        Self::from_steps(node_count, ends.iter().zip(0..).map(|(&[a, b], edge)| (a, b, edge)))
    }

    /// Every edge leads from its target to its source.
    pub fn reversed(node_count: usize, ends: &[[u32; 2]]) -> Self {
        Self::from_steps(node_count, ends.iter().zip(0..).map(|(&[a, b], edge)| (b, a, edge)))
    }

    /// The given steps, each as `(from, to, edge)`.
    pub fn from_steps(node_count: usize, steps: impl Iterator<Item = (u32, u32, u32)> + Clone) -> Self {
        let steps = steps.filter(|(from, to, _)| from != to);
        // Counting two places ahead lets the fill below leave the starts in place.
        let mut start = vec![0u32; node_count + 2];
        steps.clone().for_each(|(from, _, _)| start[from as usize + 2] += 1);
        for node in 2..start.len() {
            start[node] += start[node - 1];
        }
        let mut listed = vec![Step::default(); start[node_count + 1] as usize];
        steps.for_each(|(from, node, edge)| {
            let next = &mut start[from as usize + 1];
            listed[*next as usize] = Step { node, edge };
            *next += 1;
        });
        start.pop();
        Self { start, steps: listed }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.start.len().saturating_sub(1)
    }

    /// The steps that leave `node`.
    #[inline]
    pub fn from(&self, node: usize) -> &[Step] {
        &self.steps[self.start[node] as usize..self.start[node + 1] as usize]
    }

    /// Which nodes can be reached from `sources` over the edges that are `usable`.
    pub fn reachable(
        &self,
        sources: impl IntoIterator<Item = usize>,
        mut usable: impl FnMut(usize) -> bool,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.node_count()];
        let mut pending: Vec<usize> = sources.into_iter().collect();
        pending.iter().for_each(|&source| reached[source] = true);
        while let Some(node) = pending.pop() {
            for step in self.from(node) {
                if !reached[step.node as usize] && usable(step.edge as usize) {
                    reached[step.node as usize] = true;
                    pending.push(step.node as usize);
                }
            }
        }
        reached
    }
}
