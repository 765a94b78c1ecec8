//! Numerical descent on the violations of a conjunction, by the Levenberg-Marquardt method.
//!
//! Each violated condition gives a residual. A step solves the damped linear model of the residuals
//! and is projected into the variables' ranges, so that values such as zero are reached exactly.

mod least_squares;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Relation;
use fastrand::Rng;

use self::least_squares::LeastSquares;
use super::flat::{Expansion, Parts};
use super::system::{Condition, Range, System};

/// The sum of squared residuals at which a point counts as a solution.
const CONVERGED: f64 = 1e-24;
/// The sum below which a descent that stalls is still worth rounding.
const CLOSE: f64 = 1e-9;
/// Steps over which the sum has to fall by the factor [`PROGRESS`].
const WINDOW: usize = 8;
const PROGRESS: f64 = 0.85;
const MAX_STEPS: usize = 400;
/// Values beyond this would leave no precision to round with.
const MAX_MAGNITUDE: f64 = 1e12;

/// How the violation of a condition is measured.
#[derive(Clone, Copy, Debug)]
pub(super) enum Measure {
    /// By the value of the polynomial. This suits low degrees and geometry.
    Difference,
    /// By the logarithm of the quotient of the positive and the negative terms, each raised by this
    /// offset. It does not reward shrinking all terms together, and tames high degrees.
    Ratio(f64),
}

impl Measure {
    /// The signed measure, and its derivatives by the positive and the negative terms.
    fn of(self, parts: Parts) -> (f64, [f64; 2]) {
        match self {
            Self::Difference => (parts.value(), [1.0; 2]),
            Self::Ratio(offset) => {
                let (above, below) = (parts.positive + offset, parts.negative + offset);
                ((above / below).ln(), [above.recip(), below.recip()])
            }
        }
    }
}

/// How far inside strict and weak inequalities the descent aims.
#[derive(Clone, Copy, Debug)]
pub(super) struct Margins {
    pub(super) strict: f64,
    pub(super) weak: f64,
}

impl Margins {
    /// The distance from the measure to its target; `None` for an inequality that meets it.
    fn residual(self, relation: Relation, measure: f64) -> Option<f64> {
        let margin = if relation.is_strict() || relation == Relation::NotEqual {
            self.strict
        } else {
            self.weak
        };
        let upward = match relation {
            Relation::Equal => return Some(measure),
            Relation::NotEqual => measure >= 0.0,
            other => matches!(other, Relation::Greater | Relation::GreaterEqual),
        };
        let target = if upward { margin } else { -margin };
        let met = if upward { measure >= target } else { measure <= target };
        (!met).then_some(measure - target)
    }
}

/// A point that moves towards the solutions of a conjunction.
pub(super) struct Descent<'a> {
    pub(super) system: &'a System,
    pub(super) conditions: &'a [Condition],
    pub(super) point: Vec<f64>,
    /// A variable is held in place by a range of one point.
    pub(super) ranges: Vec<Range>,
    measure: Measure,
    pub(super) margins: Margins,
    model: LeastSquares,
    scratch: Expansion,
}

impl<'a> Descent<'a> {
    pub(super) fn new(
        system: &'a System,
        conditions: &'a [Condition],
        measure: Measure,
        strict: f64,
    ) -> Self {
        Self {
            system,
            conditions,
            point: vec![0.0; system.variable_count()],
            ranges: system.ranges(conditions.iter().copied()),
            measure,
            margins: Margins { strict, weak: 0.0 },
            model: LeastSquares::default(),
            scratch: Expansion::default(),
        }
    }

    /// Moves to a random point whose distances from zero or from a bound are about `spread`.
    pub(super) fn scatter(&mut self, spread: f64, rng: &mut Rng) {
        for (value, range) in self.point.iter_mut().zip(&self.ranges) {
            let (anchor, width) = (range.clamp(0.0), range.hi - range.lo);
            let offset = spread * (rng.f64() + rng.f64() - 1.0) * 2.0;
            *value =
                match [anchor + offset, anchor - offset].into_iter().find(|&v| range.clamp(v) == v)
                {
                    Some(inside) => inside,
                    None if width.is_finite() => range.lo + rng.f64() * width,
                    None => anchor,
                };
        }
    }

