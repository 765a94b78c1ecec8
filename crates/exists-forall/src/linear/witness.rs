//! Turns a floating-point solution into short exact rationals.

use boxwood_expr::Rational;

use super::equalities::Equalities;

/// A float has no more decimal digits than this.
const MOST_DIGITS: i32 = 17;

/// The coarsest decimal rounding of `values` that `is_good` accepts. The unknowns that the
/// equalities determine are computed exactly from the others.
pub(super) fn shorten(
    values: &[f64],
    equalities: &Equalities,
    mut is_good: impl FnMut(&[Rational]) -> bool,
) -> Option<Vec<Rational>> {
    let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let first = if largest.is_normal() { largest.log10().floor() as i32 + 1 } else { 0 };
    (0..=MOST_DIGITS).map(|digits| first - digits).find_map(|exponent| {
        let unit = Rational::from(10).pow(exponent.unsigned_abs());
        let unit = if exponent < 0 { unit.recip() } else { unit };
        let spacing = unit.to_f64();
        let round = |value: &f64| Rational::from((value / spacing).round() as i64) * &unit;
        let mut rounded: Vec<_> = values.iter().map(round).collect();
        equalities.complete(&mut rounded);
        is_good(&rounded).then_some(rounded)
    })
}

pub(super) fn to_floats(values: &[Rational]) -> Vec<f64> {
    values.iter().map(Rational::to_f64).collect()
}
