//! Exact polynomial arithmetic.

mod polynomial;
mod signs;
mod univariate;

use boxwood_budget::Budget;
use num_rational::BigRational;
pub(crate) use polynomial::Polynomial;
pub use signs::Signs;
pub(crate) use univariate::Univariate;

use crate::Fault;
use crate::error::{Result, ensure};
use crate::limits::MAX_BITS;

pub(crate) fn bits(value: &BigRational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

/// `a < b`, for positive denominators. `num-rational`'s own comparison recurses once for each step of
/// a continued fraction.
pub(crate) fn is_less(a: &BigRational, b: &BigRational) -> bool {
    a.numer() * b.denom() < b.numer() * a.denom()
}

/// Pays for one operation on a number, before it is done. A fraction costs a gcd, which is
/// quadratic in its length.
pub(crate) fn pay_for(value: &BigRational, budget: &Budget) -> Result<()> {
    let bits = bits(value);
    ensure(bits <= MAX_BITS, Fault::Limit("bits"))?;
    Ok(budget.spend(20 + bits + bits * bits / 4096)?)
}
