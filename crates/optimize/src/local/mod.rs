//! Local search for good feasible points, in plain floating point.
//!
//! Sequential quadratic programming finds a local minimum of a small case, and the method in
//! [`interior`] one of a large case. The former's point usually sits on
//! constraints, where rounding can put it on either side, so Newton steps then move it inside by a
//! margin. Nothing here is trusted: the result is a candidate for the incumbent's proofs.

mod descent;
mod interior;
mod kkt;
mod projection;
mod restoration;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{Tape, Workspace};
use boxwood_interval::Interval;

pub(crate) use self::interior::{Aim, InteriorPoint, NARROW};
use self::projection::Projection;
use crate::case::Case;
use crate::geometry::{clamp, extent};
use crate::goal::Goal;

/// Dense steps cost the cube of the dimension, so larger problems go without.
pub(crate) const MAX_DIMENSION: usize = 400;

/// The value and sparse gradient of a function at a point.
#[derive(Clone, Default)]
struct Tangent {
    value: f64,
    gradient: Vec<(usize, f64)>,
}

impl Tangent {
    fn at(tape: &Tape, point: &[f64], workspace: &mut Workspace) -> Self {
        let mut evaluation = tape.evaluate(point, workspace);
        let value = evaluation.value(0);
        let usable = |slope: &f64| if slope.is_nan() { 0.0 } else { slope.clamp(-1e50, 1e50) };
        let slopes = evaluation.gradient(0).iter().map(usable);
        Self { value, gradient: tape.slots().iter().copied().zip(slopes).collect() }
    }
}

/// A point that moves within the domains of a case, with its discrete variables held.
pub(crate) struct Local<'a> {
    case: &'a Case,
    point: Vec<f64>,
    bounds: Vec<Interval>,
    /// The range to aim for in each row.
    targets: Vec<Interval>,
    /// One row for each variable. A step is this matrix times a vector, whose length is its cost.
    metric: Vec<Vec<f64>>,
    projection: Projection,
    workspace: Workspace,
}

impl<'a> Local<'a> {
    pub(crate) fn new(goal: &Goal, case: &'a Case, start: &[f64]) -> Self {
        let held = |(position, (&x, &domain)): (usize, (&f64, &Interval))| {
            if goal.is_discrete(position) {
                Interval::point(clamp(x, domain.integers()).round())
            } else {
                domain
            }
        };
        let bounds: Vec<Interval> =
            start.iter().zip(&case.inner_domains).enumerate().map(held).collect();
        Self {
            case,
            point: start.iter().zip(&bounds).map(|(&x, &range)| clamp(x, range)).collect(),
            bounds,
            targets: case.rows.iter().map(|row| row.range.enclosure()).collect(),
            metric: Vec::new(),
            projection: Projection::default(),
            workspace: Workspace::new(),
        }
    }

    pub(crate) fn point(&self) -> &[f64] {
        &self.point
    }

    pub(crate) fn objective(&mut self) -> f64 {
        self.case.objective_tape.evaluate(&self.point, &mut self.workspace).value(0)
    }

    /// Moves to a nearby point at which each row is inside its range by `margin` times its rounding
    /// error. Returns whether it got at least close to the ranges themselves.
    pub(crate) fn move_inside(&mut self, margin: f64, budget: &Budget) -> Result<bool, Exhausted> {
        self.reset_metric(1.0);
        let origin = vec![0.0; self.point.len()];
        let mut close = false;
        for _ in 0..8 {
            let rows = self.row_tangents(budget)?;
            let mut arrived = true;
            close = true;
            for (index, (row, tangent)) in self.case.rows.iter().zip(&rows).enumerate() {
                let noise = self.rounding_error(&row.tape, tangent);
                let range = row.range.enclosure();
                self.targets[index] = shrink(range, margin * noise);
                arrived &= violation(tangent.value, self.targets[index]) <= margin * noise / 2.0;
                close &= violation(tangent.value, range) <= 1e6 * noise + 1e-12;
            }
            if arrived {
                break;
            }
            let Some(direction) = self.solve_step(&origin, &rows, 1.0, budget)? else { break };
            self.point = self.moved(&self.step_of(&direction), 1.0);
        }
        Ok(close)
    }

