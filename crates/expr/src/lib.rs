#![doc = include_str!("../README.md")]

mod arithmetic;
mod binding;
mod constraint;
mod context;
mod derivative;
mod derived;
mod display;
mod logic;
mod node;
mod polynomial;
mod store;
pub mod tape;
mod terms;
mod uninterpreted;
mod view;
mod visited;
mod walk;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_num::{Rational, Relation};
pub use boxwood_poly::{Polynomial, Var};
pub use constraint::Constraint;
pub use context::{Context, Expr, IntoExpr};
pub use derived::DerivedFunction;
pub use node::{BinaryFunction, Division, Node, Sort, Term, UnaryFunction};
pub use polynomial::Expander;
pub use terms::{Mark, Terms};
pub use uninterpreted::{DeclaredSort, Domain, Function, Signature};
pub use view::View;
