//! Greatest common divisors and square-free factors in one variable.
//!
//! Modulo a prime that keeps the degrees, the gcd can only grow. So one coprime image proves two
//! polynomials coprime, and a common divisor with the degree of some image is the greatest.

use boxwood_budget::{Budget, Exhausted};

use super::Univariate;
use crate::modular::{Field, Remainders, Residue, large_primes};
use crate::square_free::{Differential, yun};

impl Univariate {
    /// The greatest common divisor over the rationals, [normalized](Self::normalized).
    pub fn gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        let (mut images, mut lead) = (Remainders::new(), None);
        for field in large_primes() {
            let (Some(a), Some(b)) = (self.image(field, budget)?, other.image(field, budget)?)
            else {
                continue;
            };
            let image = field.gcd(a, b, budget)?;
            if image.len() == 1 {
                break;
            } else if image.len() < images.values().len() {
                images = Remainders::new();
            } else if image.len() > images.values().len() && !images.values().is_empty() {
                continue;
            }
            let lead = lead.get_or_insert_with(|| self.lead().gcd(other.lead()));
            images.include(field, &field.with_lead(image, field.reduce(lead)), budget)?;
            if images.look_complete() {
                let candidate = Self::new(images.values().to_vec()).normalized();
                if self.div_exact(&candidate, budget)?.is_some()
                    && other.div_exact(&candidate, budget)?.is_some()
                {
                    return Ok(candidate);
                }
            }
        }
        Ok(Self::one())
    }

    /// The polynomial modulo a prime, if it keeps its degree.
    pub(super) fn image(
        &self,
        field: Field,
        budget: &Budget,
    ) -> Result<Option<Vec<Residue>>, Exhausted> {
        budget.spend(5 + self.coefficients.len() as u64 * (1 + self.bits() / 128))?;
        let image = field.reduce_all(&self.coefficients);
        Ok((image.len() == self.coefficients.len()).then_some(image))
    }

    /// The normalized polynomial with the same roots, each of them simple.
    pub fn square_free_part(&self, budget: &Budget) -> Result<Self, Exhausted> {
        let repeated = self.gcd(&self.derivative(), budget)?;
        Ok(self.div_exact(&repeated, budget)?.unwrap_or_default().normalized())
    }

    /// Coprime square-free polynomials with distinct multiplicities, whose product is this one up
    /// to a constant. They are normalized, sorted and not constant.
    pub fn square_free_factors(&self, budget: &Budget) -> Result<Vec<(Self, u32)>, Exhausted> {
        let mut factors = yun(&mut Dense(budget), self.normalized())?;
        factors.sort_unstable();
        Ok(factors)
    }
}

struct Dense<'a>(&'a Budget);

impl Differential for Dense<'_> {
    type Polynomial = Univariate;

    fn is_constant(&self, p: &Univariate) -> bool {
        p.degree() == 0
    }

    fn derivative(&self, p: &Univariate) -> Univariate {
        p.derivative()
    }

    fn gcd(&mut self, a: &Univariate, b: &Univariate) -> Result<Univariate, Exhausted> {
        a.gcd(b, self.0)
    }

    fn quotient(&self, a: &Univariate, b: &Univariate) -> Result<Univariate, Exhausted> {
        Ok(a.div_exact(b, self.0)?.expect("a primitive gcd divides over the integers"))
    }
}
