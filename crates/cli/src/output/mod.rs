//! Answers as text and as JSON.

pub(crate) mod file;
pub(crate) mod json;
pub(crate) mod optimum;
pub(crate) mod plain;
mod roots;
pub(crate) mod smtlib;
pub(crate) mod statistics;

use boxwood::syntax::Objective;
use boxwood::{Interval, Rational, Solver};

pub(crate) fn is_maximum(solver: &Solver) -> bool {
    matches!(solver.objective(), Some(Objective::Maximize(_)))
}

/// Bounds that hold both as floats and as the shortest decimals that print them.
///
/// That decimal can be half a unit in the last place away from its float. Where this is to the
/// inside, the next float out is taken.
pub(crate) fn printable_bounds(bounds: Interval) -> [f64; 2] {
    let order = |end: f64| {
        let decimal: Rational = format!("{end:e}").parse().ok()?;
        Some(decimal.cmp(&Rational::from_f64(end)?))
    };
    let (lower, upper) = (bounds.lo(), bounds.hi());
    let lower =
        if order(lower).is_some_and(|order| order.is_gt()) { lower.next_down() } else { lower };
    let upper =
        if order(upper).is_some_and(|order| order.is_lt()) { upper.next_up() } else { upper };
    // Adding zero turns -0 into 0.
    [lower + 0.0, upper + 0.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_bounds_are_outward() {
        assert_eq!(printable_bounds(Interval::point(0.25)), [0.25, 0.25]);
        // The float 0.1 is above 1/10, and the float 0.3 below 3/10.
        assert_eq!(printable_bounds(Interval::point(0.1)), [0.1, 0.1_f64.next_up()]);
        assert_eq!(printable_bounds(Interval::point(0.3)), [0.3_f64.next_down(), 0.3]);
    }
}
