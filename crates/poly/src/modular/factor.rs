//! Irreducible factors over a small prime field, by the method of Cantor and Zassenhaus.
//!
//! The irreducible polynomials whose degree divides d are the factors of x^(p^d) - x, so gcds with
//! those sort the factors by degree. A random polynomial is a square modulo about half of the
//! factors of one degree, which tells them apart.

use boxwood_budget::{Budget, Exhausted};
use fastrand::Rng;

use super::{Field, Residue, field_cost, trim};

/// A square-free polynomial, split into the products of its factors of each degree.
pub(crate) struct DegreeSplit {
    field: Field,
    /// Each degree that occurs, with the monic product of its factors.
    products: Vec<(usize, Vec<Residue>)>,
}

impl DegreeSplit {
    /// Splits a monic square-free polynomial.
    pub(crate) fn new(field: Field, monic: &[Residue], budget: &Budget) -> Result<Self, Exhausted> {
        let x = [Residue::ZERO, field.one()];
        let frobenius = frobenius_rows(field, monic, budget)?;
        let (mut rest, mut power, mut products) = (monic.to_vec(), x.to_vec(), Vec::new());
        let mut degree = 1;
        while 2 * degree < rest.len() {
            budget.spend(field_cost(monic.len() * monic.len()))?;
            let mut image = vec![Residue::ZERO; monic.len()];
            for (row, &c) in frobenius.iter().zip(&power) {
                field.add_multiple(&mut image, row, c);
            }
            power.clone_from(&image);
            field.sub_product(&mut image, &[field.one()], &x, budget)?;
            if let Some(product) = split_off(field, &mut rest, image, budget)? {
                products.push((degree, product));
            }
            degree += 1;
        }
        if rest.len() > 1 {
            products.push((rest.len() - 1, rest));
        }
        Ok(Self { field, products })
    }

    pub(crate) fn field(&self) -> Field {
        self.field
    }

    /// The degree of each irreducible factor.
    pub(crate) fn degrees(&self) -> impl Iterator<Item = usize> {
        let products = self.products.iter();
        products.flat_map(|(degree, p)| std::iter::repeat_n(*degree, (p.len() - 1) / degree))
    }

    /// The monic irreducible factors.
    pub(crate) fn factors(self, budget: &Budget) -> Result<Vec<Vec<Residue>>, Exhausted> {
        let (field, mut pending) = (self.field, self.products);
        let (mut rng, mut factors) = (Rng::with_seed(field.modulus()), Vec::new());
        while let Some((degree, mut product)) = pending.pop() {
            if product.len() == degree + 1 {
                factors.push(product);
                continue;
            }
            let mut probe = (1..product.len()).map(|_| field.element(rng.u64(..))).collect();
            trim(&mut probe);
            let mut character = quadratic_character(field, probe, degree, &product, budget)?;
            field.sub_product(&mut character, &[field.one()], &[field.one()], budget)?;
            let squares = split_off(field, &mut product, character, budget)?;
            let parts = squares.into_iter().chain([product]).filter(|part| part.len() > 1);
            pending.extend(parts.map(|part| (degree, part)));
        }
        Ok(factors)
    }
}

/// Divides `rest` by its monic gcd with `other`, and returns that gcd unless it is 1.
fn split_off(
    field: Field,
    rest: &mut Vec<Residue>,
    other: Vec<Residue>,
    budget: &Budget,
) -> Result<Option<Vec<Residue>>, Exhausted> {
    let common = field.with_lead(field.gcd(other, rest.clone(), budget)?, field.one());
    if common.len() == 1 {
        return Ok(None);
    }
    *rest = field.divide(rest, &common, budget)?;
    Ok(Some(common))
}

/// The remainders of x^(p i): the matrix of the linear map that raises to the power p.
fn frobenius_rows(
    field: Field,
    monic: &[Residue],
    budget: &Budget,
) -> Result<Vec<Vec<Residue>>, Exhausted> {
    let step = pow_mod(field, &[Residue::ZERO, field.one()], field.modulus(), monic, budget)?;
    let mut rows = vec![vec![field.one()]];
    for previous in 0..monic.len().saturating_sub(2) {
        rows.push(field.mul_mod(&step, &rows[previous], monic, budget)?);
    }
    Ok(rows)
}

/// `probe^((p^degree - 1) / 2)`, whose exponent is `(1 + p + ... + p^(degree - 1)) (p - 1) / 2`.
fn quadratic_character(
    field: Field,
    mut probe: Vec<Residue>,
    degree: usize,
    monic: &[Residue],
    budget: &Budget,
) -> Result<Vec<Residue>, Exhausted> {
    let mut norm = probe.clone();
    for _ in 1..degree {
        probe = pow_mod(field, &probe, field.modulus(), monic, budget)?;
        norm = field.mul_mod(&norm, &probe, monic, budget)?;
    }
    pow_mod(field, &norm, field.modulus() / 2, monic, budget)
}

/// A positive power, modulo a monic polynomial.
fn pow_mod(
    field: Field,
    base: &[Residue],
    exponent: u64,
    monic: &[Residue],
    budget: &Budget,
) -> Result<Vec<Residue>, Exhausted> {
    let mut power = base.to_vec();
    for bit in (0..exponent.ilog2()).rev() {
        power = field.mul_mod(&power, &power, monic, budget)?;
        if exponent >> bit & 1 == 1 {
            power = field.mul_mod(base, &power, monic, budget)?;
        }
    }
    Ok(power)
}
