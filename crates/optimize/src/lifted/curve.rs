//! Functions of one argument, with what envelopes need to know of them.

use boxwood_interval::{Interval, Unary};

use crate::geometry::at_most;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Curve {
    Plain(Unary),
    /// `x ln x`, continued to 0. It is convex, which its two factors do not show.
    Entropy,
    /// A power of `x >= 0` whose exponent lies in this interval. Different exponents can have the
    /// same enclosure, so each also has a number of its own.
    RealPower(Interval, usize),
}

impl Curve {
    pub(super) const LN: Self = Self::Plain(Unary::Ln);
    pub(super) const RECIPROCAL: Self = Self::Plain(Unary::Powi(-1));

    pub(super) fn enclose(self, x: Interval) -> Interval {
        match self {
            Self::Plain(Unary::Powi(2)) => x.sqr(),
            Self::Plain(function) => function.apply(x),
            Self::Entropy => entropy(x.intersect(Interval::NON_NEGATIVE)),
            Self::RealPower(exponent, _) => x.powf(exponent),
        }
    }

    pub(super) fn is_total_on(self, x: Interval) -> bool {
        match self {
            Self::Plain(function) => function.continuity(x).is_defined(),
            Self::Entropy | Self::RealPower(..) => x.lo() > 0.0,
        }
    }

    pub(super) fn at(self, x: f64) -> Interval {
        self.enclose(Interval::point(x))
    }

    /// The value and two derivatives in plain floating point. The value is NaN outside the domain.
    pub(super) fn approximate(self, x: f64) -> [f64; 3] {
        let power =
            |c: f64, at: &dyn Fn(f64) -> f64| [at(c), c * at(c - 1.0), c * (c - 1.0) * at(c - 2.0)];
        match self {
            Self::Plain(Unary::Powi(2)) => [x * x, 2.0 * x, 2.0],
            Self::Plain(Unary::Powi(n)) => power(n.into(), &|c| x.powi(c as i32)),
            Self::RealPower(c, _) => power(c.mid(), &|c| x.powf(c)),
            Self::Plain(Unary::Exp) => [x.exp(); 3],
            Self::Plain(Unary::Ln) => [x.ln(), x.recip(), -(x * x).recip()],
            Self::Plain(Unary::Abs) => [x.abs(), x.signum(), 0.0],
            Self::Entropy => [x * x.ln(), x.ln() + 1.0, x.recip()],
            Self::Plain(_) => {
                let value = self.at(x);
                let slopes = self.derivatives(Interval::point(x), value);
                let (slope, bend) = slopes.unwrap_or((Interval::ZERO, Interval::ZERO));
                [value, slope, bend].map(Interval::mid)
            }
        }
    }

    /// Encloses the members of `x` at which the function is defined and lies in `value`.
    pub(super) fn reverse(self, value: Interval, x: Interval) -> Interval {
        match self {
            Self::Plain(Unary::Powi(2)) => value.sqr_rev(x),
            Self::Plain(function) => function.reverse(value, x),
            // From 3 on, x ln x exceeds x.
            Self::Entropy => {
                x.intersect(Interval::NON_NEGATIVE).intersect(at_most(value.hi().max(3.0)))
            }
            Self::RealPower(exponent, _) => value.powf_base_rev(exponent, x),
        }
    }

    /// Encloses the first and second derivative on `x`, where the function takes `value`. `None` if
    /// there is a jump or a pole inside. The kink of `abs` counts as a sharp bend.
    pub(super) fn derivatives(self, x: Interval, value: Interval) -> Option<(Interval, Interval)> {
        let (slope, bend) = match self {
            Self::Plain(Unary::Abs) => (x.signum(), Interval::NON_NEGATIVE),
            Self::Plain(Unary::Powi(..0)) if x.lo() < 0.0 && x.hi() > 0.0 => return None,
            Self::Plain(Unary::Tan) if !Unary::Tan.continuity(x).is_continuous() => return None,
            Self::Plain(function) => function.derivatives(x, value)?,
            Self::Entropy => (x.ln() + 1.0, Interval::NON_NEGATIVE),
            Self::RealPower(c, _) => (c * x.powf(c - 1.0), c * (c - 1.0) * x.powf(c - 2.0)),
        };
        (!slope.is_empty() && !bend.is_empty()).then_some((slope, bend))
    }
}

fn entropy(x: Interval) -> Interval {
    let at = |end: f64| if end == 0.0 { Interval::ZERO } else { Interval::point(end).ln() * end };
    if x.is_empty() {
        return x;
    }
    let ends = if x.is_point() { at(x.lo()) } else { at(x.lo()).hull(at(x.hi())) };
    let bottom = Interval::E.recip();
    if x.is_disjoint(bottom) { ends } else { ends.hull(-bottom) }
}
