//! The processor's floating-point environment: its rounding mode, its treatment of subnormal
//! numbers, and its traps.
//!
//! Every enclosure assumes the default of IEEE 754: rounding to nearest, gradual underflow and no
//! traps. A numerical library in the same process may have left a thread in another state. The
//! solvers therefore do their work inside [`with_default`]. A single operation on an
//! [`Interval`](crate::Interval) is too short to pay for that, so a program that computes with
//! intervals itself, and may run in such a process, should wrap its computation likewise.
//!
//! ```
//! use boxwood_interval::{Interval, environment};
//!
//! let tiny = environment::with_default(|| Interval::point(-740.0).exp());
//! assert!(tiny.lo().to_bits() > 0);
//! ```
#![allow(unsafe_code)]

use std::hint::black_box;

/// Why there is no answer where [`is_default`] fails inside [`with_default`].
pub const REASON: &str = "the floating-point unit flushes subnormals or does not round to nearest";

/// Runs `task` in the default environment, and restores the thread's own when it returns or unwinds.
///
/// That is possible on x86-64 and AArch64. On other processors `task` just runs, and should ask
/// [`is_default`]. Not every system passes the environment on to a new thread, so each thread should
/// make this call for itself.
#[inline]
pub fn with_default<T>(task: impl FnOnce() -> T) -> T {
    let host = control::read();
    let _restore = (host & control::MODES != control::DEFAULT).then(|| {
        control::write(host & !control::MODES | control::DEFAULT);
        Restore(host)
    });
    run(task)
}

/// The compiler takes arithmetic to be independent of the environment, and could move it across the
/// switch. It cannot if both the task and its result are opaque.
#[inline(never)]
fn run<T>(task: impl FnOnce() -> T) -> T {
    black_box(black_box(task)())
}

struct Restore(u64);

impl Drop for Restore {
    fn drop(&mut self) {
        control::write(self.0);
    }
}

/// Whether this thread rounds to nearest and keeps subnormal numbers, found by experiment.
pub fn is_default() -> bool {
    // Only rounding to nearest goes up from three quarters of a unit and down from one quarter.
    let sum = |part: f64| black_box(1.0) + black_box(part * f64::EPSILON);
    let subnormal = black_box(f64::from_bits(3)) + black_box(f64::from_bits(1));
    sum(0.75) > 1.0 && sum(0.25) == 1.0 && black_box(subnormal).to_bits() == 4
}

/// The register MXCSR.
#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    /// Denormals-are-zero, the six trap masks, the rounding mode and flush-to-zero.
    pub(super) const MODES: u64 = 0xffc0;
    pub(super) const DEFAULT: u64 = 0x1f80;

    #[inline]
    pub(super) fn read() -> u64 {
        let mut state = 0_u32;
        // SAFETY: the instruction writes four bytes, to `state`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        state.into()
    }

    pub(super) fn write(state: u64) {
        let state = state as u32;
        // SAFETY: no reserved bit is set, and the state is either the one that Rust assumes or the
        // one that the caller came with.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state, options(nostack)) };
    }
}

/// The register FPCR.
#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    /// The alternative handling of subnormals, the traps, the rounding mode and flush-to-zero.
    pub(super) const MODES: u64 = 0x01c0_9f07;
    pub(super) const DEFAULT: u64 = 0;

    #[inline]
    pub(super) fn read() -> u64 {
        let state;
        // SAFETY: the instruction only reads a register that every program may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) state, options(nostack, preserves_flags)) };
        state
    }

    pub(super) fn write(state: u64) {
        // SAFETY: the state is either the one that Rust assumes or the one that the caller came with.
        unsafe { asm!("msr fpcr, {}", in(reg) state, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub(super) const MODES: u64 = 0;
    pub(super) const DEFAULT: u64 = 0;

    pub(super) fn read() -> u64 {
        0
    }

    pub(super) fn write(_: u64) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use super::*;
    use crate::Interval;

    /// The ways to flush subnormals, and the three other rounding modes.
    const FOREIGN: &[u64] = if cfg!(target_arch = "x86_64") {
        &[0x8000, 0x40, 0x2000, 0x4000, 0x6000]
    } else {
        &[1 << 24, 1 << 22, 2 << 22, 3 << 22]
    };

    #[test]
    fn a_foreign_environment_is_seen_set_aside_and_restored() {
        let work = || black_box(Interval::point(1e-300)) * black_box(1e-20) / 3.0;
        let expected = work();
        for &mode in FOREIGN {
            let original = Restore(control::read());
            control::write(original.0 | mode);
            let before = run(is_default);
            let inside = with_default(|| (is_default(), work()));
            let after_return = control::read();
            let unwound = std::panic::catch_unwind(|| {
                with_default(|| std::panic::resume_unwind(Box::new(())));
            });
            let after_unwinding = control::read();
            drop(original);
            assert!(!before && unwound.is_err());
            assert_eq!(inside, (true, expected));
            assert_eq!([after_return & mode, after_unwinding & mode], [mode; 2]);
        }
    }
}
