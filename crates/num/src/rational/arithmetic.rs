//! Field operations. Common factors are cancelled before multiplying, which keeps each gcd as
//! small as the operands rather than the result.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Rational;
use crate::Integer;
use crate::integer::gcd_words;
use crate::operators::{folds, owned_forms};

fn from_wide(numerator: i128, denominator: i128) -> Rational {
    Rational { numerator: numerator.into(), denominator: denominator.into() }
}

/// `a/b + c/d`, where `|c| <= 2^63`. No product overflows, as `b` and `d` are below 2^63.
fn add_words((a, b): (i64, i64), (c, d): (i128, i64)) -> Rational {
    let common = gcd_words(b as u64, d as u64) as i64;
    let (b_rest, d_rest) = if common == 1 { (b, d) } else { (b / common, d / common) };
    let sum = i128::from(a) * i128::from(d_rest) + c * i128::from(b_rest);
    if common == 1 {
        return from_wide(sum, i128::from(b) * i128::from(d));
    }
    // Only a factor of both denominators can divide the sum.
    let (sum, cancelled) = match i64::try_from(sum) {
        Ok(sum) => {
            let cancelled = gcd_words(sum.unsigned_abs(), common as u64) as i64;
            (i128::from(sum / cancelled), cancelled)
        }
        Err(_) => {
            let residue = (sum.unsigned_abs() % common as u128) as u64;
            let cancelled = gcd_words(residue, common as u64) as i64;
            (sum / i128::from(cancelled), cancelled)
        }
    };
    from_wide(sum, i128::from(b_rest) * i128::from(d / cancelled))
}

fn add_large(x: &Rational, y: &Rational, combine: fn(Integer, Integer) -> Integer) -> Rational {
    let common = x.denominator.gcd(&y.denominator);
    if common.is_one() {
        let numerator = combine(&x.numerator * &y.denominator, &y.numerator * &x.denominator);
        return Rational { numerator, denominator: &x.denominator * &y.denominator };
    }
    let x_rest = x.denominator.div_exact(&common);
    let sum = combine(&x.numerator * y.denominator.div_exact(&common), &y.numerator * &x_rest);
    let cancelled = sum.gcd(&common);
    let denominator = x_rest * y.denominator.div_exact(&cancelled);
    Rational { numerator: sum.div_exact(&cancelled), denominator }
}

fn add_fractions(x: &Rational, y: &Rational) -> Rational {
    match (x.words(), y.words()) {
        (Some(x), Some((c, d))) => add_words(x, (c.into(), d)),
        _ => add_large(x, y, |a, b| a + b),
    }
}

fn sub_fractions(x: &Rational, y: &Rational) -> Rational {
    match (x.words(), y.words()) {
        (Some(x), Some((c, d))) => add_words(x, (-i128::from(c), d)),
        _ => add_large(x, y, |a, b| a - b),
    }
}

/// `a / b` in lowest terms, for positive `b`.
#[inline]
fn cancel_words(a: i64, b: i64) -> (i128, i128) {
    match gcd_words(a.unsigned_abs(), b as u64) as i64 {
        1 => (a.into(), b.into()),
        common => ((a / common).into(), (b / common).into()),
    }
}

fn mul_fractions(x: &Rational, y: &Rational) -> Rational {
    if let (Some((a, b)), Some((c, d))) = (x.words(), y.words()) {
        let ((a, d), (c, b)) = (cancel_words(a, d), cancel_words(c, b));
        return from_wide(a * c, b * d);
    }
    let (left, right) = (x.numerator.gcd(&y.denominator), y.numerator.gcd(&x.denominator));
    if left.is_one() && right.is_one() {
        let numerator = &x.numerator * &y.numerator;
        return Rational { numerator, denominator: &x.denominator * &y.denominator };
    }
    Rational {
        numerator: x.numerator.div_exact(&left) * y.numerator.div_exact(&right),
        denominator: x.denominator.div_exact(&right) * y.denominator.div_exact(&left),
    }
}

macro_rules! ring_operator {
    ($op:ident, $method:ident, $assign:ident, $assign_method:ident, $fractions:ident) => {
        impl $op for &Rational {
            type Output = Rational;
            #[inline]
            fn $method(self, other: Self) -> Rational {
                if self.is_integer() && other.is_integer() {
                    $op::$method(&self.numerator, &other.numerator).into()
                } else {
                    $fractions(self, other)
                }
            }
        }

        impl $assign<&Rational> for Rational {
            #[inline]
            fn $assign_method(&mut self, other: &Self) {
                if self.is_integer() && other.is_integer() {
                    self.numerator.$assign_method(&other.numerator);
                } else {
                    *self = $fractions(self, other);
                }
            }
        }

        owned_forms!(Rational, $op, $method, $assign, $assign_method);
    };
}

ring_operator!(Add, add, AddAssign, add_assign, add_fractions);
ring_operator!(Sub, sub, SubAssign, sub_assign, sub_fractions);
ring_operator!(Mul, mul, MulAssign, mul_assign, mul_fractions);
owned_forms!(Rational, Div, div, DivAssign, div_assign);
folds!(Rational);

impl Div for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, divisor: Self) -> Rational {
        mul_fractions(self, &divisor.recip())
    }
}

impl DivAssign<&Rational> for Rational {
    #[inline]
    fn div_assign(&mut self, divisor: &Self) {
        *self = &*self / divisor;
    }
}

impl Neg for Rational {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { numerator: -self.numerator, denominator: self.denominator }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -self.clone()
    }
}

impl Rational {
    /// One over this.
    ///
    /// # Panics
    /// If this is zero.
    #[inline]
    #[must_use]
    pub fn recip(&self) -> Self {
        assert!(!self.is_zero(), "division by zero");
        let numerator =
            if self.is_negative() { -&self.denominator } else { self.denominator.clone() };
        Self { numerator, denominator: self.numerator.abs() }
    }

    /// This to the power `exponent`, with 0^0 = 1.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        Self {
            numerator: self.numerator.pow(exponent),
            denominator: self.denominator.pow(exponent),
        }
    }

    /// The point halfway to `other`.
    #[must_use]
    pub fn midpoint(&self, other: &Self) -> Self {
        (self + other) * Self::ratio(1, 2)
    }
}
