//! From a root over a tower to its minimal polynomial over the rationals.
//!
//! Resultants eliminate the coordinates from the root's fiber. A resultant is a combination of its
//! arguments, so the result still vanishes at the root; the right factor and the right conjugate
//! are those that remain when the enclosures shrink.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{IntPolynomial, Var};

use super::lineage::Lineage;
use super::{Algebraic, STORED_BITS};
use crate::real::{Point, Real, Root};

/// Turns numbers over one point into numbers that stand alone.
pub(crate) struct Exporter<'a> {
    point: &'a Point,
    /// The coordinates exported so far.
    known: BTreeMap<Var, Algebraic>,
    budget: &'a Budget,
}

impl<'a> Exporter<'a> {
    pub(crate) fn new(
        point: &'a Point,
        known: BTreeMap<Var, Algebraic>,
        budget: &'a Budget,
    ) -> Self {
        Self { point, known, budget }
    }

    /// The value of a variable that has one.
    pub(crate) fn coordinate(&mut self, var: Var) -> Result<Algebraic, Exhausted> {
        if let Some(known) = self.known.get(&var) {
            return Ok(known.clone());
        }
        let number = self.export(self.point.value(var).expect("the variable has a value"), var)?;
        self.known.insert(var, number.clone());
        Ok(number)
    }

    /// A possible value of `var`.
    pub(super) fn export(&mut self, value: &Real, var: Var) -> Result<Algebraic, Exhausted> {
        let root = match value {
            Real::Rational(value, _) => return Ok(value.clone().into()),
            Real::Root(root) => root,
        };
        let mut norm = self.eliminate_by_tower(root, var)?;
        if norm.is_zero() {
            norm = self.eliminate_by_minimal_polynomials(root, var)?;
        }
        let norm = norm.to_univariate().expect("every coordinate is eliminated");
        let mut candidates = Vec::new();
        for (factor, _) in norm.factors(self.budget)? {
            candidates.extend(Algebraic::conjugates(factor, self.budget)?);
        }
        let mut bits = STORED_BITS / 2;
        while candidates.len() > 1 {
            self.point.refine(root, bits, self.budget)?;
            let (lower, upper) = (value.lower(), value.upper());
            candidates.retain(|candidate| {
                let (below, above) = candidate.bounds(bits);
                below <= upper && lower <= above
            });
            bits *= 2;
        }
        let number = candidates.pop().expect("the norm has the root");
        if number.polynomial().degree() <= root.fiber().degree() {
            return Ok(number);
        }
        Ok(number.with_lineage(Lineage::new(root, var, |parent| self.coordinate(parent))?))
    }

    /// The norm along the tower, whose degree is small. It is zero if some fiber vanishes
    /// identically at a conjugate of the point.
    fn eliminate_by_tower(&self, root: &Root, var: Var) -> Result<IntPolynomial, Exhausted> {
        let mut norm = root.fiber().to_sparse(var);
        for (other, coordinate) in self.point.tower() {
            if other != var && norm.contains(other) {
                let fiber = coordinate.fiber().to_sparse(other);
                let resultant = norm.resultant(&fiber, other, self.budget)?;
                norm = self.point.reduce(resultant, Some(var), self.budget)?;
            }
        }
        Ok(norm)
    }

    /// A norm that is never zero. Dividing by a minimal polynomial removes only factors that come
    /// from conjugates, as the fiber itself does not vanish identically at the point.
    fn eliminate_by_minimal_polynomials(
        &mut self,
        root: &Root,
        var: Var,
    ) -> Result<IntPolynomial, Exhausted> {
        let mut norm = root.fiber().to_sparse(var);
        for other in norm.variables().into_iter().filter(|&other| other != var) {
            let minimal = self.coordinate(other)?.polynomial().to_sparse(other);
            while let Some(quotient) = norm.div_exact(&minimal, self.budget)? {
                norm = quotient;
            }
            if norm.contains(other) {
                norm = norm.resultant(&minimal, other, self.budget)?;
            }
        }
        Ok(norm)
    }
}
