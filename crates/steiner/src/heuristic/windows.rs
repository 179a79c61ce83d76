//! Improves the tree of a large graph one window at a time.
//!
//! Outside a window the tree stays as it is, and each of its pieces there acts as one node. Windows come from halving
//! the graph again and again, so that setting up all of them takes little more than linear time.

use rand::Rng;
use robnet_core::graph::{Adjacency, UnionFind};
use robnet_core::random::{Random, seeded};
use robnet_core::{Monitor, parallel};

use crate::digraph::Digraph;
use crate::layout::sweeping_order;
use crate::restriction::flags;
use crate::{NONE, Problem, Solver, Tree};

/// A half has at least this share of the nodes. The play lets windows fall differently in each pass.
const LEAST_HALF: f64 = 0.45;
/// The steps of halving a graph, for each of its edges.
const STEPS_PER_EDGE: usize = 40;

/// One pass over an undirected problem with a required node.
pub struct Windows<'a, F> {
    pub most_nodes: usize,
    /// Turns a tree of a window into one that is no worse, and tells the steps that took.
    pub improve: F,
    pub monitor: &'a Monitor,
}

impl<F: Fn(&mut Solver, &Problem, Tree) -> (Tree, usize) + Sync> Windows<'_, F> {
    /// A tree that is no worse than `tree`, and the steps taken.
    pub fn run(&self, problem: &Problem, tree: Tree, threads: usize, random: &mut Random) -> (Tree, usize) {
        let mut pass = Pass { solver: Solver::default(), random: seeded(random.random()), work: 0 };
        let edges = self.visit(problem, problem.node_count(), tree.edges.clone(), threads, &mut pass);
        let spanned = pass.solver.spanner.span(problem, &nodes_of(problem, &edges), None);
        (spanned.filter(|spanned| spanned.value < tree.value).unwrap_or(tree), pass.work)
    }

    /// Improves the tree with these `edges`. The nodes from `inner` on stand for pieces outside.
    fn visit(&self, problem: &Problem, inner: usize, mut edges: Vec<u32>, threads: usize, pass: &mut Pass) -> Vec<u32> {
        pass.work += STEPS_PER_EDGE * problem.ends.len();
        if self.monitor.should_stop() {
            return edges;
        }
        if inner <= self.most_nodes {
            let Some(tree) = pass.solver.spanner.span(problem, &nodes_of(problem, &edges), None) else { return edges };
            let (tree, work) = (self.improve)(&mut pass.solver, problem, tree);
            pass.work += work;
            return tree.edges;
        }
        let steps = problem.ends.iter().zip(0..).filter(|&(&[a, b], _)| (a.max(b) as usize) < inner);
        let graph = Adjacency::from_steps(inner, steps.flat_map(|(&[a, b], edge)| [(a, b, edge), (b, a, edge)]));
        let order = sweeping_order(&graph, pass.random.random_range(0..inner as u32));
        let middle = (pass.random.random_range(LEAST_HALF..1.0 - LEAST_HALF) * inner as f64) as usize;
        let (near, far) = order.split_at(middle.max(1));
        let visit_half = |nodes: &[u32], edges: &[u32], threads: usize, pass: &mut Pass| {
            let window = Window::new(problem, nodes, edges);
            window.lifted(&self.visit(&window.problem, nodes.len(), window.tree.clone(), threads, pass))
        };
        if threads == 1 {
            edges = visit_half(near, &edges, 1, pass);
            return visit_half(far, &edges, 1, pass);
        }
        let mut other = Pass { solver: Solver::default(), random: seeded(pass.random.random()), work: 0 };
        let trees = parallel::join(
            threads,
            || visit_half(near, &edges, threads.div_ceil(2), pass),
            || visit_half(far, &edges, threads / 2, &mut other),
        );
        pass.work += other.work;
        let (mut inside, inside_far) = (nodes_of(problem, &trees.0), nodes_of(problem, &trees.1));
        far.iter().for_each(|&node| inside[node as usize] = inside_far[node as usize]);
        mended(problem, inside, &mut pass.solver).map_or(trees.0, |tree| tree.edges)
    }
}

/// The state of one thread.
struct Pass {
    solver: Solver,
    random: Random,
    work: usize,
}

