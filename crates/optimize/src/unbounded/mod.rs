//! Proofs that the objective has no lower bound.
//!
//! A very good point shows nothing by itself, but it hints at a curve `x(t)`: a ray, an approach to
//! a pole, or coordinates that grow and shrink as powers of `t`. Each guess is checked by
//! [`germ`], which works out what every term does for all large whole `t`. If the formula is then
//! true and the objective tends to minus infinity, the problem is unbounded.

mod germ;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Var;
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use crate::fraction::Fraction;
use crate::goal::Goal;

/// A coordinate beyond this is taken to be on its way to infinity.
const FAR: f64 = 1e4;
/// A coordinate this close to a simple number is taken to be on its way there.
const NEAR: f64 = 1e-3;

/// The coordinate `base + scale·t^exponent`.
#[derive(Clone)]
struct Motion {
    base: Rational,
    scale: Rational,
    exponent: i32,
}

impl Motion {
    fn at_rest(base: Rational) -> Self {
        Self { base, scale: Rational::zero(), exponent: 0 }
    }

    fn is_whole(&self) -> bool {
        self.base.is_integer() && self.scale.is_integer() && self.exponent >= 0
    }

    fn to_fraction(&self) -> Fraction {
        let power =
            |exponent: i32| Polynomial::var(Var::new(0)).pow(exponent.max(0).unsigned_abs());
        let denominator = power(-self.exponent);
        let numerator = denominator.scale(&self.base) + power(self.exponent).scale(&self.scale);
        Fraction { numerator, denominator }
    }
}

/// Tries the curves that the best point suggests. `anchors` are modest points, likely feasible.
pub(crate) fn is_proved(
    goal: &Goal,
    anchors: &[&[f64]],
    best: &[f64],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let joint = (1..=3)
        .map(|degree| power_laws(best, degree))
        .chain(anchors.iter().map(|anchor| ray(anchor, best)));
    let single = [best]
        .into_iter()
        .chain(anchors.iter().copied())
        .flat_map(|point| (0..point.len()).flat_map(move |moving| along_one_axis(point, moving)));
    for curve in joint.chain(single) {
        if germ::descends_for_ever(goal, &curve, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn simple(x: f64, tolerance: f64) -> Rational {
    Rational::simplest_near(x, tolerance).unwrap_or_else(Rational::zero)
}

/// The simple number that a float most likely stands for.
fn intended(x: f64) -> Rational {
    simple(x, 1e-9 * x.abs())
}

/// The ray from `from` through `to`.
fn ray(from: &[f64], to: &[f64]) -> Vec<Motion> {
    let length = from.iter().zip(to).map(|(a, b)| (b - a).abs()).fold(0.0, f64::max);
    let motion = |(&a, &b): (&f64, &f64)| Motion {
        base: simple(a, 1e-9),
        scale: simple((b - a) / length, 1e-6),
        exponent: 1,
    };
    from.iter().zip(to).map(motion).collect()
}

/// One coordinate leaves for infinity, or closes in on a simple number, from either side.
fn along_one_axis(point: &[f64], moving: usize) -> impl Iterator<Item = Vec<Motion>> {
    [(1, 1), (-1, 1), (1, -1), (-1, -1)].into_iter().map(move |(sign, exponent)| {
        let mut curve: Vec<Motion> = point.iter().map(|&x| Motion::at_rest(intended(x))).collect();
        curve[moving] = Motion { base: simple(point[moving], NEAR), scale: sign.into(), exponent };
        curve
    })
}

/// Reads each coordinate as a power of `t`, where the most extreme one has exponent `±degree`.
fn power_laws(point: &[f64], degree: i32) -> Vec<Motion> {
    let split = |&x: &f64| {
        let base = if x.abs() > FAR { Rational::zero() } else { simple(x, NEAR) };
        (x - base.to_f64(), base)
    };
    let parts: Vec<(f64, Rational)> = point.iter().map(split).collect();
    let logarithms =
        parts.iter().map(|(offset, _)| offset.abs().ln()).filter(|log| log.is_finite());
    let (largest, smallest) = logarithms.fold((0.0, 0.0), |(a, b), log| (log.max(a), log.min(b)));
    let log_t = if largest > 0.0 { largest } else { -smallest } / f64::from(degree);
    let motion = |((offset, base), &x): ((f64, Rational), &f64)| {
        let exponent = (offset.abs().ln() / log_t).round();
        if offset == 0.0 || !(1.0..=12.0).contains(&exponent.abs()) {
            return Motion::at_rest(intended(x));
        }
        let scale = offset / (exponent * log_t).exp();
        Motion { base, scale: simple(scale, 1e-6 * scale.abs()), exponent: exponent as i32 }
    };
    parts.into_iter().zip(point).map(motion).collect()
}
