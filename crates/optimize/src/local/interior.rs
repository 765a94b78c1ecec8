//! A primal-dual interior-point method with exact second derivatives, for large sparse cases.
//!
//! Each row gets a *slack*, which must equal it and lies in its range. Variables and slacks are
//! kept strictly inside their bounds by a logarithmic barrier, whose weight falls as each barrier
//! problem is solved. A filter accepts a step that lowers either the barrier objective or the
//! violation. So the result is inside every inequality by a small margin, as a proof needs.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::kkt::Kkt;
use crate::geometry::clamp;
use crate::lifted::{Derivatives, Lifted, Multipliers};

const MAX_ITERATIONS: usize = 200;
/// The search ends after this many steps without a lower barrier weight or violation.
const PATIENCE: usize = 30;
/// The barrier weight falls after this many steps, if the point is nearly feasible.
const OVERDUE: usize = 20;
/// Functions are scaled down until no slope at the start is above this.
const STEEPEST: f64 = 100.0;
/// The method starts once no scaled row is off by more than this.
const NEAR: f64 = 0.01;
/// A point that stays further outside a row, for its size, is given up.
const HOPELESS: f64 = 0.1;
/// A row with a narrower range is an equation.
pub(crate) const NARROW: f64 = 1e-6;

/// What the caller hopes for.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// A local minimum above this is of no use.
    pub(crate) rival: f64,
    /// How far above the local minimum the result may be.
    pub(crate) accuracy: f64,
    /// The first weight of the barrier. A small one stays near the start.
    pub(crate) barrier: f64,
    /// Whether to use the tolerance of equations, or else to aim at their middle, which is easier.
    pub(crate) uses_tolerance: bool,
    /// Whether to reach the constraints before heeding the objective.
    pub(crate) restores_first: bool,
}

/// The parts of the method that depend on the model alone.
pub(crate) struct InteriorPoint {
    derivatives: Derivatives,
    kkt: Kkt,
}

/// One run. Its vectors list the variables and then the slacks.
pub(super) struct Run<'a> {
    pub(super) lifted: &'a Lifted,
    pub(super) derivatives: &'a mut Derivatives,
    variables: usize,
    pub(super) point: Vec<f64>,
    pub(super) bounds: Vec<Interval>,
    is_free: Vec<bool>,
    /// The multipliers of each lower and upper bound.
    pub(super) pressures: Vec<[f64; 2]>,
    pub(super) multipliers: Vec<f64>,
    /// What each row is multiplied by; zero if it cannot move.
    scales: Vec<f64>,
    pub(super) objective_scale: f64,
    pub(super) barrier: f64,
    /// Pairs of violation and barrier objective that a step must improve on.
    filter: Vec<(f64, f64)>,
}

impl InteriorPoint {
    pub(crate) fn new(lifted: &Lifted, start: &[f64], budget: &Budget) -> Result<Self, Exhausted> {
        let mut derivatives = Derivatives::new(lifted, budget)?;
        derivatives.evaluate(lifted, start);
        Ok(Self { kkt: Kkt::new(lifted, &derivatives, start.len(), budget)?, derivatives })
    }

