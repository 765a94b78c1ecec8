//! The results of a Minibex model, in its own notation.

use boxwood::icp::{BoxKind, SolutionBox, Solutions};
use boxwood::{Interval, Optimum, OptimumStatus, Report, Solver, Value, Var};

use super::{BOX_KINDS, box_kind_name, is_maximum, printable_bounds};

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
    lines.extend(report.optimum().and_then(|found| optimum(found, is_maximum(solver))));
    if let Some(solutions) = report.solutions() {
        lines.push(summary(solutions));
        let is_listed = |found: &&SolutionBox| {
            lists_all || matches!(found.kind(), BoxKind::Unique | BoxKind::Cluster)
        };
        for (number, found) in (1..).zip(solutions.boxes().iter().filter(is_listed)) {
            lines.push(format!("box {number}: {}", box_kind_name(found.kind())));
            let ranges = variables.iter().zip(found.bounds());
            lines.extend(
                ranges.map(|(&var, &bounds)| format!("  {} {}", terms.name(var), range(bounds))),
            );
        }
    } else if let Some(model) = report.model() {
        let line =
            |&var: &Var| format!("  {} {}", terms.name(var), value(&model.value(terms, var)));
        lines.extend(variables.iter().map(line));
    }
    lines
}

fn optimum(optimum: &Optimum, is_maximum: bool) -> Option<String> {
    let (name, infinity) = if is_maximum { ("maximum", "+oo") } else { ("minimum", "-oo") };
    match optimum.status() {
        OptimumStatus::Infeasible => None,
        OptimumStatus::Unbounded => Some(format!("{name} = {infinity}")),
        _ => Some(format!("{name} {}", range(optimum.bounds()))),
    }
}

fn summary(solutions: &Solutions) -> String {
    let count = |kind| solutions.boxes().iter().filter(|found| found.kind() == kind).count();
    let present = BOX_KINDS.iter().filter(|&&(kind, _)| count(kind) > 0);
    let counts: Vec<_> = present.map(|&(kind, name)| format!("{} {name}", count(kind))).collect();
    format!("boxes: {}", if counts.is_empty() { "none".into() } else { counts.join(", ") })
}

fn value(value: &Value) -> String {
    match value {
        Value::Boolean(truth) => format!("= {truth}"),
        Value::Number(number) => range(number.enclosure()),
        Value::Enclosure(bounds) => range(*bounds),
        _ => range(Interval::ENTIRE),
    }
}

fn range(bounds: Interval) -> String {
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
