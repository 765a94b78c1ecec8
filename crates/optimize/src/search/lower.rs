//! The proved lower bound of a search.
//!
//! Every feasible point that may matter is in one of four places, each with a bound of its own:
//!
//! | Place | Its bound |
//! | --- | --- |
//! | A box that waits in the frontier | The least of the frontier |
//! | The box being explored | `in_hand` |
//! | A box too small to split | `set_aside` |
//! | Discarded | The cutoff |
//!
//! The least of the four bounds the optimum. So does `global`, which other arguments prove about all
//! points at once, and the greater of the two counts.

#[derive(Clone, Copy)]
pub(super) struct LowerBound {
    in_hand: f64,
    set_aside: Option<f64>,
    global: f64,
}

impl LowerBound {
    /// Before the first box, all points are in hand and nothing is known of them.
    pub(super) const NONE: Self =
        Self { in_hand: f64::NEG_INFINITY, set_aside: None, global: f64::NEG_INFINITY };

    /// Notes the bound of the points that have been taken out of the frontier.
    pub(super) fn hold(&mut self, lower: f64) {
        self.in_hand = lower;
    }

    /// Notes that those points are back in the frontier, set aside or discarded.
    pub(super) fn release(&mut self) {
        self.in_hand = f64::INFINITY;
    }

    pub(super) fn set_aside(&mut self, lower: f64) {
        self.set_aside = Some(self.set_aside.map_or(lower, |old| old.min(lower)));
    }

    pub(super) fn has_set_aside(&self) -> bool {
        self.set_aside.is_some()
    }

    /// Takes in a bound on all feasible points.
    pub(super) fn raise(&mut self, lower: f64) {
        self.global = self.global.max(lower);
    }

    /// Takes over the boxes that a helping thread did not hand back.
    pub(super) fn absorb(&mut self, helper: Self) {
        self.in_hand = self.in_hand.min(helper.in_hand);
        helper.set_aside.into_iter().for_each(|lower| self.set_aside(lower));
    }

    pub(super) fn value(&self, frontier: f64, cutoff: f64) -> f64 {
        let boxes = frontier.min(self.in_hand).min(self.set_aside.unwrap_or(f64::INFINITY));
        boxes.min(cutoff).max(self.global)
    }
}
