//! An optimum, as text and as JSON.

use boxwood::{Optimum, OptimumStatus, Solver};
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
