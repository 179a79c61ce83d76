//! `robnet sweep`: one solve for each value of a key, in parallel.

use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;
use robnet_chart::Chart;
use robnet_core::{RunOptions, Status};
use serde::Serialize;

use super::solve::{STACK_BYTES, cancel_on_interrupt};
use crate::args::{Assignment, SolverArgs, SweepArgs};
use crate::failure::Failure;
use crate::input::{Document, Input, Source};
use crate::output::{self, Cell, Format, OutputFile};
use crate::problems::Problem;
use crate::report::{columns, difference, number, percent};

/// The result for one value of the key.
#[derive(Serialize)]
pub struct Point {
    value: f64,
    status: Status,
    objective: Option<f64>,
    bound: Option<f64>,
    /// The objective less the first one of the sweep, and that as a share of the first.
    change: Option<f64>,
    relative_change: Option<f64>,
    seconds: f64,
}

#[derive(Serialize)]
struct Sweep<'a> {
    key: &'a str,
    points: Vec<Point>,
}

pub fn run(args: &SweepArgs) -> Result<(), Failure> {
    let files = OutputFile::check_all(&args.output, &args.instance, &[Format::Json, Format::Csv, Format::Svg])?;
    let source = Source::read(&args.instance.file)?;
    let (problem, input) = Input::recognise(&source, &args.instance)?;
    let json = problem.convert(&input, crate::args::Target::Json)?;
    let mut run = RunOptions::default();
    (run.time_limit, run.gap, run.seed) =
        (args.solver.time_limit.map(Duration::from_secs_f64), args.solver.gap, args.solver.seed);
    cancel_on_interrupt(run.cancel.clone());

    let solve = |&value: &f64| {
        let mut document = Document::parse(&json)?;
        document.assign(&[Assignment::new(&args.vary.key, &number(value))]);
        let point = problem.solve_point(&document, value, &args.solver, run.clone());
        point
            .inspect_err(|_| run.cancel.cancel())
            .map_err(|failure| failure.about(format_args!("{}={}", args.vary.key, number(value))))
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(args.threads.min(args.vary.values.len()))
        .stack_size(STACK_BYTES)
        .build();
    let pool = pool.map_err(|error| Failure::Other(error.to_string()))?;
    let results: Vec<Result<Point, Failure>> =
        pool.install(|| args.vary.values.par_iter().with_max_len(1).map(solve).collect());
    let mut points: Vec<Point> = results.into_iter().try_collect()?;
    let first = points.iter().find_map(|point| point.objective);
    for point in &mut points {
        point.change = point.objective.zip(first).map(|(objective, first)| difference(objective, first));
        point.relative_change =
            point.change.zip(first.filter(|&first| first != 0.0)).map(|(change, first)| change / first.abs());
    }

    let sweep = Sweep { key: &args.vary.key, points };
    let write = |file: &OutputFile| match file.format {
        Format::Csv => file.write(&sweep.to_csv()?),
        Format::Svg => file.write(&sweep.to_svg()),
        _ => file.write(&output::to_json(&sweep)?),
    };
    let written = files.iter().map(write).collect_vec();
    output::print(&if args.json { output::to_json(&sweep)? } else { sweep.to_text() })?;
    written.into_iter().try_collect::<_, (), _>()?;
    if sweep.points.iter().any(|point| point.status == Status::Unknown) { Err(Failure::NoSolution) } else { Ok(()) }
}

pub fn solve_point<P: Problem>(
    document: &Document,
    value: f64,
    solver: &SolverArgs,
    run: RunOptions,
) -> Result<Point, Failure> {
    let outcome = P::solve(&document.deserialize()?.0, solver.options::<P>()?.1, run)?;
    let (status, objective, bound, seconds) =
        (outcome.status, outcome.objective, outcome.bound, outcome.statistics.seconds);
    Ok(Point { value, status, objective, bound, change: None, relative_change: None, seconds })
}

impl Sweep<'_> {
    fn to_text(&self) -> String {
        let show = |value: Option<f64>| value.map_or("-".to_owned(), number);
        let row = |point: &Point| {
            let share = point.relative_change.map_or("-".to_owned(), percent);
            [
                number(point.value),
                point.status.to_string(),
                show(point.objective),
                show(point.bound),
                show(point.change),
                share,
                format!("{:.3}", point.seconds),
            ]
        };
        let header = [self.key, "status", "objective", "bound", "change", "change %", "seconds"].map(str::to_owned);
        columns(&[header].into_iter().chain(self.points.iter().map(row)).collect_vec())
    }

    fn to_csv(&self) -> Result<String, Failure> {
        let row = |point: &Point| {
            let numbers = [point.objective, point.bound, point.change, point.relative_change, Some(point.seconds)];
            [Cell::Number(point.value), Cell::Text(point.status.to_string())]
                .into_iter()
                .chain(numbers.map(Cell::from))
                .collect()
        };
        output::to_csv(
            &[self.key, "status", "objective", "bound", "change", "relative_change", "seconds"],
            self.points.iter().map(row),
        )
    }

    fn to_svg(&self) -> String {
        let line = |figure: fn(&Point) -> Option<f64>| {
            self.points.iter().filter_map(move |point| Some((point.value, figure(point)?)))
        };
        let chart = Chart::new(&format!("The objective as {} varies", self.key), self.key, "objective");
        if self.points.iter().any(|point| point.status == Status::Feasible) {
            chart
                .series("best found", line(|point| point.objective))
                .series("bound", line(|point| point.bound))
                .to_svg()
        } else {
            chart.series("optimum", line(|point| point.objective)).to_svg()
        }
    }
}