    /// Seeks a local minimum in `bounds`. `None` if it ends far from feasible or above the rival.
    pub(crate) fn minimize(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        start: &[f64],
        aim: Aim,
        budget: &Budget,
    ) -> Result<Option<Multipliers>, Exhausted> {
        self.kkt.restart();
        let Some(mut run) = Run::new(lifted, &mut self.derivatives, bounds, start, aim) else {
            return Ok(None);
        };
        let target = if aim.restores_first { NEAR } else { f64::INFINITY };
        if !run.restore(&mut self.kkt, target, budget)? && run.excess() > HOPELESS {
            return Ok(None);
        }
        run.objective_scale =
            scale_of(run.derivatives, lifted.objective(), &run.is_free).unwrap_or(1.0);
        let ends = run.pressures.iter().flatten().filter(|z| **z > 0.0).count() as f64 + 1.0;
        let least = (0.1 * aim.accuracy * run.objective_scale / ends).clamp(1e-13, 1e-9);
        let (mut idle, mut best, mut failures, mut finishing) = (0, f64::INFINITY, 0, 0);
        let (mut short_steps, mut age) = (0, 0);
        for _ in 0..MAX_ITERATIONS {
            budget.spend(run.derivatives.cost() + 6 * run.point.len() as u64)?;
            let gradient = run.lagrangian_gradient();
            age += 1;
            // Where the constraints leave no interior, a barrier problem may have no solution.
            let mut is_overdue = age > OVERDUE && run.excess() < NEAR;
            while (is_overdue || run.error(&gradient) <= 10.0 * run.barrier) && run.barrier > least
            {
                let margin = 10.0 * ends * run.barrier / run.objective_scale;
                if !is_overdue && run.barrier < 1e-3 && run.objective() - margin > aim.rival {
                    return Ok(None);
                }
                run.barrier = (0.2 * run.barrier).min(run.barrier.powf(1.5)).max(least);
                run.filter.truncate(1);
                (idle, best, age, is_overdue) = (0, f64::INFINITY, 0, false);
            }
            let violation = run.violation();
            (idle, best) = if violation < 0.9 * best { (0, violation) } else { (idle + 1, best) };
            finishing += usize::from(run.barrier <= least);
            let is_done = finishing > 1 && run.error(&gradient) <= 1e-9 && run.excess() <= 0.0;
            let is_idle = idle > if violation > 1e-4 { PATIENCE } else { 2 * PATIENCE };
            if is_done || is_idle || finishing > 12 || failures > 4 {
                break;
            }
            let Some(step) = run.newton_step(&mut self.kkt, &gradient, None, budget)? else {
                break;
            };
            let length = run.advance(&step, budget)?;
            short_steps = if length < 0.02 { short_steps + 1 } else { 0 };
            if length == 0.0 || short_steps >= 5 {
                (failures, short_steps) = (failures + 1, 0);
                if violation > 1e-6
                    && !run.restore(&mut self.kkt, 0.01 * violation.min(NEAR), budget)?
                {
                    break;
                }
            }
        }
        let unscaled = run.multipliers.iter().zip(&run.scales);
        let rows = unscaled.map(|(y, scale)| y * scale / run.objective_scale).collect();
        if run.excess() > 0.0 && run.excess() < HOPELESS && run.objective() < aim.rival {
            run.restore(&mut self.kkt, 1e-12, budget)?;
        }
        if run.excess() > 1e-6 || !run.objective().is_finite() {
            return Ok(None);
        }
        Ok(Some(Multipliers { values: run.derivatives.values.clone(), rows }))
    }
}

/// The distances of `x` from both ends of a range.
pub(super) fn distances(x: f64, range: Interval) -> [f64; 2] {
    [x - range.lo(), range.hi() - x]
}

/// The sum of the logarithms of the finite distances; NaN or `-∞` outside.
fn log_distance(x: f64, range: Interval) -> f64 {
    distances(x, range).into_iter().filter(|d| d.is_finite()).map(f64::ln).sum()
}

fn is_wide(range: Interval) -> bool {
    !range.is_bounded() || range.width() > 1e-12 * range.mag() + 1e-300
}

/// A point near `x` that keeps clear of the ends.
fn push_inside(x: f64, range: Interval, share: f64) -> f64 {
    let margin = |end: f64| (share * end.abs().max(1.0)).min(share * range.width()).min(1e300);
    let (lo, hi) = (range.lo() + margin(range.lo()), range.hi() - margin(range.hi()));
    if is_wide(range) { x.max(lo).min(hi) } else { range.mid() }
}

