//! Lifting two coprime factors of an image to factors of the polynomial.
//!
//! With the point moved to the origin, write f = g h as series in the other variables. The terms
//! of g and h with a monomial m satisfy g0 hm + h0 gm = e, where e comes from lower terms alone.
//! Once the leading coefficients are imposed, that equation has exactly one solution. So if the
//! series fail to end modulo one prime, no such factors exist; if they end, Chinese remaindering
//! recovers g, and an exact division confirms it.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::Divisors;
use super::image::Point;
use crate::modular::{Field, Remainders, Residue, large_primes, trim};
use crate::{IntPolynomial, Monomial, Univariate, Var};

/// A polynomial made ready for lifting at a point.
pub(super) struct Split<'a> {
    polynomial: &'a IntPolynomial,
    point: Point,
    /// The leading coefficients imposed on the two factors, translated.
    leads: [IntPolynomial; 2],
    /// The product of the two factors, translated.
    product: IntPolynomial,
}

impl<'a> Split<'a> {
    /// `lead` must be a multiple of the leading coefficient of the factor that is sought.
    pub(super) fn new(
        polynomial: &'a IntPolynomial,
        lead: IntPolynomial,
        point: Point,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (lead, moved) =
            (point.translate(&lead, 1, budget)?, point.translate(polynomial, 1, budget)?);
        let product = moved.try_mul(&lead, budget)?;
        let leads = [lead, moved.leading_coefficient_in(point.main)];
        Ok(Self { polynomial, point, leads, product })
    }

    /// A bound on the bit length of a coefficient of any factor of the product, after Gelfond.
    fn factor_bits(&self) -> u64 {
        let degrees: u64 = self.product.degrees().iter().map(|entry| u64::from(entry.1)).sum();
        self.product.bits() + degrees + u64::from(self.product.terms().len().ilog2()) + 1
    }
}

impl Divisors<'_> {
    /// The normalized factor without content whose image is `parts[0]`, and its cofactor, if there
    /// is one. The parts are coprime, and their product is the image up to a constant.
    pub(super) fn lift(
        &mut self,
        split: &Split<'_>,
        parts: &[Univariate; 2],
    ) -> Result<Option<(IntPolynomial, IntPolynomial)>, Exhausted> {
        let (mut coefficients, mut support) = (Remainders::new(), Support::default());
        let enough_bits = split.factor_bits() + 64;
        for field in large_primes() {
            let Some(series) = Series::start(field, split, parts, self.budget)? else { continue };
            let Some(factor) = series.finish(self.budget)? else { break };
            let residues = support.arrange(factor, split.point.main);
            coefficients.include(field, &residues, self.budget)?;
            if coefficients.look_complete() {
                let terms = support.monomials.iter().cloned().zip(coefficients.values().to_vec());
                let multiple =
                    split.point.translate(&IntPolynomial::from_terms(terms), -1, self.budget)?;
                let content = self.content(&multiple, split.point.main)?;
                let factor = multiple.quotient(&content, self.budget)?.normalized();
                if let Some(cofactor) = split.polynomial.div_exact(&factor, self.budget)? {
                    return Ok(Some((factor, cofactor)));
                }
            }
            if coefficients.modulus_bits() > enough_bits {
                break;
            }
        }
        Ok(None)
    }
}

/// The monomials met so far, in the order of their coefficients in the [`Remainders`].
#[derive(Default)]
struct Support {
    monomials: Vec<Monomial>,
    positions: FxHashMap<Monomial, usize>,
}

impl Support {
    fn arrange(&mut self, terms: Terms, main: Var) -> Vec<Residue> {
        let mut residues = vec![Residue::ZERO; self.monomials.len()];
        for (others, dense) in terms {
            for (c, exponent) in dense.into_iter().zip(0..).filter(|(c, _)| !c.is_zero()) {
                let monomial = &others * &Monomial::power(main, exponent);
                let position = *self.positions.entry(monomial).or_insert_with_key(|monomial| {
                    self.monomials.push(monomial.clone());
                    residues.push(c);
                    residues.len() - 1
                });
                residues[position] = c;
            }
        }
        residues
    }
}

/// Monomials in the other variables, each with its dense polynomial in the main one.
type Terms = Vec<(Monomial, Vec<Residue>)>;

