//! The power series and the constants on which the functions rest. These are the only places that
//! count errors by hand; the rest is identities, evaluated in interval arithmetic.

use std::sync::OnceLock;

use boxwood_num::Integer;

use super::{GREATEST_PRECISION, GUARD, LongInterval, Magnitude, shifted};

impl LongInterval {
    /// The sum of `c(k) z^k` for `z` in this interval, which must lie within ±1/4. Here `c(0) = 1`
    /// and `c(k) = c(k - 1) p / q`, where `ratio(k)` is `(p, q)` with `0 < p <= q`.
    ///
    /// The sum is taken in integers, whose unit `u` is the last bit. Each term comes from the one
    /// before by two truncations, so its error `e` obeys `e' <= e / 4 + 2u` and stays below `3u`. The
    /// last term computed is at most `u`, so the true one is below `4u` and the tail below `2u`. The
    /// series has a slope below the sum of `k / 4^(k - 1)`, which is below 2, so the radius of `z` and
    /// its truncation to `u` count twice.
    pub(super) fn series(&self, ratio: impl Fn(u64) -> (u64, u64)) -> Self {
        if self.greatest().top() > -2 {
            return Self::unknown();
        }
        if self.is_zero() {
            return self.whole(1);
        }
        let bits = u64::from(self.precision);
        let z = shifted(&self.mantissa, self.exponent + bits as i64);
        let mut term = Integer::one() << bits;
        let (mut sum, mut k) = (term.clone(), 0);
        while term.bits() > 1 {
            k += 1;
            let (p, q) = ratio(k);
            term = (&term * &z) >> bits;
            if p != 1 {
                term *= Integer::from(p);
            }
            term /= Integer::from(q);
            sum += &term;
        }
        let error = Magnitude::new((3 * k + 4) as f64, -(bits as i64));
        Self::new(sum, -(bits as i64), error.plus(self.radius.scaled(1)), self.precision)
    }

    /// How often to halve this argument before a series, so that the terms and the steps that undo
    /// the halving cost about the same. Afterwards it is within ±1/16.
    pub(super) fn halvings(&self, terms_per_step: u32) -> i64 {
        (self.greatest().top() + i64::from((self.precision / terms_per_step).isqrt().max(4))).max(0)
    }

    /// The number π.
    pub fn pi(bits: u32) -> Self {
        static KNOWN: Cache = [const { OnceLock::new() }; 32];
        // Machin's formula.
        cached(&KNOWN, bits, |bits| {
            inverse_tangent(5, true, bits).scaled(4) - inverse_tangent(239, true, bits).scaled(2)
        })
    }

    /// The natural logarithm of 2.
    pub fn ln2(bits: u32) -> Self {
        static KNOWN: Cache = [const { OnceLock::new() }; 32];
        cached(&KNOWN, bits, |bits| inverse_tangent(3, false, bits).scaled(1))
    }

    /// The natural logarithm of 10, which is `3 ln 2 + ln(5/4)`.
    pub(crate) fn ln10(bits: u32) -> Self {
        static KNOWN: Cache = [const { OnceLock::new() }; 32];
        cached(&KNOWN, bits, |bits| {
            Self::ln2(bits) * Self::from_integer(3, bits)
                + inverse_tangent(9, false, bits).scaled(1)
        })
    }
}

/// A constant at each precision that is a power of two, so that no result depends on earlier calls.
type Cache = [OnceLock<LongInterval>; 32];

fn cached(cache: &Cache, bits: u32, compute: impl FnOnce(u32) -> LongInterval) -> LongInterval {
    let level = bits.clamp(256, GREATEST_PRECISION).next_power_of_two();
    let compute = || crate::environment::with_default(|| compute(level + 2 * GUARD));
    cache[level.ilog2() as usize].get_or_init(compute).with_precision(bits)
}

/// `atan(1/n)` if `circular`, and otherwise `atanh(1/n)`, for `n >= 3`.
///
/// Truncated quotients of truncated quotients are truncated quotients, so each term errs by less than
/// a unit. The first term left out is below a unit, and the tail below two.
fn inverse_tangent(n: i64, circular: bool, bits: u32) -> LongInterval {
    let square = Integer::from(if circular { -n * n } else { n * n });
    let mut power = (Integer::one() << u64::from(bits)) / Integer::from(n);
    let (mut sum, mut k) = (Integer::zero(), 0_u64);
    while !power.is_zero() {
        sum += &power / Integer::from(2 * k + 1);
        power /= &square;
        k += 1;
    }
    let unit = -i64::from(bits);
    LongInterval::new(sum, unit, Magnitude::new((k + 2) as f64, unit), bits)
}
