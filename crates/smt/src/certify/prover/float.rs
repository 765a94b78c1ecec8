//! Floating-point intervals for the checker's contractions. No operation may be narrower than the
//! checker's own, or the checker could not repeat a refutation.

use boxwood_certificate::internal::format::Signs;
use boxwood_certificate::internal::{BigRational, Elementary, Enclosure};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Sign};

/// Beyond this the checker does not reduce the argument of a sine.
const LARGEST_ANGLE: f64 = 1e15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::certify) struct Float(pub(in crate::certify) Interval);

impl Enclosure for Float {
    const WORK: u64 = 1;

    fn of_signs(signs: Signs) -> Self {
        let end = |side, infinity| if signs.contains(side) { infinity } else { 0.0 };
        let hull = Interval::new(
            end(Signs::NEGATIVE, f64::NEG_INFINITY),
            end(Signs::POSITIVE, f64::INFINITY),
        );
        Self(if signs == Signs::NONE { Interval::EMPTY } else { hull })
    }

    fn number(value: &BigRational) -> Self {
        Self(Interval::from_rational(&Rational::from(value)))
    }

    fn ratio(numerator: i64, denominator: i64) -> Self {
        Self(Interval::point(numerator as f64) / denominator as f64)
    }

    fn pi() -> Self {
        Self(Interval::PI)
    }

    fn signs(&self) -> Signs {
        let signs = |occurs: bool, sign: Sign| if occurs { sign.into() } else { Signs::NONE };
        signs(self.0.lo() < 0.0, Sign::Negative)
            | signs(self.0.contains(0.0), Sign::Zero)
            | signs(self.0.hi() > 0.0, Sign::Positive)
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn contains(&self, other: &Self) -> bool {
        self.0.hull(other.0) == self.0
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.intersect(other.0))
    }

    fn hull(&self, other: &Self) -> Self {
        Self(self.0.hull(other.0))
    }

    fn add(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }

    fn neg(&self) -> Self {
        Self(-self.0)
    }

    fn mul(&self, other: &Self) -> Self {
        Self(self.0 * other.0)
    }

    fn recip(&self) -> Self {
        Self(self.0.recip())
    }

    fn power(&self, exponent: u32) -> Self {
        Self(self.0.powi(exponent))
    }

    fn root(&self, degree: u32) -> Self {
        Self(self.0.intersect(Interval::NON_NEGATIVE).root(degree))
    }

    fn floor(&self) -> Self {
        Self(self.0.floor())
    }

    /// A float can be within the checker's rounding of the true value, as 1 is of `exp 1e-40`, so
    /// each end moves out by a step unless the checker too computes it exactly.
    fn apply(&self, function: Elementary) -> Self {
        let (x, unit) = (self.0, Interval::new(-1.0, 1.0));
        let (value, limits) = match function {
            _ if x.is_empty() => return *self,
            Elementary::Sin | Elementary::Cos if x.mag() > LARGEST_ANGLE => return Self(unit),
            Elementary::Cos if x.mag() == 0.0 => return Self(Interval::point(1.0)),
            Elementary::Sin => (x.sin(), unit),
            Elementary::Cos => (x.cos(), unit),
            Elementary::Exp => (x.exp(), Interval::NON_NEGATIVE),
            Elementary::Log => (x.ln(), Interval::ENTIRE),
            Elementary::Atan => (x.atan(), Interval::ENTIRE),
        };
        let is_exact = |end: f64, argument: f64| {
            end == 0.0 || (function == Elementary::Exp && argument == 0.0)
        };
        let lower = if is_exact(value.lo(), x.lo()) { value.lo() } else { value.lo().next_down() };
        let upper = if is_exact(value.hi(), x.hi()) { value.hi() } else { value.hi().next_up() };
        Self(if value.is_empty() { value } else { Interval::new(lower, upper).intersect(limits) })
    }
}
