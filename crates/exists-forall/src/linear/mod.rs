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

use boxwood_budget::Exhausted;

use crate::normal::Problem;
use crate::session::Session;
use crate::{Method, Verdict};
use samples::Sampler;
use system::System;

/// The verdict, or `None` if the problem is not of this kind or defeats these methods.
pub(crate) fn solve(
    session: &mut Session,
    problem: &Problem,
) -> Result<Option<Verdict>, Exhausted> {
    let Some(system) = System::new(session, problem)? else { return Ok(None) };
    if session.options.method != Method::Samples {
        if let Some(witness) = splitting::solve(session, &system)? {
            return Ok(system.accept(session, witness));
        }
        session.statistics.fallbacks += 1;
    }
    Sampler::new(session, &system).solve(session)
}
