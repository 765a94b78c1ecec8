//! Constant multipliers for the premises that hold unknowns, with any functions.
//!
//! Where `g >= 0`, the inequality `e + c g <= 0` implies `e <= 0` for a constant `c >= 0`; where
//! `g = 0`, for any `c`. That moves the unknowns out of the premises, so the linear method applies.
//! It is how a barrier that must fall on its zero set becomes one that decays exponentially.

use boxwood_budget::Exhausted;
use boxwood_expr::{Node, Rational, Relation};

use crate::Verdict;
use crate::linear::{Sampler, System};
use crate::normal::{Problem, dependents, disjuncts};
use crate::race::Turn;
use crate::session::{Session, within};

/// The constants to try. A negative one is its absolute value for an inequality.
pub(super) fn constants() -> Vec<Rational> {
    let ratios = [(1, 1), (-1, 1), (0, 1), (1, 4), (-1, 4), (4, 1), (-4, 1), (1, 32), (-1, 32)];
    ratios.map(|(numerator, denominator)| Rational::ratio(numerator, denominator)).into()
}

/// Tries each constant for a while, and drops those that fail.
pub(super) fn solve(
    session: &mut Session,
    problem: &Problem,
    constants: &mut Vec<Rational>,
) -> Turn<Verdict> {
    let (budget, mut index) = (session.budget, 0);
    while let Some(constant) = constants.get(index) {
        let Some(stronger) = strengthen(session, problem, constant) else {
            constants.remove(index);
            continue;
        };
        let Some(system) = System::new(session, &stronger)? else { return Ok(None) };
        let work = budget.remaining() / (constants.len() - index).min(3) as u64;
        let verdict = within(budget, work, |_| Sampler::new(session, &system).solve(session))?;
        session.refuting_points.clear();
        match verdict {
            Some(Some(Verdict::Sat(model))) => return Ok(Some(Verdict::Sat(model))),
            Some(_) => drop(constants.remove(index)),
            None => index += 1,
        }
    }
    if constants.is_empty() { Ok(None) } else { Err(Exhausted::Work) }
}

/// `None` if the constant changes nothing, or does what another does.
fn strengthen(session: &mut Session, problem: &Problem, constant: &Rational) -> Option<Problem> {
    let (terms, mut stronger, mut is_new) = (&mut *session.terms, problem.clone(), false);
    for requirement in &mut stronger.requirements {
        let is_unknown = |var| problem.unknowns.binary_search(&var).is_ok();
        let with_unknowns = dependents(terms, &[requirement.guard], is_unknown);
        session.budget.record(200 + 20 * with_unknowns.len() as u64);
        let (mut guard, mut summands) = (Vec::new(), vec![requirement.inequality.excess]);
        for disjunct in disjuncts(terms, &[requirement.guard]) {
            match terms.node(disjunct) {
                _ if !with_unknowns.contains(&disjunct) => guard.push(disjunct),
                Node::Compare(relation, a, b) if relation != Relation::Equal => {
                    let factor = match relation {
                        Relation::NotEqual => constant.clone(),
                        Relation::Less | Relation::LessEqual => constant.abs(),
                        _ => -constant.abs(),
                    };
                    is_new |= relation == Relation::NotEqual || !constant.is_negative();
                    let factors = [terms.number(factor), terms.sub(a, b)];
                    summands.push(terms.mul(&factors));
                }
                _ => {}
            }
        }
        requirement.guard = terms.or(&guard);
        requirement.inequality.excess = terms.add(&summands);
    }
    is_new.then_some(stronger)
}
