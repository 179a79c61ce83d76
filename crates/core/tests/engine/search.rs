//! Optima against enumeration.

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Var};
use robnet_core::{Error, Monitor, RunOptions, Status, random};

use crate::puzzle::{Manner, Puzzle, Solver};
use crate::seeds;

const SWITCHES: [fn(&mut Settings); 18] = [
    |_| {},
    |settings| settings.generic_cuts = true,
    |settings| settings.in_out = 0.7,
    |settings| settings.reliability = 0,
    |settings| settings.reduced_cost_fixing = false,
    |settings| settings.plunging = 0.0,
    |settings| settings.plunging = 1.0,
    |settings| settings.node_memory = 0,
    |settings| (settings.root_rounds, settings.node_rounds) = (0, 0),
    |settings| (settings.root_tailing_off, settings.node_tailing_off) = (0.0, 0.0),
    |settings| (settings.cut_age, settings.pool_age) = (0, 0),
    |settings| settings.cuts_per_round = 1,
    |settings| settings.all_master_solutions = true,
    |settings| settings.neighbourhoods = 0.9,
    |settings| settings.restarts = 2,
    |settings| settings.dense_simplex = true,
    |settings| (settings.dense_simplex, settings.generic_cuts, settings.cut_age) = (true, true, 0),
    |settings| settings.parallelism = 0.3,
];

fn settings_with(switch: usize) -> Settings {
    let mut settings = Settings::default();
    SWITCHES[switch % SWITCHES.len()](&mut settings);
    settings
}

fn on_threads(threads: usize) -> Monitor {
    let mut options = RunOptions::default();
    options.threads = threads;
    Monitor::start(&options).unwrap()
}

#[test]
fn compact_models_match_enumeration_under_every_switch() {
    for seed in seeds(500) {
        let puzzle = Puzzle::new(seed);
        let (model, optimum) = (puzzle.compact(), puzzle.optimum());
        for switch in 0..SWITCHES.len() {
            let outcome = model.solve(&settings_with(switch), &Monitor::unlimited()).unwrap();
            puzzle.assert_solved(&outcome, optimum, &format!("seed {seed}, switch {switch}"));
        }
    }
}

#[test]
fn cbc_matches_enumeration_with_and_without_a_start() {
    // On the last four, Cbc with its feasibility pump proves a wrong optimum.
    for seed in seeds(300).chain([687, 2425, 6952, 7396]) {
        let puzzle = Puzzle::new(seed);
        let (model, optimum, settings) = (puzzle.compact(), puzzle.optimum(), Settings::default());
        let mut search = Search::new(&model, &settings);
        if let Some(point) = puzzle.points().find(|point| seed % 2 == 0 && puzzle.value(point).is_some()) {
            search = search.start_point(puzzle.completed(&point));
        }
        puzzle.assert_solved(&search.solve_with_cbc(&Monitor::unlimited()).unwrap(), optimum, &format!("seed {seed}"));
    }
}

#[test]
fn lazy_rows_match_enumeration_in_every_manner() {
    use Manner::{Eager, Outer, Plain, Silent, Sloppy, SloppyOuter, Sparing};
    for seed in seeds(600) {
        let puzzle = Puzzle::new(seed);
        let (model, optimum) = (puzzle.master(), puzzle.optimum());
        for manner in [Plain, Sparing, Outer, Eager, Silent, Sloppy, SloppyOuter] {
            let mut settings = settings_with(seed as usize);
            settings.objective_step = (puzzle.whole && seed % 2 == 0).then_some(puzzle.unit);
            let report =
                Search::new(&model, &settings).run(&mut Solver(&puzzle, manner), &Monitor::unlimited()).unwrap();
            puzzle.assert_solved(&report.outcome, optimum, &format!("seed {seed}, {manner:?}"));
        }
    }
}

#[test]
fn several_threads_match_enumeration() {
    let mut shared = 0;
    for seed in seeds(400) {
        let puzzle = Puzzle::new(seed);
        let (model, optimum, settings) = (puzzle.master(), puzzle.optimum(), settings_with(seed as usize));
        for manner in [Manner::Plain, Manner::Sparing, Manner::Eager, Manner::Silent, Manner::Outer] {
            let copies = std::cell::Cell::new(0);
            let copy = |_: &Solver| {
                copies.set(copies.get() + 1);
                Solver(&puzzle, manner)
            };
            let report =
                Search::new(&model, &settings).run_parallel(&mut Solver(&puzzle, manner), copy, &on_threads(3));
            puzzle.assert_solved(&report.unwrap().outcome, optimum, &format!("seed {seed}, {manner:?}"));
            shared += usize::from(copies.get() == 2);
        }
    }
    assert!(shared > 100, "{shared}");
}

/// Has no solution, and fails at its hundredth point if it is told to.
struct Failing(Option<u32>);

