//! A vertex as the `n` constraints that are held tight, with the inverse of their matrix.
//!
//! An *edge* is the direction along which one held constraint grows by one while the others stay
//! put. The size of the basis depends on the number of variables only, so rows are free to add.

use super::matrix::Matrix;
use super::refill;
use crate::sparse::Lu;

/// Where a constraint of the basis is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
    /// At zero, for want of any bound.
    Free,
}

impl Side {
    pub(super) fn value(self, (lo, hi): (f64, f64)) -> f64 {
        match self {
            Self::Lower => lo,
            Self::Upper => hi,
            Self::Free => 0.0,
        }
    }

    /// The sign of a move away from this side into the feasible range; 0 if either will do.
    pub(super) fn inward(self) -> f64 {
        match self {
            Self::Lower => 1.0,
            Self::Upper => -1.0,
            Self::Free => 0.0,
        }
    }

    /// The side that a move of the given sign runs into.
    pub(super) fn facing(direction: f64) -> Self {
        if direction > 0.0 { Self::Upper } else { Self::Lower }
    }

    /// This side if it is bounded, or else one that is.
    pub(super) fn or_bounded(self, bounds: (f64, f64)) -> Self {
        let bounded = |side: &Self| *side != Self::Free && side.value(bounds).is_finite();
        [self, Self::Lower, Self::Upper].into_iter().find(bounded).unwrap_or(Self::Free)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    pub(super) constraint: usize,
    pub(super) side: Side,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    pub(super) held: Vec<Held>,
    /// The inverse of the matrix whose columns are the held constraints.
    inverse: Lu,
    is_factored: bool,
    rows: Vec<Held>,
    is_bound: Vec<bool>,
}

impl Basis {
    /// Starts from any number of constraints. The next [`factor`](Self::factor) makes it a basis.
    pub(super) fn propose(&mut self, held: impl Iterator<Item = Held>) {
        self.held.clear();
        self.held.extend(held);
        self.is_factored = false;
    }

    pub(super) fn is_factored(&self) -> bool {
        self.is_factored
    }

    pub(super) fn is_stale(&self) -> bool {
        !self.is_factored || self.inverse.is_stale(self.held.len())
    }

    /// A measure of the work of one solve.
    pub(super) fn size(&self) -> usize {
        self.inverse.size() + self.held.len()
    }

    /// Recomputes the inverse, which reorders the constraints. A dependent row is released, and
    /// bounds fill the vacant positions. Returns the work done.
    pub(super) fn factor(&mut self, matrix: &Matrix, size: usize) -> usize {
        let Self { held, inverse, rows, is_bound, .. } = self;
        std::mem::swap(held, rows);
        held.clear();
        held.extend((0..size).map(|constraint| Held { constraint, side: Side::Free }));
        refill(is_bound, size, false);
        for bound in rows.iter().filter(|bound| bound.constraint < size) {
            (held[bound.constraint], is_bound[bound.constraint]) = (*bound, true);
        }
        rows.retain(|row| row.constraint >= size);
        self.is_factored = true;
        let column = |index: usize| matrix.row(rows[index].constraint);
        inverse.factor(is_bound, rows.len(), column, |index, position| held[position] = rows[index])
    }

    /// The rate at which `row` changes along each edge.
    pub(super) fn rates(&self, row: &[(usize, f64)], rates: &mut Vec<f64>) {
        refill(rates, self.held.len(), 0.0);
        row.iter().for_each(|&(column, coefficient)| rates[column] += coefficient);
        self.inverse.solve(rates);
    }

    /// Turns a step along each edge into the move of the variables.
    pub(super) fn combine_edges(&self, steps: &mut [f64]) {
        self.inverse.solve_transposed(steps);
    }

    /// Puts `entering`, whose [`rates`](Self::rates) are given, in place of another constraint.
    pub(super) fn exchange(&mut self, position: usize, entering: Held, rates: &[f64]) {
        self.inverse.replace(position, rates);
        self.held[position] = entering;
    }
}
