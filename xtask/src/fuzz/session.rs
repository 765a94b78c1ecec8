//! A solver process that answers script after script, since starting one costs more than most
//! scripts do.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};

const END_MARK: &str = "end-of-script";

pub(super) enum Reply {
    /// What it printed, on standard output and standard error.
    Answered(String),
    /// The process ended, with these last words.
    Died(String),
    Hung,
}

pub(super) struct Session {
    command: Command,
    /// How long the process may stay silent.
    patience: Duration,
    process: Option<Running>,
}

struct Running {
    child: Child,
    replies: Receiver<String>,
}

impl Session {
    pub(super) fn new(command: Command, patience: Duration) -> Self {
        Self { command, patience, process: None }
    }

    pub(super) fn restart(&mut self) {
        self.process = None;
    }

    /// Sends `script` and collects the answers. A process that died or hung is replaced next time.
    pub(super) fn ask(&mut self, script: &str) -> Result<Reply> {
        let mut running = match self.process.take() {
            Some(running) => running,
            None => Running::start(&mut self.command)?,
        };
        let stdin = running.child.stdin.as_mut().context("the solver has no standard input")?;
        // If the process has died, its output ends too, which is handled below.
        stdin.write_all(format!("{script}(echo \"{END_MARK}\")\n").as_bytes()).ok();
        let output = match running.replies.recv_timeout(self.patience) {
            Err(RecvTimeoutError::Timeout) => return Ok(Reply::Hung),
            reply => reply.unwrap_or_default(),
        };
        let Some((answer, _)) = output.split_once(END_MARK) else {
            return Ok(Reply::Died(format!("{}: {}", running.child.wait()?, last_words(&output))));
        };
        self.process = Some(running);
        Ok(Reply::Answered(answer.trim_end_matches('"').into()))
    }
}

/// The place and message of a panic, or else the first lines of the output.
pub(super) fn last_words(output: &str) -> String {
    // What precedes this names the thread, which differs from run to run.
    let message = output.find("panicked at").map_or(output.trim(), |start| &output[start..]);
    message.lines().take(2).collect::<Vec<_>>().join(" ")
}

impl Running {
    fn start(command: &mut Command) -> Result<Self> {
        // Under `--json` some answers go to standard error. One pipe keeps them in order.
        let (output, writer) = io::pipe()?;
        let child =
            command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer).spawn();
        // The pipe ends only once the command has let go of it too.
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let child =
            child.with_context(|| format!("cannot start {}", command.get_program().display()))?;
        let (sender, replies) = mpsc::channel();
        thread::spawn(move || {
            let mut reply = String::new();
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                reply.extend([&line, "\n"]);
                if line.contains(END_MARK) {
                    sender.send(std::mem::take(&mut reply))?;
                }
            }
            sender.send(reply)
        });
        Ok(Self { child, replies })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            self.child.wait().ok();
        }
    }
}
