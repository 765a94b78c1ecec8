//! Univariate polynomials over a prime field: residues from the constant term up, with no zero at
//! the top.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::{Field, Residue, field_cost};

/// Drops the zeros at the top.
pub(crate) fn trim(polynomial: &mut Vec<Residue>) {
    while polynomial.pop_if(|top| top.is_zero()).is_some() {}
}

impl Field {
    pub(crate) fn reduce_all(self, coefficients: &[Integer]) -> Vec<Residue> {
        let mut image = coefficients.iter().map(|c| self.reduce(c)).collect();
        trim(&mut image);
        image
    }

    pub(crate) fn scale(self, polynomial: &mut [Residue], factor: Residue) {
        polynomial.iter_mut().for_each(|c| *c = self.mul(*c, factor));
    }

    /// The multiple with the leading coefficient `lead`.
    pub(crate) fn with_lead(self, mut polynomial: Vec<Residue>, lead: Residue) -> Vec<Residue> {
        if let Some(&top) = polynomial.last() {
            self.scale(&mut polynomial, self.mul(lead, self.inv(top)));
        }
        polynomial
    }

    /// Adds `factor * row` to the first entries of `sum`.
    #[inline]
    pub(crate) fn add_multiple(self, sum: &mut [Residue], row: &[Residue], factor: Residue) {
        sum.iter_mut().zip(row).for_each(|(s, &c)| *s = self.add(*s, self.mul(c, factor)));
    }

    /// Subtracts `a * b` from `difference`.
    pub(crate) fn sub_product(
        self,
        difference: &mut Vec<Residue>,
        a: &[Residue],
        b: &[Residue],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        difference.resize(difference.len().max(a.len() + b.len()), Residue::ZERO);
        for (shift, &c) in a.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
            budget.spend(field_cost(b.len()))?;
            self.add_multiple(&mut difference[shift..], b, self.neg(c));
        }
        trim(difference);
        Ok(())
    }

    /// Leaves the remainder by a monic divisor in `dividend`, and returns the quotient.
    pub(crate) fn divide(
        self,
        dividend: &mut Vec<Residue>,
        monic: &[Residue],
        budget: &Budget,
    ) -> Result<Vec<Residue>, Exhausted> {
        let degree = monic.len() - 1;
        for top in (degree..dividend.len()).rev() {
            budget.spend(field_cost(degree))?;
            let factor = self.neg(dividend[top]);
            if !factor.is_zero() {
                self.add_multiple(&mut dividend[top - degree..top], monic, factor);
            }
        }
        let quotient = dividend.split_off(degree.min(dividend.len()));
        trim(dividend);
        Ok(quotient)
    }

    /// The remainder of `a * b` by a monic polynomial.
    pub(crate) fn mul_mod(
        self,
        a: &[Residue],
        b: &[Residue],
        monic: &[Residue],
        budget: &Budget,
    ) -> Result<Vec<Residue>, Exhausted> {
        let mut product = Vec::new();
        self.sub_product(&mut product, a, b, budget)?;
        self.divide(&mut product, monic, budget)?;
        product.iter_mut().for_each(|c| *c = self.neg(*c));
        Ok(product)
    }

    /// Replaces `a` by its remainder times a power of the leading coefficient of `b`, and returns
    /// the exponent. This spares an inversion, which costs as much as a hundred products.
    fn pseudo_reduce(self, a: &mut Vec<Residue>, b: &[Residue]) -> u64 {
        let (&lead, tail) = b.split_last().expect("the divisor is not zero");
        let mut steps = 0;
        while let Some(shift) = a.len().checked_sub(b.len()) {
            let factor = self.neg(a[a.len() - 1]);
            a.pop();
            self.scale(a, lead);
            self.add_multiple(&mut a[shift..], tail, factor);
            trim(a);
            steps += 1;
        }
        steps
    }

    /// A greatest common divisor, not made monic.
    pub(crate) fn gcd(
        self,
        mut a: Vec<Residue>,
        mut b: Vec<Residue>,
        budget: &Budget,
    ) -> Result<Vec<Residue>, Exhausted> {
        while b.len() > 1 {
            if a.len() > b.len() + 16 {
                b = self.with_lead(b, self.one());
                self.divide(&mut a, &b, budget)?;
            } else {
                budget.spend(field_cost(2 * a.len() * (a.len().saturating_sub(b.len()) + 1)))?;
                self.pseudo_reduce(&mut a, &b);
            }
            std::mem::swap(&mut a, &mut b);
        }
        Ok(if b.is_empty() { a } else { b })
    }

    /// The inverse of `a` modulo a monic polynomial, if the two are coprime.
    pub(crate) fn inv_mod(
        self,
        a: &[Residue],
        monic: &[Residue],
        budget: &Budget,
    ) -> Result<Option<Vec<Residue>>, Exhausted> {
        // In each pair, the first is the second times `a`, modulo `monic`.
        let mut current = (monic.to_vec(), Vec::new());
        let mut next = (a.to_vec(), vec![self.one()]);
        self.divide(&mut next.0, monic, budget)?;
        while let Some(&lead) = next.0.last() {
            let inverse = self.inv(lead);
            self.scale(&mut next.0, inverse);
            self.scale(&mut next.1, inverse);
            let quotient = self.divide(&mut current.0, &next.0, budget)?;
            self.sub_product(&mut current.1, &quotient, &next.1, budget)?;
            std::mem::swap(&mut current, &mut next);
        }
        Ok((current.0.len() == 1).then_some(current.1))
    }

    /// The resultant as a numerator and a denominator. The lengths give the degrees, which are
    /// positive, even where the top coefficients are zero. Both vectors are used up.
    pub(crate) fn resultant(self, a: &mut Vec<Residue>, b: &mut Vec<Residue>) -> [Residue; 2] {
        let (mut numerator, mut denominator) = (self.one(), self.one());
        loop {
            let (m, n) = (a.len() as u64 - 1, b.len() as u64 - 1);
            let lead = b[b.len() - 1];
            if n == 0 {
                return [self.mul(numerator, self.pow(lead, m)), denominator];
            }
            if m * n % 2 == 1 {
                numerator = self.neg(numerator);
            }
            if lead.is_zero() && a[a.len() - 1].is_zero() {
                return [Residue::ZERO, denominator];
            }
            if !lead.is_zero() {
                // res(b, a) = lead^(m - deg r) res(b, r) for the remainder r of a.
                trim(a);
                let steps = self.pseudo_reduce(a, b);
                if a.is_empty() {
                    return [Residue::ZERO, denominator];
                }
                let (up, down) = (m + 1 - a.len() as u64, steps * n);
                let power = self.pow(lead, up.abs_diff(down));
                let side = if up > down { &mut numerator } else { &mut denominator };
                *side = self.mul(*side, power);
            }
            std::mem::swap(a, b);
        }
    }
}
