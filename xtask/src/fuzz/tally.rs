//! What a fuzzing run has seen so far.

use std::collections::BTreeMap;
use std::fmt;

use super::referee::Outcome;
use crate::table;

#[derive(Default)]
pub(super) struct Tally {
    /// By engine, or by engine and strategy.
    rows: BTreeMap<String, Counts>,
    /// For each engine and reason given with `unknown`: how often, and the least seed that shows it.
    reasons: BTreeMap<(String, String), (usize, u64)>,
}

#[derive(Default)]
pub(super) struct Counts {
    cases: usize,
    pub(super) sat: usize,
    pub(super) unsat: usize,
    pub(super) unconfirmed: usize,
    unknown: usize,
    faults: usize,
}

impl Tally {
    pub(super) fn add_outcomes(&mut self, row: &str, seed: u64, outcomes: Vec<Outcome>) {
        let counts = self.rows.entry(row.to_owned()).or_default();
        counts.cases += 1;
        for outcome in outcomes {
            *match outcome {
                Outcome::Sat => &mut counts.sat,
                Outcome::Unsat => &mut counts.unsat,
                Outcome::Unconfirmed => &mut counts.unconfirmed,
                Outcome::Unknown(reason) => {
                    let engine = row.split(' ').next().unwrap_or(row).to_owned();
                    let (count, first) = self.reasons.entry((engine, reason)).or_insert((0, seed));
                    (*count, *first) = (*count + 1, seed.min(*first));
                    &mut counts.unknown
                }
            } += 1;
        }
    }

    pub(super) fn add_fault(&mut self, row: &str) {
        let counts = self.rows.entry(row.to_owned()).or_default();
        counts.cases += 1;
        counts.faults += 1;
    }

    pub(super) fn faults(&self) -> usize {
        self.rows.values().map(|counts| counts.faults).sum()
    }

    #[cfg(test)]
    pub(super) fn row(&self, name: &str) -> &Counts {
        &self.rows[name]
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header =
            ["Engine", "Cases", "Right sat", "Right unsat", "Unconfirmed", "Unknown", "Faults"];
        let mut lines = vec![header.map(String::from).to_vec()];
        for (name, c) in &self.rows {
            let counts = [c.cases, c.sat, c.unsat, c.unconfirmed, c.unknown, c.faults];
            lines.push([name.clone()].into_iter().chain(counts.map(|n| n.to_string())).collect());
        }
        f.write_str(&table::markdown(&lines))?;
        self.reasons.iter().try_for_each(|((engine, reason), (count, seed))| {
            writeln!(f, "{engine}: {count} unknown, first at seed {seed}: {reason}")
        })
    }
}
