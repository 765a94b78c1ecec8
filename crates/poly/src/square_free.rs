//! Yun's square-free decomposition, for dense and sparse polynomials alike.
//!
//! For f = f1 f2^2 f3^3 ..., let b = f1 f2 f3 ... and d = f' / gcd(f, f') - b'. Then d is the sum
//! of (i - 1) fi' b / fi, so gcd(b, d) = f1. Dividing both by f1 gives the same for f2, and so on.

use std::ops::Sub;

use boxwood_budget::Exhausted;

/// Polynomials seen in one variable.
pub(crate) trait Differential {
    type Polynomial;

    fn is_constant(&self, p: &Self::Polynomial) -> bool;

    fn derivative(&self, p: &Self::Polynomial) -> Self::Polynomial;

    fn gcd(
        &mut self,
        a: &Self::Polynomial,
        b: &Self::Polynomial,
    ) -> Result<Self::Polynomial, Exhausted>;

    /// `a / b`, where `b` is known to divide `a`.
    fn quotient(
        &self,
        a: &Self::Polynomial,
        b: &Self::Polynomial,
    ) -> Result<Self::Polynomial, Exhausted>;
}

/// The product of the factors of each multiplicity, for a polynomial without content.
pub(crate) fn yun<P>(
    ring: &mut impl Differential<Polynomial = P>,
    primitive: P,
) -> Result<Vec<(P, u32)>, Exhausted>
where
    for<'a> &'a P: Sub<Output = P>,
{
    if ring.is_constant(&primitive) {
        return Ok(Vec::new());
    }
    let mut slope = ring.derivative(&primitive);
    let mut divisor = ring.gcd(&primitive, &slope)?;
    if ring.is_constant(&divisor) {
        return Ok(vec![(primitive, 1)]);
    }
    let (mut rest, mut factors) = (primitive, Vec::new());
    for multiplicity in 0.. {
        rest = ring.quotient(&rest, &divisor)?;
        slope = &ring.quotient(&slope, &divisor)? - &ring.derivative(&rest);
        if multiplicity > 0 && !ring.is_constant(&divisor) {
            factors.push((divisor, multiplicity));
        }
        if ring.is_constant(&rest) {
            break;
        }
        divisor = ring.gcd(&rest, &slope)?;
    }
    Ok(factors)
}