impl Problem for Failing {
    type Solution = ();

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        self.0 = self.0.map(|points| points + 1);
        if self.0 == Some(100) { Err(Error::SolverFailed("on purpose".to_owned())) } else { Ok(None) }
    }
}

#[test]
fn an_error_on_one_thread_ends_all() {
    let mut model = Model::new();
    (0..60).for_each(|_| _ = model.binary(1.0));
    for (own, others) in [(Some(0), None), (None, Some(0))] {
        let report = Search::new(&model, &Settings::default()).run_parallel(
            &mut Failing(own),
            |_| Failing(others),
            &on_threads(2),
        );
        assert!(report.unwrap_err().to_string().contains("on purpose"));
    }
}

#[test]
fn cutoffs_node_limits_and_reused_cuts_keep_the_truth() {
    for seed in seeds(400) {
        let puzzle = Puzzle::new(seed);
        let (model, Some(optimum)) = (puzzle.master(), puzzle.optimum()) else { continue };
        let run = |change: &dyn Fn(&mut Settings), manner, cuts: Vec<Row>| {
            let mut settings = Settings::default();
            change(&mut settings);
            Search::new(&model, &settings).cuts(cuts).run(&mut Solver(&puzzle, manner), &Monitor::unlimited()).unwrap()
        };
        let (label, slack) = (format!("seed {seed}"), 1e-3 * puzzle.unit);
        for (limit, manner) in (0..5).cartesian_product([Manner::Plain, Manner::Outer]) {
            let report = run(&|settings| settings.node_limit = limit, manner, Vec::new());
            assert!(report.outcome.statistics.get("nodes").unwrap() <= limit as f64, "{label}");
            assert!(report.outcome.bound.is_none_or(|bound| bound <= optimum + 1e-9 * puzzle.unit), "{label}");
            assert_ne!(report.outcome.status, Status::Infeasible, "{label}");
            puzzle.assert_solved(&run(&|_| {}, manner, report.cuts).outcome, Some(optimum), &label);
        }
        let solve = |change: &dyn Fn(&mut Settings)| run(change, Manner::Plain, Vec::new()).outcome;
        puzzle.assert_solved(&solve(&|settings| settings.cutoff = optimum + slack), Some(optimum), &label);
        puzzle.assert_solved(&solve(&|settings| settings.cutoff = optimum - slack), None, &label);
        puzzle.assert_solved(&solve(&|settings| settings.lower_bound = optimum), Some(optimum), &label);
    }
}

/// Large enough for deep trees, fixing and the removal of fixed columns; dynamic programming gives the optimum.
#[test]
fn knapsacks_with_two_rows_match_dynamic_programming() {
    let mut work = robnet_core::Statistics::default();
    for seed in seeds(30) {
        let mut random = random::seeded(seed);
        let mut model = Model::new();
        let mut best = vec![vec![0.0f64; 61]; 81];
        let mut items: Vec<(Var, [usize; 2])> = Vec::new();
        for _ in 0..120 {
            let [weight, volume] = [random.random_range(3..30), random.random_range(3..30)];
            let profit = (weight + volume) as f64 + random.random_range(0.0..12.0);
            items.push((model.binary(-profit), [weight, volume]));
            for (a, b) in (weight..=80).rev().cartesian_product((volume..=60).rev()) {
                best[a][b] = best[a][b].max(best[a - weight][b - volume] + profit);
            }
        }
        for (at, capacity) in [80.0, 60.0].into_iter().enumerate() {
            model.add_row(Row::at_most(items.iter().map(|(var, sizes)| (*var, sizes[at] as f64)), capacity));
        }
        for (switch, threads) in [(1, 1), (seed as usize, 1), (13, 2), (14, 1)] {
            let outcome = model.solve(&settings_with(switch), &on_threads(threads)).unwrap();
            work.absorb(&outcome.statistics);
            assert_eq!(outcome.status, Status::Optimal);
            approx::assert_relative_eq!(outcome.objective.unwrap(), -best[80][60], max_relative = 1e-9);
        }
    }
    assert!(work.get("restarts").is_some() && work.get("neighbourhood_nodes").is_some(), "{work:?}");
}

