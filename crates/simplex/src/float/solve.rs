//! The simplex method on a scaled program.
//!
//! A dual phase reaches feasibility. It shifts any cost whose sign is wrong and perturbs the rest
//! against degeneracy, so it can start from any basis. A primal phase then optimises the true
//! costs. Both use Harris's two-pass ratio test, and the dual one steps over boxed constraints.

use boxwood_budget::{Budget, Exhausted};

use super::basis::{Basis, Held, Side, add_multiple};
use super::matrix::dot;
use super::scaled::Scaled;
use super::{Status, refill};

const FEASIBILITY: f64 = 1e-10;
const OPTIMALITY: f64 = 1e-11;
const SMALLEST_PIVOT: f64 = 1e-9;
const PERTURBATION: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub(super) struct Solver {
    basis: Basis,
    point: Vec<f64>,
    /// The rate of the objective along each edge.
    prices: Vec<f64>,
    rates: Vec<f64>,
    edge: Vec<f64>,
    activities: Vec<f64>,
    /// The rate of each constraint along the chosen edge.
    slopes: Vec<f64>,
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

/// Among the candidates that block about first, the place of the one with the largest pivot.
fn harris(candidates: &[Candidate], tolerance: f64) -> Option<usize> {
    let limit = candidates.iter().map(|c| (c.room + tolerance) / c.rate).fold(f64::MAX, f64::min);
    let near = candidates.iter().enumerate().filter(|(_, c)| c.room <= limit * c.rate);
    near.max_by(|a, b| a.1.rate.total_cmp(&b.1.rate)).map(|(place, _)| place)
}

impl Side {
    fn value(self, (lo, hi): (f64, f64)) -> f64 {
        match self {
            Self::Lower => lo,
            Self::Upper => hi,
            Self::Free => 0.0,
        }
    }

    /// The sign of a move away from this side into the feasible range; 0 if either will do.
    fn inward(self) -> f64 {
        match self {
            Self::Lower => 1.0,
            Self::Upper => -1.0,
            Self::Free => 0.0,
        }
    }

    /// The side that a move of the given sign runs into.
    fn facing(direction: f64) -> Self {
        if direction > 0.0 { Self::Upper } else { Self::Lower }
    }

    /// This side if it is bounded, or else one that is.
    fn or_bounded(self, bounds: (f64, f64)) -> Self {
        let bounded = |side: &Self| *side != Self::Free && side.value(bounds).is_finite();
        [self, Self::Lower, Self::Upper].into_iter().find(bounded).unwrap_or(Self::Free)
    }
}

impl Solver {
    pub(super) fn forget_basis(&mut self) {
        self.basis.reset(0);
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.point
    }

    pub(super) fn multipliers(&self) -> &[(usize, f64)] {
        &self.multipliers
    }

    pub(super) fn pivots(&self) -> u64 {
        self.pivots
    }

    pub(super) fn solve(&mut self, lp: &Scaled, budget: &Budget) -> Result<Status, Exhausted> {
        let size = lp.column_count();
        if self.basis.held.len() != size {
            budget.spend((size * size / 32) as u64)?;
            self.basis.reset(size);
        } else if self.basis.is_stale() {
            budget.spend((size * size * size / 64) as u64)?;
            self.basis.rebuild(&lp.matrix, &mut self.rates);
        }
        self.multipliers.clear();
        self.basis.rates(&lp.costs, &mut self.prices);
        self.place_point(lp);
        if lp.bounds.iter().any(|(lo, hi)| lo > hi) {
            return Ok(Status::Infeasible);
        }
        let pivot_limit = 100 + 10 * lp.bounds.len();
        let mut status = self.reach_feasibility(lp, pivot_limit, budget)?;
        if status == Status::Infeasible {
            return Ok(status);
        }
        self.basis.rates(&lp.costs, &mut self.prices);
        if status == Status::Optimal {
            status = self.descend(lp, pivot_limit, budget)?;
        }
        let constraints = self.basis.held.iter().map(|held| held.constraint);
        self.multipliers.extend(constraints.zip(self.prices.iter().copied()));
        if status == Status::Stalled || !self.point.iter().all(|x| x.is_finite()) {
            self.forget_basis();
            return Ok(Status::Stalled);
        }
        Ok(status)
    }

    /// Moves the point to where every held constraint is at its bound, which may have changed.
    /// Correcting the residual, rather than solving anew, also removes accumulated drift.
    fn place_point(&mut self, lp: &Scaled) {
        if self.point.len() != lp.column_count() || self.basis.is_fresh() {
            refill(&mut self.point, lp.column_count(), 0.0);
        }
        for position in 0..self.basis.held.len() {
            let Held { constraint, side } = self.basis.held[position];
            let wanted =
                if side == Side::Free { Side::facing(-self.prices[position]) } else { side };
            self.move_to_side(lp, position, wanted.or_bounded(lp.bounds[constraint]));
        }
    }

    fn move_to_side(&mut self, lp: &Scaled, position: usize, side: Side) {
        let held = &mut self.basis.held[position];
        held.side = side;
        let activity = dot(lp.matrix.row(held.constraint), &self.point);
        let step = side.value(lp.bounds[held.constraint]) - activity;
        if step.abs() > FEASIBILITY / 100.0 {
            self.basis.advance(&mut self.point, position, step);
        }
    }

    /// The most violated constraint, the side it should be held at, and by how much it misses.
    fn most_violated(&mut self, lp: &Scaled) -> Option<(Held, f64)> {
        lp.matrix.multiply(&self.point, &mut self.activities);
        // A held constraint can only seem violated, through rounding.
        for held in &self.basis.held {
            self.activities[held.constraint] = held.side.value(lp.bounds[held.constraint]);
        }
        let (mut worst, mut found) = (FEASIBILITY, None);
        for (constraint, (&activity, &(lo, hi))) in
            self.activities.iter().zip(&lp.bounds).enumerate()
        {
            let (below, above) = (lo - activity, activity - hi);
            let violation = if below > above { below } else { above };
            if violation > worst && violation > activity.abs() * 1e-14 {
                worst = violation;
                found = Some(Held { constraint, side: Side::facing(above - below) });
            }
        }
        found.map(|held| (held, worst))
    }

    /// The dual phase. `Optimal` here means feasible.
    fn reach_feasibility(
        &mut self,
        lp: &Scaled,
        pivot_limit: usize,
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        if self.most_violated(lp).is_none() {
            return Ok(Status::Optimal);
        }
        self.make_prices_feasible(lp);
        for _ in 0..pivot_limit {
            let Some((entering, violation)) = self.most_violated(lp) else {
                return Ok(Status::Optimal);
            };
            self.basis.rates(lp.matrix.row(entering.constraint), &mut self.rates);
            let Some(position) = self.choose_leaving(lp, entering, violation) else {
                let sign = entering.side.inward();
                let ray = self.basis.held.iter().zip(&self.rates);
                self.multipliers.extend(ray.map(|(held, rate)| (held.constraint, -sign * rate)));
                self.multipliers.push((entering.constraint, sign));
                return Ok(Status::Infeasible);
            };
            self.pivot(lp, position, entering, budget)?;
        }
        Ok(Status::Stalled)
    }

    fn make_prices_feasible(&mut self, lp: &Scaled) {
        for position in 0..self.prices.len() {
            let Held { constraint, mut side } = self.basis.held[position];
            let price = self.prices[position];
            if price * side.inward() < -PERTURBATION {
                side = Side::facing(-price).or_bounded(lp.bounds[constraint]);
                self.move_to_side(lp, position, side);
            }
            let nudge = PERTURBATION * (1.0 + (position as f64 * 0.618_033_988_75).fract());
            self.prices[position] = side.inward() * ((price * side.inward()).max(0.0) + nudge);
        }
    }

    /// The dual ratio test. A boxed constraint whose whole range cannot mend the violation is
    /// flipped to its other side, and the test goes on.
    fn choose_leaving(&mut self, lp: &Scaled, entering: Held, mut violation: f64) -> Option<usize> {
        let sign = entering.side.inward();
        self.candidates.clear();
        for (index, (held, &rate)) in self.basis.held.iter().zip(&self.rates).enumerate() {
            let inward = held.side.inward();
            if rate.abs() > SMALLEST_PIVOT && sign * rate * inward >= 0.0 {
                let room = (self.prices[index] * inward).max(0.0);
                self.candidates.push(Candidate { index, room, rate: rate.abs() });
            }
        }
        loop {
            let chosen = self.candidates.swap_remove(harris(&self.candidates, OPTIMALITY)?);
            let (lo, hi) = lp.bounds[self.basis.held[chosen.index].constraint];
            violation -= (hi - lo) * chosen.rate;
            if violation <= FEASIBILITY {
                return Some(chosen.index);
            }
            self.move_to_side(lp, chosen.index, Side::facing(sign * self.rates[chosen.index]));
        }
    }

    /// Exchanges a held constraint for `entering`, whose rates are in `self.rates`.
    fn pivot(
        &mut self,
        lp: &Scaled,
        position: usize,
        entering: Held,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let price = self.prices[position] / self.rates[position];
        add_multiple(&mut self.prices, -price, &self.rates);
        self.prices[position] = price;
        let touched = self.basis.exchange(position, entering, &self.rates);
        self.move_to_side(lp, position, entering.side);
        self.pivots += 1;
        budget.spend((10 + touched / 32 + lp.matrix.entry_count() / 5) as u64)
    }

    /// The primal phase, from a feasible point.
    fn descend(
        &mut self,
        lp: &Scaled,
        pivot_limit: usize,
        budget: &Budget,
    ) -> Result<Status, Exhausted> {
        for _ in 0..pivot_limit {
            let Some(position) = self.steepest_price() else { return Ok(Status::Optimal) };
            let direction = -self.prices[position].signum();
            self.basis.edge(position, &mut self.edge);
            lp.matrix.multiply(&self.edge, &mut self.slopes);
            let Some(constraint) = self.choose_blocking(lp, position, direction) else {
                return Ok(Status::Unbounded);
            };
            let side = Side::facing(direction * self.slopes[constraint]);
            let step = side.value(lp.bounds[constraint]) - self.activities[constraint];
            add_multiple(&mut self.activities, step / self.slopes[constraint], &self.slopes);
            if constraint == self.basis.held[position].constraint {
                self.move_to_side(lp, position, side);
                budget.spend((10 + lp.matrix.entry_count() / 5) as u64)?;
            } else {
                self.basis.rates(lp.matrix.row(constraint), &mut self.rates);
                self.pivot(lp, position, Held { constraint, side }, budget)?;
            }
        }
        Ok(Status::Stalled)
    }

    /// The position whose release lowers the objective fastest.
    fn steepest_price(&self) -> Option<usize> {
        let (mut best, mut found) = (OPTIMALITY, None);
        for (position, (held, price)) in self.basis.held.iter().zip(&self.prices).enumerate() {
            if price.abs() > best && price * held.side.inward() <= 0.0 {
                (best, found) = (price.abs(), Some(position));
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
            let activity = self.activities[index];
            let room = if slope * direction > 0.0 { hi - activity } else { activity - lo };
            if slope.abs() > SMALLEST_PIVOT && room < f64::INFINITY {
                self.candidates.push(Candidate { index, room: room.max(0.0), rate: slope.abs() });
            }
        }
        harris(&self.candidates, FEASIBILITY).map(|place| self.candidates[place].index)
    }
}
