//! Greatest common divisors and factors in several variables.
//!
//! Both put integers in the place of all variables but one, solve the univariate problem, and lift
//! the answer back. Chance picks the points, but only the time depends on it: a divisor is accepted
//! after an exact division, and an image proves that there is no greater or further one.

mod factor;
mod gcd;
mod image;
mod lift;

use boxwood_budget::{Budget, Exhausted};
use fastrand::Rng;

use crate::{IntPolynomial, Var};

/// The state that the steps of one computation share.
struct Divisors<'a> {
    budget: &'a Budget,
    rng: Rng,
    /// The number of gcds in progress. Each has fewer variables than the one that waits for it.
    depth: usize,
}

impl<'a> Divisors<'a> {
    fn new(budget: &'a Budget) -> Self {
        Self { budget, rng: Rng::with_seed(0), depth: 0 }
    }
}

impl IntPolynomial {
    /// The greatest common divisor over the rationals, [normalized](Self::normalized).
    pub fn gcd(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        Divisors::new(budget).gcd(self, other)
    }

    /// The [`gcd`](Self::gcd) of the coefficients with respect to `var`.
    pub fn content_in(&self, var: Var, budget: &Budget) -> Result<Self, Exhausted> {
        Divisors::new(budget).content(self, var)
    }

    /// Pairwise coprime square-free polynomials with multiplicities, whose product is this one up
    /// to a constant. They are normalized, sorted and not constant. Factors of one multiplicity
    /// stay apart where that comes for free.
    pub fn square_free_factors(&self, budget: &Budget) -> Result<Vec<(Self, u32)>, Exhausted> {
        let parts = Divisors::new(budget).square_free_parts(self)?;
        let mut factors: Vec<_> =
            parts.into_iter().map(|part| (part.polynomial, part.multiplicity)).collect();
        factors.sort_unstable();
        Ok(factors)
    }

    /// The factors that are irreducible over the rationals, with their multiplicities. They are
    /// normalized, sorted and not constant; their product is this polynomial up to a constant.
    pub fn factors(&self, budget: &Budget) -> Result<Vec<(Self, u32)>, Exhausted> {
        let (mut divisors, mut factors) = (Divisors::new(budget), Vec::new());
        for part in divisors.square_free_parts(self)? {
            let irreducible = divisors.irreducible_factors(part.polynomial, part.main)?;
            factors.extend(irreducible.into_iter().map(|factor| (factor, part.multiplicity)));
        }
        factors.sort_unstable();
        Ok(factors)
    }
}