/// The two factors modulo a prime, computed term by term.
struct Series {
    field: Field,
    /// The terms found so far, by increasing monomial. The first is the image.
    factors: [Terms; 2],
    /// The leading coefficient of the first factor. That of the second follows from the product.
    lead: FxHashMap<Monomial, Residue>,
    /// The terms of the product that the factors do not yet account for.
    error: BTreeMap<Monomial, Vec<Residue>>,
    /// The first image, made monic, and the inverse of the second modulo it.
    modulus: Vec<Residue>,
    inverse: Vec<Residue>,
    /// The inverse of the leading coefficient of the first image.
    scale: Residue,
    /// A monomial that every term of the product divides, and the total degree of the product.
    bounds: (Monomial, u32),
}

impl Series {
    /// The series with their first terms, unless the prime lowers a degree or gives the parts a
    /// common factor.
    fn start(
        field: Field,
        split: &Split<'_>,
        parts: &[Univariate; 2],
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        budget.spend(split.product.terms().len() as u64 * (15 + split.product.bits() / 128))?;
        let lead = |side: usize| field.reduce(&split.leads[side].constant_term());
        let images = [0, 1]
            .map(|side| field.with_lead(field.reduce_all(parts[side].coefficients()), lead(side)));
        if (0..2).any(|side| lead(side).is_zero() || images[side].len() <= parts[side].degree()) {
            return Ok(None);
        }
        let modulus = field.with_lead(images[0].clone(), field.one());
        let Some(inverse) = field.inv_mod(&images[1], &modulus, budget)? else { return Ok(None) };
        let mut error = group(field, &split.product, split.point.main);
        error.remove(&Monomial::one());
        let scale = field.inv(lead(0));
        let mut lead = FxHashMap::default();
        for (monomial, c) in split.leads[0].terms().iter().filter(|term| !term.0.is_one()) {
            lead.insert(monomial.clone(), field.reduce(c));
            error.entry(monomial.clone()).or_default();
        }
        let multiple = error.keys().fold(Monomial::one(), |multiple, key| multiple.lcm(key));
        let bounds = (multiple, error.last_key_value().map_or(0, |entry| entry.0.degree()));
        let factors = images.map(|image| vec![(Monomial::one(), image)]);
        Ok(Some(Self { field, factors, lead, error, modulus, inverse, scale, bounds }))
    }

    /// The first factor, unless the series run past the degrees of the product.
    fn finish(mut self, budget: &Budget) -> Result<Option<Terms>, Exhausted> {
        while let Some((monomial, error)) = self.error.pop_first() {
            let terms = self.solve(&monomial, error, budget)?;
            for (side, dense) in terms.into_iter().enumerate().filter(|term| !term.1.is_empty()) {
                for (other, factor) in &self.factors[1 - side][1..] {
                    let product = &monomial * other;
                    if product.degree() > self.bounds.1 || !product.divides(&self.bounds.0) {
                        return Ok(None);
                    }
                    budget.spend(15)?;
                    let entry = self.error.entry(product).or_default();
                    self.field.sub_product(entry, &dense, factor, budget)?;
                }
                self.factors[side].push((monomial.clone(), dense));
            }
        }
        let [first, _] = self.factors;
        Ok(Some(first))
    }

    /// The terms of the two factors with this monomial.
    fn solve(
        &self,
        monomial: &Monomial,
        mut error: Vec<Residue>,
        budget: &Budget,
    ) -> Result<[Vec<Residue>; 2], Exhausted> {
        let (field, second) = (self.field, &self.factors[1][0].1);
        budget.spend(30)?;
        let mut first = field.mul_mod(&error, &self.inverse, &self.modulus, budget)?;
        if let Some(&lead) = self.lead.get(monomial) {
            first.resize(self.modulus.len(), Residue::ZERO);
            field.add_multiple(&mut first, &self.modulus, lead);
            trim(&mut first);
        }
        field.sub_product(&mut error, &first, second, budget)?;
        let mut second = field.divide(&mut error, &self.modulus, budget)?;
        field.scale(&mut second, self.scale);
        Ok([first, second])
    }
}

/// The polynomial modulo a prime, grouped by monomials in the variables other than `main`.
fn group(field: Field, polynomial: &IntPolynomial, main: Var) -> BTreeMap<Monomial, Vec<Residue>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (monomial, c) in polynomial.terms() {
        let dense = groups.entry(monomial.without(main)).or_default();
        let exponent = monomial.degree_in(main) as usize;
        dense.resize(dense.len().max(exponent + 1), Residue::ZERO);
        dense[exponent] = field.reduce(c);
    }
    groups
}
