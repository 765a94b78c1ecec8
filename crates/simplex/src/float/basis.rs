//! A vertex as the `n` constraints that are held tight, with the inverse of their matrix.
//!
//! Column `p` of the inverse is the edge along which the constraint in position `p` grows by one
//! while the others stay put. Its size depends on the number of variables only, so rows are free
//! to add, and a pivot is one rank-one update.

use super::matrix::Matrix;
use super::refill;

/// Where a constraint of the basis is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
    /// At zero, for want of any bound.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    pub(super) constraint: usize,
    pub(super) side: Side,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    pub(super) held: Vec<Held>,
    /// Row-major: one row per variable, one column per position.
    inverse: Vec<f64>,
    /// Updates since the inverse was last rebuilt. Each adds rounding error.
    age: usize,
}

impl Basis {
    /// The smallest pivot accepted when rebuilding.
    const SINGULAR: f64 = 1e-10;

    /// Holds every variable at a bound of its own.
    pub(super) fn reset(&mut self, size: usize) {
        self.held.clear();
        self.held.extend((0..size).map(|constraint| Held { constraint, side: Side::Free }));
        refill(&mut self.inverse, size * size, 0.0);
        self.inverse.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        self.age = 0;
    }

    pub(super) fn is_fresh(&self) -> bool {
        self.age == 0
    }

    pub(super) fn is_stale(&self) -> bool {
        self.age > 100 + 3 * self.held.len()
    }

    /// Recomputes the inverse. A row that has become dependent gives its place to a bound.
    pub(super) fn rebuild(&mut self, matrix: &Matrix, rates: &mut Vec<f64>) {
        let size = self.held.len();
        let (bounds, rows): (Vec<Held>, Vec<Held>) =
            self.held.iter().partition(|held| held.constraint < size);
        self.reset(size);
        let mut vacant = vec![true; size];
        for held in bounds {
            self.held[held.constraint] = held;
            vacant[held.constraint] = false;
        }
        for held in rows {
            self.rates(matrix.row(held.constraint), rates);
            let usable = (0..size).filter(|&p| vacant[p] && rates[p].abs() > Self::SINGULAR);
            if let Some(position) =
                usable.max_by(|&p, &q| rates[p].abs().total_cmp(&rates[q].abs()))
            {
                self.exchange(position, held, rates);
                vacant[position] = false;
            }
        }
        self.age = 0;
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.inverse.chunks_exact(self.held.len().max(1))
    }

    /// The rate at which `row` changes along each edge.
    pub(super) fn rates(&self, row: &[(usize, f64)], rates: &mut Vec<f64>) {
        let size = self.held.len();
        refill(rates, size, 0.0);
        for &(column, coefficient) in row {
            add_multiple(rates, coefficient, &self.inverse[column * size..][..size]);
        }
    }

    pub(super) fn edge(&self, position: usize, edge: &mut Vec<f64>) {
        edge.clear();
        edge.extend(self.rows().map(|row| row[position]));
    }

    /// Moves `point` by `step` along an edge.
    pub(super) fn advance(&self, point: &mut [f64], position: usize, step: f64) {
        point.iter_mut().zip(self.rows()).for_each(|(x, row)| *x += step * row[position]);
    }

    /// Puts `entering`, whose [`rates`](Self::rates) are given, in place of another constraint.
    /// Returns the number of entries touched.
    pub(super) fn exchange(&mut self, position: usize, entering: Held, rates: &[f64]) -> usize {
        let size = self.held.len();
        let reciprocal = 1.0 / rates[position];
        let mut touched = size;
        for row in self.inverse.chunks_exact_mut(size) {
            let multiple = row[position] * reciprocal;
            if row[position].abs() > 1e-18 {
                add_multiple(row, -multiple, rates);
                touched += size;
            }
            row[position] = multiple;
        }
        self.held[position] = entering;
        self.age += 1;
        touched
    }
}

pub(super) fn add_multiple(target: &mut [f64], multiple: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += multiple * s);
}
