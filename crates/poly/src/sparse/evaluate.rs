//! Putting numbers and polynomials in the place of variables.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::Rational;

use super::arithmetic::TERM_COST;
use super::{Polynomial, Sparse};
use crate::coefficient::{product_cost, without_limit};
use crate::{Coefficient, Monomial, Var};

impl<C: Coefficient> Sparse<C> {
    /// The exact value at a point.
    pub fn evaluate(&self, value: impl FnMut(Var) -> Rational) -> Rational {
        without_limit(|budget| self.try_evaluate(value, budget))
    }

    /// The exact value at a point, within the budget.
    pub fn try_evaluate(
        &self,
        mut value: impl FnMut(Var) -> Rational,
        budget: &Budget,
    ) -> Result<Rational, Exhausted> {
        let mut sum = Rational::zero();
        for (monomial, c) in &self.terms {
            let mut product = c.rational();
            for &(var, exponent) in monomial.powers() {
                product = times_power(&product, &value(var), exponent, budget)?;
            }
            budget.spend(2 * product_cost(sum.bits(), product.bits()))?;
            sum += &product;
        }
        Ok(sum)
    }

    /// Puts in the values that `value` gives, and keeps the other variables.
    pub fn assign(
        &self,
        mut value: impl FnMut(Var) -> Option<C>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut terms = Vec::with_capacity(self.terms.len());
        let mut kept = Vec::new();
        for (monomial, c) in &self.terms {
            budget.spend(2 * TERM_COST)?;
            let mut product = c.clone();
            for &(var, exponent) in monomial.powers() {
                match value(var) {
                    Some(value) => product = times_power(&product, &value, exponent, budget)?,
                    None => kept.push((var, exponent)),
                }
            }
            terms.push((Monomial::from_sorted(kept.drain(..)), product));
        }
        Ok(Self::from_terms(terms))
    }

    /// Puts `replacement` in the place of `var`. It may contain `var` itself.
    pub fn substitute(
        &self,
        var: Var,
        replacement: &Self,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        budget.spend(self.terms.len() as u64 * 2 * TERM_COST)?;
        let mut exponents: Vec<u32> = self.terms.iter().map(|term| term.0.degree_in(var)).collect();
        exponents.push(0);
        exponents.sort_unstable();
        exponents.dedup();
        // Horner's rule over the exponents that occur.
        let mut result = self.leading_coefficient_in(var);
        for pair in exponents.windows(2).rev() {
            budget.spend(self.terms.len() as u64)?;
            result = result.try_mul(&replacement.try_pow(pair[1] - pair[0], budget)?, budget)?;
            result += self.coefficient_in(var, pair[0]);
        }
        Ok(result)
    }
}

impl Polynomial {
    /// An enclosure of the values on a box, term by term.
    pub fn evaluate_interval(&self, mut domain: impl FnMut(Var) -> Interval) -> Interval {
        let term = |(monomial, c): &(Monomial, Rational)| {
            monomial
                .powers()
                .iter()
                .fold(Interval::from_rational(c), |product, &(var, exponent)| {
                    product * domain(var).powi(exponent)
                })
        };
        self.terms.iter().map(term).sum()
    }

    /// The value at a point in floating point, with no bound on the rounding error.
    pub fn evaluate_f64(&self, mut value: impl FnMut(Var) -> f64) -> f64 {
        let term = |(monomial, c): &(Monomial, Rational)| {
            let powers = monomial.powers().iter();
            powers.fold(c.to_f64(), |product, &(var, exponent)| {
                product * value(var).powi(i32::try_from(exponent).unwrap_or(i32::MAX))
            })
        };
        self.terms.iter().map(term).sum()
    }
}

/// `factor * base^exponent`, paid for before it is computed.
fn times_power<C: Coefficient>(
    factor: &C,
    base: &C,
    exponent: u32,
    budget: &Budget,
) -> Result<C, Exhausted> {
    let bits = base.size().saturating_mul(u64::from(exponent));
    budget.spend(product_cost(bits, bits / 2 + factor.size()).saturating_mul(C::COST))?;
    Ok(if exponent == 1 { factor.times(base) } else { factor.times(&base.raised(exponent)) })
}
