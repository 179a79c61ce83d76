//! The line on standard error that shows how a solve is going.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use robnet_core::{Progress, ProgressCallback};

use crate::report::{number, percent};

/// Shows the latest progress on a terminal, and nothing elsewhere. Dropping it clears the line.
pub struct ProgressLine {
    latest: Option<Arc<Mutex<Progress>>>,
    width: usize,
}

impl ProgressLine {
    pub fn new() -> Self {
        Self { latest: io::stderr().is_terminal().then(Arc::default), width: 0 }
    }

    /// What the solver should call, if anything is to be shown.
    pub fn callback(&self) -> Option<ProgressCallback> {
        let latest = self.latest.clone()?;
        Some(ProgressCallback::new(move |progress| *latest.lock().unwrap_or_else(PoisonError::into_inner) = *progress))
    }

    pub fn draw(&mut self, elapsed: Duration) {
        let Some(latest) = &self.latest else { return };
        let progress = *latest.lock().unwrap_or_else(PoisonError::into_inner);
        let show = |value: Option<f64>, format: fn(f64) -> String| value.map_or("-".to_owned(), format);
        let line = format!(
            "{:.1} s   best {}   bound {}   gap {}",
            elapsed.as_secs_f64(),
            show(progress.objective, number),
            show(progress.bound, number),
            show(progress.gap(), percent)
        );
        self.width = self.width.max(line.len());
        let _ = write!(io::stderr(), "\r{line:<0$}", self.width);
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.width > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", self.width);
        }
    }
}
