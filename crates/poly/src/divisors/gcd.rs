//! The multivariate gcd, by lifting the gcd of two images (Moses and Yun's EZ method).
//!
//! The gcd of images that keep their degrees has at least the degree of the true one. So for
//! polynomials without content, a common divisor of that degree is the greatest.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::Divisors;
use super::image::{Point, lookup};
use super::lift::Split;
use crate::{IntPolynomial, Monomial, Univariate, Var};

/// The most gcds that may wait for one another. It keeps the stack small.
const MAX_DEPTH: usize = 100;

impl Divisors<'_> {
    pub(super) fn gcd(
        &mut self,
        a: &IntPolynomial,
        b: &IntPolynomial,
    ) -> Result<IntPolynomial, Exhausted> {
        if a.is_zero() || b.is_zero() {
            return Ok((a + b).normalized());
        }
        let monomials = [a.common_monomial(), b.common_monomial()];
        let (shared, one) = (monomials[0].gcd(&monomials[1]), Integer::one());
        if a.terms().len() == 1 || b.terms().len() == 1 {
            return Ok(IntPolynomial::term(shared, one));
        }
        if self.depth == MAX_DEPTH {
            return Err(Exhausted::Work);
        }
        self.depth += 1;
        let gcd = if monomials.iter().all(Monomial::is_one) {
            self.gcd_without_monomials(a, b)
        } else {
            let (a, b) = (a.without_factor(&monomials[0]), b.without_factor(&monomials[1]));
            self.gcd_without_monomials(&a, &b).map(|gcd| gcd.mul_term(&shared, &one))
        };
        self.depth -= 1;
        gcd
    }

    /// The gcd of the coefficients with respect to `var`.
    pub(super) fn content(
        &mut self,
        polynomial: &IntPolynomial,
        var: Var,
    ) -> Result<IntPolynomial, Exhausted> {
        self.gcd_of_all(polynomial.coefficients_in(var))
    }

    fn gcd_of_all(&mut self, mut list: Vec<IntPolynomial>) -> Result<IntPolynomial, Exhausted> {
        list.sort_by_key(|polynomial| (polynomial.terms().len(), polynomial.degree()));
        let mut gcd = IntPolynomial::zero();
        for polynomial in list.iter().filter(|polynomial| !polynomial.is_zero()) {
            gcd = self.gcd(&gcd, polynomial)?;
            if gcd.is_constant() {
                break;
            }
        }
        Ok(gcd)
    }

    fn gcd_without_monomials(
        &mut self,
        a: &IntPolynomial,
        b: &IntPolynomial,
    ) -> Result<IntPolynomial, Exhausted> {
        let degrees = [a.degrees(), b.degrees()];
        let bounds = self.gcd_degrees([a, b], &degrees)?;
        if bounds.is_empty() {
            return Ok(IntPolynomial::one());
        }
        for (degrees, (candidate, other)) in degrees.iter().zip([(a, b), (b, a)]) {
            if *degrees == bounds {
                let candidate = candidate.normalized();
                if other.div_exact(&candidate, self.budget)?.is_some() {
                    return Ok(candidate);
                }
            }
        }
        if degrees.iter().any(|degrees| degrees.len() > bounds.len()) {
            return self.gcd_of_all([a, b].iter().flat_map(|p| slices(p, &bounds)).collect());
        }
        if let (Some(a), Some(b)) = (a.to_univariate(), b.to_univariate()) {
            return Ok(a.gcd(&b, self.budget)?.to_sparse(bounds[0].0));
        }
        let variables = a.variables();
        let main = simplest_lead(&[a, b], &variables);
        let contents = [self.content(a, main)?, self.content(b, main)?];
        let a = a.quotient(&contents[0], self.budget)?.normalized();
        let b = b.quotient(&contents[1], self.budget)?.normalized();
        let primitive = self.primitive_gcd(&a, &b, &variables, main)?;
        self.gcd(&contents[0], &contents[1])?.try_mul(&primitive, self.budget)
    }

    /// The gcd of polynomials that have no content with respect to `main`.
    fn primitive_gcd(
        &mut self,
        a: &IntPolynomial,
        b: &IntPolynomial,
        variables: &[Var],
        main: Var,
    ) -> Result<IntPolynomial, Exhausted> {
        let (a, b) = if a.terms().len() <= b.terms().len() { (a, b) } else { (b, a) };
        let leads = [a.leading_coefficient_in(main), b.leading_coefficient_in(main)];
        let lead = self.gcd(&leads[0], &leads[1])?;
        let lead = lead.scale(&leads[0].content().gcd(&leads[1].content()));
        let budget = self.budget;
        let mut attempt = 0;
        loop {
            let mut point = self.point(variables, main, attempt);
            // The gcd may share a factor with each cofactor, but not with most combinations.
            let multiple = a + b.scale(&Integer::from(attempt));
            attempt += 1;
            let split = |point: &Point| split_by_gcd(&multiple, [a, b], point, budget);
            let Some(mut parts) = split(&point)? else { continue };
            if parts[0].degree() == 0 {
                return Ok(IntPolynomial::one());
            }
            point.sparsify(|point| {
                let found = split(point)?.filter(|found| found[0].degree() == parts[0].degree());
                Ok(found.map(|found| parts = found).is_some())
            })?;
            let split = Split::new(&multiple, lead.clone(), point, budget)?;
            if let Some((gcd, _)) = self.lift(&split, &parts)?
                && b.div_exact(&gcd, budget)?.is_some()
            {
                return Ok(gcd);
            }
        }
    }
}

/// The gcd of the images of the pair and its cofactor in the image of `multiple`, if the images
/// keep their degrees and those two are coprime.
fn split_by_gcd(
    multiple: &IntPolynomial,
    [a, b]: [&IntPolynomial; 2],
    point: &Point,
    budget: &Budget,
) -> Result<Option<[Univariate; 2]>, Exhausted> {
    let images = (point.image(a, budget)?, point.image(b, budget)?, point.image(multiple, budget)?);
    let (Some(a), Some(b), Some(multiple)) = images else { return Ok(None) };
    let gcd = a.gcd(&b, budget)?;
    let cofactor = multiple.div_exact(&gcd, budget)?.filter(|cofactor| !cofactor.is_zero());
    let Some(cofactor) = cofactor else { return Ok(None) };
    Ok((gcd.gcd(&cofactor, budget)?.degree() == 0).then_some([gcd, cofactor]))
}

/// The coefficients with respect to all variables that are not listed.
fn slices(polynomial: &IntPolynomial, kept: &[(Var, u32)]) -> Vec<IntPolynomial> {
    let mut groups: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
    for (monomial, c) in polynomial.terms() {
        let [outer, inner] = [false, true].map(|inside| {
            let powers = monomial.powers().iter().copied();
            Monomial::from_sorted(powers.filter(|power| lookup(kept, power.0).is_some() == inside))
        });
        groups.entry(outer).or_default().push((inner, c.clone()));
    }
    groups.into_values().map(IntPolynomial::from_sorted).collect()
}

/// The variable with the smallest leading coefficients, which a lift has to multiply in.
pub(super) fn simplest_lead(polynomials: &[&IntPolynomial], variables: &[Var]) -> Var {
    let size = |&&var: &&Var| {
        let leads = polynomials.iter().map(|polynomial| polynomial.leading_coefficient_in(var));
        leads.map(|lead| (lead.terms().len(), lead.degree())).min()
    };
    *variables.iter().min_by_key(size).expect("there is a variable")
}
