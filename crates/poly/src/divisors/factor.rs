//! Square-free and irreducible factors in several variables.
//!
//! A factor of a polynomial without content contains the main variable, so it shows in every image
//! that keeps the degree. An irreducible image therefore ends the search, and by Hilbert's
//! irreducibility theorem most images of an irreducible polynomial are. Otherwise every product of
//! the image's factors is lifted until one gives a true factor.

use boxwood_budget::{Budget, Exhausted};

use super::Divisors;
use super::gcd::simplest_lead;
use super::image::Point;
use super::lift::Split;
use crate::square_free::{Differential, yun};
use crate::subsets::Subsets;
use crate::{IntPolynomial, Univariate, Var};

/// The number of reducible images seen before the one with the fewest factors is lifted.
const IMAGES: usize = 2;

/// A normalized square-free factor that has no content with respect to `main`.
pub(super) struct Part {
    pub(super) polynomial: IntPolynomial,
    pub(super) multiplicity: u32,
    pub(super) main: Var,
}

impl Divisors<'_> {
    /// Coprime square-free parts whose product is the polynomial, up to a constant.
    pub(super) fn square_free_parts(&mut self, p: &IntPolynomial) -> Result<Vec<Part>, Exhausted> {
        let monomial = p.common_monomial();
        let power =
            |&(main, multiplicity)| Part { polynomial: Var::into(main), multiplicity, main };
        let mut parts: Vec<_> = monomial.powers().iter().map(power).collect();
        let mut rest = p.without_factor(&monomial).normalized();
        while let Some((main, degree)) = rest.degrees().into_iter().min_by_key(|entry| entry.1) {
            self.budget.spend(10 * rest.terms().len() as u64)?;
            let part = |(polynomial, multiplicity)| Part { polynomial, multiplicity, main };
            if let Some(dense) = rest.to_univariate() {
                let factors = dense.square_free_factors(self.budget)?.into_iter();
                parts.extend(factors.map(|(factor, count)| part((factor.to_sparse(main), count))));
                break;
            }
            let content = self.content(&rest, main)?;
            if !content.is_constant() {
                rest = rest.quotient(&content, self.budget)?;
            }
            if degree == 1 {
                parts.push(part((rest, 1)));
            } else {
                parts.extend(yun(&mut InVariable(self, main), rest)?.into_iter().map(part));
            }
            rest = content;
        }
        Ok(parts)
    }

    /// The irreducible factors of the polynomial of a [`Part`].
    pub(super) fn irreducible_factors(
        &mut self,
        polynomial: IntPolynomial,
        main: Var,
    ) -> Result<Vec<IntPolynomial>, Exhausted> {
        let (mut pending, mut factors) = (vec![polynomial], Vec::new());
        while let Some(polynomial) = pending.pop() {
            if polynomial.degree_in(main) == 1 {
                factors.push(polynomial);
            } else if let Some(dense) = polynomial.to_univariate() {
                let irreducible = dense.factors(self.budget)?;
                factors.extend(irreducible.iter().map(|factor| factor.0.to_sparse(main)));
            } else if let Some(pair) = self.split(&polynomial, main)? {
                pending.extend(<[_; 2]>::from(pair));
            } else {
                factors.push(polynomial);
            }
        }
        Ok(factors)
    }

    /// Two proper factors of a square-free polynomial without content, unless it is irreducible.
    fn split(
        &mut self,
        polynomial: &IntPolynomial,
        main: Var,
    ) -> Result<Option<(IntPolynomial, IntPolynomial)>, Exhausted> {
        let variables = polynomial.variables();
        if self.reducible_image(polynomial, &variables, main, 1)?.is_none() {
            return Ok(None);
        }
        let main = simplest_lead(&[polynomial], &variables);
        let content = self.content(polynomial, main)?;
        if !content.is_constant() {
            return Ok(Some((polynomial.quotient(&content, self.budget)?, content)));
        }
        let image = self.reducible_image(polynomial, &variables, main, IMAGES)?;
        let Some((mut point, mut factors)) = image else { return Ok(None) };
        point.sparsify(|point| {
            let found = image_factors(polynomial, point, self.budget)?;
            let found = found.filter(|found| found.len() <= factors.len());
            Ok(found.map(|found| factors = found).is_some())
        })?;
        let lead = polynomial.leading_coefficient_in(main);
        let split = Split::new(polynomial, lead, point, self.budget)?;
        for size in 1..=factors.len() / 2 {
            let mut subsets = Subsets::new(factors.len(), size);
            while let Some(chosen) = subsets.advance() {
                let mut parts = [Univariate::one(), Univariate::one()];
                for (position, factor) in factors.iter().enumerate() {
                    let part = &mut parts[usize::from(!chosen.contains(&position))];
                    *part = part.try_mul(factor, self.budget)?;
                }
                if let Some(pair) = self.lift(&split, &parts)? {
                    return Ok(Some(pair));
                }
            }
        }
        Ok(None)
    }

    /// Of `count` square-free images, the one with the fewest factors, unless that is one.
    fn reducible_image(
        &mut self,
        polynomial: &IntPolynomial,
        variables: &[Var],
        main: Var,
        count: usize,
    ) -> Result<Option<(Point, Vec<Univariate>)>, Exhausted> {
        let (mut images, mut attempt) = (Vec::new(), 0);
        while images.len() < count {
            let point = self.point(variables, main, attempt);
            attempt += 1;
            match image_factors(polynomial, &point, self.budget)? {
                Some(factors) if factors.len() == 1 => return Ok(None),
                Some(factors) => images.push((point, factors)),
                None => {}
            }
        }
        Ok(images.into_iter().min_by_key(|image| image.1.len()))
    }
}

/// The irreducible factors of the image, if it is square-free and keeps the degree.
fn image_factors(
    polynomial: &IntPolynomial,
    point: &Point,
    budget: &Budget,
) -> Result<Option<Vec<Univariate>>, Exhausted> {
    let Some(image) = point.image(polynomial, budget)? else { return Ok(None) };
    let factors = image.factors(budget)?.into_iter();
    Ok(factors.map(|(factor, multiplicity)| (multiplicity == 1).then_some(factor)).collect())
}

struct InVariable<'a, 'b>(&'a mut Divisors<'b>, Var);

impl Differential for InVariable<'_, '_> {
    type Polynomial = IntPolynomial;

    fn is_constant(&self, p: &IntPolynomial) -> bool {
        p.is_constant()
    }

    fn derivative(&self, p: &IntPolynomial) -> IntPolynomial {
        p.derivative(self.1)
    }

    fn gcd(&mut self, a: &IntPolynomial, b: &IntPolynomial) -> Result<IntPolynomial, Exhausted> {
        self.0.gcd(a, b)
    }

    fn quotient(&self, a: &IntPolynomial, b: &IntPolynomial) -> Result<IntPolynomial, Exhausted> {
        a.quotient(b, self.0.budget)
    }
}
