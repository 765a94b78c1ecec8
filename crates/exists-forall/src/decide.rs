//! Which tactics a problem gets.
//!
//! | Problem | Tactics |
//! | --- | --- |
//! | No `exists` under `forall` | Instances at points, multipliers, constant Lagrange multipliers |
//! | Polynomial in the bound variables | Those of [`symbolic`] |
//! | Deeper alternation | Also boxes, and eliminating the polynomial parts first |

use std::cell::{Cell, RefCell};

use boxwood_budget::Exhausted;
use boxwood_expr::Term;

use crate::general::InstanceLoop;
use crate::linear::{Sampler, System, split_boxes};
use crate::normal::{Problem, expand_integers, loosen, push_negations};
use crate::race::Race;
use crate::session::Session;
use crate::symbolic::{self, Symbolic};
use crate::{Method, Reason, Verdict, game, template};

/// Like [`exactly`], but with a precision the loosened problem races the exact one.
pub(crate) fn with_precision(
    session: &mut Session,
    assertions: &[Term],
) -> Result<Verdict, Exhausted> {
    let Some(delta) = &session.options.precision else { return exactly(session, assertions) };
    let mut loosened = Vec::new();
    for &assertion in assertions {
        let normal = push_negations(&mut session.terms, assertion, session.budget)?;
        loosened.push(loosen(&mut session.terms, normal, delta, session.budget)?);
    }
    let reason = Cell::new(Reason::CandidateUndecided);
    let mut race = Race::new();
    race.enter("exact", 20, |session| Ok(definite(exactly(session, assertions)?, &reason)));
    race.enter("loosened", 20, |session| {
        Ok(match exactly(session, &loosened)? {
            Verdict::Sat(model) => Some(Verdict::DeltaSat(model)),
            verdict => definite(verdict, &reason),
        })
    });
    Ok(race.run(session)?.unwrap_or_else(|| Verdict::Unknown(reason.into_inner())))
}

/// The verdict, unless it is unknown. Then its reason is kept.
fn definite(verdict: Verdict, kept: &Cell<Reason>) -> Option<Verdict> {
    match verdict {
        Verdict::Unknown(reason) => {
            kept.set(reason);
            None
        }
        verdict => Some(verdict),
    }
}

pub(crate) fn exactly(session: &mut Session, assertions: &[Term]) -> Result<Verdict, Exhausted> {
    session.refuting_points.clear();
    let problem = Problem::new(&mut session.terms, assertions, session.budget)?;
    let system = match &problem {
        Ok(problem) => System::new(session, problem)?,
        Err(_) => None,
    };
    if let Some(system) = system.as_ref().filter(|_| session.options.method != Method::Samples) {
        if let Some(verdict) = split_boxes(session, system)?.and_then(|w| system.accept(session, w))
        {
            return Ok(verdict);
        }
        session.statistics.fallbacks += 1;
    }
    let whole = session.terms.and(assertions);
    let reason = Cell::new(problem.as_ref().err().cloned().unwrap_or(Reason::CandidateUndecided));
    let symbolic = RefCell::new(Symbolic::new(session, whole, assertions.len()));
    let mut race = Race::new();
    if let Ok(problem) = &problem {
        let mut sampler = system.as_ref().map(|system| Sampler::new(session, system));
        let (mut instances, reason) = (InstanceLoop::new(problem), &reason);
        session.statistics.fallbacks += u64::from(sampler.is_none());
        race.enter("instances", if sampler.is_some() { 6 } else { 3 }, move |session| {
            if let Some(method) = &mut sampler {
                if let Some(verdict) = method.solve(session)? {
                    return Ok(Some(verdict));
                }
                session.statistics.fallbacks += 1;
                sampler = None;
            }
            Ok(definite(instances.solve(session)?, reason))
        });
        template::enter(&mut race, problem, assertions.len());
    } else {
        race.enter("in parts", 1, |session| in_parts(session, assertions));
        race.enter("boxes", 1, |session| game::play(session, whole, assertions.len()));
    }
    symbolic::enter(&mut race, &symbolic);
    let verdict = race.run(session)?;
    Ok(verdict.unwrap_or_else(|| Verdict::Unknown(reason.replace(Reason::CandidateUndecided))))
}

/// Removes the quantifiers over few integers, or else those over polynomials, and decides the rest.
fn in_parts(session: &mut Session, assertions: &[Term]) -> Result<Option<Verdict>, Exhausted> {
    let mut normal = Vec::new();
    for &assertion in assertions {
        normal.push(push_negations(&mut session.terms, assertion, session.budget)?);
    }
    let expanded: Result<Vec<_>, _> = normal.iter().map(|&f| expand_integers(session, f)).collect();
    let mut simpler = expanded?;
    if simpler == normal {
        simpler = symbolic::eliminate_parts(session, &normal)?;
    }
    if simpler == normal {
        return Ok(None);
    }
    let verdict = exactly(session, &simpler)?;
    session.refuting_points.clear();
    Ok(Some(verdict).filter(|verdict| !matches!(verdict, Verdict::Unknown(_))))
}
