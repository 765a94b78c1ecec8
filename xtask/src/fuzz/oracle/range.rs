//! Intervals with rational ends, and the elementary functions on them. Nothing here is shared with
//! the solver's intervals or the checker's.
//!
//! A point stays exact under arithmetic. A function is summed as a series to [`WORKING_BITS`], in a
//! form that does not cancel, and the result is widened by `2^-150` of itself. That margin is more
//! than `2^40` times the rounding errors.

use std::fmt;
use std::sync::LazyLock;

use boxwood_num::{Integer, Rational};

const WORKING_BITS: u64 = 220;
const MARGIN_BITS: i64 = 150;
/// Enough to reduce the largest double.
const PI_BITS: u64 = 1400;

/// Machin's formula.
static PI: LazyLock<Rational> = LazyLock::new(|| {
    let arc = |n, times| odd_series(&Rational::ratio(1, n), -1, PI_BITS) * Rational::from(times);
    round(&(arc(5, 16) - arc(239, 4)), PI_BITS as i64, false)
});
static LOG_2: LazyLock<Rational> =
    LazyLock::new(|| odd_series(&Rational::ratio(1, 3), 1, WORKING_BITS) * Rational::from(2));

#[derive(Clone, Debug, PartialEq)]
pub(in crate::fuzz) struct Range {
    pub(in crate::fuzz) lower: Rational,
    pub(in crate::fuzz) upper: Rational,
}

impl<T: Into<Rational>> From<T> for Range {
    fn from(value: T) -> Self {
        let value = value.into();
        Self { lower: value.clone(), upper: value }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact() {
            Some(value) if value.bits() < 200 => value.fmt(f),
            _ => write!(f, "[{:e}, {:e}]", self.lower.to_f64_down(), self.upper.to_f64_up()),
        }
    }
}

/// The binary logarithm of the magnitude, to within 1.
pub(in crate::fuzz) fn magnitude(value: &Rational) -> i64 {
    value.numerator().bits() as i64 - value.denominator().bits() as i64
}

fn power_of_two(exponent: i64) -> Rational {
    Rational::dyadic(1.into(), exponent)
}

fn round(value: &Rational, bits: i64, is_up: bool) -> Rational {
    let shift = bits - magnitude(value);
    let (n, d) = (value.numerator(), value.denominator());
    let (n, d) = (n << shift.max(0) as u64, d << (-shift).max(0) as u64);
    Rational::dyadic(if is_up { -(-n).div_floor(&d) } else { n.div_floor(&d) }, -shift)
}

/// `1 + r(1) x + r(1) r(2) x^2 + ...`, where each `|r(k) x|` is below 1/2.
fn series(x: &Rational, bits: u64, ratio: impl Fn(i64) -> (i64, i64)) -> Rational {
    let x = (x.numerator() << bits).div_floor(x.denominator());
    let (mut term, mut sum) = (Integer::from(1) << bits, Integer::from(0));
    for (numerator, denominator) in (1..).map(ratio) {
        if term.bits() <= 1 {
            break;
        }
        sum += &term;
        term = ((&term * &x) >> bits) * Integer::from(numerator) / Integer::from(denominator);
    }
    Rational::dyadic(sum, -(bits as i64))
}

/// `atanh x` for `sign` 1 and `atan x` for -1.
fn odd_series(x: &Rational, sign: i64, bits: u64) -> Rational {
    x * series(&(x * x), bits, |k| (sign * (2 * k - 1), 2 * k + 1))
}

fn around(value: &Rational) -> Range {
    let margin = value.abs() * power_of_two(-MARGIN_BITS);
    Range::between(value - &margin, value + &margin)
}

fn exp(x: &Rational) -> Range {
    if x.is_zero() {
        return 1.into();
    }
    let halvings = (magnitude(x) + 3).max(0);
    let small = series(&(x * power_of_two(-halvings)), WORKING_BITS, |k| (1, k));
    around(&(0..halvings).fold(small, |y, _| round(&(&y * &y), WORKING_BITS as i64, false)))
}

