#![doc = include_str!("../README.md")]

mod decode;
mod derived;
mod error;
mod hint;
pub mod limits;
mod literal;
pub mod minibex;
pub mod nl;
mod problem;
pub mod smtlib;
mod source;
mod template;

pub use boxwood_expr as expr;
pub use error::{Error, ErrorKind, Position, Warning};
pub use problem::{Language, Objective, Problem};
pub use source::Source;
