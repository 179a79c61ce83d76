//! Simulated annealing over the first stage of a path.
//!
//! A good first stage winds about, so that pieces of it serve as detours, and LPs are slow to find one. A move cuts
//! a stretch out of the path and joins the ends again, by way of a piece of that stretch or of a path that is cheap
//! in a scenario. The search has to get below the best value in the scenarios met so far; a path that does is
//! evaluated, and is the new best or adds a scenario.

use itertools::Itertools;
use rand::Rng;
use robnet_core::graph::ShortestPaths;
use robnet_core::incumbent::pruning_level;
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor};
use robnet_nominal::two_stage::{Plan, Problem, Solver};
use robnet_nominal::{Paths, indicator};

use crate::labels::{Labels, Priced};

/// The scenarios that are kept, the newest first.
const SCENARIOS: usize = 20;
/// The temperature falls from this share of the best value to 0 in so many moves, again and again.
const HOTTEST: f64 = 0.01;
const CYCLE: u64 = 20_000;
/// What a scenario that is not beaten costs beside its excess, as a share of the best value.
const MISS: f64 = 0.005;
/// The moves for each simplex iteration: at first, and once there have been so many in a row without a better path.
const EAGER_RATE: f64 = 2.0;
const WEARY_RATE: f64 = 0.25;
const PATIENCE: u64 = 5 * CYCLE;

/// A path, or a piece of one.
#[derive(Clone, Default)]
struct Route {
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

impl Route {
    fn along(paths: &Paths, start: usize, edges: Vec<usize>) -> Self {
        let cross = |node: &mut usize, &edge: &usize| {
            *node ^= (paths.ends()[edge][0] ^ paths.ends()[edge][1]) as usize;
            Some(*node)
        };
        Self { nodes: [start].into_iter().chain(edges.iter().scan(start, cross)).collect(), edges }
    }

    fn piece(&self, first: usize, last: usize) -> Self {
        Self { nodes: self.nodes[first..=last].to_vec(), edges: self.edges[first..last].to_vec() }
    }

    fn end(&self) -> usize {
        self.nodes[self.nodes.len() - 1]
    }

    fn append(&mut self, other: &Self) {
        self.nodes.extend(&other.nodes[1..]);
        self.edges.extend(&other.edges);
    }
}

/// A first stage with its best reply in each scenario, and what both cost.
#[derive(Default)]
struct State {
    route: Route,
    replies: Vec<(Plan, f64)>,
}

pub(crate) struct Rerouting<'a> {
    problem: &'a Problem,
    labels: Labels<'a>,
    random: Random,
    search: ShortestPaths,
    scenarios: Vec<Priced>,
    state: State,
    /// The best value when the state was last set from the best path.
    known: f64,
    moves: u64,
    last_success: u64,
}

impl<'a> Rerouting<'a> {
    /// None unless the problem is about paths whose replies are quick to find.
    pub fn new(problem: &'a Problem, seed: u64) -> Option<Self> {
        let (scenarios, state, search) = Default::default();
        Some(Self {
            problem,
            labels: Labels::of(problem)?,
            random: seeded(seed),
            search,
            scenarios,
            state,
            known: f64::INFINITY,
            moves: 0,
            last_success: 0,
        })
    }

    /// Goes on for a number of moves that suits this many simplex `iterations`.
    pub fn improve(&mut self, solver: &mut Solver, iterations: u64, monitor: &Monitor) -> Result<(), Error> {
        let paths = self.labels.paths;
        let rate = if self.moves - self.last_success < PATIENCE { EAGER_RATE } else { WEARY_RATE };
        for _ in 0..(rate * iterations as f64).ceil() as u64 {
            if solver.is_settled() || monitor.should_stop() {
                break;
            }
            let best = solver.objective();
            if best < self.known {
                let Some(edges) = solver.best_first_stage().and_then(|plan| paths.within(&plan.elements())) else {
                    break;
                };
                self.state = self.priced(Route::along(paths, paths.source(), edges), monitor);
                self.known = best;
            }
            if self.excess(&self.state.replies) == 0.0 {
                let worst = solver.refutation(&Plan::of_elements(self.state.route.edges.iter().copied()))?;
                self.add(solver.costs().costs(&worst), monitor);
                if solver.objective() < best {
                    self.last_success = self.moves;
                }
                self.known = solver.objective();
            }
            self.moves += 1;
            self.step(monitor);
        }
        Ok(())
    }

    fn add(&mut self, costs: Vec<f64>, monitor: &Monitor) {
        self.scenarios.truncate(SCENARIOS - 1);
        self.scenarios.insert(0, self.labels.priced(costs));
        self.state = self.priced(self.state.route.clone(), monitor);
    }

    fn priced(&self, route: Route, monitor: &Monitor) -> State {
        let replies = self.replies(&route, &[], f64::INFINITY, monitor).unwrap_or_default();
        State { route, replies }
    }

    fn miss(&self, value: f64) -> f64 {
        if value < pruning_level(self.known) { 0.0 } else { (value - self.known).max(0.0) + MISS * self.known }
    }

    /// How far the replies are from all beating the best value.
    fn excess(&self, replies: &[(Plan, f64)]) -> f64 {
        replies.iter().map(|reply| self.miss(reply.1)).sum()
    }

