//! The two outer loops: over the nodes of a tree, and over the masters of the classic Benders method.

use super::neighbourhood::Neighbourhoods;
use super::node::Fate;
use super::threads::Board;
use super::{Report, Root, Search};
use crate::engine::domain::Change;
use crate::engine::incumbent::Incumbent;
use crate::engine::lp::Bound;
use crate::engine::model::first_vars;
use crate::engine::pool::{Origin, Pool};
use crate::engine::pseudocosts::Pseudocosts;
use crate::engine::relaxation::Relaxation;
use crate::engine::tree::{Node, Tree};
use crate::engine::{Domain, Model, Problem, Separator, Settings, Var};
use crate::{Error, Monitor, Statistics, Status};

/// Without an incumbent a plunge backtracks this often before it starts again from the best bound.
const BLIND_BACKTRACKS: u32 = 50;
/// A larger tree is worth more than a fresh start.
const MOST_NODES_BEFORE_RESTART: u64 = 2000;

#[derive(Debug, Default)]
pub(super) struct Counters {
    pub nodes: u64,
    pub lp_solves: u64,
    pub lp_failures: u64,
    pub probe_iterations: u64,
    pub cuts: u64,
    pub generic_cuts: u64,
    pub pool_cuts: u64,
    pub masters: u64,
    pub restarts: u64,
    pub neighbourhood_nodes: u64,
    /// The calls and the violated rows of each separator.
    pub by_separator: Vec<[u64; 2]>,
}

/// How the search of one tree ended.
pub(super) enum Ending {
    Exhausted,
    Paused,
    Stopped,
    Unbounded,
}

fn node_memory(settings: &Settings, monitor: &Monitor) -> usize {
    settings.node_memory.min(monitor.memory_left() / 2)
}

pub(super) struct Run<'a, P: Problem> {
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub problem: &'a mut P,
    pub separators: Vec<Separator<P>>,
    pub integers: Vec<Var>,
    pub relaxation: Relaxation,
    pub domain: Domain,
    pub incumbent: Incumbent<P::Solution>,
    pub tree: Tree,
    pub pseudocosts: Pseudocosts,
    pub counters: Counters,
    /// The LPs that the current node has solved before its last.
    pub round: usize,
    pub core_point: Option<Vec<f64>>,
    /// The LP of the root, its bound, and its reduced costs less their rounding errors.
    pub root: Option<(Root, Bound, Vec<f64>)>,
    /// The incumbents of the current master, the best last; `None` when outer separators run inside the tree.
    pub master_points: Option<Vec<Vec<f64>>>,
    /// The bound known before this tree.
    pub floor: Bound,
    pub start_points: Vec<Vec<f64>>,
    pub neighbourhoods: Neighbourhoods,
    /// This thread's part of the limit in the settings.
    pub node_limit: u64,
    pub restarts_left: u32,
    /// The integer variables that were open after the root.
    pub open_at_root: usize,
    /// Present if the search may have several threads.
    pub board: Option<&'a dyn Board<P::Solution>>,
    /// Whether this is the caller's thread.
    pub is_leader: bool,
    pub work_of_others: Statistics,
}

impl<'a, P: Problem> Run<'a, P> {
    pub fn new(search: Search<'a, P::Solution>, problem: &'a mut P, monitor: &'a Monitor) -> Result<Self, Error> {
        let Search { model, settings, starts, start_points, cuts, core_point } = search;
        let mut incumbent = Incumbent::new(model, settings);
        for (solution, value) in starts {
            incumbent.offer(solution, value);
        }
        let mut relaxation = Relaxation::new(model, settings, Pool::new(monitor.memory_left() / 4))?;
        for row in cuts {
            let id = relaxation.insert(row, Origin::Separator);
            relaxation.activate(id);
        }
        let separators = problem.separators();
        let floor = Bound::exact(settings.lower_bound);
        Ok(Self {
            model,
            settings,
            monitor,
            problem,
            integers: model.vars().filter(|&var| model.columns[var].integer).collect(),
            relaxation,
            domain: Domain::new(model),
            incumbent,
            tree: Tree::new(floor, Vec::new(), node_memory(settings, monitor)),
            pseudocosts: Pseudocosts::new(model.var_count()),
            counters: Counters { by_separator: vec![[0; 2]; separators.len()], ..Counters::default() },
            round: 0,
            core_point,
            root: None,
            master_points: separators.iter().any(|separator| separator.outer).then(Vec::new),
            separators,
            floor,
            start_points,
            neighbourhoods: Neighbourhoods::default(),
            node_limit: settings.node_limit,
            restarts_left: settings.restarts,
            open_at_root: 0,
            board: None,
            is_leader: true,
            work_of_others: Statistics::default(),
        })
    }

