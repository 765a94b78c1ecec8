//! Repairs that need no pivot, where pivots would take quadratic time.
//!
//! They only move nonbasic unknowns within their bounds, so they conclude nothing.

use boxwood_budget::{Budget, Exhausted};

use super::Simplex;
use crate::tableau::Row;
use crate::{Side, Variable};

/// A shorter row, or a shorter chain of rows, is repaired as quickly by pivots.
const LONG: usize = 64;

impl Simplex {
    /// Repairs a long chain of rows by substitution. A row is peeled off if it has an unknown that
    /// is in no other row that is left, and can move as far as the row may need. In the reverse order,
    /// each such move disturbs only rows that are still to come. There must have been no pivot.
    pub(super) fn settle_triangle(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut is_left: Vec<bool> =
            self.variables().map(|v| self.is_row[v.index()] && !self.bounds.is_free(v)).collect();
        let count = |rows: &Vec<Variable>| rows.iter().filter(|row| is_left[row.index()]).count();
        let mut counts: Vec<usize> = self.occurrences.iter().map(count).collect();
        // Each unknown with the length of the chain that freed it.
        let mut singles: Vec<_> =
            self.variables().filter(|v| counts[v.index()] == 1).map(|v| (v, 0)).collect();
        let (mut peeled, mut longest) = (Vec::new(), 0);
        while let Some((unknown, length)) = singles.pop() {
            let rows = &self.occurrences[unknown.index()];
            budget.spend(5 + rows.len() as u64)?;
            let Some(&row) = rows.iter().find(|row| is_left[row.index()]) else { continue };
            let terms = &self.definitions[row.index()].terms;
            let coefficient = &terms[terms.partition_point(|term| term.0 < unknown)].1;
            let is_blocked = |side: Side| {
                let inward = side.opposite().flipped_if(coefficient.is_negative());
                self.bounds.get(row, side).is_some() && self.bounds.get(unknown, inward).is_some()
            };
            if Side::BOTH.into_iter().any(is_blocked) {
                continue;
            }
            (is_left[row.index()], longest) = (false, longest.max(length));
            peeled.push((row, unknown, coefficient.clone()));
            for &(other, _) in terms {
                counts[other.index()] -= 1;
                singles.extend((counts[other.index()] == 1).then_some((other, length + 1)));
            }
        }
        for (row, unknown, coefficient) in peeled.into_iter().rev().filter(|_| longest >= LONG) {
            if let Some((side, _)) = self.violation(row, budget)
                && let Some(target) = self.limit(row, side)
            {
                self.shift(
                    unknown,
                    &target.minus(&self.value(row)).divided_by(&coefficient),
                    budget,
                );
                budget.spend(1)?;
            }
        }
        Ok(())
    }

    /// Brings `leaving`, which equals a long `row`, nearer to its violated bound on `side`. Unknowns
    /// that affect nothing else go to their far bounds, as long as that leaves the bound violated.
    /// Each would otherwise enter the basis, only to leave it again at once.
    pub(super) fn flip_bounds(
        &mut self,
        leaving: Variable,
        side: Side,
        row: &Row,
        budget: &Budget,
    ) {
        let Some(target) = self.limit(leaving, side).filter(|_| row.entries.len() >= LONG) else {
            return;
        };
        let mut value = None;
        for (slot, entry) in row.entries.iter().enumerate() {
            let unknown = entry.variable;
            let direction = side.opposite().flipped_if(entry.is_negative());
            if self.is_row[unknown.index()] || self.reach(unknown) != 1 {
                continue;
            }
            let Some(far) = self.limit(unknown, direction) else { return };
            let step = far.minus(&self.value(unknown));
            let value = value.get_or_insert_with(|| self.value(leaving).into_owned());
            value.add_multiple(&row.coefficient(slot), &step);
            if (*value).cmp(&target) != side.outside() {
                return;
            }
            self.shift(unknown, &step, budget);
        }
    }
}
