//! An objective under quantifiers, by bisection on its value.
//!
//! Each step decides the assertions with a ceiling on the objective. A model proves an upper bound
//! on the infimum, and a refutation proves that the ceiling is a lower bound. A ceiling very near
//! the optimum may be too hard to decide; then the next is put elsewhere, and gets more work.

use boxwood_budget::Exhausted;
use boxwood_expr::{Rational, Relation, Sort, Term};
use boxwood_interval::Interval;
use boxwood_smt::{Model, Value};
use std::ops::Bound::Included;

use crate::decide::exactly;
use crate::session::{Session, within};
use crate::{Reason, Statistics, Verdict};

/// The least work for one step: about 0.1 s.
const STEP_WORK: u64 = 10_000_000;
/// Where ceilings are put between the bounds, in sixteenths, as steps fail.
const PLACES: [i64; 5] = [8, 13, 3, 15, 1];
/// After this many steps without a lower bound, the objective is suspected to have none.
const PATIENCE: u32 = 4;
/// The search for a lower bound ends at numbers of this many bits, past the range of floats.
const MOST_BITS: u64 = 2_100;

/// How a minimisation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// The bounds are close enough.
    Optimal,
    /// The objective falls without end.
    Unbounded,
    /// No solution gives the objective a value.
    Infeasible,
    /// The bounds are still apart.
    Open(Reason),
}

/// What is proved about an infimum.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// How the search ended.
    pub status: Status,
    /// A lower bound, if one is known.
    pub lower: Option<Rational>,
    /// The best solution, and a number that the objective does not pass there.
    pub best: Option<(Model, Rational)>,
    /// The work done.
    pub statistics: Statistics,
}

impl Minimum {
    /// The bounds, rounded outward. An end that is not known is infinite.
    pub fn bounds(&self) -> Interval {
        let lower = self.lower.as_ref().map_or(f64::NEG_INFINITY, Rational::to_f64_down);
        Interval::new(lower, self.best.as_ref().map_or(f64::INFINITY, |best| best.1.to_f64_up()))
    }
}

pub(crate) struct Bisection<'b, 's> {
    pub(crate) session: &'b mut Session<'s>,
    pub(crate) assertions: &'b [Term],
    pub(crate) objective: Term,
    pub(crate) minimum: &'b mut Minimum,
}

impl Bisection<'_, '_> {
    pub(crate) fn run(
        &mut self,
        is_closed: &dyn Fn(Interval) -> bool,
    ) -> Result<Status, Exhausted> {
        match self.step(None)? {
            Verdict::Unsat { .. } => return Ok(Status::Infeasible),
            Verdict::Unknown(reason) => return Ok(Status::Open(reason)),
            _ => {}
        }
        let is_whole = self.session.terms.sort_of(self.objective) == Sort::Int;
        let (budget, mut work) = (self.session.budget, STEP_WORK.max(4 * self.session.spent()));
        let (mut descents, mut failures, mut refusals) = (0, 0, 0);
        loop {
            let Some((_, upper)) = self.minimum.best.clone() else {
                return Ok(Status::Open(Reason::CandidateUndecided));
            };
            let lower = self.minimum.lower.clone();
            if lower
                .as_ref()
                .is_some_and(|lower| *lower >= upper || is_closed(self.minimum.bounds()))
            {
                self.try_simplest(work / 4);
                return Ok(Status::Optimal);
            }
            let floor = lower.unwrap_or_else(|| {
                descents += 1;
                &upper
                    - upper.abs().max(Rational::one())
                        * Rational::dyadic(4.into(), descents * descents / 2)
            });
            if self.minimum.lower.is_none() && (descents as u32).is_multiple_of(PATIENCE) {
                if within(budget, work, |_| self.is_unbounded())? == Some(true) {
                    return Ok(Status::Unbounded);
                }
                if floor.floor().bits() > MOST_BITS {
                    return Ok(Status::Open(Reason::NoBound));
                }
            }
            let at = |thirty_seconds: i64| {
                &floor + (&upper - &floor) * Rational::ratio(thirty_seconds, 32)
            };
            let place = 2 * PLACES[failures % PLACES.len()];
            let ceiling =
                Rational::simplest_between(Included(&at(place - 1)), Included(&at(place + 1)));
            let ceiling = ceiling.expect("the bounds are apart");
            let ceiling = if is_whole { ceiling.floor().into() } else { ceiling };
            match within(budget, work, |_| self.step(Some(&ceiling)))? {
                Some(Verdict::Unknown(reason)) if refusals == PLACES.len() => {
                    return Ok(Status::Open(reason));
                }
                Some(Verdict::Unknown(_)) => (failures, refusals) = (failures + 1, refusals + 1),
                Some(_) => (failures, refusals) = (0, 0),
                None => (failures, work) = (failures + 1, work.saturating_add(work / 2)),
            }
        }
    }

