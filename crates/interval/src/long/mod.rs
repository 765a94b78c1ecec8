//! Intervals of any precision, kept as a midpoint and a radius.
//!
//! Every operation computes a midpoint in integers, and adds to the radius both what it dropped
//! and how far the result can move as the operands range over their intervals. Radii round up.

mod arithmetic;
mod convert;
mod exponential;
mod magnitude;
mod series;
mod trigonometric;

use boxwood_num::{Integer, Sign};

use self::magnitude::Magnitude;
pub(crate) use self::magnitude::two_to;

/// Numbers beyond 2 to this power overflow, and those below its reciprocal join the radius.
const EXPONENT_LIMIT: i64 = 1 << 40;
/// Enough for any double to be exact.
const LEAST_PRECISION: u32 = 64;
const GREATEST_PRECISION: u32 = 1 << 26;
/// The extra bits with which a function works.
const GUARD: u32 = 20;

/// The real numbers within a radius of a midpoint that has any number of bits.
///
/// A result has the greater [`precision`](Self::precision) of its operands. If it
/// [`is_bounded`](Self::is_bounded), the operation is defined at every point of the operands and the
/// result holds every value. Otherwise it is [`unknown`](Self::unknown), and so is whatever is
/// computed from it. There is no empty long interval. Magnitudes reach 2 to the power 2^40.
///
/// ```
/// use boxwood_interval::LongInterval;
///
/// let root = LongInterval::from_integer(163, 200).sqrt();
/// let almost_whole = (LongInterval::pi(200) * root).exp();
/// assert_eq!(
///     format!("{almost_whole:.32}"),
///     "[262537412640768743.99999999999925, 262537412640768743.99999999999926]"
/// );
/// assert!(!LongInterval::from_integer(-1, 200).ln().is_bounded());
/// ```
#[derive(Clone)]
pub struct LongInterval {
    // The midpoint is `mantissa * 2^exponent`.
    mantissa: Integer,
    exponent: i64,
    radius: Magnitude,
    precision: u32,
    /// If not, the midpoint is zero and the radius is huge.
    bounded: bool,
}

impl LongInterval {
    /// The result of an operation that may be undefined or unbounded.
    pub const fn unknown() -> Self {
        Self {
            mantissa: Integer::zero(),
            exponent: 0,
            radius: Magnitude::power_of_two(4 * EXPONENT_LIMIT),
            precision: LEAST_PRECISION,
            bounded: false,
        }
    }

    /// Rounds the midpoint down to `precision` bits, which moves it by less than the last one.
    #[inline]
    fn new(mut mantissa: Integer, mut exponent: i64, mut radius: Magnitude, bits: u32) -> Self {
        let precision = bits.clamp(LEAST_PRECISION, GREATEST_PRECISION);
        let length = mantissa.bits();
        let top = if length == 0 { 0 } else { exponent + length as i64 };
        if top.max(radius.top()) > EXPONENT_LIMIT {
            return Self::unknown();
        }
        if top < -EXPONENT_LIMIT {
            (mantissa, exponent) = (Integer::zero(), 0);
            radius = radius.plus(Magnitude::power_of_two(top));
        } else if length == 0 {
            exponent = 0;
        } else if let excess @ 1.. = length.saturating_sub(precision.into()) {
            exponent += excess as i64;
            if mantissa.trailing_zeros() < Some(excess) {
                radius = radius.plus(Magnitude::power_of_two(exponent));
            }
            mantissa = mantissa >> excess;
        }
        if radius.top() < -EXPONENT_LIMIT && !radius.is_zero() {
            radius = Magnitude::power_of_two(-EXPONENT_LIMIT);
        }
        Self { mantissa, exponent, radius, precision, bounded: true }
    }

    /// A number with all its bits, whatever the precision of what is computed from it.
    fn exact(mantissa: Integer, exponent: i64, precision: u32) -> Self {
        let bits = u32::try_from(mantissa.bits()).unwrap_or(u32::MAX);
        Self { precision, ..Self::new(mantissa, exponent, Magnitude::ZERO, bits) }
    }

