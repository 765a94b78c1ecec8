//! Picking the engine for a problem, and putting its answer in the common form.
//!
//! | Problem | Engine |
//! | --- | --- |
//! | With an objective | `optimize` |
//! | With a quantifier and a function | `smt`, by instances |
//! | With a quantifier | `exists-forall`, and instances where that fails |
//! | All solutions | `icp` |
//! | Any other | `smt` |

mod ground;
mod optimum;
mod quantified;
mod solutions;

use std::fmt::Display;

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};
use boxwood_smt::Session;

use crate::{Options, Reason, Report, Verdict};

/// One question for an engine.
pub(crate) struct Job<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) formulas: &'a [Term],
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a Budget,
}

/// The work that quantified arithmetic gets before a verifier's axioms are set aside: about 50 ms.
const WORK_BEFORE_INSTANCES: u64 = 5_000_000;
/// The work that instances get where quantified arithmetic has given up, so that such a check still
/// ends without a time limit: about a second.
const WORK_AFTER_GIVING_UP: u64 = 100_000_000;

impl Job<'_> {
    pub(crate) fn decide(&self) -> Report {
        if self.has_quantifier() { self.decide_with_quantifiers() } else { self.decide_ground() }
    }

    /// Like [`decide`](Self::decide), with the work that `session` has kept from earlier checks.
    pub(crate) fn decide_in(&self, session: &mut Session) -> Report {
        if self.has_quantifier() { self.decide() } else { self.decide_ground_in(session) }
    }

    fn decide_with_quantifiers(&self) -> Report {
        if self.has_uninterpreted() {
            return self.decide_by_instances();
        }
        let first = self.budget.share(self.work_before_instances(), |_| self.decide_quantified());
        if first.verdict != Verdict::Unknown || self.budget.check().is_err() {
            return first;
        }
        let has_given_up = matches!(first.reason, Some(Reason::Incomplete(_)));
        let is_last_resort = has_given_up && !self.has_background_axiom();
        let work = if is_last_resort { WORK_AFTER_GIVING_UP } else { u64::MAX };
        let mut second = self.budget.share(work, |_| self.decide_by_instances());
        second.counters.extend(first.counters);
        if has_given_up && second.verdict == Verdict::Unknown && self.budget.check().is_ok() {
            second.reason = first.reason;
        }
        second
    }

    /// Instances leave no points for a certificate, so where one is wanted they come last.
    fn work_before_instances(&self) -> u64 {
        let is_brief = !self.options.room_to_certify && self.has_background_axiom();
        if is_brief { WORK_BEFORE_INSTANCES } else { u64::MAX }
    }

    /// Positions of the `tracked` formulas that refute the job's formulas, if that can be told.
    pub(crate) fn core(&self, tracked: &[Term]) -> Option<Vec<usize>> {
        let all = [tracked, self.formulas].concat();
        let whole = Job { formulas: &all, ..*self };
        if !whole.has_quantifier() {
            return self.ground_core(tracked);
        }
        let direct = |_: &Budget| whole.quantified_core(tracked.len());
        let direct = (!whole.has_uninterpreted())
            .then(|| self.budget.share(whole.work_before_instances(), direct));
        direct.flatten().or_else(|| self.core_by_instances(tracked))
    }

    pub(crate) fn has_uninterpreted(&self) -> bool {
        self.formulas.iter().any(|&formula| self.terms.has_uninterpreted(formula))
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
