//! The inverse of a sparse square matrix, as a product of elementary matrices.
//!
//! An elementary matrix differs from the identity in one column. Gaussian elimination, column by
//! column, gives one for each column of `L` and of `U`, and replacing a column of the matrix
//! appends one more. Columns and rows with a single entry left go first, since they cause no fill.
//!
//! Each column takes the position of the row in which it pivots, so no permutation is stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The smallest pivot. A column without a larger one depends on those before it.
const SINGULAR: f64 = 1e-10;
/// A pivot is at least this share of the largest entry that could be taken.
const THRESHOLD: f64 = 0.05;
/// Smaller entries are dropped.
const NEGLIGIBLE: f64 = 1e-18;
const NONE: usize = usize::MAX;

/// Divides one coordinate by a pivot, and subtracts multiples of it from others.
#[derive(Clone, Copy, Debug)]
struct Elementary {
    position: usize,
    reciprocal: f64,
    start: usize,
    end: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lu {
    factors: Vec<Elementary>,
    entries: Vec<(usize, f64)>,
    /// The size after the last factorisation, and the updates since.
    fresh_size: usize,
    updates: usize,
    scratch: Scratch,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    upper: Vec<Elementary>,
    /// For each row: whether it has a pivot, its factor of `L`, and the waiting columns in it.
    is_pivoted: Vec<bool>,
    lower_factor: Vec<usize>,
    columns_of: Vec<Vec<usize>>,
    row_counts: Vec<usize>,
    /// For each column, its entries in rows without a pivot; `NONE` once it is eliminated.
    column_counts: Vec<usize>,
    by_count: BinaryHeap<Reverse<(usize, usize)>>,
    singleton_rows: Vec<usize>,
    values: Vec<f64>,
    is_touched: Vec<bool>,
    touched: Vec<usize>,
    pending: BinaryHeap<Reverse<usize>>,
}

impl Lu {
    /// Becomes the identity.
    pub(crate) fn clear(&mut self) {
        self.factors.clear();
        self.entries.clear();
        (self.fresh_size, self.updates) = (0, 0);
    }

    /// A measure of the work of one solve.
    pub(crate) fn size(&self) -> usize {
        self.entries.len() + 2 * self.factors.len()
    }

    /// Whether the updates have made solves slower, or less accurate, than new factors would.
    pub(crate) fn is_stale(&self, dimension: usize) -> bool {
        self.updates > 120 || self.size() > 3 * self.fresh_size + 14 * dimension + 200
    }

    /// Factors the matrix that has the identity's column wherever `is_unit`, and elsewhere as many
    /// of the `count` given columns as are independent. Calls `place` with each of those and its
    /// position. The positions left over get the identity's columns too. Returns the work done.
    pub(crate) fn factor<'a>(
        &mut self,
        is_unit: &[bool],
        count: usize,
        column: impl Fn(usize) -> &'a [(usize, f64)],
        mut place: impl FnMut(usize, usize),
    ) -> usize {
        self.clear();
        self.scratch.start(is_unit, count, &column);
        let mut work = is_unit.len();
        while let Some(index) = self.scratch.next_column() {
            work += 10 + self.reduce(column(index));
            if let Some(row) = self.scratch.choose_pivot() {
                self.eliminate(row);
                place(index, row);
            }
            self.scratch.retire(column(index));
        }
        self.factors.extend(self.scratch.upper.drain(..).rev());
        self.fresh_size = self.size();
        work + 4 * self.size()
    }

    /// Scatters a column and applies the factors of `L` that reach it, in their order.
    fn reduce(&mut self, column: &[(usize, f64)]) -> usize {
        let mut work = column.len();
        column.iter().for_each(|&(row, value)| self.scratch.add(row, value));
        while let Some(Reverse(factor)) = self.scratch.pending.pop() {
            let Elementary { position, start, end, .. } = self.factors[factor];
            let value = self.scratch.values[position];
            for &(row, multiplier) in &self.entries[start..end] {
                self.scratch.add(row, -multiplier * value);
            }
            work += 4 + 2 * (end - start);
        }
        work
    }

    /// Splits the scattered column into its parts of `U` and of `L`.
    fn eliminate(&mut self, position: usize) {
        let scratch = &mut self.scratch;
        let reciprocal = 1.0 / scratch.values[position];
        for is_upper in [true, false] {
            let start = self.entries.len();
            for &row in &scratch.touched {
                let value = scratch.values[row] * if is_upper { 1.0 } else { reciprocal };
                if row != position
                    && scratch.is_pivoted[row] == is_upper
                    && value.abs() > NEGLIGIBLE
                {
                    self.entries.push((row, value));
                }
            }
            let end = self.entries.len();
            if is_upper {
                scratch.upper.push(Elementary { position, reciprocal, start, end });
            } else if start < end {
                scratch.lower_factor[position] = self.factors.len();
                self.factors.push(Elementary { position, reciprocal: 1.0, start, end });
            }
        }
        scratch.is_pivoted[position] = true;
        for &other in &scratch.columns_of[position] {
            if scratch.column_counts[other] != NONE {
                scratch.column_counts[other] -= 1;
                scratch.by_count.push(Reverse((scratch.column_counts[other], other)));
            }
        }
    }

