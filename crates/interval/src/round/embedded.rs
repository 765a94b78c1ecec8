//! Rounding by AVX-512 instructions that name their own direction, and the choice of kernel.
//!
//! Intrinsics cannot be inlined into a caller compiled without the feature, but assembly can. So a
//! scalar operation costs one well-predicted branch more than it would with compiler flags. Only
//! 128-bit registers are written, which mixes with SSE code at no penalty.
#![allow(unsafe_code)]

use std::arch::asm;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Rounding;
use super::residual::Residual;
use crate::Kernel;

/// Set once AVX-512 has been seen. Until then operations fall back, with equal results.
static DETECTED: AtomicBool = AtomicBool::new(false);

/// Proof that the processor has AVX-512.
#[derive(Clone, Copy)]
pub(crate) struct Embedded(());

impl Embedded {
    #[inline(always)]
    pub(crate) fn cached() -> Option<Self> {
        DETECTED.load(Ordering::Relaxed).then_some(Self(()))
    }

    pub(crate) fn detect() -> Option<Self> {
        if Kernel::Avx512.is_available() {
            DETECTED.store(true, Ordering::Relaxed);
        }
        Self::cached()
    }

    #[inline(always)]
    pub(crate) fn fma_up(self, a: f64, b: f64, mut c: f64) -> f64 {
        // SAFETY: `self` proves that the instruction exists. It touches only its operands.
        unsafe {
            asm!("vfmadd231sd {0}, {1}, {2}, {{ru-sae}}",
                inout(xmm_reg) c, in(xmm_reg) a, in(xmm_reg) b,
                options(nomem, nostack, preserves_flags));
        }
        c
    }
}

/// Runs `task` on the [`Residual`] kernel, with FMA instructions inlined if there are any.
#[cold]
#[inline(never)]
pub(crate) fn fall_back<A, T>(a: A, b: A, task: impl FnOnce(Residual, A, A) -> T) -> T {
    #[target_feature(enable = "avx2,fma")]
    fn with_fma<A, T>(a: A, b: A, task: impl FnOnce(Residual, A, A) -> T) -> T {
        task(Residual, a, b)
    }

    if Embedded::detect().is_none() && Kernel::Avx2.is_available() {
        // SAFETY: AVX2 and FMA were detected on the line above.
        unsafe { with_fma(a, b, task) }
    } else {
        task(Residual, a, b)
    }
}

/// Defines methods that are one instruction each. None is marked `pure`, since the compiler could
/// then move it ahead of the test for AVX-512.
macro_rules! instructions {
    ($($name:ident($($operand:ident),+) = $text:literal;)+) => {$(
        #[inline(always)]
        fn $name(self, $($operand: f64),+) -> f64 {
            let result;
            // SAFETY: `self` proves that the instruction exists. It touches only its operands.
            unsafe {
                asm!($text, lateout(xmm_reg) result, $(in(xmm_reg) $operand,)+
                    options(nomem, nostack, preserves_flags));
            }
            result
        }
    )+};
}

impl Rounding for Embedded {
    instructions! {
        add_up(a, b) = "vaddsd {0}, {1}, {2}, {{ru-sae}}";
        add_down(a, b) = "vaddsd {0}, {1}, {2}, {{rd-sae}}";
        mul_up(a, b) = "vmulsd {0}, {1}, {2}, {{ru-sae}}";
        mul_down(a, b) = "vmulsd {0}, {1}, {2}, {{rd-sae}}";
        div_up(a, b) = "vdivsd {0}, {1}, {2}, {{ru-sae}}";
        div_down(a, b) = "vdivsd {0}, {1}, {2}, {{rd-sae}}";
        sqrt_up(a) = "vsqrtsd {0}, {1}, {1}, {{ru-sae}}";
        sqrt_down(a) = "vsqrtsd {0}, {1}, {1}, {{rd-sae}}";
    }

    #[inline(always)]
    fn select(self, sign: f64, if_negative: f64, otherwise: f64) -> f64 {
        let result;
        // SAFETY: AVX-512 implies AVX. The instruction touches only its operands.
        unsafe {
            asm!("vblendvpd {0}, {1}, {2}, {3}", lateout(xmm_reg) result,
                in(xmm_reg) otherwise, in(xmm_reg) if_negative, in(xmm_reg) sign,
                options(nomem, nostack, preserves_flags));
        }
        result
    }
}
