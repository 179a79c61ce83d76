//! The line on standard error that shows how a solve is going.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::words::{number, percent};
use crate::{Progress, ProgressCallback};

/// Shows the latest progress on a terminal, and nothing elsewhere or beside a log. Dropping it clears the line.
pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new() -> Self {
        let bar = if log::log_enabled!(log::Level::Info) { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        let style =
            ProgressStyle::with_template("{elapsed}   {wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// What the solver should call, if anything is to be shown.
    pub fn callback(&self) -> Option<ProgressCallback> {
        let bar = Some(self.0.clone()).filter(|bar| !bar.is_hidden())?;
        bar.enable_steady_tick(Duration::from_millis(200));
        Some(ProgressCallback::new(move |progress: &Progress| {
            let show = |value: Option<f64>, format: fn(f64) -> String| value.map_or("-".to_owned(), format);
            bar.set_message(format!(
                "best {}   bound {}   gap {}",
                show(progress.objective, number),
                show(progress.bound, number),
                show(progress.gap(), percent)
            ));
        }))
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