/// Covers in which costs, and weights, differ by up to twelve orders of magnitude within one row.
#[test]
fn mixed_magnitudes_match_enumeration() {
    for seed in seeds(400) {
        let mut random = random::seeded(seed);
        let mut draw = || f64::from(random.random_range(1..10)) * [1.0, 1.0, 1e3, 1e6, 1e12][random.random_range(0..5)];
        let mut model = Model::new();
        let vars: Vec<Var> = (0..8).map(|_| model.binary(draw())).collect();
        let excess = model.continuous(1.0, 0.0, f64::INFINITY);
        let cover = Row::at_least(vars.iter().map(|&var| (var, draw())).collect_vec(), draw() + draw());
        let piece = Row::at_least(vars.iter().map(|&var| (var, draw())).chain([(excess, 1.0)]).collect_vec(), draw());
        model.add_row(cover.clone());
        model.add_row(piece.clone());
        let value = |point: &[f64]| {
            let point = [&point[..8], &[0.0]].concat();
            (cover.violation(&point) <= 0.0).then(|| model.objective(&point) + piece.violation(&point).max(0.0))
        };
        let points = itertools::repeat_n([0.0, 1.0], 8).multi_cartesian_product();
        let optimum = points.filter_map(|point| value(&point)).reduce(f64::min);
        for solve in [Model::solve, Model::solve_with_cbc] {
            let outcome = solve(&model, &Settings::default(), &Monitor::unlimited()).unwrap();
            assert_eq!(
                outcome.status,
                if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
                "seed {seed}"
            );
            if let Some(optimum) = optimum {
                let found = value(&outcome.solution.unwrap()).unwrap();
                assert!(found <= optimum * (1.0 + 1e-9), "seed {seed}: {found} is not {optimum}");
            }
        }
    }
}

#[test]
fn the_root_alone_gives_its_lp() {
    let mut model = Model::new();
    let vars = [2.0, 2.0, 2.0, 8.0].map(|cost| model.binary(cost));
    model.add_row(Row::at_least([(vars[0], 1.0), (vars[1], 1.0)], 1.0));
    model.add_lazy_row(Row::at_least([(vars[1], 1.0), (vars[2], 1.0)], 1.0));
    model.add_lazy_row(Row::at_least([(vars[0], 1.0), (vars[2], 1.0)], 1.0));
    let mut settings = Settings::default();
    settings.node_limit = 1;
    let report = Search::new(&model, &settings).solve(&Monitor::unlimited()).unwrap();
    assert_eq!((report.outcome.status, report.outcome.bound), (Status::Unknown, Some(4.0)));
    let root = report.root.unwrap();
    assert_eq!((root.bound, root.values, root.duals), (3.0, vec![0.5, 0.5, 0.5, 0.0], vec![1.0]));
    assert_eq!((root.reduced_costs[vars[3]], root.cuts.len()), (8.0, 2));
}

/// Prices every point at `price`, and passes it.
struct Overpriced {
    price: f64,
    outer: bool,
}

impl Problem for Overpriced {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        let pass = |_: &mut Self, _: &mut Context<()>| Ok(());
        vec![if self.outer { Separator::outer("pass", pass) } else { Separator::required("pass", pass) }]
    }

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        Ok(Some(((), self.price)))
    }
}

#[test]
fn without_integers_a_price_above_the_lp_is_no_proof() {
    let mut model = Model::new();
    let var = model.continuous(1.0, 0.0, 9.0);
    model.add_lazy_row(Row::at_least([(var, 2.0)], 3.0));
    let prices = [(1.5, Status::Optimal), (1.5001, Status::Feasible), (4.0, Status::Feasible)];
    for (((price, status), outer), switch) in
        prices.into_iter().cartesian_product([false, true]).cartesian_product(0..SWITCHES.len())
    {
        let (settings, problem) = (settings_with(switch), &mut Overpriced { price, outer });
        let outcome = Search::new(&model, &settings).run(problem, &Monitor::unlimited()).unwrap().outcome;
        assert_eq!((outcome.status, outcome.objective), (status, Some(price)), "outer {outer}, switch {switch}");
        approx::assert_relative_eq!(outcome.bound.unwrap(), 1.5, max_relative = 1e-9);
    }
}

#[test]
fn the_dense_method_solves_covering_problems_without_help() {
    let mut nodes = 0.0;
    for seed in seeds(20) {
        let (mut random, mut model) = (random::seeded(seed), Model::new());
        let scale = [1.0, 1e-7, 1e9][seed as usize % 3];
        let vars = (0..120).map(|_| model.continuous(scale * random.random_range(1.0..9.0), 0.0, 3.0)).collect_vec();
        vars.iter().for_each(|&var| model.set_integer(var, true));
        for _ in 0..30 {
            let side = f64::from(random.random_range(1..4));
            model.add_lazy_row(Row::at_least(
                vars.iter().filter(|_| random.random_bool(0.15)).map(|&var| (var, 1.0)),
                side,
            ));
        }
        let [sparse, dense] = [false, true].map(|is_dense| {
            let mut settings = Settings::default();
            (settings.dense_simplex, settings.cut_age) = (is_dense, 1);
            model.solve(&settings, &Monitor::unlimited()).unwrap()
        });
        assert_eq!((dense.status, dense.statistics.get("lp_dense_failures")), (Status::Optimal, None), "seed {seed}");
        approx::assert_relative_eq!(dense.objective.unwrap(), sparse.objective.unwrap(), max_relative = 1e-9);
        nodes += dense.statistics.get("nodes").unwrap();
    }
    assert!(nodes > 100.0, "{nodes}");
}
