//! The JSON report of a check.

use std::time::Duration;

use boxwood::expr::Terms;
use boxwood::{Interval, Report, Sort, Value, Var};
use serde_json::{Map, Value as Json, json};

use super::{printable_bounds, smtlib, statistics};

const FORMAT_VERSION: u32 = 1;

/// An infinite bound becomes `null`, as JSON has no infinity.
pub(crate) fn report(terms: &Terms, variables: &[Var], report: &Report, elapsed: Duration) -> Json {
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
    json["statistics"] = statistics::collect(report.counters(), elapsed).into();
    json
}

fn value(value: &Value, sort: Sort) -> Json {
    let (exact, bounds) = match value {
        Value::Boolean(truth) => return json!(truth),
        Value::Number(number) => (Some(smtlib::exact(number, sort)), number.enclosure()),
        Value::Enclosure(bounds) => (None, *bounds),
        _ => (None, Interval::ENTIRE),
    };
    let [lower, upper] = printable_bounds(bounds);
    json!({ "exact": exact, "lower": lower, "upper": upper })
}
