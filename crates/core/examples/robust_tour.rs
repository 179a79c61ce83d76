//! A problem of one's own on the engine: the round trip whose dearest scenario is cheapest.
//! `docs/engine.md` explains it piece by piece.

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Var};
use robnet_core::graph::MaxFlow;
use robnet_core::{Error, Monitor, RunOptions, random};

struct RobustTour {
    towns: usize,
    roads: Vec<[usize; 2]>,
    /// The cost of each road in each scenario.
    scenarios: Vec<Vec<f64>>,
    used: Vec<Var>,
    worst_cost: Var,
    flow: MaxFlow,
}

fn formulate(towns: usize, roads: Vec<[usize; 2]>, scenarios: Vec<Vec<f64>>) -> (Model, RobustTour) {
    let mut model = Model::new();
    let used: Vec<Var> = roads.iter().map(|_| model.binary(0.0)).collect();
    let worst_cost = model.continuous(1.0, 0.0, f64::INFINITY);
    for town in 0..towns {
        let touching = roads.iter().positions(|ends| ends.contains(&town));
        model.add_row(Row::equal(touching.map(|road| (used[road], 1.0)), 2.0));
    }
    (model, RobustTour { towns, roads, scenarios, used, worst_cost, flow: MaxFlow::default() })
}

impl RobustTour {
    /// At least two roads leave every set of towns.
    fn separate_subtours(&mut self, context: &mut Context<Vec<usize>>) -> Result<(), Error> {
        self.flow.clear(self.towns);
        for (&[a, b], &used) in self.roads.iter().zip(&self.used) {
            self.flow.add_edge(a, b, context[used]);
        }
        for town in 1..self.towns {
            if self.flow.solve(0, town, 2.0) < 2.0 {
                self.flow.sink_side();
                let leaving = self.roads.iter().positions(|&[a, b]| self.flow.in_side(a) != self.flow.in_side(b));
                context.add(Row::at_least(leaving.map(|road| (self.used[road], 1.0)), 2.0));
            }
        }
        Ok(())
    }

    /// The worst cost is at least the cost in every scenario.
    fn separate_scenarios(&mut self, context: &mut Context<Vec<usize>>) -> Result<(), Error> {
        for costs in &self.scenarios {
            let tour_cost = self.used.iter().copied().zip(costs.iter().copied());
            context.add(Row::at_most(tour_cost.chain([(self.worst_cost, -1.0)]), 0.0));
        }
        Ok(())
    }

    fn price(&self, tour: &[usize]) -> f64 {
        self.scenarios.iter().map(|costs| tour.iter().map(|&road| costs[road]).sum()).fold(0.0, f64::max)
    }

    /// From town 0, always the road of the highest `appeal` to a new town, and at last the road home.
    fn greedy_tour(&self, appeal: impl Fn(usize) -> f64) -> Option<Vec<usize>> {
        let (mut tour, mut visits, mut here) = (Vec::new(), vec![0], 0);
        while tour.len() < self.towns {
            let other_end = |road: usize| self.roads[road][0] + self.roads[road][1] - here;
            let is_next = |town: usize| if visits.len() < self.towns { !visits.contains(&town) } else { town == 0 };
            let onward =
                self.roads.iter().positions(|ends| ends.contains(&here)).filter(|&road| is_next(other_end(road)));
            let road = onward.max_by(|&a, &b| appeal(a).total_cmp(&appeal(b)))?;
            here = other_end(road);
            tour.push(road);
            visits.push(here);
        }
        Some(tour)
    }
}

impl Problem for RobustTour {
    type Solution = Vec<usize>;

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![
            Separator::required("subtour", Self::separate_subtours),
            Separator::required("scenario", Self::separate_scenarios),
        ]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<usize>, f64)>, Error> {
        let tour: Vec<usize> = self.used.iter().positions(|&used| point[used] == 1.0).collect();
        let value = self.price(&tour);
        Ok(Some((tour, value)))
    }

    fn heuristic(&mut self, context: &mut Context<Vec<usize>>) -> Result<(), Error> {
        if let Some(tour) = self.greedy_tour(|road| context[self.used[road]]) {
            let value = self.price(&tour);
            context.propose(tour, value);
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let towns = 20;
    let roads: Vec<[usize; 2]> = (0..towns).tuple_combinations().map(|(a, b)| [a, b]).collect();
    let mut random = random::seeded(1);
    let scenarios = (0..3).map(|_| roads.iter().map(|_| f64::from(random.random_range(1..100))).collect()).collect();

    let monitor = Monitor::start(&RunOptions::default())?;
    let (model, mut problem) = formulate(towns, roads, scenarios);
    let mut settings = Settings::default();
    settings.objective_step = Some(1.0);
    let report = Search::new(&model, &settings).run(&mut problem, &monitor)?;
    let outcome = monitor.finish(report.outcome);

    println!("{}: {:?} by the roads {:?}", outcome.status, outcome.objective, outcome.solution);
    outcome.statistics.iter().for_each(|(name, value)| println!("{name}: {value}"));
    Ok(())
}
