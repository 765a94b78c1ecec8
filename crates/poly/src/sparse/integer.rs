//! Between rational and integer coefficients.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Sign};

use super::arithmetic::TERM_COST;
use super::{IntPolynomial, Polynomial};
use crate::coefficient::product_cost;
use crate::{Monomial, Var};

impl Polynomial {
    /// The multiple whose leading coefficient is 1; zero stays zero.
    #[must_use]
    pub fn monic(&self) -> Self {
        self.leading_term().map_or_else(Self::zero, |term| self.scale(&term.1.recip()))
    }

    /// A positive number and a polynomial with coprime integer coefficients whose product is this
    /// polynomial. The two polynomials have the same sign everywhere.
    pub fn to_integer(&self) -> (Rational, IntPolynomial) {
        if self.is_zero() {
            return (Rational::one(), IntPolynomial::zero());
        }
        let (mut content, mut multiple) = (Integer::zero(), Integer::one());
        for (_, c) in &self.terms {
            content = content.gcd(c.numerator());
            multiple = multiple.lcm(c.denominator());
        }
        let primitive = self.map_coefficients(|c| {
            c.numerator().div_exact(&content) * multiple.div_exact(c.denominator())
        });
        (Rational::new(content, multiple), primitive)
    }
}

impl From<&IntPolynomial> for Polynomial {
    fn from(polynomial: &IntPolynomial) -> Self {
        polynomial.map_coefficients(|c| Rational::from(c.clone()))
    }
}

impl IntPolynomial {
    /// The greatest common divisor of the coefficients; 0 for the zero polynomial.
    pub fn content(&self) -> Integer {
        common_divisor(self.terms.iter().map(|term| &term.1))
    }

    /// The multiple with coprime coefficients and a positive leading term; zero stays zero.
    #[must_use]
    pub fn normalized(&self) -> Self {
        let negative = self.leading_term().is_some_and(|term| term.1.sign() == Sign::Negative);
        let divisor = if negative { -self.content() } else { self.content() };
        self.map_coefficients(|c| c.div_exact(&divisor))
    }

    /// A positive multiple of the polynomial that results from putting in the values that `value`
    /// gives. Denominators are cleared first, so no fraction is ever reduced.
    pub fn specialize(
        &self,
        mut value: impl FnMut(Var) -> Option<Rational>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut tables = Vec::new();
        for (var, degree) in self.degrees() {
            let table = value(var).map(|value| cleared_powers(&value, degree, budget));
            tables.push((var, table.transpose()?));
        }
        let mut terms = Vec::with_capacity(self.terms.len());
        let mut kept = Vec::new();
        for (monomial, c) in &self.terms {
            let (mut product, mut cost) = (c.clone(), 2 * TERM_COST);
            for (var, table) in &tables {
                let exponent = monomial.degree_in(*var);
                if let Some(table) = table {
                    let power = &table[exponent as usize];
                    cost += product_cost(product.bits(), power.bits());
                    product *= power;
                } else {
                    kept.push((*var, exponent));
                }
            }
            budget.spend(cost)?;
            terms.push((Monomial::from_sorted(kept.drain(..)), product));
        }
        Ok(Self::from_terms(terms))
    }
}

/// For `value = n / d`, the numbers `n^i * d^(degree - i)` for `i` from 0 to `degree`.
fn cleared_powers(
    value: &Rational,
    degree: u32,
    budget: &Budget,
) -> Result<Vec<Integer>, Exhausted> {
    let bits = value.bits();
    let cost = 2 * product_cost(bits, bits.saturating_mul(u64::from(degree)));
    budget.spend(cost.saturating_mul(u64::from(degree)))?;
    let mut powers = vec![value.denominator().pow(degree)];
    for exponent in 0..degree as usize {
        budget.spend(cost)?;
        powers.push(powers[exponent].div_exact(value.denominator()) * value.numerator());
    }
    Ok(powers)
}

/// The greatest common divisor of the numbers; 0 if there are none.
pub(crate) fn common_divisor<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> Integer {
    let mut divisor = Integer::zero();
    for number in numbers {
        divisor = divisor.gcd(number);
        if divisor.is_one() {
            break;
        }
    }
    divisor
}
