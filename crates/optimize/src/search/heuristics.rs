//! Turning promising points into proved ones, with a bounded share of the work.

use boxwood_budget::Exhausted;
use boxwood_interval::Interval;

use super::BranchAndBound;
use super::frontier::Node;
use super::local::{MARGINS, ROUNDINGS, SPARSE_FROM};
use crate::geometry::{centre, clamp};
use crate::local::{Local, MAX_DIMENSION};

/// The share of all work that local search may take.
const SHARE: f64 = 0.08;
/// Its share while there is no point, or from a point that has just improved on the best.
const EAGER_SHARE: f64 = 0.4;

impl BranchAndBound<'_> {
    /// Tries a point of the box as it is, and as a start for local search if that has work left.
    pub(super) fn try_point(&mut self, node: &Node, point: &[f64]) -> Result<(), Exhausted> {
        let case = &node.case;
        self.budget.spend(20 + 2 * self.goal.checker.cost())?;
        let inside: Vec<f64> =
            point.iter().zip(&case.inner_domains).map(|(&x, &d)| clamp(x, d)).collect();
        let value = case.objective_tape.evaluate(&inside, &mut self.workspace).value(0);
        let upper = self.incumbent.upper();
        if value < self.incumbent.threshold() || self.goal.is_delicate {
            self.incumbent.offer_point(self.goal, &inside);
            if self.incumbent.is_in_doubt() && self.precise_work <= 20_000 + self.work() / 8 {
                let before = self.work();
                self.incumbent.offer_precisely(self.goal, &inside, self.budget)?;
                self.precise_work += self.work() - before;
            }
        }
        let improved = self.incumbent.upper() < upper;
        let share = if self.incumbent.exists() && !improved { SHARE } else { EAGER_SHARE };
        if self.local_work as f64 > share * self.work() as f64 {
            return Ok(());
        }
        // A relaxation's point is often on the edge of a function's domain.
        let nudge = |(&x, &range): (&f64, _)| x + 1e-3 * (centre(range) - x).clamp(-1.0, 1.0);
        let start = if value.is_finite() {
            inside
        } else {
            point.iter().zip(&node.bounds).map(nudge).collect()
        };
        self.search_locally(case, &start)
    }

    /// Searches from the caller's guess. A larger problem also starts from near the origin, since a
    /// good point saves most of the work on its first box.
    pub(super) fn try_first_points(&mut self, node: &Node) -> Result<(), Exhausted> {
        let ranges = node.bounds[..self.goal.variables.len()].iter();
        let modest =
            |&range: &Interval| if range.width() < 1e3 { range.mid() } else { clamp(1.0, range) };
        let plain: Vec<f64> = ranges.map(modest).collect();
        if !self.options.guess.is_empty() {
            let mut point = plain.clone();
            for &(variable, value) in &self.options.guess {
                if let Ok(at) = self.goal.variables.binary_search(&variable) {
                    point[at] = value;
                }
            }
            self.try_point(node, &point)?;
        }
        let is_wanted =
            plain.len() >= SPARSE_FROM && self.multipliers.is_none() && !self.is_settled();
        if is_wanted { self.search_locally(&node.case, &plain) } else { Ok(()) }
    }

    /// A small point that satisfies the plain comparisons, or comes close.
    pub(super) fn point_near_origin(&self) -> Result<Vec<f64>, Exhausted> {
        let origin = vec![0.0; self.goal.variables.len()];
        let Some(root) = self.root.as_ref().filter(|_| origin.len() <= MAX_DIMENSION) else {
            return Ok(origin);
        };
        let mut local = Local::new(self.goal, root, &origin);
        local.move_inside(MARGINS[0], self.budget)?;
        Ok(local.point().to_vec())
    }

    /// Replaces the best point by simple rationals, if those are no worse.
    pub(super) fn round_best_point(&mut self) -> Result<(), Exhausted> {
        let Some(root) = self.root.as_ref().filter(|_| self.incumbent.exists()) else {
            return Ok(());
        };
        let point = self.incumbent.point().to_vec();
        for tolerance in ROUNDINGS {
            self.incumbent.offer_rounded(
                self.goal,
                &root.domains,
                &point,
                tolerance,
                self.budget,
            )?;
            if self.incumbent.point() != point {
                break;
            }
        }
        Ok(())
    }
}
