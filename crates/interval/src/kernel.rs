//! The instruction sets that directed rounding can run on, and their detection.

/// A way to round in a chosen direction. All kernels return the same numbers; only speed differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// AVX-512, whose instructions each carry their own rounding direction.
    Avx512,
    /// AVX2 with FMA: rounds to nearest, then corrects by the sign of the error.
    Avx2,
    /// The method of [`Avx2`](Self::Avx2) in plain Rust, for any processor.
    Portable,
}

impl Kernel {
    /// The fastest kernel that this processor supports, which every operation uses.
    pub fn detect() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    /// The kernels that this processor supports, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512, Self::Avx2, Self::Portable].into_iter().filter(|k| k.is_available())
    }

    /// Whether this processor supports the kernel.
    #[inline]
    pub fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            _ => self == Self::Portable,
        }
    }

    /// `"avx512"`, `"avx2"` or `"portable"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}
