//! Dropping points that a move along one variable makes better.
//!
//! Suppose that throughout a box, lowering a variable keeps every constraint and does not raise the
//! objective. Each point is then dominated by one on the lower face, so the box shrinks to that. If
//! the objective strictly falls and the move can go on a little past the face, the first-order
//! condition for a minimum fails everywhere: every point is beaten by a fixed amount by a feasible
//! one outside, and the box can go.

use boxwood_budget::Exhausted;
use boxwood_interval::Interval;

use super::BranchAndBound;
use super::frontier::Node;
use crate::Technique;
use crate::case::Case;
use crate::geometry::{at_least, at_most};

/// The directions in which a variable can move without harm.
#[derive(Clone, Copy, Default)]
struct Freedom {
    down: bool,
    up: bool,
}

impl Freedom {
    /// Keeps the moves that do not raise a function with this slope.
    fn must_not_raise(&mut self, slope: Interval) {
        self.down &= slope.lo() >= 0.0;
        self.up &= slope.hi() <= 0.0;
    }

    fn exists(&self) -> bool {
        self.down || self.up
    }
}

impl BranchAndBound<'_> {
    /// Returns whether any of the box is left.
    pub(super) fn drop_dominated(&mut self, node: &mut Node) -> Result<bool, Exhausted> {
        let Node { case, bounds, .. } = node;
        let is_wanted = self.options.uses(Technique::Monotonicity) && !self.incumbent.keeps_ties();
        if !is_wanted || case.movable.is_empty() {
            return Ok(true);
        }
        self.budget.spend(3 * (case.objective_tape.cost() + case.constraints.cost()))?;
        let mut around = bounds[..self.goal.variables.len()].to_vec();
        let mut freedom = vec![Freedom::default(); around.len()];
        for &at in &case.movable {
            let wider = Interval::new(around[at].lo().next_down(), around[at].hi().next_up());
            around[at] = around[at].hull(wider.intersect(case.inner_domains[at]));
            freedom[at] = Freedom { down: true, up: true };
        }
        let mut enclosure = case.objective_tape.enclose(&around, &mut self.workspace);
        if !enclosure.continuity(0).is_continuous() {
            return Ok(true);
        }
        let is_bounded_below = enclosure.value(0).lo().is_finite();
        let mut slopes = vec![Interval::ZERO; around.len()];
        for (&at, &slope) in case.objective_tape.slots().iter().zip(enclosure.gradient(0)) {
            slopes[at] = slope;
            freedom[at].must_not_raise(slope);
        }
        self.respect_rows(case, &around, &mut freedom);
        for &at in case.movable.iter().filter(|&&at| freedom[at].exists()) {
            let (range, usable) = (bounds[at], bounds[at].intersect(case.inner_domains[at]));
            let (face, kept, leaves) = match freedom[at].down {
                true => (usable.lo(), at_most(usable.lo()), around[at].lo() < range.lo()),
                false => (usable.hi(), at_least(usable.hi()), around[at].hi() > range.hi()),
            };
            if leaves && is_bounded_below && slopes[at].mig() > 0.0 {
                return Ok(false);
            } else if face.is_finite() {
                bounds[at] = range.intersect(kept);
            }
        }
        Ok(true)
    }

    fn respect_rows(&mut self, case: &Case, around: &[Interval], freedom: &mut [Freedom]) {
        for row in &case.rows {
            let slots = row.tape.slots();
            if !slots.iter().any(|&at| freedom[at].exists()) {
                continue;
            }
            let mut enclosure = row.tape.enclose(around, &mut self.workspace);
            let (value, continuous) = (enclosure.value(0), enclosure.continuity(0).is_continuous());
            for (&at, &slope) in slots.iter().zip(enclosure.gradient(0)) {
                if !continuous || value.hi() > row.inner.hi() {
                    freedom[at].must_not_raise(if continuous { slope } else { Interval::ENTIRE });
                }
                if value.lo() < row.inner.lo() {
                    freedom[at].must_not_raise(-slope);
                }
            }
        }
    }
}
