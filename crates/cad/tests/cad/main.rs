//! Tests of the crate through its public interface.

mod algebraic;
mod conjunctions;
mod generate;
mod trail;
