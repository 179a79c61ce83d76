//! The Benders decomposition of Álvarez-Miranda's thesis: a master with the first stage and the worst recovery cost,
//! and one facility location problem per scenario.

mod subproblem;

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Context, Lp, LpStatus, Model, Problem, Row, Separator, Settings, Var};
use robnet_core::random::{Random, seeded};
use robnet_core::tolerance::OPTIMALITY;
use robnet_core::{Error, Monitor, Outcome};

use self::subproblem::{Cut, Subproblem};
use crate::Method;
use crate::data::{Data, MOST_MODELLED_LINKS};
use crate::draft::Draft;
use crate::first_stage::{FirstStage, value};

/// The root rounds between two visits to the neighbourhood.
const NEIGHBOURHOOD_PERIOD: usize = 10;
/// Rounding ignores values up to this.
const ROUNDING_FLOOR: f64 = 0.01;

/// The devices, in the order in which the methods add them.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Basic,
    Lifting,
    Sorting,
    Neighbourhood,
    ZeroHalf,
    Branching,
}

struct Benders<'a> {
    data: &'a Data<'a>,
    model: &'a Model,
    monitor: &'a Monitor,
    level: Level,
    stage: FirstStage,
    worst: Var,
    subproblems: Vec<Option<Subproblem<'a>>>,
    /// For each scenario, its LP solves and the sum of their excesses over the worst cost.
    history: Vec<(f64, f64)>,
    has_whole_recoveries: bool,
    /// The last integral point whose recoveries were solved exactly.
    last_solved: Option<Draft>,
    random: Random,
}

pub fn solve(data: &Data, start: Draft, method: Method, monitor: &Monitor) -> Result<Outcome<Draft>, Error> {
    data.check_model_size(method, MOST_MODELLED_LINKS)?;
    let level = match method {
        Method::BendersBasic => Level::Basic,
        Method::BendersLifted => Level::Lifting,
        Method::BendersSorted | Method::Rounding => Level::Sorting,
        Method::BendersNeighbourhood => Level::Neighbourhood,
        Method::BendersZeroHalf => Level::ZeroHalf,
        _ => Level::Branching,
    };
    let mut model = Model::new();
    let stage = FirstStage::new(&mut model, data, |_| true, &data.early_links);
    let worst = model.continuous(1.0, 0.0, f64::INFINITY);
    stage.cover_rows(data).chain(stage.link_rows(data)).for_each(|row| model.add_lazy_row(row));
    if level >= Level::Branching {
        stage.branch_on_sums(&mut model);
        for case in &data.cases {
            for demand in case.demands.iter().filter(|demand| stage.allocated[demand.customer].is_some()) {
                let stranded = model.binary(0.0);
                model.set_priority(stranded, 1);
                model.add_row(Row::equal(stage.stranded(case, demand.customer, 1.0).chain([(stranded, -1.0)]), 0.0));
            }
        }
    }
    let mut benders = Benders {
        data,
        model: &model,
        monitor,
        level,
        stage,
        worst,
        subproblems: data.cases.iter().map(|_| None).collect(),
        history: vec![(0.0, 0.0); data.cases.len()],
        has_whole_recoveries: data.recovery_prices().all(|price| price.is_infinite() || price.fract() == 0.0),
        last_solved: None,
        random: seeded(monitor.seed()),
    };
    let mut settings = Settings::default();
    settings.objective_step = data.objective_step();
    if method == Method::Rounding {
        settings.node_limit = 1;
    }
    Ok(start.search(&model, &settings).run(&mut benders, monitor)?.outcome)
}

impl<'a> Benders<'a> {
    fn subproblem(&mut self, case: usize) -> Result<(&mut Subproblem<'a>, &FirstStage), Error> {
        let built = match &mut self.subproblems[case] {
            Some(built) => built,
            empty => empty.insert(Subproblem::new(&self.data.cases[case])?),
        };
        Ok((built, &self.stage))
    }

    /// The L-shaped cuts that `point` breaks. With sorting, a quarter of the scenarios with a cut ends the round,
    /// and so does a quarter without one, unless the point has to be `certified`.
    fn violated_cuts(&mut self, point: &[f64], certified: bool) -> Result<Vec<Cut>, Error> {
        let mut order = (0..self.history.len()).collect_vec();
        let mut quota = usize::MAX;
        if self.level >= Level::Sorting {
            let promise = |&(solves, excess): &(f64, f64)| if solves > 0.0 { excess / solves } else { f64::INFINITY };
            order.sort_by(|&a, &b| promise(&self.history[b]).total_cmp(&promise(&self.history[a])));
            quota = order.len().div_ceil(4);
        }
        let (lift, monitor) = (self.level >= Level::Lifting, self.monitor);
        let (mut cuts, mut misses) = (Vec::new(), 0);
        for case in order {
            if cuts.len() >= quota || (misses >= quota && !certified) || monitor.should_stop() {
                break;
            }
            let (subproblem, stage) = self.subproblem(case)?;
            let Some(cut) = subproblem.cut(stage, point, lift, monitor)? else { continue };
            let excess = cut.at(point) - point[self.worst];
            self.history[case] = (self.history[case].0 + 1.0, self.history[case].1 + excess);
            if excess > OPTIMALITY * point[self.worst] { cuts.push(cut) } else { misses += 1 }
        }
        Ok(cuts)
    }

    fn separate_l_shaped(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        let cuts = self.violated_cuts(context.point(), context.is_integral())?;
        cuts.iter().for_each(|cut| _ = context.add(cut.row(self.worst)));
        if self.level >= Level::ZeroHalf && self.has_whole_recoveries {
            cuts.iter().skip(1).for_each(|cut| _ = context.add(cuts[0].zero_half(cut).row(self.worst)));
        }
        Ok(())
    }

