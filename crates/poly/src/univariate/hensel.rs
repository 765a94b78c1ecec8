//! Lifting a factor modulo a prime to one modulo a power of that prime.
//!
//! Let f = g q + r with g monic and r = 0 modulo m, and let s invert q modulo g and m. Then
//! g + (r s mod g) divides f modulo m^2. Each factor is lifted by itself, in time proportional to
//! its degree, so all of them together cost as much as one product.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::Univariate;
use super::arithmetic::add_multiple;
use crate::coefficient::product_cost;
use crate::modular::{Field, Residue};

/// The integers modulo a prime power. Remainders keep their sign until they are balanced.
pub(super) struct PrimePower(Integer);

impl PrimePower {
    /// Powers of the prime, each dividing the square of the one before, from the prime itself to
    /// one of more than `bits` bits.
    pub(super) fn ladder(field: Field, bits: u64) -> Vec<Self> {
        let prime = Integer::from(field.modulus());
        let top = (8 * bits / (prime.pow(8).bits() - 1) + 1) as u32;
        let exponents = std::iter::successors(Some(top), |&e| (e > 1).then(|| e.div_ceil(2)));
        let mut ladder: Vec<_> = exponents.map(|exponent| Self(prime.pow(exponent))).collect();
        ladder.reverse();
        ladder
    }

    /// The work of a product and its reduction.
    pub(super) fn cost(&self) -> u64 {
        3 * product_cost(self.0.bits(), self.0.bits())
    }

    /// The representative nearest to zero.
    pub(super) fn balanced(&self, number: &Integer) -> Integer {
        let remainder = number % &self.0;
        if remainder.abs() << 1 <= self.0 {
            remainder
        } else if remainder.is_negative() {
            remainder + &self.0
        } else {
            remainder - &self.0
        }
    }

    /// The polynomial with balanced coefficients.
    pub(super) fn reduce(&self, p: &Univariate, budget: &Budget) -> Result<Univariate, Exhausted> {
        budget.spend(self.cost().saturating_mul(p.coefficients.len() as u64))?;
        Ok(p.coefficients.iter().map(|c| self.balanced(c)).collect())
    }

    /// The quotient and the remainder by a monic polynomial.
    fn divide(
        &self,
        dividend: Univariate,
        monic: &Univariate,
        budget: &Budget,
    ) -> Result<(Univariate, Univariate), Exhausted> {
        let (mut rest, degree) = (dividend.coefficients, monic.degree());
        for top in (0..rest.len()).rev() {
            budget.spend(self.cost())?;
            rest[top] %= &self.0;
            if let Some(shift) = top.checked_sub(degree) {
                let factor = -&rest[top];
                add_multiple(&mut rest[shift..top], &monic.coefficients, &factor, budget)?;
            }
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        Ok((Univariate::new(quotient), Univariate::new(rest)))
    }

    fn mul_mod(
        &self,
        a: &Univariate,
        b: &Univariate,
        monic: &Univariate,
        budget: &Budget,
    ) -> Result<Univariate, Exhausted> {
        Ok(self.divide(a.try_mul(b, budget)?, monic, budget)?.1)
    }
}

/// The monic factor of `f` modulo the top of the ladder that is `factor` modulo the prime, where
/// `f` is square-free.
pub(super) fn lift(
    f: &Univariate,
    factor: &[Residue],
    field: Field,
    ladder: &[PrimePower],
    budget: &Budget,
) -> Result<Univariate, Exhausted> {
    let integers = |p: &[Residue]| p.iter().map(|&c| Integer::from(field.balanced(c))).collect();
    let cofactor = field.divide(&mut field.reduce_all(&f.coefficients), factor, budget)?;
    let inverse = field.inv_mod(&cofactor, factor, budget)?.expect("the image is square-free");
    let (mut lifted, mut inverse): (Univariate, _) = (integers(factor), integers(&inverse));
    let two = Univariate::new(vec![Integer::from(2)]);
    for (step, rungs) in ladder.windows(2).enumerate() {
        let (known, next) = (&rungs[0], &rungs[1]);
        let (quotient, remainder) = next.divide(f.clone(), &lifted, budget)?;
        if step > 0 {
            // Newton's step brings the inverse up to the precision of the factor.
            let cofactor = known.divide(quotient, &lifted, budget)?.1;
            let nearly_one = known.mul_mod(&inverse, &cofactor, &lifted, budget)?;
            inverse = known.mul_mod(&inverse, &(&two - &nearly_one), &lifted, budget)?;
        }
        lifted = &lifted + &next.mul_mod(&remainder, &inverse, &lifted, budget)?;
    }
    Ok(lifted)
}
