//! Trees with a limited number of edges at one node, which is how a forest of few trees looks from an added hub.
//!
//! A price on the hub's edges, the *spokes*, leaves a plain problem. Where no price gives the right
//! number, the search branches on a node that the trees with too many and too few disagree on, or else on a spoke.

mod spokes;

use robnet_core::frontier::Frontier;
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::Lattice;
use robnet_core::multiplier::{Line, MultiplierSearch};
use robnet_core::tolerance::{DUAL_NOISE, PRUNING};
use robnet_core::{Monitor, Statistics};

pub use self::spokes::Spokes;
use crate::heuristic::tight_edges;
use crate::solver::Listener;
use crate::{Effort, Found, Problem, REQUIRED, Settings, Solver, Tree, threshold};

/// The prices that one part may try.
const MOST_PRICES: usize = 16;

#[derive(Clone)]
struct Part {
    edges: Vec<u32>,
    required: Vec<u32>,
    /// The spokes that are in the tree. They are paid in advance, and then free.
    taken: Vec<u32>,
    /// The price that gave the best bound; 0 before the first.
    price: f64,
}

/// A part at one price. No tree of the part is below `constant` plus its value in `problem`.
struct Priced {
    problem: Problem,
    constant: f64,
}

/// The last trees met with too many spokes and with few enough.
struct Disagreement {
    over: Option<Tree>,
    under: Option<Tree>,
    /// Whether the part had undecided spokes then.
    had_spokes: bool,
}

pub struct ForestSearch<'a> {
    solver: &'a mut Solver,
    /// The problem without its limit.
    problem: Problem,
    spokes: Spokes,
    settings: &'a Settings,
    monitor: &'a Monitor,
    listener: Option<Listener<'a>>,
    best: Incumbent<Tree>,
    /// No tree costs as much as this.
    ceiling: f64,
    parts: u64,
    work: u64,
    statistics: Statistics,
}

impl<'a> ForestSearch<'a> {
    pub fn new(
        solver: &'a mut Solver,
        problem: &Problem,
        spokes: Spokes,
        settings: &'a Settings,
        monitor: &'a Monitor,
        listener: Option<Listener<'a>>,
    ) -> Self {
        let problem = Problem { spokes: None, ..problem.clone() };
        let terms = problem.costs.iter().chain(&problem.prizes).filter(|term| term.is_finite());
        let ceiling = Some(2.0 * terms.map(|term| term.abs()).sum::<f64>()).filter(|&sum| sum > 0.0).unwrap_or(1.0);
        let best = Incumbent::on(Lattice::new(0.0, [problem.unit()]));
        let statistics = Statistics::default();
        Self { solver, problem, spokes, settings, monitor, listener, best, ceiling, parts: 0, work: 0, statistics }
    }

    pub fn run(mut self) -> Found {
        let edges = (0..self.problem.ends.len() as u32).collect();
        let whole = Part { edges, required: Vec::new(), taken: Vec::new(), price: 0.0 };
        self.first_trees(&whole);
        let mut open = Frontier::of(0.0, whole);
        let mut unsettled = f64::INFINITY;
        loop {
            let bound = self.best.lattice().round_up(open.bound().min(unsettled)).min(self.upper());
            let [value, proved] = [self.best.value(), bound].map(|value| value + self.settings.constant);
            self.monitor.report(value, proved);
            let is_over = open.bound() >= self.cutoff();
            if is_over || self.parts > 0 && (self.is_stopped() || self.monitor.gap_reached(value, proved)) {
                let bound = if is_over && unsettled >= self.cutoff() { self.upper() } else { bound };
                self.statistics.count("forest_parts", self.parts);
                return Found {
                    lost_by: None,
                    tree: self.best.into_solution(),
                    bound,
                    statistics: self.statistics,
                    work: self.work,
                };
            }
            let Some((known, mut part)) = open.pop_best() else { continue };
            let examined = self.examine(&mut part);
            self.parts += 1;
            if let Some((bound, trees)) = examined {
                let parts = self.split(part, &trees);
                if parts.is_empty() {
                    unsettled = unsettled.min(bound.max(known));
                }
                parts.into_iter().for_each(|part| open.push(bound.max(known), part));
            }
        }
    }