    /// The replies to `route`, unless their excess is above `most`. Those of `before` stay if they are good enough.
    fn replies(
        &self,
        route: &Route,
        before: &[(Plan, f64)],
        mut most: f64,
        monitor: &Monitor,
    ) -> Option<Vec<(Plan, f64)>> {
        let (initial, mut guide) = (Plan::of_elements(route.edges.iter().copied()), None);
        let (paid, kept) =
            (initial.cost(&self.problem.initial_costs), indicator(self.problem.initial_costs.len(), &route.edges));
        let mut replies = Vec::with_capacity(self.scenarios.len());
        for (at, scenario) in self.scenarios.iter().enumerate() {
            let old = before.get(at).map(|(plan, _)| (plan, paid + plan.cost(&scenario.costs)));
            let reply = match old
                .filter(|&(plan, value)| self.miss(value) == 0.0 && self.labels.is_near(&kept, &initial, plan))
            {
                Some((plan, value)) => (plan.clone(), value),
                None => {
                    let guide = guide.get_or_insert_with(|| self.labels.least_changes(&kept));
                    let ceiling = self.known + most - paid;
                    let reply = self.labels.guided_reply(&initial, (&kept, guide), scenario, ceiling, monitor);
                    (reply.plan, paid + reply.value)
                }
            };
            most -= self.miss(reply.1);
            if most < 0.0 {
                return None;
            }
            replies.push(reply);
        }
        Some(replies)
    }

    fn step(&mut self, monitor: &Monitor) {
        let missed = self.state.replies.iter().positions(|reply| self.miss(reply.1) > 0.0).collect_vec();
        let Some(&scenario) = missed.get(self.random.random_range(0..missed.len().max(1))) else { return };
        let Some(route) = self.neighbour(scenario).filter(|route| route.edges != self.state.route.edges) else {
            return;
        };
        let phase = 1.0 - (self.moves % CYCLE) as f64 / CYCLE as f64;
        let temperature = HOTTEST * self.known * phase;
        let most = self.excess(&self.state.replies) - temperature * (1.0 - self.random.random::<f64>()).ln();
        if let Some(replies) = self.replies(&route, &self.state.replies, most, monitor) {
            self.state = State { route, replies };
        }
    }

    /// A random piece of `route`, in either direction where there is a choice.
    fn piece_of(&mut self, route: &Route) -> Route {
        let length = route.edges.len();
        let mut trim = |most: usize| if self.random.random_bool(0.5) { 0 } else { self.random.random_range(0..=most) };
        let first = trim(length);
        let mut piece = route.piece(first, length - trim(length - first));
        if !self.labels.paths.is_directed() && self.random.random_bool(0.5) {
            piece.nodes.reverse();
            piece.edges.reverse();
        }
        piece
    }

    /// A short path over nodes that are not `taken`, by the costs of `scenario` with noise, or by noise alone.
    fn link(&mut self, [from, to]: [usize; 2], taken: &[bool], scenario: Option<usize>) -> Option<Route> {
        let (paths, costs) = (self.labels.paths, scenario.map(|at| &self.scenarios[at].costs));
        let is_open = |end: &u32| !taken[*end as usize] || [from, to].contains(&(*end as usize));
        let length = |edge: usize| match (paths.ends()[edge].iter().all(is_open), costs) {
            (false, _) => f64::INFINITY,
            (true, Some(costs)) => costs[edge] * (1.0 + self.random.random::<f64>()),
            (true, None) => self.random.random(),
        };
        self.search.run_until(paths.adjacency(), [from], length, |node, _| node == to)?;
        Some(Route::along(paths, from, self.search.path_to(to)?))
    }

    fn neighbour(&mut self, scenario: usize) -> Option<Route> {
        let (paths, old) = (self.labels.paths, self.state.route.clone());
        let length = Some(old.edges.len()).filter(|&length| length > 0)?;
        let span = (length as f64).powf(self.random.random::<f64>().sqrt()).round() as usize;
        let first = self.random.random_range(0..=length - span);
        let (mut route, suffix) = (old.piece(0, first), old.piece(first + span, length));
        let mut taken = indicator(paths.node_count(), &[&route.nodes[..], &suffix.nodes].concat());

        let mut pieces = Vec::new();
        if self.random.random_bool(0.5) {
            let wish = self.link([paths.source(), paths.target()], &vec![false; taken.len()], Some(scenario))?;
            let free = wish.nodes.iter().positions(|&node| !taken[node]).collect_vec();
            let within = *free.get(self.random.random_range(0..free.len().max(1)))?;
            let start = (0..within).rfind(|&at| taken[wish.nodes[at]])? + 1;
            let end = (within..wish.nodes.len()).find(|&at| taken[wish.nodes[at]])? - 1;
            pieces.push(self.piece_of(&wish.piece(start, end)));
            pieces[0].nodes.iter().for_each(|&node| taken[node] = true);
        }
        if span > 2 && self.random.random_bool(0.5) {
            let piece = self.piece_of(&old.piece(first + 1, first + span - 1));
            if piece.nodes.iter().all(|&node| !taken[node]) {
                piece.nodes.iter().for_each(|&node| taken[node] = true);
                pieces.insert(self.random.random_range(0..=pieces.len()), piece);
            }
        }
        for piece in pieces.into_iter().chain([suffix]) {
            let by_cost = self.random.random_bool(0.5).then_some(scenario);
            let link = self.link([route.end(), piece.nodes[0]], &taken, by_cost)?;
            link.nodes.iter().for_each(|&node| taken[node] = true);
            route.append(&link);
            route.append(&piece);
        }
        Some(route)
    }
}
