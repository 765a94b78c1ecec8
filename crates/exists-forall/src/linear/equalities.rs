//! The linear equalities on the unknowns, solved exactly by Gauss-Jordan elimination.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Rational;

pub(super) struct Equalities {
    unknown_count: usize,
    /// Each row, with its constant last, sums to zero. It has 1 at its pivot and 0 at the others.
    rows: Vec<(usize, Vec<Rational>)>,
}

impl Equalities {
    pub(super) fn new(unknown_count: usize) -> Self {
        Self { unknown_count, rows: Vec::new() }
    }

    /// Adds a row, and says whether the equalities still have a solution.
    pub(super) fn add(
        &mut self,
        mut row: Vec<Rational>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for (pivot, known) in &self.rows {
            eliminate(&mut row, *pivot, known, budget)?;
        }
        // The largest pivot keeps the rounding of the free unknowns from being magnified.
        let nonzero = (0..self.unknown_count).filter(|&index| !row[index].is_zero());
        let Some(pivot) = nonzero.max_by_key(|&index| row[index].abs()) else {
            return Ok(row[self.unknown_count].is_zero());
        };
        let scale = row[pivot].recip();
        row.iter_mut().for_each(|entry| *entry = &*entry * &scale);
        for (_, known) in &mut self.rows {
            eliminate(known, pivot, &row, budget)?;
        }
        self.rows.push((pivot, row));
        Ok(true)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Rational]> {
        self.rows.iter().map(|(_, row)| row.as_slice())
    }

    /// Gives the pivot unknowns the values that the others imply.
    pub(super) fn complete(&self, values: &mut [Rational]) {
        for (pivot, row) in &self.rows {
            values[*pivot] = &values[*pivot] - affine_value(row, values);
        }
    }
}

/// The value of `row`, whose constant comes last, at `values`.
pub(super) fn affine_value(row: &[Rational], values: &[Rational]) -> Rational {
    row.iter().zip(values).fold(row[values.len()].clone(), |sum, (a, x)| sum + a * x)
}

/// Subtracts the multiple of `unit`, which has 1 at `pivot`, that clears `row` there.
fn eliminate(
    row: &mut [Rational],
    pivot: usize,
    unit: &[Rational],
    budget: &Budget,
) -> Result<(), Exhausted> {
    let factor = row[pivot].clone();
    if !factor.is_zero() {
        budget.spend(row.len() as u64 * (4 + factor.bits()))?;
        row.iter_mut().zip(unit).for_each(|(entry, by)| *entry = &*entry - &factor * by);
    }
    Ok(())
}
