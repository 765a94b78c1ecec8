//! Reaching the constraints from afar, by the method of Levenberg and Marquardt.
//!
//! Far from feasible, the linearised constraints often cannot be met inside the bounds, and the
//! steps of the interior-point method jam. This phase ignores the objective and lowers the sum of
//! the squared residuals. A coordinate that its gradient presses against a bound is slowed by its
//! distance from there, and each is stopped short of its own bound rather than holding up the rest.

use boxwood_budget::{Budget, Exhausted};

use super::interior::{Run, distances};
use super::kkt::Kkt;

const MAX_STEPS: usize = 60;
/// The phase gives up after this many steps that together gain less than a fifth.
const PATIENCE: usize = 8;

impl Run<'_> {
    /// Lowers every scaled residual to `target`, and forgets the multipliers. Returns whether it
    /// got there.
    pub(super) fn restore(
        &mut self,
        kkt: &mut Kkt,
        target: f64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let saved = (self.barrier, std::mem::take(&mut self.objective_scale));
        let result = self.lower_residuals(kkt, target, budget);
        (self.barrier, self.objective_scale) = saved;
        self.recentre();
        result
    }

    fn squares(&self) -> f64 {
        (0..self.multipliers.len()).map(|row| self.residual(row).powi(2)).sum()
    }

    fn lower_residuals(
        &mut self,
        kkt: &mut Kkt,
        target: f64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (rows, size) = (self.multipliers.len(), self.point.len());
        let (mut damping, mut best, mut idle) = (1e-3, f64::INFINITY, 0);
        for _ in 0..MAX_STEPS {
            if (0..rows).all(|row| self.residual(row).abs() <= target) {
                return Ok(true);
            }
            let squares = self.squares();
            (best, idle) = if squares < 0.8 * best { (squares, 0) } else { (best, idle + 1) };
            if idle >= PATIENCE {
                break;
            }
            budget.spend(self.derivatives.cost() + 6 * size as u64)?;
            self.multipliers = (0..rows).map(|row| self.residual(row)).collect();
            let gradient = self.lagrangian_gradient();
            self.multipliers.fill(0.0);
            self.barrier = 1e-3 * squares / size as f64;
            for (at, slope) in gradient.into_iter().enumerate() {
                let [below, above] = distances(self.point[at], self.bounds[at]);
                self.pressures[at] =
                    [slope.max(0.0) + self.barrier / below, self.barrier / above - slope.min(0.0)];
            }
            let Some(step) =
                self.newton_step(kkt, &vec![0.0; size], Some(damping * squares), budget)?
            else {
                break;
            };
            let (origin, merit) = (self.point.clone(), squares / 2.0 + self.barrier_objective());
            let mut taken = 0.0;
            for length in [1.0, 0.5, 0.2, 0.05, 0.01, 1e-3, 0.0] {
                budget.spend(self.lifted.cost() + 3 * size as u64)?;
                let clip = |at: usize| {
                    let [below, above] = distances(origin[at], self.bounds[at]);
                    (length * step[at]).max(-0.95 * below).min(0.95 * above)
                };
                let clipped: Vec<f64> = (0..size).map(clip).collect();
                self.move_to(&origin, &clipped, 1.0);
                taken = length;
                if self.squares() / 2.0 + self.barrier_objective() < merit {
                    break;
                }
            }
            self.derivatives.differentiate();
            damping *= if taken == 1.0 {
                0.3
            } else if taken < 0.5 {
                10.0
            } else {
                1.0
            };
        }
        Ok(false)
    }
}