fn log(x: &Rational) -> Range {
    let is_near_one = Rational::ratio(1, 4) < *x && *x < Rational::from(4);
    let doublings = if is_near_one { 0 } else { magnitude(x) };
    let (y, one) = (x * power_of_two(-doublings), Rational::one());
    let t = round(&((&y - &one) / (&y + &one)), WORKING_BITS as i64, false);
    let reduced = odd_series(&t, 1, WORKING_BITS) * Rational::from(2);
    around(&(reduced + &*LOG_2 * Rational::from(doublings)))
}

fn atan(x: &Rational) -> Range {
    let (size, one) = (round(&x.abs(), WORKING_BITS as i64, false), Rational::one());
    let (eighths, rest) = match size {
        _ if size > Rational::from(2) => (2, -size.recip()),
        _ if size > Rational::ratio(1, 2) => (1, (&size - &one) / (&size + &one)),
        _ => (0, size),
    };
    let turn = round(&(&*PI * Rational::ratio(eighths, 4)), WORKING_BITS as i64, false);
    let value = turn + odd_series(&rest, -1, WORKING_BITS);
    around(&if x.is_negative() { -value } else { value })
}

/// `sin(x + quarters pi/2)`.
fn wave(x: &Rational, quarters: i64) -> Range {
    if x.is_zero() {
        return quarters.into();
    }
    let half_pi = round(&PI, magnitude(x).max(0) + 300, false) / Rational::from(2);
    let turns = (x / &half_pi).round();
    let rest = round(&(x - half_pi * Rational::from(&turns)), WORKING_BITS as i64, false);
    let quadrant = (turns.clone() + Integer::from(quarters)).rem_u64(4);
    let value = match quadrant % 2 {
        0 => &rest * series(&(&rest * &rest), WORKING_BITS, |k| (-1, 2 * k * (2 * k + 1))),
        _ => series(&(&rest * &rest), WORKING_BITS, |k| (-1, 2 * k * (2 * k - 1))),
    };
    let reduction = if turns.is_zero() { Rational::zero() } else { power_of_two(-250) };
    around(&if quadrant < 2 { value } else { -value }).widened(&reduction)
}

fn sqrt(x: &Rational) -> Range {
    let radicand = (x.numerator() * x.denominator()) << (2 * WORKING_BITS);
    let root = radicand.sqrt();
    let value = Rational::new(root.clone(), x.denominator() << WORKING_BITS);
    if &root * &root == radicand { value.into() } else { around(&value) }
}

impl Range {
    /// Long ends that differ are rounded outward.
    pub(in crate::fuzz) fn between(lower: Rational, upper: Rational) -> Self {
        if lower == upper || lower.bits().max(upper.bits()) < 2 * WORKING_BITS {
            return Self { lower, upper };
        }
        let bits = MARGIN_BITS + 20;
        Self { lower: round(&lower, bits, false), upper: round(&upper, bits, true) }
    }

    pub(in crate::fuzz) fn pi() -> Self {
        around(&round(&PI, WORKING_BITS as i64, false))
    }

    pub(in crate::fuzz) fn exact(&self) -> Option<&Rational> {
        (self.lower == self.upper).then_some(&self.lower)
    }

    pub(in crate::fuzz) fn meets(&self, other: &Self) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    pub(in crate::fuzz) fn has_whole(&self) -> bool {
        self.lower.ceil() <= self.upper.floor()
    }

    fn widened(&self, margin: &Rational) -> Self {
        Self::between(&self.lower - margin, &self.upper + margin)
    }

    pub(super) fn add(&self, other: &Self) -> Self {
        match (self.exact(), other.exact()) {
            (Some(a), Some(b)) => (a + b).into(),
            _ => Self::between(&self.lower + &other.lower, &self.upper + &other.upper),
        }
    }

    pub(super) fn neg(&self) -> Self {
        Self { lower: -&self.upper, upper: -&self.lower }
    }

