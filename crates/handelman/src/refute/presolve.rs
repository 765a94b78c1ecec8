//! Dropping the products that no contradiction can use.
//!
//! In a contradiction every monomial cancels. One that occurs with a single sign, or in a single row,
//! cannot, so its rows go, which may strand other monomials. Most candidates fall this way.

use boxwood_budget::{Budget, Exhausted};

use super::overspend;
use crate::{Constraint, IndexMap};

/// The rows of one monomial.
#[derive(Default)]
struct Column {
    rows: Vec<usize>,
    /// How many of the remaining rows can give it a positive weight, a negative one, and any at all.
    counts: [usize; 3],
}

impl Column {
    fn is_stranded(&self) -> bool {
        let [positive, negative, all] = self.counts;
        all > 0 && (positive == 0 || negative == 0 || all == 1)
    }
}

/// The positions of the rows that remain.
pub(super) fn useful_rows<'a>(
    rows: impl Iterator<Item = &'a Constraint>,
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut columns: IndexMap<_, Column> = IndexMap::default();
    let mut entries = Vec::new();
    for (index, row) in rows.enumerate() {
        let mut own = Vec::new();
        for (monomial, c) in row.polynomial.terms().iter().filter(|(m, _)| !m.is_one()) {
            let shares = [c.is_positive(), c.is_negative(), true]
                .map(|s| usize::from(s || row.is_equality()));
            let entry = columns.entry(monomial);
            own.push((entry.index(), shares));
            let column = entry.or_default();
            column.rows.push(index);
            (0..3).for_each(|kind| column.counts[kind] += shares[kind]);
        }
        overspend(budget, 16 * own.len())?;
        entries.push(Some(own));
    }
    let mut suspects: Vec<usize> = (0..columns.len()).collect();
    while let Some(suspect) = suspects.pop() {
        if columns[suspect].is_stranded() {
            let rows = std::mem::take(&mut columns[suspect].rows).into_iter();
            for (column, shares) in rows.filter_map(|row| entries[row].take()).flatten() {
                (0..3).for_each(|kind| columns[column].counts[kind] -= shares[kind]);
                suspects.push(column);
            }
        }
    }
    Ok((0..entries.len()).filter(|&row| entries[row].is_some()).collect())
}
