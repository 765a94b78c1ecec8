//! Deciding and optimising formulas with quantifiers.

use boxwood_exists_forall as exists_forall;
use boxwood_interval::Interval;
use boxwood_syntax::Objective;

use super::{INCOMPLETE, Job, gave_up};
use crate::{Optimum, OptimumStatus, Options, Reason, Report, Verdict};

impl Job<'_> {
    fn solve_quantified(&self) -> exists_forall::Report {
        exists_forall::solve(self.terms, self.formulas, &self.options.exists_forall(), self.budget)
    }

    pub(super) fn decide_quantified(&self) -> Report {
        use exists_forall::{Reason as Cause, Verdict as Found};
        let found = self.solve_quantified();
        let (counters, points) = (found.statistics().counters(), found.refuting_points().to_vec());
        let report = match found.into_verdict() {
            Found::Sat(model) => Report::with_model(Verdict::Sat, model),
            Found::Unsat { .. } => {
                Report { refuting_points: points, ..Report::new(Verdict::Unsat) }
            }
            Found::Unknown(Cause::Limit(limit)) => Report::unknown(Reason::Limit(limit)),
            Found::Unknown(cause) => gave_up(cause),
            _ => gave_up(INCOMPLETE),
        };
        Report { counters, ..report }
    }

    /// The core among the first `tracked` formulas.
    pub(super) fn quantified_core(&self, tracked: usize) -> Option<Vec<usize>> {
        let exists_forall::Verdict::Unsat { core, .. } = self.solve_quantified().into_verdict()
        else {
            return None;
        };
        Some(core.into_iter().filter(|&position| position < tracked).collect())
    }

    pub(super) fn optimize_quantified(&self, _: Objective) -> Report {
        let optimum = Some(Optimum { status: OptimumStatus::Open, bounds: Interval::ENTIRE });
        Report { optimum, ..gave_up("an objective cannot be combined with quantifiers") }
    }
}

impl Options {
    pub(crate) fn exists_forall(&self) -> exists_forall::Options {
        let options = self.exists_forall.clone().with_division(self.division);
        options.with_seed(self.seed).with_threads(self.threads)
    }
}
