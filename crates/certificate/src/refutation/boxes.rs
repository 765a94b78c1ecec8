//! Replays a search over boxes.

use super::derivation::Fact;
use super::knowledge::Knowledge;
use crate::Fault;
use crate::algebra::{Polynomial, pay_for};
use crate::claim::Checker;
use crate::enclosure::{Approach, Condition, Enclosure, Program, Range, Slots, System};
use crate::error::{Result, at, ensure};
use crate::format::{self, Move, Number};
use crate::limits::{MAX_DEPTH, MAX_KEPT_RANGES};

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
                    let [below, above] = at(ranges, *variable)?.split(&Range::number(&point.0));
                    let mut rest = ranges.clone();
                    (ranges[*variable], rest[*variable]) = (below, above);
                    waiting.push(Some(rest).filter(|rest| !rest[*variable].is_empty()));
                    ranges[*variable].is_empty()
                }
                (_, Some(ranges)) => !self.narrow(&system, step, ranges)?,
            };
            current = current.filter(|_| !is_empty);
            let most = MAX_DEPTH.min(MAX_KEPT_RANGES / slots.terms().len().max(1));
            ensure(waiting.len() <= most, Fault::Limit("depth"))?;
        }
        Err(Fault::OpenBox)
    }

    /// Makes a contraction, and returns whether the box may still hold a point.
    fn narrow(&self, system: &System<Range>, step: &Move, ranges: &mut [Range]) -> Result<bool> {
        let (budget, size) = (self.budget, ranges.len());
        let point = |coordinates: &[Number]| -> Result<Vec<Range>> {
            ensure(coordinates.len() == size, Fault::Reference)?;
            Ok(coordinates.iter().map(|x| Range::number(&x.0)).collect())
        };
        let weighted = |weights: &[(usize, Number)]| -> Result<Vec<(usize, Range)>> {
            let read = |(position, weight): &(usize, Number)| {
                at(system.conditions(), *position).map(|_| (*position, Range::number(&weight.0)))
            };
            weights.iter().map(read).collect()
        };
        Ok(match step {
            Move::Contract(condition) => {
                at(system.conditions(), *condition)?;
                system.contract(*condition, ranges, budget)?
            }
            Move::Combine(weights, centre) => {
                system.combine(&weighted(weights)?, &point(centre)?, ranges, budget)?
            }
            Move::Expand(weights, centre, anchor) => {
                let (weights, centre, anchor) =
                    (weighted(weights)?, point(centre)?, point(anchor)?);
                let mut forms = Vec::new();
                for (position, _) in &weights {
                    let form = system.expand(*position, &centre, ranges, budget)?;
                    let Some(form) = form else { return Ok(true) };
                    forms.push(form);
                }
                let weights: Vec<_> =
                    weights.into_iter().zip(&forms).map(|((at, w), form)| (at, w, form)).collect();
                system.combine_forms(&weights, [&centre, &anchor], ranges, budget)?
            }
            &Move::Series { condition, variable: slot, ref centre, above, power, terms } => {
                at(system.conditions(), condition).and(at(ranges, slot))?;
                pay_for(&centre.0, budget)?;
                let centre = centre.0.reduced();
                let approach = Approach { slot, centre, is_above: above, power, terms };
                system.approach(condition, &approach, ranges, budget)?
            }
            Move::Split(..) | Move::Close => true,
        })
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
