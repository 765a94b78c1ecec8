//! Narrowing one box and bounding the objective on it.

use std::sync::Arc;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::{Revision, TRUE};
use boxwood_icp::internal::MAX_AFFINE_COST;
use boxwood_interval::Interval;
use boxwood_poly::BernsteinQuotient;

use super::BranchAndBound;
use super::frontier::Node;
use crate::geometry::{at_least, at_most, centre, clamp, narrow, reduction};
use crate::lifted::Lifted;
use crate::{Bounder, Technique};

/// Propagation is repeated while some variable loses this share of its range.
const WORTH_PROPAGATING: f64 = 0.1;
/// A box is relaxed anew, rather than split, if its variables lost this share on average.
const WORTH_RELAXING: f64 = 0.35;
/// The first box is worth more effort, since all others inherit from it.
const WORTH_RELAXING_FIRST: f64 = 0.05;
const MAX_PASSES: u32 = 20;

impl BranchAndBound<'_> {
    /// Narrows the box and raises its bound. Returns its most promising point, or `None` if nothing
    /// in it lies below the cutoff.
    pub(super) fn bound(&mut self, node: &mut Node) -> Result<Option<Vec<f64>>, Exhausted> {
        let case = node.case.clone();
        let point = match &case.lifted {
            _ if !self.contract(node)? || !self.drop_dominated(node)? => None,
            _ if !self.sharpen(node).map(|()| node.lower < self.incumbent.cutoff())? => None,
            Some(lifted) => self.bound_by_program(node, lifted)?,
            None => self.bound_by_enclosure(node)?,
        };
        Ok(point.filter(|_| node.lower < self.incumbent.cutoff()))
    }

    fn allowed_values(&self) -> Interval {
        if self.options.uses(Technique::Cutoff) {
            at_most(self.incumbent.cutoff())
        } else {
            Interval::ENTIRE
        }
    }

    /// Propagates the constraints and the cutoff as they were written. Returns whether the box may
    /// still hold a point.
    fn contract(&mut self, node: &mut Node) -> Result<bool, Exhausted> {
        let Node { case, bounds, .. } = node;
        let allowed = self.allowed_values();
        for _ in 0..if case.lifted.is_some() { 1 } else { 8 } {
            self.budget.spend(20 + 2 * (case.constraints.cost() + case.objective_tape.cost()))?;
            let before = bounds[..self.goal.variables.len()].to_vec();
            let revision = match node.is_feasible {
                true => Revision::Entailed,
                false => case.constraints.contract(bounds, &[TRUE], &mut self.workspace),
            };
            node.is_feasible =
                revision == Revision::Entailed && self.options.uses(Technique::FeasibleShortcut);
            if revision == Revision::Empty
                || case.objective_tape.contract(bounds, &[allowed], &mut self.workspace)
                    == Revision::Empty
                || self.round_discrete(bounds).is_none()
            {
                return Ok(false);
            }
            if before
                .iter()
                .zip(&*bounds)
                .all(|(&old, &new)| reduction(old, new) < WORTH_PROPAGATING)
            {
                break;
            }
        }
        Ok(true)
    }

    fn round_discrete(&self, bounds: &mut [Interval]) -> Option<()> {
        let mut discrete = (0..self.goal.variables.len()).filter(|&at| self.goal.is_discrete(at));
        discrete.try_for_each(|at| {
            let whole = bounds[at].integers();
            narrow(&mut bounds[at], whole)
        })
    }

    pub(super) fn centre_of(&self, node: &Node) -> Vec<f64> {
        node.bounds[..self.goal.variables.len()].iter().copied().map(centre).collect()
    }

    fn bound_by_enclosure(&mut self, node: &mut Node) -> Result<Option<Vec<f64>>, Exhausted> {
        let (tape, bounds) = (&node.case.objective_tape, &node.bounds);
        let domain = |variable| bounds[self.goal.position(variable)];
        let form = (node.case.fraction.as_ref())
            .and_then(|f| BernsteinQuotient::new(&f.numerator, &f.denominator, domain).ok());
        let range = match form {
            Some(form) => {
                self.budget.spend(200 + 20 * form.numerator().split_work())?;
                form.range().intersect(tape.enclose(bounds, &mut self.workspace).value(0))
            }
            None if self.options.bounder == Bounder::Interval
                || tape.affine_cost() > MAX_AFFINE_COST =>
            {
                tape.enclose(bounds, &mut self.workspace).value(0)
            }
            None => {
                self.budget.spend(tape.affine_cost())?;
                tape.enclose_affine(bounds, &mut self.workspace).value(0)
            }
        };
        node.lower = node.lower.max(range.lo());
        let point = self.centre_of(node);
        if node.lower < self.incumbent.cutoff() {
            self.try_point(node, &point)?;
        }
        Ok(Some(point))
    }

    /// Propagates, and solves the relaxation. Returns whether the box may still hold a point.
    pub(super) fn relax(&mut self, node: &mut Node, lifted: &Lifted) -> Result<bool, Exhausted> {
        let (allowed, objective) = (self.allowed_values(), lifted.objective());
        let Node { case, bounds, start, .. } = node;
        if narrow(&mut bounds[objective], allowed).is_none()
            || !self.propagator.run(lifted, bounds, self.budget)?
        {
            return Ok(false);
        }
        if let Some((_, at)) = self.multipliers.take_if(|(own, _)| Arc::ptr_eq(own, case)) {
            self.budget.spend(10 * lifted.cost())?;
            let lower = lifted.lagrangian_bound(bounds, &at).lo();
            if narrow(&mut bounds[objective], at_least(lower)).is_none() {
                return Ok(false);
            }
        }
        self.relaxation.bound(lifted, bounds, start, self.incumbent.point(), self.budget)
    }

    /// The variables at the minimum of the last relaxation, moved into the box.
    pub(super) fn relaxed_point(&self, node: &Node) -> Option<Vec<f64>> {
        let pairs = self.relaxation.point()?.iter().zip(&node.bounds);
        Some(pairs.take(self.goal.variables.len()).map(|(&x, &range)| clamp(x, range)).collect())
    }

    /// Alternates propagation, the linear program and range reduction while the box shrinks well.
    fn bound_by_program(
        &mut self,
        node: &mut Node,
        lifted: &Lifted,
    ) -> Result<Option<Vec<f64>>, Exhausted> {
        let mut passes = 0;
        loop {
            let (cutoff, is_first) = (self.incumbent.cutoff(), self.statistics.boxes == 1);
            if !self.relax(node, lifted)? {
                return Ok(None);
            }
            node.lower = node.lower.max(node.bounds[lifted.objective()].lo());
            self.lower_bound.hold(node.lower);
            let solved = self.relaxed_point(node);
            let is_solved = solved.is_some();
            let point = solved.unwrap_or_else(|| self.centre_of(node));
            self.try_point(node, &point)?;
            passes += 1;
            let mut again = passes == 1 && self.incumbent.cutoff() < cutoff;
            if is_solved && !again && self.options.uses(Technique::RangeReduction) {
                match self.relaxation.reduce_ranges(lifted, &mut node.bounds, self.budget)? {
                    Some(lost) => {
                        again = lost > if is_first { WORTH_RELAXING_FIRST } else { WORTH_RELAXING }
                    }
                    None => return Ok(None),
                }
            }
            if !again || passes == MAX_PASSES || node.lower >= self.incumbent.cutoff() {
                return Ok(self.round_discrete(&mut node.bounds).map(|()| point));
            }
        }
    }
}