    /// Separates at the LP optima of two local-branching neighbourhoods of the root's point.
    fn separate_neighbourhood(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        if context.depth() > 0 || !(context.round() + 1).is_multiple_of(NEIGHBOURHOOD_PERIOD) {
            return Ok(());
        }
        let mut lp = Lp::new(self.model)?;
        context.lp().rows()[self.model.rows().len()..].iter().for_each(|row| _ = lp.add_row(row.clone()));
        let balls = [(&self.stage.links, 0.0), (&self.stage.open, 1.0)].map(|(vars, least)| {
            let terms =
                vars.iter().flatten().map(|&var| (var, if context[var] > 0.1 { -1.0 } else { 1.0 })).collect_vec();
            let size = terms.iter().filter(|term| term.1 < 0.0).count() as f64;
            (lp.add_row(Row::at_least(terms, 0.0)), size, least)
        });
        for widening in [2.0, 3.0] {
            for (row, size, least) in balls {
                lp.set_row_bounds(row, least - size, (0.75 * widening * size).ceil().max(least) - size);
            }
            if lp.solve(self.monitor)? == LpStatus::Optimal {
                for row in self.violated_cuts(lp.values(), false)?.iter().map(|cut| cut.row(self.worst)) {
                    if !context.add(row.clone()) {
                        context.remember(row);
                    }
                }
            }
        }
        Ok(())
    }

    /// The plan of an integral point, with a dearest recovery that cannot be improved.
    fn solve_recoveries(&mut self, point: &[f64]) -> Result<Draft, Error> {
        let (data, monitor) = (self.data, self.monitor);
        let mut plan = self.stage.rounded(data, point, 0.5);
        if let Some(last) = self.last_solved.as_ref().filter(|last| last.open == plan.open && last.early == plan.early)
        {
            return Ok(last.clone());
        }
        plan.price(data);
        plan.improve_dear_recoveries(data, 1.0, monitor);
        let mut solved = vec![false; data.cases.len()];
        while let Some(case) = plan.costs.iter().position_max_by(|a, b| a.total_cmp(b)).filter(|&case| !solved[case]) {
            let (subproblem, stage) = self.subproblem(case)?;
            match subproblem.best_sites(stage, point, monitor)? {
                Some(sites) => (plan.late[case], solved[case]) = (sites, true),
                None if monitor.should_stop() => return Ok(plan),
                None => return Err(Error::SolverFailed(format!("scenario {case} has no recovery"))),
            }
            plan.price(data);
        }
        self.last_solved = Some(plan.clone());
        Ok(plan)
    }

    /// The worst cost is that of this point, less that much for every choice on which its dearest recovery depends.
    fn separate_integer_l_shaped(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        if !context.is_integral() {
            return Ok(());
        }
        let plan = self.solve_recoveries(context.point())?;
        let dearest = plan.costs.iter().position_max_by(|a, b| a.total_cmp(b));
        if let Some(case) = dearest.filter(|_| !self.monitor.should_stop()) {
            let cost = plan.costs[case];
            let links = self.data.cases[case].demands.iter().flat_map(|demand| &self.stage.choices[demand.customer]);
            let vars = self.stage.open.iter().flatten().chain(links.map(|(_, var)| var));
            let terms = vars.map(|&var| (var, if context[var] > 0.5 { cost } else { -cost })).collect_vec();
            let taken = terms.iter().filter(|term| term.1 > 0.0).count() as f64;
            context.add(Cut { constant: cost * (1.0 - taken), terms }.row(self.worst));
        }
        plan.propose(context);
        Ok(())
    }

    /// Takes each of `vars` whose value beats a draw between the floor and the mean of the values above the floor.
    fn draw(random: &mut Random, point: &[f64], vars: &[Option<Var>], scale: &[Option<Var>]) -> Vec<bool> {
        let large = scale.iter().map(|&var| value(point, var)).filter(|&share| share > ROUNDING_FLOOR).collect_vec();
        let mean = (large.iter().sum::<f64>() / large.len() as f64).max(ROUNDING_FLOOR);
        vars.iter().map(|&var| value(point, var) > random.random_range(ROUNDING_FLOOR..=mean)).collect()
    }
}

impl Problem for Benders<'_> {
    type Solution = Draft;

    fn separators(&self) -> Vec<Separator<Self>> {
        let mut separators = vec![Separator::required("l_shaped", Self::separate_l_shaped)];
        if self.level >= Level::Neighbourhood {
            separators.push(Separator::optional("neighbourhood", Self::separate_neighbourhood));
        }
        separators.push(Separator::required("integer_l_shaped", Self::separate_integer_l_shaped).deferred());
        separators
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Draft, f64)>, Error> {
        Ok(self.solve_recoveries(point)?.valued())
    }

    fn improved(&mut self, plan: &Draft, _: f64) {
        plan.report(self.data, self.monitor);
    }

    fn heuristic(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        let (data, stage, point) = (self.data, &self.stage, context.point());
        let mut plan = Draft::empty(data);
        plan.open = Self::draw(&mut self.random, point, &stage.open, &stage.open);
        let selected = Self::draw(&mut self.random, point, &stage.allocated, &stage.links);
        for customer in selected.into_iter().positions(|selected| selected) {
            let mut links = data.early_links[customer].iter().copied();
            plan.early[customer] = links.find(|&link| plan.open[data.links[link].facility]);
        }
        if let Some(incumbent) = context.incumbent() {
            plan.late.clone_from(&incumbent.late);
        }
        plan.price(data);
        plan.improve_dear_recoveries(data, 1.0, self.monitor);
        plan.propose(context);
        Ok(())
    }
}
