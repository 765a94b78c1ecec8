//! Optimisation-based bound tightening: each variable is minimised and maximised over the relaxation.
//!
//! That takes two programs a variable, so an end that has seldom moved is seldom tried.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_simplex::float::Status;

use super::{Lifted, Relaxation};
use crate::geometry::{at_least, at_most, extent, narrow, reduction};

/// An end of a range is not worth a program if it cannot move by this share.
const GOOD_REDUCTION: f64 = 0.1;
/// An end that loses this share of its range on average is tried in every box.
const GOOD_YIELD: f64 = 0.3;
/// With at most this many variables, so is every other.
const FEW_VARIABLES: usize = 10;
/// The most work for one box: about half a second.
const MAX_WORK: u64 = 50_000_000;

/// How one end of a variable has fared.
#[derive(Clone, Copy)]
pub(super) struct Record {
    /// A running mean of the share that its programs took off the range.
    mean: f64,
    /// It is tried again once this reaches 1.
    credit: f64,
}

impl Relaxation {
    /// Narrows variables over the last relaxation, below the objective's upper end. Returns the
    /// mean share of their ranges that they lost, or `None` if nothing is left.
    pub(crate) fn reduce_ranges(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        let mut ends = self.due_ends(lifted);
        if ends.is_empty() {
            return Ok(Some(0.0));
        }
        let cutoff = at_most(bounds[lifted.objective].hi());
        self.cutter(lifted, bounds).add_enclosed(
            None,
            &[(lifted.objective, Interval::ONE)],
            cutoff,
        );
        self.program.lp.set_least_gain(1e-7);
        let lost = self.tighten(lifted, bounds, &mut ends, budget);
        self.program.lp.set_least_gain(0.0);
        Ok(lost?.map(|lost| lost / lifted.nonlinear_variables.len() as f64))
    }

    /// Ends are numbered: twice the variable for the lower one, and one more for the upper.
    fn due_ends(&mut self, lifted: &Lifted) -> Vec<usize> {
        let fresh = Record { mean: 1.5 * GOOD_YIELD, credit: 0.0 };
        self.records.resize(2 * lifted.variable_count, fresh);
        let ends = lifted.nonlinear_variables.iter().flat_map(|&v| [2 * v, 2 * v + 1]);
        let good = GOOD_YIELD;
        let is_due = |&end: &usize| {
            let Record { mean, credit } = &mut self.records[end];
            *credit += (*mean / good).powi(2).max(0.01);
            let is_due = *credit >= 1.0 || lifted.nonlinear_variables.len() <= FEW_VARIABLES;
            *credit = if is_due { 0.0 } else { *credit };
            is_due
        };
        ends.filter(is_due).collect()
    }

    fn note(&mut self, end: usize, lost: f64) {
        let mean = &mut self.records[end].mean;
        *mean += 0.15 * (lost - *mean);
    }

    fn tighten(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        ends: &mut Vec<usize>,
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        let (mut total, start) = (0.0, budget.spent());
        while budget.spent() - start < MAX_WORK
            && let Some(end) = self.next_end(ends, bounds)
        {
            budget.spend(ends.len() as u64 / 2)?;
            let (variable, sign) = (end / 2, if end % 2 == 0 { 1.0 } else { -1.0 });
            let old = bounds[variable];
            match self.minimize(lifted, bounds, (variable, sign), budget)?.0 {
                Status::Optimal => {}
                Status::Unbounded => {
                    self.note(end, 0.0);
                    continue;
                }
                _ => return Ok(Some(0.0).filter(|_| !self.program.lp.proves_infeasible())),
            }
            let proved = at_least(self.safe_lower_bound(budget)?) * sign;
            let proved = if lifted.is_whole[variable] { proved.integers() } else { proved };
            if narrow(&mut bounds[variable], proved).is_none() {
                return Ok(None);
            }
            self.program.lp.set_bounds(variable, bounds[variable].lo(), bounds[variable].hi());
            let lost = reduction(old, bounds[variable]);
            self.note(end, lost);
            total += lost;
        }
        Ok(Some(total))
    }

    /// An end cannot move past a solution of the relaxation, so those near the last one are
    /// dropped. Of the rest, the nearest is likely to be the fewest pivots away.
    fn next_end(&self, ends: &mut Vec<usize>, bounds: &[Interval]) -> Option<usize> {
        let point = self.program.lp.point();
        let distance = |&end: &usize| {
            let range = bounds[end / 2];
            let bound = if end % 2 == 0 { range.lo() } else { range.hi() };
            (point[end / 2] - bound).abs() / extent(range).min(1e8)
        };
        ends.retain(|end| !bounds[end / 2].is_point() && distance(end) > GOOD_REDUCTION);
        let places = 0..ends.len();
        let nearest = places.min_by(|&a, &b| distance(&ends[a]).total_cmp(&distance(&ends[b])));
        nearest.map(|place| ends.swap_remove(place))
    }
}
