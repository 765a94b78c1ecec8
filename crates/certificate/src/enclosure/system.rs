//! The contractions of a search over boxes. None loses a point that meets the conditions.

use boxwood_budget::{Budget, Exhausted};

use super::{Approach, Enclosure, Program, Quadratic};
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
            (zero.clone(), Signs::ZERO, vec![zero; ranges.len()]);
        for (position, weight) in weights {
            let condition = &self.0[*position];
            budget.spend(8 * E::WORK * ranges.len() as u64)?;
            let Some(own) = condition.program.slopes(&hull, budget)? else { return Ok(true) };
            at_centre =
                at_centre.add(&weight.mul(condition.program.evaluate(centre, budget)?.result()));
            signs = signs + weight.signs() * condition.signs;
            slopes.iter_mut().zip(own).for_each(|(sum, slope)| *sum = sum.add(&weight.mul(&slope)));
        }
        Ok(solve(at_centre, &slopes, centre, signs, ranges))
    }

    /// Cuts off one side of a point, if the series of a condition's term there has a wrong sign.
    pub fn approach(
        &self,
        position: usize,
        approach: &Approach,
        ranges: &mut [E],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let Condition { program, signs, .. } = &self.0[position];
        let found = program.signs_near(approach, ranges, budget)?;
        let range = &mut ranges[approach.slot];
        if found.is_some_and(|found| found & *signs == Signs::NONE) {
            let [below, above] = range.split(&E::number(&approach.centre));
            *range = if approach.is_above { below } else { above };
        }
        Ok(!range.is_empty())
    }

    /// The second-order form of a condition's term. `None` if the condition may hold without a value.
    pub fn expand(
        &self,
        position: usize,
        centre: &[E],
        ranges: &[E],
        budget: &Budget,
    ) -> Result<Option<Quadratic<E>>, Exhausted> {
        let condition = &self.0[position];
        let (form, is_defined) = condition.program.expand(centre, ranges, budget)?;
        Ok((is_defined || condition.must_be_defined).then_some(form))
    }

    /// Like [`combine`](Self::combine), with slopes about `anchor` from the weighted sum of the
    /// forms that [`expand`](Self::expand) gave for this box and centre.
    pub fn combine_forms(
        &self,
        weights: &[(usize, E, &Quadratic<E>)],
        [centre, anchor]: [&[E]; 2],
        ranges: &mut [E],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (mut sum, mut signs) = (Quadratic::flat(E::of_signs(Signs::ZERO)), Signs::ZERO);
        for (position, weight, form) in weights {
            budget.spend(2 * E::WORK * (sum.size() + form.size()))?;
            sum = sum.plus(&form.scaled(weight));
            signs = signs + weight.signs() * self.0[*position].signs;
        }
        budget.spend(12 * E::WORK * (sum.size() + ranges.len() as u64))?;
        let (value, slopes) = sum.about(centre, anchor, ranges);
        Ok(solve(value, &slopes, anchor, signs, ranges))
    }
}

/// `(I - Y J) x`, for square matrices `Y` and `J` and offsets `x` of one size.
pub fn remainders<E: Enclosure>(
    inverse: &[Vec<E>],
    slopes: &[Vec<E>],
    offsets: &[E],
    budget: &Budget,
) -> Result<Vec<E>, Exhausted> {
    budget.spend((offsets.len() as u64).saturating_pow(3).saturating_mul(2 * E::WORK))?;
    let row = |(i, weights): (usize, &Vec<E>)| {
        offsets.iter().enumerate().fold(E::ratio(0, 1), |sum, (j, offset)| {
            let products = weights.iter().zip(slopes).map(|(y, slopes)| y.mul(&slopes[j]));
            sum.add(&products.fold(E::ratio((i == j).into(), 1), |x, p| x.sub(&p)).mul(offset))
        })
    };
    Ok(inverse.iter().enumerate().map(row).collect())
}

/// Narrows each variable so that `value + slopes (x - point)` can have one of the signs.
fn solve<E: Enclosure>(
    value: E,
    slopes: &[E],
    point: &[E],
    signs: Signs,
    ranges: &mut [E],
) -> bool {
    let parts: Vec<E> =
        (0..ranges.len()).map(|i| slopes[i].mul(&ranges[i].sub(&point[i]))).collect();
    // `after[i]` is the value plus the parts from `i` on.
    let mut after = vec![value; parts.len() + 1];
    (0..parts.len()).rev().for_each(|i| after[i] = after[i + 1].add(&parts[i]));
    if after[0].signs() & signs == Signs::NONE {
        return false;
    }
    let mut before = E::of_signs(Signs::ZERO);
    for (i, range) in ranges.iter_mut().enumerate() {
        let part = E::of_signs(signs).sub(&before.add(&after[i + 1]));
        *range = range.meet(&range.sub(&point[i]).solve_product(&slopes[i], &part).add(&point[i]));
        before = before.add(&parts[i]);
    }
    !ranges.iter().any(E::is_empty)
}
