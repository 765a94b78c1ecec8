//! The simplex method on a scaled program.
//!
//! A dual phase reaches feasibility. It shifts any cost whose sign is wrong and perturbs the rest
//! against degeneracy, so it can start from any basis. A primal phase then optimises the true
//! costs. Both use Devex pricing and Harris's two-pass ratio test, and the dual one steps over boxed
//! constraints.

use boxwood_budget::{Budget, Exhausted};

use super::basis::{Basis, Held, Side};
use super::matrix::dot;
use super::scaled::Scaled;
use super::{Status, refill};

const FEASIBILITY: f64 = 1e-10;
const OPTIMALITY: f64 = 1e-11;
const SMALLEST_PIVOT: f64 = 1e-9;
const PERTURBATION: f64 = 1e-9;
/// Devex weights are estimates, which are not trusted beyond this.
const LARGEST_WEIGHT: f64 = 1e8;

#[derive(Clone, Debug, Default)]
pub(super) struct Solver {
    pub(super) basis: Basis,
    /// A step that gains less than this is not taken.
    pub(super) least_gain: f64,
    /// A violation below this, or below the usual tolerance, counts as none.
    pub(super) tolerance: f64,
    /// The value of each constraint. The variables come first.
    activities: Vec<f64>,
    /// The rate of the objective along each edge.
    prices: Vec<f64>,
    /// The rate of the entering constraint along each edge.
    rates: Vec<f64>,
    /// A step along each edge, and then the move of the variables that they add up to.
    steps: Vec<f64>,
    /// The rate of each constraint along that move.
    slopes: Vec<f64>,
    /// The Devex weight of each constraint.
    weights: Vec<f64>,
    candidates: Vec<Candidate>,
    multipliers: Vec<(usize, f64)>,
    pivots: u64,
}

/// A contender in a ratio test: it blocks after a step of `room / rate`.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    index: usize,
    room: f64,
    rate: f64,
}

/// Among the candidates that block about first, the one with the largest pivot.
fn harris(candidates: &[Candidate], tolerance: f64) -> Option<Candidate> {
    let limit = candidates.iter().map(|c| (c.room + tolerance) / c.rate).fold(f64::MAX, f64::min);
    let near = candidates.iter().filter(|c| c.room <= limit * c.rate);
    near.max_by(|a, b| a.rate.total_cmp(&b.rate)).copied()
}

fn add_multiple(target: &mut [f64], multiple: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(t, s)| *t += multiple * s);
}

impl Solver {
    pub(super) fn forget_basis(&mut self) {
        self.basis.propose(std::iter::empty());
        self.activities.clear();
    }

    /// The value of each constraint, the variables first.
    pub(super) fn activities(&self) -> &[f64] {
        &self.activities
    }

    pub(super) fn multipliers(&self) -> &[(usize, f64)] {
        &self.multipliers
    }

    pub(super) fn pivots(&self) -> u64 {
        self.pivots
    }

    pub(super) fn solve(&mut self, lp: &Scaled, budget: &Budget) -> Result<Status, Exhausted> {
        if self.basis.is_stale() {
            budget.spend(self.basis.factor(&lp.matrix, lp.column_count()) as u64 / 4)?;
        }
        self.multipliers.clear();
        self.basis.rates(&lp.costs, &mut self.prices);
        self.place_point(lp);
        if lp.bounds.iter().any(|(lo, hi)| lo > hi) {
            return Ok(Status::Infeasible);
        }
        let pivot_limit = 100 + 10 * lp.bounds.len();
        let mut status = Status::Optimal;
        // New factors can show that the primal phase has drifted, and then both run again.
        for _ in 0..3 {
            status = self.reach_feasibility(lp, pivot_limit, budget)?;
            if status == Status::Infeasible {
                return Ok(status);
            }
            self.basis.rates(&lp.costs, &mut self.prices);
            if status == Status::Optimal {
                status = self.descend(lp, pivot_limit, budget)?;
            }
            if status != Status::Optimal || self.most_violated(lp, 1e3 * FEASIBILITY).is_none() {
                break;
            }
        }
        let constraints = self.basis.held.iter().map(|held| held.constraint);
        self.multipliers.extend(constraints.zip(self.prices.iter().copied()));
        if status == Status::Stalled || !self.activities.iter().all(|x| x.is_finite()) {
            self.basis.propose(std::iter::empty());
            return Ok(Status::Stalled);
        }
        Ok(status)
    }

