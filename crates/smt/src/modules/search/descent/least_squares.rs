//! Damped sparse linear least squares, by conjugate gradients on the normal equations.

use boxwood_budget::{Budget, Exhausted};

const MAX_ITERATIONS: usize = 60;
/// The factor by which the squared gradient has to shrink.
const TOLERANCE: f64 = 1e-6;

/// The problem of minimising `|J d + r|^2 + damping |d|^2` over `d`.
#[derive(Debug, Default)]
pub(super) struct LeastSquares {
    entries: Vec<(usize, f64)>,
    row_ends: Vec<usize>,
    /// `-J' r`: the direction in which the residuals pull each variable.
    pull: Vec<f64>,
    solution: Vec<f64>,
    remainder: Vec<f64>,
    direction: Vec<f64>,
    image: Vec<f64>,
}

impl LeastSquares {
    pub(super) fn clear(&mut self, columns: usize) {
        self.entries.clear();
        self.row_ends.clear();
        self.pull.clear();
        self.pull.resize(columns, 0.0);
    }

    /// Adds a row of `J` and its entry of `r`. Adjacent entries in one column add up.
    pub(super) fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, residual: f64) {
        let start = self.entries.len();
        for (column, value) in entries.filter(|entry| entry.1 != 0.0) {
            self.pull[column] -= value * residual;
            match self.entries[start..].last_mut() {
                Some(last) if last.0 == column => last.1 += value,
                _ => self.entries.push((column, value)),
            }
        }
        self.row_ends.push(self.entries.len());
    }

    /// Keeps the variables in place that `is_held` picks, given the pull on them.
    pub(super) fn hold(&mut self, is_held: impl Fn(usize, f64) -> bool) {
        let held: Vec<bool> =
            self.pull.iter().enumerate().map(|(i, &pull)| is_held(i, pull)).collect();
        self.entries.iter_mut().filter(|entry| held[entry.0]).for_each(|entry| entry.1 = 0.0);
        self.pull.iter_mut().zip(held).filter(|pair| pair.1).for_each(|pair| *pair.0 = 0.0);
    }

    pub(super) fn solve(&mut self, damping: f64, budget: &Budget) -> Result<&[f64], Exhausted> {
        self.solution.clear();
        self.solution.resize(self.pull.len(), 0.0);
        self.remainder.clone_from(&self.pull);
        self.direction.clone_from(&self.pull);
        let mut size = dot(&self.remainder, &self.remainder);
        let enough = size * TOLERANCE;
        for _ in 0..MAX_ITERATIONS {
            budget.spend(
                5 + (self.entries.len() / 6 + self.row_ends.len() / 3 + self.pull.len() / 4) as u64,
            )?;
            self.multiply(damping);
            let length = size / dot(&self.direction, &self.image);
            if !length.is_finite() {
                break;
            }
            self.solution.iter_mut().zip(&self.direction).for_each(|(x, d)| *x += length * d);
            self.remainder.iter_mut().zip(&self.image).for_each(|(r, i)| *r -= length * i);
            let previous = std::mem::replace(&mut size, dot(&self.remainder, &self.remainder));
            if size <= enough {
                break;
            }
            let kept = size / previous;
            self.direction.iter_mut().zip(&self.remainder).for_each(|(d, r)| *d = r + kept * *d);
        }
        Ok(&self.solution)
    }

    /// Sets the image to `(J' J + damping)` times the direction.
    fn multiply(&mut self, damping: f64) {
        self.image.clear();
        self.image.extend(self.direction.iter().map(|d| damping * d));
        let mut start = 0;
        for &end in &self.row_ends {
            let row = &self.entries[std::mem::replace(&mut start, end)..end];
            let product: f64 =
                row.iter().map(|&(column, value)| value * self.direction[column]).sum();
            row.iter().for_each(|&(column, value)| self.image[column] += value * product);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
