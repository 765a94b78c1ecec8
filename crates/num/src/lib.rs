#![doc = include_str!("../README.md")]

mod big;
#[cfg(feature = "num-rational")]
mod exchange;
mod integer;
mod operators;
mod parse;
mod rational;
mod sign;

pub use big::BACKEND;
pub use integer::Integer;
pub use parse::ParseError;
pub use rational::Rational;
pub use sign::{Relation, Sign};
