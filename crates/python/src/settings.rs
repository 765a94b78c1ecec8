//! Options by name, each with its value as text.

use std::collections::HashMap;
use std::time::Duration;

use boxwood::{Budget, Division, Options, Rational};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::nodes::number;

pub(crate) type Settings = HashMap<String, String>;

const MAX_THREADS: usize = 1024;

pub(crate) fn read(settings: &Settings) -> PyResult<(Options, Budget)> {
    let (mut options, mut budget) =
        (Options::new().with_division(Division::Undefined), Budget::unlimited());
    for (key, text) in settings {
        let wrong = |expected: &str| PyValueError::new_err(format!("{key} must be {expected}"));
        let amount = || -> PyResult<Rational> {
            Some(number(text)?)
                .filter(|value| !value.is_negative())
                .ok_or_else(|| wrong("at least 0"))
        };
        options = match (key.as_str(), text.as_str()) {
            ("timeout", _) => {
                let seconds = Duration::try_from_secs_f64(amount()?.to_f64());
                budget = budget.with_timeout(seconds.unwrap_or(Duration::MAX));
                options
            }
            ("precision", _) => options.with_precision(amount()?),
            ("gap", _) => options.with_gap(amount()?),
            ("relative_gap", _) => options.with_relative_gap(amount()?),
            ("absolute_gap", _) => options.with_absolute_gap(amount()?),
            ("equality_tolerance", _) => options.with_equality_tolerance(amount()?),
            ("seed", _) => options.with_seed(text.parse().map_err(|_| wrong("a natural number"))?),
            ("threads", _) => {
                let count = text.parse().ok().filter(|&count| count <= MAX_THREADS);
                options.with_threads(count.ok_or_else(|| wrong("from 0 to 1024"))?)
            }
            ("division_by_zero", "undefined") => options,
            ("division_by_zero", "unspecified") => options.with_division(Division::Unspecified),
            ("division_by_zero", _) => return Err(wrong("\"undefined\" or \"unspecified\"")),
            _ => return Err(PyTypeError::new_err(format!("there is no option {key}"))),
        };
    }
    Ok((options, budget))
}
