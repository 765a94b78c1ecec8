//! Tests against exact evaluation at sample points, the paper's figures and damaged proofs.

mod operators;
mod paper;
mod polyhedra;
mod proofs;
mod refutation;
mod support;