    /// Runs the whole search. Returns `None` if the LP is unbounded.
    pub fn finish(mut self) -> Result<Option<Report<P::Solution>>, Error> {
        self.begin()?;
        loop {
            match self.search_tree(u64::MAX)? {
                Ending::Unbounded => return Ok(None),
                Ending::Exhausted if self.start_next_master()? => {}
                Ending::Exhausted | Ending::Stopped | Ending::Paused => return Ok(Some(self.into_report())),
            }
        }
    }

    pub fn begin(&mut self) -> Result<(), Error> {
        self.announce();
        std::mem::take(&mut self.start_points).iter().try_for_each(|point| self.check_proposal(point))
    }

    pub fn into_report(mut self) -> Report<P::Solution> {
        let bound = self.global_bound(Bound::exact(f64::INFINITY));
        self.monitor.report(self.incumbent.objective(), bound.min(self.incumbent.objective()));
        let statistics = self.statistics();
        let had_trouble = self.tree.given_up() < f64::INFINITY || statistics.get("lp_failures").is_some();
        self.incumbent.master_value = f64::INFINITY;
        let mut outcome = self.incumbent.into_outcome(bound).with_statistics(statistics);
        if had_trouble && matches!(outcome.status, Status::Feasible | Status::Unknown) && !self.monitor.should_stop() {
            outcome = outcome.with_reason("an LP of the search is too ill-conditioned for its bound to be confirmed");
        }
        Report { outcome, root: self.root.map(|(root, ..)| root), cuts: self.relaxation.recent_cuts() }
    }

    /// The bound of the whole search while a node of bound `current` is out of the tree.
    fn global_bound(&self, current: Bound) -> f64 {
        let open = [current, self.tree.bound(), Bound::exact(self.tree.given_up())];
        let open =
            open.into_iter().filter(|&bound| !self.incumbent.prunes(bound)).map(|bound| self.incumbent.rounded(bound));
        let master = self.incumbent.rounded(Bound::exact(self.incumbent.master_value));
        open.fold(master, f64::min).max(self.floor.value)
    }

    /// Reports progress, and says whether the solution in hand is all that was asked for.
    pub fn is_satisfied(&self, current: Bound) -> bool {
        let objective = self.incumbent.objective();
        // Another thread may have closed nodes by a solution that this one has yet to see.
        let bound = self.global_bound(current).min(objective).min(self.board.map_or(objective, Board::value));
        if self.is_leader {
            self.monitor.report(objective, bound);
        }
        (objective <= self.settings.good_enough && objective.is_finite()) || self.monitor.gap_reached(objective, bound)
    }

