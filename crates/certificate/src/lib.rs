#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![deny(clippy::float_arithmetic)]

mod algebra;
mod claim;
mod enclosure;
mod error;
pub mod format;
pub mod limits;
mod model;
mod refutation;
mod statement;
mod table;

pub use claim::{Outcome, check};
pub use error::{Fault, Invalid};
pub use format::Certificate;
pub use statement::Statement;

/// What a producer needs in order to write exactly the steps that the checker will repeat. None of
/// it is needed to check a certificate.
pub mod produce {
    pub use crate::algebra::Signs;
    pub use crate::enclosure::{Condition, Elementary, Enclosure, Program, Slots, System};
    pub use crate::refutation::{congruence, definition, open};
    pub use crate::table::Exporter;
    pub use num_rational::BigRational;
}