    pub(super) fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    pub(super) fn mul(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return (a * b).into();
        }
        let (Self { lower: a, upper: b }, Self { lower: c, upper: d }) = (self, other);
        let mut corners = [a * c, a * d, b * c, b * d];
        corners.sort();
        let [least, _, _, greatest] = corners;
        Self::between(least, greatest)
    }

    /// `None` if the divisor may be zero.
    pub(super) fn div(&self, divisor: &Self) -> Option<Self> {
        let reciprocal = || Self::between(divisor.upper.recip(), divisor.lower.recip());
        (!divisor.meets(&0.into())).then(|| self.mul(&reciprocal()))
    }

    pub(super) fn max(&self, other: &Self) -> Self {
        let greater = |a: &Rational, b| a.max(b).clone();
        Self::between(greater(&self.lower, &other.lower), greater(&self.upper, &other.upper))
    }

    pub(super) fn abs(&self) -> Self {
        self.max(&self.neg()).max(&0.into())
    }

    pub(super) fn floor(&self) -> Self {
        self.increasing(|x| x.floor().into())
    }

    fn increasing(&self, function: impl Fn(&Rational) -> Self) -> Self {
        match self.exact() {
            Some(x) => function(x),
            None => Self { lower: function(&self.lower).lower, upper: function(&self.upper).upper },
        }
    }

    /// `None` if the result would be unwieldy.
    pub(super) fn exp(&self) -> Option<Self> {
        (self.abs().upper < Rational::from(2000)).then(|| self.increasing(exp))
    }

    /// For a positive range.
    pub(super) fn log(&self) -> Self {
        self.increasing(log)
    }

    /// For a range that is not negative.
    pub(super) fn sqrt(&self) -> Self {
        self.increasing(sqrt)
    }

    pub(super) fn atan(&self) -> Self {
        self.increasing(atan)
    }

    /// The sine, or with one quarter turn the cosine. Their slopes are at most 1.
    pub(super) fn wave(&self, quarters: i64) -> Self {
        let (width, one) = (&self.upper - &self.lower, Rational::one());
        if width > one || magnitude(&self.lower) > PI_BITS as i64 - 320 {
            return Self::between(-&one, one);
        }
        let Self { lower, upper } = wave(&self.lower, quarters).widened(&width);
        Self { lower: lower.max(-&one), upper: upper.min(one) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each value is given to 40 places.
    #[test]
    fn functions_match_known_constants() {
        let at = |x: &str| Range::from(x.parse::<Rational>().unwrap());
        for (range, digits) in [
            (Range::pi(), "3.1415926535897932384626433832795028841971"),
            (at("1").exp().unwrap(), "2.7182818284590452353602874713526624977572"),
            (at("10").log(), "2.3025850929940456840179914546843642076011"),
            (at("2").log(), "0.6931471805599453094172321214581765680755"),
            (at("2").sqrt(), "1.4142135623730950488016887242096980785696"),
            (at("1").wave(0), "0.8414709848078965066525023216302989996225"),
            (at("-1").wave(1), "0.5403023058681397174009366074429766037323"),
            (at("2").atan(), "1.1071487177940905030170654601785370400700"),
        ] {
            let near = at(digits).widened(&"1e-40".parse().unwrap());
            assert!(near.lower < range.lower && range.upper < near.upper, "{digits}");
        }
    }

    #[test]
    fn functions_agree_with_the_standard_library_at_every_scale() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let x = (rng.f64() - 0.5) * [1e-300, 1.0, 9.0, 1000.0, 1e300][rng.usize(..5)];
            let at = Range::from(Rational::from_f64(x).unwrap());
            let values = [
                (Some(at.wave(0)), x.sin()),
                (Some(at.wave(1)), x.cos()),
                (Some(at.atan()), x.atan()),
                (Some(at.abs().log()), x.abs().ln()),
                (at.exp(), x.exp()),
            ];
            for (range, expected) in values.into_iter().filter_map(|(r, y)| Some((r?, y))) {
                let ends = [range.lower.to_f64(), range.upper.to_f64()];
                assert!(ends.iter().all(|end| (end / expected - 1.0).abs() < 1e-14), "{x}");
            }
        }
    }
}
