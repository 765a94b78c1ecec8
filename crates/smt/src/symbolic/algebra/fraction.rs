//! Arithmetic on quotients of polynomials in kernels, in lowest terms and reduced by the relations.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};

use super::Algebra;

/// A power of a higher degree stays a kernel.
const MAX_DEGREE: u64 = 1024;

/// The denominator is monic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fraction {
    pub(super) numerator: Polynomial,
    pub(super) denominator: Polynomial,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::one() }
    }
}

impl From<Rational> for Fraction {
    fn from(value: Rational) -> Self {
        Polynomial::constant(value).into()
    }
}

impl Fraction {
    pub(super) fn whole(value: i64) -> Self {
        Rational::from(value).into()
    }

    pub(super) fn is_polynomial(&self) -> bool {
        self.denominator.is_constant()
    }

    pub(super) fn as_constant(&self) -> Option<Rational> {
        self.numerator.as_constant().filter(|_| self.is_polynomial())
    }

    /// Of a form and its negation, this tells the one that is not used as an argument.
    pub(super) fn leads_negative(&self) -> bool {
        self.numerator.leading_term().is_some_and(|term| term.1.is_negative())
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::whole(0);
        }
        Self { numerator: self.numerator.scale(factor), denominator: self.denominator.clone() }
    }

    pub(super) fn negated(&self) -> Self {
        Self { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }

    /// `None` for zero.
    pub(super) fn recip(&self) -> Option<Self> {
        let factor = self.numerator.leading_term()?.1.recip();
        let (numerator, denominator) = (&self.denominator, &self.numerator);
        Some(Self { numerator: numerator.scale(&factor), denominator: denominator.scale(&factor) })
    }
}

impl Algebra {
    pub(super) fn sum(
        &self,
        summands: &[Fraction],
        budget: &Budget,
    ) -> Result<Fraction, Exhausted> {
        let (polynomials, quotients): (Vec<_>, Vec<_>) =
            summands.iter().partition(|summand| summand.is_polynomial());
        let terms = polynomials.iter().flat_map(|summand| summand.numerator.terms());
        budget.spend(8 * terms.clone().count() as u64)?;
        let mut sum = Fraction::from(Polynomial::from_terms(terms.cloned()));
        for next in quotients {
            let (own, other) = cofactors(&sum.denominator, &next.denominator, budget)?;
            let numerator =
                sum.numerator.try_mul(&other, budget)? + next.numerator.try_mul(&own, budget)?;
            sum = self.fraction(numerator, sum.denominator.try_mul(&other, budget)?, budget)?;
        }
        Ok(sum)
    }

    pub(super) fn mul(
        &self,
        a: &Fraction,
        b: &Fraction,
        budget: &Budget,
    ) -> Result<Fraction, Exhausted> {
        let numerator = a.numerator.try_mul(&b.numerator, budget)?;
        self.fraction(numerator, a.denominator.try_mul(&b.denominator, budget)?, budget)
    }

    pub(super) fn product(
        &self,
        factors: &[Fraction],
        budget: &Budget,
    ) -> Result<Fraction, Exhausted> {
        let Some((first, rest)) = factors.split_first() else { return Ok(Fraction::whole(1)) };
        rest.iter().try_fold(first.clone(), |product, factor| self.mul(&product, factor, budget))
    }

    /// `None` if the divisor is zero.
    pub(super) fn divide(
        &self,
        dividend: &Fraction,
        divisor: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        divisor.recip().map(|reciprocal| self.mul(dividend, &reciprocal, budget)).transpose()
    }

    /// `None` for a negative power of zero, and for a result that would be too large.
    pub(super) fn raise(
        &self,
        base: &Fraction,
        exponent: i64,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        let degree = base.numerator.degree().max(base.denominator.degree()).max(1);
        let base = if exponent < 0 { base.recip() } else { Some(base.clone()) };
        let count = exponent.unsigned_abs();
        let Some(base) = base.filter(|_| count.saturating_mul(degree.into()) <= MAX_DEGREE) else {
            return Ok(None);
        };
        let numerator = base.numerator.try_pow(count as u32, budget)?;
        self.fraction(numerator, base.denominator.try_pow(count as u32, budget)?, budget).map(Some)
    }

    fn fraction(
        &self,
        numerator: Polynomial,
        denominator: Polynomial,
        budget: &Budget,
    ) -> Result<Fraction, Exhausted> {
        budget.spend(20)?;
        let (numerator, denominator) = cofactors(
            &self.reduce(numerator, budget)?,
            &self.reduce(denominator, budget)?,
            budget,
        )?;
        // A denominator that reduces to zero belongs to a term that is nowhere defined.
        Ok(match denominator.leading_term().filter(|_| !numerator.is_zero()) {
            Some((_, leading)) => {
                let factor = leading.recip();
                Fraction { numerator: numerator.scale(&factor), denominator: denominator.monic() }
            }
            None => Fraction::whole(0),
        })
    }

    /// Replaces the powers for which there is a relation. Each leads to earlier kernels only.
    fn reduce(&self, mut polynomial: Polynomial, budget: &Budget) -> Result<Polynomial, Exhausted> {
        let excess = |(kernel, degree): (Var, u32)| {
            self.relation(kernel).filter(|relation| degree >= relation.0).map(|r| (kernel, r))
        };
        while let Some((kernel, (order, value))) =
            polynomial.degrees().into_iter().rev().find_map(excess)
        {
            let mut reduced = Polynomial::zero();
            for (exponent, coefficient) in (0..).zip(polynomial.coefficients_in(kernel)) {
                if !coefficient.is_zero() {
                    let rest = Monomial::power(kernel, exponent % order);
                    let power = value.try_pow(exponent / order, budget)?;
                    reduced +=
                        coefficient.try_mul(&power, budget)?.mul_term(&rest, &Rational::one());
                }
            }
            polynomial = reduced;
        }
        Ok(polynomial)
    }
}

/// Two polynomials, each divided by their greatest common divisor.
fn cofactors(
    a: &Polynomial,
    b: &Polynomial,
    budget: &Budget,
) -> Result<(Polynomial, Polynomial), Exhausted> {
    if a.is_constant() || b.is_constant() {
        return Ok((a.clone(), b.clone()));
    }
    let [(a_scale, a_whole), (b_scale, b_whole)] = [a, b].map(Polynomial::to_integer);
    let divisor = a_whole.gcd(&b_whole, budget)?;
    Ok(match (a_whole.div_exact(&divisor, budget)?, b_whole.div_exact(&divisor, budget)?) {
        (Some(a), Some(b)) => {
            (Polynomial::from(&a).scale(&a_scale), Polynomial::from(&b).scale(&b_scale))
        }
        _ => (a.clone(), b.clone()),
    })
}
