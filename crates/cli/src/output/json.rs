//! The JSON report of a check.

use std::time::Duration;

use boxwood::{Algebraic, Interval, Report, Solver, Sort, Value, Var};
use serde_json::{Map, Value as Json, json};

use super::{optimum, printable_bounds, roots, smtlib, statistics};

pub(crate) const FORMAT_VERSION: u32 = 1;

/// An infinite bound becomes `null`, as JSON has no infinity.
pub(crate) fn report(
    solver: &Solver,
    variables: &[Var],
    report: &Report,
    elapsed: Duration,
) -> Json {
    let terms = &*solver.context().terms();
    let model = report.model().map(|model| {
        let entry =
            |&var: &Var| (terms.name(var).into(), value(&model.value(terms, var), terms.sort(var)));
        variables.iter().map(entry).collect::<Map<_, _>>()
    });
    let mut json = json!({
        "version": FORMAT_VERSION,
        "verdict": report.verdict().to_string(),
        "reason": report.reason().map(ToString::to_string),
        "model": model,
    });
    let quotients: Vec<_> =
        report.model().iter().flat_map(|m| m.quotients()).map(quotient).collect();
    if !quotients.is_empty() {
        json["quotients"] = quotients.into();
    }
    if let Some(found) = report.optimum() {
        optimum::add_json(&mut json, solver, found);
    }
    if let Some(solutions) = report.solutions() {
        roots::add_json(&mut json, terms, variables, solutions);
    }
    json["statistics"] = statistics::collect(report.counters(), elapsed).into();
    json
}

fn quotient((dividend, by_zero): (&Algebraic, &Value)) -> Json {
    let dividend = value(&Value::Number(dividend.clone()), Sort::Real);
    json!({ "dividend": dividend, "value": value(by_zero, Sort::Real) })
}

pub(super) fn value(value: &Value, sort: Sort) -> Json {
    let (exact, bounds) = match value {
        Value::Boolean(truth) => return json!(truth),
        Value::Number(number) => (Some(smtlib::exact(number, sort)), number.enclosure()),
        Value::Enclosure(bounds) => (None, *bounds),
        _ => (None, Interval::ENTIRE),
    };
    let [lower, upper] = printable_bounds(bounds);
    json!({ "exact": exact, "lower": lower, "upper": upper })
}
