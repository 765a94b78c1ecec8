//! Runs one process under a time limit and measures it.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait4::Wait4;

/// What a process printed and used.
pub(crate) struct Finished {
    /// `None` if it was killed at the limit.
    pub(crate) status: Option<ExitStatus>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
    pub(crate) seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_bytes: u64,
}

/// Runs `command` with `input` on its standard input, for at most `limit`.
pub(crate) fn run(command: &mut Command, input: &str, limit: Duration) -> Result<Finished> {
    forget_own_peak();
    let start = Instant::now();
    let mut child = spawn_piped(command)?;
    let (mut stdin, stdout, stderr) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (open, closed) = mpsc::channel::<()>();
    thread::scope(|scope| {
        // A process that stops reading early says why in its output.
        scope.spawn(move || stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes())));
        let stderr = scope.spawn(|| read_all(stderr));
        let stdout = scope.spawn(|| {
            let text = read_all(stdout);
            drop(open);
            text
        });
        // Waiting for the end of the output needs no polling, which would blur short times.
        let late = closed.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        if late {
            child.kill()?;
        }
        let usage = child.wait4()?;
        Ok(Finished {
            seconds: start.elapsed().as_secs_f64(),
            status: (!late).then_some(usage.status),
            stdout: stdout.join().expect("reading does not panic")?,
            stderr: stderr.join().expect("reading does not panic")?,
            cpu_seconds: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
            peak_bytes: usage.rusage.maxrss,
        })
    })
}

/// Linux starts a child's peak memory at its parent's, so one large file read here would show in
/// every later run. This lowers ours to what is in use now; elsewhere it does nothing.
fn forget_own_peak() {
    std::fs::write("/proc/self/clear_refs", "5").ok();
}

/// Starts `command` with pipes for all three standard streams.
pub(crate) fn spawn_piped(command: &mut Command) -> Result<std::process::Child> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))
}

/// The first line that `command` prints, if it runs and succeeds.
pub(crate) fn first_line(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok().filter(|o| o.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).lines().next()?.trim().to_owned())
}

pub(crate) fn read_all(pipe: Option<impl Read>) -> io::Result<String> {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        pipe.read_to_end(&mut bytes)?;
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Parses a positive number of seconds from the command line.
pub(crate) fn parse_seconds(text: &str) -> Result<Duration> {
    let seconds: f64 = text.parse()?;
    anyhow::ensure!(seconds > 0.0 && seconds <= 1e9, "the time must be positive and at most 1e9");
    Ok(Duration::from_secs_f64(seconds))
}
