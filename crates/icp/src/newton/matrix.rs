//! Small dense matrices in floating point. They only supply guesses and preconditioners.

use std::ops::{Index, IndexMut};

/// A pivot this much smaller than the largest entry of its row was at first counts as zero.
const RANK_TOLERANCE: f64 = 1e-11;

/// A matrix stored by rows. Indexing gives a row.
#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    rows: usize,
    columns: usize,
    entries: Vec<f64>,
    swaps: Vec<usize>,
}

impl Index<usize> for Matrix {
    type Output = [f64];

    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.columns..][..self.columns]
    }
}

impl IndexMut<usize> for Matrix {
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.columns..][..self.columns]
    }
}

impl Matrix {
    /// Makes this a zero matrix of the given shape.
    pub(super) fn reset(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns) = (rows, columns);
        self.entries.clear();
        self.entries.resize(rows * columns, 0.0);
    }

    /// The work of an elimination on a matrix of this shape.
    pub(super) fn cost(rows: usize, columns: usize) -> u64 {
        let (rows, columns) = (rows as u64, columns as u64);
        rows * columns * (rows + 16) / 32
    }

    /// Inverts a square matrix in place by Gauss-Jordan elimination. False if it seems singular.
    pub(super) fn invert(&mut self) -> bool {
        let size = self.rows;
        self.swaps.clear();
        for k in 0..size {
            let larger = |&a: &usize, &b: &usize| self[a][k].abs().total_cmp(&self[b][k].abs());
            let pivot_row = (k..size).max_by(larger).unwrap_or(k);
            self.swaps.push(pivot_row);
            (0..size).for_each(|j| self.entries.swap(k * size + j, pivot_row * size + j));
            let scale = std::mem::replace(&mut self[k][k], 1.0).recip();
            if !scale.is_finite() {
                return false;
            }
            self[k].iter_mut().for_each(|entry| *entry *= scale);
            for row in (0..size).filter(|&row| row != k) {
                let factor = std::mem::take(&mut self[row][k]);
                self.subtract_row(row, k, factor);
            }
        }
        for (k, &other) in self.swaps.iter().enumerate().rev() {
            (0..size).for_each(|row| self.entries.swap(row * size + k, row * size + other));
        }
        self.entries.iter().all(|entry| entry.is_finite())
    }

    /// Picks for each row a column so that these columns are far from dependent, preferring those of
    /// large `weight`. `None` if the rows seem dependent. The entries are destroyed.
    pub(super) fn pivot_columns(&mut self, weight: &[f64]) -> Option<Vec<usize>> {
        let largest = |row: usize| self[row].iter().fold(0.0, |most, entry| entry.abs().max(most));
        let floors: Vec<f64> = (0..self.rows).map(|row| RANK_TOLERANCE * largest(row)).collect();
        let mut chosen = Vec::with_capacity(self.rows);
        for (k, floor) in floors.into_iter().enumerate() {
            let merit = |column: usize| self[k][column].abs() * weight[column];
            let column = (0..self.columns)
                .filter(|&column| self[k][column].abs() > floor && weight[column] > 0.0)
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?;
            chosen.push(column);
            for row in k + 1..self.rows {
                self.subtract_row(row, k, self[row][column] / self[k][column]);
                self[row][column] = 0.0;
            }
        }
        Some(chosen)
    }

    fn subtract_row(&mut self, target: usize, source: usize, factor: f64) {
        if factor == 0.0 {
            return;
        }
        let span = |row: usize| row * self.columns..(row + 1) * self.columns;
        let [target, source] =
            (self.entries.get_disjoint_mut([span(target), span(source)])).expect("the rows differ");
        target.iter_mut().zip(source).for_each(|(entry, other)| *entry -= factor * *other);
    }
}
