//! The two contractions of a search over boxes. Neither loses a point that meets the conditions.

use boxwood_budget::{Budget, Exhausted};

use super::{Enclosure, Program};
use crate::algebra::Signs;

/// A term, with the signs that it may have where it is defined.
#[derive(Clone, Debug)]
pub struct Condition<E> {
    program: Program<E>,
    signs: Signs,
    /// If not, points at which the term is undefined meet the condition too.
    must_be_defined: bool,
}

impl<E> Condition<E> {
    /// The condition that the term has one of the signs or, unless it `must_be_defined`, no value.
    pub fn new(program: Program<E>, signs: Signs, must_be_defined: bool) -> Self {
        Self { program, signs, must_be_defined }
    }

    /// The term.
    pub fn program(&self) -> &Program<E> {
        &self.program
    }

    /// Its signs.
    pub fn signs(&self) -> Signs {
        self.signs
    }
}

/// Conditions over the same slots. Its methods return false when they find the box empty, and panic
/// on a position or a box that does not fit.
#[derive(Clone, Debug)]
pub struct System<E>(Vec<Condition<E>>);

impl<E: Enclosure> System<E> {
    /// The conjunction of the conditions.
    pub fn new(conditions: Vec<Condition<E>>) -> Self {
        Self(conditions)
    }

    /// The conditions.
    pub fn conditions(&self) -> &[Condition<E>] {
        &self.0
    }

    /// Evaluates one condition, and takes its signs back through each operation to the variables.
    pub fn contract(
        &self,
        position: usize,
        ranges: &mut [E],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Condition { program, signs, must_be_defined } = &self.0[position];
        let values = program.evaluate(ranges, budget)?;
        if !must_be_defined && !values.is_defined() {
            return Ok(true);
        }
        let possible = values.result().signs() & *signs;
        Ok(possible != Signs::NONE
            && program.narrow(values, &E::of_signs(possible), ranges, budget)?)
    }

    /// For a weighted sum `f` of conditions, `f(x) = f(c) + s (x - c)` for some slopes `s` in the
    /// enclosure of its gradient. This solves that for each variable. It does nothing if a condition
    /// is not smooth between the box and the centre.
    pub fn combine(
        &self,
        weights: &[(usize, E)],
        centre: &[E],
        ranges: &mut [E],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(8 * E::WORK * ranges.len() as u64)?;
        let hull: Vec<E> = ranges.iter().zip(centre).map(|(range, c)| range.hull(c)).collect();
        let zero = E::of_signs(Signs::ZERO);
        let (mut at_centre, mut signs, mut slopes) =
            (zero.clone(), Signs::ZERO, vec![zero.clone(); ranges.len()]);
        for (position, weight) in weights {
            let condition = &self.0[*position];
            budget.spend(8 * E::WORK * ranges.len() as u64)?;
            let Some(own) = condition.program.slopes(&hull, budget)? else { return Ok(true) };
            at_centre =
                at_centre.add(&weight.mul(condition.program.evaluate(centre, budget)?.result()));
            signs = signs + weight.signs() * condition.signs;
            slopes.iter_mut().zip(own).for_each(|(sum, slope)| *sum = sum.add(&weight.mul(&slope)));
        }
        let parts: Vec<E> =
            (0..ranges.len()).map(|i| slopes[i].mul(&ranges[i].sub(&centre[i]))).collect();
        // `after[i]` is the value at the centre plus the parts from `i` on.
        let mut after = vec![at_centre; parts.len() + 1];
        (0..parts.len()).rev().for_each(|i| after[i] = after[i + 1].add(&parts[i]));
        if after[0].signs() & signs == Signs::NONE {
            return Ok(false);
        }
        let mut before = zero;
        for (i, range) in ranges.iter_mut().enumerate() {
            let part = E::of_signs(signs).sub(&before.add(&after[i + 1]));
            *range =
                range.meet(&range.sub(&centre[i]).solve_product(&slopes[i], &part).add(&centre[i]));
            before = before.add(&parts[i]);
        }
        Ok(!ranges.iter().any(E::is_empty))
    }
}
