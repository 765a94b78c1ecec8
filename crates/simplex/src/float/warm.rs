//! What branch and bound needs beyond one program: warm starts, and rows of the tableau.
//!
//! A *constraint* is numbered as its column if it is a bound, and otherwise as its row plus the
//! number of columns.

use boxwood_budget::{Budget, Exhausted};

use super::basis::{Held, Side};
use super::{Lp, Status};

/// The scaled cost by which [`Lp::lean_on_bounds`] moves a reduced cost.
const LEAN: f64 = 1e-10;

#[doc(hidden)]
impl Lp {
    /// The constraints that the last solve held tight, each with whether that is at its upper end.
    pub fn basis(&self) -> impl Iterator<Item = (usize, bool)> {
        let tight = self.solver.basis.held.iter().filter(|held| held.side != Side::Free);
        tight.map(|held| (held.constraint, held.side == Side::Upper))
    }

    /// Starts the next solve from these constraints. There may be any number of them.
    pub fn start_from(&mut self, basis: impl Iterator<Item = (usize, bool)>) {
        let count = self.column_count() + self.row_count();
        self.solver.basis.propose(basis.map(|(constraint, is_upper)| {
            assert!(constraint < count, "no such constraint");
            Held { constraint, side: if is_upper { Side::Upper } else { Side::Lower } }
        }));
    }

    /// Lets solves stop short by about this share of the largest scaled cost.
    pub fn set_least_gain(&mut self, gain: f64) {
        self.solver.least_gain = gain;
    }

    /// Lets solves break scaled constraints by this much, where that is more than they usually do.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.solver.tolerance = tolerance;
    }

    /// After an optimal solve, replaces the dual values by ones whose reduced costs point firmly
    /// at the only bound of each variable that has just one. Rounding then cannot make
    /// [`safe_lower_bound`](Self::safe_lower_bound) infinite through such a variable.
    pub fn lean_on_bounds(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let ends = self.column_bounds.iter().enumerate();
        let one_sided = ends.filter(|(_, (lo, hi))| lo.is_finite() != hi.is_finite());
        let count = self.scaled.costs.len();
        let lean = |(column, &(lo, _)): (usize, &(f64, f64))| {
            (column, if lo.is_finite() { -LEAN } else { LEAN })
        };
        self.scaled.costs.extend(one_sided.map(lean));
        if self.scaled.costs.len() > count
            && self.solver.solve(&self.scaled, budget)? == Status::Optimal
        {
            self.scaled.unscale_duals(self.solver.multipliers(), false, &mut self.duals);
        }
        Ok(())
    }

    /// After a solve, the multiples of rows that, with multiples of tight bounds, add up to the
    /// variable `column`.
    pub fn tableau_row(&self, column: usize) -> Vec<(usize, f64)> {
        let mut rates = Vec::new();
        if self.solver.basis.is_factored() {
            self.solver.basis.rates(&[(column, 1.0)], &mut rates);
        }
        let held = self.solver.basis.held.iter().zip(rates);
        let multiple = |(held, rate): (&Held, f64)| {
            let row = held.constraint.checked_sub(self.column_count())?;
            let ratio = self.scaled.factor(held.constraint) / self.scaled.factor(column);
            (rate.abs() > 1e-11).then_some((row, rate * ratio))
        };
        held.filter_map(multiple).collect()
    }

    /// The entries of a row and its bounds.
    pub fn row(&self, row: usize) -> (&[(usize, f64)], (f64, f64)) {
        (self.rows.row(row), self.row_bounds[row])
    }
}
