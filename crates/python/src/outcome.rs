//! A report, in plain values.

use boxwood::icp::BoxKind;
use boxwood::{Interval, Report, Value};
use pyo3::prelude::*;

/// A kind, an exact text, and two bounds.
pub(crate) type RawValue = (&'static str, String, f64, f64);
type RawBox = (&'static str, Vec<(f64, f64)>);

#[pyclass(frozen, module = "boxwood._native")]
pub(crate) struct Outcome {
    pub(crate) report: Report,
    #[pyo3(get)]
    pub(crate) certificate: Option<String>,
}

#[pymethods]
impl Outcome {
    #[getter]
    fn verdict(&self) -> String {
        self.report.verdict().to_string()
    }

    #[getter]
    fn reason(&self) -> Option<String> {
        self.report.reason().map(ToString::to_string)
    }

    #[getter]
    fn has_model(&self) -> bool {
        self.report.model().is_some()
    }

    #[getter]
    fn optimum(&self) -> Option<(String, f64, f64)> {
        let optimum = self.report.optimum()?;
        Some((optimum.status().to_string(), optimum.bounds().lo(), optimum.bounds().hi()))
    }

    /// Whether the search ended by itself, and its boxes.
    #[getter]
    fn solutions(&self) -> Option<(bool, Vec<RawBox>)> {
        let solutions = self.report.solutions()?;
        let boxes = solutions.boxes().iter().map(|found| {
            let kind = match found.kind() {
                BoxKind::Unique => "unique",
                BoxKind::Cluster => "cluster",
                BoxKind::Inner => "inner",
                BoxKind::Boundary => "boundary",
                BoxKind::Pending => "pending",
                _ => "other",
            };
            (kind, found.bounds().iter().map(|range| (range.lo(), range.hi())).collect())
        });
        Some((solutions.stopped().is_none(), boxes.collect()))
    }
}

pub(crate) fn raw(value: &Value) -> RawValue {
    let (kind, text) = match value {
        Value::Boolean(truth) => ("bool", truth.to_string()),
        Value::Number(number) if number.as_rational().is_some() => ("rational", number.to_string()),
        Value::Number(number) => ("algebraic", number.to_string()),
        _ => ("enclosure", String::new()),
    };
    let bounds = value.enclosure().unwrap_or(Interval::ENTIRE);
    (kind, text, bounds.lo(), bounds.hi())
}
