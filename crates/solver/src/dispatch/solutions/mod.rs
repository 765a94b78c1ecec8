//! Enclosing all solutions of a system.

use boxwood_expr::Var;
use boxwood_icp::{self as icp, SolutionOptions};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_smt::{Model, Value};

use super::{Job, gave_up};
use crate::{Options, Reason, Report, Verdict};

/// Work for deciding whether unproved boxes hold a solution: about a second.
const UNPROVED_BOXES_WORK: u64 = 100_000_000;

impl Job<'_> {
    pub(crate) fn enclose(&self, variables: &[Var]) -> Report {
        let options = self.options.solutions();
        let found =
            icp::enclose_solutions(self.terms, variables, self.formulas, &options, self.budget);
        let solutions = match found {
            Ok(solutions) => solutions,
            Err(cause) => return gave_up(cause),
        };
        let model = solutions.witness().map(|witness| {
            let values = variables.iter().copied().zip(witness.iter().copied().map(value_in));
            Model::from_values(values, self.options.division)
        });
        let mut report = match (solutions.stopped(), model) {
            (Some(limit), model) => Report { model, ..Report::unknown(Reason::Limit(limit)) },
            (None, Some(model)) => Report::with_model(Verdict::Sat, model),
            (None, None) if solutions.boxes().is_empty() => Report::new(Verdict::Unsat),
            // A multiple root defeats interval proofs, but not exact algebra.
            (None, None) => self.budget.share(UNPROVED_BOXES_WORK, |_| self.decide_ground()),
        };
        report.counters.extend(solutions.counters());
        let is_refuted = report.verdict == Verdict::Unsat;
        Report {
            solutions: Some(if is_refuted { Default::default() } else { solutions }),
            ..report
        }
    }
}

impl Options {
    pub(crate) fn solutions(&self) -> SolutionOptions {
        self.solutions.clone().with_division(self.division).with_threads(self.threads)
    }
}

fn value_in(bounds: Interval) -> Value {
    let point = Rational::from_f64(bounds.lo()).filter(|_| bounds.is_point());
    point.map_or(Value::Enclosure(bounds), |point| Value::Number(point.into()))
}
