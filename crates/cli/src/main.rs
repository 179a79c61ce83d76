//! The `robnet` command.

mod args;
mod commands;
mod failure;
mod input;
mod output;
mod problems;
mod report;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use args::{Cli, Command};

fn main() -> ExitCode {
    let start = Instant::now();
    let result = match Cli::parse().command {
        Command::Solve(args) => commands::solve::run(args, start),
        Command::Verify(args) => commands::verify::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Generate(args) => commands::generate::run(&args),
        Command::Methods(args) => commands::methods::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(format_args!("error: {failure}"));
            failure.exit_code()
        }
    }
}
