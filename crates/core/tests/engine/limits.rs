//! Stops, degenerate models and errors.

use std::time::Duration;

use rand::Rng;
use robnet_core::engine::{Context, Model, Problem, Row, Search, Separator, Settings, Var};
use robnet_core::{CancelFlag, Error, Monitor, Outcome, ProgressCallback, RunOptions, Status, random};

type Solve = fn(&Model, &Settings, &Monitor) -> Result<Outcome<Vec<f64>>, Error>;
const SOLVERS: [Solve; 2] = [Model::solve, Model::solve_with_cbc];

/// A market split problem with a planted solution of value 1, which no search finds in a lifetime.
fn endless() -> Model {
    let mut random = random::seeded(1);
    let mut model = Model::new();
    let vars: Vec<Var> = (0..90).map(|_| model.binary(0.0)).collect();
    for _ in 0..10 {
        let shares: Vec<f64> = vars.iter().map(|_| f64::from(random.random_range(0..100))).collect();
        let planted = shares.iter().step_by(2).sum();
        let misses = [1.0, -1.0].map(|sign| (model.continuous(1.0, 0.0, f64::INFINITY), sign));
        model.add_row(Row::equal(vars.iter().copied().zip(shares).chain(misses), planted));
    }
    model.set_offset(1.0);
    model
}

#[test]
fn a_cancelled_search_returns_its_solution_and_a_valid_bound() {
    for solve in SOLVERS {
        let mut options = RunOptions::default();
        let cancel = options.cancel.clone();
        options.progress = Some(ProgressCallback::new(move |progress| {
            if progress.objective.is_some() && progress.bound.is_some() {
                cancel.cancel();
            }
        }));
        let outcome = solve(&endless(), &Settings::default(), &Monitor::start(&options).unwrap()).unwrap();
        assert_eq!(outcome.status, Status::Feasible);
        assert!(outcome.bound.unwrap() <= 1.0);
    }
}

#[test]
fn every_limit_ends_an_endless_search() {
    for solve in SOLVERS {
        let run = |settings: &Settings, options: &RunOptions| {
            solve(&endless(), settings, &Monitor::start(options).unwrap()).unwrap()
        };
        let (mut settings, mut options) = (Settings::default(), RunOptions::default());
        options.time_limit = Some(Duration::ZERO);
        assert_eq!(run(&settings, &options).status, Status::Unknown);
        options.time_limit = Some(Duration::from_millis(50));
        assert!(matches!(run(&settings, &options).status, Status::Unknown | Status::Feasible));
        (options.time_limit, options.gap) = (None, 0.9999);
        assert_eq!(run(&settings, &options).status, Status::Feasible);
        (options.gap, settings.good_enough) = (0.0, 1e4);
        assert_eq!(run(&settings, &options).status, Status::Feasible);
        (settings.good_enough, settings.node_limit) = (0.0, 20);
        assert!(run(&settings, &options).bound.unwrap() <= 1.0);
    }
}

#[test]
fn degenerate_models_have_their_status() {
    let build = |change: fn(&mut Model)| {
        let mut model = Model::new();
        change(&mut model);
        model
    };
    let cases = [
        (build(|_| {}), Status::Optimal),
        (build(|model| _ = model.binary(-1.0)), Status::Optimal),
        (build(|model| _ = model.add_row(Row::at_least([], 1.0))), Status::Infeasible),
        (build(|model| _ = model.integer(1.0, 0.2, 0.8)), Status::Infeasible),
        (build(|model| _ = model.continuous(-1.0, 0.0, f64::INFINITY)), Status::Unbounded),
        (
            build(|model| {
                let (x, y) = (model.integer(-1.0, 0.0, f64::INFINITY), model.integer(0.0, 0.0, f64::INFINITY));
                model.add_row(Row::at_most([(x, 1.0), (y, -2.0)], 0.5));
            }),
            Status::Unbounded,
        ),
        (
            build(|model| {
                let (x, _) = (model.binary(0.0), model.continuous(-1.0, 0.0, f64::INFINITY));
                model.add_row(Row::equal([(x, 2.0)], 1.0));
            }),
            Status::Infeasible,
        ),
    ];
    for ((at, (model, status)), solve) in itertools::iproduct!(cases.iter().enumerate(), SOLVERS) {
        assert_eq!(solve(model, &Settings::default(), &Monitor::unlimited()).unwrap().status, *status, "case {at}");
    }
}

/// Its separator gives up without looking, by an error or because it has raised the cancel flag.
struct Quitter(Option<CancelFlag>);

impl Problem for Quitter {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![Separator::required("quit", |quitter: &mut Self, _: &mut Context<()>| {
            quitter.0.as_ref().map(CancelFlag::cancel).ok_or(Error::SolverFailed("no".to_owned()))
        })]
    }

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        Ok(Some(((), 0.0)))
    }
}

#[test]
fn an_interrupted_separator_passes_no_point() {
    let (mut model, settings) = (Model::new(), Settings::default());
    model.binary(1.0);
    for start in [false, true] {
        let search = || {
            if start { Search::new(&model, &settings).start_point(vec![0.0]) } else { Search::new(&model, &settings) }
        };
        let options = RunOptions::default();
        let monitor = Monitor::start(&options).unwrap();
        assert!(search().run(&mut Quitter(None), &monitor).is_err());
        let outcome = search().run(&mut Quitter(Some(options.cancel)), &monitor).unwrap().outcome;
        assert_eq!(outcome.status, Status::Unknown);
    }
}