    /// Decides the assertions under the ceiling, and moves the bound that the answer proves.
    fn step(&mut self, ceiling: Option<&Rational>) -> Result<Verdict, Exhausted> {
        let (terms, objective) = (&mut *self.session.terms, self.objective);
        // Without a ceiling, the comparison only says that the objective is defined.
        let limit = ceiling.map_or(objective, |ceiling| terms.number(ceiling.clone()));
        let assertions =
            [self.assertions, &[terms.compare(Relation::LessEqual, objective, limit)]].concat();
        let verdict = exactly(self.session, &assertions)?;
        let terms = &self.session.terms;
        match (&verdict, ceiling) {
            (Verdict::Sat(model), _) => {
                let value = model.evaluate(terms, objective, self.session.budget)?;
                let above = |value: Value| {
                    value
                        .as_rational()
                        .cloned()
                        .or_else(|| Rational::from_f64(value.enclosure()?.hi()))
                };
                if let Some(upper) = value.and_then(above).into_iter().chain(ceiling.cloned()).min()
                {
                    self.minimum.best = Some((model.clone(), upper));
                }
            }
            (Verdict::Unsat { .. }, Some(ceiling)) if terms.sort_of(objective) == Sort::Int => {
                self.minimum.lower = Some(Rational::from(ceiling.floor()) + Rational::one());
            }
            (Verdict::Unsat { .. }, ceiling) => self.minimum.lower = ceiling.cloned(),
            _ => {}
        }
        Ok(verdict)
    }

    /// An optimum is often a short fraction, which bisection would only approach.
    fn try_simplest(&mut self, work: u64) {
        let Some((lower, (_, upper))) = self.minimum.lower.as_ref().zip(self.minimum.best.as_ref())
        else {
            return;
        };
        let simplest = Rational::simplest_between(Included(lower), Included(upper));
        if let Some(simplest) =
            simplest.filter(|value| value < upper && value.denominator().bits() <= 7)
        {
            // The bounds are good enough already, so running out of work here loses nothing.
            let _ = self.session.budget.share(work, |_| self.step(Some(&simplest)));
        }
    }

    /// Whether every ceiling is proved to have a solution below it.
    fn is_unbounded(&mut self) -> Result<bool, Exhausted> {
        let terms = &mut *self.session.terms;
        let unknowns = terms.free_variables(&[self.assertions, &[self.objective]].concat());
        let ceiling = terms.declare("ceiling", Sort::Real);
        let limit = terms.variable(ceiling);
        let below = terms.compare(Relation::Less, self.objective, limit);
        let body = terms.and(&[self.assertions, &[below]].concat());
        let reached = terms.exists(&unknowns, body);
        let claim = terms.forall(&[ceiling], reached);
        let winner = self.session.winner.take();
        let verdict = exactly(self.session, &[claim]);
        self.session.winner = winner;
        Ok(matches!(verdict?, Verdict::Sat(_)))
    }
}
