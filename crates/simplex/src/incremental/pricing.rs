//! The choice of the entering variable.
//!
//! A feasibility problem has no objective, so any choice is valid, and a search that looks only at
//! sparsity can wander for thousands of pivots. Instead, each search invents an objective: moving a
//! variable off its bound has a price, higher if many rows depend on it. The ratio test of the dual simplex
//! method then makes steady progress. The prices are floats and prove nothing.

use super::Simplex;
use super::worklist::Worklist;
use crate::tableau::Row;
use crate::{Side, Variable};

/// The reduced costs of the variables that the present search has met.
#[derive(Clone, Debug, Default)]
pub(super) struct Prices {
    known: Worklist,
    values: Vec<Option<f64>>,
}

impl Prices {
    pub(super) fn add_variable(&mut self) {
        self.known.add_variable();
        self.values.push(None);
    }

    pub(super) fn clear(&mut self) {
        while let Some(variable) = self.known.pop() {
            self.values[variable.index()] = None;
        }
    }

    fn set(&mut self, variable: Variable, price: Option<f64>) {
        self.known.insert(variable);
        self.values[variable.index()] = price;
    }
}

/// A variable of the pivot row.
struct Candidate {
    slot: usize,
    price: f64,
    /// The size of its coefficient.
    rate: f64,
    is_movable: bool,
}

impl Simplex {
    /// The slot of the variable that moves `row`, the row of `leaving`, towards `direction` most
    /// cheaply. The prices are updated for that pivot.
    pub(super) fn cheapest_entering(
        &mut self,
        leaving: Variable,
        row: &Row,
        direction: Side,
    ) -> Option<usize> {
        let candidates: Vec<_> =
            (0..row.entries.len()).map(|slot| self.candidate(row, slot, direction)).collect();
        // Among equals, a variable without bounds is best, as it never has to leave again.
        let tie_break = |candidate: &Candidate| {
            let variable = row.entries[candidate.slot].variable;
            (!self.bounds.is_free(variable), self.reach(variable))
        };
        let ratio = |candidate: &Candidate| candidate.price / candidate.rate;
        let movable = candidates.iter().filter(|candidate| candidate.is_movable);
        let chosen = movable.min_by(|a, b| {
            ratio(a).total_cmp(&ratio(b)).then_with(|| tie_break(a).cmp(&tie_break(b)))
        })?;
        let step = ratio(chosen);
        for (candidate, entry) in candidates.iter().zip(&row.entries) {
            let change = step * if candidate.is_movable { -candidate.rate } else { candidate.rate };
            self.prices.set(entry.variable, Some((candidate.price + change).max(0.0)));
        }
        self.prices.set(leaving, (step > 0.0).then_some(step));
        Some(chosen.slot)
    }

    fn candidate(&self, row: &Row, slot: usize, direction: Side) -> Candidate {
        let entry = &row.entries[slot];
        let (variable, side) = (entry.variable, direction.flipped_if(entry.is_negative()));
        let is_movable = self.can_move(variable, side);
        let price = self.prices.values[variable.index()].unwrap_or_else(|| {
            let is_inside = is_movable && self.can_move(variable, side.opposite());
            if is_inside { 0.0 } else { jitter(variable) * (1 + self.reach(variable)) as f64 }
        });
        Candidate { slot, price, rate: row.magnitude(slot), is_movable }
    }

    /// How many rows change with the nonbasic `variable`.
    pub(super) fn reach(&self, variable: Variable) -> usize {
        self.tableau.column_length(variable) + self.occurrences[variable.index()].len()
    }
}

/// A factor in [1, 1.5) that differs between variables, so that their ratios seldom tie.
fn jitter(variable: Variable) -> f64 {
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    1.0 + f64::from(variable.0.wrapping_mul(GOLDEN_RATIO) >> 22) / 2048.0
}
