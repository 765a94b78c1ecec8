//! Tests of the public interface.

mod expressions;
mod terms;
