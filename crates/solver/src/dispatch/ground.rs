//! Deciding formulas without quantifiers.

use boxwood_expr::Term;
use boxwood_smt as smt;

use super::{INCOMPLETE, Job, gave_up};
use crate::{Reason, Report, Verdict};

impl Job<'_> {
    pub(super) fn decide_ground(&self) -> Report {
        let query = smt::Query::new(self.formulas);
        let found = smt::check(self.terms, &query, &self.options.smt(), self.budget);
        let counters = found.counters().to_vec();
        let report = match found.into_verdict() {
            smt::Verdict::Sat(model) => Report::with_model(Verdict::Sat, model),
            smt::Verdict::DeltaSat(model) => Report::with_model(Verdict::DeltaSat, model),
            smt::Verdict::Unsat { .. } => Report::new(Verdict::Unsat),
            smt::Verdict::Unknown(smt::Reason::Limit(limit)) => {
                Report::unknown(Reason::Limit(limit))
            }
            smt::Verdict::Unknown(cause) => gave_up(cause),
            _ => gave_up(INCOMPLETE),
        };
        Report { counters, ..report }
    }

    pub(super) fn ground_core(&self, tracked: &[Term]) -> Option<Vec<usize>> {
        let query = smt::Query::new(self.formulas).with_tracked(tracked);
        match smt::check(self.terms, &query, &self.options.smt(), self.budget).into_verdict() {
            smt::Verdict::Unsat { core } => Some(core),
            _ => None,
        }
    }
}
