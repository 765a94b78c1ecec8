//! Problems in which every inequality is affine in the unknowns and no guard mentions them.
//!
//! Each point of a region then gives one linear constraint on the unknowns, and their solutions
//! form a convex set. Rows over sample points enclose that set from outside, and refute. Rows over
//! boxes, or a branch and bound on one candidate, prove.

mod equalities;
mod exact;
mod margin;
mod program;
mod row;
mod samples;
mod splitting;
mod system;
mod verifier;
mod witness;

pub(crate) use samples::Sampler;
pub(crate) use splitting::solve as split_boxes;
pub(crate) use system::System;
