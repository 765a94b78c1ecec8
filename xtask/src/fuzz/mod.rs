//! `cargo xtask fuzz`: differential testing against z3.
//!
//! Each seed gives one script. It goes to z3, to the default strategy, and to one other strategy in
//! turn. A disagreement, an error, a crash or a hang is shrunk and saved.

mod generator;
mod referee;
mod script;
mod session;
mod shrink;
mod tally;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::peers::Peer;
use crate::process::parse_seconds;
use crate::{parallel, workspace};
use referee::{Fault, Referee};
use script::Script;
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
    /// How many formulas to try
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    count: usize,
    /// The seed of the first formula; the others follow it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A strategy to try besides the default; repeat it for several, which take turns
    #[arg(long, value_name = "LIST", default_values = STRATEGIES)]
    strategy: Vec<String>,
    /// Wall time for each check
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = parse_seconds)]
    timeout: Duration,
    /// Boxwood's counted work for each check
    #[arg(long, value_name = "UNITS", default_value_t = 500_000)]
    work: u64,
    /// Stop after this many faults
    #[arg(long, value_name = "N", default_value = "5")]
    max_faults: NonZeroUsize,
    /// Formulas to run at a time
    #[arg(long, value_name = "N", default_value = "2")]
    jobs: NonZeroUsize,
    /// Run this binary instead of building one; a debug build also checks assertions
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Print the formula of the seed and stop
    #[arg(long)]
    print: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if args.print {
        print!("{}", generator::generate(args.seed).text("(check-sat)"));
        return Ok(());
    }
    let z3 = Peer::Z3.locate()?;
    let binary = workspace::solver_binary(args.binary.as_deref())?;
    let others = args.strategy.iter().map(|list| Some(list.as_str()));
    let strategies = std::iter::once(None).chain(others).collect();
    let campaign = Campaign { args, strategies, tally: Mutex::default() };
    parallel::map(
        args.jobs,
        args.count,
        || Referee::new(args, &z3, &binary, &campaign.strategies),
        |referee, index| campaign.try_seed(referee, args.seed.wrapping_add(index as u64)),
    )?;
    let tally = campaign.tally();
    print!("{tally}");
    ensure!(tally.faults() == 0, "{} faults", tally.faults());
    Ok(())
}

struct Campaign<'a> {
    args: &'a Args,
    /// The default, as `None`, and then those that take turns.
    strategies: Vec<Option<&'a str>>,
    tally: Mutex<Tally>,
}

impl Campaign<'_> {
    fn try_seed(&self, referee: &mut Referee, seed: u64) -> Result<()> {
        if self.tally().faults() >= self.args.max_faults.get() {
            return Ok(());
        }
        let script = generator::generate(seed);
        let reference = referee.consult_z3(&script)?;
        for strategy in [0, 1 + (seed % self.args.strategy.len() as u64) as usize] {
            let mut result = referee.examine(strategy, &script, &reference)?;
            if matches!(result, Err(Fault::Hang)) {
                // A stall of the whole machine looks the same, but does not repeat.
                result = referee.examine(strategy, &script, &reference)?;
            }
            match result {
                Ok(ours) => self.tally().add_answer(self.name(strategy), seed, &ours, &reference),
                Err(fault) => self.report(referee, strategy, seed, script.clone(), &fault)?,
            }
        }
        Ok(())
    }

    fn report(
        &self,
        referee: &mut Referee,
        strategy: usize,
        seed: u64,
        mut script: Script,
        fault: &Fault,
    ) -> Result<()> {
        let name = self.name(strategy);
        self.tally().add_fault(name);
        if *fault != Fault::Hang {
            script = shrink::shrink(script, |smaller| referee.shows(strategy, smaller, fault))?;
        }
        let text =
            format!("; seed {seed}, strategy {name}: {fault}\n{}", script.text("(check-sat)"));
        let path = workspace::output_folder("fuzz")?.join(format!("{seed}-{strategy}.smt2"));
        println!("{}\n{text}", path.display());
        workspace::write(&path, &text)
    }

    fn name(&self, strategy: usize) -> &str {
        self.strategies[strategy].unwrap_or("default")
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().expect("no worker panics while counting")
    }
}
