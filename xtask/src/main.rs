//! `cargo xtask`: the project's own tools.

mod bench;
mod journal;
mod record;
mod studies;
mod study;
mod summary;
mod table;

use std::process::ExitCode;

use clap::Parser;

/// Any failure, as a message for the user.
type Failure = Box<dyn std::error::Error + Send + Sync>;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Run experiments and write our values beside the printed ones
    Bench(bench::Args),
}

fn main() -> ExitCode {
    let Task::Bench(args) = Task::parse();
    match bench::run(&args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::from(if failure.is::<robnet_core::Error>() { 2 } else { 1 })
        }
    }
}
