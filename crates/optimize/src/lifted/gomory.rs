//! Gomory's mixed-integer cuts, made safe by directed rounding.
//!
//! Any multiples of the program's rows add up to an equation between columns and row values. Each
//! of those is measured from one of its bounds, as some `t >= 0`. Rounding the coefficients down
//! and the right side up leaves a true inequality `Σ g t <= b` in floats. With `f` the fraction of
//! `b`, mixed-integer rounding then gives `Σ G t <= floor(b)`, where `G` is
//! `floor(g) + max(0, frac(g) - f) / (1 - f)` for a whole `t` and `min(0, g) / (1 - f)` for any other.
//! Those are rounded down too. The multiples come from the tableau, and need not be accurate.

use std::collections::BTreeMap;

use boxwood_interval::Interval;

use super::envelopes::Cutter;
use crate::geometry::at_most;

/// Fractions nearer than this to a whole number give weak or ill-conditioned cuts.
const LEAST_FRACTION: f64 = 0.02;
/// A cut may have this many columns, and a share of all the others.
const DENSITY: (usize, f64) = (25, 0.25);

/// `t = sign·(Σ coefficient·column - bound)`, with its coefficient in the inequality.
struct Distance {
    entries: Vec<(usize, f64)>,
    sign: f64,
    bound: f64,
    is_whole: bool,
    coefficient: f64,
}

impl Cutter<'_> {
    /// Tries to cut off the last solution by the tableau's row of a fractional variable.
    pub(super) fn gomory(&mut self, variable: usize, values: &[f64]) -> Option<()> {
        let (distances, limit) = self.aggregate(variable, values)?;
        let fraction = Interval::point(limit) - limit.floor();
        if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction.lo()) || limit.abs() > 1e9 {
            return None;
        }
        let mut range = at_most(limit.floor());
        let mut terms = BTreeMap::<usize, Interval>::new();
        for Distance { entries, sign, bound, is_whole, coefficient: g } in distances {
            let rounded = match is_whole {
                true => {
                    let excess = Interval::point(g) - g.floor() - fraction;
                    excess.max(Interval::ZERO) / (1.0 - fraction) + g.floor()
                }
                false => g.min(0.0) / (1.0 - fraction),
            };
            let factor = Interval::point(rounded.lo() * sign);
            if factor.is_empty() {
                return None;
            } else if factor != Interval::ZERO {
                range += factor * bound;
                for (place, entry) in entries {
                    let column = self.lifted.program_columns[place];
                    *terms.entry(column).or_insert(Interval::ZERO) += factor * entry;
                }
            }
        }
        let terms: Vec<(usize, Interval)> = terms.into_iter().collect();
        let activity: f64 = terms.iter().map(|&(column, c)| c.mid() * values[column]).sum();
        let count = terms.iter().filter(|term| term.1.mag() > 1e-9).count();
        let is_sparse = count <= DENSITY.0 + (DENSITY.1 * self.lifted.dimension() as f64) as usize;
        (is_sparse && activity > range.hi() + 1e-3).then(|| self.add_enclosed(None, &terms, range))
    }

    /// The distances and the right side of `Σ g t <= b`. `None` if something has no bound.
    fn aggregate(&self, variable: usize, values: &[f64]) -> Option<(Vec<Distance>, f64)> {
        let (lp, columns) = (&self.program.lp, &self.lifted.program_columns);
        let (mut distances, mut limit) = (Vec::new(), Interval::ZERO);
        let mut measure = |entries: &[(usize, f64)], (lo, hi): (f64, f64), factor: Interval| {
            let value: f64 = entries.iter().map(|&(place, c)| c * values[columns[place]]).sum();
            let (sign, bound) = if value - lo <= hi - value { (1.0, lo) } else { (-1.0, hi) };
            let is_whole = bound.fract() == 0.0
                && entries
                    .iter()
                    .all(|&(j, c)| c.fract() == 0.0 && self.lifted.is_whole[columns[j]]);
            limit -= factor * bound;
            let coefficient = (factor * sign).lo();
            distances.push(Distance {
                entries: entries.into(),
                sign,
                bound,
                is_whole,
                coefficient,
            });
            (bound.is_finite() && coefficient.is_finite()).then_some(())
        };
        let mut factors = BTreeMap::<usize, Interval>::new();
        for (row, multiple) in lp.tableau_row(variable) {
            let ((entries, range), multiple) = (lp.row(row), Interval::point(multiple));
            measure(entries, range, -multiple)?;
            for &(place, entry) in entries {
                *factors.entry(place).or_insert(Interval::ZERO) += multiple * entry;
            }
        }
        for (place, factor) in factors.into_iter().filter(|pair| pair.1 != Interval::ZERO) {
            let range = self.bounds[columns[place]];
            measure(&[(place, 1.0)], (range.lo(), range.hi()), factor)?;
        }
        limit.is_bounded().then(|| (distances, limit.hi()))
    }
}
