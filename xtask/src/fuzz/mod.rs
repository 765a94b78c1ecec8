//! `cargo xtask fuzz`: generated problems for every engine, judged by independent oracles.
//!
//! An engine and a seed give one case. The solver answers it as a process, and the referee holds the
//! answer against what was planted, against its own arithmetic, and against z3. A wrong answer, an
//! error, a crash or a hang is shrunk and saved.

mod case;
mod generators;
mod oracle;
mod read;
mod referee;
mod script;
mod session;
mod shrink;
mod tally;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::peers::Peer;
use crate::process::parse_seconds;
use crate::{parallel, workspace};
use case::{Case, Known, Task};
use generators::Engine;
use referee::{Fault, HANG, Referee};
use tally::Tally;

/// Each module alone after the simplex, so that no other can answer in its place.
const STRATEGIES: [&str; 10] = [
    "simplex,icp",
    "simplex,lemmas",
    "simplex,equalities",
    "simplex,handelman",
    "simplex,search",
    "simplex,domains",
    "simplex,substitution",
    "simplex,coverings",
    "local-search",
    "mcsat",
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kinds of problem, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "polynomial")]
    engine: Vec<Engine>,
    /// Every kind of problem
    #[arg(long, conflicts_with = "engine")]
    all: bool,
    /// How many problems of each kind to try
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    count: usize,
    /// Start no new problem after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    stop_after: Option<Duration>,
    /// The seed of the first problem; the others follow it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A strategy to try on polynomial formulas besides the default; several take turns
    #[arg(long, value_name = "LIST", default_values = STRATEGIES)]
    strategy: Vec<String>,
    /// Wall time for each check
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = parse_seconds)]
    timeout: Duration,
    /// Boxwood's counted work for each check of a script
    #[arg(long, value_name = "UNITS", default_value_t = 500_000)]
    work: u64,
    /// Judge without z3, by planted answers and exact evaluation alone
    #[arg(long)]
    no_peer: bool,
    /// Stop after this many faults
    #[arg(long, value_name = "N", default_value = "5")]
    max_faults: NonZeroUsize,
    /// Problems to run at a time
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZeroUsize,
    /// Run this binary instead of building one; a debug build also checks assertions
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Print the problem of the seed and stop
    #[arg(long)]
    print: bool,
}

impl Args {
    fn engines(&self) -> &[Engine] {
        if self.all { Engine::value_variants() } else { &self.engine }
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if args.print {
        args.engines().iter().for_each(|engine| print!("{}", listing(&engine.generate(args.seed))));
        return Ok(());
    }
    let tally = fuzz(args, &workspace::solver_binary(args.binary.as_deref())?)?;
    print!("{tally}");
    ensure!(tally.faults() == 0, "{} faults", tally.faults());
    Ok(())
}

fn fuzz(args: &Args, binary: &Path) -> Result<Tally> {
    let z3 = (!args.no_peer).then(|| Peer::Z3.locate()).transpose()?;
    let campaign = Campaign { args, start: Instant::now(), tally: Mutex::default() };
    let engines = args.engines();
    parallel::map(
        args.jobs,
        args.count.saturating_mul(engines.len()),
        || Referee::new(args, z3.as_ref(), binary),
        |referee, index| {
            let seed = args.seed.wrapping_add((index / engines.len()) as u64);
            campaign.try_seed(referee, engines[index % engines.len()], seed)
        },
    )?;
    Ok(std::mem::take(&mut *campaign.tally()))
}

/// The input of a case, under a comment that says how to run it if that takes more than its name.
fn listing(case: &Case) -> String {
    let (text, _, comment) = case.text();
    let mut words = match case.task {
        Task::Eliminate => vec!["eliminate".into()],
        Task::Linearize => vec!["linearize".into()],
        Task::Roots { shards: shards @ 2.. } if !case.is_certified => {
            vec![format!("--shard=I/{shards}")]
        }
        _ => Vec::new(),
    };
    words.extend(case.options());
    if words.is_empty() { text } else { format!("{comment} boxwood {}\n{text}", words.join(" ")) }
}

struct Campaign<'a> {
    args: &'a Args,
    start: Instant,
    tally: Mutex<Tally>,
}

