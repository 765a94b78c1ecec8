//! The program as the simplex method sees it.
//!
//! Variables are shifted and stretched, and rows and objective are normalised, so that one set of
//! absolute tolerances fits. Bounds and rows become one list of constraints, the bounds first.
//! Rounding here is harmless: proofs go back to the original data.

use super::matrix::Matrix;
use super::refill;

/// The substitution `x = origin + unit·z` for one variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    origin: f64,
    unit: f64,
}

impl Axis {
    pub(super) const UNIT: Self = Self { origin: 0.0, unit: 1.0 };

    /// Bounds this far apart say little about the scale of the solution.
    const LARGEST_UNIT: f64 = 1e4;

    pub(super) fn over(lo: f64, hi: f64) -> Self {
        let radius = hi / 2.0 - lo / 2.0;
        if radius <= Self::LARGEST_UNIT {
            return Self { origin: lo / 2.0 + hi / 2.0, unit: radius.max(1e-100) };
        }
        let origin = 0.0f64.max(lo).min(hi);
        let unit = if radius.is_finite() { Self::LARGEST_UNIT } else { 1.0 };
        Self { origin, unit: unit.max(origin.abs().min(radius)) }
    }
}

/// A constraint's scaled activity is `(activity - offset)·factor`.
#[derive(Clone, Copy, Debug)]
struct RowScale {
    offset: f64,
    /// Zero for a row that cannot be represented, which is then ignored.
    factor: f64,
    /// The rounding error of `offset`. Bounds give way by this much.
    noise: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scaled {
    axes: Vec<Axis>,
    scales: Vec<RowScale>,
    cost_unit: f64,
    pub(super) matrix: Matrix,
    /// The same entries by column, each with its constraint.
    pub(super) columns: Vec<Vec<(usize, f64)>>,
    pub(super) bounds: Vec<(f64, f64)>,
    pub(super) costs: Vec<(usize, f64)>,
}

impl Scaled {
    pub(super) fn reset(&mut self, axes: impl Iterator<Item = Axis>) {
        self.axes.clear();
        self.axes.extend(axes);
        self.scales.clear();
        self.matrix.clear();
        self.columns.resize_with(self.axes.len(), Vec::new);
        for (column, axis) in self.axes.iter().enumerate() {
            refill(&mut self.columns[column], 1, (column, 1.0));
            self.matrix.push([(column, 1.0)]);
            self.scales.push(RowScale { offset: axis.origin, factor: 1.0 / axis.unit, noise: 0.0 });
        }
    }

    pub(super) fn column_count(&self) -> usize {
        self.axes.len()
    }

    /// What a constraint was multiplied by.
    pub(super) fn factor(&self, constraint: usize) -> f64 {
        self.scales[constraint].factor
    }

    /// Takes in the rows added since the last call, and the present bounds and objective.
    pub(super) fn update(
        &mut self,
        rows: &Matrix,
        column_bounds: &[(f64, f64)],
        row_bounds: &[(f64, f64)],
        objective: &[(usize, f64)],
    ) {
        for index in self.matrix.row_count() - self.column_count()..rows.row_count() {
            self.push_row(rows.row(index));
        }
        self.bounds.clear();
        let bounds = column_bounds.iter().chain(row_bounds).zip(&self.scales);
        self.bounds.extend(bounds.map(|(&(lo, hi), scale)| {
            if scale.factor == 0.0 {
                return (f64::NEG_INFINITY, f64::INFINITY);
            }
            let (lo, hi) = (lo - scale.offset - scale.noise, hi - scale.offset + scale.noise);
            (lo * scale.factor, hi * scale.factor)
        }));
        self.cost_unit = self.largest_entry(objective);
        self.costs.clear();
        let factor = 1.0 / self.cost_unit;
        self.costs.extend(objective.iter().map(|&(j, c)| (j, c * self.axes[j].unit * factor)));
    }

    fn push_row(&mut self, row: &[(usize, f64)]) {
        let shifts = row.iter().map(|&(column, a)| a * self.axes[column].origin);
        let (offset, size) = shifts.fold((0.0, 0.0), |(sum, size), s| (sum + s, size + s.abs()));
        let factor = if f64::is_finite(size) { 1.0 / self.largest_entry(row) } else { 0.0 };
        let kept = if factor == 0.0 { &[] } else { row };
        self.matrix.push(kept.iter().map(|&(j, a)| (j, a * self.axes[j].unit * factor)));
        let constraint = self.scales.len();
        for &(column, entry) in self.matrix.row(constraint) {
            self.columns[column].push((constraint, entry));
        }
        self.scales.push(RowScale { offset, factor, noise: size * f64::EPSILON });
    }

    fn largest_entry(&self, row: &[(usize, f64)]) -> f64 {
        let largest = row.iter().map(|&(j, a)| (a * self.axes[j].unit).abs()).fold(0.0, f64::max);
        if largest < f64::MIN_POSITIVE { 1.0 } else { largest }
    }

    pub(super) fn unscale_point(&self, scaled: &[f64], point: &mut Vec<f64>) {
        point.clear();
        point.extend(scaled.iter().zip(&self.axes).map(|(z, axis)| axis.origin + axis.unit * z));
    }

    /// Turns `(constraint, multiplier)` pairs into one dual value for each original row.
    pub(super) fn unscale_duals(
        &self,
        multipliers: &[(usize, f64)],
        is_ray: bool,
        duals: &mut Vec<f64>,
    ) {
        refill(duals, self.scales.len() - self.column_count(), 0.0);
        let unit = if is_ray { 1.0 } else { self.cost_unit };
        for &(constraint, multiplier) in multipliers {
            if let Some(row) = constraint.checked_sub(self.column_count()) {
                duals[row] = multiplier * unit * self.scales[constraint].factor;
            }
        }
    }
}
