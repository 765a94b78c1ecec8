//! Polynomials laid out for fast evaluation in floating point.

use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::Polynomial;

/// A value this small beside the terms that add up to it is taken for zero.
pub(super) const NOISE: f64 = 1e-11;

/// The sums of the positive terms and of the magnitudes of the negative ones.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parts {
    pub(super) positive: f64,
    pub(super) negative: f64,
}

impl Parts {
    pub(super) fn value(self) -> f64 {
        self.positive - self.negative
    }

    pub(super) fn magnitude(self) -> f64 {
        self.positive + self.negative
    }

    /// The sign, with values within `tolerance` of the magnitude counting as zero.
    pub(super) fn sign(self, tolerance: f64) -> Sign {
        sign_beyond(self.value(), tolerance * self.magnitude())
    }
}

pub(super) fn sign_beyond(value: f64, threshold: f64) -> Sign {
    if value > threshold {
        Sign::Positive
    } else if value < -threshold {
        Sign::Negative
    } else {
        Sign::Zero
    }
}

/// A polynomial, scaled by a power of two so that its largest coefficient is about 1.
#[derive(Debug)]
pub(super) struct Flat {
    /// The distinct powers of variables that occur, sorted.
    powers: Vec<(usize, u32)>,
    /// Each coefficient, with the end of its term in `factors`.
    terms: Vec<(f64, u32)>,
    /// Positions in `powers`.
    factors: Vec<u32>,
}

/// What the last evaluation found for each power.
#[derive(Clone, Debug, Default)]
pub(super) struct Expansion(Vec<Entry>);

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    value: f64,
    /// The sum of the cofactors of the power, in the positive and in the negative terms.
    cofactors: [f64; 2],
}

impl Entry {
    /// What the power is multiplied by in the polynomial.
    pub(super) fn cofactor(&self) -> f64 {
        let [plus, minus] = self.cofactors;
        denoised(plus + minus, (plus - minus).abs())
    }
}

fn denoised(value: f64, magnitude: f64) -> f64 {
    if value.abs() > NOISE * magnitude { value } else { 0.0 }
}

impl Flat {
    pub(super) fn new(polynomial: &Polynomial) -> Self {
        let all = polynomial.terms().iter().flat_map(|term| term.0.powers());
        let mut powers: Vec<_> = all.map(|&(var, exponent)| (var.index(), exponent)).collect();
        powers.sort_unstable();
        powers.dedup();
        let scale = Rational::dyadic(Integer::one(), 1 - polynomial.bits() as i64);
        let (mut terms, mut factors) = (Vec::new(), Vec::new());
        for (monomial, c) in polynomial.terms() {
            for &(var, exponent) in monomial.powers() {
                factors.push(powers.partition_point(|&p| p < (var.index(), exponent)) as u32);
            }
            terms.push(((c * &scale).to_f64(), factors.len() as u32));
        }
        Self { powers, terms, factors }
    }

    /// The distinct powers of variables, sorted.
    pub(super) fn powers(&self) -> &[(usize, u32)] {
        &self.powers
    }

    /// The work of one evaluation.
    pub(super) fn cost(&self) -> u64 {
        2 + (self.factors.len() / 5 + self.terms.len() / 4 + self.powers.len() / 3) as u64
    }

    pub(super) fn evaluate(&self, point: &[f64], scratch: &mut Expansion) -> Parts {
        self.load(point, scratch);
        let mut sums = [0.0; 2];
        for (c, factors) in self.terms() {
            let term = factors.iter().fold(c, |term, &f| term * scratch.0[f as usize].value);
            sums = [sums[0] + term.max(0.0), sums[1] + term.min(0.0)];
        }
        Parts { positive: sums[0], negative: -sums[1] }
    }

    /// Evaluates, and finds the cofactor of every power in the same pass.
    pub(super) fn expand(&self, point: &[f64], expansion: &mut Expansion) -> Parts {
        self.load(point, expansion);
        let (entries, mut sums) = (&mut expansion.0[..], [0.0; 2]);
        for (c, factors) in self.terms() {
            let (mut product, mut zeros, mut last_zero) = (c, 0, 0);
            for &factor in factors {
                let value = entries[factor as usize].value;
                product *= if value == 0.0 { 1.0 } else { value };
                zeros += u32::from(value == 0.0);
                last_zero = if value == 0.0 { factor } else { last_zero };
            }
            let side = usize::from(product < 0.0);
            if zeros == 0 {
                sums[side] += product;
                factors.iter().for_each(|&f| entries[f as usize].cofactors[side] += product);
            } else if zeros == 1 {
                entries[last_zero as usize].cofactors[side] += product;
            }
        }
        for entry in entries.iter_mut().filter(|entry| entry.value != 0.0) {
            entry.cofactors = entry.cofactors.map(|sum| sum / entry.value);
        }
        Parts { positive: sums[0], negative: -sums[1] }
    }

    fn load(&self, point: &[f64], expansion: &mut Expansion) {
        let entry = |&(var, exponent): &(usize, u32)| Entry {
            value: power(point[var], exponent),
            cofactors: [0.0; 2],
        };
        expansion.0.clear();
        expansion.0.extend(self.powers.iter().map(entry));
    }

    fn terms(&self) -> impl Iterator<Item = (f64, &[u32])> {
        let mut start = 0;
        self.terms.iter().map(move |&(c, end)| {
            (c, &self.factors[std::mem::replace(&mut start, end as usize)..end as usize])
        })
    }

    /// Pieces of the gradient of the sum in which the positive and the negative terms have these
    /// weights. The pieces for one variable are adjacent and add up.
    pub(super) fn gradient<'a>(
        &'a self,
        point: &'a [f64],
        expansion: &'a Expansion,
        weights: [f64; 2],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.powers.iter().zip(&expansion.0).map(move |(&(var, exponent), entry)| {
            let cofactor = weights[0] * entry.cofactors[0] + weights[1] * entry.cofactors[1];
            (var, cofactor * f64::from(exponent) * power(point[var], exponent - 1))
        })
    }

    /// The exponents of `var` in increasing order, each with what was found for that power.
    pub(super) fn cofactors<'a>(
        &'a self,
        var: usize,
        expansion: &'a Expansion,
    ) -> impl Iterator<Item = (u32, &'a Entry)> {
        let first = self.powers.partition_point(|power| power.0 < var);
        let own = self.powers[first..].iter().take_while(move |power| power.0 == var);
        own.map(|power| power.1).zip(&expansion.0[first..])
    }

    /// The coefficients in `var` when the others keep their values, from the constant term up and
    /// without zeros at the top.
    pub(super) fn restrict(
        &self,
        var: usize,
        parts: Parts,
        expansion: &Expansion,
        coefficients: &mut Vec<f64>,
    ) {
        coefficients.clear();
        coefficients.push(parts.value());
        for (exponent, entry) in self.cofactors(var, expansion) {
            coefficients[0] -= entry.cofactor() * entry.value;
            coefficients.resize(exponent as usize, 0.0);
            coefficients.push(entry.cofactor());
        }
        coefficients[0] = denoised(coefficients[0], parts.magnitude());
        while coefficients.pop_if(|top| *top == 0.0).is_some() {}
    }
}

fn power(base: f64, exponent: u32) -> f64 {
    match exponent {
        0 => 1.0,
        1 => base,
        2 => base * base,
        _ => base.powi(exponent as i32),
    }
}
