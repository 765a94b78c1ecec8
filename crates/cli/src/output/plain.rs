//! The results of a Minibex model, in its own notation.

use boxwood::{Interval, Report, Solver, Value, Var};

use super::{is_maximum, optimum, printable_bounds, roots};

/// The lines after the verdict. The boxes of a region, which run to thousands, are listed only if
/// `lists_all`.
pub(crate) fn details(
    solver: &Solver,
    variables: &[Var],
    report: &Report,
    lists_all: bool,
) -> Vec<String> {
    let terms = &*solver.context().terms();
    let mut lines = Vec::from_iter(report.reason().map(|reason| format!("reason: {reason}")));
    lines.extend(report.optimum().and_then(|found| optimum::line(found, is_maximum(solver))));
    if let Some(solutions) = report.solutions() {
        lines.extend(roots::lines(terms, variables, solutions, lists_all));
    } else if let Some(model) = report.model() {
        let line =
            |&var: &Var| format!("  {} {}", terms.name(var), value(&model.value(terms, var)));
        lines.extend(variables.iter().map(line));
    }
    lines.extend(optimum::minimizer_lines(solver, report));
    lines
}

fn value(value: &Value) -> String {
    match value {
        Value::Boolean(truth) => format!("= {truth}"),
        Value::Number(number) => range(number.enclosure()),
        Value::Enclosure(bounds) => range(*bounds),
        _ => range(Interval::ENTIRE),
    }
}

pub(super) fn range(bounds: Interval) -> String {
    match printable_bounds(bounds).map(float) {
        [lower, upper] if lower == upper => format!("= {lower}"),
        [lower, upper] => format!("in [{lower}, {upper}]"),
    }
}

fn float(value: f64) -> String {
    match value {
        f64::INFINITY => "+oo".into(),
        f64::NEG_INFINITY => "-oo".into(),
        _ => format!("{value:?}").trim_end_matches(".0").into(),
    }
}
