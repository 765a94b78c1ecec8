//! Polynomial constraints, the atoms that the algebraic engines work on.

use boxwood_num::Relation;
use boxwood_poly::Polynomial;

/// The comparison of a polynomial with zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    polynomial: Polynomial,
    relation: Relation,
}

impl Constraint {
    /// The constraint `polynomial relation 0`.
    pub fn new(polynomial: Polynomial, relation: Relation) -> Self {
        Self { polynomial, relation }
    }

    /// The left-hand side.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// How the polynomial compares with zero.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The constraint that holds exactly where this one does not.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self::new(self.polynomial.clone(), self.relation.negated())
    }
}
