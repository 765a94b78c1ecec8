//! Proofs from approximate dual values.
//!
//! For any vector `y`, `c·x = y·(A x) + (c - Aᵀy)·x`. On the feasible set `A x` lies within the
//! row bounds and `x` within its own, so evaluating the right side over those intervals bounds the
//! objective from below. Good dual values make the bound tight; bad ones only make it weak. With
//! `c = 0`, a positive bound shows that the feasible set is empty.

use boxwood_interval::Interval;

use super::Lp;

impl Lp {
    /// A proved lower bound of the last objective on the feasible set as it now stands. It is
    /// `-∞` when rounding leaves a residual on a variable that has no bound on the side needed.
    pub fn safe_lower_bound(&self) -> f64 {
        self.dual_bound(&self.objective).0
    }

    /// Whether the dual values prove that no point is feasible.
    pub fn proves_infeasible(&self) -> bool {
        let crossed = self.column_bounds.iter().chain(&self.row_bounds).any(|(lo, hi)| lo > hi);
        crossed || self.dual_bound(&[]).0 > 0.0
    }

    /// For each variable, a proved range over the feasible points whose last objective is at most
    /// `limit`. A variable with a large reduced cost cannot be far from its bound.
    pub fn safe_ranges(&self, limit: f64) -> impl Iterator<Item = Interval> {
        let (bound, reduced_costs) = self.dual_bound(&self.objective);
        let slack = (limit - bound).next_up();
        reduced_costs.into_iter().zip(&self.column_bounds).map(move |(cost, &(lo, hi))| {
            let reach = |rate: f64| (slack / rate).next_up();
            if slack < 0.0 {
                Interval::EMPTY
            } else if slack.is_finite() && cost.lo() > 0.0 {
                Interval::new(lo, hi.min((lo + reach(cost.lo())).next_up()))
            } else if slack.is_finite() && cost.hi() < 0.0 {
                Interval::new(lo.max((hi - reach(-cost.hi())).next_down()), hi)
            } else {
                Interval::new(lo, hi)
            }
        })
    }

    /// The lower bound of `objective`, and enclosures of the reduced costs `c - Aᵀy`.
    fn dual_bound(&self, objective: &[(usize, f64)]) -> (f64, Vec<Interval>) {
        let mut reduced_costs = vec![Interval::point(0.0); self.column_count()];
        for &(column, cost) in objective {
            reduced_costs[column] += exactly(cost);
        }
        let mut total = Interval::point(0.0);
        for (index, (&dual, &(lo, hi))) in self.duals.iter().zip(&self.row_bounds).enumerate() {
            let side = if dual > 0.0 { lo } else { hi };
            if dual == 0.0 || !dual.is_finite() || !side.is_finite() {
                continue;
            }
            let dual = Interval::point(dual);
            total += dual * Interval::point(side);
            for &(column, coefficient) in self.rows.row(index) {
                reduced_costs[column] -= dual * exactly(coefficient);
            }
        }
        for (&cost, &(lo, hi)) in reduced_costs.iter().zip(&self.column_bounds) {
            if lo > hi {
                return (f64::INFINITY, reduced_costs);
            }
            total += cost * Interval::new(lo, hi);
        }
        (total.lo(), reduced_costs)
    }
}

/// A coefficient that is not finite could stand for anything.
fn exactly(value: f64) -> Interval {
    if value.is_finite() { Interval::point(value) } else { Interval::ENTIRE }
}
