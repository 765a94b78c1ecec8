#![doc = include_str!("../README.md")]

mod clauses;
mod literal;
mod order;
mod restart;
mod solver;
mod theory;
mod trail;

pub use literal::{Literal, Variable};
pub use order::Order;
pub use solver::{Answer, ProofStep, Solver, Statistics};
pub use theory::{Deductions, Theory};