    fn upper(&self) -> f64 {
        self.best.value().min(self.settings.cutoff)
    }

    /// The bound from which on a part is of no interest.
    fn cutoff(&self) -> f64 {
        let upper = self.upper().min(self.ceiling);
        let margin = if upper == self.ceiling { 0.0 } else { PRUNING * (upper + self.settings.constant).abs() };
        threshold(self.best.lattice(), upper - margin.min(PRUNING * upper.abs()))
    }

    fn is_stopped(&self) -> bool {
        let is_enough = match self.settings.effort {
            Effort::Optimum => false,
            Effort::BeatCutoff => self.best.value() < self.settings.cutoff - PRUNING * self.settings.cutoff.abs(),
            Effort::Heuristic => self.parts > 0,
        };
        is_enough
            || self.parts >= self.settings.node_limit.max(1)
            || self.work > self.settings.work_limit
            || self.monitor.should_stop()
    }

    fn first_trees(&mut self, whole: &Part) {
        let (hub, count) = (self.spokes.hub, self.problem.node_count());
        let mut inside = vec![false; count];
        inside[hub as usize] = true;
        self.offer(Tree { nodes: vec![hub], edges: Vec::new(), value: self.problem.value(&inside, &[]) });
        self.settings.start.iter().filter(|&&node| (node as usize) < count).for_each(|&it| inside[it as usize] = true);
        self.span(&inside);
        if self.problem.directed {
            let richest = self.spokes.richest(&self.problem, &whole.edges, self.spokes.most);
            return self.grow_from(whole, &richest);
        }
        let is_inner: Vec<bool> = self.problem.ends.iter().map(|ends| !ends.contains(&hub)).collect();
        let mut inner = self.problem.with_edges(&is_inner);
        inner.prizes[hub as usize] = 0.0;
        let forest = inner.with_edges(&tight_edges(&inner, None, self.spokes.most, self.monitor));
        let inside = self.solver.spanner.richest_subtrees(&forest, self.spokes.most);
        self.span(&inside);
    }

    fn offer(&mut self, tree: Tree) {
        if self.spokes.admits(&self.problem, &tree) && self.best.offer(tree.value, || tree) {
            self.listener.iter().zip(self.best.solution()).for_each(|(listener, tree)| listener(tree));
        }
    }

    /// Offers the best tree on the nodes that are `inside`, if the graph is undirected.
    fn span(&mut self, inside: &[bool]) {
        let Some(edges) = self.spokes.cheapest_spanning(&self.problem, inside) else { return };
        let mut inside = inside.to_vec();
        inside[self.spokes.hub as usize] = true;
        if let Some(tree) = self.solver.spanner.span(&self.problem.on_edges(&edges), &inside, Some(self.spokes.hub)) {
            self.offer(self.original(tree, &edges));
        }
    }

    /// Offers a good tree of `part` that has no spokes but these.
    fn grow_from(&mut self, part: &Part, spokes: &[u32]) {
        let inner = part.edges.iter().filter(|&&edge| !self.spokes.is_spoke(&self.problem, edge));
        let edges: Vec<u32> = inner.chain(spokes).copied().collect();
        let settings = Settings { effort: Effort::Heuristic, ..Settings::default() };
        if let Some(tree) = self.solve(&self.problem.on_edges(&edges), &settings).tree {
            self.offer(self.original(tree, &edges));
        }
    }

    fn solve(&mut self, problem: &Problem, settings: &Settings) -> Found {
        let found = self.solver.solve(problem, settings, &self.monitor.for_subproblem());
        self.statistics.absorb(&found.statistics);
        self.work += found.work;
        found
    }

