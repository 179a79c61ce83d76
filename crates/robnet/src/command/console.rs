//! Standard output, standard error and the log.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::time::Instant;

use crate::words::brief;
use crate::{Error, Instance};

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::failed(error).about("standard output")),
        _ => Ok(()),
    }
}

/// Writes a line to standard error; if that fails, there is nowhere left to say so.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

pub fn tell_notes(instance: &Instance) {
    instance.notes().iter().for_each(|note| tell(format_args!("note: {note}")));
}

struct Log(Instant);

impl log::Log for Log {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        !metadata.target().starts_with("calamine")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            tell(format_args!("{:8.3} s  {}", self.0.elapsed().as_secs_f64(), brief(&record.args().to_string())));
        }
    }

    fn flush(&self) {}
}

/// `verbosity` counts the flag `-v`.
pub fn start_log(verbosity: u8, start: Instant) {
    if verbosity > 0 && log::set_boxed_logger(Box::new(Log(start))).is_ok() {
        log::set_max_level(if verbosity == 1 { log::LevelFilter::Info } else { log::LevelFilter::Debug });
    }
}
