//! Sign conditions on polynomials.

use std::fmt;

use boxwood_num::{Rational, Relation};
use boxwood_poly::{Polynomial, Var};

/// `p >= 0`, `p > 0` or `p = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    pub(crate) polynomial: Polynomial,
    /// One of `GreaterEqual`, `Greater` and `Equal`.
    pub(crate) relation: Relation,
}

impl Constraint {
    /// `polynomial >= 0`.
    pub fn non_negative(polynomial: Polynomial) -> Self {
        Self { polynomial, relation: Relation::GreaterEqual }
    }

    /// `polynomial > 0`.
    pub fn positive(polynomial: Polynomial) -> Self {
        Self { polynomial, relation: Relation::Greater }
    }

    /// `polynomial = 0`.
    pub fn zero(polynomial: Polynomial) -> Self {
        Self { polynomial, relation: Relation::Equal }
    }

    /// `polynomial ~ 0`, negated if need be. A disequality is not convex and gives `None`.
    pub fn from_relation(polynomial: Polynomial, relation: Relation) -> Option<Self> {
        match relation {
            Relation::NotEqual => None,
            Relation::Less | Relation::LessEqual => {
                Some(Self { polynomial: -polynomial, relation: relation.flipped() })
            }
            _ => Some(Self { polynomial, relation }),
        }
    }

    /// The left-hand side.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// How the polynomial compares with zero: `GreaterEqual`, `Greater` or `Equal`.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether the constraint holds at a point.
    pub fn holds_at(&self, point: impl FnMut(Var) -> Rational) -> bool {
        self.relation.holds(self.polynomial.evaluate(point).sign())
    }

    /// Whether this is a false statement about a constant, such as `-1 >= 0` or `0 > 0`.
    pub fn is_contradiction(&self) -> bool {
        self.polynomial.as_constant().is_some_and(|value| !self.relation.holds(value.sign()))
    }

    /// The strongest constraint of this direction with the same whole solutions, for a polynomial whose
    /// variables are all whole: `2x > 3` becomes `x - 2 >= 0`.
    #[must_use]
    pub fn rounded_for_integers(&self) -> Self {
        let constant = self.polynomial.constant_term();
        let varying = &self.polynomial - Polynomial::constant(constant.clone());
        if varying.is_zero() {
            return self.clone();
        }
        let content = varying.to_integer().0;
        let (varying, constant) = (varying.scale(&content.recip()), constant / content);
        let whole: Rational = match self.relation {
            Relation::Equal if !constant.is_integer() => return Self::positive(Polynomial::zero()),
            Relation::Greater => Rational::from(constant.ceil()) - Rational::one(),
            _ => constant.floor().into(),
        };
        let relation = if self.is_equality() { Relation::Equal } else { Relation::GreaterEqual };
        Self { polynomial: varying + Polynomial::constant(whole), relation }
    }

    /// The same constraint with coprime whole coefficients. An equation starts with a positive one.
    pub(crate) fn normalized(&self) -> Self {
        let polynomial = Polynomial::from(&self.polynomial.to_integer().1);
        let flips =
            self.is_equality() && polynomial.leading_term().is_some_and(|t| t.1.is_negative());
        Self { polynomial: if flips { -polynomial } else { polynomial }, relation: self.relation }
    }

    pub(crate) fn is_equality(&self) -> bool {
        self.relation == Relation::Equal
    }

    /// The factors, 1 and for an equality also -1, that give the polynomial a non-negative sign.
    pub(crate) fn orientations(&self) -> impl Iterator<Item = Rational> + use<> {
        [1, -1].into_iter().take(1 + usize::from(self.is_equality())).map(Rational::from)
    }

    /// Inequalities whose union is the complement.
    pub(crate) fn complement(&self) -> impl Iterator<Item = Self> {
        let relation =
            if self.relation.is_strict() { Relation::GreaterEqual } else { Relation::Greater };
        self.orientations()
            .map(move |sign| Self { polynomial: self.polynomial.scale(&-sign), relation })
    }

    pub(crate) fn rename(&self, rename: impl FnMut(Var) -> Var) -> Self {
        Self { polynomial: self.polynomial.rename(rename), relation: self.relation }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} 0", self.polynomial, self.relation)
    }
}