impl Campaign<'_> {
    fn try_seed(&self, referee: &mut Referee, engine: Engine, seed: u64) -> Result<()> {
        let is_late = self.args.stop_after.is_some_and(|time| self.start.elapsed() > time);
        if is_late || self.tally().faults() >= self.args.max_faults.get() {
            return Ok(());
        }
        let mut case = engine.generate(seed);
        self.try_case(referee, &engine.name(), seed, &case)?;
        if engine == Engine::Polynomial {
            let strategy = &self.args.strategy[(seed % self.args.strategy.len() as u64) as usize];
            case.search.push(format!("--strategy={strategy}"));
            self.try_case(referee, &format!("{} {strategy}", engine.name()), seed, &case)?;
        }
        Ok(())
    }

    fn try_case(&self, referee: &mut Referee, row: &str, seed: u64, case: &Case) -> Result<()> {
        let mut result = referee.examine(case)?;
        if result.as_ref().is_err_and(|fault| fault.kind == HANG) {
            // A stall of the whole machine looks the same, but does not repeat.
            result = referee.examine(case)?;
        }
        match result {
            Ok(outcomes) => self.tally().add_outcomes(row, seed, outcomes),
            Err(fault) => {
                self.tally().add_fault(row);
                let (case, Fault { kind, details }) = shrunken(referee, case, fault)?;
                let ((_, extension, comment), details) = (case.text(), details.replace('\n', " "));
                let text =
                    format!("{comment} {row}, seed {seed}: {kind}: {details}\n{}", listing(&case));
                let name = format!("{}-{seed}.{extension}", row.replace([' ', ','], "-"));
                let path = workspace::output_folder("fuzz")?.join(name);
                println!("{}\n{text}", path.display());
                workspace::write(&path, &text)?;
            }
        }
        Ok(())
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().expect("no worker panics while counting")
    }
}

/// A smaller case with a fault of the same kind. A fault that only the construction reveals stays
/// as it is, since an edit voids the construction.
fn shrunken(referee: &mut Referee, case: &Case, fault: Fault) -> Result<(Case, Fault)> {
    let (kind, mut smallest) = (fault.kind, (case.clone(), fault));
    let mut shows = |script: &script::Script| {
        let edited = Case { script: script.clone(), known: Known::Nothing, ..case.clone() };
        let found = referee.examine(&edited)?.err().filter(|found| found.kind == kind);
        Ok(found.map(|found| smallest = (edited, found)).is_some())
    };
    if kind != HANG && shows(&case.script)? {
        shrink::shrink(case.script.clone(), shows)?;
    }
    Ok(smallest)
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Call {
        #[command(flatten)]
        args: Args,
    }

    /// The command that `cargo test --workspace` has built beside this test.
    fn binary() -> PathBuf {
        let test = std::env::current_exe().unwrap();
        let name = format!("boxwood{}", std::env::consts::EXE_SUFFIX);
        let path = test.ancestors().nth(2).unwrap().join(name);
        if path.is_file() { path } else { workspace::solver_binary(None).unwrap() }
    }

    #[test]
    fn a_slice_for_every_engine_has_no_fault() {
        let call = ["fuzz", "--no-peer", "--all", "--count=20", "--work=200000", "--timeout=0.2"];
        let args = Call::parse_from(call).args;
        let tally = fuzz(&args, &binary()).unwrap();
        assert_eq!(tally.faults(), 0, "{tally}");
        for engine in args.engines() {
            let row = tally.row(&engine.name());
            assert!(row.sat + row.unsat + row.unconfirmed > 0, "{tally}");
        }
    }
}
