//! Floating-point linear programming on sparse factors, with proved bounds.
//!
//! An [`Lp`] minimises `c·x` subject to `lo <= A x <= hi` and bounds on `x`. It keeps its basis
//! between calls, so a new objective, row or bound usually costs a few pivots.
//!
//! The simplex method runs in plain floating point, so its status, point and value are guesses.
//! [`Lp::safe_lower_bound`], [`Lp::safe_ranges`] and [`Lp::proves_infeasible`] turn the guessed
//! dual values into proofs by outward-rounded arithmetic on the rows exactly as they were given
//! (Neumaier and Shcherbina's method). They hold however wrong the guess is.
//!
//! ```
//! use boxwood_simplex::Budget;
//! use boxwood_simplex::float::{Lp, Status};
//!
//! let mut lp = Lp::new(2);
//! lp.set_bounds(0, 0.0, 10.0);
//! lp.set_bounds(1, 0.0, 10.0);
//! lp.add_row(&[(0, 3.0), (1, 1.0)], 1.0, f64::INFINITY);
//! assert_eq!(lp.minimize(&[(0, 1.0), (1, 1.0)], &Budget::unlimited()), Ok(Status::Optimal));
//! assert!((0.333333..=1.0 / 3.0).contains(&lp.safe_lower_bound()));
//! ```

mod basis;
mod matrix;
mod safe;
mod scaled;
mod solve;
#[cfg(test)]
mod tests;
mod warm;

use boxwood_budget::{Budget, Exhausted};

use self::matrix::Matrix;
use self::scaled::Scaled;
use self::solve::Solver;

/// What the floating-point simplex method believes. Nothing here is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point is feasible and optimal, within tolerances.
    Optimal,
    /// No point is feasible; the dual values are a Farkas ray.
    Infeasible,
    /// The objective decreases without end from the point.
    Unbounded,
    /// The method stopped at its pivot limit or on numerical trouble.
    Stalled,
}

/// A linear program in floating point.
///
/// # Panics
/// Every method that takes the index of a row or a column panics if there is no such one.
#[derive(Clone, Debug, Default)]
pub struct Lp {
    rows: Matrix,
    row_bounds: Vec<(f64, f64)>,
    column_bounds: Vec<(f64, f64)>,
    objective: Vec<(usize, f64)>,
    scaled: Scaled,
    solver: Solver,
    point: Vec<f64>,
    duals: Vec<f64>,
}

impl Lp {
    /// A program with `columns` free variables and no rows.
    pub fn new(columns: usize) -> Self {
        let mut lp = Self::default();
        lp.reset(columns);
        lp
    }

    /// Starts afresh with `columns` free variables, keeping the allocations.
    pub fn reset(&mut self, columns: usize) {
        self.rows.clear();
        self.row_bounds.clear();
        self.objective.clear();
        self.duals.clear();
        refill(&mut self.column_bounds, columns, (f64::NEG_INFINITY, f64::INFINITY));
        refill(&mut self.point, columns, 0.0);
        self.scaled.reset(std::iter::repeat_n(scaled::Axis::UNIT, columns));
        self.solver.forget_basis();
    }

    /// Measures each variable from the middle of its present bounds and in units of their width,
    /// so that tolerances become relative to the box. This suits relaxations over boxes that may
    /// be tiny or huge, and that only shrink afterwards. The basis is lost.
    pub fn scale_to_bounds(&mut self) {
        self.scaled.reset(self.column_bounds.iter().map(|&(lo, hi)| scaled::Axis::over(lo, hi)));
        self.solver.forget_basis();
    }

    /// The number of variables.
    fn column_count(&self) -> usize {
        self.column_bounds.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.row_bounds.len()
    }

    /// The pivots made since the program was created.
    pub fn pivots(&self) -> u64 {
        self.solver.pivots()
    }

    /// Requires `lo <= x[column] <= hi`. An infinite or NaN end is no bound.
    pub fn set_bounds(&mut self, column: usize, lo: f64, hi: f64) {
        self.column_bounds[column] = finite_or_absent(lo, hi);
    }

    /// Requires `lo <= Σ coefficient·x[column] <= hi` and returns the row's index. A row with a
    /// coefficient that is not finite constrains nothing.
    pub fn add_row(&mut self, entries: &[(usize, f64)], lo: f64, hi: f64) -> usize {
        assert!(entries.iter().all(|entry| entry.0 < self.column_count()), "no such column");
        self.rows.push(entries.iter().copied().filter(|entry| entry.1 != 0.0));
        self.row_bounds.push(finite_or_absent(lo, hi));
        self.duals.push(0.0);
        self.row_count() - 1
    }

    /// Replaces the bounds of a row.
    pub fn set_row_bounds(&mut self, row: usize, lo: f64, hi: f64) {
        self.row_bounds[row] = finite_or_absent(lo, hi);
    }

    /// Minimises `Σ coefficient·x[column]`, starting from the last basis.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn minimize(
        &mut self,
        objective: &[(usize, f64)],
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        assert!(objective.iter().all(|entry| entry.0 < self.column_count()), "no such column");
        objective.clone_into(&mut self.objective);
        self.scaled.update(&self.rows, &self.column_bounds, &self.row_bounds, objective);
        budget.spend(10 + self.scaled.matrix.entry_count() as u64 / 4)?;
        let status = self.solver.solve(&self.scaled, budget)?;
        self.scaled.unscale_point(self.solver.activities(), &mut self.point);
        let is_ray = status == Status::Infeasible;
        self.scaled.unscale_duals(self.solver.multipliers(), is_ray, &mut self.duals);
        Ok(status)
    }

    /// The point at which the last solve ended.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The objective at [`point`](Self::point).
    pub fn value(&self) -> f64 {
        matrix::dot(&self.objective, &self.point)
    }

    /// A multiplier for each row: positive where the lower bound binds, negative for the upper.
    /// After [`Status::Infeasible`] they form a Farkas ray.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }
}

fn finite_or_absent(lo: f64, hi: f64) -> (f64, f64) {
    let or = |end: f64, absent: f64| if end.is_finite() { end } else { absent };
    (or(lo, f64::NEG_INFINITY), or(hi, f64::INFINITY))
}

fn refill<T: Clone>(values: &mut Vec<T>, len: usize, value: T) {
    values.clear();
    values.resize(len, value);
}
