#![doc = include_str!("../README.md")]

mod arithmetic;
mod constraint;
mod context;
mod logic;
mod node;
mod polynomial;
pub mod tape;
mod terms;
mod walk;

pub use boxwood_num::{Rational, Relation};
pub use boxwood_poly::Var;
pub use constraint::Constraint;
pub use context::{Context, Expr, IntoExpr};
pub use node::{BinaryFunction, Division, Node, Sort, Term, UnaryFunction};
pub use polynomial::Expander;
pub use terms::{Mark, Terms};
