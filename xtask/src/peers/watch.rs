//! Times one command, and ends it with all its children when it overruns.
//!
//! A process of its own does the watching. The system reports the peak memory of all of a process's
//! children as one figure, and starts it from that of the parent; and a watcher outlives a bench
//! that is killed, so it can still clear up.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Failure;

#[derive(clap::Args)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Args {
    #[arg(value_parser = crate::bench::seconds)]
    patience: Duration,
    stdout: PathBuf,
    stderr: PathBuf,
    command: String,
}

#[derive(Serialize, Deserialize)]
pub struct Usage {
    pub seconds: f64,
    /// User and system time of all the command's processes.
    pub cpu_seconds: f64,
    /// The resident memory of the largest of them.
    pub peak_mb: f64,
    pub exit_code: Option<i32>,
    pub killed: bool,
}

/// Runs the shell command `command` for at most `patience`, with its output in two files.
pub fn measure(command: &str, patience: Duration, stdout: &Path, stderr: &Path) -> Result<Usage, Failure> {
    use std::process::{Command, Stdio};

    let mut watcher = Command::new(std::env::current_exe()?);
    watcher.args(["watch", "--", &patience.as_secs_f64().to_string()]).args([stdout, stderr]).arg(command);
    // In a group of its own, the watcher is spared by Ctrl-C.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut watcher, 0);
    let mut watcher = watcher.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let _lifeline = watcher.stdin.take();
    Ok(serde_json::from_slice(&watcher.wait_with_output()?.stdout).map_err(|_| "the command could not be watched")?)
}

#[cfg(not(unix))]
pub fn run(_: &Args) -> Result<(), Failure> {
    Err("peers are run on Unix only".into())
}

#[cfg(unix)]
pub use unix::run;

#[cfg(unix)]
mod unix {
    use std::fs::{self, File};
    use std::os::unix::process::CommandExt;
    use std::process::{self, Command, Stdio};
    use std::sync::mpsc;
    use std::time::{Duration, Instant};
    use std::{io, thread};

    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::signal::{Signal, kill, killpg};
    use nix::sys::time::TimeValLike;
    use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
    use nix::unistd::Pid;

    use super::{Args, Usage};
    use crate::Failure;

    const RSS_UNITS_PER_MB: f64 = if cfg!(target_vendor = "apple") { 1024.0 * 1024.0 } else { 1024.0 };

    /// The watcher: prints the command's [`Usage`].
    pub fn run(args: &Args) -> Result<(), Failure> {
        // Orphans come to us, even those that have left the command's process group.
        #[cfg(target_os = "linux")]
        nix::sys::prctl::set_child_subreaper(true)?;
        let mut shell = Command::new("sh");
        shell.args(["-c", &args.command]).process_group(0).stdin(Stdio::null());
        shell.stdout(File::create(&args.stdout)?).stderr(File::create(&args.stderr)?);
        let start = Instant::now();
        let mut shell = shell.spawn()?;
        let group = Pid::from_raw(shell.id().try_into()?);

        let (ended, events) = mpsc::channel();
        let abandoned = ended.clone();
        // Our input closes when the bench is gone.
        thread::spawn(move || (io::copy(&mut io::stdin(), &mut io::sink()), abandoned.send(())));
        let waiter = thread::spawn(move || (shell.wait(), start.elapsed(), ended.send(())));
        let killed = events.recv_timeout(args.patience).is_err();
        // This fails only if no process is left in the group.
        let _ = killpg(group, Signal::SIGKILL);
        let (status, elapsed, _) = waiter.join().map_err(|_| "waiting for the command failed")?;
        end_orphans();

        let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
        let usage = Usage {
            seconds: elapsed.as_secs_f64(),
            cpu_seconds: (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6,
            peak_mb: used.max_rss() as f64 / RSS_UNITS_PER_MB,
            exit_code: status?.code(),
            killed,
        };
        Ok(serde_json::to_writer(io::stdout(), &usage)?)
    }

    /// Kills and collects our children until none is left; their time then counts too.
    fn end_orphans() {
        while let Ok(status) = waitpid(None, Some(WaitPidFlag::WNOHANG)) {
            if status == WaitStatus::StillAlive {
                for child in children() {
                    let _ = kill(child, Signal::SIGKILL);
                }
                thread::sleep(Duration::from_millis(1));
            }
        }
    }

    fn children() -> impl Iterator<Item = Pid> {
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(|entry| {
            let id = entry.file_name().to_str()?.parse().ok()?;
            // The file reads `ID (NAME) STATE PARENT ...`, and a name may hold anything.
            let stat = String::from_utf8_lossy(&fs::read(entry.path().join("stat")).ok()?).into_owned();
            let parent = stat.rsplit_once(')')?.1.split_whitespace().nth(1)?;
            (parent.parse() == Ok(process::id())).then(|| Pid::from_raw(id))
        })
    }
}
