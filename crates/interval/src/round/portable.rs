//! Directed rounding on several floats at once, in plain Rust without branches, which the compiler
//! turns into the vector instructions that every 64-bit processor has.
//!
//! The method is that of [`residual`](super::residual). Where FMA is not part of the target, and so
//! would be a function call, the error of a product comes from Dekker's algorithm instead.

use std::array::from_fn;

use super::residual::Residual;
use super::{Exact, Rounding, max, min};
use crate::batch::lanes::Lanes;

const WIDTH: usize = 8;
type Floats = [f64; WIDTH];

const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

/// The batch kernel for any processor.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// All ones if `condition` holds, as a vector comparison gives it.
#[inline(always)]
fn mask(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

/// The float after `x` if `step` holds. Then `x` is not NaN, plus infinity or zero.
#[inline(always)]
fn step_up_if(step: bool, x: f64) -> f64 {
    f64::from_bits(x.to_bits().wrapping_add((mask(x < 0.0) | 1) & mask(step)))
}

/// Two floats of at most 26 bits each whose sum is `x`, unless the first overflows.
#[inline(always)]
fn split(x: f64) -> (f64, f64) {
    let high = f64::from_bits(x.to_bits().wrapping_add(1 << 26) & !((1 << 27) - 1));
    (high, x - high)
}

/// `a * b` rounded up, or NaN if this method cannot tell.
///
/// Dekker's error is exact if the product exceeds 2^-960 in magnitude and nothing overflows. An
/// overflow makes it infinite or NaN. A product with zero needs no rounding.
#[inline(always)]
fn dekker_mul_up(a: f64, b: f64) -> f64 {
    let (product, (a_high, a_low), (b_high, b_low)) = (a * b, split(a), split(b));
    let error = (((a_high * b_high - product) + a_high * b_low) + a_low * b_high) + a_low * b_low;
    let is_sure = (error.abs() + 1e-280 < product.abs()) | (a == 0.0) | (b == 0.0);
    f64::from_bits(step_up_if(error > 0.0, product).to_bits() | mask(!is_sure))
}

/// Defines methods that apply a formula to each lane.
macro_rules! lanewise {
    ($($name:ident($($operand:ident),+) = $formula:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($operand: Floats),+) -> Floats {
            from_fn(
                #[inline(always)]
                |lane| {
                    $(let $operand = $operand[lane];)+
                    $formula
                },
            )
        }
    )+};
}

impl Exact<Floats> for Portable {
    lanewise! {
        neg(a) = -a;
        abs(a) = a.abs();
        min(a, b) = min(a, b);
        max(a, b) = max(a, b);
    }
}

/// A product may come out as NaN, which sends its lanes to the scalar operation.
impl Rounding<Floats> for Portable {
    lanewise! {
        add_up(a, b) = step_up_if((a + b - a < b) | (a + b - b < a), a + b);
        mul_up(a, b) = if HAS_FMA { Residual.mul_up(a, b) } else { dekker_mul_up(a, b) };
        div_up(a, b) = Residual.div_up(a, b);
        sqrt_up(a) = Residual.sqrt_up(a);
        sqrt_down(a) = Residual.sqrt_down(a);
        select(sign, if_negative, otherwise) = {
            let negative = (sign.to_bits().cast_signed() >> 63).cast_unsigned();
            f64::from_bits(if_negative.to_bits() & negative | otherwise.to_bits() & !negative)
        };
    }
}

impl Lanes for Portable {
    type Vector = Floats;
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    fn load(self, source: &[f64]) -> Floats {
        *source.first_chunk().expect("a whole vector")
    }

    #[inline(always)]
    fn store(self, vector: Floats, target: &mut [f64]) {
        *target.first_chunk_mut().expect("a whole vector") = vector;
    }

    #[inline(always)]
    fn any_nan(self, a: Floats, b: Floats, c: Floats, d: Floats) -> bool {
        let is_nan = |i: usize| (a[i].is_nan() | b[i].is_nan()) | (c[i].is_nan() | d[i].is_nan());
        (0..WIDTH).fold(0, |any, lane| any | mask(is_nan(lane))) != 0
    }

    #[inline(always)]
    fn all_positive(self, a: Floats) -> bool {
        a.iter().fold(true, |all, &x| all & (x > 0.0))
    }
}
