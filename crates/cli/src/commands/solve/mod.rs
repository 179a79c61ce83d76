//! `robnet solve`. A worker thread reads and solves; the main thread watches the clock and Ctrl-C.

mod answer;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use robnet_core::{CancelFlag, RunOptions, StopReason};

pub use answer::Answer;

use crate::args::SolveArgs;
use crate::failure::Failure;
use crate::input::{Input, Source};
use crate::output::{self, Format, OutputFile, ProgressLine};
use crate::problems::Problem;

const TICK: Duration = Duration::from_millis(100);
/// How long reading may go on after a limit. A small file then still gets a first solution.
const READING_GRACE: Duration = Duration::from_millis(400);
/// Solvers recurse at most once per node or edge; the stack is only reserved, not used.
pub const STACK_BYTES: usize = 256 << 20;

/// One call of `robnet solve`.
pub struct Request {
    args: SolveArgs,
    start: Instant,
    run: RunOptions,
    files: Vec<OutputFile>,
    is_read: AtomicBool,
}

impl Request {
    /// The options for a solve that starts now.
    fn remaining(&self) -> RunOptions {
        let mut run = self.run.clone();
        run.time_limit = run.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        run
    }

    fn stop_reason(&self) -> Option<StopReason> {
        let out_of_time = self.run.time_limit.is_some_and(|limit| self.start.elapsed() >= limit);
        self.run.cancel.is_cancelled().then_some(StopReason::Cancelled).or(out_of_time.then_some(StopReason::TimeLimit))
    }
}

pub fn run(args: SolveArgs, start: Instant) -> Result<(), Failure> {
    let files = OutputFile::check_all(&args.output, &args.instance, &Format::ALL)?;
    let progress = ProgressLine::new();
    let mut run = RunOptions::default();
    run.time_limit = args.solver.time_limit.map(Duration::from_secs_f64);
    (run.gap, run.threads, run.seed) = (args.solver.gap, args.threads, args.solver.seed);
    run.progress = progress.callback();
    cancel_on_interrupt(run.cancel.clone());
    let request = Arc::new(Request { args, start, run, files, is_read: AtomicBool::new(false) });

    let answer = watch(&request, progress)?;
    // Try all, so that a full disk or a closed pipe does not lose the answer.
    let written: Vec<_> = request.files.iter().zip(&answer.files).map(|(file, text)| file.write(text)).collect();
    output::print(answer.report.as_ref().unwrap_or(&answer.json))?;
    written.into_iter().collect::<Result<(), _>>()?;
    if answer.is_conclusive { Ok(()) } else { Err(Failure::NoSolution) }
}

pub fn cancel_on_interrupt(cancel: CancelFlag) {
    let first = OnceLock::new();
    let installed = ctrlc::set_handler(move || {
        // Wrappers such as `timeout` deliver one interrupt twice, so only a later one aborts.
        if first.get_or_init(Instant::now).elapsed() > Duration::from_secs(2) {
            std::process::exit(130);
        }
        cancel.cancel();
    });
    if let Err(error) = installed {
        output::warn(format_args!("Ctrl-C will not return the best solution: {error}"));
    }
}

fn watch(request: &Arc<Request>, mut progress: ProgressLine) -> Result<Answer, Failure> {
    let (sender, receiver) = mpsc::channel();
    let job = Arc::clone(request);
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || sender.send(read_and_solve(&job)))
        .map_err(|error| Failure::Other(format!("cannot start the solver: {error}")))?;
    let mut stopped_at = None;
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(answer) => return answer,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::Other("the solver crashed; this is a bug in robnet".to_owned()));
            }
            Err(RecvTimeoutError::Timeout) if request.is_read.load(Ordering::Relaxed) => {
                progress.draw(request.start.elapsed());
            }
            Err(RecvTimeoutError::Timeout) => {
                if let Some(reason) = request.stop_reason()
                    && stopped_at.get_or_insert_with(Instant::now).elapsed() >= READING_GRACE
                {
                    return Answer::unread(request, reason);
                }
            }
        }
    }
}

fn read_and_solve(request: &Request) -> Result<Answer, Failure> {
    let source = Source::read(&request.args.instance.file)?;
    let (problem, input) = Input::recognise(&source, &request.args.instance)?;
    problem.solve(&input, request)
}

pub fn solve<P: Problem>(input: &Input, request: &Request) -> Result<Answer, Failure> {
    let (method, options) = request.args.solver.options::<P>()?;
    let instance = input.load::<P>()?;
    let wants = |formats: &[Format]| request.files.iter().any(|file| formats.contains(&file.format));
    let needs_graph = wants(&[Format::Graphml, Format::Dot, Format::Svg]);
    let drawing = (needs_graph || wants(&[Format::Csv])).then(|| P::sketch(&instance)).flatten();
    if needs_graph && drawing.is_none() {
        return Err(Failure::Usage("this instance has no graph to draw or export; write .json or .csv".to_owned()));
    }
    request.is_read.store(true, Ordering::Relaxed);
    let outcome = P::solve(&instance, options, request.remaining())?;
    Answer::new::<P>(&instance, method, &outcome, drawing, request)
}
