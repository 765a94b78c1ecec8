//! Boxes that together hold every minimiser.
//!
//! This is a second search, once the optimum is known. It discards only points that are infeasible
//! or strictly worse than the best one, and splits until boxes are small. Whatever it has not
//! explored when it stops is reported too, so the boxes hold every minimiser in any case.

use boxwood_budget::Exhausted;
use boxwood_interval::Interval;

use super::BranchAndBound;
use super::frontier::Node;
use crate::geometry::centre;

/// The search stops at this many boxes, as it must when the minimisers fill a curve.
const MAX_BOXES: usize = 5_000;

impl BranchAndBound<'_> {
    /// Splits until no variable is wider than `width` times its size, or than `width` near zero.
    pub(super) fn enclose_minimizers(&mut self, first: Node, width: f64) -> Vec<Vec<Interval>> {
        self.incumbent.keep_ties();
        let (mut waiting, mut small) = (std::collections::VecDeque::from([first]), Vec::new());
        while waiting.len() + small.len() < MAX_BOXES
            && let Some(node) = waiting.pop_front()
        {
            match self.refine(node.clone(), width) {
                Ok(finished) => small.extend(finished),
                Err(_) => {
                    waiting.push_back(node);
                    break;
                }
            }
            waiting.extend(self.parts.drain(..));
        }
        let alive =
            small.into_iter().chain(waiting).filter(|node| node.lower <= self.incumbent.upper());
        merge(alive.map(|node| node.bounds[..self.goal.stated_variables].to_vec()))
    }

    /// Returns the box if it is small, and otherwise leaves its parts in `parts`.
    fn refine(&mut self, mut node: Node, width: f64) -> Result<Option<Node>, Exhausted> {
        self.statistics.boxes += 1;
        let Some(point) = self.bound(&mut node)? else { return Ok(None) };
        if let Some(fork) = self.due_fork(&node, &point) {
            return self.split_case(&node, fork).map(|()| None);
        }
        let size = |&at: &usize| match node.bounds[at] {
            range if !(range.lo() < centre(range) && centre(range) < range.hi()) => 0.0,
            _ if self.goal.is_discrete(at) => f64::MAX,
            range => range.width() / range.mig().max(1.0),
        };
        let widest = (0..self.goal.stated_variables).max_by(|a, b| size(a).total_cmp(&size(b)));
        let Some(at) = widest.filter(|at| size(at) > width) else { return Ok(Some(node)) };
        let middle = centre(node.bounds[at]);
        self.split_column(node, at, middle, None);
        Ok(None)
    }
}

/// Replaces boxes that touch by their hull, until none do.
fn merge(boxes: impl Iterator<Item = Vec<Interval>>) -> Vec<Vec<Interval>> {
    let mut merged: Vec<Vec<Interval>> = Vec::new();
    for mut hull in boxes {
        let touches =
            |a: &[Interval], b: &[Interval]| a.iter().zip(b).all(|(a, b)| !a.is_disjoint(*b));
        while let Some(place) = merged.iter().position(|other| touches(other, &hull)) {
            hull.iter_mut()
                .zip(merged.swap_remove(place))
                .for_each(|(own, other)| *own = own.hull(other));
        }
        merged.push(hull);
    }
    let corner = |bounds: &[Interval]| bounds.iter().map(|range| range.lo()).collect::<Vec<_>>();
    merged.sort_by(|a, b| corner(a).partial_cmp(&corner(b)).unwrap_or(std::cmp::Ordering::Equal));
    merged
}
