//! The built-in steps by name, and the text that selects them.

use std::str::FromStr;

use super::Step;
use crate::{mcsat, modules};

/// The steps of the default strategy in order, each with the counter of its work.
const DEFAULT_STEPS: [(&str, &str); 10] = [
    ("icp", "icp.work"),
    ("lemmas", "lemmas.work"),
    ("equalities", "equalities.work"),
    ("handelman", "handelman.work"),
    ("search", "search.work"),
    ("substitution", "substitution.work"),
    ("coverings", "coverings.work"),
    ("local-search", "local-search.work"),
    ("domains", "domains.work"),
    ("mcsat", "mcsat.work"),
];

/// Why a text is not a strategy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StrategyError {
    /// No step has this name.
    #[error("unknown step `{name}`; the steps are simplex, {}", known.join(", "))]
    UnknownStep {
        /// The name given.
        name: String,
        /// The names that exist.
        known: Vec<&'static str>,
    },
    /// The step has no such parameter, or it is given twice.
    #[error("step `{step}` does not take `{parameter}`")]
    UnknownParameter {
        /// The step.
        step: String,
        /// The parameter as given.
        parameter: String,
    },
    /// A parameter's value cannot be read.
    #[error("`{value}` is not a value for `{parameter}`")]
    InvalidValue {
        /// The parameter.
        parameter: String,
        /// The value given.
        value: String,
    },
}

/// The `key=value` pairs after a step's name that are still unread.
#[derive(Debug, Default)]
pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub(crate) fn take<T: FromStr>(&mut self, key: &str) -> Result<Option<T>, StrategyError> {
        let Some(position) = self.0.iter().position(|(name, _)| name == key) else {
            return Ok(None);
        };
        let (parameter, value) = self.0.remove(position);
        value.parse().map(Some).or(Err(StrategyError::InvalidValue { parameter, value }))
    }
}

type Builder = fn(&mut Parameters) -> Result<Step, StrategyError>;

#[derive(Debug, Default)]
pub(crate) struct Catalogue(Vec<(&'static str, Builder)>);

impl Catalogue {
    pub(super) fn built_in() -> Self {
        let mut catalogue = Self::default();
        modules::register(&mut catalogue);
        mcsat::register(&mut catalogue);
        catalogue
    }

    pub(crate) fn add(&mut self, name: &'static str, build: Builder) {
        self.0.push((name, build));
    }

    pub(super) fn default_steps(&self) -> Vec<Step> {
        DEFAULT_STEPS.iter().filter_map(|(name, _)| self.step(name).ok()).collect()
    }

    /// Reads `name:key=value:...`. Every step takes the key `weight`.
    pub(super) fn step(&self, text: &str) -> Result<Step, StrategyError> {
        let mut parts = text.split(':');
        let name = parts.next().unwrap_or_default();
        let Some((_, build)) = self.0.iter().find(|entry| entry.0 == name) else {
            let known = self.0.iter().map(|entry| entry.0).collect();
            return Err(StrategyError::UnknownStep { name: name.to_owned(), known });
        };
        let pairs = parts.map(|part| part.split_once('=').unwrap_or((part, "")));
        let mut parameters = Parameters(pairs.map(|(k, v)| (k.to_owned(), v.to_owned())).collect());
        let mut step = build(&mut parameters)?;
        if let Some(weight) = parameters.take("weight")? {
            step = step.with_weight(weight);
        }
        if let Some(&(_, counter)) = DEFAULT_STEPS.iter().find(|entry| entry.0 == name) {
            step.counter = counter;
        }
        match parameters.0.pop() {
            Some((parameter, _)) => {
                Err(StrategyError::UnknownParameter { step: name.to_owned(), parameter })
            }
            None => Ok(step),
        }
    }
}
