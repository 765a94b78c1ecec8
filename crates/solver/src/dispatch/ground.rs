//! Deciding formulas without quantifiers, and those with axioms by their instances.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms, View};
use boxwood_smt as smt;

use super::{INCOMPLETE, Job, gave_up};
use crate::{Reason, Report, Verdict};

impl Job<'_> {
    pub(super) fn decide_ground(&self) -> Report {
        let query = smt::Query::new(self.formulas);
        convert(smt::check(self.terms, &query, &self.options.smt(), self.budget))
    }

    pub(super) fn decide_ground_in(&self, session: &mut smt::Session) -> Report {
        let query = smt::Query::new(self.formulas);
        convert(session.check(self.terms, &query, &self.options.smt(), self.budget))
    }

    pub(super) fn ground_core(&self, tracked: &[Term]) -> Option<Vec<usize>> {
        let query = smt::Query::new(self.formulas).with_tracked(tracked);
        core(smt::check(self.terms, &query, &self.options.smt(), self.budget))
    }

    pub(super) fn decide_by_instances(&self) -> Report {
        convert(self.instantiate(&[]))
    }

    pub(super) fn core_by_instances(&self, tracked: &[Term]) -> Option<Vec<usize>> {
        core(self.instantiate(tracked))
    }

    /// Whether, beside other formulas, there is a universal one about no constant. Verifiers send
    /// such lemmas of arithmetic by the dozen, and few goals need any of them.
    pub(super) fn has_background_axiom(&self) -> bool {
        let is_axiom = |&formula: &Term| {
            matches!(self.terms.view(formula), View::Forall(..))
                && self.terms.free_variables(&[formula]).is_empty()
        };
        self.formulas.len() > 1 && self.formulas.iter().any(is_axiom)
    }

    fn instantiate(&self, tracked: &[Term]) -> smt::Report {
        let arithmetic = |terms: &Terms, formulas: &[Term], budget: &Budget| {
            let report = Job { terms, formulas, options: self.options, budget }.decide_quantified();
            match (report.verdict, report.model, report.reason) {
                (Verdict::Sat, Some(model), _) => smt::Verdict::Sat(model),
                (Verdict::DeltaSat, Some(model), _) => smt::Verdict::DeltaSat(model),
                (Verdict::Unsat, ..) => smt::Verdict::Unsat { core: Vec::new() },
                (.., Some(Reason::Limit(limit))) => {
                    smt::Verdict::Unknown(smt::Reason::Limit(limit))
                }
                _ => smt::Verdict::Unknown(smt::Reason::Incomplete),
            }
        };
        let query = smt::Query::new(self.formulas).with_tracked(tracked);
        smt::check_by_instances(self.terms, &query, &self.options.smt(), &arithmetic, self.budget)
    }
}

fn convert(found: smt::Report) -> Report {
    let counters = found.counters().to_vec();
    let report = match found.into_verdict() {
        smt::Verdict::Sat(model) => Report::with_model(Verdict::Sat, model),
        smt::Verdict::DeltaSat(model) => Report::with_model(Verdict::DeltaSat, model),
        smt::Verdict::Unsat { .. } => Report::new(Verdict::Unsat),
        smt::Verdict::Unknown(smt::Reason::Limit(limit)) => Report::unknown(Reason::Limit(limit)),
        smt::Verdict::Unknown(cause) => gave_up(cause),
        _ => gave_up(INCOMPLETE),
    };
    Report { counters, ..report }
}

fn core(found: smt::Report) -> Option<Vec<usize>> {
    match found.into_verdict() {
        smt::Verdict::Unsat { core } => Some(core),
        _ => None,
    }
}
