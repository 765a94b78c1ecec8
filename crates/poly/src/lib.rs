#![doc = include_str!("../README.md")]

mod coefficient;
mod monomial;
mod sparse;

pub use coefficient::Coefficient;
pub use monomial::{MAX_DEGREE, Monomial, Var};
pub use sparse::{IntPolynomial, Polynomial, Sparse};
