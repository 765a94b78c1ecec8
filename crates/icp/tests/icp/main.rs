//! Tests of the public interface, against planted solutions and exact arithmetic.

mod contractors;
mod decide;
mod solutions;
mod solver;
mod support;
