//! SMT-LIB 2.6, with z3's optimisation commands and the functions and literals of dReal and cvc5.

mod arguments;
mod builtin;
mod command;
mod declare;
mod division;
mod foreign;
mod implicit;
mod indexed;
mod lexer;
mod printer;
mod reader;
mod root;
mod scope;
mod sort;
mod term;
mod typed;

pub use command::{Assertion, Command, Quoted};
#[doc(hidden)]
pub use division::ZeroDivisors;
#[doc(hidden)]
pub use printer::{print_definition, print_term_with_numerals};
pub use printer::{print_number, print_problem, print_string, print_symbol, print_term};
pub use reader::Reader;

use crate::error::Result;
use crate::{Problem, Source};

/// Reads the problem that a script poses at its first check or `apply`, or else at its end.
///
/// It refuses uninterpreted functions. For those, use [`Reader::with_extensions`] and
/// [`Reader::into_problem`].
pub fn read_problem<'r>(source: impl Into<Source<'r>>) -> Result<Problem> {
    Reader::new(source).into_problem()
}
