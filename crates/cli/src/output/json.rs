//! The JSON report of a check.

use std::time::Duration;

use boxwood::expr::Terms;
use boxwood::{
    Algebraic, Domain, Function, Interpretation, Interval, Objective, Optimum, Report, Solver,
    Sort, Value, Var,
};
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
        let entry = |&var: &Var| {
            (terms.name(var).into(), member(terms, &model.value(terms, var), terms.domain(var)))
        };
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
    let meanings = report.model().into_iter().flat_map(|model| model.interpretations());
    let functions: Map<_, _> = meanings.map(|(f, meaning)| function(terms, f, meaning)).collect();
    if !functions.is_empty() {
        json["functions"] = functions.into();
    }
    if report.optima().count() > 1 {
        json["objectives"] =
            solver.objectives().into_iter().zip(report.optima()).map(objective).collect();
    }
    if let Some(found) = report.optimum() {
        optimum::add_json(&mut json, solver, found);
        optimum::add_minimizers(&mut json, solver, report);
    }
    if let Some(solutions) = report.solutions() {
        roots::add_json(&mut json, terms, variables, solutions);
    }
    json["statistics"] = statistics::collect(report.counters(), elapsed).into();
    json
}

fn objective((objective, optimum): (Objective, &Optimum)) -> Json {
    let [lower, upper] = printable_bounds(optimum.bounds());
    let sense = if matches!(objective, Objective::Maximize(_)) { "maximize" } else { "minimize" };
    json!({ "status": optimum.status().to_string(), "lower": lower, "upper": upper, "sense": sense })
}

fn function(terms: &Terms, function: Function, meaning: &Interpretation) -> (String, Json) {
    let signature = terms.signature(function);
    if let Some(text) = smtlib::model::definition(terms, function, meaning) {
        return (signature.name().into(), json!({ "definition": text }));
    }
    let result = |value| member(terms, value, signature.result());
    let entries = meaning.entries().map(|(arguments, value)| {
        let arguments = arguments.iter().zip(signature.parameters());
        let arguments: Vec<_> =
            arguments.map(|(value, &domain)| member(terms, value, domain)).collect();
        json!({ "arguments": arguments, "value": result(value) })
    });
    let entries: Vec<_> = entries.collect();
    (
        signature.name().into(),
        json!({ "entries": entries, "otherwise": result(meaning.otherwise()) }),
    )
}

/// A member of a declared sort is its name.
fn member(terms: &Terms, member: &Value, domain: Domain) -> Json {
    match domain {
        Domain::Declared(_) => smtlib::model::member(terms, member, domain, None).into(),
        _ => value(member, domain.sort()),
    }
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
