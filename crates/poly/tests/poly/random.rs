//! Random inputs.

use boxwood_num::{Integer, Rational};
use boxwood_poly::{IntPolynomial, Monomial, Polynomial, Var};
use fastrand::Rng;

/// An integer of about `bits` bits.
pub(crate) fn integer(rng: &mut Rng, bits: u32) -> Integer {
    let limit = 1 << (bits % 30);
    let head = Integer::from(rng.i64(-limit..=limit));
    (0..bits / 30)
        .fold(head, |n, _| n * Integer::from(1i64 << 30) + Integer::from(rng.i64(0..1 << 30)))
}

pub(crate) fn rational(rng: &mut Rng) -> Rational {
    Rational::ratio(rng.i64(-9..=9), rng.i64(1..=4))
}

pub(crate) fn point(rng: &mut Rng, variables: usize) -> Vec<Rational> {
    (0..variables).map(|_| rational(rng)).collect()
}

/// The largest polynomial to draw.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) variables: usize,
    pub(crate) degree: u32,
    pub(crate) terms: usize,
    pub(crate) bits: u32,
}

impl Shape {
    pub(crate) fn draw(self, rng: &mut Rng) -> IntPolynomial {
        IntPolynomial::from_terms((0..self.terms).map(|_| {
            let degree = rng.u32(0..=self.degree);
            let powers = (0..degree).map(|_| (Var::new(rng.usize(..self.variables)), 1));
            (Monomial::from_powers(powers), integer(rng, self.bits))
        }))
    }

    pub(crate) fn draw_rational(self, rng: &mut Rng) -> Polynomial {
        let mut half = || Polynomial::from(&self.draw(rng)).scale(&rational(rng));
        half() + half()
    }
}
