//! The solver's JSON report, with its numbers as the oracle takes them.

use boxwood_num::Rational;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Judged, Outcome, fault};
use crate::answer::{Objective, Verdict};
use crate::fuzz::oracle::{Evaluator, Point, Range};
use crate::fuzz::read;
use crate::fuzz::script::{ELEMENTS, Term, constants};

/// Stands for an infinite end: it is beyond every number that a generator plants.
const INFINITE_BITS: i64 = 20_000;

#[derive(Deserialize)]
pub(super) struct Report {
    pub(super) verdict: Verdict,
    pub(super) reason: Option<String>,
    model: Option<Map<String, Value>>,
    pub(super) objective: Option<Objective>,
    pub(super) roots: Option<Vec<Root>>,
}

#[derive(Deserialize)]
pub(super) struct Root {
    #[serde(rename = "box")]
    ranges: Map<String, Value>,
    pub(super) kind: String,
    pub(super) proved: bool,
}

impl Report {
    pub(super) fn read(output: &str) -> Judged<Self> {
        let line = output.lines().find(|line| line.starts_with('{')).unwrap_or(output);
        serde_json::from_str(line).or_else(|error| fault("an unreadable report", error))
    }

    pub(super) fn unknown(&self) -> Outcome {
        Outcome::Unknown(self.reason.clone().unwrap_or_else(|| self.verdict.name().into()))
    }

    /// The model, without the values that have an infinite end.
    pub(super) fn model(&self) -> Option<Point> {
        let range = |value: &Value| match value.as_bool() {
            Some(truth) => Some(i64::from(truth).into()),
            None => (value["exact"].as_str().and_then(read::term).as_ref().and_then(constant))
                .or_else(|| {
                    Some(range(Some(value["lower"].as_f64()?), Some(value["upper"].as_f64()?)))
                }),
        };
        Some(point(self.model.as_ref()?, range))
    }
}

impl Root {
    pub(super) fn ranges(&self) -> Point {
        point(&self.ranges, |ends| Some(range(ends[0].as_f64(), ends[1].as_f64())))
    }
}

fn point(values: &Map<String, Value>, range: impl Fn(&Value) -> Option<Range>) -> Point {
    let names = constants().filter(|name| !ELEMENTS.contains(name));
    Point(names.filter_map(|name| Some((name, range(values.get(name)?)?))).collect())
}

/// The value of a term without variables.
pub(super) fn constant(term: &Term) -> Option<Range> {
    Evaluator::new(&Point::default(), true).value(term).ok()
}

pub(super) fn range(lower: Option<f64>, upper: Option<f64>) -> Range {
    let end = |value: Option<f64>, side: i64| {
        let infinite = || Rational::dyadic(side.into(), INFINITE_BITS);
        value.and_then(Rational::from_f64).unwrap_or_else(infinite)
    };
    Range { lower: end(lower, -1), upper: end(upper, 1) }
}