    /// Replaces the column in `position` by one whose [`solve`](Self::solve) gave `solved`.
    pub(crate) fn replace(&mut self, position: usize, solved: &[f64]) {
        let start = self.entries.len();
        let entries = solved.iter().copied().enumerate();
        self.entries.extend(entries.filter(|&(i, x)| x.abs() > NEGLIGIBLE && i != position));
        let (reciprocal, end) = (1.0 / solved[position], self.entries.len());
        self.factors.push(Elementary { position, reciprocal, start, end });
        self.updates += 1;
    }

    /// Multiplies `vector` by the inverse.
    pub(crate) fn solve(&self, vector: &mut [f64]) {
        for factor in &self.factors {
            if vector[factor.position] != 0.0 {
                let value = vector[factor.position] * factor.reciprocal;
                vector[factor.position] = value;
                for &(row, multiplier) in &self.entries[factor.start..factor.end] {
                    vector[row] -= multiplier * value;
                }
            }
        }
    }

    /// Multiplies `vector` by the transpose of the inverse.
    pub(crate) fn solve_transposed(&self, vector: &mut [f64]) {
        for factor in self.factors.iter().rev() {
            let mut value = vector[factor.position];
            for &(row, multiplier) in &self.entries[factor.start..factor.end] {
                value -= multiplier * vector[row];
            }
            vector[factor.position] = value * factor.reciprocal;
        }
    }
}

impl Scratch {
    fn start<'a>(
        &mut self,
        is_unit: &[bool],
        count: usize,
        column: impl Fn(usize) -> &'a [(usize, f64)],
    ) {
        let size = is_unit.len();
        is_unit.clone_into(&mut self.is_pivoted);
        self.lower_factor.clear();
        self.lower_factor.resize(size, NONE);
        self.values.resize(size, 0.0);
        self.is_touched.resize(size, false);
        self.columns_of.iter_mut().for_each(Vec::clear);
        self.columns_of.resize_with(size, Vec::new);
        self.column_counts.clear();
        self.by_count.clear();
        for index in 0..count {
            let mut open = 0;
            for &(row, _) in column(index).iter().filter(|entry| !is_unit[entry.0]) {
                self.columns_of[row].push(index);
                open += 1;
            }
            self.column_counts.push(open);
            self.by_count.push(Reverse((open, index)));
        }
        self.row_counts.clear();
        self.row_counts.extend(self.columns_of.iter().map(Vec::len));
        self.singleton_rows.clear();
        self.singleton_rows.extend((0..size).filter(|&row| self.row_counts[row] == 1));
    }

    /// A column with one entry left, or else one that is alone in a row, or else the shortest.
    fn next_column(&mut self) -> Option<usize> {
        let (count, mut chosen) = loop {
            let &Reverse((count, index)) = self.by_count.peek()?;
            if self.column_counts[index] == count {
                break (count, index);
            }
            self.by_count.pop();
        };
        while count > 1
            && let Some(row) = self.singleton_rows.pop()
        {
            let mut columns = self.columns_of[row].iter().filter(|_| !self.is_pivoted[row]);
            if let Some(&only) = columns.find(|&&index| self.column_counts[index] != NONE) {
                chosen = only;
                break;
            }
        }
        self.column_counts[chosen] = NONE;
        Some(chosen)
    }

    #[inline]
    fn add(&mut self, row: usize, value: f64) {
        self.values[row] += value;
        if !std::mem::replace(&mut self.is_touched[row], true) {
            self.touched.push(row);
            if self.lower_factor[row] != NONE {
                self.pending.push(Reverse(self.lower_factor[row]));
            }
        }
    }

    /// Among the entries that are large enough, the one whose row is shortest.
    fn choose_pivot(&self) -> Option<usize> {
        let open = || self.touched.iter().copied().filter(|&row| !self.is_pivoted[row]);
        let largest = open().map(|row| self.values[row].abs()).fold(0.0, f64::max);
        let usable = |&row: &usize| self.values[row].abs() >= SINGULAR.max(THRESHOLD * largest);
        open().filter(usable).min_by_key(|&row| self.row_counts[row])
    }

    /// Clears the scattered column, and counts it out of its rows.
    fn retire(&mut self, column: &[(usize, f64)]) {
        for row in self.touched.drain(..) {
            (self.values[row], self.is_touched[row]) = (0.0, false);
        }
        for &(row, _) in column.iter().filter(|entry| !self.is_pivoted[entry.0]) {
            self.row_counts[row] -= 1;
            if self.row_counts[row] == 1 {
                self.singleton_rows.push(row);
            }
        }
    }
}
