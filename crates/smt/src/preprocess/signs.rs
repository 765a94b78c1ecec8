//! Atoms for the sign of a polynomial, simplified where that is exact.

use boxwood_expr::{Sort, Terms};
use boxwood_num::{Integer, Rational, Relation};
use boxwood_poly::{Monomial, Polynomial};

use super::lowering::Lowering;
use crate::problem::{Atoms, FALSE, TRUE};
use crate::sat::Literal;

impl Lowering<'_> {
    /// `polynomial ~ 0`. Variables that divide the polynomial are split off as atoms of their own,
    /// which lowers the degree and often leaves a linear rest.
    pub(super) fn compare(&mut self, polynomial: &Polynomial, relation: Relation) -> Literal {
        let common = polynomial.common_monomial();
        if common.is_one() || polynomial.is_linear() || self.plan.keeps_terms {
            return self.atom(polynomial, relation);
        }
        let rest = divide(polynomial, &common);
        let mut factors = vec![(rest, 1)];
        factors.extend(common.powers().iter().map(|&(variable, n)| (Polynomial::var(variable), n)));
        let literal = match relation {
            Relation::Equal | Relation::NotEqual => {
                let zeros: Vec<_> =
                    factors.iter().map(|(f, _)| self.atom(f, Relation::Equal)).collect();
                self.circuit.or(zeros)
            }
            Relation::Greater | Relation::LessEqual => self.product_signs(&factors).0,
            Relation::Less | Relation::GreaterEqual => self.product_signs(&factors).1,
        };
        if matches!(relation, Relation::Less | Relation::Equal | Relation::Greater) {
            literal
        } else {
            !literal
        }
    }

    pub(super) fn atom(&mut self, polynomial: &Polynomial, relation: Relation) -> Literal {
        atom(&mut self.circuit.atoms, &self.terms, polynomial, relation)
    }

    /// When a product of powers is positive, and when it is negative.
    fn product_signs(&mut self, factors: &[(Polynomial, u32)]) -> (Literal, Literal) {
        factors.iter().fold((TRUE, FALSE), |(positive, negative), (factor, exponent)| {
            let (above, below) = match exponent % 2 {
                0 => (self.atom(factor, Relation::NotEqual), FALSE),
                _ => (self.atom(factor, Relation::Greater), self.atom(factor, Relation::Less)),
            };
            let same = self.circuit.either([positive, above], [negative, below]);
            (same, self.circuit.either([positive, below], [negative, above]))
        })
    }
}

/// The quotient by a monomial that divides every term.
pub(super) fn divide(polynomial: &Polynomial, divisor: &Monomial) -> Polynomial {
    let quotient = |monomial: &Monomial| monomial.divide(divisor).expect("it divides every term");
    Polynomial::from_terms(polynomial.terms().iter().map(|(m, c)| (quotient(m), c.clone())))
}

/// The atom `polynomial ~ 0`. Over integer variables its constant is rounded to a value that the
/// rest can take, which also refutes an equation by divisibility.
pub(super) fn atom(
    atoms: &mut Atoms,
    terms: &Terms,
    polynomial: &Polynomial,
    relation: Relation,
) -> Literal {
    let mut variables = polynomial.terms().iter().flat_map(|(monomial, _)| monomial.variables());
    if polynomial.is_constant() || !variables.all(|variable| terms.sort(variable) == Sort::Int) {
        return atoms.polynomial(polynomial, relation);
    }
    let constant = polynomial.constant_term();
    let (scale, form) = (polynomial - Polynomial::constant(constant.clone())).to_integer();
    let threshold: Rational = -constant / scale;
    let whole: Integer = match relation {
        Relation::Equal if !threshold.is_integer() => return FALSE,
        Relation::NotEqual if !threshold.is_integer() => return TRUE,
        Relation::Less | Relation::GreaterEqual => threshold.ceil(),
        _ => threshold.floor(),
    };
    atoms.polynomial(&(Polynomial::from(&form) - Polynomial::constant(whole.into())), relation)
}

/// `p >= 1` for `p > 0` over the integers, and `p <= -1` for `p < 0`. Other literals stay.
pub(super) fn weakened(atoms: &mut Atoms, terms: &Terms, literal: Literal) -> Literal {
    let (polynomial, step, weak) = match atoms.comparison(literal) {
        Some((polynomial, Relation::Greater)) => (polynomial, -1, Relation::GreaterEqual),
        Some((polynomial, Relation::Less)) => (polynomial, 1, Relation::LessEqual),
        _ => return literal,
    };
    let is_integer = |variable| terms.sort(variable) == Sort::Int;
    if !polynomial.terms().iter().flat_map(|term| term.0.variables()).all(is_integer) {
        return literal;
    }
    // The coefficients of an atom are whole.
    let shifted = polynomial + Polynomial::constant(Rational::from(step));
    atom(atoms, terms, &shifted, weak)
}