/// Some nodes of a problem, and after them one for each piece of the tree outside.
struct Window {
    problem: Problem,
    /// The tree's edges in the window.
    tree: Vec<u32>,
    /// The outer problem's edge behind each of the window's.
    outer_edge: Vec<u32>,
    /// The tree's edges outside, each with the node of its piece.
    fixed: Vec<(u32, u32)>,
}

impl Window {
    fn new(outer: &Problem, nodes: &[u32], tree: &[u32]) -> Self {
        let mut number = vec![NONE; outer.node_count()];
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = at);
        let mut prizes: Vec<f64> = nodes.iter().map(|&node| outer.prizes[node as usize]).collect();
        let ends = |edge: u32| outer.ends[edge as usize].map(|end| end as usize);
        let is_outside = |&edge: &u32| ends(edge).iter().all(|&end| number[end] == NONE);
        let fixed: Vec<u32> = tree.iter().copied().filter(is_outside).collect();
        let mut pieces = UnionFind::new(outer.node_count());
        fixed.iter().for_each(|&edge| _ = pieces.union(ends(edge)[0], ends(edge)[1]));

        let (inside, mut node_of_piece) = (nodes_of(outer, tree), vec![NONE; outer.node_count()]);
        for node in 0..outer.node_count() {
            if inside[node] && number[node] == NONE {
                let piece = &mut node_of_piece[pieces.find(node)];
                if *piece == NONE {
                    *piece = prizes.len() as u32;
                    prizes.push(0.0);
                }
                number[node] = *piece;
                prizes[*piece as usize] += outer.prizes[node];
            }
        }
        let fixed: Vec<(u32, u32)> = fixed.into_iter().map(|edge| (edge, number[ends(edge)[0]])).collect();
        fixed.iter().for_each(|&(edge, piece)| prizes[piece as usize] -= outer.costs[edge as usize]);

        let is_used = flags(outer.ends.len(), tree.iter().copied());
        let problem = Problem { prizes, ..Problem::default() };
        let mut window = Self { problem, tree: Vec::new(), outer_edge: Vec::new(), fixed };
        for edge in 0..outer.ends.len() as u32 {
            let [a, b] = ends(edge).map(|end| number[end]);
            if (a.min(b) as usize) < nodes.len() && a.max(b) != NONE {
                window.tree.extend(is_used[edge as usize].then_some(window.outer_edge.len() as u32));
                window.outer_edge.push(edge);
                window.problem.ends.push([a, b]);
                window.problem.costs.push(outer.costs[edge as usize]);
            }
        }
        window
    }

    /// The outer problem's tree for the window's with these `edges`.
    fn lifted(&self, edges: &[u32]) -> Vec<u32> {
        let inside = nodes_of(&self.problem, edges);
        let kept = self.fixed.iter().filter(|&&(_, piece)| inside[piece as usize]).map(|&(edge, _)| edge);
        kept.chain(edges.iter().map(|&edge| self.outer_edge[edge as usize])).collect()
    }
}

/// Which nodes are in the tree with these `edges`.
fn nodes_of(problem: &Problem, edges: &[u32]) -> Vec<bool> {
    let ends = edges.iter().flat_map(|&edge| problem.ends[edge as usize]);
    flags(problem.node_count(), ends.chain(problem.required()))
}

/// A tree on the nodes that are `inside`, and on paths that join them. Halves that have changed at the same time may
/// each count on a link that the other has dropped.
pub fn mended(problem: &Problem, mut inside: Vec<bool>, solver: &mut Solver) -> Option<Tree> {
    let root = problem.any_root()?;
    let mut graph = Digraph::new(problem, Some(root), 0.0);
    graph.leaf.iter_mut().zip(&inside).for_each(|(is_leaf, is_in)| *is_leaf &= is_in);
    let is_kept = |arc: usize| inside[graph.tail[arc] as usize] && inside[graph.head[arc] as usize];
    let grown = solver.grower.grow(&graph, &[root], |arc| if is_kept(arc) { 0.0 } else { graph.net_cost(arc) });
    inside.iter_mut().zip(grown).for_each(|(is_in, is_grown)| *is_in |= is_grown);
    solver.spanner.span(problem, &inside, None)
}
