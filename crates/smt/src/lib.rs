#![doc = include_str!("../README.md")]

mod account;
mod arithmetic;
mod built_in;
mod cdcl;
#[cfg(feature = "certificate")]
mod certify;
mod check;
mod engine;
mod functions;
mod incremental;
mod integers;
mod mcsat;
mod model;
mod module;
mod modules;
mod options;
mod parts;
mod portfolio;
mod preprocess;
mod problem;
mod race;
mod refine;
mod report;
mod sat;
mod session;
mod strategy;
mod symbolic;
mod tables;
mod unsat_core;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_cad::Algebraic;
pub use boxwood_expr as expr;
pub use boxwood_interval as interval;
pub use boxwood_num::Rational;
pub use boxwood_poly as poly;
pub use check::check;
pub use engine::{Answer, Engine};
#[doc(hidden)]
pub use functions::{Reduction, check_by_instances};
pub use model::{Interpretation, Model, Value};
pub use module::{Context, DerivedBound, Module, Outcome};
pub use options::{Options, Query};
pub use problem::{Meaning, Problem};
pub use report::{Reason, Report, Verdict};
pub use sat::Literal;
pub use session::Session;
pub use strategy::{Profile, Step, Strategy, StrategyError};

/// What only the crate `boxwood` needs. It is outside the promise of stability.
#[cfg(feature = "certificate")]
#[doc(hidden)]
pub mod internal {
    pub use crate::certify::Certifier;
}
