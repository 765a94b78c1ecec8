//! Nonlinear functions of affine forms.
//!
//! On the argument's range [a, b], `f` is replaced by its secant slope `s` and a bound on
//! `g(x) = f(x) - s x`. Since `g` differs from its own secant by `-f''(ξ) (x - a)(b - x) / 2`, the
//! ends and the curvature bound it. Where `f` is convex or concave a tangent bounds it better, which
//! gives the Chebyshev approximation. Floats only choose `s` and the tangent; intervals do the rest.

use super::AffineForm;
use crate::{Binary, Interval, Unary};

impl<const SECOND_ORDER: bool> AffineForm<SECOND_ORDER> {
    /// `function(self)`, valid wherever that is defined.
    #[must_use]
    pub fn apply(&self, function: Unary) -> Self {
        let range = function.apply(self.range);
        match function {
            _ if self.terms.is_empty() || !range.is_bounded() || range.is_point() => None,
            Unary::Powi(1) | Unary::Root(1) => Some(self.clone()),
            Unary::Abs => Some(self.abs()),
            Unary::Sqr | Unary::Powi(2) if SECOND_ORDER => Some((self * self).restrict(range)),
            _ if function.is_step() => self.rounded(function, range),
            _ => self.smooth(function, range),
        }
        .unwrap_or_else(|| Self::constant(range))
    }

    /// `function(self, other)`, valid wherever that is defined.
    #[must_use]
    pub fn apply_binary(&self, function: Binary, other: &Self) -> Self {
        let range = || function.apply(self.range, other.range);
        match function {
            Binary::Add => return self + other,
            Binary::Sub => return self - other,
            Binary::Mul => return self * other,
            Binary::Div => self * other.apply(Unary::Recip),
            Binary::Min => -(-self).max(&-other),
            Binary::Max => self.max(other),
            Binary::Pow | Binary::Powf => match other.range.as_integer() {
                Some(n) => self.apply(Unary::Powi(n)),
                None if self.range.lo > 0.0 => (self.apply(Unary::Ln) * other).apply(Unary::Exp),
                None => return Self::constant(range()),
            },
            Binary::Atan2 if other.range.lo > 0.0 => (self / other).apply(Unary::Atan),
            Binary::Atan2 if self.range.mig() > 0.0 => {
                -(other / self).apply(Unary::Atan) + Interval::FRAC_PI_2 * self.range.signum()
            }
            Binary::Atan2 => return Self::constant(range()),
            Binary::Hypot => (self.apply(Unary::Sqr) + other.apply(Unary::Sqr)).apply(Unary::Sqrt),
        }
        .restrict(range())
    }

    fn max(&self, other: &Self) -> Self {
        let lead = self - other;
        if lead.range.lo >= 0.0 {
            self.clone()
        } else if lead.range.hi <= 0.0 {
            other.clone()
        } else {
            (self + other + lead.apply(Unary::Abs)) * Interval::point(0.5)
        }
    }

    /// For a bounded range.
    fn abs(&self) -> Self {
        let x = self.range;
        if x.lo >= 0.0 {
            return self.clone();
        }
        if x.hi <= 0.0 {
            return -self;
        }
        // With a slope in [-1, 1], |x| - slope * x is least at 0 and greatest at an end.
        let slope = ((x.hi + x.lo) / (x.hi - x.lo)).clamp(-1.0, 1.0);
        let gap = |end: f64| end.abs() - Interval::point(end) * slope;
        self.transform(slope, gap(x.lo).hull(gap(x.hi)).hull(Interval::ZERO), x.abs())
    }

    /// Rounding to an integer moves a number by a bounded amount.
    fn rounded(&self, function: Unary, range: Interval) -> Option<Self> {
        let shift = match function {
            Unary::Floor => Interval::new(-1.0, 0.0),
            Unary::Ceil => Interval::new(0.0, 1.0),
            Unary::Trunc => Interval::UNIT,
            Unary::Round | Unary::RoundTiesEven => Interval::new(-0.5, 0.5),
            _ => return None,
        };
        Some(self.transform(1.0, shift, range))
    }

    fn smooth(&self, f: Unary, range: Interval) -> Option<Self> {
        let usable = |x: &Interval| x.is_bounded() && f.continuity(*x).is_continuous();
        let within_domain = || Some(f.reverse(range, self.range)).filter(usable);
        let x = Some(self.range).filter(usable).or_else(within_domain)?;
        let (_, curvature) = f.derivatives(x, range).filter(|(_, c)| !c.is_empty())?;
        let (slope, gap) = secant(f, x, curvature)?;
        let linear = self.transform(slope, gap, range);
        let quadratic = SECOND_ORDER.then(|| self.taylor(f, x, curvature, linear.range)).flatten();
        Some(quadratic.filter(|form| form.error < linear.error).unwrap_or(linear))
    }

    /// `f(m) + f'(m) d + f''(ξ) d^2 / 2` with `d = self - m`, where `m` is the middle of `x`.
    fn taylor(&self, f: Unary, x: Interval, curvature: Interval, range: Interval) -> Option<Self> {
        let middle = Interval::point(x.mid());
        let value = f.apply(middle);
        let (slope, _) = f.derivatives(middle, value)?;
        if !slope.is_bounded() || !curvature.is_bounded() {
            return None;
        }
        let distance = (self - middle).restrict(x - middle);
        let (p, q) = (slope.mid(), 0.5 * curvature.mid());
        let d = distance.range;
        let rest = value + (slope - p) * d + (0.5 * curvature - q) * d.sqr();
        Some(distance.combine(p, &distance.apply(Unary::Sqr), q, rest, range))
    }
}

/// A slope `s` and an enclosure of `f(x) - s x`, for `f` continuous on the bounded `x`.
fn secant(f: Unary, x: Interval, curvature: Interval) -> Option<(f64, Interval)> {
    let [a, b] = [x.lo, x.hi].map(Interval::point);
    let (at_a, at_b) = (f.apply(a), f.apply(b));
    let slope = Some((at_b.mid() - at_a.mid()) / (x.hi - x.lo)).filter(|s| s.is_finite())?;
    let at_ends = (at_a - slope * a).hull(at_b - slope * b);
    let gap = at_ends - curvature * ((b - a).sqr() * 0.125).hull(Interval::ZERO);
    if curvature.lo < 0.0 && curvature.hi > 0.0 {
        return Some((slope, gap));
    }
    let t = Interval::point(touching_point(f, x, slope));
    let at_t = f.apply(t);
    let (tangent_slope, _) = f.derivatives(t, at_t).filter(|(s, _)| s.is_bounded())?;
    let tangent = at_t - slope * t + (tangent_slope - slope) * (x - t);
    let beyond = if curvature.lo >= 0.0 { tangent.and_above() } else { tangent.and_below() };
    Some((slope, gap.intersect(beyond)))
}

/// A guess at the point of `x` where `f' = slope`. Any point gives a valid bound; this one the best.
pub(super) fn touching_point(f: Unary, x: Interval, slope: f64) -> f64 {
    let side = x.mid().signum();
    let guess = match f {
        Unary::Exp => Interval::point(slope).ln().lo,
        Unary::Ln => slope.recip(),
        Unary::Sqrt => 0.25 / (slope * slope),
        Unary::Recip => side / (-slope).sqrt(),
        Unary::Powi(n @ (..0 | 3..)) => {
            let exponent = Interval::point((f64::from(n) - 1.0).recip());
            side * Interval::point((slope / f64::from(n)).abs()).powf(exponent).lo
        }
        _ => f64::NAN,
    };
    if x.lo < guess && guess < x.hi { guess } else { x.mid() }
}
