//! Arithmetic modulo word-sized primes, and the way back to the integers.

mod dense;
mod factor;
mod field;
mod primes;
mod remainders;

pub(crate) use dense::trim;
pub(crate) use factor::DegreeSplit;
pub(crate) use field::{Field, Residue};
pub(crate) use primes::{PRIME_BITS, large_primes, small_primes};
pub(crate) use remainders::Remainders;

/// The work of `count` multiplications and additions in a [`Field`].
pub(crate) fn field_cost(count: usize) -> u64 {
    count as u64 / 4 + 1
}
