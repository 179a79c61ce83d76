//! Does a job on a thread of its own, while the caller's thread lets go of the GIL and watches for Ctrl-C.
//!
//! Callbacks and logging run on the caller's thread, so no solver thread ever enters the interpreter.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use robnet::{CancelFlag, Error, ErrorKind, STACK_BYTES};

pyo3::import_exception!(robnet._errors, InputError);
pyo3::import_exception!(robnet._errors, SolverError);
pyo3::import_exception!(robnet._errors, VerificationError);

const TICK: Duration = Duration::from_millis(50);
/// How long an interrupted job may take to hand in what it has. After that it ends unwatched.
const GRACE: Duration = Duration::from_millis(800);

pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind {
        ErrorKind::Input => InputError::new_err(message),
        ErrorKind::Rejected => VerificationError::new_err(message),
        _ => SolverError::new_err(message),
    }
}

type Call = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

enum Message<T> {
    Call(Call),
    Done(Result<T, Error>),
}

/// Lets a job have something done on the caller's thread. An exception in that cancels the job.
pub struct Caller<T>(Sender<Message<T>>);

impl<T> Caller<T> {
    pub fn call(&self, call: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        let _ = self.0.send(Message::Call(Box::new(call)));
    }
}

/// The outcome of `job`. After an exception, that is raised with what the job has by then as its attribute `result`.
pub fn run<T>(
    py: Python,
    cancel: &CancelFlag,
    job: impl FnOnce(Caller<T>) -> Result<T, Error> + Send + 'static,
) -> PyResult<T>
where
    T: Send + 'static + for<'py> IntoPyObject<'py>,
{
    let logger = start_log(py)?;
    let (sender, mut receiver) = mpsc::channel();
    let work = move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| job(Caller(sender.clone()))));
        let _ = sender.send(Message::Done(outcome.unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Error::new(
                ErrorKind::Failed,
                format_args!("this is a bug in robnet: {}", message.unwrap_or("the solver crashed")),
            ))
        })));
    };
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map_err(|error| SolverError::new_err(error.to_string()))?;
    let exception = loop {
        let message = next(py, &mut receiver, TICK);
        let logged = pass_on_log(&logger);
        let step = match message {
            Ok(Message::Done(outcome)) => return logged.and(outcome.map_err(raised)),
            Ok(Message::Call(call)) => call(py),
            Err(_) => Ok(()),
        };
        if let Err(exception) = logged.and(step).and_then(|()| py.check_signals()) {
            break exception;
        }
    };
    cancel.cancel();
    let deadline = Instant::now() + GRACE;
    // Dropping a call tells a job that waits for its reply that none comes.
    let messages =
        std::iter::from_fn(|| next(py, &mut receiver, deadline.saturating_duration_since(Instant::now())).ok());
    let best =
        messages.filter_map(|message| if let Message::Done(outcome) = message { Some(outcome) } else { None }).next();
    if exception.is_instance_of::<pyo3::exceptions::PyKeyboardInterrupt>(py) {
        exception.value(py).setattr("result", best.and_then(Result::ok))?;
    }
    Err(exception)
}

/// As [`run`], for a job that cannot be cancelled and calls nothing.
pub fn plainly<T>(py: Python, job: impl FnOnce() -> Result<T, Error> + Send + 'static) -> PyResult<T>
where
    T: Send + 'static + for<'py> IntoPyObject<'py>,
{
    run(py, &CancelFlag::default(), |_| job())
}

fn next<T: Send>(py: Python, receiver: &mut Receiver<T>, patience: Duration) -> Result<T, RecvTimeoutError> {
    py.detach(move || receiver.recv_timeout(patience))
}

/// Python's number of each level, and the message. A fork may leave this locked, so nobody waits for it.
static LOGGED: Mutex<Vec<(u8, String)>> = Mutex::new(Vec::new());
const DEBUG: u8 = 10;
const INFO: u8 = 20;

struct Log;

impl log::Log for Log {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        const TRIES: usize = 1000;
        let entry = (if record.level() <= log::Level::Info { INFO } else { DEBUG }, record.args().to_string());
        if let Some(mut logged) =
            (0..TRIES).find_map(|_| LOGGED.try_lock().inspect_err(|_| std::thread::yield_now()).ok())
        {
            logged.push(entry);
        }
    }

    fn flush(&self) {}
}

fn start_log(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let _ = log::set_logger(&Log);
        // A panic becomes an exception, and is not printed as well.
        std::panic::set_hook(Box::new(|_| {}));
    });
    let logger = py.import("logging")?.call_method1("getLogger", ("robnet",))?;
    log::set_max_level(match logger.call_method0("getEffectiveLevel")?.extract::<i64>()? {
        level if level <= DEBUG.into() => log::LevelFilter::Debug,
        level if level <= INFO.into() => log::LevelFilter::Info,
        _ => log::LevelFilter::Off,
    });
    Ok(logger)
}

fn pass_on_log(logger: &Bound<PyAny>) -> PyResult<()> {
    let logged = LOGGED.try_lock().map(|mut logged| std::mem::take(&mut *logged)).unwrap_or_default();
    logged.into_iter().try_for_each(|(level, message)| logger.call_method1("log", (level, "%s", message)).map(drop))
}