    /// Moves the point to where every held constraint is at its bound, which may have changed.
    /// Correcting the residual, rather than solving anew, also removes accumulated drift.
    fn place_point(&mut self, lp: &Scaled) {
        self.activities.resize(lp.column_count(), 0.0);
        if !self.activities.iter().all(|x| x.abs() < 1e6) {
            self.activities.fill(0.0);
        }
        self.steps.clear();
        for (held, price) in self.basis.held.iter_mut().zip(&self.prices) {
            let bounds = lp.bounds[held.constraint];
            let wanted = if held.side == Side::Free { Side::facing(-price) } else { held.side };
            held.side = wanted.or_bounded(bounds);
            let activity = dot(lp.matrix.row(held.constraint), &self.activities);
            self.steps.push(held.side.value(bounds) - activity);
        }
        self.basis.combine_edges(&mut self.steps);
        add_multiple(&mut self.steps, 1.0, &self.activities);
        lp.matrix.multiply(&self.steps, &mut self.activities);
        self.settle(lp);
    }

    /// A held constraint is off its bound only through rounding.
    fn settle(&mut self, lp: &Scaled) {
        for held in &self.basis.held {
            self.activities[held.constraint] = held.side.value(lp.bounds[held.constraint]);
        }
    }

    /// Computes the slopes of the move that `steps` describes, and charges for it.
    fn trace(&mut self, lp: &Scaled, budget: &Budget) {
        self.basis.combine_edges(&mut self.steps);
        refill(&mut self.slopes, lp.bounds.len(), 0.0);
        let mut work = self.basis.size();
        for (column, &step) in lp.columns.iter().zip(&self.steps) {
            if step != 0.0 {
                column.iter().for_each(|&(row, entry)| self.slopes[row] += entry * step);
                work += column.len();
            }
        }
        budget.record(work as u64 / 8);
    }

    fn trace_edge(&mut self, lp: &Scaled, position: usize, budget: &Budget) {
        refill(&mut self.steps, lp.column_count(), 0.0);
        self.steps[position] = 1.0;
        self.trace(lp, budget);
    }

    /// Notes in `steps` that a held constraint goes to another side.
    fn flip(&mut self, lp: &Scaled, position: usize, side: Side) {
        let held = &mut self.basis.held[position];
        let bounds = lp.bounds[held.constraint];
        self.steps[position] = side.value(bounds) - held.side.value(bounds);
        held.side = side;
    }

    fn apply_flips(&mut self, lp: &Scaled, budget: &Budget) {
        if self.steps.iter().any(|&step| step != 0.0) {
            self.trace(lp, budget);
            add_multiple(&mut self.activities, 1.0, &self.slopes);
        }
    }

    /// The constraint that is most violated for its weight, the side it should be held at, and by
    /// how much it misses.
    fn most_violated(&self, lp: &Scaled, tolerance: f64) -> Option<(Held, f64)> {
        let (mut best, mut found, tolerance) = (0.0, None, tolerance.max(self.tolerance));
        for (constraint, (&activity, &(lo, hi))) in
            self.activities.iter().zip(&lp.bounds).enumerate()
        {
            let (below, above) = (lo - activity, activity - hi);
            let violation = if below > above { below } else { above };
            if violation > tolerance && violation > activity.abs() * 1e-14 {
                let score = violation * violation / self.weights[constraint];
                if score > best {
                    let side = Side::facing(above - below);
                    (best, found) = (score, Some((Held { constraint, side }, violation)));
                }
            }
        }
        found
    }

