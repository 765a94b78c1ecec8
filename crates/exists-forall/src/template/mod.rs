//! Templates: unknown coefficients in implications that must hold everywhere.
//!
//! If a conclusion is a sum of its premises with multipliers that are not negative, then it follows
//! from them. The multipliers join the unknowns, and the quantifier is gone.

mod certificate;
mod implication;
mod lagrange;

use crate::Verdict;
use crate::normal::Problem;
use crate::race::Race;
use crate::session::Ground;
use certificate::{Family, Multiplier};

const fn family(extra_degree: Option<u32>, squares: bool, multiplier: Multiplier) -> Family {
    Family { extra_degree, squares, multiplier }
}

/// These give linear questions if the unknowns occur linearly.
const SWITCHED: &[Family] = &[
    family(None, false, Multiplier::Switch),
    family(Some(0), false, Multiplier::Switch),
    family(Some(0), true, Multiplier::Switch),
    family(Some(1), false, Multiplier::Switch),
    family(Some(2), true, Multiplier::Switch),
];
/// These multiply unknowns by unknowns.
const FREE: &[Family] =
    &[family(None, false, Multiplier::Free), family(Some(0), true, Multiplier::Free)];

pub(crate) fn enter<'t>(
    race: &mut Race<'t, '_, Verdict>,
    problem: &'t Problem,
    assertion_count: usize,
) {
    for (name, mut families) in [("switched multipliers", SWITCHED), ("free multipliers", FREE)] {
        let (mut implications, mut question) = (None, None);
        race.enter(name, 2, move |session| {
            if implications.is_none() {
                implications = implication::gather(session, problem)?;
            }
            let Some(implications) = &implications else { return Ok(None) };
            while let Some((&family, later)) = families.split_first() {
                if family.multiplier == Multiplier::Free
                    && !implications.iter().any(|i| i.has_template_premise())
                {
                    break;
                }
                if question.is_none() {
                    question = certificate::question(session, problem, implications, family)?;
                }
                if let Some(question) = &question {
                    match session.check(&question.formulas, u64::MAX)? {
                        Ground::Sat(model) => return Ok(Some(Verdict::Sat(model))),
                        Ground::Unsat if question.is_equivalent => {
                            return Ok(Some(Verdict::unsat(0..assertion_count)));
                        }
                        _ => {}
                    }
                }
                (families, question) = (later, None);
            }
            Ok(None)
        });
    }
    let mut constants = lagrange::constants();
    race.enter("constant multipliers", 1, move |session| {
        lagrange::solve(session, problem, &mut constants)
    });
}
