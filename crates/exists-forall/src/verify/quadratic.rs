//! An upper bound on `g·d + d'Hd/2` for `d` in a box around 0 and all `H` in an interval matrix.
//!
//! Since `2|d_i d_j| <= (r_j/r_i) d_i² + (r_i/r_j) d_j²` for any positive `r`, the radii of `H` move
//! to the diagonal and leave one quadratic. If that is not concave, adding `α_i (d_i - lo_i)(hi_i - d_i)`,
//! which is non-negative on the box, makes it so. Concavity is proved by Gershgorin's theorem or by
//! interval elimination. A concave function lies below each tangent plane, and the plane at an
//! approximate maximum gives the bound.

use boxwood_interval::Interval;
use boxwood_interval::round::add_up;

/// The shares of Gershgorin's sufficient `α` that are tried before all of it.
const SHARES: [f64; 4] = [0.0, 0.125, 0.25, 0.5];
/// Sweeps of coordinate ascent.
const SWEEPS: usize = 12;

/// A concave overestimate of the second-order part, on the variables that have width.
#[derive(Clone, Default)]
pub(super) struct Quadratic {
    free: Vec<usize>,
    /// Symmetric and negative semidefinite, by rows.
    matrix: Vec<f64>,
    /// What was taken off each diagonal entry, at most: twice `α`.
    shifts: Vec<f64>,
    /// How much each variable adds to the gap between the overestimate and the function.
    slack: Vec<f64>,
    steps: Vec<f64>,
    scratch: Vec<Interval>,
}

impl Quadratic {
    /// Fits the overestimate to `hessian`, whose lower triangle is given by rows. Says whether the
    /// numbers stayed finite.
    pub(super) fn fit(&mut self, hessian: &[Interval], bounds: &[Interval]) -> bool {
        self.free.clear();
        self.free.extend((0..bounds.len()).filter(|&index| !bounds[index].is_point()));
        self.matrix.clear();
        self.slack.clear();
        self.shifts.clear();
        for (row, &i) in self.free.iter().enumerate() {
            let (mut radii, mut off_diagonal) = (Interval::ZERO, Interval::ZERO);
            for &j in &self.free {
                let (mid, rad) = hessian[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].mid_rad();
                let ratio = Interval::point(bounds[j].rad()) / bounds[i].rad();
                if !(mid.is_finite() && rad.is_finite() && ratio.is_bounded()) {
                    return false;
                }
                radii += ratio * rad;
                off_diagonal += ratio * if i == j { 0.0 } else { mid.abs() };
                self.matrix.push(mid);
            }
            let diagonal = &mut self.matrix[row * self.free.len() + row];
            *diagonal = add_up(*diagonal, radii.hi());
            self.shifts.push(add_up(*diagonal, off_diagonal.hi()).max(0.0));
            self.slack.push(radii.hi());
        }
        if !self.shifts.iter().all(|shift| shift.is_finite()) {
            return false;
        }
        let share = SHARES.into_iter().find(|&share| self.is_concave(share)).unwrap_or(1.0);
        for (row, &i) in self.free.iter().enumerate() {
            // Rounding down keeps the matrix semidefinite; the shift then covers the true change.
            let diagonal = &mut self.matrix[row * self.free.len() + row];
            let lowered = (Interval::point(*diagonal) - share * self.shifts[row]).lo();
            self.shifts[row] = add_up(*diagonal, -lowered);
            *diagonal = lowered;
            self.slack[row] = (self.slack[row] + self.shifts[row]) * bounds[i].rad().powi(2);
        }
        self.matrix.iter().all(|entry| entry.is_finite())
    }

    /// Whether the matrix is proved negative definite once `share` of each shift is taken off.
    fn is_concave(&mut self, share: f64) -> bool {
        let size = self.free.len();
        let entries = &mut self.scratch;
        entries.clear();
        entries.extend(self.matrix.iter().map(|&entry| Interval::point(entry)));
        for k in 0..size {
            entries[k * size + k] -= share * self.shifts[k];
        }
        for k in 0..size {
            let pivot = entries[k * size + k];
            if pivot.hi() >= 0.0 {
                return false;
            }
            for i in k + 1..size {
                let factor = entries[i * size + k] / pivot;
                for j in k + 1..=i {
                    entries[i * size + j] = entries[i * size + j] - factor * entries[j * size + k];
                }
            }
        }
        true
    }

