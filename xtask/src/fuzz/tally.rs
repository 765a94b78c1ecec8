//! What a fuzzing run has seen so far.

use std::collections::BTreeMap;
use std::fmt;

use crate::answer::{Answer, Verdict};
use crate::table;

#[derive(Default)]
pub(super) struct Tally {
    strategies: BTreeMap<String, Counts>,
    /// For each reason given with `unknown`: how often, and the least seed that shows it.
    reasons: BTreeMap<String, (usize, u64)>,
}

#[derive(Default)]
struct Counts {
    formulas: usize,
    sat: usize,
    unsat: usize,
    unknown: usize,
    /// Checks that we decided and z3 did not.
    unconfirmed: usize,
    faults: usize,
}

impl Tally {
    pub(super) fn add_answer(&mut self, strategy: &str, seed: u64, ours: &Answer, z3: &[Verdict]) {
        let counts = self.strategies.entry(strategy.to_owned()).or_default();
        counts.formulas += 1;
        for (index, check) in ours.checks.iter().enumerate() {
            *match check.verdict {
                Verdict::Unknown | Verdict::DeltaSat => &mut counts.unknown,
                verdict if z3.get(index) != Some(&verdict) => &mut counts.unconfirmed,
                Verdict::Sat => &mut counts.sat,
                Verdict::Unsat => &mut counts.unsat,
            } += 1;
            if let Some(reason) = &check.reason {
                let (count, first) = self.reasons.entry(reason.clone()).or_insert((0, seed));
                (*count, *first) = (*count + 1, seed.min(*first));
            }
        }
    }

    pub(super) fn add_fault(&mut self, strategy: &str) {
        let counts = self.strategies.entry(strategy.to_owned()).or_default();
        counts.formulas += 1;
        counts.faults += 1;
    }

    pub(super) fn faults(&self) -> usize {
        self.strategies.values().map(|counts| counts.faults).sum()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header =
            ["Strategy", "Formulas", "Both sat", "Both unsat", "z3 unknown", "Unknown", "Faults"];
        let mut lines = vec![header.map(String::from).to_vec()];
        for (name, c) in &self.strategies {
            let counts = [c.formulas, c.sat, c.unsat, c.unconfirmed, c.unknown, c.faults];
            lines.push([name.clone()].into_iter().chain(counts.map(|n| n.to_string())).collect());
        }
        f.write_str(&table::markdown(&lines))?;
        self.reasons.iter().try_for_each(|(reason, (count, seed))| {
            writeln!(f, "{count} unknown, first at seed {seed}: {reason}")
        })
    }
}
