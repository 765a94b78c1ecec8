//! A sample row in exact form.
//!
//! At a rational point each coefficient is a polynomial in a few irrational constants, such as
//! `sin(1/2)`. Each product of those is replaced by a rational midpoint, the same in all
//! coefficients, and its radius is kept with the linear form that it multiplies. Unlike a separate
//! enclosure of each coefficient, this keeps the coincidences that a symmetric system produces.

use std::collections::BTreeMap;

use boxwood_budget::Exhausted;
use boxwood_expr::{Division, Expander, Rational, Term, Var};
use boxwood_interval::Interval;
use boxwood_poly::{Monomial, Polynomial};

use crate::session::Session;

/// Any solution `x` has `midpoints · (x, 1) <= allowance + Σ radius |form · x|`, strictly if `strict`.
pub(super) struct Row {
    pub(super) midpoints: Vec<Rational>,
    pub(super) allowance: Rational,
    /// Pairs of a radius and a form, whose first nonzero entry is 1.
    pub(super) errors: Vec<(Rational, Vec<Rational>)>,
    pub(super) strict: bool,
}

impl Row {
    /// The row of `coefficients`, which are defined and have no variables; the constant comes last.
    /// `None` if an irrational part has no bounded enclosure.
    pub(super) fn new(
        session: &mut Session,
        coefficients: &[Term],
        strict: bool,
    ) -> Result<Option<Self>, Exhausted> {
        let zeros = vec![Rational::zero(); coefficients.len()];
        let (mut expander, mut constants) = (Expander::new(), Vec::new());
        let mut parts = BTreeMap::<Monomial, Vec<Rational>>::new();
        for (index, &coefficient) in coefficients.iter().enumerate() {
            let name = |constant| {
                constants.push(constant);
                Some(Polynomial::var(Var::new(constants.len() - 1)))
            };
            let expansion =
                expander.expand_with(&session.terms, coefficient, name, session.budget)?;
            let Some(polynomial) = expansion else { return Ok(None) };
            for (product, factor) in polynomial.terms() {
                parts.entry(product.clone()).or_insert_with(|| zeros.clone())[index] =
                    factor.clone();
            }
        }
        let tape = session.compile(&constants, &[], Division::Undefined);
        let enclosure = tape.enclose(&[], &mut session.workspace);
        let mut row =
            Self { midpoints: zeros, allowance: Rational::zero(), errors: Vec::new(), strict };
        for (product, part) in parts {
            session.budget.spend(50 * part.len() as u64)?;
            let powers =
                product.powers().iter().map(|&(var, n)| enclosure.value(var.index()).powi(n));
            let value = powers.reduce(|a, b| a * b).unwrap_or(Interval::ONE);
            let (Some(midpoint), Some(radius)) =
                (Rational::from_f64(value.mid()), Rational::from_f64(value.rad()))
            else {
                return Ok(None);
            };
            row.add(part, &midpoint, &radius);
        }
        Ok(Some(row))
    }

    /// Adds `part` times a number within `radius` of `midpoint`.
    fn add(&mut self, mut part: Vec<Rational>, midpoint: &Rational, radius: &Rational) {
        self.midpoints
            .iter_mut()
            .zip(&part)
            .for_each(|(sum, entry)| *sum = &*sum + entry * midpoint);
        self.allowance = &self.allowance + radius * part.pop().unwrap_or_default().abs();
        if let Some(first) = part.iter().find(|entry| !entry.is_zero() && !radius.is_zero()) {
            self.errors
                .push((radius * first.abs(), part.iter().map(|entry| entry / first).collect()));
        }
    }

    /// A power of two near the largest coefficient.
    pub(super) fn size(&self) -> Rational {
        let exponent =
            |value: &Rational| value.numerator().bits() as i64 - value.denominator().bits() as i64;
        let largest = self.midpoints.iter().filter(|value| !value.is_zero()).map(exponent).max();
        largest.map_or_else(Rational::zero, |exponent| Rational::dyadic(1.into(), exponent))
    }
}
