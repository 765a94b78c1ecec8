//! A small dense tableau of whole numbers, for the many short programs of a projection.
//!
//! Each row stands for itself times any positive number, so a pivot needs no denominators and leaves
//! alone the rows that have a zero in its column.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use crate::arithmetic_cost;

/// Divides a row by the greatest common divisor of its entries.
pub(super) fn make_primitive(row: &mut [Integer]) {
    let mut common = Integer::zero();
    for entry in row.iter().filter(|entry| !entry.is_zero()) {
        common = common.gcd(entry);
        if common.is_one() {
            return;
        }
    }
    row.iter_mut().filter(|entry| !entry.is_zero()).for_each(|x| *x = x.div_exact(&common));
}

/// Makes `row` zero in `column`, by scaling it up and adding a multiple of `pivot`, which is not zero
/// there. Returns the work done.
pub(super) fn cancel(row: &mut [Integer], pivot: &[Integer], column: usize) -> u64 {
    if row[column].is_zero() {
        return 1;
    }
    let common = row[column].gcd(&pivot[column]);
    let common = if pivot[column].is_negative() { -common } else { common };
    let (scale, multiple) = (pivot[column].div_exact(&common), row[column].div_exact(&common));
    let is_scaled = !scale.is_one();
    for (entry, other) in row.iter_mut().zip(pivot) {
        if is_scaled && !entry.is_zero() {
            *entry *= &scale;
        }
        if !other.is_zero() {
            *entry -= &(other * &multiple);
        }
    }
    make_primitive(row);
    row.len() as u64 * arithmetic_cost(scale.bits() + multiple.bits()) / 2
}

/// Equations in non-negative unknowns, followed by rows of costs.
#[derive(Clone)]
pub(super) struct Dense {
    /// The last entry of a row is its right-hand side.
    pub(super) rows: Vec<Vec<Integer>>,
    /// For each equation, the column that is positive in it and zero in all other rows.
    pub(super) basis: Vec<usize>,
}

/// The outcome of [`Dense::start`].
pub(super) enum Start {
    Feasible(Dense),
    /// A combination of the homogeneous equations in which every coefficient is positive.
    Infeasible(Vec<Integer>),
}

impl Dense {
    /// Looks for a basic solution of `homogeneous * v = 0` and `weights * v = 1`, for positive weights.
    /// The rows come without right-hand sides.
    ///
    /// The simplex raises `weights * v` from the origin. Every step has length zero until a column is
    /// not blocked. Bland's rule takes over after a while, so no basis repeats for ever.
    pub(super) fn start(
        homogeneous: Vec<Vec<Integer>>,
        weights: &[Integer],
        costs: Vec<Vec<Integer>>,
        budget: &Budget,
    ) -> Result<Start, Exhausted> {
        let (width, mut norm) = (weights.len(), homogeneous.len());
        let mut rows = homogeneous;
        rows.push(weights.to_vec());
        rows.extend(costs);
        rows.iter_mut().enumerate().for_each(|(i, row)| row.push(i64::from(i == norm).into()));
        let mut dense = Self { rows, basis: Vec::new() };
        while dense.basis.len() < norm {
            let row = dense.basis.len();
            let usable = (0..width).filter(|&j| !dense.rows[row][j].is_zero());
            if let Some(column) = usable.min_by_key(|&j| dense.rows[row][j].bits()) {
                dense.basis.push(column);
                dense.pivot(row, column, budget)?;
            } else {
                dense.rows.remove(row);
                norm -= 1;
            }
        }
        let mut greedy_steps = 2 * norm + 4;
        loop {
            let gains = &dense.rows[norm];
            let mut rising = (0..width).filter(|&j| gains[j].is_positive());
            let entering =
                if greedy_steps > 0 { rising.max_by_key(|&j| &gains[j]) } else { rising.next() };
            greedy_steps = greedy_steps.saturating_sub(1);
            let Some(column) = entering else {
                let combination = (0..width).map(|j| &gains[width] * &weights[j] - &gains[j]);
                return Ok(Start::Infeasible(combination.collect()));
            };
            let blocking = (0..norm).filter(|&i| dense.rows[i][column].is_positive());
            let Some(row) = blocking.min_by_key(|&i| dense.basis[i]) else {
                dense.basis.push(column);
                dense.pivot(norm, column, budget)?;
                return Ok(Start::Feasible(dense));
            };
            dense.pivot(row, column, budget)?;
        }
    }

    pub(super) fn pivot(
        &mut self,
        row: usize,
        column: usize,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut pivot = std::mem::take(&mut self.rows[row]);
        if pivot[column].is_negative() {
            pivot.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let others = self.rows.iter_mut().filter(|other| !other.is_empty());
        let work = others.map(|other| cancel(other, &pivot, column)).sum();
        (self.rows[row], self.basis[row]) = (pivot, column);
        budget.spend(work)
    }

    /// The number of unknowns.
    pub(super) fn width(&self) -> usize {
        self.rows[0].len() - 1
    }

    /// The reduced costs, with a row for each parameter.
    pub(super) fn costs(&self) -> &[Vec<Integer>] {
        &self.rows[self.basis.len()..]
    }

    /// The unknowns that are not zero, with their values times a common positive number.
    pub(super) fn solution(&self) -> Vec<(usize, Integer)> {
        let last = self.width();
        let used = || self.rows.iter().zip(&self.basis).filter(|(row, _)| !row[last].is_zero());
        let common = used().fold(Integer::one(), |common, (row, &j)| common.lcm(&row[j]));
        used().map(|(row, &j)| (j, common.div_exact(&row[j]) * &row[last])).collect()
    }
}