/// What a column is multiplied by; `None` if it cannot move.
fn scale_of(derivatives: &Derivatives, column: usize, is_free: &[bool]) -> Option<f64> {
    let slopes = derivatives.gradient(column).filter(|slope| is_free[slope.0]);
    let steepest = slopes.map(|slope| slope.1.abs()).reduce(f64::max)?;
    Some((STEEPEST / steepest).clamp(1e-8, 1.0))
}

impl<'a> Run<'a> {
    /// `None` if a function is undefined at the start.
    fn new(
        lifted: &'a Lifted,
        derivatives: &'a mut Derivatives,
        bounds: &[Interval],
        start: &[f64],
        aim: Aim,
    ) -> Option<Self> {
        let share = (0.1 * aim.barrier).clamp(1e-3, 1e-2);
        let mut bounds = bounds[..start.len()].to_vec();
        let inside = |(&x, &range): (&f64, &Interval)| push_inside(x, range, share);
        let mut point: Vec<f64> = start.iter().zip(&bounds).map(inside).collect();
        let mut is_free: Vec<bool> = bounds.iter().copied().map(is_wide).collect();
        derivatives.evaluate(lifted, &point);
        derivatives.differentiate();
        let mut scales = Vec::new();
        for &(column, range) in lifted.rows() {
            let scale = scale_of(derivatives, column, &is_free).unwrap_or(0.0);
            // A narrow range is an equation with a tolerance, whose very ends rounding would miss.
            let range = match range.width() {
                width if width >= NARROW => range * scale,
                width if aim.uses_tolerance => {
                    Interval::new(-0.45 * width, 0.45 * width) * scale + range.mid() * scale
                }
                _ => Interval::point(range.mid() * scale),
            };
            point.push(push_inside(scale * derivatives.values[column], range, share));
            is_free.push(is_wide(range) && range.width() > 1e-14);
            bounds.push(range);
            scales.push(scale);
        }
        let run = Self {
            pressures: vec![[0.0; 2]; point.len()],
            multipliers: vec![0.0; scales.len()],
            variables: start.len(),
            barrier: aim.barrier,
            filter: Vec::new(),
            lifted,
            derivatives,
            point,
            bounds,
            is_free,
            scales,
            objective_scale: 1.0,
        };
        (run.violation() + run.objective()).is_finite().then_some(run)
    }

    /// Starts the multipliers and the filter afresh at the present point.
    pub(super) fn recentre(&mut self) {
        self.multipliers.fill(0.0);
        for (at, pressures) in self.pressures.iter_mut().enumerate() {
            let central = |d: f64| if self.is_free[at] { self.barrier / d } else { 0.0 };
            *pressures = distances(self.point[at], self.bounds[at]).map(central);
        }
        self.filter = vec![(1e4 * self.violation().max(1.0), f64::NEG_INFINITY)];
    }

    fn objective(&self) -> f64 {
        self.derivatives.values[self.lifted.objective()]
    }

    /// How far a scaled row is above its slack.
    pub(super) fn residual(&self, row: usize) -> f64 {
        let value = self.derivatives.values[self.lifted.rows()[row].0];
        self.scales[row] * value - self.point[self.variables + row]
    }

    fn violation(&self) -> f64 {
        (0..self.scales.len()).map(|row| self.residual(row).abs()).sum()
    }

    /// The most that a row is outside its range, beyond rounding, for its size.
    fn excess(&self) -> f64 {
        let excess = |&(column, range): &(usize, Interval)| {
            let value = self.derivatives.values[column];
            let noise = if is_wide(range) { 0.0 } else { 1e-12 };
            (value - clamp(value, range)).abs() / value.abs().max(1.0) - noise
        };
        self.lifted.rows().iter().map(excess).fold(0.0, f64::max)
    }

    pub(super) fn barrier_objective(&self) -> f64 {
        let free = (0..self.point.len()).filter(|&at| self.is_free[at]);
        let logarithms: f64 = free.map(|at| log_distance(self.point[at], self.bounds[at])).sum();
        self.objective_scale * self.objective() - self.barrier * logarithms
    }

