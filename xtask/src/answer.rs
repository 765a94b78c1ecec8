//! Reads a solver's output: our JSON reports, or the verdict lines of a peer.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    Sat,
    Unsat,
    DeltaSat,
    Unknown,
}

impl Verdict {
    pub(crate) fn parse(word: &str) -> Option<Self> {
        [Self::Sat, Self::Unsat, Self::DeltaSat, Self::Unknown]
            .into_iter()
            .find(|verdict| verdict.name() == word)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sat => "sat",
            Self::Unsat => "unsat",
            Self::DeltaSat => "delta-sat",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn contradicts(self, other: Self) -> bool {
        matches!((self, other), (Self::Sat, Self::Unsat) | (Self::Unsat, Self::Sat))
    }
}

/// The answer to one check.
#[derive(Deserialize)]
pub(crate) struct Check {
    pub(crate) verdict: Verdict,
    pub(crate) reason: Option<String>,
    pub(crate) model: Option<Map<String, Value>>,
    pub(crate) objective: Option<Objective>,
    pub(crate) roots: Option<Vec<Root>>,
    pub(crate) complete: Option<bool>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Objective {
    pub(crate) status: String,
    pub(crate) lower: Option<f64>,
    pub(crate) upper: Option<f64>,
}

#[derive(Deserialize)]
pub(crate) struct Root {
    pub(crate) proved: bool,
}

/// The checks answered before the first error, and that error.
#[derive(Default)]
pub(crate) struct Answer {
    pub(crate) checks: Vec<Check>,
    pub(crate) error: Option<String>,
}

impl Answer {
    /// Stops at an error, since a peer that skips an assertion goes on to answer another problem.
    pub(crate) fn parse(output: &str) -> Self {
        let mut answer = Self::default();
        for line in output.lines().map(str::trim) {
            if let Some(verdict) = Verdict::parse(line) {
                answer.checks.push(Check::bare(verdict));
            } else if line.starts_with("(error") {
                answer.error = Some(line.to_owned());
            } else if line.starts_with('{') {
                match serde_json::from_str(line) {
                    Ok(check) => answer.checks.push(check),
                    Err(error) => answer.error = Some(format!("unreadable report: {error}")),
                }
            }
            if answer.error.is_some() {
                break;
            }
        }
        answer
    }
}

impl Check {
    fn bare(verdict: Verdict) -> Self {
        Self { verdict, reason: None, model: None, objective: None, roots: None, complete: None }
    }
}
