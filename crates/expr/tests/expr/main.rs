//! Tests of the public interface.

mod terms;
