//! Everything the command writes.

mod csv;
mod file;
mod json;
mod progress;

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

pub use csv::{Cell, flattened, to_csv};
pub use file::{Format, OutputFile};
pub use json::to_json;
pub use progress::ProgressLine;

use crate::failure::Failure;

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Other(format!("standard output: {error}"))),
        _ => Ok(()),
    }
}

/// Writes a line to standard error; if that fails, there is nowhere left to say so.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Tells the user of something in the input that was not used as it stands.
pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}
