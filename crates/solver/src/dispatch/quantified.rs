//! Deciding and optimising formulas with quantifiers.

use boxwood_exists_forall as exists_forall;
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_syntax::Objective;

use super::{INCOMPLETE, Job, gave_up};
use crate::{Optimum, OptimumStatus, Options, Reason, Report, Verdict};

impl Job<'_> {
    fn solve_quantified(&self) -> exists_forall::Report {
        exists_forall::solve(self.terms, self.formulas, &self.options.exists_forall(), self.budget)
    }

    pub(super) fn decide_quantified(&self) -> Report {
        use exists_forall::Verdict as Found;
        let found = self.solve_quantified();
        let (counters, points) = (found.statistics().counters(), found.refuting_points().to_vec());
        let report = match found.into_verdict() {
            Found::Sat(model) => Report::with_model(Verdict::Sat, model),
            Found::DeltaSat(model) => Report::with_model(Verdict::DeltaSat, model),
            Found::Unsat { .. } => {
                Report { refuting_points: points, ..Report::new(Verdict::Unsat) }
            }
            Found::Unknown(cause) => Report::unknown(Reason::of_quantifiers(cause)),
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

    pub(super) fn optimize_quantified(&self, objective: Objective) -> Report {
        use exists_forall::Status;
        let goal = match objective {
            Objective::Minimize(term) => (term, false),
            Objective::Maximize(term) => (term, true),
        };
        let (is_closed, options) =
            (|bounds| self.options.closes(bounds), self.options.exists_forall());
        let found = exists_forall::minimize(
            self.terms,
            self.formulas,
            goal,
            &is_closed,
            &options,
            self.budget,
        );
        let mut bounds = found.bounds();
        let feasible = if found.best.is_some() { Verdict::Sat } else { Verdict::Unknown };
        let (status, report) = match found.status {
            Status::Optimal => (OptimumStatus::Optimal, Report::new(feasible)),
            Status::Unbounded => (OptimumStatus::Unbounded, Report::new(feasible)),
            Status::Infeasible => {
                bounds = Interval::EMPTY;
                (OptimumStatus::Infeasible, Report::new(Verdict::Unsat))
            }
            Status::Open(cause) => match Reason::of_quantifiers(cause) {
                limit @ Reason::Limit(_) => (OptimumStatus::Open, Report::unknown(limit)),
                other => {
                    (OptimumStatus::Open, Report { verdict: feasible, ..Report::unknown(other) })
                }
            },
        };
        Report {
            optimum: Some(Optimum { status, bounds: if goal.1 { -bounds } else { bounds } }),
            model: found.best.map(|(model, _)| model),
            counters: found.statistics.counters(),
            ..report
        }
    }
}

impl Reason {
    pub(crate) fn of_quantifiers(cause: exists_forall::Reason) -> Self {
        match cause {
            exists_forall::Reason::Limit(limit) => Self::Limit(limit),
            cause => Self::Incomplete(cause.to_string()),
        }
    }
}

impl Options {
    pub(crate) fn exists_forall(&self) -> exists_forall::Options {
        let options =
            self.exists_forall.clone().with_division(self.division).with_smt(self.exact_smt());
        let options = options.with_precision(self.precision.clone().unwrap_or_default());
        options.with_seed(self.seed).with_threads(self.threads)
    }

    /// Whether bounds on a minimum meet one of the gaps.
    fn closes(&self, bounds: Interval) -> bool {
        let ends = Rational::from_f64(bounds.lo()).zip(Rational::from_f64(bounds.hi()));
        let Some((lower, upper)) = ends else { return false };
        let mut gaps = self.given_gaps.clone();
        if gaps.iter().all(Option::is_none) {
            gaps[0] = Some(self.gap.clone());
        }
        let least = lower.abs().min(upper.abs());
        let scales = [least.clone().max(Rational::one()), least, Rational::one()];
        gaps.into_iter()
            .zip(scales)
            .any(|(gap, scale)| gap.is_some_and(|gap| &upper - &lower <= gap * scale))
    }
}
