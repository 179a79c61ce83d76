//! The `robnet` command.

mod args;
mod commands;
mod drawing;
mod failure;
mod input;
mod output;
mod problems;
mod report;

use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};

fn main() -> ExitCode {
    let start = Instant::now();
    let result = match Cli::parse().command {
        Command::Solve(args) => commands::solve::run(args, start),
        Command::Verify(args) => commands::verify::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Generate(args) => commands::generate::run(&args),
        Command::Methods(args) => commands::methods::run(&args),
        Command::Sweep(args) => commands::sweep::run(&args),
        Command::Schema(args) => commands::schema::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "robnet", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell(format_args!("error: {failure}"));
            failure.exit_code()
        }
    }
}
