//! Steps by name, and the text that selects them.

use std::str::FromStr;

use super::Step;
use super::shares::{SHARES, starts_with_coverings};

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

/// `on` or `off`.
pub(crate) struct Switch(pub(crate) bool);

impl FromStr for Switch {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        match text {
            "on" => Ok(Self(true)),
            "off" => Ok(Self(false)),
            _ => Err(()),
        }
    }
}

/// The `key=value` pairs after a step's name that are still unread.
#[derive(Debug, Default)]
pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// A switch that is on unless the text turns it off.
    pub(crate) fn is_on(&mut self, key: &str) -> Result<bool, StrategyError> {
        Ok(self.take(key)?.is_none_or(|Switch(is_on)| is_on))
    }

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
    pub(crate) fn add(&mut self, name: &'static str, build: Builder) {
        self.0.push((name, build));
    }

    pub(crate) fn default_steps(&self) -> Vec<Step> {
        let first = self.step("coverings").map(|step| step.when(starts_with_coverings));
        let rest = SHARES.iter().map(|share| match self.step(share.name) {
            Ok(step) if share.name == "coverings" => Ok(step.when(|p| !starts_with_coverings(p))),
            step => step,
        });
        [first].into_iter().chain(rest).flatten().collect()
    }

    /// Reads `name:key=value:...`. Every step takes the key `weight`.
    pub(crate) fn step(&self, text: &str) -> Result<Step, StrategyError> {
        let mut parts = text.split(':');
        let name = parts.next().unwrap_or_default();
        let Some((_, build)) = self.0.iter().find(|entry| entry.0 == name) else {
            let known = self.0.iter().map(|entry| entry.0).collect();
            return Err(StrategyError::UnknownStep { name: name.to_owned(), known });
        };
        let pairs = parts.map(|part| part.split_once('=').unwrap_or((part, "")));
        let mut parameters = Parameters(pairs.map(|(k, v)| (k.to_owned(), v.to_owned())).collect());
        let mut step = build(&mut parameters)?;
        if let Some(share) = SHARES.iter().find(|share| share.name == name) {
            step = step.weighted_by(|profile| share.weight(profile));
            step.counter = share.counter;
        }
        if let Some(weight) = parameters.take("weight")? {
            step = step.with_weight(weight);
        }
        match parameters.0.pop() {
            Some((parameter, _)) => {
                Err(StrategyError::UnknownParameter { step: name.to_owned(), parameter })
            }
            None => Ok(step),
        }
    }
}
