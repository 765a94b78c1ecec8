//! Directed rounding on vectors: AVX-512 names the direction, and AVX2 follows the method of
//! [`residual`](super::residual) lane by lane.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Exact, Rounding};
use crate::Kernel;
use crate::batch::lanes::Lanes;

/// Proof that the processor has AVX-512 F and DQ.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

/// Proof that the processor has AVX2 and FMA.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

/// Defines `with`, which compiles a task for the instruction set and runs it if that is present.
macro_rules! gateway {
    ($Proof:ident, $features:literal) => {
        impl $Proof {
            pub(crate) fn with<T>(task: impl FnOnce(Self) -> T) -> Option<T> {
                #[target_feature(enable = $features)]
                fn enabled<T>(task: impl FnOnce($Proof) -> T) -> T {
                    task($Proof(()))
                }
                // SAFETY: the call is made only if the features are available.
                Kernel::$Proof.is_available().then(|| unsafe { enabled(task) })
            }
        }
    };
}

gateway!(Avx512, "avx512f,avx512dq");
gateway!(Avx2, "avx2,fma");

/// Defines methods whose bodies may call intrinsics that do not touch memory.
macro_rules! intrinsics {
    ($T:ty; $(fn $name:ident($proof:ident, $($operand:ident),+) $(-> $Out:ty)? $body:block)+) => {$(
        #[inline(always)]
        fn $name($proof, $($operand: $T),+) -> intrinsics!(@first $($Out,)? $T,) {
            // SAFETY: `self` proves that the instructions exist, and they touch only registers.
            unsafe { $body }
        }
    )+};
    (@first $First:ty, $($Rest:ty,)*) => { $First };
}

/// Defines the moves between memory and a vector, which is an array of floats in all but name.
macro_rules! moves {
    ($T:ty, $width:literal) => {
        type Vector = $T;
        const WIDTH: usize = $width;

        #[inline(always)]
        fn load(self, source: &[f64]) -> $T {
            let floats: [f64; $width] = *source.first_chunk().expect("a whole vector");
            // SAFETY: the sizes agree, and any bits are a valid vector.
            unsafe { std::mem::transmute::<[f64; $width], $T>(floats) }
        }

        #[inline(always)]
        fn store(self, vector: $T, target: &mut [f64]) {
            // SAFETY: the sizes agree, and any bits are valid floats.
            let floats = unsafe { std::mem::transmute::<$T, [f64; $width]>(vector) };
            *target.first_chunk_mut().expect("a whole vector") = floats;
        }
    };
}

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

impl Exact<__m512d> for Avx512 {
    intrinsics! { __m512d;
        fn neg(self, a) { _mm512_xor_pd(a, _mm512_set1_pd(-0.0)) }
        fn abs(self, a) { _mm512_abs_pd(a) }
        fn min(self, a, b) { _mm512_min_pd(a, b) }
        fn max(self, a, b) { _mm512_max_pd(a, b) }
    }
}

impl Rounding<__m512d> for Avx512 {
    intrinsics! { __m512d;
        fn add_up(self, a, b) { _mm512_add_round_pd::<UP>(a, b) }
        fn add_down(self, a, b) { _mm512_add_round_pd::<DOWN>(a, b) }
        fn mul_up(self, a, b) { _mm512_mul_round_pd::<UP>(a, b) }
        fn mul_down(self, a, b) { _mm512_mul_round_pd::<DOWN>(a, b) }
        fn div_up(self, a, b) { _mm512_div_round_pd::<UP>(a, b) }
        fn div_down(self, a, b) { _mm512_div_round_pd::<DOWN>(a, b) }
        fn sqrt_up(self, a) { _mm512_sqrt_round_pd::<UP>(a) }
        fn sqrt_down(self, a) { _mm512_sqrt_round_pd::<DOWN>(a) }
        fn select(self, sign, if_negative, otherwise) {
            _mm512_mask_blend_pd(_mm512_movepi64_mask(_mm512_castpd_si512(sign)), otherwise, if_negative)
        }
    }
}

