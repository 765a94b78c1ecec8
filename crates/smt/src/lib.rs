#![doc = include_str!("../README.md")]

mod cdcl;
#[cfg(feature = "certificate")]
mod certify;
mod check;
mod engine;
mod mcsat;
mod model;
mod module;
mod modules;
mod options;
mod portfolio;
mod preprocess;
mod problem;
mod race;
mod report;
mod strategy;
mod unsat_core;

pub use boxwood_sat::Literal;
#[cfg(feature = "certificate")]
pub use certify::Certifier;
pub use check::check;
pub use engine::{Answer, Engine};
pub use model::{Model, Value};
pub use module::{Context, DerivedBound, Module, Outcome};
pub use options::{Options, Query};
pub use problem::{Meaning, Problem};
pub use report::{Reason, Report, Verdict};
pub use strategy::{Profile, Step, Strategy, StrategyError};
