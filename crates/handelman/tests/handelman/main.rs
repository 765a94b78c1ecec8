//! Tests against exact evaluation at sample points, the paper's figures and damaged proofs.

mod domain;
mod operators;
mod paper;
mod polyhedra;
mod proofs;
mod refutation;
mod support;

#[test]
fn searches_and_results_can_cross_threads() {
    use boxwood_handelman::*;

    fn shareable<T: Send + Sync + std::fmt::Debug>() {}
    fn error<T: std::error::Error + Send + Sync>() {}
    shareable::<(Refuter, Options, Enclosure, AffineBounds, LowerBound)>();
    error::<CheckError>();
    error::<NotAffineError>();
}
