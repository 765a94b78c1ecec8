//! Approximate real roots of a polynomial with floating-point coefficients.

use smallvec::SmallVec;

use crate::modules::search::flat::{NOISE, sign_beyond};
use boxwood_num::Sign;

/// Roots are sought within this distance of zero.
pub(super) const REACH: f64 = 1e9;

pub(super) type Roots = SmallVec<[f64; 4]>;

/// The sign at a point, where cancellation down to the noise counts as zero.
pub(super) fn sign_at(coefficients: &[f64], point: f64) -> Sign {
    let horner =
        |(value, size): (f64, f64), c: &f64| (value * point + c, size * point.abs() + c.abs());
    let (value, size) = coefficients.iter().rev().fold((0.0, 0.0), horner);
    sign_beyond(value, NOISE * size.min(f64::MAX))
}

/// The distinct roots in increasing order. The top coefficient is not zero.
///
/// Between two roots of the derivative there is at most one, so the roots of each derivative come
/// from those of the next.
pub(super) fn roots(coefficients: &[f64]) -> Roots {
    let mut roots = Roots::new();
    match *coefficients {
        [] | [_] => {}
        [c, b] => roots.push(-c / b),
        [c, b, a] => match sign_beyond(b * b - 4.0 * a * c, NOISE * b * b) {
            Sign::Negative => {}
            Sign::Zero => roots.push(-b / (2.0 * a)),
            Sign::Positive => {
                let half = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
                roots.extend([(half / a).min(c / half), (half / a).max(c / half)]);
            }
        },
        _ => {
            let derivatives = std::iter::successors(Some(coefficients.to_vec()), |p| {
                (p.len() > 2)
                    .then(|| p.iter().zip(0..).skip(1).map(|(c, e)| c * f64::from(e)).collect())
            });
            for polynomial in derivatives.collect::<Vec<_>>().iter().rev() {
                roots = roots_around(polynomial, &roots);
            }
        }
    }
    roots.retain(|root| root.abs() < REACH);
    roots
}

/// The roots of a polynomial that is monotone between the turning points.
fn roots_around(coefficients: &[f64], turns: &[f64]) -> Roots {
    let (mut roots, mut left) = (Roots::new(), (-REACH, sign_at(coefficients, -REACH)));
    for &point in turns.iter().chain(&[REACH]) {
        let sign = sign_at(coefficients, point);
        if sign == Sign::Zero {
            roots.push(point);
        } else if sign == -left.1 {
            roots.push(bisect(coefficients, left.0, point, sign == Sign::Positive));
        }
        left = (point, sign);
    }
    roots.dedup();
    roots
}

/// Halves the floats between two points, in their order as integers, until they are neighbours.
fn bisect(coefficients: &[f64], lo: f64, hi: f64, is_rising: bool) -> f64 {
    let key = |x: f64| (x.abs().to_bits() as i64) * if x < 0.0 { -1 } else { 1 };
    let float = |key: i64| f64::from_bits(key.unsigned_abs()).copysign(key as f64);
    let (mut lo, mut hi) = (key(lo), key(hi));
    while lo + 1 < hi {
        let middle = if lo < 0 && hi > 0 { 0 } else { lo.midpoint(hi) };
        let value = coefficients.iter().rev().fold(0.0, |value, c| value * float(middle) + c);
        if value == 0.0 {
            return float(middle);
        }
        *if (value > 0.0) == is_rising { &mut hi } else { &mut lo } = middle;
    }
    float(hi)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_and_double_roots_are_found() {
        // x (x + 2) (x - 1)^2 (x - 5)
        let found = roots(&[0.0, -10.0, 17.0, -3.0, -5.0, 1.0]);
        assert_eq!(found.len(), 4);
        assert!(found.iter().zip([-2.0, 0.0, 1.0, 5.0]).all(|(a, b)| (a - b).abs() < 1e-9));
        assert_eq!(roots(&[-4.0, 0.0, 1.0])[..], [-2.0, 2.0]);
        assert!(roots(&[1.0, 0.0, 0.0, 0.0, 1.0]).is_empty());
    }
}
