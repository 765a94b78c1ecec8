//! What a check found.

use std::fmt;

use boxwood_budget::Exhausted;

use crate::Model;

/// The answer to a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The model makes every formula true.
    Sat(Model),
    /// The model makes every formula true once each comparison is loosened by the precision.
    DeltaSat(Model),
    /// The formulas cannot all be true.
    Unsat {
        /// Positions of tracked formulas that, with the untracked ones, already cannot.
        core: Vec<usize>,
    },
    /// No answer was reached.
    Unknown(Reason),
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The budget ran out.
    Limit(Exhausted),
    /// A formula has a quantifier.
    Quantifier,
    /// An assertion is a number rather than a formula.
    NotAFormula,
    /// Branching on integer variables did not end.
    Integers,
    /// Every step of the strategy gave up.
    Incomplete,
    /// The caller has put the processor in a floating-point mode that cannot be left.
    FloatingPointMode,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => limit.fmt(f),
            Self::Quantifier => f.write_str("quantifiers are not supported here"),
            Self::NotAFormula => f.write_str("an assertion is not a formula"),
            Self::Integers => f.write_str("branching on integers did not end"),
            Self::Incomplete => f.write_str("incomplete"),
            Self::FloatingPointMode => f.write_str(boxwood_interval::environment::REASON),
        }
    }
}

/// A verdict, and counts of the work behind it.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) counters: Vec<(&'static str, u64)>,
}

impl Report {
    /// The answer.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The answer, by value.
    pub fn into_verdict(self) -> Verdict {
        self.verdict
    }

    /// Counters of the steps that ran, with names such as `sat.conflicts`.
    pub fn counters(&self) -> &[(&'static str, u64)] {
        &self.counters
    }
}

/// Adds counters to those of the same names. The highest degree is the one that is no sum.
pub(crate) fn add_counters(totals: &mut Vec<(&'static str, u64)>, more: Vec<(&'static str, u64)>) {
    if totals.is_empty() {
        return *totals = more;
    }
    for (name, count) in more {
        match totals.iter_mut().find(|total| total.0 == name) {
            Some(total) if name == "smt.degree" => total.1 = total.1.max(count),
            Some(total) => total.1 += count,
            None => totals.push((name, count)),
        }
    }
}
