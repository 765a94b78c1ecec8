//! Depth-first branch and bound on the maximum of the excess.
//!
//! The open boxes always cover the part of the region that is not proved yet. One is done when the
//! guard holds on it or an upper bound of the excess is low enough. Easy claims end under the
//! first-order bounds, before the second-order one would have been prepared.

use boxwood_budget::Exhausted;
use boxwood_expr::Rational;
use boxwood_interval::Interval;

use super::Claim;
use super::mean_value::{self, Finding};
use super::taylor::{Estimate, Taylor};
use crate::region::{Position, Region, can_split};
use crate::session::Session;

/// A box this narrow, relative to the region, is taken to sit on a tight point.
const NARROWEST: f64 = 1e-11;
/// The boxes that a claim gets under the first-order bounds.
const FIRST_ORDER_BOXES: u64 = 100;
const BATCH_SIZE: usize = 32;

#[derive(Default)]
pub(super) struct BranchAndBound {
    open: Vec<Vec<Interval>>,
    /// Whether the second-order bound is valid on the region, once that has been asked.
    is_smooth: Option<bool>,
}

pub(super) enum Status {
    Proved,
    Counterexample(Vec<Rational>),
    Open,
    /// Splitting cannot decide some box.
    Stalled,
}

/// How far the preparation of a claim's second-order bound has come.
#[derive(Clone)]
pub(super) enum SecondOrder {
    /// Holds the number of boxes examined so far.
    Waiting(u64),
    Ready(Box<Taylor>),
    Unavailable,
}

impl BranchAndBound {
    pub(super) fn new(region: &Region) -> Self {
        Self { open: vec![region.hull.clone()], is_smooth: None }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.open.is_empty()
    }

    /// Gives away every other box, so that both parts have large and small ones.
    pub(super) fn halve(&mut self) -> Self {
        let mut is_given = true;
        let given = self.open.extract_if(.., |_| {
            is_given = !is_given;
            is_given
        });
        Self { open: given.collect(), is_smooth: self.is_smooth }
    }

    /// Takes over the boxes of another part of the same search.
    pub(super) fn absorb(&mut self, mut part: Self) {
        self.open.append(&mut part.open);
        self.is_smooth = self.is_smooth.or(part.is_smooth);
    }

    /// Goes on for about `work` units.
    pub(super) fn run(
        &mut self,
        session: &mut Session,
        region: &Region,
        claim: &mut Claim,
        work: u64,
    ) -> Result<Status, Exhausted> {
        let limit = session.budget.spent().saturating_add(work);
        while !self.open.is_empty() {
            if session.budget.spent() > limit {
                return Ok(Status::Open);
            }
            let end = match prepare(session, region, claim) {
                Some(taylor)
                    if *self
                        .is_smooth
                        .get_or_insert_with(|| taylor.applies_to(session, &region.hull)) =>
                {
                    let (boxes, positions) = self.take_batch(session, region)?;
                    let estimates = taylor.estimate(session, &boxes)?;
                    self.judge_batch(
                        session,
                        region,
                        claim,
                        boxes.into_iter().zip(positions).zip(estimates),
                    )
                }
                _ => self.examine_one(session, region, claim)?,
            };
            if let Some(status) = end {
                return Ok(status);
            }
        }
        Ok(Status::Proved)
    }

    fn examine_one(
        &mut self,
        session: &mut Session,
        region: &Region,
        claim: &Claim,
    ) -> Result<Option<Status>, Exhausted> {
        session.budget.spend(20 + 4 * claim.tape.cost() + 2 * region.cost())?;
        session.statistics.boxes += 1;
        let Some(mut bounds) = self.open.pop() else { return Ok(None) };
        Ok(match mean_value::examine(session, region, claim, &mut bounds) {
            Finding::Holds => None,
            Finding::Undecided(slackest) => self.split(region, bounds, slackest),
            Finding::Fails(point) => {
                self.open.push(bounds);
                Some(Status::Counterexample(point))
            }
            Finding::Face => {
                self.open.push(bounds);
                None
            }
        })
    }

    /// The last boxes, without what the guard excuses.
    fn take_batch(
        &mut self,
        session: &mut Session,
        region: &Region,
    ) -> Result<(Vec<Vec<Interval>>, Vec<Position>), Exhausted> {
        let count = self.open.len().min(BATCH_SIZE);
        session.budget.spend(count as u64 * 2 * region.cost())?;
        session.statistics.boxes += count as u64;
        let narrowed = self.open.drain(self.open.len() - count..).map(|mut bounds| {
            let position = region.narrow(&mut bounds, &mut session.workspace);
            (bounds, position)
        });
        Ok(narrowed.filter(|&(_, position)| position != Position::Excused).unzip())
    }

    fn judge_batch(
        &mut self,
        session: &mut Session,
        region: &Region,
        claim: &Claim,
        batch: impl Iterator<Item = ((Vec<Interval>, Position), Estimate)>,
    ) -> Option<Status> {
        let mut end = None;
        for ((bounds, position), estimate) in batch.filter(|(_, e)| !claim.allows(e.upper_bound)) {
            let is_violated = claim.is_refuted_by(estimate.at_peak);
            if end.is_none() && is_violated {
                end = claim
                    .counterexample_near(session, region, &estimate.peak)
                    .map(Status::Counterexample);
            }
            if end.is_some() {
                self.open.push(bounds);
            } else {
                // No tighter bound can help a box whose peak only the guard excuses.
                let needs_guard = is_violated && position == Position::Undecided;
                end = self.split(region, bounds, estimate.slackest.filter(|_| !needs_guard));
            }
        }
        end
    }

    /// Opens the halves of `bounds`, cut across `variable` or else where it is widest.
    fn split(
        &mut self,
        region: &Region,
        mut bounds: Vec<Interval>,
        variable: Option<usize>,
    ) -> Option<Status> {
        // A variable that the region fixes gives NaN, which `max` turns into 0.
        let relative = |index: usize| (bounds[index].rad() / region.hull[index].rad()).max(0.0);
        let is_wide = |&index: &usize| can_split(bounds[index]) && relative(index) > NARROWEST;
        let widest = || {
            (0..bounds.len()).filter(is_wide).max_by(|&a, &b| relative(a).total_cmp(&relative(b)))
        };
        let Some(index) = variable.or_else(widest).filter(is_wide) else {
            self.open.push(bounds);
            return Some(Status::Stalled);
        };
        let mut other = bounds.clone();
        (bounds[index], other[index]) = bounds[index].bisect();
        self.open.extend([bounds, other]);
        None
    }
}

/// Counts one more look at `claim`, and returns its second-order bound once that is due.
fn prepare<'c>(
    session: &mut Session,
    region: &Region,
    claim: &'c mut Claim,
) -> Option<&'c mut Taylor> {
    if let SecondOrder::Waiting(boxes) = &mut claim.second_order {
        *boxes += 1;
        if *boxes > FIRST_ORDER_BOXES {
            let taylor = Taylor::new(session, claim.inequality.excess, &region.variables);
            claim.second_order =
                taylor.map_or(SecondOrder::Unavailable, |t| SecondOrder::Ready(t.into()));
        }
    }
    if let SecondOrder::Ready(taylor) = &mut claim.second_order { Some(taylor) } else { None }
}