    /// Solves nodes until none is left or a limit is reached, or pauses once there have been `nodes` of them.
    pub fn search_tree(&mut self, nodes: u64) -> Result<Ending, Error> {
        let mut last_target = f64::INFINITY;
        let (mut after_branching, mut backtracks) = (false, 0);
        loop {
            if self.counters.nodes >= nodes {
                return Ok(Ending::Paused);
            }
            self.announce();
            if self.incumbent.target() < last_target {
                last_target = self.incumbent.target();
                self.tree.retain(|bound| !self.incumbent.prunes(bound));
                self.fix_by_root();
                self.restart_if_shrunk();
                after_branching = false;
            }
            backtracks += u32::from(!after_branching);
            let deepest = self.tree.take_deepest(self.plunge_ceiling(backtracks));
            let continues = after_branching && deepest.is_some();
            if deepest.is_none() {
                backtracks = 0;
            }
            let Some(mut node) = deepest.or_else(|| self.tree.take_best()) else {
                return Ok(if self.tree.is_stopped() { Ending::Stopped } else { Ending::Exhausted });
            };
            after_branching = false;
            if self.incumbent.prunes(node.bound) {
                continue;
            }
            if self.is_satisfied(node.bound) || self.monitor.should_stop() || self.counters.nodes >= self.node_limit {
                self.tree.put_back(node);
                return Ok(Ending::Stopped);
            }

            let fate = self.visit(&node, continues)?;
            node.bound = self.domain.bound;
            match fate {
                Fate::Closed => {}
                Fate::Abandoned => self.tree.give_up(node.bound.sure()),
                Fate::Unbounded => return Ok(Ending::Unbounded),
                Fate::Interrupted => {
                    self.tree.put_back(node);
                    return Ok(Ending::Stopped);
                }
                Fate::Split(children) => {
                    if node.depth == 0 {
                        self.open_at_root = self.open_integers();
                    }
                    self.tree.split(node, &self.domain.deductions, children, || self.relaxation.save());
                    let neighbourhood = self.neighbourhood().filter(|_| self.master_points.is_none());
                    after_branching = neighbourhood.is_none();
                    neighbourhood.map_or(Ok(()), |changes| self.explore(changes))?;
                }
            }
        }
    }

    /// The highest bound of a node with which the current plunge may go on.
    fn plunge_ceiling(&self, backtracks: u32) -> f64 {
        let (lowest, limit) = (self.tree.bound().value, self.incumbent.limit(0.0));
        if self.tree.is_full() || self.settings.plunging >= 1.0 || !lowest.is_finite() {
            f64::INFINITY
        } else if self.incumbent.solution().is_none() && self.incumbent.master_value == f64::INFINITY {
            if backtracks <= BLIND_BACKTRACKS { f64::INFINITY } else { f64::NEG_INFINITY }
        } else {
            lowest + self.settings.plunging * (limit - lowest)
        }
    }

    /// Solves `node`. If it `continues` from its parent, the bounds and the basis of that are still in place.
    pub fn visit(&mut self, node: &Node, continues: bool) -> Result<Fate, Error> {
        self.counters.nodes += 1;
        (self.domain.depth, self.domain.bound) = (node.depth as usize, node.bound);
        self.domain.cutoff = self.incumbent.cutoff();
        self.domain.deductions.clear();
        if !continues {
            self.domain.relax();
            node.inherited().for_each(|change| _ = self.domain.apply(change));
        }
        node.decision.iter().for_each(|&change| _ = self.domain.apply(change));
        if !self.incumbent.prunes(self.domain.bound) {
            self.problem.propagate(&mut self.domain)?;
        }
        if self.incumbent.prunes(self.domain.bound) {
            return Ok(Fate::Closed);
        }
        self.domain.send_to(&mut self.relaxation.lp);
        match node.warm_start().filter(|_| !continues) {
            Some(start) => self.relaxation.restore(start)?,
            None if continues => self.relaxation.purge_if_worthwhile(),
            None => {}
        }
        self.solve_node(node.rounding)
    }

    /// Narrows the global bounds by the reduced costs of the root, after the incumbent has improved.
    fn fix_by_root(&mut self) {
        let Some((root, bound, sure)) = self.root.as_ref().filter(|_| self.settings.reduced_cost_fixing) else {
            return;
        };
        let gap = self.incumbent.limit(bound.noise) - bound.value;
        for &var in self.integers.iter().filter(|&&var| gap >= 0.0 && sure[var] != 0.0) {
            let reduced_cost = sure[var];
            let anchor = root.bounds[var][usize::from(reduced_cost < 0.0)];
            self.domain.deduce_globally(Change::by_reduced_cost(var, reduced_cost, anchor, gap));
        }
    }

    fn open_integers(&self) -> usize {
        let is_open = |var: &&Var| matches!(self.domain.global_bounds(**var), [lower, upper] if lower < upper);
        self.integers.iter().filter(is_open).count()
    }