    /// The gradient of the objective plus the multiples of the residuals.
    pub(super) fn lagrangian_gradient(&self) -> Vec<f64> {
        let mut gradient = vec![0.0; self.variables];
        let mut add = |column: usize, weight: f64| {
            self.derivatives.gradient(column).for_each(|(j, slope)| gradient[j] += weight * slope);
        };
        add(self.lifted.objective(), self.objective_scale);
        for (row, &(column, _)) in self.lifted.rows().iter().enumerate() {
            add(column, self.multipliers[row] * self.scales[row]);
        }
        gradient.extend(self.multipliers.iter().map(|y| -y));
        gradient
    }

    /// How far the barrier problem is from solved.
    fn error(&self, gradient: &[f64]) -> f64 {
        let mean = self.multipliers.iter().map(|y| y.abs()).sum::<f64>() / self.point.len() as f64;
        let mut dual = 0.0f64;
        for at in (0..self.point.len()).filter(|&at| self.is_free[at]) {
            let ([below, above], range) = (self.pressures[at], self.bounds[at]);
            // What cannot move far cannot gain much.
            dual = dual.max((gradient[at] - below + above).abs() * range.width().min(1.0));
            for (z, d) in [below, above].into_iter().zip(distances(self.point[at], range)) {
                dual = if z > 0.0 { dual.max((z * d - self.barrier).abs()) } else { dual };
            }
        }
        let primal = (0..self.scales.len()).map(|row| self.residual(row).abs());
        primal.fold(dual / (mean / 100.0).max(1.0), f64::max)
    }

