//! `robnet solve`. A worker thread reads and solves; the main thread watches the clock and Ctrl-C.

mod answer;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use robnet_core::{CancelFlag, RunOptions, SolveMethod, StopReason};

pub use answer::Answer;

use crate::args::{Assignment, SolveArgs};
use crate::failure::Failure;
use crate::input::{self, Input, Source};
use crate::output::{self, OutputFile, ProgressLine};
use crate::problems::Problem;

const TICK: Duration = Duration::from_millis(100);
/// How long reading may go on after a limit. A small file then still gets a first solution.
const READING_GRACE: Duration = Duration::from_millis(400);
/// Solvers recurse at most once per node or edge; the stack is only reserved, not used.
const STACK_BYTES: usize = 256 << 20;

/// One call of `robnet solve`.
pub struct Request {
    args: SolveArgs,
    start: Instant,
    run: RunOptions,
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
    let inputs = [&args.instance.file].into_iter().chain(&args.instance.nodes).chain(&args.instance.demands);
    let file = args.output.as_deref().map(|path| OutputFile::check(path, inputs)).transpose()?;
    let progress = ProgressLine::new();
    let mut run = RunOptions::default();
    run.time_limit = args.time_limit.map(Duration::from_secs_f64);
    (run.gap, run.threads, run.seed) = (args.gap, args.threads, args.seed);
    run.progress = progress.callback();
    cancel_on_interrupt(run.cancel.clone());
    let request = Arc::new(Request { args, start, run, is_read: AtomicBool::new(false) });

    let answer = watch(&request, progress)?;
    // Try both, so that a full disk or a closed pipe does not lose the answer.
    let written = file.map_or(Ok(()), |file| file.write(&answer.json));
    output::print(answer.report.as_ref().unwrap_or(&answer.json))?;
    written?;
    if answer.is_conclusive { Ok(()) } else { Err(Failure::NoSolution) }
}

fn cancel_on_interrupt(cancel: CancelFlag) {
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
    let args = &request.args;
    let method = args.method.as_deref().map_or(Ok(P::Method::default()), P::Method::from_name)?;
    if args.option.iter().any(|option| option.key == "method") {
        return Err(Failure::Usage("--option: choose the method with --method".to_owned()));
    }
    let switches = [&args.option[..], &[Assignment::new("method", method.name())]].concat();
    let options = input::parse(&switches).map_err(|failure| failure.about("--option"))?;
    let instance = input.load::<P>()?;
    request.is_read.store(true, Ordering::Relaxed);
    let outcome = P::solve(&instance, options, request.remaining())?;
    Answer::new::<P>(&instance, method, &outcome, request)
}