    /// A `tree` of the problem on these `edges`, with the edge numbers and the value of the whole.
    fn original(&self, mut tree: Tree, edges: &[u32]) -> Tree {
        tree.edges.iter_mut().for_each(|edge| *edge = edges[*edge as usize]);
        tree.value = self.problem.value(&tree.inside(self.problem.node_count()), &tree.edges);
        tree
    }

    fn is_counted(&self, part: &Part, edge: u32) -> bool {
        self.spokes.is_spoke(&self.problem, edge) && !part.taken.contains(&edge)
    }

    fn priced(&self, part: &Part, price: f64) -> Priced {
        let mut problem = self.problem.on_edges(&part.edges);
        let mut constant = -price * (self.spokes.most - part.taken.len()) as f64;
        for (cost, &edge) in problem.costs.iter_mut().zip(&part.edges) {
            if self.is_counted(part, edge) {
                *cost += price;
            } else if self.spokes.is_spoke(&self.problem, edge) {
                constant += std::mem::take(cost);
            }
        }
        for &node in &part.required {
            constant -= std::mem::replace(&mut problem.prizes[node as usize], REQUIRED).min(0.0);
        }
        Priced { problem, constant }
    }

    /// Bounds and shrinks `part`. None if that settles it.
    fn examine(&mut self, part: &mut Part) -> Option<(f64, Disagreement)> {
        let allowed = self.spokes.most - part.taken.len();
        if allowed == 0 {
            part.edges = part.edges.iter().copied().filter(|&edge| !self.is_counted(part, edge)).collect();
        }
        let mut spokes = part.edges.iter().filter(|&&edge| self.spokes.is_spoke(&self.problem, edge));
        if self.spokes.needs_one {
            spokes.next()?;
        }
        let scale = self.upper().min(self.ceiling) / (2 * self.spokes.most) as f64;
        let mut has_tried_zero = part.price == 0.0 || allowed == 0;
        let mut search = match has_tried_zero {
            true => MultiplierSearch::from_zero(scale, MOST_PRICES),
            false => MultiplierSearch::new(part.price, MOST_PRICES),
        };
        let (mut bound, mut has_rescaled) = (0.0, false);
        while let Some(price) = search.multiplier() {
            let Priced { problem, constant } = self.priced(part, price);
            let noise = DUAL_NOISE * price * allowed as f64;
            let settings = Settings {
                effort: if self.settings.effort == Effort::Heuristic { Effort::Heuristic } else { Effort::Optimum },
                cutoff: self.upper().min(self.ceiling) - constant + noise,
                // The ceiling is no tree's value, so the caller's tolerance does not apply to it.
                constant: constant + if self.upper() < self.ceiling { self.settings.constant } else { 0.0 },
                start: self.best.solution().map_or_else(Vec::new, |best| best.nodes.clone()),
                work_limit: self.settings.work_limit.saturating_sub(self.work),
                known_optimum: Vec::new(),
                ..*self.settings
            };
            let found = self.solve(&problem, &settings);
            if found.bound + constant - noise > bound {
                bound = found.bound + constant - noise;
                part.price = price;
            }
            let Some(relaxed) = found.tree.filter(|_| found.bound < settings.cutoff) else {
                if found.bound >= settings.cutoff {
                    return None;
                }
                break;
            };
            let (value, is_solved) = (relaxed.value + constant, found.bound >= relaxed.value);
            let tree = self.original(relaxed, &part.edges);
            let excess = tree.edges.iter().filter(|&&edge| self.is_counted(part, edge)).count() as f64 - allowed as f64;
            let is_exact = (excess == 0.0 || price == 0.0) && excess <= 0.0 && self.spokes.admits(&self.problem, &tree);
            self.offer(tree.clone());
            self.span(&tree.inside(self.problem.node_count()));
            // A price far above the tree's value hides its last digits.
            let is_resolved = noise <= PRUNING * value.abs();
            if is_solved && is_exact && is_resolved || bound >= self.cutoff() {
                return None;
            }
            if is_exact && !is_resolved && !std::mem::replace(&mut has_rescaled, true) {
                search = MultiplierSearch::from_zero(self.upper() / (2 * self.spokes.most) as f64, MOST_PRICES);
                continue;
            }
            search.observe(Line::new(value - price * excess, excess), tree);
            if excess < 0.0 && search.over().is_none() && !std::mem::replace(&mut has_tried_zero, true) {
                search = MultiplierSearch::from_zero(price, MOST_PRICES);
            }
            if self.is_stopped() {
                break;
            }
        }
        let had_spokes = part.edges.iter().any(|&edge| self.is_counted(part, edge));
        let trees = Disagreement { over: search.over().cloned(), under: search.under().cloned(), had_spokes };
        if let Some(over) = trees.over.as_ref().filter(|_| !self.is_stopped()) {
            let mut spokes = self.spokes.most_rewarding(&self.problem, over);
            spokes.truncate(self.spokes.most);
            self.grow_from(part, &spokes);
        }
        if self.settings.reductions && !self.is_stopped() {
            self.shrink(part)?;
        }
        (bound < self.cutoff()).then_some((bound, trees))
    }