impl Lanes for Avx512 {
    moves!(__m512d, 8);
    intrinsics! { __m512d;
        fn any_nan(self, a, b, c, d) -> bool {
            let first = _mm512_cmp_pd_mask::<_CMP_ORD_Q>(a, b);
            _mm512_mask_cmp_pd_mask::<_CMP_ORD_Q>(first, c, d) != u8::MAX
        }
        fn all_positive(self, a) -> bool {
            _mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, _mm512_setzero_pd()) == u8::MAX
        }
    }
}

impl Avx2 {
    intrinsics! { __m256d;
        // The float after `x` in the lanes where `step` has its sign bit set.
        fn step_up_if(self, step, x) {
            let bits = _mm256_castpd_si256(x);
            let negative = _mm256_cmpgt_epi64(_mm256_setzero_si256(), bits);
            let next = _mm256_add_epi64(bits, _mm256_or_si256(negative, _mm256_set1_epi64x(1)));
            _mm256_blendv_pd(x, _mm256_castsi256_pd(next), step)
        }
        // Keeps the sign bit of every lane but NaN.
        fn falls_short(self, excess) { _mm256_and_pd(excess, _mm256_cmp_pd::<_CMP_ORD_Q>(excess, excess)) }
        fn less(self, a, b) { _mm256_cmp_pd::<_CMP_LT_OQ>(a, b) }
    }
}

impl Exact<__m256d> for Avx2 {
    intrinsics! { __m256d;
        fn neg(self, a) { _mm256_xor_pd(a, _mm256_set1_pd(-0.0)) }
        fn abs(self, a) { _mm256_andnot_pd(_mm256_set1_pd(-0.0), a) }
        fn min(self, a, b) { _mm256_min_pd(a, b) }
        fn max(self, a, b) { _mm256_max_pd(a, b) }
    }
}

impl Rounding<__m256d> for Avx2 {
    intrinsics! { __m256d;
        fn add_up(self, a, b) {
            let sum = _mm256_add_pd(a, b);
            let (without_a, without_b) = (_mm256_sub_pd(sum, a), _mm256_sub_pd(sum, b));
            self.step_up_if(_mm256_or_pd(self.less(without_a, b), self.less(without_b, a)), sum)
        }
        fn mul_up(self, a, b) {
            let product = _mm256_mul_pd(a, b);
            self.step_up_if(self.falls_short(_mm256_fnmadd_pd(a, b, product)), product)
        }
        fn div_up(self, a, b) {
            let (a, b) = (self.select(b, self.neg(a), a), self.abs(b));
            let quotient = _mm256_div_pd(a, b);
            self.step_up_if(self.falls_short(_mm256_fmsub_pd(quotient, b, a)), quotient)
        }
        fn sqrt_up(self, a) {
            let root = _mm256_sqrt_pd(a);
            self.step_up_if(self.falls_short(_mm256_fmsub_pd(root, root, a)), root)
        }
        fn sqrt_down(self, a) {
            let root = _mm256_sqrt_pd(a);
            let too_large = self.falls_short(_mm256_fnmadd_pd(root, root, a));
            let step = _mm256_and_pd(too_large, self.less(_mm256_setzero_pd(), a));
            self.neg(self.step_up_if(step, self.neg(root)))
        }
        fn select(self, sign, if_negative, otherwise) { _mm256_blendv_pd(otherwise, if_negative, sign) }
    }
}

impl Lanes for Avx2 {
    moves!(__m256d, 4);
    intrinsics! { __m256d;
        fn any_nan(self, a, b, c, d) -> bool {
            let first = _mm256_cmp_pd::<_CMP_UNORD_Q>(a, b);
            _mm256_movemask_pd(_mm256_or_pd(first, _mm256_cmp_pd::<_CMP_UNORD_Q>(c, d))) != 0
        }
        fn all_positive(self, a) -> bool { _mm256_movemask_pd(self.less(_mm256_setzero_pd(), a)) == 0b1111 }
    }
}
