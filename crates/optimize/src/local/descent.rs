//! Sequential quadratic programming, with Powell's damped BFGS update and an exact penalty.
//!
//! The inverse Hessian is kept as a product `M Mᵀ`. In the coordinates of `M` each quadratic
//! subproblem is a projection of the negated gradient on the linearised constraints.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Tape;

use super::{Local, Tangent, add_multiple, dot, violation};

const MAX_ITERATIONS: usize = 120;
/// A step that promises less than this, relative to the objective, ends the descent.
const CONVERGED: f64 = 1e-12;
/// If the linearised constraints cannot be met, a step mends only a share of their violation.
const SHARES: [f64; 4] = [1.0, 0.5, 0.1, 0.01];

/// The objective and the rows, to first order.
struct Linearization {
    objective: Tangent,
    rows: Vec<Tangent>,
}

impl Local<'_> {
    /// Moves towards a local minimum, but gives up when it seems to lie above `rival`.
    pub(crate) fn descend(
        &mut self,
        rival: f64,
        accuracy: f64,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        // A tight gap shows that the objective may be small.
        let unit = (1e7 * accuracy).min(1.0);
        let mut here = self.linearize(budget)?;
        let reach = here.objective.gradient.iter().map(|&(j, slope)| (slope * self.scale(j)).abs());
        self.reset_metric(reach.fold((1e-8 * unit).max(1e-100), f64::max));
        let mut penalties = vec![0.0f64; here.rows.len()];
        for iteration in 0..MAX_ITERATIONS {
            let gradient = self.pull_back(&here.objective.gradient);
            let Some((direction, share)) = self.choose_direction(&gradient, &here.rows, budget)?
            else {
                break;
            };
            let rows = here.rows.len();
            let multipliers: Vec<_> =
                self.projection.multipliers().filter(|m| m.0 < rows).collect();
            penalties.iter_mut().for_each(|penalty| *penalty *= 0.7);
            for &(row, multiplier) in &multipliers {
                penalties[row] =
                    (penalties[row] + 0.3 * multiplier.abs()).max(1.1 * multiplier.abs());
            }
            let value = here.objective.value;
            let penalty = self.penalty(here.rows.iter().map(|row| row.value), &penalties);
            let promise = share * penalty - dot(&gradient, &direction);
            let hopeless = iteration > 8 && value - 1e3 * promise.max(penalty) > rival;
            if hopeless || promise.is_nan() || promise <= CONVERGED * value.abs().max(unit) {
                break;
            }
            let step = self.step_of(&direction);
            let Some(length) =
                self.search_line(&step, value + penalty, promise, &penalties, budget)?
            else {
                break;
            };
            self.point = self.moved(&step, length);
            let there = self.linearize(budget)?;
            let mut change = self.lagrangian_gradient(&there, &multipliers);
            add_multiple(&mut change, -1.0, &self.lagrangian_gradient(&here, &multipliers));
            self.update_metric(direction.iter().map(|y| y * length).collect(), change);
            here = there;
        }
        Ok(())
    }

    fn linearize(&mut self, budget: &Budget) -> Result<Linearization, Exhausted> {
        let size = self.point.len() as u64;
        budget.spend(100 + self.case.objective_tape.cost() + size * size / 2)?;
        let objective = Tangent::at(&self.case.objective_tape, &self.point, &mut self.workspace);
        Ok(Linearization { objective, rows: self.row_tangents(budget)? })
    }

    fn choose_direction(
        &mut self,
        gradient: &[f64],
        rows: &[Tangent],
        budget: &Budget,
    ) -> Result<Option<(Vec<f64>, f64)>, Exhausted> {
        let wish: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        for share in SHARES {
            if let Some(direction) = self.solve_step(&wish, rows, share, budget)? {
                return Ok(Some((direction, share)));
            }
        }
        Ok(None)
    }

    fn penalty(&self, values: impl Iterator<Item = f64>, penalties: &[f64]) -> f64 {
        let violations = values.zip(&self.targets).map(|(value, &range)| violation(value, range));
        violations.zip(penalties).map(|(violation, penalty)| violation * penalty).sum()
    }

    /// A length of step that keeps a fair part of its promise to lower the penalised objective.
    fn search_line(
        &mut self,
        step: &[f64],
        merit: f64,
        promise: f64,
        penalties: &[f64],
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        let mut length = 1.0;
        for _ in 0..20 {
            budget.spend(20 + self.case.objective_tape.cost() + self.case.constraints.cost())?;
            let trial = self.moved(step, length);
            let mut value = |tape: &Tape| tape.evaluate(&trial, &mut self.workspace).value(0);
            let objective = value(&self.case.objective_tape);
            let rows: Vec<f64> = self.case.rows.iter().map(|row| value(&row.tape)).collect();
            let gain = merit - objective - self.penalty(rows.into_iter(), penalties);
            if gain.is_finite() && gain >= 1e-4 * length * promise {
                return Ok(Some(length));
            }
            // The minimum of the parabola through what is known, within safe limits.
            let fitted = 0.5 / (1.0 - gain / (length * promise));
            length *= if gain.is_finite() { fitted.clamp(0.1, 0.5) } else { 0.5 };
        }
        Ok(None)
    }

    fn lagrangian_gradient(&self, at: &Linearization, multipliers: &[(usize, f64)]) -> Vec<f64> {
        let mut gradient = at.objective.gradient.clone();
        for &(row, multiplier) in multipliers {
            gradient
                .extend(at.rows[row].gradient.iter().map(|&(j, slope)| (j, -multiplier * slope)));
        }
        self.pull_back(&gradient)
    }

    /// Learns that `step` changed the gradient by `change`, both in the present coordinates.
    fn update_metric(&mut self, step: Vec<f64>, mut change: Vec<f64>) {
        let (square, curvature) = (dot(&step, &step), dot(&step, &change));
        if curvature < 0.2 * square {
            let kept = 0.8 * square / (square - curvature);
            change.iter_mut().zip(&step).for_each(|(c, s)| *c = kept * *c + (1.0 - kept) * s);
        }
        let curvature = dot(&step, &change);
        let along = (curvature * square).sqrt().recip();
        let update: Vec<f64> =
            step.iter().zip(&change).map(|(s, c)| along * s - c / curvature).collect();
        if update.iter().all(|entry| entry.is_finite()) {
            for row in &mut self.metric {
                let moved = dot(row, &step);
                add_multiple(row, moved, &update);
            }
        }
    }
}
