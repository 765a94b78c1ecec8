//! Minibex, the modelling language of IBEX.
//!
//! Vectors and matrices are expanded entry by entry, loops are unrolled and functions are inlined,
//! so the result is a plain list of scalar constraints. An interval that is used as a value, such
//! as a constant `e in [2.7, 2.8]`, becomes one more variable with that domain. As a domain, or
//! after `in`, it is the whole range each time.

mod builder;
mod expression;
mod function;
mod lexer;
mod model;
mod ranges;
mod symbols;
mod value;

use crate::error::Result;
use crate::{Problem, Source};

/// Reads a whole model. The entries of `x[2]` and `m[2][2]` are named like `x(1)` and `m(1,2)`.
pub fn read_problem<'r>(source: impl Into<Source<'r>>) -> Result<Problem> {
    let source = source.into();
    let builder = builder::Builder::new(source.steps());
    model::Parser::new(lexer::Tokens::read(source)?, builder).model()
}
