//! Taylor coefficients. They stay exact where they can, so that those that cancel are seen to be zero.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{Elementary, Enclosure};
use crate::algebra::{Signs, bits};

/// A longer rational is enclosed, which bounds the work of each operation.
const MAX_EXACT_BITS: u64 = 600;

#[derive(Clone, Debug)]
pub(super) enum Coefficient<E> {
    Exact(BigRational),
    Within(E),
}

use Coefficient::{Exact, Within};

impl<E: Enclosure> Coefficient<E> {
    pub(super) fn exact(value: BigRational) -> Self {
        if bits(&value) > MAX_EXACT_BITS { Within(E::number(&value)) } else { Exact(value) }
    }

    pub(super) fn ratio(numerator: i64, denominator: i64) -> Self {
        Exact(BigRational::new(numerator.into(), denominator.into()))
    }

    pub(super) fn range(&self) -> E {
        match self {
            Exact(value) => E::number(value),
            Within(range) => range.clone(),
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        match self {
            Exact(value) => value.is_zero(),
            Within(range) => range.signs() == Signs::ZERO,
        }
    }

    pub(super) fn add(&self, other: &Self) -> Self {
        match (self, other) {
            (kept, zero) | (zero, kept) if zero.is_zero() => kept.clone(),
            (Exact(a), Exact(b)) => Self::exact(a + b),
            _ => Within(self.range().add(&other.range())),
        }
    }

    pub(super) fn mul(&self, other: &Self) -> Self {
        match (self, other) {
            _ if self.is_zero() || other.is_zero() => Exact(BigRational::zero()),
            (Exact(a), Exact(b)) => Self::exact(a * b),
            _ => Within(self.range().mul(&other.range())),
        }
    }

    pub(super) fn square(&self) -> Self {
        if let Within(range) = self { Within(range.power(2)) } else { self.mul(self) }
    }

    pub(super) fn recip(&self) -> Self {
        match self {
            Exact(value) if !value.is_zero() => Exact(value.recip()),
            _ => Within(self.range().recip()),
        }
    }

    pub(super) fn root(&self, degree: u32) -> Self {
        if let Exact(value) = self
            && value.is_positive()
        {
            let (a, b) = (value.numer().nth_root(degree), value.denom().nth_root(degree));
            if a.pow(degree) == *value.numer() && b.pow(degree) == *value.denom() {
                return Exact(BigRational::new(a, b));
            }
        }
        Within(self.range().root(degree))
    }

    pub(super) fn apply(&self, function: Elementary) -> Self {
        match (function, self) {
            (Elementary::Log, Exact(value)) if value.numer() == value.denom() => Self::ratio(0, 1),
            (Elementary::Exp | Elementary::Cos, _) if self.is_zero() => Exact(BigRational::one()),
            (Elementary::Sin | Elementary::Atan, _) if self.is_zero() => self.clone(),
            _ => Within(self.range().apply(function)),
        }
    }
}

/// `sum of a[j] b[k - j]`.
pub(super) fn convolve<E: Enclosure>(
    a: &[Coefficient<E>],
    b: &[Coefficient<E>],
    k: usize,
) -> Coefficient<E> {
    let products = (0..=k).filter_map(|j| Some(a[j].mul(b.get(k - j)?)));
    products.fold(Coefficient::ratio(0, 1), |sum, product| sum.add(&product))
}

/// The series of `1 / u`, from `u w = 1`.
pub(super) fn reciprocal<E: Enclosure>(u: &[Coefficient<E>]) -> Vec<Coefficient<E>> {
    let mut w = vec![u[0].recip()];
    let factor = w[0].mul(&Coefficient::ratio(-1, 1));
    (1..u.len()).for_each(|k| w.push(convolve(u, &w, k).mul(&factor)));
    w
}

/// Coefficient `k` of a series whose derivative is `sign u' slope`.
fn chain<E: Enclosure>(
    u: &[Coefficient<E>],
    slope: &[Coefficient<E>],
    k: usize,
    sign: i64,
) -> Coefficient<E> {
    let term = |j: usize| u[j].mul(&slope[k - j]).mul(&Coefficient::ratio(j as i64, 1));
    let sum = (1..=k).fold(Coefficient::ratio(0, 1), |sum, j| sum.add(&term(j)));
    sum.mul(&Coefficient::ratio(sign, k as i64))
}

/// The series of a function of `u`.
pub(super) fn compose<E: Enclosure>(
    function: Elementary,
    u: &[Coefficient<E>],
) -> Vec<Coefficient<E>> {
    let mut w = vec![u[0].apply(function)];
    let mut slope = match function {
        Elementary::Exp => return exponential(w.remove(0), u),
        Elementary::Log => reciprocal(u),
        Elementary::Atan => {
            let first = u[0].square().add(&Coefficient::ratio(1, 1));
            let rest = (1..u.len()).map(|k| convolve(u, u, k));
            reciprocal(&[first].into_iter().chain(rest).collect::<Vec<_>>())
        }
        Elementary::Sin => vec![u[0].apply(Elementary::Cos)],
        Elementary::Cos => vec![u[0].apply(Elementary::Sin).mul(&Coefficient::ratio(-1, 1))],
    };
    for k in 1..u.len() {
        w.push(chain(u, &slope, k, 1));
        if slope.len() == k {
            // The slope of a wave has the slope `-w`.
            slope.push(chain(u, &w, k, -1));
        }
    }
    w
}

/// The series that starts with `first` and has the derivative `u' w`.
pub(super) fn exponential<E: Enclosure>(
    first: Coefficient<E>,
    u: &[Coefficient<E>],
) -> Vec<Coefficient<E>> {
    let mut w = vec![first];
    (1..u.len()).for_each(|k| w.push(chain(u, &w, k, 1)));
    w
}
