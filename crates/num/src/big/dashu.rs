//! Large integers from `dashu-int`.

pub(crate) use dashu_int::IBig as Big;
use dashu_int::ops::{BitTest, DivRem, Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{Sign, UBig};

pub(crate) const NAME: &str = "dashu";

pub(crate) fn add(a: &Big, b: &Big) -> Big {
    a + b
}

pub(crate) fn sub(a: &Big, b: &Big) -> Big {
    a - b
}

pub(crate) fn mul(a: &Big, b: &Big) -> Big {
    a * b
}

pub(crate) fn div_rem(a: &Big, b: &Big) -> (Big, Big) {
    a.div_rem(b)
}

pub(crate) fn div_exact(a: &Big, b: &Big) -> Big {
    a / b
}

/// One of the arguments is not zero.
pub(crate) fn gcd(a: &Big, b: &Big) -> Big {
    a.gcd(b).into()
}

pub(crate) fn pow(a: &Big, exponent: u32) -> Big {
    a.pow(exponent as usize)
}

pub(crate) fn shl(a: &Big, bits: u64) -> Big {
    a << bits as usize
}

pub(crate) fn shr(a: &Big, bits: u64) -> Big {
    a >> bits as usize
}

pub(crate) fn magnitude_sqrt(a: &Big) -> Big {
    a.unsigned_abs().sqrt().into()
}

pub(crate) fn magnitude_rem(a: &Big, modulus: u64) -> u64 {
    u64::try_from((a % Big::from(modulus)).unsigned_abs())
        .expect("a remainder is below its modulus")
}

pub(crate) fn is_negative(a: &Big) -> bool {
    a.sign() == Sign::Negative
}

pub(crate) fn bits(a: &Big) -> u64 {
    a.bit_len() as u64
}

pub(crate) fn trailing_zeros(a: &Big) -> Option<u64> {
    a.trailing_zeros().map(|zeros| zeros as u64)
}

#[inline]
pub(crate) fn to_i64(a: &Big) -> Option<i64> {
    i64::try_from(a).ok()
}

pub(crate) fn from_digits(digits: &str, radix: u32) -> Option<Big> {
    UBig::from_str_radix(digits, radix).ok().map(Big::from)
}

pub(crate) fn magnitude_bytes(a: &Big) -> Vec<u8> {
    a.unsigned_abs().to_le_bytes().into_vec()
}

pub(crate) fn from_magnitude_bytes(bytes: &[u8]) -> Big {
    UBig::from_le_bytes(bytes).into()
}
