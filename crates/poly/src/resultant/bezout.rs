//! The resultant as the determinant of the Bezout matrix, expanded by minors.
//!
//! For degrees m >= n, the resultant is lead(a)^n times the determinant of multiplication by b
//! modulo a. The rows b, x b, ... of that matrix need no reduction while their degree is below m;
//! the other n are replaced by combinations u b - v a in which the high terms cancel, and each takes
//! one factor lead(a). Expansion by minors has 2^m steps, but never divides and never builds a
//! polynomial larger than the result, as a remainder sequence does.

use boxwood_budget::{Budget, Exhausted};

use super::negated_if;
use crate::IntPolynomial;

/// The highest degree at which the exponential number of minors is affordable.
pub(super) const MAX_ORDER: usize = 8;

/// The resultant, where `a` has at least the degree of `b`.
pub(super) fn resultant(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<IntPolynomial, Exhausted> {
    determinant(&matrix(a, b, budget)?, budget)
}

fn matrix(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<Vec<Vec<IntPolynomial>>, Exhausted> {
    let (m, n) = (a.len() - 1, b.len() - 1);
    let mut rows = vec![vec![IntPolynomial::zero(); m]; m];
    for (shift, row) in rows.iter_mut().enumerate().take(m - n) {
        row[shift..=shift + n].clone_from_slice(b);
    }
    for k in 0..n {
        let row = m - n + k;
        for column in 0..m {
            let mut entry = -b[n - k].try_mul(&a[column], budget)?;
            if let Some(position) = column.checked_sub(m - n) {
                entry += a[m - k].try_mul(&b[position], budget)?;
            }
            if k > 0 && column > 0 {
                entry += &rows[row - 1][column - 1];
            }
            rows[row][column] = entry;
        }
    }
    Ok(rows)
}

fn determinant(rows: &[Vec<IntPolynomial>], budget: &Budget) -> Result<IntPolynomial, Exhausted> {
    // The entry for a set of k columns is their minor in the first k rows.
    let mut minors = vec![IntPolynomial::one()];
    for set in 1..1usize << rows.len() {
        let row = &rows[set.count_ones() as usize - 1];
        let mut minor = IntPolynomial::zero();
        let columns = (0..rows.len()).rev().filter(|column| set >> column & 1 == 1);
        for (position, column) in columns.enumerate() {
            let smaller = &minors[set ^ (1 << column)];
            if !smaller.is_zero() && !row[column].is_zero() {
                minor += negated_if(position % 2 == 1, smaller.try_mul(&row[column], budget)?);
            }
        }
        minors.push(minor);
    }
    Ok(minors.pop().unwrap_or_default())
}