    /// Applies the reduced costs at the best price. None if they leave nothing.
    fn shrink(&mut self, part: &mut Part) -> Option<()> {
        let Priced { problem, constant } = self.priced(part, part.price);
        // A tree that must have a spoke may have to end at any node.
        let leaves: Vec<bool> = problem.prizes.iter().map(|&prize| prize > 0.0 || self.spokes.needs_one).collect();
        let cutoff = self.cutoff() - constant + DUAL_NOISE * constant.abs();
        let Ok(screening) = self.solver.screen(&problem, &leaves, cutoff, self.monitor) else { return Some(()) };
        let usable = part.edges.iter().zip(&screening.usable).filter(|(edge, is)| **is || part.taken.contains(edge));
        part.edges = usable.map(|(&edge, _)| edge).collect();
        part.required.extend(screening.required);
        (screening.bound < cutoff).then_some(())
    }

    /// The part without a node or spoke, and with it. Nothing if it is a plain problem whose solve was cut short.
    fn split(&self, part: Part, Disagreement { over, under, had_spokes }: &Disagreement) -> Vec<Part> {
        let (mut without, mut with) = (part.clone(), part);
        if let (Some(over), Some(under)) = (over, under) {
            let count = self.problem.node_count();
            let (in_over, in_under) = (over.inside(count), under.inside(count));
            let mut is_open = vec![false; count];
            with.edges.iter().flat_map(|&it| self.problem.ends[it as usize]).for_each(|it| is_open[it as usize] = true);
            with.required.iter().for_each(|&node| is_open[node as usize] = false);
            let disputed = (0..count).filter(|&node| is_open[node] && in_over[node] != in_under[node]);
            if let Some(node) = disputed.max_by(|&a, &b| self.problem.prizes[a].total_cmp(&self.problem.prizes[b])) {
                without.edges.retain(|&edge| !self.problem.ends[edge as usize].contains(&(node as u32)));
                with.required.push(node as u32);
                return vec![without, with];
            }
        }
        let open: Vec<u32> = with.edges.iter().copied().filter(|&edge| self.is_counted(&with, edge)).collect();
        let of_over = over.iter().flat_map(|tree| self.spokes.most_rewarding(&self.problem, tree));
        let spoke = of_over.chain(self.spokes.richest(&self.problem, &open, 1)).find(|spoke| open.contains(spoke));
        let Some(spoke) = spoke else {
            // Where the reduced costs have taken the last spokes, one more look settles the part.
            return if *had_spokes { vec![with] } else { Vec::new() };
        };
        without.edges.retain(|&edge| edge != spoke);
        with.taken.push(spoke);
        with.required.push(self.spokes.far_end(&self.problem, spoke));
        vec![without, with]
    }
}