    /// A whole number at this interval's precision.
    fn whole(&self, n: i64) -> Self {
        Self::from_integer(n, self.precision)
    }

    /// The number of bits that results keep of their midpoints: from 64 to 2^26.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// An enclosure of this interval with another precision.
    #[must_use]
    pub fn with_precision(&self, bits: u32) -> Self {
        Self::new(self.mantissa.clone(), self.exponent, self.radius, bits)
    }

    /// The same interval, from which results will keep `extra` more bits.
    fn guarded(&self, extra: u32) -> Self {
        Self { precision: self.precision + extra, ..self.clone() }
    }

    /// Roughly the work of one elementary function at a precision, in units of a budget.
    pub fn cost(bits: u32) -> u64 {
        let words = u64::from(bits / 64 + 1);
        100 * words + words * words * words.isqrt()
    }

    /// Whether this is not [`unknown`](Self::unknown).
    pub fn is_bounded(&self) -> bool {
        self.bounded
    }

    /// Whether there is exactly one member.
    pub fn is_exact(&self) -> bool {
        self.radius.is_zero()
    }

    fn is_zero(&self) -> bool {
        self.is_exact() && self.mantissa.is_zero()
    }

    /// About how many leading bits the members share: `i64::MAX` if there is only one, and at most
    /// zero if zero is one of several.
    pub fn accuracy(&self) -> i64 {
        match (self.is_exact(), self.mantissa.is_zero()) {
            (true, _) => i64::MAX,
            (false, true) => 0,
            (false, false) => self.top() - self.radius.top(),
        }
    }

    /// The least `n` such that the midpoint is below `2^n` in magnitude; very negative for zero.
    fn top(&self) -> i64 {
        match self.mantissa.bits() {
            0 => Magnitude::ZERO.top(),
            length => self.exponent + length as i64,
        }
    }

    /// Bounds on the magnitude of the midpoint.
    fn size(&self) -> (Magnitude, Magnitude) {
        Magnitude::around(&self.mantissa, self.exponent)
    }

    /// No member is greater in magnitude.
    fn greatest(&self) -> Magnitude {
        self.size().1.plus(self.radius)
    }

    /// The sign, if all members are known to share it.
    pub fn sign(&self) -> Option<Sign> {
        // The radius has 53 bits, so it is below the midpoint if it is below that rounded up.
        (self.is_exact() || self.size().1 > self.radius).then(|| self.mantissa.sign())
    }

    fn is_positive(&self) -> bool {
        self.sign() == Some(Sign::Positive)
    }

    fn is_non_negative(&self) -> bool {
        !self.mantissa.is_negative() && self.size().0 >= self.radius
    }

    /// Whether zero is a member.
    pub fn contains_zero(&self) -> bool {
        matches!(self.sign(), None | Some(Sign::Zero))
    }

    /// Whether both are bounded, and every member is shown to lie in the interior of `other`.
    pub fn is_interior(&self, other: &Self) -> bool {
        let distance = self - &other.midpoint();
        distance.bounded && other.bounded && distance.greatest() < other.radius
    }

    /// The midpoint alone. An unknown interval has an unknown midpoint, radius and ends.
    #[must_use]
    pub fn midpoint(&self) -> Self {
        if self.bounded { Self { radius: Magnitude::ZERO, ..self.clone() } } else { self.clone() }
    }

    /// The radius, as an exact interval.
    #[must_use]
    pub fn radius(&self) -> Self {
        let (mantissa, exponent) = self.radius.parts();
        Self::exact(mantissa, exponent, self.precision)
    }

    /// A number that no member is below: the lower end, or very near it.
    #[must_use]
    pub fn lower(&self) -> Self {
        if self.is_exact() || !self.bounded {
            return self.clone();
        }
        let top = self.top().max(self.radius.top());
        let unit = (top - i64::from(self.precision) - 64).max(-EXPONENT_LIMIT);
        Self::exact(self.floor_in_units(unit), unit, self.precision)
    }

