//! The methods for formulas that are polynomial in their bound variables, with any alternation.
//!
//! Each rewrites the formula into an equivalent one, or searches it exactly. Together they are
//! complete, because the coverings are.

mod classifier;
mod coverings;
mod elimination;
mod equations;
mod formula;
mod hull;
mod lower;
mod projection;
mod raise;
mod reduce;
mod shadow;
mod signs;
mod simplify;
mod solution;
mod substitution;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use boxwood_budget::Exhausted;
use boxwood_expr::{Division, Sort, Term};

use crate::Verdict;
use crate::race::{Race, Turn};
use crate::session::{Ground, Session};
pub(crate) use elimination::{eliminate, eliminate_parts};
use formula::{Formula, Formulas, Kind};
use projection::Refinement;
use reduce::Reach;
use shadow::Shadows;

/// What the tactics on one problem share.
pub(crate) struct Symbolic<'s> {
    formulas: Formulas<'s>,
    root: Term,
    assertion_count: usize,
    stage: Stage,
}

/// Where `x/0` is unspecified, a model is sought with such comparisons false, and then a refutation
/// with them true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    NotLowered,
    Exact(Formula),
    Stronger { stronger: Formula, weaker: Formula },
    Weaker(Formula),
    Closed,
}

/// A formula as the tactics take it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Goal {
    formula: Formula,
    /// Whether it is the negation of a closed formula, and so has the opposite answer.
    is_negated: bool,
}

pub(crate) fn enter<'t, 's>(race: &mut Race<'t, 's, Verdict>, shared: &'t RefCell<Symbolic<'s>>) {
    let mut shadows = Shadows::default();
    race.enter("shadows", 60, move |session| {
        shared.borrow_mut().run(session, |formulas, session, formula| {
            let projected = shadows.project(formulas, formula)?;
            if projected == formula {
                return Ok(Ground::Unknown);
            }
            let goal = Goal::new(formulas, projected)?;
            goal.answer(substitute(formulas, session, goal.formula, Reach::Linear))
        })
    });
    race.enter("substitution", 1, move |session| {
        shared.borrow_mut().run(session, |formulas, session, formula| {
            let goal = Goal::new(formulas, formula)?;
            goal.answer(substitute(formulas, session, goal.formula, Reach::Quadratic))
        })
    });
    let mut turn = 0;
    race.enter("coverings", 2, move |session| {
        turn += 1;
        shared
            .borrow_mut()
            .run(session, |formulas, session, formula| cover(formulas, session, formula, turn))
    });
    let mut state: Option<(Formula, Goal, Refinement)> = None;
    race.enter("projection", 1, move |session| {
        shared.borrow_mut().run(session, |formulas, session, formula| {
            if state.as_ref().is_none_or(|state| state.0 != formula) {
                let goal = Goal::new(formulas, formula)?;
                state =
                    Refinement::new(formulas, session, goal.formula)?.map(|r| (formula, goal, r));
            }
            let Some((_, goal, refinement)) = &mut state else { return Ok(Ground::Unknown) };
            goal.answer(refinement.solve(formulas, session))
        })
    });
}

impl<'s> Symbolic<'s> {
    pub(crate) fn new(session: &Session<'s>, root: Term, assertion_count: usize) -> Self {
        Self {
            formulas: Formulas::new(session.budget),
            root,
            assertion_count,
            stage: Stage::NotLowered,
        }
    }