    /// The dual phase. `Optimal` here means feasible.
    fn reach_feasibility(
        &mut self,
        lp: &Scaled,
        pivot_limit: usize,
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        refill(&mut self.weights, lp.bounds.len(), 1.0);
        if self.most_violated(lp, FEASIBILITY).is_none() {
            return Ok(Status::Optimal);
        }
        self.make_prices_feasible(lp, budget);
        for _ in 0..pivot_limit {
            if self.basis.is_stale() {
                self.refactor(lp, budget);
            }
            let Some((entering, violation)) = self.most_violated(lp, FEASIBILITY) else {
                return Ok(Status::Optimal);
            };
            self.basis.rates(lp.matrix.row(entering.constraint), &mut self.rates);
            let leaving = self.choose_leaving(lp, entering, violation);
            self.apply_flips(lp, budget);
            let Some(position) = leaving else {
                let sign = entering.side.inward();
                let ray = self.basis.held.iter().zip(&self.rates);
                self.multipliers.extend(ray.map(|(held, rate)| (held.constraint, -sign * rate)));
                self.multipliers.push((entering.constraint, sign));
                return Ok(Status::Infeasible);
            };
            self.trace_edge(lp, position, budget);
            let weight = self.weights[entering.constraint] / self.rates[position].powi(2);
            for (own, slope) in self.weights.iter_mut().zip(&self.slopes) {
                let through = slope * slope * weight;
                let through = if through < LARGEST_WEIGHT { through } else { LARGEST_WEIGHT };
                *own = if through > *own { through } else { *own };
            }
            self.weights[self.basis.held[position].constraint] = weight.clamp(1.0, LARGEST_WEIGHT);
            self.pivot(lp, position, entering, budget)?;
        }
        Ok(Status::Stalled)
    }

    /// Renews the factors, and keeps each held constraint's price.
    fn refactor(&mut self, lp: &Scaled, budget: &Budget) {
        refill(&mut self.slopes, lp.bounds.len(), 0.0);
        let prices = self.basis.held.iter().zip(&self.prices);
        prices.for_each(|(held, &price)| self.slopes[held.constraint] = price);
        let work = self.basis.factor(&lp.matrix, lp.column_count());
        budget.record((work + lp.matrix.entry_count()) as u64 / 4);
        let prices = self.basis.held.iter().zip(&mut self.prices);
        prices.for_each(|(held, price)| *price = self.slopes[held.constraint]);
        self.place_point(lp);
    }

    fn make_prices_feasible(&mut self, lp: &Scaled, budget: &Budget) {
        refill(&mut self.steps, lp.column_count(), 0.0);
        for position in 0..self.prices.len() {
            let Held { constraint, mut side } = self.basis.held[position];
            let price = self.prices[position];
            if price * side.inward() < -PERTURBATION {
                side = Side::facing(-price).or_bounded(lp.bounds[constraint]);
                self.flip(lp, position, side);
            }
            let nudge = PERTURBATION * (1.0 + (position as f64 * 0.618_033_988_75).fract());
            self.prices[position] = side.inward() * ((price * side.inward()).max(0.0) + nudge);
        }
        self.apply_flips(lp, budget);
        self.settle(lp);
    }

    /// The dual ratio test. A boxed constraint whose whole range cannot mend the violation is
    /// flipped to its other side, and the test goes on.
    fn choose_leaving(&mut self, lp: &Scaled, entering: Held, mut violation: f64) -> Option<usize> {
        let sign = entering.side.inward();
        refill(&mut self.steps, lp.column_count(), 0.0);
        self.candidates.clear();
        for (index, (held, &rate)) in self.basis.held.iter().zip(&self.rates).enumerate() {
            if rate.abs() > SMALLEST_PIVOT && sign * rate * held.side.inward() >= 0.0 {
                let room = (self.prices[index] * held.side.inward()).max(0.0);
                self.candidates.push(Candidate { index, room, rate: rate.abs() });
            }
        }
        let reach = |basis: &Basis, candidate: Candidate| {
            let (lo, hi) = lp.bounds[basis.held[candidate.index].constraint];
            (hi - lo) * candidate.rate
        };
        let first = harris(&self.candidates, OPTIMALITY)?;
        if violation - reach(&self.basis, first) <= FEASIBILITY.max(self.tolerance) {
            return Some(first.index);
        }
        self.candidates.sort_unstable_by(|a, b| (a.room / a.rate).total_cmp(&(b.room / b.rate)));
        for passed in 0..self.candidates.len() {
            let next = self.candidates[passed];
            violation -= reach(&self.basis, next);
            if violation <= FEASIBILITY.max(self.tolerance) {
                return harris(&self.candidates[passed..], OPTIMALITY).map(|chosen| chosen.index);
            }
            self.flip(lp, next.index, Side::facing(sign * self.rates[next.index]));
        }
        None
    }

