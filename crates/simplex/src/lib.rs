#![doc = include_str!("../README.md")]

mod bound;
mod estimate;
pub mod float;
mod incremental;
pub mod parametric;
#[doc(hidden)]
pub mod sparse;
mod tableau;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_interval::Interval;
pub use boxwood_num::Rational;

pub use bound::{Bound, Conflict, Premise, Side, Variable};
pub use incremental::{Cause, Feasibility, ImpliedBound, Optimum, Simplex, Statistics};

use boxwood_num::Integer;

/// Steps of length zero in a row before a primal simplex turns to Bland's rule.
const STALL_LIMIT: u32 = 30;

/// The least common multiple of the denominators.
fn common_denominator(values: &[Rational]) -> Integer {
    values
        .iter()
        .filter(|value| !value.is_integer())
        .fold(Integer::one(), |multiple, value| multiple.lcm(value.denominator()))
}

/// The numerator of `value` when it is written over `denominator`, a multiple of its own.
fn numerator_over(value: &Rational, denominator: &Integer) -> Integer {
    denominator.div_exact(value.denominator()) * value.numerator()
}

/// `values` times their common denominator.
fn integer_multiple(values: &[Rational]) -> Vec<Integer> {
    let denominator = common_denominator(values);
    values.iter().map(|value| numerator_over(value, &denominator)).collect()
}

/// The budget units that one multiplication with its share of a gcd takes on numbers of `bits` bits.
fn arithmetic_cost(bits: u64) -> u64 {
    let words = bits / 64;
    if words == 0 { 2 } else { 16 + 8 * words + words * words / 4 }
}
