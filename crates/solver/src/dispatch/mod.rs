//! Picking the engine for a problem, and putting its answer in the common form.
//!
//! | Problem | Engine |
//! | --- | --- |
//! | With an objective | `optimize` |
//! | With a quantifier | `exists-forall` |
//! | All solutions | `icp` |
//! | Any other | `smt` |

mod ground;
mod optimum;
mod quantified;
mod solutions;

use std::fmt::Display;

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};

use crate::{Options, Reason, Report};

/// One question for an engine.
pub(crate) struct Job<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) formulas: &'a [Term],
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a Budget,
}

impl Job<'_> {
    pub(crate) fn decide(&self) -> Report {
        if self.has_quantifier() { self.decide_quantified() } else { self.decide_ground() }
    }

    /// Positions of the `tracked` formulas that refute the job's formulas, if that can be told.
    pub(crate) fn core(&self, tracked: &[Term]) -> Option<Vec<usize>> {
        let all = [tracked, self.formulas].concat();
        let whole = Job { formulas: &all, ..*self };
        if whole.has_quantifier() {
            whole.quantified_core(tracked.len())
        } else {
            self.ground_core(tracked)
        }
    }

    fn has_quantifier(&self) -> bool {
        self.formulas.iter().any(|&formula| self.terms.has_quantifier(formula))
    }
}

/// The reason for an outcome that a later version of an engine has added.
const INCOMPLETE: &str = "incomplete";

fn gave_up(cause: impl Display) -> Report {
    Report::unknown(Reason::Incomplete(cause.to_string()))
}
