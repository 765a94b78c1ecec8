//! Optimising an objective.

use std::ops::ControlFlow;

use boxwood_interval::Interval;
use boxwood_optimize::{self as optimize, Progress, Status};
use boxwood_syntax::Objective;

use super::{INCOMPLETE, Job, gave_up};
use crate::{Optimum, OptimumStatus, Options, Reason, Report, Verdict};

impl Job<'_> {
    pub(crate) fn optimize(
        &self,
        objective: Objective,
        progress: &mut dyn FnMut(&Progress),
    ) -> Report {
        if self.has_quantifier() {
            return self.optimize_quantified(objective);
        }
        let problem = match objective {
            Objective::Minimize(term) => optimize::Problem::minimize(term, self.formulas),
            Objective::Maximize(term) => optimize::Problem::maximize(term, self.formulas),
        };
        let observe = |state: &Progress| {
            progress(state);
            ControlFlow::Continue(())
        };
        let options = self.options.optimize();
        let found =
            optimize::optimize_with_progress(self.terms, &problem, &options, observe, self.budget);
        let feasible = if found.model().is_some() { Verdict::Sat } else { Verdict::Unknown };
        let (status, report) = match found.status() {
            Status::Optimal => (OptimumStatus::Optimal, Report::new(feasible)),
            Status::Unbounded => (OptimumStatus::Unbounded, Report::new(feasible)),
            Status::Infeasible => (OptimumStatus::Infeasible, Report::new(Verdict::Unsat)),
            Status::Open(optimize::Reason::Limit(limit)) => {
                (OptimumStatus::Open, Report::unknown(Reason::Limit(limit)))
            }
            Status::Open(stop) => {
                (OptimumStatus::Open, Report { verdict: feasible, ..gave_up(stop) })
            }
            _ => (OptimumStatus::Open, gave_up(INCOMPLETE)),
        };
        let optimum = Some(Optimum::new(status, Interval::new(found.lower(), found.upper())));
        Report {
            optimum,
            model: found.model().cloned(),
            minimizers: found.minimizers().map(<[_]>::to_vec),
            curve: found.curve().map(<[_]>::to_vec),
            counters: found.statistics().counters(),
            ..report
        }
    }
}

impl Options {
    pub(crate) fn optimize(&self) -> optimize::Options {
        use optimize::Options as Inner;
        let mut options = self.optimize.clone().with_gap(0.0);
        options = options.with_relative_gap(0.0).with_absolute_gap(0.0);
        let mut gaps = self.given_gaps.clone();
        if gaps.iter().all(Option::is_none) {
            gaps[0] = Some(self.gap.clone());
        }
        let setters = [Inner::with_gap, Inner::with_relative_gap, Inner::with_absolute_gap];
        let share = if self.room_to_certify { 0.5 } else { 1.0 };
        for (set, gap) in setters.into_iter().zip(gaps) {
            options = set(options, gap.map_or(0.0, |gap| share * gap.to_f64_down()));
        }
        if let Some(width) = self.minimizer_width {
            options = options.with_minimizers(width);
        }
        if !self.guess.is_empty() {
            options = options.with_guess(&self.guess);
        }
        options
            .with_division(self.division)
            .with_smt(self.exact_smt())
            .with_equality_tolerance(self.equality_tolerance.clone())
            .with_threads(self.threads)
    }
}
