//! The boxes that wait, in shells around the origin. Each shell is twice as far out as the last.
//!
//! The nearest shell is searched first, and depth first. So the roots nearest the origin are found even if
//! there are infinitely many, or if nothing can be said far out.

use std::collections::{BTreeMap, VecDeque};

use boxwood_interval::Interval;

use crate::boxes::distance_from_origin;
use crate::pool::Queue;

/// The radius of the first shell.
const ORDINARY: f64 = 16.0;
/// With more intervals than this in the waiting boxes, the farthest go first, which bounds memory.
const MAX_INTERVALS: usize = 1 << 20;

#[derive(Clone, Default)]
pub(super) struct Frontier {
    shells: BTreeMap<u64, VecDeque<Vec<Interval>>>,
    count: usize,
    dimension: usize,
}

impl Frontier {
    pub(super) fn of(start: Vec<Interval>) -> Self {
        let mut frontier = Self::default();
        frontier.push(start);
        frontier
    }

    pub(super) fn boxes(&self) -> impl Iterator<Item = &Vec<Interval>> {
        self.shells.values().flatten()
    }

    pub(super) fn is_unbounded(&self) -> bool {
        self.boxes().flatten().any(|range| !range.is_bounded())
    }

    fn take(
        &mut self,
        take: fn(&mut VecDeque<Vec<Interval>>) -> Option<Vec<Interval>>,
    ) -> Option<Vec<Interval>> {
        let is_crowded = self.count * self.dimension > MAX_INTERVALS;
        let mut shell =
            if is_crowded { self.shells.last_entry() } else { self.shells.first_entry() }?;
        let bounds = take(shell.get_mut());
        if shell.get().is_empty() {
            shell.remove();
        }
        self.count -= 1;
        bounds
    }
}

impl Queue for Frontier {
    type Item = Vec<Interval>;

    fn count(&self) -> usize {
        self.count
    }

    fn push(&mut self, bounds: Self::Item) {
        let exponent = distance_from_origin(&bounds).max(ORDINARY / 2.0).to_bits() >> 52;
        (self.count, self.dimension) = (self.count + 1, bounds.len());
        self.shells.entry(exponent).or_default().push_back(bounds);
    }

    fn pop(&mut self) -> Option<Self::Item> {
        self.take(VecDeque::pop_back)
    }

    /// A thief gets the oldest box of the shell, which tends to be the largest.
    fn steal(&mut self) -> Option<Self::Item> {
        self.take(VecDeque::pop_front)
    }

    fn is_outranked_by(&self, other: &Self) -> bool {
        let nearest = |frontier: &Self| frontier.shells.keys().next().copied();
        nearest(self).zip(nearest(other)).is_some_and(|(own, rival)| rival + 1 < own)
    }
}
