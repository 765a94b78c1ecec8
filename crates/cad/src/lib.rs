#![doc = include_str!("../README.md")]

mod algebraic;
mod cell;
mod covering;
mod cylinder;
mod real;
mod statistics;
mod substitution;
mod trail;

pub use algebraic::{Algebraic, roots_at, sign_at, value_at};
pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_interval::Interval;
pub use boxwood_num::{Integer, Rational, Relation, Sign};
pub use boxwood_poly as poly;
pub use covering::{Coverings, Verdict};
pub use statistics::Statistics;
pub use substitution::VirtualSubstitution;

/// The arithmetic of the searches in `boxwood-smt` and `boxwood-exists-forall`. It is outside the
/// promise of stability.
#[doc(hidden)]
pub mod internal {
    pub use crate::cell::{Freedom, Id, Mark, Requirements};
    pub use crate::cylinder::{Cylinder, Snapshot};
    pub use crate::trail::{Explanation, Fact, Trail};
}