    /// A number that no member is above: the upper end, or very near it.
    #[must_use]
    pub fn upper(&self) -> Self {
        -(-self).lower()
    }

    /// An integer `n` such that no member is below `n * 2^unit`.
    fn floor_in_units(&self, unit: i64) -> Integer {
        let (radius, exponent) = self.radius.parts();
        shifted(&self.mantissa, self.exponent - unit) + shifted(&-radius, exponent - unit)
    }

    /// The interval from the exact `lo` to the exact `hi`. An end at zero stays there.
    fn between(lo: &Self, hi: &Self) -> Self {
        if !(lo.bounded && hi.bounded) {
            return Self::unknown();
        }
        let radius = (hi - lo).greatest().scaled(-1);
        let (mantissa, exponent) = radius.parts();
        let offset = Self::exact(mantissa, exponent, lo.precision.max(hi.precision));
        let middle = if lo.size().1 <= hi.size().1 { lo + offset } else { hi - offset };
        middle.with_error(radius)
    }

    /// The lesser and the greater of two exact numbers.
    fn ordered(a: Self, b: Self) -> (Self, Self) {
        if !(a.bounded && b.bounded) {
            return (Self::unknown(), Self::unknown());
        }
        let (top_a, top_b) = (a.top(), b.top());
        let a_is_greater = if top_a == top_b {
            let unit = a.exponent.min(b.exponent);
            shifted(&a.mantissa, a.exponent - unit) > shifted(&b.mantissa, b.exponent - unit)
        } else if top_a > top_b {
            a.mantissa.is_positive()
        } else {
            b.mantissa.is_negative()
        };
        if a_is_greater { (b, a) } else { (a, b) }
    }

    /// An interval that contains both.
    #[must_use]
    pub fn hull(&self, other: &Self) -> Self {
        let lo = Self::ordered(self.lower(), other.lower()).0;
        Self::between(&lo, &Self::ordered(self.upper(), other.upper()).1)
    }

    /// The lesser of a member and a member of `other`.
    #[must_use]
    pub fn min(&self, other: &Self) -> Self {
        let lo = Self::ordered(self.lower(), other.lower()).0;
        Self::between(&lo, &Self::ordered(self.upper(), other.upper()).0)
    }

    /// The greater of a member and a member of `other`.
    #[must_use]
    pub fn max(&self, other: &Self) -> Self {
        -(-self).min(&-other)
    }

    /// This interval with its radius increased by the greatest magnitude in `by`.
    #[must_use]
    pub fn widened(&self, by: &Self) -> Self {
        self.clone().with_error(by.greatest())
    }

    fn with_error(self, error: Magnitude) -> Self {
        Self::new(self.mantissa, self.exponent, self.radius.plus(error), self.precision)
    }

    /// The image under a function that is monotone on an interval and defined nowhere else, given a
    /// formula `f` that encloses it. Formulas overestimate on wide intervals, so those go by their ends.
    fn monotone(&self, f: impl Fn(&Self) -> Self) -> Self {
        if !self.bounded {
            return Self::unknown();
        }
        let x = self.guarded(GUARD);
        let is_narrow = x.is_exact() || x.radius.top() < x.top().min(0) - 24;
        let direct = is_narrow.then(|| f(&x)).filter(|y| y.bounded || x.is_exact());
        direct.unwrap_or_else(|| f(&x.lower()).hull(&f(&x.upper()))).with_precision(self.precision)
    }
}

/// `floor(n * 2^power)`.
fn shifted(n: &Integer, power: i64) -> Integer {
    match power {
        _ if n.is_zero() => Integer::zero(),
        0.. => n << power.unsigned_abs(),
        _ => n >> power.unsigned_abs().min(n.bits() + 1),
    }
}
