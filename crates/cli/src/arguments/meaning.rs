//! The options that decide which answers are right.

use boxwood::syntax::Language;
use boxwood::{Division, Options, Rational, Shard};
use clap::builder::ArgPredicate;
use clap::{Args, ValueEnum};

use super::{non_negative, positive};

/// The options that decide which answers are right.
#[derive(Args)]
#[command(next_help_heading = "Meaning")]
pub(crate) struct Meaning {
    /// Allow delta-sat: a solution of the formula with each comparison loosened by DELTA
    #[arg(long, value_name = "DELTA", value_parser = positive)]
    precision: Option<Rational>,
    /// What x/0 means [default: unspecified for SMT-LIB, undefined for Minibex]
    #[arg(long, value_name = "MEANING")]
    division_by_zero: Option<DivisionByZero>,
    /// Stop optimising at upper - lower <= G * max(1, |upper|)
    #[arg(long, value_name = "G", value_parser = non_negative, default_value = "1e-6")]
    #[arg(default_value_if("relative_gap", ArgPredicate::IsPresent, "0"))]
    #[arg(default_value_if("absolute_gap", ArgPredicate::IsPresent, "0"))]
    pub(crate) gap: Rational,
    /// Stop optimising at upper - lower <= R * min(|lower|, |upper|), in place of the default gap
    #[arg(long, value_name = "R", value_parser = non_negative)]
    relative_gap: Option<Rational>,
    /// Stop optimising at upper - lower <= A, in place of the default gap
    #[arg(long, value_name = "A", value_parser = non_negative)]
    absolute_gap: Option<Rational>,
    /// Also enclose every point that attains the optimum, splitting boxes down to this width
    #[arg(long, value_name = "WIDTH", value_parser = positive)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1e-4")]
    all_minimizers: Option<Rational>,
    /// In optimisation, read f = 0 as |f| <= E
    #[arg(long, value_name = "E", value_parser = non_negative, default_value = "0")]
    pub(crate) equality_tolerance: Rational,
    /// Take only the I-th, from 1, of N parts that together cover the problem
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub(crate) shard: Option<Shard>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DivisionByZero {
    Unspecified,
    Undefined,
}

impl Meaning {
    /// Lays these options over those of the input.
    pub(crate) fn apply(&self, mut options: Options, language: Language) -> Options {
        if let Some(delta) = &self.precision {
            options = options.with_precision(delta.clone());
        }
        if let Some(shard) = self.shard {
            options = options.with_shard(shard);
        }
        if let Some(gap) = &self.relative_gap {
            options = options.with_relative_gap(gap.clone());
        }
        if let Some(gap) = &self.absolute_gap {
            options = options.with_absolute_gap(gap.clone());
        }
        if let Some(width) = &self.all_minimizers {
            options = options.with_minimizers(width.to_f64());
        }
        let division = match (self.division_by_zero, language) {
            (Some(DivisionByZero::Undefined), _) => Division::Undefined,
            (Some(DivisionByZero::Unspecified), _) => Division::Unspecified,
            (None, language) => default_division(language),
        };
        options
            .with_division(division)
            .with_gap(self.gap.clone())
            .with_equality_tolerance(self.equality_tolerance.clone())
    }
}

pub(crate) fn default_division(language: Language) -> Division {
    if language == Language::SmtLib { Division::Unspecified } else { Division::Undefined }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parts
        .and_then(|(index, count)| Shard::new(index, count))
        .ok_or("expected I/N with I from 1 to N, as in 2/8")
}
