//! Tests of the exact solvers. Each answer is checked through its own evidence.

mod incremental;
mod parametric;
