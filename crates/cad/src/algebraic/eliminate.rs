//! From a root over a tower to its minimal polynomial over the rationals.
//!
//! Resultants eliminate the coordinates from the root's fiber. A resultant is a combination of its
//! arguments, so the result still vanishes at the root; the right factor and the right conjugate
//! are those that remain when the enclosures shrink.

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{IntPolynomial, Var};

use super::{Algebraic, STORED_BITS};
use crate::real::{Point, Real, Root};

impl Algebraic {
    /// A possible value of `var` over `point`, as a number that stands alone.
    pub(crate) fn from_real(
        value: &Real,
        var: Var,
        point: &Point,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let root = match value {
            Real::Rational(value, _) => return Ok(value.clone().into()),
            Real::Root(root) => root,
        };
        let mut norm = eliminate_by_tower(root, var, point, budget)?;
        if norm.is_zero() {
            norm = eliminate_by_minimal_polynomials(root, var, point, budget)?;
        }
        let norm = norm.to_univariate().expect("every coordinate is eliminated");
        let mut candidates = Vec::new();
        for (factor, _) in norm.factors(budget)? {
            candidates.extend(Self::conjugates(factor, budget)?);
        }
        let mut bits = STORED_BITS / 2;
        while candidates.len() > 1 {
            point.refine(root, bits, budget)?;
            let (lower, upper) = (value.lower(), value.upper());
            candidates.retain(|candidate| {
                let (below, above) = candidate.bounds(bits);
                below <= upper && lower <= above
            });
            bits *= 2;
        }
        Ok(candidates.pop().expect("the norm has the root"))
    }
}

/// The norm along the tower, whose degree is small. It is zero if some fiber vanishes identically
/// at a conjugate of the point.
fn eliminate_by_tower(
    root: &Root,
    var: Var,
    point: &Point,
    budget: &Budget,
) -> Result<IntPolynomial, Exhausted> {
    let mut norm = root.fiber().to_sparse(var);
    for (other, coordinate) in point.tower() {
        if other != var && norm.contains(other) {
            let resultant = norm.resultant(&coordinate.fiber().to_sparse(other), other, budget)?;
            norm = point.reduce(resultant, Some(var), budget)?;
        }
    }
    Ok(norm)
}

/// A norm that is never zero. Dividing by a minimal polynomial removes only factors that come from
/// conjugates, as the fiber itself does not vanish identically at the point.
fn eliminate_by_minimal_polynomials(
    root: &Root,
    var: Var,
    point: &Point,
    budget: &Budget,
) -> Result<IntPolynomial, Exhausted> {
    let mut norm = root.fiber().to_sparse(var);
    for other in norm.variables().into_iter().filter(|&other| other != var) {
        let value = point.value(other).expect("a fiber's coordinates have values");
        let minimal =
            Algebraic::from_real(value, other, point, budget)?.polynomial().to_sparse(other);
        while let Some(quotient) = norm.div_exact(&minimal, budget)? {
            norm = quotient;
        }
        if norm.contains(other) {
            norm = norm.resultant(&minimal, other, budget)?;
        }
    }
    Ok(norm)
}
