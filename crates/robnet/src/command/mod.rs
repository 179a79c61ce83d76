//! The `robnet` command, a thin caller of the library. Only this module knows clap, prints or handles signals.
//!
//! It is here so that the binary and the Python package's script are the same program. It is no part of the API.

mod answering;
mod args;
mod console;
mod destination;
mod listings;
mod progress;
mod settings;
mod signals;
mod studies;

use std::ffi::OsString;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use itertools::Itertools;

use self::args::{Cli, Command, Target, VerifyArgs};
use crate::error::Remarks;
use crate::words::{brief, number};
use crate::{Error, ErrorKind, Instance, Problem, STACK_BYTES};

/// How a command ends when nothing has gone wrong.
enum Ending {
    Answered,
    NoSolution,
}

/// Runs the command line `args`, which begins with the program's name, and gives the exit code.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let start = Instant::now();
    let cli = match Cli::try_parse_from(args) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() => {
            // clap repeats the arguments as they are.
            console::tell(error.render().to_string().trim_end().lines().map(brief).join("\n"));
            return 2;
        }
        Err(help) => return u8::from(help.print().is_err()),
    };
    console::start_log(cli.verbose, start);
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || carry_out(cli.command, start));
    let (message, code) =
        match worker.map_err(Error::failed).and_then(|worker| worker.join().unwrap_or_else(|_| Err(crashed()))) {
            Ok(Ending::Answered) => return 0,
            Ok(Ending::NoSolution) => ("stopped before a solution was found".to_owned(), 3),
            Err(error) => (error.to_string(), if error.kind == ErrorKind::Input { 2 } else { 1 }),
        };
    console::tell(format_args!("error: {message}"));
    code
}

fn crashed() -> Error {
    Error::failed("the solver crashed; this is a bug in robnet")
}

fn carry_out(command: Command, start: Instant) -> Result<Ending, Error> {
    let text = match command {
        Command::Solve(args) => return answering::solve(args, start),
        Command::Evaluate(args) => return answering::evaluate(args, start),
        Command::Sweep(args) => return studies::sweep(&args),
        Command::Stability(args) => return studies::stability(&args),
        Command::Simulate(args) => return studies::simulate(&args),
        Command::Verify(args) => verify(&args)?,
        Command::Convert(args) => {
            let instance = args.instance.options.read_aloud(args.instance.file.as_deref())?;
            match args.to {
                Target::Json => instance.to_json()?,
                Target::Mps => instance.to_mps()?,
            }
        }
        Command::Generate(args) => match args.class {
            Some(class) => Instance::generate(&class, &args.parameters, args.seed)?.to_json()?,
            None => Problem::all().map(listings::classes).collect(),
        },
        Command::Methods(args) => match args.problem {
            Some(name) => listings::methods(Problem::find(&name)?),
            None => Problem::all().map(listings::methods).join("\n"),
        },
        Command::Schema(args) => format!("{:#}\n", Problem::find(&args.problem)?.schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "robnet", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
    };
    console::print(&text).map(|()| Ending::Answered)
}

fn verify(args: &VerifyArgs) -> Result<String, Error> {
    let (file, results) = args.instance.split(&args.files, false)?;
    let instance = args.instance.read_aloud(file)?;
    let result = settings::source(&results[0]).text(&mut Remarks::default())?;
    let objective = number(instance.verify(&result.text).map_err(|error| error.about(&result.name))?);
    Ok(format!(
        "the solution is feasible, and its objective is {objective} as stated\nthis confirms its price, not that it is optimal or that a bound holds\n"
    ))
}
