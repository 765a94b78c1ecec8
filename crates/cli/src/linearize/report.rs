//! The two forms in which a linearisation is printed.

use std::collections::HashMap;
use std::time::Duration;

use boxwood::expr::Constraint;
use boxwood::handelman::{self, Stop};
use boxwood::syntax::{Position, Problem, smtlib};
use boxwood::{Linearization, Sort};
use serde_json::{Map, Value as Json, json};

use crate::output::statistics;

const FORMAT_VERSION: u32 = 1;
/// A comment quotes this many characters of a conjunct.
const QUOTED_LENGTH: usize = 100;

pub(super) struct Report<'a> {
    found: &'a Linearization,
    /// The variables, with the faces as assertions.
    result: Problem,
    /// The text of each conjunct that was left out, and where its assertion starts.
    left_out: Vec<(String, Option<Position>)>,
}

impl<'a> Report<'a> {
    pub(super) fn new(problem: Problem, found: &'a Linearization) -> Self {
        let mut result = Problem::default();
        (result.terms, result.variables) = (problem.terms, problem.variables);
        let (terms, mut places) = (&mut result.terms, HashMap::new());
        for &(formula, at) in problem.positions.iter().filter(|_| !found.ignored().is_empty()) {
            places.extend(terms.conjuncts(&[formula]).into_iter().map(|conjunct| (conjunct, at)));
        }
        let describe = |&term| (smtlib::print_term(terms, term), places.get(&term).copied());
        let left_out = found.ignored().iter().map(describe).collect();
        for face in found.enclosure().polyhedron().faces() {
            let face = Constraint::new(face.polynomial().clone(), face.relation());
            result.assertions.push(terms.from_constraint(&face));
        }
        Self { found, result, left_out }
    }

    pub(super) fn script(&self) -> String {
        let mut notes = String::new();
        if let count @ 1.. = self.left_out.len() {
            notes += &format!("; Conjuncts left out, in whole or in part: {count}.\n");
        }
        for (text, at) in &self.left_out {
            let place = at.map(|at| format!("line {}, column {}: ", at.line, at.column));
            // A line break in a name would end the comment.
            let mut quoted: String = text.chars().take(QUOTED_LENGTH).collect();
            quoted += if quoted.len() < text.len() { "..." } else { "" };
            let quoted = quoted.replace(char::is_control, " ");
            notes += &format!(";   {}{quoted}\n", place.unwrap_or_default());
        }
        if let Stop::Exhausted(limit) = self.found.enclosure().stop() {
            notes += &format!("; Stopped early: {limit}.\n");
        }
        notes + &smtlib::print_problem(&self.result)
    }

    pub(super) fn json(&self, elapsed: Duration) -> Json {
        let (terms, enclosure) = (&self.result.terms, self.found.enclosure());
        let face = |face: &handelman::Constraint| {
            let slopes = face.polynomial().terms().iter().filter_map(|(monomial, slope)| {
                Some((terms.name(monomial.as_var()?).into(), slope.to_string().into()))
            });
            json!({
                "coefficients": slopes.collect::<Map<_, _>>(),
                "constant": face.polynomial().constant_term().to_string(),
                "relation": face.relation().to_string(),
            })
        };
        let left_out = |(text, at): &(String, Option<Position>)| json!({ "formula": text, "line": at.map(|at| at.line), "column": at.map(|at| at.column) });
        let numbers = self.result.variables.iter().filter(|&&v| terms.sort(v) != Sort::Bool);
        let faces = enclosure.polyhedron().faces();
        json!({
            "version": FORMAT_VERSION,
            "variables": numbers.map(|&variable| terms.name(variable)).collect::<Vec<_>>(),
            "empty": faces.iter().any(handelman::Constraint::is_contradiction),
            "faces": faces.iter().map(face).collect::<Vec<_>>(),
            "left_out": self.left_out.iter().map(left_out).collect::<Vec<_>>(),
            "stopped": match enclosure.stop() {
                Stop::Exhausted(limit) => Some(limit.to_string()),
                _ => None,
            },
            "statistics": statistics::collect(&enclosure.statistics().counters(), elapsed),
        })
    }
}