    /// Exchanges a held constraint for `entering`, given its rates and the slopes along the edge.
    fn pivot(
        &mut self,
        lp: &Scaled,
        position: usize,
        entering: Held,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let target = entering.side.value(lp.bounds[entering.constraint]);
        let step = (target - self.activities[entering.constraint]) / self.rates[position];
        add_multiple(&mut self.activities, step, &self.slopes);
        let price = self.prices[position] / self.rates[position];
        add_multiple(&mut self.prices, -price, &self.rates);
        self.prices[position] = price;
        self.basis.exchange(position, entering, &self.rates);
        self.settle(lp);
        self.pivots += 1;
        budget.spend(
            (12 + self.basis.size() / 16 + self.rates.len() / 2 + lp.bounds.len() / 4) as u64,
        )
    }

    /// The primal phase, from a feasible point.
    fn descend(
        &mut self,
        lp: &Scaled,
        pivot_limit: usize,
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        self.weights.fill(1.0);
        for _ in 0..pivot_limit {
            if self.basis.is_stale() {
                self.refactor(lp, budget);
                self.basis.rates(&lp.costs, &mut self.prices);
            }
            let Some(position) = self.steepest_price(lp) else { return Ok(Status::Optimal) };
            let direction = -self.prices[position].signum();
            self.trace_edge(lp, position, budget);
            let Some(constraint) = self.choose_blocking(lp, position, direction) else {
                return Ok(Status::Unbounded);
            };
            let side = Side::facing(direction * self.slopes[constraint]);
            let leaving = self.basis.held[position].constraint;
            if constraint == leaving {
                let target = side.value(lp.bounds[constraint]);
                let step = target - self.activities[constraint];
                add_multiple(&mut self.activities, step, &self.slopes);
                (self.basis.held[position].side, self.activities[constraint]) = (side, target);
                budget.spend((10 + lp.bounds.len() / 4) as u64)?;
                continue;
            }
            self.basis.rates(lp.matrix.row(constraint), &mut self.rates);
            let weight = (self.weights[leaving] / self.rates[position].powi(2)).min(LARGEST_WEIGHT);
            for (held, rate) in self.basis.held.iter().zip(&self.rates).filter(|p| *p.1 != 0.0) {
                let own = &mut self.weights[held.constraint];
                *own = own.max(rate * rate * weight).min(LARGEST_WEIGHT);
            }
            self.weights[constraint] = weight.max(1.0);
            self.pivot(lp, position, Held { constraint, side }, budget)?;
        }
        Ok(Status::Stalled)
    }

    /// The position whose release lowers the objective fastest for its weight. A constraint with a
    /// narrow range can gain little, so it waits.
    fn steepest_price(&self, lp: &Scaled) -> Option<usize> {
        let (mut best, mut found) = (0.0, None);
        for (position, (held, price)) in self.basis.held.iter().zip(&self.prices).enumerate() {
            if price.abs() > OPTIMALITY && price * held.side.inward() <= 0.0 {
                let (lo, hi) = lp.bounds[held.constraint];
                let gain = price.abs() * (hi - lo).min(1.0);
                let score = gain * gain / self.weights[held.constraint];
                if score > best && (gain > self.least_gain || hi - lo > 1.0) {
                    (best, found) = (score, Some(position));
                }
            }
        }
        found
    }

    /// The primal ratio test: the constraint that first stops a move along the edge.
    fn choose_blocking(&mut self, lp: &Scaled, position: usize, direction: f64) -> Option<usize> {
        for (other, held) in self.basis.held.iter().enumerate() {
            self.slopes[held.constraint] = if other == position { 1.0 } else { 0.0 };
        }
        self.candidates.clear();
        for (index, (&slope, &(lo, hi))) in self.slopes.iter().zip(&lp.bounds).enumerate() {
            if slope.abs() > SMALLEST_PIVOT {
                let activity = self.activities[index];
                let room = if slope * direction > 0.0 { hi - activity } else { activity - lo };
                if room < f64::INFINITY {
                    let (room, rate) = (room.max(0.0), slope.abs());
                    self.candidates.push(Candidate { index, room, rate });
                }
            }
        }
        harris(&self.candidates, FEASIBILITY).map(|chosen| chosen.index)
    }
}
