//! Floating-point operations rounded towards minus infinity (`_down`) or plus infinity (`_up`).
//!
//! Each returns what IEEE 754 prescribes for that direction, overflow and subnormals included,
//! except that the sign of a zero is unspecified. All assume the default
//! [`environment`](crate::environment), and none changes it: Rust code may not run under another one.

#[cfg(target_arch = "x86_64")]
pub(crate) mod embedded;
pub(crate) mod formulas;
pub(crate) mod portable;
pub(crate) mod residual;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
pub(crate) mod vector;

/// The operations that do not round, on a float or a vector of floats.
pub(crate) trait Exact<T>: Copy {
    fn neg(self, a: T) -> T;
    fn abs(self, a: T) -> T;
    /// `b` if either is NaN.
    fn min(self, a: T, b: T) -> T;
    /// `b` if either is NaN.
    fn max(self, a: T, b: T) -> T;
}

impl<R: Rounding> Exact<f64> for R {
    #[inline(always)]
    fn neg(self, a: f64) -> f64 {
        -a
    }

    #[inline(always)]
    fn abs(self, a: f64) -> f64 {
        a.abs()
    }

    #[inline(always)]
    fn min(self, a: f64, b: f64) -> f64 {
        min(a, b)
    }

    #[inline(always)]
    fn max(self, a: f64, b: f64) -> f64 {
        max(a, b)
    }
}

/// Directed rounding of the basic operations. Everything else in the crate is built on these.
pub(crate) trait Rounding<T = f64>: Exact<T> {
    fn add_up(self, a: T, b: T) -> T;
    fn mul_up(self, a: T, b: T) -> T;
    fn div_up(self, a: T, b: T) -> T;
    fn sqrt_up(self, a: T) -> T;
    fn sqrt_down(self, a: T) -> T;
    /// Chooses by the sign bit of `sign`. Signs are hard to predict, so this should not branch.
    fn select(self, sign: T, if_negative: T, otherwise: T) -> T;

    #[inline(always)]
    fn add_down(self, a: T, b: T) -> T {
        self.neg(self.add_up(self.neg(a), self.neg(b)))
    }

    #[inline(always)]
    fn mul_down(self, a: T, b: T) -> T {
        self.neg(self.mul_up(self.neg(a), b))
    }

    #[inline(always)]
    fn div_down(self, a: T, b: T) -> T {
        self.neg(self.div_up(self.neg(a), b))
    }
}

/// Evaluates `$body` with `$r` bound to the fastest [`Rounding`] of this processor.
///
/// Two operands may be named first. They then reach the fallback in registers, which keeps the
/// compiler from packing them for a trip through memory on the fast path too.
macro_rules! with_rounding {
    (|$r:ident| $body:expr) => {{
        let (_a, _b) = ((), ());
        with_rounding!(_a, _b, |$r| $body)
    }};
    ($a:ident, $b:ident, |$r:ident| $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match $crate::round::embedded::Embedded::cached() {
            Some($r) => $body,
            None => $crate::round::embedded::fall_back(
                $a,
                $b,
                #[inline(always)]
                move |$r, $a, $b| $body,
            ),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = {
            let $r = $crate::round::residual::Residual;
            $body
        };
        result
    }};
}
pub(crate) use with_rounding;

macro_rules! directed {
    ($($(#[$doc:meta])* $name:ident($($operand:ident),+);)+) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name($($operand: f64),+) -> f64 {
            with_rounding!(|r| r.$name($($operand),+))
        }
    )+};
}

directed! {
    /// `a + b`, rounded down.
    add_down(a, b);
    /// `a + b`, rounded up.
    add_up(a, b);
    /// `a * b`, rounded down.
    mul_down(a, b);
    /// `a * b`, rounded up.
    mul_up(a, b);
    /// `a / b`, rounded down.
    div_down(a, b);
    /// `a / b`, rounded up.
    div_up(a, b);
    /// `a * b + c`, rounded up once.
    fma_up(a, b, c);
    /// The square root of `a`, rounded down.
    sqrt_down(a);
    /// The square root of `a`, rounded up.
    sqrt_up(a);
}

/// `a * b + c`, rounded down once.
#[inline]
pub fn fma_down(a: f64, b: f64, c: f64) -> f64 {
    -fma_up(-a, b, -c)
}

/// `a - b`, rounded down.
#[inline]
pub fn sub_down(a: f64, b: f64) -> f64 {
    add_down(a, -b)
}

/// `a - b`, rounded up.
#[inline]
pub fn sub_up(a: f64, b: f64) -> f64 {
    add_up(a, -b)
}

/// The smaller number, or `b` if either is NaN: one instruction, where `f64::min` takes four.
#[inline(always)]
pub(crate) const fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger number, or `b` if either is NaN.
#[inline(always)]
pub(crate) const fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
