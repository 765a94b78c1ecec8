//! An optimum, as text and as JSON.

use boxwood::{Interval, Optimum, OptimumStatus, Report, Solver, Var};
use serde_json::{Value as Json, json};

use super::plain::range;
use super::{is_maximum, printable_bounds};

pub(super) fn line(optimum: &Optimum, is_maximum: bool) -> Option<String> {
    let (name, infinity) = if is_maximum { ("maximum", "+oo") } else { ("minimum", "-oo") };
    match optimum.status() {
        OptimumStatus::Infeasible => None,
        OptimumStatus::Unbounded => Some(format!("{name} = {infinity}")),
        _ => Some(format!("{name} {}", range(optimum.bounds()))),
    }
}

pub(super) fn add_json(json: &mut Json, solver: &Solver, optimum: &Optimum) {
    let [lower, upper] = printable_bounds(optimum.bounds());
    json["objective"] =
        json!({ "status": optimum.status().to_string(), "lower": lower, "upper": upper });
    json["objective"]["sense"] = if is_maximum(solver) { "maximize" } else { "minimize" }.into();
}

/// The boxes that hold every optimal point, if they were asked for.
pub(super) fn minimizer_lines(solver: &Solver, report: &Report) -> Vec<String> {
    let Some(boxes) = report.minimizers() else { return Vec::new() };
    let terms = solver.context().terms();
    let (name, end) = if is_maximum(solver) { ("maximum", "lower") } else { ("minimum", "upper") };
    let heading = format!("that point attains the {end} bound; the {name} is attained only in:");
    let coordinate =
        |&(var, bounds): &(Var, Interval)| format!("{} {}", terms.name(var), range(bounds));
    let line =
        |own: &Vec<_>| format!("  {}", own.iter().map(coordinate).collect::<Vec<_>>().join(", "));
    [heading].into_iter().chain(boxes.iter().map(line)).collect()
}

/// Tells which bound the model attains, and lists the boxes that hold every optimal point.
pub(super) fn add_minimizers(json: &mut Json, solver: &Solver, report: &Report) {
    if report.model().is_some()
        && report.optimum().is_some_and(|o| o.status() != OptimumStatus::Unbounded)
    {
        json["objective"]["model_attains"] =
            if is_maximum(solver) { "lower" } else { "upper" }.into();
    }
    if let Some(boxes) = report.minimizers() {
        let terms = solver.context().terms();
        let entry = |&(var, bounds): &(Var, Interval)| {
            (terms.name(var).to_owned(), json!(printable_bounds(bounds)))
        };
        let object = |own: &Vec<_>| Json::Object(own.iter().map(entry).collect());
        json["objective"]["minimizers"] = boxes.iter().map(object).collect();
    }
}

/// A warning if the gap has closed before even the first digit of the optimum is known.
pub(crate) fn warning(report: &Report) -> Option<&'static str> {
    let bounds =
        report.optimum().filter(|found| found.status() == OptimumStatus::Optimal)?.bounds();
    let best = bounds.lo().abs().min(bounds.hi().abs());
    (best > 0.0 && bounds.width() > best).then_some(
        "the optimum is smaller than the gap, so none of its digits is known; unless it is 0, try --relative-gap 1e-6",
    )
}