    /// How much a row can be off through its evaluation and the rounding of the point.
    fn rounding_error(&mut self, tape: &Tape, tangent: &Tangent) -> f64 {
        let width = tape.enclose_point(&self.point, &mut self.workspace).value(0).width();
        let size: f64 =
            tangent.gradient.iter().map(|&(j, slope)| (slope * self.point[j]).abs()).sum();
        (width + f64::EPSILON * size).max(1e-30)
    }

    /// Measures each variable against its own size. A larger `stiffness` gives shorter steps.
    fn reset_metric(&mut self, stiffness: f64) {
        let size = self.point.len();
        self.metric = vec![vec![0.0; size]; size];
        for position in 0..size {
            self.metric[position][position] = self.scale(position) / stiffness.sqrt();
        }
    }

    fn scale(&self, position: usize) -> f64 {
        self.point[position].abs().max(0.1).min(extent(self.bounds[position]))
    }

    fn row_tangents(&mut self, budget: &Budget) -> Result<Vec<Tangent>, Exhausted> {
        budget.spend(self.case.rows.iter().map(|row| 10 + 2 * row.tape.cost()).sum())?;
        let tapes = self.case.rows.iter().map(|row| &row.tape);
        Ok(tapes.map(|tape| Tangent::at(tape, &self.point, &mut self.workspace)).collect())
    }

    /// A gradient in the coordinates of the metric.
    fn pull_back(&self, gradient: &[(usize, f64)]) -> Vec<f64> {
        let mut result = vec![0.0; self.point.len()];
        for &(position, slope) in gradient {
            add_multiple(&mut result, slope, &self.metric[position]);
        }
        result
    }

    fn step_of(&self, direction: &[f64]) -> Vec<f64> {
        self.metric.iter().map(|row| dot(row, direction)).collect()
    }

    fn moved(&self, step: &[f64], length: f64) -> Vec<f64> {
        let moves = self.point.iter().zip(step).zip(&self.bounds);
        moves.map(|((x, step), &range)| clamp(x + length * step, range)).collect()
    }

    /// The direction nearest to `wish` that keeps the bounds and, to first order, mends the given
    /// share of each row's violation.
    fn solve_step(
        &mut self,
        wish: &[f64],
        rows: &[Tangent],
        share: f64,
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Exhausted> {
        if !rows.iter().all(|row| row.value.is_finite()) {
            return Ok(None);
        }
        self.projection.clear();
        for (row, target) in rows.iter().zip(&self.targets) {
            let (lo, hi) = (target.lo() - row.value, target.hi() - row.value);
            let forgiven = (1.0 - share) * (lo.max(0.0) + hi.min(0.0));
            let normal = self.pull_back(&row.gradient);
            self.projection.add(&normal, lo - forgiven, hi - forgiven);
        }
        for ((normal, range), x) in self.metric.iter().zip(&self.bounds).zip(&self.point) {
            self.projection.add(normal, range.lo() - x, range.hi() - x);
        }
        self.projection.solve(wish, budget)
    }
}

/// How far `value` is from `range`; infinite if it is undefined.
fn violation(value: f64, range: Interval) -> f64 {
    if value.is_finite() { (value - clamp(value, range)).abs() } else { f64::INFINITY }
}

/// `range` without a margin at each end, or its middle if it is too narrow for that.
fn shrink(range: Interval, margin: f64) -> Interval {
    let shrunk = Interval::new(range.lo() + margin, range.hi() - margin);
    if shrunk.is_empty() { Interval::point(range.mid()) } else { shrunk }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(target: &mut [f64], multiple: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += multiple * s);
}
