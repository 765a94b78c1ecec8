//! Resultants and discriminants.
//!
//! Three methods compute the same determinant, and each is far the fastest somewhere:
//!
//! | Method | Suits |
//! | --- | --- |
//! | `bezout` | low degree in the eliminated variable, any number of others |
//! | `subresultant` | sparse polynomials of high degree |
//! | `interpolation` | few variables, high degree, long coefficients |
//!
//! Only the last has a cost that is known beforehand, so a sparse method gets a part of that cost
//! first.

mod bezout;
mod grid;
mod interpolation;
mod subresultant;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use self::interpolation::Interpolation;
use crate::{IntPolynomial, Var};

impl IntPolynomial {
    /// The determinant of the Sylvester matrix with respect to `var`. It vanishes where the two
    /// polynomials have a common complex root, or both leading coefficients vanish.
    ///
    /// It is 0 if either polynomial is zero, and otherwise 1 if neither contains `var`.
    pub fn resultant(&self, other: &Self, var: Var, budget: &Budget) -> Result<Self, Exhausted> {
        if self.is_zero() || other.is_zero() {
            return Ok(Self::zero());
        }
        resultant(&self.coefficients_in(var), &other.coefficients_in(var), budget)
    }

    /// The discriminant with respect to `var`, such as `b^2 - 4ac`. It is 1 below degree 2.
    pub fn discriminant(&self, var: Var, budget: &Budget) -> Result<Self, Exhausted> {
        let coefficients = self.coefficients_in(var);
        let n = coefficients.len() - 1;
        if n < 2 {
            return Ok(Self::one());
        }
        // The resultant of f' and n f - x f' is ±n^(n-2) times the discriminant. It is smaller
        // than that of f and f', and needs no division by the leading coefficient.
        let times = |i: usize, factor: usize| coefficients[i].scale(&Integer::from(factor));
        let slope: Vec<_> = (1..=n).map(|i| times(i, i)).collect();
        let mut rest: Vec<_> = (0..n).map(|i| times(i, n - i)).collect();
        while rest.pop_if(|top| top.is_zero()).is_some() {}
        if rest.is_empty() {
            return Ok(Self::zero());
        }
        let lost = slope[n - 1].try_pow((n - rest.len()) as u32, budget)?;
        let multiple = resultant(&slope, &rest, budget)?.try_mul(&lost, budget)?;
        let factor = Self::constant(Integer::from(n)).try_pow(n as u32 - 2, budget)?;
        multiple.quotient(&negated_if(n % 4 >= 2, factor), budget)
    }
}

fn negated_if(condition: bool, polynomial: IntPolynomial) -> IntPolynomial {
    if condition { -polynomial } else { polynomial }
}

/// The resultant of two lists of coefficients whose last entries are not zero.
fn resultant(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    budget: &Budget,
) -> Result<IntPolynomial, Exhausted> {
    let (m, n) = (a.len() - 1, b.len() - 1);
    if m < n {
        return Ok(negated_if(m * n % 2 == 1, resultant(b, a, budget)?));
    }
    if n == 0 {
        return b[0].try_pow(m as u32, budget);
    }
    let sparse = |budget: &Budget| {
        if n > 1 && m <= bezout::MAX_ORDER {
            bezout::resultant(a, b, budget)
        } else {
            subresultant::resultant(a, b, budget)
        }
    };
    let Some(dense) = (n > 1 && m > 2).then(|| Interpolation::plan(a, b)).flatten() else {
        return sparse(budget);
    };
    match budget.share(dense.rival_share(), sparse) {
        Err(Exhausted::Work) => dense.resultant(budget),
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Monomial;

    fn coefficients(rng: &mut Rng, degree: usize, variables: usize) -> Vec<IntPolynomial> {
        let mut term = |_| {
            let powers = (0..variables).map(|index| (Var::new(index), rng.u32(0..4) / 2));
            let monomial = Monomial::from_powers(powers);
            (monomial, Integer::from(rng.i64(-2..=2)).pow(rng.u32(1..30)))
        };
        let mut list: Vec<_> =
            (0..=degree).map(|_| IntPolynomial::from_terms((0..2).map(&mut term))).collect();
        if list[degree].is_zero() {
            list[degree] = IntPolynomial::one();
        }
        list
    }

    #[test]
    fn the_three_methods_agree() {
        let (mut rng, budget) = (Rng::with_seed(5), Budget::unlimited());
        for round in 0..200 {
            let n = rng.usize(1..=4);
            let m = rng.usize(n..=if round % 4 == 3 { 4 } else { 6 });
            let [a, b] = [m, n].map(|degree| coefficients(&mut rng, degree, round % 4));
            let expected = bezout::resultant(&a, &b, &budget);
            assert_eq!(subresultant::resultant(&a, &b, &budget), expected);
            assert_eq!(Interpolation::plan(&a, &b).unwrap().resultant(&budget), expected);
        }
    }
}
