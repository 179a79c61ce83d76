//! Verdicts with awkward numbers, installed capacities and limits, against the cuts of the definition.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::engine::{Model, Row, Settings};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_trials::{Dice, Twist, encloses};
use srnd::{Edge, Error, Futures, Instance, Method, Node, Options, Plan, RunOptions, Sense, SolveMethod};

use crate::exactness::EXACT;
use crate::{brute_force, by_method, solve_with};

#[derive(Clone)]
struct Draft {
    edges: Vec<([usize; 2], Edge)>,
    excluded: Vec<usize>,
    /// A list, or the two bounds of a Hose set.
    columns: Vec<Vec<f64>>,
    is_list: bool,
    constraint: Option<(Vec<(usize, f64)>, f64)>,
    integral: bool,
}

impl Draft {
    fn new(dice: &mut Dice) -> Self {
        let (nodes, extra, kind) = (dice.within(2..=5), dice.below(4), dice.below(4));
        let (integral, unit, has_keys) = (!dice.one_in(3), dice.pick(&[1.0, 1.0, 0.5]), dice.one_in(2));
        let mut edges = Vec::new();
        for ends in dice.graph(nodes, extra) {
            let mut edge = Edge::new(dice.cost(7));
            if has_keys {
                edge.installed_capacity = dice.pick(&[0.0, 0.0, 1.0, unit, 3.0 * unit]);
                edge.max_capacity = dice.one_in(3).then(|| edge.installed_capacity + unit * dice.below(5) as f64);
            }
            edges.push((ends, edge));
        }
        let mut columns = vec![vec![0.0; nodes]; dice.within(1..=3)];
        for (column, _) in (0..columns.len()).cartesian_product(0..2) {
            let amount = unit * dice.within(1..=2) as f64;
            columns[column][dice.below(nodes)] += amount;
            columns[column][dice.below(nodes)] -= amount;
        }
        let weights = (0..nodes).map(|node| (node, dice.below(6) as f64 - 2.0)).collect_vec();
        let side = weights.iter().map(|&(node, weight)| weight * columns[0][node]).sum::<f64>() + dice.below(3) as f64;
        if kind >= 2 {
            let extreme = |pick: fn(f64, f64) -> f64| {
                (0..nodes).map(|node| columns.iter().map(|column| column[node]).reduce(pick).unwrap()).collect_vec()
            };
            columns = vec![extreme(f64::min), extreme(f64::max)];
        }
        let excluded = if has_keys && dice.one_in(2) { dice.few(edges.len()) } else { Vec::new() };
        Self {
            edges,
            excluded,
            columns,
            is_list: kind < 2,
            constraint: (kind == 3).then_some((weights, side)),
            integral,
        }
    }

    fn instance(&self) -> Instance {
        let nodes = (0..self.columns[0].len()).map(|id| NodeRecord::new(id, Node::default()));
        let edges = self.edges.iter().map(|&([a, b], edge)| EdgeRecord::new(a, b, edge));
        let graph = Instance::from_network(Network::new(nodes, edges).unwrap()).unwrap();
        let graph = graph.with_integral(self.integral).with_excluded_edges(self.excluded.clone()).unwrap();
        if self.is_list {
            return graph.with_scenarios(self.columns.iter().map(|column| column.iter().copied().enumerate())).unwrap();
        }
        let bounds = self.columns[0].iter().zip(&self.columns[1]).enumerate().map(|(node, (a, b))| (node, *a, *b));
        let rows = self.constraint.iter().map(|(weights, side)| (weights.clone(), f64::NEG_INFINITY, *side));
        graph.with_bounds(bounds).unwrap().with_constraints(rows).unwrap()
    }

    /// The optimum of the model with every cut written out. Its numbers are small, but for the costs.
    fn optimum(&self) -> Option<f64> {
        let mut model = Model::new();
        let mut rooms = self
            .edges
            .iter()
            .map(|(_, edge)| (edge.installed_capacity, edge.max_capacity.unwrap_or(99.0)))
            .collect_vec();
        self.excluded.iter().for_each(|&edge| rooms[edge] = (0.0, 0.0));
        let vars =
            self.edges.iter().zip(&rooms).map(|((_, edge), room)| model.continuous(edge.cost, 0.0, room.1 - room.0));
        let vars = vars.collect_vec();
        vars.iter().for_each(|&var| model.set_integer(var, self.integral));
        for (edges, flow) in brute_force::cuts(&self.instance()) {
            let need = flow - edges.iter().map(|&edge| rooms[edge].0).sum::<f64>();
            let need = if (need * 2.0 - (need * 2.0).round()).abs() < 1e-9 { (need * 2.0).round() / 2.0 } else { need };
            model.add_row(Row::at_least(edges.iter().map(|&edge| (vars[edge], 1.0)), need));
        }
        model.solve(&Settings::default(), &Monitor::unlimited()).unwrap().objective
    }

