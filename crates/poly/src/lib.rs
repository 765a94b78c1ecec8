#![doc = include_str!("../README.md")]

mod bernstein;
mod coefficient;
mod components;
mod divisors;
mod groebner;
mod modular;
mod monomial;
mod parse;
mod resultant;
mod sparse;
mod square_free;
mod subsets;
mod univariate;

pub use bernstein::{Bernstein, BernsteinError, BernsteinQuotient};
pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_interval::Interval;
pub use boxwood_num::{Integer, Rational, Sign};
pub use coefficient::Coefficient;
#[doc(hidden)]
pub use components::{Component, components};
pub use groebner::{Derived, Ideal};
pub use monomial::{MAX_DEGREE, Monomial, Var};
pub use parse::ParseError;
pub use sparse::{IntPolynomial, Polynomial, Sparse};
pub use univariate::Univariate;
