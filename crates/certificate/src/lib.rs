#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic)]

mod algebra;
mod certificate;
mod claim;
mod coq;
mod enclosure;
mod error;
mod exporter;
mod format;
mod limits;
mod model;
mod refutation;
mod review;
mod roots;
mod statement;
mod table;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_expr as expr;
pub use boxwood_num::Rational;
pub use certificate::{Answer, Certificate, Check};
pub use claim::{Verdict, check};
pub use coq::{CoqError, coq_script};
pub use error::{Error, Fault};
pub use statement::Statement;

/// What `boxwood-smt` needs in order to write exactly the steps that the checker will repeat. It is
/// outside the promise of stability.
#[doc(hidden)]
pub mod internal {
    pub use num_rational::BigRational;

    pub use crate::claim::descent;
    pub use crate::enclosure::{
        Approach, Condition, Elementary, Enclosure, Program, Quadratic, Slots, System, remainders,
    };
    pub use crate::exporter::Exporter;
    pub use crate::refutation::{LAWS, Law, congruence, definition, open};
    pub use crate::roots::core;

    /// The format as Rust types.
    pub mod format {
        pub use crate::format::*;
    }
}
