//! Templates: unknown coefficients in implications that must hold everywhere.
//!
//! If a conclusion is a sum of its premises with multipliers that are not negative, then it follows
//! from them. The multipliers join the unknowns, and the quantifier is gone.

mod certificate;
mod cuts;
mod implication;
mod lagrange;

use boxwood_budget::Exhausted;

use crate::Verdict;
use crate::normal::Problem;
use crate::race::{Race, Turn};
use crate::session::{Ground, Session};
use certificate::{Family, Multiplier, Question};
use cuts::Benders;
use implication::Implication;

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

/// The search through some families of certificates, one after another.
struct Ladder<'p> {
    problem: &'p Problem,
    assertion_count: usize,
    implications: Option<Vec<Implication>>,
    families: &'static [Family],
    /// The search within the first of them.
    attempt: Option<Attempt>,
}

enum Attempt {
    Cuts(Box<Benders>),
    Question(Question),
}

pub(crate) fn enter<'t>(
    race: &mut Race<'t, '_, Verdict>,
    problem: &'t Problem,
    assertion_count: usize,
) {
    if problem.requirements.is_empty() {
        return;
    }
    for (name, weight, families) in
        [("switched multipliers", 4, SWITCHED), ("free multipliers", 2, FREE)]
    {
        let mut ladder =
            Ladder { problem, assertion_count, implications: None, families, attempt: None };
        race.enter(name, weight, move |session| ladder.climb(session));
    }
    let mut constants = lagrange::constants();
    race.enter("constant multipliers", 1, move |session| {
        lagrange::solve(session, problem, &mut constants)
    });
}

impl Ladder<'_> {
    fn climb(&mut self, session: &mut Session) -> Turn<Verdict> {
        if self.implications.is_none() {
            self.implications = implication::gather(session, self.problem)?;
        }
        while let Some((&family, later)) = self.families.split_first() {
            if self.attempt.is_none() {
                self.attempt = self.prepare(session, family)?;
            }
            match &mut self.attempt {
                Some(Attempt::Cuts(benders)) => {
                    if let Some(model) = benders.solve(session)? {
                        return Ok(Some(Verdict::Sat(model)));
                    }
                }
                Some(Attempt::Question(question)) => {
                    match session.check(&question.formulas, u64::MAX)? {
                        Ground::Sat(model) => return Ok(Some(Verdict::Sat(model))),
                        Ground::Unsat if question.is_equivalent => {
                            return Ok(Some(Verdict::unsat(0..self.assertion_count)));
                        }
                        _ => {}
                    }
                }
                None => {}
            }
            (self.families, self.attempt) = (later, None);
        }
        Ok(None)
    }

    /// `None` if the family is too large, or promises nothing that another does not.
    fn prepare(&self, session: &mut Session, family: Family) -> Result<Option<Attempt>, Exhausted> {
        let Some(implications) = &self.implications else { return Ok(None) };
        let is_free = family.multiplier == Multiplier::Free;
        if is_free
            && !implications.iter().any(|i| i.has_template_premise())
            && !implications.iter().all(Implication::is_linear)
        {
            return Ok(None);
        }
        let generators =
            implications.iter().map(|i| certificate::generators(i, family, session.budget));
        let Some(generators) = generators.collect::<Result<Option<Vec<_>>, _>>()? else {
            return Ok(None);
        };
        if !is_free
            && let Some(benders) = Benders::new(session, self.problem, implications, &generators)?
        {
            return Ok(Some(Attempt::Cuts(Box::new(benders))));
        }
        let question =
            certificate::question(session, self.problem, implications, &generators, family)?;
        Ok(Some(Attempt::Question(question)))
    }
}
