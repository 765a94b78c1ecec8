//! The `.sol` file: a message, the values of the variables and a code for the outcome.

use boxwood::{OptimumStatus, Reason, Report, Solver, Value, Var, Verdict};

use super::VERSION;
use crate::output::plain;

/// The first of each of AMPL's ranges of `solve_result_num`.
const SOLVED: u32 = 0;
const INFEASIBLE: u32 = 200;
const UNBOUNDED: u32 = 300;
const LIMIT: u32 = 400;
const FAILURE: u32 = 500;
/// As the second option, this announces a tolerance for bounds, which we do not write.
const HAS_TOLERANCE: i64 = 3;

pub(super) struct Solution {
    outcome: String,
    code: u32,
    variable_count: usize,
    /// Empty if no point is known.
    values: Vec<f64>,
}

impl Solution {
    pub(super) fn new(solver: &Solver, variables: &[Var], report: &Report) -> Self {
        let terms = &*solver.context().terms();
        let values = report.model().and_then(|model| {
            variables.iter().map(|&var| nearest_double(&model.value(terms, var))).collect()
        });
        let (code, words) = match (report.optimum().map(|found| found.status()), report.verdict()) {
            (_, Verdict::Unsat) => (INFEASIBLE, "infeasible"),
            (Some(OptimumStatus::Optimal), _) => (SOLVED, "optimal"),
            (Some(OptimumStatus::Unbounded), _) => (UNBOUNDED, "unbounded"),
            (None, Verdict::Sat) => (SOLVED, "feasible"),
            _ if values.is_some() => (LIMIT, "stopped at a point that is not proved optimal"),
            _ if matches!(report.reason(), Some(Reason::Limit(_))) => {
                (LIMIT + 1, "stopped with no point")
            }
            _ => (FAILURE, "no answer"),
        };
        // The reason and the bounds; the values follow in the file.
        let details = plain::details(solver, &[], report, false).into_iter();
        let outcome = details.fold(words.to_owned(), |text, detail| format!("{text}; {detail}"));
        Self { outcome, code, variable_count: variables.len(), values: values.unwrap_or_default() }
    }

    pub(super) fn message(&self) -> String {
        format!("{VERSION}: {}", self.outcome)
    }

    /// There are no dual values: a global optimum need not have any.
    pub(super) fn text(&self, options: &[i64], constraint_count: usize) -> String {
        let mut lines = vec![self.message(), String::new(), "Options".into()];
        lines.push(options.len().to_string());
        let repeated =
            |(place, &option)| if (place, option) == (1, HAS_TOLERANCE) { 0 } else { option };
        lines.extend(options.iter().enumerate().map(|option| repeated(option).to_string()));
        let counts = [constraint_count, 0, self.variable_count, self.values.len()];
        lines.extend(counts.map(|count| count.to_string()));
        lines.extend(self.values.iter().map(|value| format!("{value:?}")));
        lines.push(format!("objno 0 {}\n", self.code));
        lines.join("\n")
    }
}

fn nearest_double(value: &Value) -> Option<f64> {
    let nearest = match value {
        Value::Number(number) => number.to_f64(),
        Value::Enclosure(bounds) => bounds.lo().midpoint(bounds.hi()),
        _ => return None,
    };
    nearest.is_finite().then_some(nearest)
}
