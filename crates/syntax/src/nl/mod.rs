//! AMPL's `.nl` files, in text and in binary, as AMPL, Pyomo and JuMP write them.
//!
//! A number in a text file is the decimal that is written, so `0.1` is one tenth. A double in a
//! binary file is the shortest decimal that rounds to it, so both forms give the same model.
//!
//! ```
//! use boxwood_syntax::nl;
//!
//! // Minimise x^2 for x from 1 to 2.
//! let text = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n\
//!             O0 0\no5\nv0\nn2\nb\n0 1 2\nG0 1\n0 0\n";
//! let model = nl::read(text, &nl::Names::new().with_columns("x\n"))?;
//! assert_eq!(model.problem.terms.name(model.problem.variables[0]), "x");
//! # Ok::<(), boxwood_syntax::Error>(())
//! ```

mod expression;
mod header;
mod names;
mod operators;
mod segments;
mod stream;

use crate::error::Result;
use crate::{Problem, Source};
pub use names::Names;

/// A model, with what its `.sol` file must repeat.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The variables in the file's order, the constraints, and the first objective.
    pub problem: Problem,
    /// The options in the first line.
    pub options: Vec<i64>,
    /// How many algebraic constraints the file has.
    pub constraint_count: usize,
}

/// Reads a whole model. In a binary file, the column of an error counts the bytes after the header.
pub fn read<'r>(source: impl Into<Source<'r>>, names: &Names) -> Result<Model> {
    let mut stream = stream::Stream::new(source.into());
    let header = header::Header::read(&mut stream)?;
    let problem = segments::read(&mut stream, &header, names)?;
    Ok(Model { problem, options: header.options, constraint_count: header.constraints })
}
