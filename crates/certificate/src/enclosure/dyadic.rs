//! The ends of intervals: whole numbers times powers of two, and the two infinities.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// Bits kept after each operation.
pub(super) const PRECISION: i64 = 96;
/// Magnitudes beyond 2 to plus or minus this are rounded outward, which bounds every shift.
pub(super) const MAX_SCALE: i64 = 2200;

/// The direction of rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Round {
    Down,
    Up,
}

impl Round {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }

    pub(super) fn infinity(self) -> End {
        End::Infinite(self == Self::Up)
    }

    /// `value * 2^shift`, rounded to a whole number.
    pub(super) fn shift(self, value: &BigInt, shift: i64) -> BigInt {
        match self {
            _ if shift >= 0 => value << shift,
            Self::Down => value >> -shift,
            Self::Up => -(-value >> -shift),
        }
    }

    /// The rounded quotient by a positive divisor.
    pub(super) fn divide(self, dividend: &BigInt, divisor: &BigInt) -> BigInt {
        let quotient = dividend / divisor;
        match (self, dividend.cmp(&(&quotient * divisor))) {
            (Self::Down, Ordering::Less) => quotient - 1,
            (Self::Up, Ordering::Greater) => quotient + 1,
            _ => quotient,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum End {
    /// A mantissa and a binary exponent.
    Finite(BigInt, i64),
    /// Whether it is positive.
    Infinite(bool),
}

impl End {
    pub(super) fn whole(value: i64) -> Self {
        Self::Finite(value.into(), 0)
    }

    pub(super) fn new(mantissa: BigInt, exponent: i64, round: Round) -> Self {
        let excess = (mantissa.bits() as i64 - PRECISION).max(0);
        let scale = exponent.saturating_add(mantissa.bits() as i64);
        let is_outward = mantissa.is_positive() == (round == Round::Up);
        if mantissa.is_zero() || (scale < -MAX_SCALE && !is_outward) {
            Self::whole(0)
        } else if scale > MAX_SCALE && is_outward {
            round.infinity()
        } else if scale.abs() > MAX_SCALE {
            Self::Finite(mantissa.signum(), scale.signum() * MAX_SCALE)
        } else if excess == 0 {
            Self::Finite(mantissa, exponent)
        } else {
            Self::Finite(round.shift(&mantissa, -excess), exponent + excess)
        }
    }

    /// `numerator / denominator * 2^exponent`, for a positive denominator.
    pub(super) fn quotient(
        numerator: &BigInt,
        denominator: &BigInt,
        exponent: i64,
        round: Round,
    ) -> Self {
        let shift = (PRECISION + 1 + denominator.bits() as i64 - numerator.bits() as i64).max(0);
        Self::new(round.divide(&(numerator << shift), denominator), exponent - shift, round)
    }

    pub(super) fn of(value: &BigRational, round: Round) -> Self {
        if value.denom().is_one() {
            return Self::new(value.numer().clone(), 0, round);
        }
        Self::quotient(value.numer(), value.denom(), 0, round)
    }

    pub(super) fn sign(&self) -> Ordering {
        match self {
            Self::Finite(mantissa, _) => mantissa.sign().cmp(&num_bigint::Sign::NoSign),
            Self::Infinite(true) => Ordering::Greater,
            Self::Infinite(false) => Ordering::Less,
        }
    }

    pub(super) fn neg(&self) -> Self {
        match self {
            Self::Finite(mantissa, exponent) => Self::Finite(-mantissa, *exponent),
            Self::Infinite(is_positive) => Self::Infinite(!is_positive),
        }
    }

    /// An infinite operand is the one that lies in the direction of rounding.
    pub(super) fn add(&self, other: &Self, round: Round) -> Self {
        let (Self::Finite(a, e), Self::Finite(b, f)) = (self, other) else {
            return round.infinity();
        };
        let least = *e.min(f);
        Self::new((a << (e - least)) + (b << (f - least)), least, round)
    }

    /// Zero times infinity is zero: an infinite end is not a member.
    pub(super) fn mul(&self, other: &Self, round: Round) -> Self {
        match (self, other) {
            (Self::Finite(a, e), Self::Finite(b, f)) => Self::new(a * b, e + f, round),
            _ if self.sign().is_eq() || other.sign().is_eq() => Self::whole(0),
            _ => Self::Infinite(self.sign() == other.sign()),
        }
    }

    /// For an end that is not negative, as are the next two.
    pub(super) fn recip(&self, round: Round) -> Self {
        match self {
            Self::Infinite(_) => Self::whole(0),
            Self::Finite(mantissa, _) if mantissa.is_zero() => Self::Infinite(true),
            Self::Finite(mantissa, exponent) => {
                Self::quotient(&BigInt::one(), mantissa, -exponent, round)
            }
        }
    }

    pub(super) fn power(&self, exponent: u32, round: Round) -> Self {
        (0..exponent.ilog2()).rev().fold(self.clone(), |power, bit| {
            let square = power.mul(&power, round);
            if exponent >> bit & 1 == 1 { square.mul(self, round) } else { square }
        })
    }

    pub(super) fn root(&self, degree: u32, round: Round) -> Self {
        let Self::Finite(mantissa, exponent) = self else { return self.clone() };
        let n = i64::from(degree);
        let shift = n * PRECISION + exponent.rem_euclid(n);
        let scaled = mantissa << shift;
        let root = scaled.nth_root(degree);
        let is_short = round == Round::Up && root.pow(degree) < scaled;
        Self::new(root + i32::from(is_short), (exponent - shift) / n, round)
    }

    pub(super) fn floor(&self) -> Self {
        match self {
            Self::Finite(mantissa, exponent) if *exponent < 0 => {
                Self::Finite(Round::Down.shift(mantissa, *exponent), 0)
            }
            _ => self.clone(),
        }
    }
}

impl Ord for End {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            _ if self.sign() != other.sign() => self.sign().cmp(&other.sign()),
            (Self::Finite(a, e), Self::Finite(b, f)) if e >= f => (a << (e - f)).cmp(b),
            (Self::Finite(a, e), Self::Finite(b, f)) => a.cmp(&(b << (f - e))),
            (Self::Infinite(_), Self::Infinite(_)) => Ordering::Equal,
            (Self::Infinite(_), _) => self.sign(),
            (_, Self::Infinite(_)) => other.sign().reverse(),
        }
    }
}

impl PartialOrd for End {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for End {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for End {}
