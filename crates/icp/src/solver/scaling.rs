//! Variables that a change of units can set to -1, 0 or 1.
//!
//! Suppose that under some weights `w` all terms of each constraint have the same weighted degree, as in
//! any problem with consistent physical dimensions. Then `x_i -> t^(w_i) x_i` maps solutions to solutions
//! for every `t > 0`. Such weights are the null space of the differences between exponent vectors. Each
//! free column of that matrix has a weight vector that moves it and no other free column, so if there is a
//! solution, there is one with all these variables in {-1, 0, 1}. That holds for every subset of the
//! constraints too, and it turns cones, on which splitting never ends, into bounded problems.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::Rational;

use super::component::Component;
use super::network::Network;
use super::split::Division;

/// The elimination is dense, so larger components go without.
const MAX_VARIABLES: usize = 64;

/// The quantities of such variables, taken from the front of `preferred` where there is a choice.
/// Only members of `preferred` are returned.
pub(super) fn scalable_variables(
    component: &Component,
    preferred: &[usize],
    network: &Network,
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let count = component.variables.len();
    if count > MAX_VARIABLES {
        return Ok(Vec::new());
    }
    // Pivots fall on early columns, so the preferred variables come last.
    let others = component.variables.iter().filter(|variable| !preferred.contains(variable));
    let columns: Vec<usize> = others.chain(preferred.iter().rev()).copied().collect();
    let mut echelon: Vec<Option<Vec<Rational>>> = vec![None; count];
    for &atom in &component.atoms {
        for pair in network.atoms[atom].constraint.polynomial().terms().windows(2) {
            budget.spend((count * (4 + count / 4)) as u64)?;
            let difference = |&column: &usize| {
                let degree = |term: usize| i64::from(pair[term].0.degree_in(network.var(column)));
                Rational::from(degree(0) - degree(1))
            };
            if insert(&mut echelon, columns.iter().map(difference).collect())
                && echelon.iter().all(Option::is_some)
            {
                return Ok(Vec::new());
            }
        }
    }
    let free = columns.into_iter().zip(echelon).rev().take(preferred.len());
    Ok(free.filter(|(_, row)| row.is_none()).map(|(variable, _)| variable).collect())
}

/// Reduces `row` by the rows of `echelon`, which are filed under their leading columns, and files what
/// is left. Tells whether anything was.
fn insert(echelon: &mut [Option<Vec<Rational>>], mut row: Vec<Rational>) -> bool {
    while let Some(lead) = row.iter().position(|entry| !entry.is_zero()) {
        let Some(pivot_row) = &echelon[lead] else {
            echelon[lead] = Some(row);
            return true;
        };
        let factor = &row[lead] / &pivot_row[lead];
        for (entry, other) in row.iter_mut().zip(pivot_row).filter(|(_, other)| !other.is_zero()) {
            *entry = &*entry - &(other * &factor);
        }
    }
    false
}

/// The three cases for a scalable variable.
pub(super) fn unit_values(variable: usize) -> Division {
    let parts = [0.0, 1.0, -1.0].map(|value| Interval::point(value).into());
    Division { variable, parts: parts.into(), is_heteronomous: false }
}