    /// Descends until no more progress is made, and tells whether the point is nearly a solution.
    pub(super) fn converge(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let (mut damping, mut trial) = (1e-2, self.point.clone());
        let mut error = self.linearize(budget)?;
        let mut checkpoint = error;
        for step in 1..=MAX_STEPS {
            if error <= CONVERGED || !error.is_finite() {
                break;
            }
            let direction = self.model.solve(damping * error.sqrt().min(1.0), budget)?;
            for (var, (&value, range)) in self.point.iter().zip(&self.ranges).enumerate() {
                let moved = value + direction[var] * step_scale(self.measure, value);
                trial[var] = range.clamp(moved.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE));
            }
            if self.error_below(&trial, error, budget)? {
                std::mem::swap(&mut self.point, &mut trial);
                error = self.linearize(budget)?;
                damping = (damping / 3.0).max(1e-8);
            } else {
                damping = (damping * 8.0).max(1e-2);
            }
            if step % WINDOW == 0 && error > PROGRESS * std::mem::replace(&mut checkpoint, error) {
                break;
            }
        }
        Ok(error <= CLOSE.min(self.margins.strict.powi(2) / 4.0))
    }

    /// Holds a variable at the nearest value in its range, if the others can make up for it.
    /// Otherwise nothing changes, and the result is false.
    pub(super) fn hold(
        &mut self,
        var: usize,
        value: f64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (before, range) = (self.point.clone(), self.ranges[var]);
        let value = range.clamp(value);
        (self.point[var], self.ranges[var]) = (value, Range { lo: value, hi: value });
        let is_held = (before[var] - value).abs() < 1e-10 || self.converge(budget)?;
        if !is_held {
            (self.point, self.ranges[var]) = (before, range);
        }
        Ok(is_held)
    }

    /// Whether the sum of squared residuals at a point is less than `limit`.
    fn error_below(
        &mut self,
        point: &[f64],
        limit: f64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let mut error = 0.0;
        for &condition in self.conditions {
            let flat = self.system.flat(condition);
            budget.spend(flat.cost())?;
            let measure = self.measure.of(flat.evaluate(point, &mut self.scratch)).0;
            error += self.margins.residual(condition.relation, measure).map_or(0.0, |r| r * r);
            if error >= limit {
                break;
            }
        }
        Ok(error < limit)
    }

    /// Builds the linear model at the point, and returns the sum of squared residuals.
    fn linearize(&mut self, budget: &Budget) -> Result<f64, Exhausted> {
        let (point, mut error) = (&self.point, 0.0);
        self.model.clear(point.len());
        for &condition in self.conditions {
            let flat = self.system.flat(condition);
            budget.spend(flat.cost())?;
            let (measure, weights) = self.measure.of(flat.evaluate(point, &mut self.scratch));
            if let Some(residual) = self.margins.residual(condition.relation, measure) {
                budget.spend(2 * flat.cost())?;
                flat.expand(point, &mut self.scratch);
                let gradient = flat.gradient(point, &self.scratch, weights);
                let scaled = gradient
                    .map(|(var, slope)| (var, slope * step_scale(self.measure, point[var])));
                self.model.add_row(scaled, residual);
                error += residual * residual;
            }
        }
        self.model.hold(|var, pull| {
            let range = self.ranges[var];
            (point[var] <= range.lo && pull <= 0.0) || (point[var] >= range.hi && pull >= 0.0)
        });
        Ok(error)
    }
}

/// The unit in which a variable with this value moves.
fn step_scale(measure: Measure, value: f64) -> f64 {
    match measure {
        Measure::Difference => value.abs().max(1.0),
        Measure::Ratio(offset) => value.abs() + offset.sqrt(),
    }
}
