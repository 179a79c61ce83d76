//! `cargo xtask`: the project's own tools.

mod bench;
mod data;
mod journal;
mod listing;
mod peers;
mod record;
mod report;
mod run;
mod runner;
mod studies;
mod study;
mod summary;
mod table;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

/// Any failure, as a message for the user.
type Failure = Box<dyn std::error::Error + Send + Sync>;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Run experiments and write our values beside the printed ones
    Bench(Box<bench::Args>),
    /// Bring the public benchmark files, and check them against their checksums
    Data(data::Args),
    /// Run and measure one solver, for `bench peers`
    #[command(hide = true)]
    Watch(peers::watch::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::Data(args) => data::run(&args),
        Task::Watch(args) => peers::watch::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::from(if failure.is::<robnet_core::Error>() { 2 } else { 1 })
        }
    }
}