    /// The steps of the variables and slacks, followed by those of the multipliers. With `damping`,
    /// the cost of moving a variable by its own size, rows are only met in the least-squares sense.
    pub(super) fn newton_step(
        &self,
        kkt: &mut Kkt,
        gradient: &[f64],
        damping: Option<f64>,
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Exhausted> {
        // The second and first derivative of the barrier Lagrangian along one coordinate.
        let along = |at: usize| {
            let ([below, above], [z, w]) =
                (distances(self.point[at], self.bounds[at]), self.pressures[at]);
            (
                z / below + w / above + 1e-20,
                gradient[at] - self.barrier / below + self.barrier / above,
            )
        };
        let (mut diagonal, mut step) = (Vec::new(), Vec::new());
        for at in 0..self.point.len() {
            let (stiffness, slope) = along(at);
            let (entry, side) = match (at.checked_sub(self.variables), self.is_free[at]) {
                (None, true) => (stiffness, -slope),
                (None, false) => (1.0, 0.0),
                (Some(row), true) => (-1.0 / stiffness, -self.residual(row) - slope / stiffness),
                (Some(row), false) => (0.0, -self.residual(row)),
            };
            diagonal.push(match damping {
                Some(damping) if at < self.variables => {
                    let size = self.bounds[at].width().min(10.0 * self.point[at].abs().max(1.0));
                    entry + damping / (size * size).max(1e-20)
                }
                Some(_) => entry - 1.0,
                None => entry,
            });
            step.push(side);
        }
        let mut weights = vec![0.0; self.derivatives.column_count()];
        weights[self.lifted.objective()] = self.objective_scale;
        for (row, &(column, _)) in self.lifted.rows().iter().enumerate() {
            weights[column] += self.multipliers[row] * self.scales[row];
        }
        let model = (self.lifted, &*self.derivatives);
        kkt.load(model, &diagonal, (&self.scales, &mut weights), &self.is_free);
        if !kkt.solve(&mut step, budget)? {
            return Ok(None);
        }
        step.extend_from_within(self.variables..);
        for (at, own) in step.iter_mut().enumerate().take(self.point.len()).skip(self.variables) {
            let (stiffness, slope) = along(at);
            *own = if self.is_free[at] { (*own - slope) / stiffness } else { 0.0 };
        }
        Ok(Some(step))
    }

    /// Takes as much of a step as the filter accepts, and returns that share.
    fn advance(&mut self, step: &[f64], budget: &Budget) -> Result<f64, Exhausted> {
        let keep = (1.0 - self.barrier).clamp(0.99, 0.9999);
        let (mut longest, mut dual_length) = (1.0f64, 1.0f64);
        let mut changes = vec![[0.0; 2]; self.point.len()];
        for at in (0..self.point.len()).filter(|&at| self.is_free[at]) {
            let distances = distances(self.point[at], self.bounds[at]);
            for (end, rate) in [step[at], -step[at]].into_iter().enumerate() {
                let (d, z) = (distances[end], self.pressures[at][end]);
                if d.is_finite() {
                    let change = (self.barrier - z * rate) / d - z;
                    changes[at][end] = change;
                    longest = if rate < 0.0 { longest.min(-keep * d / rate) } else { longest };
                    dual_length =
                        dual_length.min(if change < 0.0 { -keep * z / change } else { 1.0 });
                }
            }
        }
        let (origin, violation, merit) =
            (self.point.clone(), self.violation(), self.barrier_objective());
        // Without a price on the violation, the objective could buy any amount of it.
        let price =
            0.3 * self.multipliers.iter().map(|y| y.abs()).sum::<f64>() / self.point.len() as f64;
        let price = price.min(1.0);
        let (mut length, mut is_accepted) = (longest, false);
        for _ in 0..14 {
            budget.spend(self.lifted.cost() + 3 * origin.len() as u64)?;
            self.move_to(&origin, step, length);
            let (now, merit_now) = (self.violation(), self.barrier_objective());
            let falls = merit_now + price * (now - violation).max(0.0)
                <= merit - 1e-5 * violation + 1e-13 * merit.abs();
            let mends = now <= (1.0 - 1e-5) * violation && (violation > 1e-7 || length == longest);
            let is_new = self.filter.iter().all(|&(v, m)| now < v || merit_now < m);
            is_accepted = (falls || mends || now + violation < 1e-9 && self.barrier < 1e-7)
                && is_new
                && (now + merit_now).is_finite();
            if is_accepted {
                self.filter.extend((!falls && violation > 1e-7).then_some((violation, merit)));
                break;
            }
            length /= 2.0;
        }
        if !is_accepted {
            self.filter.truncate(1);
            length = 0.0;
            self.move_to(&origin, step, length);
        }
        self.derivatives.differentiate();
        self.multipliers
            .iter_mut()
            .zip(&step[origin.len()..])
            .for_each(|(y, dy)| *y += length * dy);
        for at in (0..origin.len()).filter(|&at| self.is_free[at]) {
            for (end, d) in distances(self.point[at], self.bounds[at]).into_iter().enumerate() {
                let (z, central) = (&mut self.pressures[at][end], self.barrier / d);
                *z = (*z + dual_length * changes[at][end]).max(1e-10 * central).min(1e10 * central);
            }
        }
        Ok(length)
    }

    /// A slack jumps to its row's value if that is no nearer to the bounds.
    pub(super) fn move_to(&mut self, origin: &[f64], step: &[f64], length: f64) {
        for at in (0..origin.len()).filter(|&at| self.is_free[at]) {
            let (x, range) = (origin[at] + length * step[at], self.bounds[at]);
            self.point[at] = x.max(range.lo().next_up()).min(range.hi().next_down());
        }
        self.derivatives.evaluate(self.lifted, &self.point[..self.variables]);
        for at in (self.variables..origin.len()).filter(|&at| self.is_free[at]) {
            let value = self.point[at] + self.residual(at - self.variables);
            let room = |x: f64| distances(x, self.bounds[at]).into_iter().fold(f64::MAX, f64::min);
            if room(value) >= room(self.point[at]) {
                self.point[at] = value;
            }
        }
    }
}
