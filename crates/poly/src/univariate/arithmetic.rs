//! Sums, products and division of dense polynomials.

use std::ops::{Add, Mul, Neg, Sub};

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::Univariate;
use crate::coefficient::{product_cost, without_limit};

impl Univariate {
    /// The product with a number.
    #[must_use]
    pub fn scale(&self, factor: &Integer) -> Self {
        self.coefficients.iter().map(|c| c * factor).collect()
    }

    /// The product, within the budget.
    pub fn try_mul(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let mut product = vec![Integer::zero(); self.degree() + other.degree() + 1];
        for (shift, c) in self.coefficients.iter().enumerate() {
            add_multiple(&mut product[shift..], &other.coefficients, c, budget)?;
        }
        Ok(Self::new(product))
    }

    /// The quotient, if `divisor` is not zero and divides this polynomial over the integers.
    pub fn div_exact(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let Some((lead, tail)) = divisor.coefficients.split_last() else { return Ok(None) };
        // By Mignotte's bound no factor has longer coefficients, so a hopeless division ends early.
        let longest = self.bits() + 2 * self.coefficients.len() as u64;
        let mut rest = self.coefficients.clone();
        for top in (tail.len()..rest.len()).rev() {
            budget.spend(2 * product_cost(rest[top].bits(), lead.bits()))?;
            let (factor, remainder) = rest[top].div_rem(lead);
            if !remainder.is_zero() || factor.bits() > longest {
                return Ok(None);
            }
            add_multiple(&mut rest[top - tail.len()..top], tail, &-&factor, budget)?;
            rest[top] = factor;
        }
        let quotient = rest.split_off(tail.len().min(rest.len()));
        Ok(rest.iter().all(Integer::is_zero).then(|| Self::new(quotient)))
    }

    /// The remainder of `lead^(m - n + 1)` times this polynomial of degree `m`, by a divisor of
    /// degree `n` with that leading coefficient. It is the polynomial itself if `m < n` or the
    /// divisor is zero.
    pub fn pseudo_rem(&self, divisor: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let Some((lead, tail)) = divisor.coefficients.split_last() else { return Ok(self.clone()) };
        let mut rest = self.coefficients.clone();
        while let Some(shift) = rest.len().checked_sub(tail.len() + 1) {
            let factor = -rest.pop().unwrap_or_default();
            for c in &mut rest {
                budget.spend(product_cost(c.bits(), lead.bits()))?;
                *c *= lead;
            }
            add_multiple(&mut rest[shift..], tail, &factor, budget)?;
        }
        Ok(Self::new(rest))
    }

    fn combine(&self, other: &Self, update: impl Fn(&mut Integer, &Integer)) -> Self {
        let mut result = self.coefficients.clone();
        result.resize(result.len().max(other.coefficients.len()), Integer::zero());
        result.iter_mut().zip(&other.coefficients).for_each(|(a, b)| update(a, b));
        Self::new(result)
    }
}

/// Adds `factor * row` to the first entries of `sum`.
pub(super) fn add_multiple(
    sum: &mut [Integer],
    row: &[Integer],
    factor: &Integer,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let bits = factor.bits();
    if bits > 0 {
        for (entry, c) in sum.iter_mut().zip(row) {
            budget.spend(product_cost(bits, c.bits()))?;
            *entry += c * factor;
        }
    }
    Ok(())
}

impl Add for &Univariate {
    type Output = Univariate;

    fn add(self, other: Self) -> Univariate {
        self.combine(other, |a, b| *a += b)
    }
}

impl Sub for &Univariate {
    type Output = Univariate;

    fn sub(self, other: Self) -> Univariate {
        self.combine(other, |a, b| *a -= b)
    }
}

impl Mul for &Univariate {
    type Output = Univariate;

    fn mul(self, other: Self) -> Univariate {
        without_limit(|budget| self.try_mul(other, budget))
    }
}

impl Neg for &Univariate {
    type Output = Univariate;

    fn neg(self) -> Univariate {
        self.coefficients.iter().map(|c| -c).collect()
    }
}
