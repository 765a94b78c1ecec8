//! Which variables keep a relaxation from being exact.
//!
//! At the relaxation's minimum, each nonlinear column misses its definition by some amount, and the
//! dual values put a price on that. These errors are passed down the definitions to the variables,
//! in proportion to how much each operand can vary.

use boxwood_interval::Interval;

use super::{Definition, Lifted, Relaxation};
use crate::geometry::{clamp, extent};

/// The weight of errors as such, against that of their prices.
const UNPRICED: f64 = 0.05;

impl Relaxation {
    /// A column's price is its cost in the Lagrangian of all rows but its own envelopes.
    pub(super) fn read_prices(&mut self, lifted: &Lifted) {
        self.prices.clear();
        self.prices.resize(lifted.definitions.len(), 0.0);
        for &(place, cost) in &self.objective {
            self.prices[lifted.program_columns[place]] += cost;
        }
        let lp = &self.program.lp;
        for (row, dual) in lp.duals().iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            let owner = self.program.owner(row);
            for &(place, coefficient) in lp.row(row).0 {
                let column = lifted.program_columns[place];
                if owner != Some(column) {
                    self.prices[column] -= dual * coefficient;
                }
            }
        }
    }

    /// The blame of each variable for the last relaxation. `openness` tells what
    /// share of its first range a column still has.
    pub(crate) fn blame(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        openness: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let mut blame = self.errors(lifted, bounds, &openness);
        for (column, definition) in lifted.definitions.iter().enumerate().rev() {
            let weights: Vec<(usize, f64)> = match definition {
                _ if blame[column] == 0.0 => continue,
                Definition::Sum(sum) => {
                    sum.terms.iter().map(|&(j, c)| (j, c.mag() * extent(bounds[j]))).collect()
                }
                _ => definition.operands().map(|j| (j, openness(j))).collect(),
            };
            let total: f64 = weights.iter().map(|weight| weight.1).sum();
            for (operand, weight) in weights.into_iter().filter(|weight| weight.1 > 0.0) {
                blame[operand] += blame[column] * (weight / total).min(1.0);
            }
        }
        blame.truncate(lifted.variable_count);
        blame
    }

    /// Each column's share of the priced errors, plus a little for its error as such, which decides
    /// where prices are zero.
    fn errors(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        openness: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let mut priced = vec![0.0; bounds.len()];
        let mut plain = priced.clone();
        let at =
            self.values.iter().zip(bounds).map(|(&x, &range)| Interval::point(clamp(x, range)));
        let at: Vec<Interval> = at.collect();
        for &column in &lifted.program_columns[lifted.variable_count..] {
            let width = extent(bounds[column]);
            let exact = lifted.definitions[column].enclose(&at, &mut self.workspace);
            // Missing the definition on a side that nothing needs does no harm.
            let (excess, sides) = (exact - self.values[column], lifted.sides[column]);
            let matters = (sides.lower && excess.hi() > 0.0) || (sides.upper && excess.lo() < 0.0);
            let error = if matters || excess.is_empty() { excess.mag().min(width) } else { 0.0 };
            if error > 0.0 {
                priced[column] = (error * self.prices[column].abs()).min(1e300);
                plain[column] = error / width * openness(column);
            }
        }
        let missing = self.missing(lifted, bounds).max(0.0);
        let priced_total = priced.iter().sum::<f64>() + 1e-3 * missing + f64::MIN_POSITIVE;
        let plain_total = plain.iter().sum::<f64>() + f64::MIN_POSITIVE;
        priced
            .iter()
            .zip(plain)
            .map(|(a, b)| a / priced_total + UNPRICED * b / plain_total)
            .collect()
    }
}
