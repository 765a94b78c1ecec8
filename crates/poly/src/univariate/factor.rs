//! Irreducible factors in one variable, by Zassenhaus's method.
//!
//! Modulo a prime, each factor is a product of factors of the image. The degrees that such products
//! reach under several primes often prove a polynomial irreducible at once. Otherwise the factors
//! of one image are lifted past Mignotte's bound on the coefficients of a divisor, and their
//! products are tried by exact division, smallest first. That search can be exponential in the
//! number of factors of the image; the budget bounds it.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::Univariate;
use super::hensel::{PrimePower, lift};
use crate::coefficient::product_cost;
use crate::modular::{DegreeSplit, small_primes};
use crate::subsets::Subsets;

/// The number of images whose degrees are compared before one is lifted.
const IMAGES: usize = 4;

impl Univariate {
    /// The factors that are irreducible over the rationals, with their multiplicities. They are
    /// normalized, sorted and not constant; their product is this polynomial up to a constant.
    pub fn factors(&self, budget: &Budget) -> Result<Vec<(Self, u32)>, Exhausted> {
        let zeros = self.coefficients.iter().take_while(|c| c.is_zero()).count();
        let mut factors = Vec::new();
        if zeros > 0 {
            factors.push((Self::new(vec![Integer::zero(), Integer::one()]), zeros as u32));
        }
        let rest = Self::new(self.coefficients[zeros..].to_vec());
        for (part, multiplicity) in rest.square_free_factors(budget)? {
            factors.extend(part.split(budget)?.into_iter().map(|factor| (factor, multiplicity)));
        }
        factors.sort_unstable();
        Ok(factors)
    }

    /// The irreducible factors of a normalized square-free polynomial without the root zero.
    fn split(self, budget: &Budget) -> Result<Vec<Self>, Exhausted> {
        if self.degree() <= 2 {
            budget.spend(10 * product_cost(self.bits(), self.bits()))?;
            return Ok(self.split_quadratic().map_or_else(|| vec![self], Vec::from));
        }
        let mut reachable = vec![true; self.degree() + 1];
        let Some(image) = self.best_image(&mut reachable, budget)? else { return Ok(vec![self]) };
        let field = image.field();
        let ladder = PrimePower::ladder(field, self.divisor_bits() + 1);
        let factors = image.factors(budget)?;
        let lifted = factors.iter().map(|factor| lift(&self, factor, field, &ladder, budget));
        let lifted = lifted.collect::<Result<_, _>>()?;
        Recombination { rest: self, lifted, reachable, modulus: &ladder[ladder.len() - 1] }
            .factors(budget)
    }

    fn split_quadratic(&self) -> Option<[Self; 2]> {
        let [c, b, a] = self.coefficients() else { return None };
        let discriminant = b * b - ((a * c) << 2);
        let root = discriminant.abs().sqrt();
        (&root * &root == discriminant)
            .then(|| [b - &root, b + &root].map(|low| Self::new(vec![low, a << 1]).normalized()))
    }

    /// A bound on the bit length of the coefficients of a divisor, scaled to any leading
    /// coefficient that divides ours and that its own divides.
    fn divisor_bits(&self) -> u64 {
        self.bits() + self.degree() as u64 + u64::from(self.coefficients.len().ilog2()) / 2 + 1
    }

    /// The image with the fewest factors, unless the images prove the polynomial irreducible.
    /// Clears the degrees that no factor can have in `reachable`.
    fn best_image(
        &self,
        reachable: &mut [bool],
        budget: &Budget,
    ) -> Result<Option<DegreeSplit>, Exhausted> {
        let (derivative, mut images) = (self.derivative(), Vec::new());
        for field in small_primes() {
            let Some(image) = self.image(field, budget)? else { continue };
            let slope = field.reduce_all(&derivative.coefficients);
            if field.gcd(image.clone(), slope, budget)?.len() > 1 {
                continue;
            }
            let split = DegreeSplit::new(field, &field.with_lead(image, field.one()), budget)?;
            keep_subset_sums(reachable, split.degrees());
            if !reachable[1..self.degree()].contains(&true) {
                return Ok(None);
            }
            images.push(split);
            if images.len() == IMAGES {
                break;
            }
        }
        Ok(images.into_iter().min_by_key(|image| image.degrees().count()))
    }
}

/// Clears the entries of `reachable` that are not a sum of some of the degrees.
fn keep_subset_sums(reachable: &mut [bool], degrees: impl Iterator<Item = usize>) {
    let mut sums = vec![false; reachable.len()];
    sums[0] = true;
    for degree in degrees {
        (degree..sums.len()).rev().for_each(|sum| sums[sum] |= sums[sum - degree]);
    }
    reachable.iter_mut().zip(sums).for_each(|(kept, sum)| *kept &= sum);
}

/// The search for the products of lifted factors that are factors over the integers.
struct Recombination<'a> {
    rest: Univariate,
    /// The monic factors of `rest` under the modulus.
    lifted: Vec<Univariate>,
    reachable: Vec<bool>,
    modulus: &'a PrimePower,
}

impl Recombination<'_> {
    fn factors(mut self, budget: &Budget) -> Result<Vec<Univariate>, Exhausted> {
        let (mut factors, mut size) = (Vec::new(), 1);
        while 2 * size <= self.lifted.len() {
            match self.remove_factor(size, budget)? {
                Some(factor) => factors.push(factor),
                None => size += 1,
            }
        }
        factors.push(self.rest);
        Ok(factors)
    }

    /// Finds and divides out a factor that is the product of `size` lifted ones.
    fn remove_factor(
        &mut self,
        size: usize,
        budget: &Budget,
    ) -> Result<Option<Univariate>, Exhausted> {
        let mut subsets = Subsets::new(self.lifted.len(), size);
        let constant_multiple = self.rest.lead() * &self.rest.coefficients[0];
        while let Some(chosen) = subsets.advance() {
            budget.spend(self.modulus.cost().saturating_mul(size as u64))?;
            if !self.is_plausible(chosen, &constant_multiple) {
                continue;
            }
            let mut product = Univariate::new(vec![self.rest.lead().clone()]);
            for &i in chosen {
                product =
                    self.modulus.reduce(&product.try_mul(&self.lifted[i], budget)?, budget)?;
            }
            let factor = product.normalized();
            if let Some(quotient) = self.rest.div_exact(&factor, budget)? {
                self.rest = quotient;
                chosen.iter().rev().for_each(|&i| drop(self.lifted.remove(i)));
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }

    /// Whether the product has a possible degree and a constant term that divides the multiple.
    fn is_plausible(&self, chosen: &[usize], constant_multiple: &Integer) -> bool {
        let factors = || chosen.iter().map(|&i| &self.lifted[i]);
        if !self.reachable[factors().map(Univariate::degree).sum::<usize>()] {
            return false;
        }
        let constant = factors().fold(self.rest.lead().clone(), |product, factor| {
            self.modulus.balanced(&(product * &factor.coefficients[0]))
        });
        !constant.is_zero() && (constant_multiple % constant).is_zero()
    }
}
