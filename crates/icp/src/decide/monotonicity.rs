//! The monotonicity test of global optimisation, for a search that needs only one solution.
//!
//! If every row that is still open on a box can only gain when a variable falls, then a solution in
//! the box stays one when that variable moves to its lower end. So the box may be replaced by that
//! face. This loses solutions, and is no contractor, but it never loses the last one. That holds for
//! any subset of the rows too, so a refutation needs no further reasons.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use crate::System;

#[derive(Default)]
pub(super) struct Monotonicity {
    workspace: Workspace,
    /// For each variable, whether some open row may suffer if it falls, and if it rises.
    harms: Vec<[bool; 2]>,
}

impl Monotonicity {
    /// Returns whether it fixed a variable.
    pub(super) fn reduce(
        &mut self,
        system: &System,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.harms.clear();
        self.harms.resize(bounds.len(), [false; 2]);
        for row in system.rows() {
            let (slots, hull) = (row.tape().slots(), row.target().hull());
            let side = match (hull.lo().is_finite(), hull.hi().is_finite()) {
                (true, false) => 1.0,
                (false, true) => -1.0,
                _ => f64::NAN,
            };
            if row.is_equation() {
                slots.iter().for_each(|&slot| self.harms[slot] = [true; 2]);
                continue;
            }
            budget.spend(3 * row.tape().cost())?;
            let mut enclosure = row.tape().enclose(bounds, &mut self.workspace);
            let continuity = enclosure.continuity(0);
            if continuity.is_defined() && row.target().admits(enclosure.value(0)) {
                continue;
            }
            if side.is_nan() || row.is_formula() || !continuity.is_continuous() {
                slots.iter().for_each(|&slot| self.harms[slot] = [true; 2]);
                continue;
            }
            for (&slot, &slope) in slots.iter().zip(enclosure.gradient(0)) {
                let gain = if slope.is_empty() { Interval::ENTIRE } else { side * slope };
                self.harms[slot][0] |= gain.hi() > 0.0;
                self.harms[slot][1] |= gain.lo() < 0.0;
            }
        }
        let mut is_reduced = false;
        for (range, harms) in bounds.iter_mut().zip(&self.harms) {
            let end = match harms {
                [false, true] => range.lo(),
                [true, false] => range.hi(),
                _ => continue,
            };
            if end.is_finite() && !range.is_point() {
                (*range, is_reduced) = (Interval::point(end), true);
            }
        }
        Ok(is_reduced)
    }
}
