//! The simplest rational in an interval, by continued fractions.

use std::mem;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use super::Rational;
use crate::Integer;

/// An end of an interval in the positive reals, not reduced. A zero denominator means infinity.
struct End {
    numerator: Integer,
    denominator: Integer,
    included: bool,
}

impl End {
    fn magnitude(bound: Bound<&Rational>) -> Self {
        let (numerator, denominator) = match bound {
            Included(end) | Excluded(end) => end.abs().into_parts(),
            Unbounded => (Integer::one(), Integer::zero()),
        };
        Self { numerator, denominator, included: matches!(bound, Included(_)) }
    }

    fn is_above(&self, value: &Integer) -> bool {
        let order = self.numerator.cmp(&(value * &self.denominator));
        order.is_gt() || (order.is_eq() && self.included)
    }

    /// `1 / (self - whole)`.
    fn fraction_recip(self, whole: &Integer) -> Self {
        let denominator = self.numerator - whole * &self.denominator;
        Self { numerator: self.denominator, denominator, included: self.included }
    }
}

/// The interval must not be empty.
fn simplest_positive(mut lower: End, mut upper: End) -> Rational {
    let mut convergent = (Integer::one(), Integer::zero());
    let mut previous = (Integer::zero(), Integer::one());
    loop {
        let (whole, rest) = lower.numerator.div_rem(&lower.denominator);
        let least = &whole + Integer::from(i64::from(!(rest.is_zero() && lower.included)));
        let ends_here = upper.is_above(&least);
        let term = if ends_here { &least } else { &whole };
        previous.0 += term * &convergent.0;
        previous.1 += term * &convergent.1;
        mem::swap(&mut previous, &mut convergent);
        if ends_here {
            return Rational { numerator: convergent.0, denominator: convergent.1 };
        }
        (lower, upper) = (upper.fraction_recip(&whole), lower.fraction_recip(&whole));
    }
}

impl Rational {
    /// The rational between the bounds with the least denominator, and then the least magnitude;
    /// `None` if there is nothing between them.
    pub fn simplest_between(lower: Bound<&Self>, upper: Bound<&Self>) -> Option<Self> {
        let empty = match (lower, upper) {
            (Included(a), Included(b)) => a > b,
            (Included(a) | Excluded(a), Included(b) | Excluded(b)) => a >= b,
            _ => false,
        };
        if empty {
            return None;
        }
        if RangeBounds::<Self>::contains(&(lower, upper), &Self::zero()) {
            return Some(Self::zero());
        }
        let positive = matches!(lower, Included(end) | Excluded(end) if !end.is_negative());
        let (lower, upper) = (End::magnitude(lower), End::magnitude(upper));
        Some(if positive {
            simplest_positive(lower, upper)
        } else {
            -simplest_positive(upper, lower)
        })
    }

    /// The simplest rational within `tolerance` of a float; `None` if either is not finite or the
    /// tolerance is negative.
    pub fn simplest_near(value: f64, tolerance: f64) -> Option<Self> {
        let lower = Self::from_f64(value - tolerance)?;
        Self::simplest_between(Included(&lower), Included(&Self::from_f64(value + tolerance)?))
    }
}
