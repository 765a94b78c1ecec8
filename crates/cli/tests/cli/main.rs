//! Tests that run the `boxwood` command as a user does.

mod ampl;
mod certificates;
mod clients;
mod engines;
mod linearize;
mod manual;
mod optima;
mod problems;
mod process;
mod quantifiers;
mod reading;
mod roots;
mod schedulers;
mod script;
mod shards;
mod snapshots;
mod transcendental;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_boxwood");

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(BINARY);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn run(arguments: &[&str], input: &str) -> Run {
    let mut child = start(arguments);
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A run that stops early need not read all of its input.
        scope.spawn(move || stdin.write_all(input.as_bytes()).ok());
        finish(child)
    })
}

fn reports(run: &Run) -> Vec<serde_json::Value> {
    run.out.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

/// Declarations and an assertion that put each pigeon in a hole of its own.
fn pigeons(count: usize, holes: usize) -> String {
    let names: Vec<_> = (0..count).map(|pigeon| format!("n{pigeon}")).collect();
    let declared = names.iter().map(|name| format!("(declare-const {name} Int [1, {holes}])"));
    format!("{} (assert (distinct {}))", declared.collect::<String>(), names.join(" "))
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A folder for the files of one test.
fn scratch(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn save(name: &str, text: impl AsRef<[u8]>) -> String {
    let path = scratch("inputs").join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}