    /// The twisted instance with its optimum, which follows from that of a tame one.
    fn twisted(mut self, dice: &mut Dice) -> (Instance, Option<f64>) {
        let nodes = self.columns[0].len();
        let [a, b] = [dice.below(nodes), dice.below(nodes)];
        if matches!(dice.twist, Twist::LooseBound(_)) && !self.is_list {
            (self.columns[0][a], self.columns[1][a]) = (-50.0, 50.0);
        }
        let mut optimum = self.optimum();
        match dice.twist {
            Twist::Units(unit) if !self.integral => {
                self.columns.iter_mut().flatten().for_each(|balance| *balance *= unit / 64.0);
                self.constraint.iter_mut().for_each(|(_, side)| *side *= unit / 64.0);
                for (_, edge) in &mut self.edges {
                    edge.installed_capacity *= unit / 64.0;
                    edge.max_capacity = edge.max_capacity.map(|most| most * (unit / 64.0));
                }
                optimum = optimum.map(|optimum| optimum * unit / 64.0);
            }
            Twist::TooDear(huge) if optimum.is_some() => self.edges.push(([a, b], Edge::new(huge))),
            Twist::LooseBound(huge) => {
                self.edges.iter_mut().for_each(|(_, edge)| edge.max_capacity = edge.max_capacity.or(Some(huge)));
                if !self.is_list {
                    (self.columns[0][a], self.columns[1][a]) = (-huge, huge);
                }
            }
            Twist::HugePart(huge) => {
                // Two more nodes exchange a huge amount over a free edge of their own.
                let huge = huge + dice.pick(&[0.0, 0.25]);
                self.columns.iter_mut().for_each(|column| column.extend([huge, -huge]));
                self.edges.extend([([nodes, nodes + 1], Edge::new(0.0)), ([nodes, a], Edge::new(1.0))]);
                if optimum.is_some() {
                    self.edges.push(([nodes + 1, b], Edge::new(1000.0)));
                }
            }
            _ => {}
        }
        (self.instance(), optimum)
    }
}

#[test]
fn every_method_is_true_to_the_cuts() {
    robnet_trials::run(400, |dice, tally| {
        let (instance, optimum) = Draft::new(dice).twisted(dice);
        let json = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Instance>(&json).unwrap()).unwrap(), json);
        for options in EXACT.into_iter().chain([r#"{"method": "min-cost-flow"}"#]) {
            let may_refuse =
                options.contains("min-cost") || (options.contains("classic") && json.contains("constraints"));
            match solve_with(&instance, options) {
                Err(Error::MethodDoesNotFit { .. }) if may_refuse => {}
                outcome => {
                    let outcome = outcome.unwrap_or_else(|error| panic!("{options} {json}: {error}"));
                    tally.judge(&outcome, optimum, Sense::Minimise, format_args!("{options} {json}"));
                }
            }
        }
        let heuristic = dice.pick(&Method::ALL.iter().copied().filter(|method| !method.is_exact()).collect_vec());
        match by_method(&instance, heuristic) {
            Err(Error::MethodDoesNotFit { .. }) if !json.contains("scenarios") => {}
            outcome => encloses(&outcome.unwrap(), optimum, Sense::Minimise, format_args!("{heuristic} {json}")),
        }
    });
}

#[test]
fn a_start_is_never_lost_and_routes_every_draw_of_its_own_set() {
    robnet_trials::run(200, |dice, _| {
        let (draft, run) = (Draft::new(dice), RunOptions::default());
        let instance = draft.instance();
        let Some(best) = solve_with(&instance, "{}").unwrap().solution else { return };
        let plan = Plan::new(best.capacities.clone());
        let cost = srnd::price(&instance, &plan, &run).unwrap().objective;
        for &method in Method::ALL {
            let mut options = Options::default();
            (options.method, options.start, options.run.gap) = (method, Some(plan.clone()), 0.9);
            match srnd::solve(&instance, &options) {
                Err(Error::MethodDoesNotFit { .. }) if method != Method::CutSet => {}
                outcome => assert!(outcome.unwrap().objective <= cost, "{method}"),
            }
        }
        if let (Ok(left), None) = (srnd::simulate(&instance, &best, Futures::Draws(20), &run), &draft.constraint) {
            assert_eq!(left, [0.0; 20]);
        }
    });
}

#[test]
fn another_list_shows_what_cannot_be_routed() {
    let sending = |amounts: [f64; 2]| {
        let scenarios = amounts.map(|amount| [("a", amount), ("b", -amount)]);
        Instance::new([("a", "b", 1.0)]).unwrap().with_scenarios(scenarios).unwrap()
    };
    let (own, other, design) = (sending([1.0, 3.0]), sending([2.0, -5.0]), srnd::Solution::new(vec![3.0]));
    assert_eq!(srnd::simulate(&own, &design, Futures::Of(&other), &RunOptions::default()), Ok(vec![0.0, 2.0]));
}
