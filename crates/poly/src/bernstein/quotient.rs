//! Bounds for a quotient of polynomials.
//!
//! In one basis, p / q is the mean of the quotients of coefficients p_i / q_i with the weights
//! q_i B_i / q. If all q_i have one sign the weights are not negative, so those quotients enclose
//! the range. That is never wider than dividing one range by the other.

use boxwood_interval::Interval;

use super::{Bernstein, BernsteinError, convert, hull};
use crate::{Monomial, Polynomial, Var};

/// A numerator and a denominator in one Bernstein basis.
#[derive(Clone, Debug)]
pub struct BernsteinQuotient {
    numerator: Bernstein,
    denominator: Bernstein,
}

impl BernsteinQuotient {
    /// The two forms on the box that `domain` gives. Each variable takes the higher of its degrees,
    /// and the limits of [`Bernstein`] apply to those.
    pub fn new(
        numerator: &Polynomial,
        denominator: &Polynomial,
        domain: impl FnMut(Var) -> Interval,
    ) -> Result<Self, BernsteinError> {
        let [upper, lower] = [numerator, denominator].map(|p| Monomial::from_powers(p.degrees()));
        let axes = convert::axes(upper.lcm(&lower).powers(), domain)?;
        let numerator = Bernstein::on_axes(numerator, axes.clone());
        Ok(Self { numerator, denominator: Bernstein::on_axes(denominator, axes) })
    }

    /// The form of the numerator.
    pub fn numerator(&self) -> &Bernstein {
        &self.numerator
    }

    /// The form of the denominator.
    pub fn denominator(&self) -> &Bernstein {
        &self.denominator
    }

    /// An enclosure of the values at the points of the box where the denominator is not zero.
    pub fn range(&self) -> Interval {
        let divisor = self.denominator.range();
        if divisor.contains(0.0) {
            return self.numerator.range() / divisor;
        }
        let pairs = self.numerator.coefficients.iter().zip(&self.denominator.coefficients);
        hull(pairs.map(|(&p, &q)| p / q))
    }

    /// The forms on the two parts of the box; see [`Bernstein::split`].
    pub fn split(&self, var: Var, at: f64) -> (Self, Self) {
        let (p, q) = (self.numerator.split(var, at), self.denominator.split(var, at));
        (Self { numerator: p.0, denominator: q.0 }, Self { numerator: p.1, denominator: q.1 })
    }

    /// The forms on a part of the box; see [`Bernstein::restrict`].
    #[must_use]
    pub fn restrict(&self, var: Var, domain: Interval) -> Self {
        let numerator = self.numerator.restrict(var, domain);
        Self { numerator, denominator: self.denominator.restrict(var, domain) }
    }
}
