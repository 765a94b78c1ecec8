//! Dense polynomials in one variable with integer coefficients.

mod arithmetic;
mod factor;
mod gcd;
mod hensel;

use std::fmt;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Sign};

use crate::coefficient::product_cost;
use crate::sparse::integer::common_divisor;
use crate::{IntPolynomial, Monomial, Var};

/// A polynomial in one variable with integer coefficients, stored densely.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Univariate {
    /// From the constant term up, with no zero at the top.
    coefficients: Vec<Integer>,
}

impl Univariate {
    /// The polynomial with these coefficients, from the constant term up.
    pub fn new(mut coefficients: Vec<Integer>) -> Self {
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        Self { coefficients }
    }

    /// The constant 1.
    pub fn one() -> Self {
        Self::new(vec![Integer::one()])
    }

    /// The coefficients from the constant term up. The last one is not zero.
    #[inline]
    pub fn coefficients(&self) -> &[Integer] {
        &self.coefficients
    }

    /// The coefficients from the constant term up.
    pub fn into_coefficients(self) -> Vec<Integer> {
        self.coefficients
    }

    /// The degree; 0 for the zero polynomial.
    #[inline]
    pub fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    /// Whether every coefficient is zero.
    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// The coefficient of the highest power, unless the polynomial is zero.
    pub fn leading(&self) -> Option<&Integer> {
        self.coefficients.last()
    }

    /// The leading coefficient of a polynomial that is not zero.
    pub(crate) fn lead(&self) -> &Integer {
        &self.coefficients[self.degree()]
    }

    /// The bit length of the longest coefficient.
    pub fn bits(&self) -> u64 {
        self.coefficients.iter().map(Integer::bits).max().unwrap_or(0)
    }

    /// The derivative.
    #[must_use]
    pub fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().enumerate().skip(1);
        terms.map(|(exponent, c)| c * Integer::from(exponent)).collect()
    }

    /// The greatest common divisor of the coefficients; 0 for the zero polynomial.
    pub fn content(&self) -> Integer {
        common_divisor(self.coefficients.iter().rev())
    }

    /// The multiple with coprime coefficients and a positive leading one; zero stays zero.
    #[must_use]
    pub fn normalized(&self) -> Self {
        let negative = self.leading().is_some_and(Integer::is_negative);
        let divisor = if negative { -self.content() } else { self.content() };
        self.coefficients.iter().map(|c| c.div_exact(&divisor)).collect()
    }

    /// `x^n p(1/x)` for the degree `n`, whose roots are the reciprocals.
    #[must_use]
    pub fn reversed(&self) -> Self {
        self.coefficients.iter().rev().cloned().collect()
    }

    /// `p(-x)`.
    #[must_use]
    pub fn reflected(&self) -> Self {
        let terms = self.coefficients.iter().enumerate();
        terms.map(|(exponent, c)| if exponent % 2 == 1 { -c } else { c.clone() }).collect()
    }

    /// `p(x + offset)`.
    pub fn shift(&self, offset: &Integer, budget: &Budget) -> Result<Self, Exhausted> {
        let mut shifted = self.coefficients.clone();
        for done in 0..self.degree() {
            for position in (done..self.degree()).rev() {
                budget.spend(product_cost(shifted[position + 1].bits(), offset.bits()))?;
                let carried = &shifted[position + 1] * offset;
                shifted[position] += carried;
            }
        }
        Ok(Self::new(shifted))
    }

    /// The exact value at a point.
    pub fn evaluate(&self, point: &Rational) -> Rational {
        let (numerator, denominator) = self.unreduced_value(point);
        Rational::new(numerator, denominator)
    }

    /// The sign at a point. Cheaper than the value, as no fraction is reduced.
    pub fn sign_at(&self, point: &Rational) -> Sign {
        self.unreduced_value(point).0.sign()
    }

    fn unreduced_value(&self, point: &Rational) -> (Integer, Integer) {
        let mut coefficients = self.coefficients.iter().rev();
        let mut numerator = coefficients.next().cloned().unwrap_or_default();
        let mut denominator = Integer::one();
        for c in coefficients {
            denominator *= point.denominator();
            numerator = numerator * point.numerator() + c * &denominator;
        }
        (numerator, denominator)
    }

    /// The same polynomial in the variable `var`.
    pub fn to_sparse(&self, var: Var) -> IntPolynomial {
        let terms = self.coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        IntPolynomial::from_sorted(
            terms.map(|(exponent, c)| (Monomial::power(var, exponent as u32), c.clone())),
        )
    }

    /// The determinant of the Sylvester matrix; see [`IntPolynomial::resultant`].
    pub fn resultant(&self, other: &Self, budget: &Budget) -> Result<Integer, Exhausted> {
        let var = Var::new(0);
        Ok(self.to_sparse(var).resultant(&other.to_sparse(var), var, budget)?.constant_term())
    }
}

impl IntPolynomial {
    /// The dense form, if at most one variable occurs.
    pub fn to_univariate(&self) -> Option<Univariate> {
        let var = self.leading_term().and_then(|term| term.0.variables().next());
        let mut coefficients = vec![Integer::zero(); self.degree() as usize + 1];
        for (monomial, c) in self.terms() {
            if monomial.variables().any(|other| Some(other) != var) {
                return None;
            }
            coefficients[monomial.degree() as usize] = c.clone();
        }
        Some(Univariate::new(coefficients))
    }
}

/// Collects coefficients from the constant term up.
impl FromIterator<Integer> for Univariate {
    fn from_iter<I: IntoIterator<Item = Integer>>(coefficients: I) -> Self {
        Self::new(coefficients.into_iter().collect())
    }
}

impl fmt::Display for Univariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_sparse(Var::new(0)).display_with(|_| "x").fmt(f)
    }
}

impl fmt::Debug for Univariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
