//! Large integers from GMP, through `rug`.

pub(crate) use rug::Integer as Big;
use rug::integer::Order;
use rug::ops::Pow;

pub(crate) const NAME: &str = "gmp";

pub(crate) fn add(a: &Big, b: &Big) -> Big {
    (a + b).into()
}

pub(crate) fn sub(a: &Big, b: &Big) -> Big {
    (a - b).into()
}

pub(crate) fn mul(a: &Big, b: &Big) -> Big {
    (a * b).into()
}

pub(crate) fn div_rem(a: &Big, b: &Big) -> (Big, Big) {
    a.div_rem_ref(b).into()
}

pub(crate) fn div_exact(a: &Big, b: &Big) -> Big {
    a.div_exact_ref(b).into()
}

pub(crate) fn gcd(a: &Big, b: &Big) -> Big {
    a.gcd_ref(b).into()
}

pub(crate) fn pow(a: &Big, exponent: u32) -> Big {
    a.pow(exponent).into()
}

pub(crate) fn shl(a: &Big, bits: u64) -> Big {
    (a << bits as usize).into()
}

pub(crate) fn shr(a: &Big, bits: u64) -> Big {
    (a >> bits as usize).into()
}

pub(crate) fn magnitude_sqrt(a: &Big) -> Big {
    a.as_abs().sqrt_ref().into()
}

pub(crate) fn magnitude_rem(a: &Big, modulus: u64) -> u64 {
    Big::from(&*a.as_abs() % modulus).to_u64_wrapping()
}

pub(crate) fn is_negative(a: &Big) -> bool {
    a.is_negative()
}

pub(crate) fn bits(a: &Big) -> u64 {
    a.significant_digits::<bool>() as u64
}

pub(crate) fn trailing_zeros(a: &Big) -> Option<u64> {
    a.find_one(0).map(u64::from)
}

#[inline]
pub(crate) fn to_i64(a: &Big) -> Option<i64> {
    a.to_i64()
}

pub(crate) fn from_digits(digits: &str, radix: u32) -> Option<Big> {
    Big::from_str_radix(digits, radix as i32).ok()
}

pub(crate) fn magnitude_bytes(a: &Big) -> Vec<u8> {
    a.to_digits(Order::Lsf)
}

pub(crate) fn from_magnitude_bytes(bytes: &[u8]) -> Big {
    Big::from_digits(bytes, Order::Lsf)
}