    /// Drops the tree if so much has been fixed since the root that its early decisions are likely to be poor ones.
    fn restart_if_shrunk(&mut self) {
        let is_young = self.counters.nodes <= MOST_NODES_BEFORE_RESTART && self.master_points.is_none();
        if self.restarts_left == 0 || !is_young || 2 * self.open_integers() >= self.open_at_root {
            return;
        }
        let bound = self.global_bound(Bound::exact(f64::INFINITY));
        if bound.is_finite() {
            log::debug!("restart with {} of {} integer variables", self.open_integers(), self.integers.len());
            self.floor = Bound::exact(bound);
            self.tree = Tree::new(self.floor, Vec::new(), node_memory(self.settings, self.monitor));
            (self.restarts_left, self.open_at_root) = (self.restarts_left - 1, 0);
            self.counters.restarts += 1;
        }
    }

    /// Keeps the LP of the root as it is now.
    pub fn record_root(&mut self) {
        let lp = &self.relaxation.lp;
        let root = Root {
            bound: lp.bound(),
            values: lp.values().to_vec(),
            reduced_costs: lp.reduced_costs().to_vec(),
            bounds: first_vars(self.model.var_count()).map(|var| self.domain.bounds(var)).collect(),
            duals: lp.duals()[..self.model.rows.len()].to_vec(),
            cuts: self.relaxation.binding_cuts(),
        };
        let sure = first_vars(self.model.var_count()).map(|var| lp.sure_reduced_cost(var)).collect();
        self.root = Some((root, lp.proven_bound(), sure));
    }

    /// Shows the points of a solved master to the outer separators, and sets up the next master if one is needed.
    fn start_next_master(&mut self) -> Result<bool, Error> {
        let Some(points) = self.master_points.as_mut().map(std::mem::take) else { return Ok(false) };
        self.counters.masters += 1;
        if self.incumbent.master_value >= self.incumbent.cutoff() {
            return Ok(false);
        }
        self.floor = Bound::exact(self.global_bound(Bound::exact(f64::INFINITY)));
        self.incumbent.master_value = f64::INFINITY;
        // Bounds were narrowed against the master's incumbent, which was no solution.
        self.domain = Domain::new(self.model);
        self.domain.cutoff = self.incumbent.cutoff();
        self.tree = Tree::new(self.floor, Vec::new(), node_memory(self.settings, self.monitor));
        self.root = None;

        let shown = if self.settings.all_master_solutions { points.len() } else { 1 };
        for (rank, point) in points.iter().rev().take(shown).enumerate() {
            // If the optimum yields no new row yet leaves a gap, only branching can close that.
            if !self.separate_outer(point)? && rank == 0 {
                self.master_points = None;
            }
        }
        Ok(true)
    }

    /// The counters of this thread.
    pub fn work(&self) -> Statistics {
        let (counters, lp) = (&self.counters, &self.relaxation.lp);
        let mut statistics = Statistics::default();
        statistics.count("nodes", counters.nodes);
        statistics.count("lp_solves", counters.lp_solves);
        lp.count_work(&mut statistics);
        statistics.count("cuts", counters.cuts);
        let occasional = [
            ("cuts_generic", counters.generic_cuts),
            ("cuts_from_pool", counters.pool_cuts),
            ("neighbourhood_nodes", counters.neighbourhood_nodes),
            ("restarts", counters.restarts),
            ("incumbents", self.incumbent.improvements),
            ("lp_failures", counters.lp_failures),
            ("master_solves", counters.masters),
        ];
        occasional.into_iter().filter(|(_, count)| *count > 0).for_each(|(name, count)| statistics.count(name, count));
        for (separator, [calls, cuts]) in self.separators.iter().zip(&counters.by_separator) {
            statistics.count(&format!("calls_{}", separator.name), *calls);
            statistics.count(&format!("cuts_{}", separator.name), *cuts);
        }
        statistics
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = self.work();
        statistics.absorb(&self.work_of_others);
        if self.domain.globally_fixed() > 0 {
            statistics.count("fixed_variables", self.domain.globally_fixed() as u64);
        }
        if let Some((root, ..)) = &self.root {
            statistics.set("root_bound", root.bound.min(self.incumbent.cutoff()));
        }
        statistics
    }
}
