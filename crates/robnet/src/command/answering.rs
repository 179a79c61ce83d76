//! `robnet solve` and `robnet evaluate`: one answer, within one time limit from start to end.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use robnet_core::Monitor;

use super::args::{AnswerArgs, EvaluateArgs, InstanceArgs, SolveArgs};
use super::destination::Destinations;
use super::progress::ProgressLine;
use super::settings::source;
use super::{Ending, console, signals};
use crate::answer::Record;
use crate::document::to_json;
use crate::{
    Answer, Error, Export, Instance, Outcome, Report, RunOptions, STACK_BYTES, SolveOptions, Status, StopReason,
};

const TICK: Duration = Duration::from_millis(50);
/// How long reading may go on after a limit. A small file then still gets a first solution.
const READING_GRACE: Duration = Duration::from_millis(400);
/// Extras must not keep the user waiting this much longer than the answer itself did.
const PATIENCE: Duration = Duration::from_secs(2);

struct Request<'a> {
    args: &'a AnswerArgs,
    start: Instant,
    options: SolveOptions,
    destinations: Destinations,
    /// The time to leave for writing the exports.
    reserve: Duration,
}

pub fn solve(args: SolveArgs, start: Instant) -> Result<Ending, Error> {
    // The plan to start from is read before anything is written, and a run may improve it in place.
    let mut request =
        Request::new(&args.answer, args.instance.file.iter().chain(args.instance.options.paths()), start)?;
    let instance = match request.read(args.instance.options, args.instance.file.as_deref())? {
        Ok(instance) => instance,
        Err(reason) => return request.give_up(reason),
    };
    request.options.start = args.start.map(|path| instance.read_plan(source(&path))).transpose()?;
    request.options.solutions = args.solutions;
    let answer = request.solve(&instance)?;
    request.deliver(answer)
}

pub fn evaluate(args: EvaluateArgs, start: Instant) -> Result<Ending, Error> {
    let solver = &args.answer.solver;
    if !args.compare
        && (solver.method.is_some() || solver.coordination.is_some() || !solver.option.is_empty() || solver.gap > 0.0)
    {
        return Err(Error::input("--method, --option and --gap apply only with --compare"));
    }
    let (file, plans) = args.instance.split(&args.files, false)?;
    let mut request = Request::new(&args.answer, args.files.iter().chain(args.instance.paths()), start)?;
    let instance = match request.read(args.instance, file)? {
        Ok(instance) => instance,
        Err(reason) => return request.give_up(reason),
    };
    let plan = instance.read_plan(source(&plans[0]))?;
    let mut answer = instance.evaluate(&plan, &request.remaining()).map_err(|error| error.about(plans[0].display()))?;
    if args.compare {
        request.options.start = answer.plan();
        answer.compare_with(&request.solve(&instance)?)?;
    }
    request.deliver(answer)
}

impl<'a> Request<'a> {
    fn new<'p>(args: &'a AnswerArgs, inputs: impl Iterator<Item = &'p PathBuf>, start: Instant) -> Result<Self, Error> {
        let (options, destinations) =
            (args.solver.options(args.threads), Destinations::check(&args.output, inputs, &[])?);
        signals::cancel_on_signal(options.run.cancel.clone());
        Ok(Self { args, start, options, destinations, reserve: Duration::ZERO })
    }

    /// The options for work that starts now.
    fn remaining(&self) -> RunOptions {
        let mut run = self.options.run.clone();
        run.time_limit = run.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed() + self.reserve));
        run
    }

    /// Reads on another thread, and gives up on that if a limit strikes first.
    fn read(&mut self, args: InstanceArgs, file: Option<&Path>) -> Result<Result<Instance, Option<StopReason>>, Error> {
        let (sender, receiver) = mpsc::channel();
        let (file, formats) = (file.map(Path::to_owned), self.destinations.formats().collect::<Vec<_>>());
        let read = move || {
            let instance = args.read(file.as_deref())?;
            let start = Instant::now();
            formats.iter().try_for_each(|&format| instance.prepare_export(format))?;
            // A whole graph takes about twice as long to write as to prepare, and its answer alone far less.
            let effort = |format: &Export| if matches!(format, Export::Graphml | Export::Dot) { 2.0 } else { 0.2 };
            Ok::<_, Error>((instance, start.elapsed().mul_f64(formats.iter().map(effort).sum())))
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || _ = sender.send(read()))
            .map_err(Error::failed)?;
        let (monitor, mut stopped_at) = (Monitor::start(&self.remaining())?, None);
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(read) => {
                    let instance;
                    (instance, self.reserve) = read?;
                    return Ok(Ok(instance));
                }
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(super::crashed()),
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    if monitor.should_stop() && stopped_at.get_or_insert_with(Instant::now).elapsed() >= READING_GRACE {
                        return Ok(Err(monitor.finish(Outcome::<()>::unknown(f64::INFINITY)).stopped_by));
                    }
                }
            }
        }
    }

    fn solve(&self, instance: &Instance) -> Result<Answer, Error> {
        let line = ProgressLine::new();
        let mut options = SolveOptions { run: self.remaining(), ..self.options.clone() };
        options.run.progress = line.callback();
        instance.solve(&options)
    }

    fn deliver(&self, mut answer: Answer) -> Result<Ending, Error> {
        answer.record_limits(&self.options.run);
        let mut run = self.remaining();
        let patience = PATIENCE + self.start.elapsed();
        run.time_limit = Some(run.time_limit.map_or(patience, |left| left.min(patience)));
        // The log is about the answer, not about the solves that put it in perspective.
        log::set_max_level(log::LevelFilter::Off);
        let report = (!self.args.json || self.args.explain).then(|| answer.report(&run));
        report.iter().filter(|_| self.args.explain).for_each(|report| answer.add_figures(report));
        let shown = match report.filter(|_| !self.args.json) {
            Some(report) => report.to_string(),
            None => answer.to_json().inspect(|_| console::tell_notes(answer.instance()))?,
        };
        let is_conclusive = answer.status() != Status::Unknown;
        self.destinations.deliver(|format| answer.export(format), &shown, is_conclusive)?;
        Ok(if is_conclusive { Ending::Answered } else { Ending::NoSolution })
    }

    /// The answer when a limit struck while the instance was still being read.
    fn give_up(&self, reason: Option<StopReason>) -> Result<Ending, Error> {
        let mut outcome = Outcome::unknown(f64::INFINITY);
        (outcome.stopped_by, outcome.statistics.seconds) = (reason, self.start.elapsed().as_secs_f64());
        let record = Record { method: self.options.method.clone(), ..Record::of(outcome) };
        let mut report = Report::default();
        report.line("problem", "not yet read");
        record.summarise(&mut report);
        console::print(&if self.args.json { to_json(&record)? } else { report.to_string() })?;
        Ok(Ending::NoSolution)
    }
}
