#![doc = include_str!("../README.md")]

mod algebraic;
mod cell;
mod covering;
mod real;
mod statistics;
mod substitution;
mod trail;

pub use algebraic::{Algebraic, roots_at, sign_at, value_at};
pub use cell::{Freedom, Mark};
pub use covering::{Coverings, Verdict};
pub use statistics::Statistics;
pub use substitution::VirtualSubstitution;
pub use trail::{Explanation, Fact, Trail};
