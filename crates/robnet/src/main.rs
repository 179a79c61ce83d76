//! The `robnet` command.

fn main() -> std::process::ExitCode {
    robnet::command::run(std::env::args_os()).into()
}
