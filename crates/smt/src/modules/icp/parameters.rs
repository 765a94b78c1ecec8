//! The settings of the step `icp` in a strategy's text.

use std::str::FromStr;

use boxwood_icp::solver::{Horner, Options};

use crate::strategy::{Parameters, StrategyError, Switch};

struct Schemes(Horner);

impl FromStr for Schemes {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        Ok(Self(match text {
            "off" => Horner::Expanded,
            "1" => Horner::MostFrequent,
            "2" => Horner::NarrowestOnDefaultBox,
            "3" => Horner::NarrowestOnBox,
            "auto" => Horner::Automatic,
            _ => return Err(()),
        }))
    }
}

/// A number from 0 to `MAX`.
struct Amount<const MAX: u64>(f64);

impl<const MAX: u64> FromStr for Amount<MAX> {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        text.parse().ok().filter(|x| (0.0..=MAX as f64).contains(x)).map(Self).ok_or(())
    }
}

/// A whole number from `MIN` to `MAX`.
struct Count<const MIN: u32, const MAX: u32>(u32);

impl<const MIN: u32, const MAX: u32> FromStr for Count<MIN, MAX> {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        text.parse().ok().filter(|n| (MIN..=MAX).contains(n)).map(Self).ok_or(())
    }
}

pub(super) fn read(parameters: &mut Parameters) -> Result<Options, StrategyError> {
    let mut reader = Reader { parameters, options: Options::new() };
    reader.set("propagation", |options, Switch(on)| options.with_propagation(on))?;
    reader.set("horner", |options, Schemes(horner)| options.with_horner(horner))?;
    reader.set("simplify", |options, Switch(on)| options.with_simplify(on))?;
    reader.set("rebuild", |options, n: Count<1, { u32::MAX }>| {
        options.with_rebuild_period(n.0.into())
    })?;
    reader.set("alpha", |options, alpha: Amount<1>| options.with_learning_rate(alpha.0))?;
    reader.set("diameter", |options, width: Amount<{ u64::MAX }>| {
        options.with_target_diameter(width.0)
    })?;
    reader
        .set("arity", |options, parts: Count<2, 64>| options.with_split_arity(parts.0 as usize))?;
    reader.set("lift", |options, Switch(on)| options.with_lifted_splits(on))?;
    reader.set("lazy-linear", |options, Switch(on)| options.with_lazy_linear(on))?;
    reader.set("scaling", |options, Switch(on)| options.with_scaling(on))?;
    Ok(reader.options)
}

struct Reader<'a> {
    parameters: &'a mut Parameters,
    options: Options,
}

impl Reader<'_> {
    fn set<T: FromStr>(
        &mut self,
        key: &str,
        apply: fn(Options, T) -> Options,
    ) -> Result<(), StrategyError> {
        if let Some(value) = self.parameters.take(key)? {
            self.options = apply(self.options.clone(), value);
        }
        Ok(())
    }
}
