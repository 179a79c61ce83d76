//! Turns Ctrl-C, SIGTERM and SIGHUP into a cancellation, so that the best solution comes back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::console;
use crate::CancelFlag;

const TICK: Duration = Duration::from_millis(20);
/// Wrappers such as `timeout` deliver one signal twice, so only one that comes this much later aborts.
const ECHO: Duration = Duration::from_secs(2);
const ABORTED: i32 = 130;

pub fn cancel_on_signal(cancel: CancelFlag) {
    let raised = Arc::new(AtomicBool::new(false));
    let watched = Arc::clone(&raised);
    let watch = move || {
        let mut first = None;
        loop {
            std::thread::sleep(TICK);
            if watched.swap(false, Ordering::Relaxed) {
                if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                    std::process::exit(ABORTED);
                }
                cancel.cancel();
            }
        }
    };
    let register = |signal| signal_hook::flag::register(signal, Arc::clone(&raised)).map(drop);
    let installed = std::thread::Builder::new()
        .spawn(watch)
        .and_then(|_| [SIGINT, SIGTERM].into_iter().chain(hang_up()).try_for_each(register));
    if let Err(error) = installed {
        console::warn(format_args!("a signal will not return the best solution: {error}"));
    }
}

/// SIGHUP, unless `nohup` has asked that it be ignored.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    use signal_hook::consts::SIGHUP;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_none_or(|mask| mask & (1 << (SIGHUP - 1)) == 0).then_some(SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}
