//! Replays a search over boxes.

use super::derivation::Fact;
use super::knowledge::Knowledge;
use crate::Fault;
use crate::algebra::Polynomial;
use crate::claim::Checker;
use crate::enclosure::{Condition, Enclosure, Program, Range, Slots, System};
use crate::error::{Result, at, ensure};
use crate::format::{self, Move, Number};
use crate::limits::MAX_DEPTH;

impl Checker<'_> {
    pub(super) fn search(
        &mut self,
        conditions: &[format::Condition],
        moves: &[Move],
        facts: &[Fact],
        known: &Knowledge,
    ) -> Result<()> {
        let mut slots = Slots::default();
        let conditions =
            conditions.iter().map(|condition| self.condition(condition, facts, known, &mut slots));
        let system = System::new(conditions.collect::<Result<_>>()?);
        let number = |value: &Number| Range::number(&value.0);
        // `None` is the empty box. Being more precise, the checker may reach it before the search did.
        let mut current = Some(vec![Range::entire(); slots.terms().len()]);
        let mut waiting = Vec::new();
        for (position, step) in moves.iter().enumerate() {
            self.budget.spend(10 + 20 * slots.terms().len() as u64)?;
            let is_empty = match (step, &mut current) {
                (Move::Close, Some(_)) => return Err(Fault::OpenBox),
                (Move::Close, None) => {
                    let Some(next) = waiting.pop() else {
                        return ensure(position + 1 == moves.len(), Fault::OpenBox);
                    };
                    current = next;
                    false
                }
                (Move::Split(..), None) => {
                    waiting.push(None);
                    true
                }
                (_, None) => true,
                (Move::Split(variable, point), Some(ranges)) => {
                    let [below, above] = at(ranges, *variable)?.split(&number(point));
                    let mut rest = ranges.clone();
                    (ranges[*variable], rest[*variable]) = (below, above);
                    waiting.push(Some(rest).filter(|rest| !rest[*variable].is_empty()));
                    ranges[*variable].is_empty()
                }
                (Move::Contract(condition), Some(ranges)) => {
                    at(system.conditions(), *condition)?;
                    !system.contract(*condition, ranges, self.budget)?
                }
                (Move::Combine(weights, centre), Some(ranges)) => {
                    weights
                        .iter()
                        .try_for_each(|weight| at(system.conditions(), weight.0).map(drop))?;
                    ensure(centre.len() == ranges.len(), Fault::Reference)?;
                    let weights: Vec<_> =
                        weights.iter().map(|(condition, w)| (*condition, number(w))).collect();
                    !system.combine(
                        &weights,
                        &centre.iter().map(number).collect::<Vec<_>>(),
                        ranges,
                        self.budget,
                    )?
                }
            };
            current = current.filter(|_| !is_empty);
            ensure(waiting.len() <= MAX_DEPTH, Fault::Limit("depth"))?;
        }
        Err(Fault::OpenBox)
    }

    fn condition(
        &mut self,
        condition: &format::Condition,
        facts: &[Fact],
        known: &Knowledge,
        slots: &mut Slots,
    ) -> Result<Condition<Range>> {
        match *condition {
            format::Condition::Fact(position, id) => {
                let (fact, term, terms) =
                    (at(facts, position)?, self.table.number(id)?, &self.table.terms);
                ensure(
                    Polynomial::expand(terms, term, self.budget)? == fact.polynomial,
                    Fault::Identity,
                )?;
                Ok(Condition::new(
                    Program::polynomial(terms, term, slots, self.budget)?,
                    fact.signs,
                    true,
                ))
            }
            format::Condition::Comparison(id) => {
                let (formula, terms) = (self.table.formula(id)?, &mut self.table.terms);
                let (a, b, signs) = known.comparison(terms, formula).ok_or(Fault::Term)?;
                let program =
                    Program::difference(terms, [a, b], self.division, slots, self.budget)?;
                Ok(Condition::new(program, signs, known.is_defined(terms, formula)))
            }
        }
    }
}