    fn run(
        &mut self,
        session: &mut Session,
        mut tactic: impl FnMut(&mut Formulas, &mut Session, Formula) -> Result<Ground, Exhausted>,
    ) -> Turn<Verdict> {
        loop {
            let formula = match self.stage {
                Stage::NotLowered => {
                    self.stage = match readings(&mut self.formulas, session, self.root)? {
                        Some([stronger, weaker]) if stronger == weaker => Stage::Exact(stronger),
                        Some([stronger, weaker]) => Stage::Stronger { stronger, weaker },
                        None => Stage::Closed,
                    };
                    continue;
                }
                Stage::Exact(formula) | Stage::Weaker(formula) => formula,
                Stage::Stronger { stronger, .. } => stronger,
                Stage::Closed => return Ok(None),
            };
            self.stage = match (tactic(&mut self.formulas, session, formula)?, self.stage) {
                (Ground::Sat(_), Stage::Weaker(_)) => Stage::Closed,
                (Ground::Sat(model), _) => return Ok(Some(Verdict::Sat(model))),
                (Ground::Unsat, Stage::Stronger { weaker, .. }) => Stage::Weaker(weaker),
                (Ground::Unsat, _) => return Ok(Some(Verdict::unsat(0..self.assertion_count))),
                _ => return Ok(None),
            };
        }
    }
}

/// A formula that implies `root` and one that follows from it. They are the same unless it may
/// divide by zero with an unspecified result.
fn readings(
    formulas: &mut Formulas,
    session: &mut Session,
    root: Term,
) -> Result<Option<[Formula; 2]>, Exhausted> {
    let Some(stronger) = formulas.lower(&mut session.terms, root, false)? else { return Ok(None) };
    let stronger = formulas.simplify(stronger)?;
    if session.options.division == Division::Undefined || !session.terms.may_be_undefined(root) {
        return Ok(Some([stronger; 2]));
    }
    let Some(weaker) = formulas.lower(&mut session.terms, root, true)? else { return Ok(None) };
    Ok(Some([stronger, formulas.simplify(weaker)?]))
}

impl Goal {
    /// The solver without quantifiers can take over the outermost block only if it is existential.
    fn new(formulas: &mut Formulas, formula: Formula) -> Result<Self, Exhausted> {
        let formula = formulas.reduce(formula, Reach::Definitions)?;
        let is_existential =
            |part| matches!(formulas.kind(part), Kind::Quantifier { all: false, .. });
        let is_negated = formulas.free(formula).is_empty()
            && !formulas.reachable(formula, false).into_iter().any(is_existential);
        Ok(Self {
            formula: if is_negated { formulas.negate(formula)? } else { formula },
            is_negated,
        })
    }

    fn answer(self, found: Result<Ground, Exhausted>) -> Result<Ground, Exhausted> {
        Ok(match found? {
            Ground::Sat(_) if self.is_negated => Ground::Unsat,
            Ground::Unsat if self.is_negated => Ground::Sat(Default::default()),
            other => other,
        })
    }
}

/// Eliminates all quantifiers but the outermost existential ones, and decides what is left.
fn substitute(
    formulas: &mut Formulas,
    session: &mut Session,
    formula: Formula,
    reach: Reach,
) -> Result<Ground, Exhausted> {
    let formula = formulas.skolemize(formula)?;
    let formula = formulas.reduce(formula, reach)?;
    let formula = formulas.skolemize(formula)?;
    let formula = formulas.map_quantifiers(formula, &mut |this, part| this.describe(part, 0))?;
    formulas.check(session, &[formula])
}

/// The coverings, first in the usual order and then in one that changes from turn to turn.
fn cover(
    formulas: &mut Formulas,
    session: &mut Session,
    formula: Formula,
    turn: u32,
) -> Result<Ground, Exhausted> {
    let terms = &session.terms;
    let is_real =
        |&var: &_| formulas.original(terms, var).is_some_and(|v| terms.sort(v) != Sort::Int);
    if !formulas.free(formula).iter().all(is_real) {
        return Ok(Ground::Unknown);
    }
    let (budget, formula) = (session.budget, formulas.reduce(formula, Reach::Definitions)?);
    let found =
        budget.share(budget.remaining() / 2, |_| formulas.cover(formula, 0)).or_else(|_| {
            let reach = if turn.is_multiple_of(2) { Reach::Linear } else { Reach::Definitions };
            let formula = formulas.reduce(formula, reach)?;
            formulas.cover(formula, turn / 2)
        })?;
    Ok(found.map_or(Ground::Unsat, |values| Ground::Sat(formulas.model(session, values))))
}