    /// The variable whose width costs most.
    pub(super) fn slackest(&self) -> Option<usize> {
        let worst = self.slack.iter().zip(&self.free).max_by(|a, b| a.0.total_cmp(b.0));
        worst.filter(|(slack, _)| **slack > 0.0).map(|(_, &variable)| variable)
    }

    /// An upper bound on the change from `centre` within `bounds`, given the gradient there.
    /// Moves `centre` to where the overestimate is greatest.
    pub(super) fn maximize(
        &mut self,
        gradient: &[Interval],
        bounds: &[Interval],
        centre: &mut [f64],
    ) -> f64 {
        let size = self.free.len();
        let mut bound = Interval::ZERO;
        self.scratch.clear();
        for (&i, &shift) in self.free.iter().zip(&self.shifts) {
            let [lo, hi] =
                [bounds[i].lo(), bounds[i].hi()].map(|end| Interval::point(end) - centre[i]);
            self.scratch.push(gradient[i] + (lo + hi) * shift * 0.5);
            bound -= lo * hi * shift * 0.5;
        }
        self.ascend(bounds, centre);
        for (row, &i) in self.free.iter().enumerate() {
            let entries = self.matrix[row * size..].iter().zip(&self.steps);
            let curvature: Interval = entries.map(|(&a, &step)| Interval::point(a) * step).sum();
            let (slope, step) = (self.scratch[row], self.steps[row]);
            bound += (slope + curvature * 0.5) * step;
            bound += (slope + curvature) * (bounds[i] - centre[i] - step);
            centre[i] = (centre[i] + step).max(bounds[i].lo()).min(bounds[i].hi());
        }
        if bound.is_empty() { f64::INFINITY } else { bound.hi() }
    }

    /// Approximates the best step by coordinate ascent, with the linear part in `scratch`.
    fn ascend(&mut self, bounds: &[Interval], centre: &[f64]) {
        let size = self.free.len();
        self.steps.clear();
        self.steps.resize(size, 0.0);
        for _ in 0..SWEEPS {
            let mut has_moved = false;
            for (row, &i) in self.free.iter().enumerate() {
                let entries = &self.matrix[row * size..][..size];
                let curvature: f64 =
                    entries.iter().zip(&self.steps).map(|(a, step)| a * step).sum();
                let slope = self.scratch[row].mid() + curvature;
                if slope != 0.0 {
                    let best = self.steps[row] + slope / entries[row].abs();
                    let step = best.max(bounds[i].lo() - centre[i]).min(bounds[i].hi() - centre[i]);
                    has_moved |= (step - self.steps[row]).abs() > 1e-4 * bounds[i].rad();
                    self.steps[row] = step;
                }
            }
            if !has_moved {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_matrix_and_point_exceed_the_bound() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut quadratic = Quadratic::default();
        for round in 0..3000 {
            let size = 1 + round % 4;
            let mut interval = |centre: f64, scale: f64| {
                let lo = centre + 4.0 * rng.f64() - 2.0;
                Interval::new(lo, lo + scale * f64::from(rng.u8(..4)))
            };
            let bounds: Vec<_> = (0..size).map(|_| interval(0.0, 1.0)).collect();
            let gradient: Vec<_> = (0..size).map(|_| interval(0.0, 0.0)).collect();
            let pairs: Vec<_> = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
            let dominance =
                |&(i, j): &(usize, usize)| if i == j { -((round % 5) as f64) } else { 0.0 };
            let hessian: Vec<_> = pairs.iter().map(|pair| interval(dominance(pair), 0.2)).collect();
            let mut pick =
                |x: &Interval| x.mid() + x.rad() * (4.0 * rng.f64() - 2.0).clamp(-1.0, 1.0);
            let centre: Vec<_> = bounds.iter().map(|x| pick(x).clamp(x.lo(), x.hi())).collect();
            assert!(quadratic.fit(&hessian, &bounds));
            let bound = quadratic.maximize(&gradient, &bounds, &mut centre.clone());
            for _ in 0..50 {
                let d: Vec<_> = bounds.iter().zip(&centre).map(|(x, c)| pick(x) - c).collect();
                let mut value: f64 = gradient.iter().zip(&d).map(|(g, d)| g.lo() * d).sum();
                for (&(i, j), entry) in pairs.iter().zip(&hessian) {
                    value += pick(entry) * d[i] * d[j] * if i == j { 0.5 } else { 1.0 };
                }
                assert!(value <= bound + 1e-9, "round {round}: {value} > {bound}");
            }
        }
    }
}
