//! The current box, as a stack of tightened ends that each name their cause.
//!
//! Popping the stack undoes a branch of the search. Following causes back from a conflict finds the
//! constraints and the splits that it really depends on.

use boxwood_simplex::Side;

use super::range::{End, Range, SIDES};

/// Why an end was tightened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// An asserted constraint bounds the quantity.
    Atom(usize),
    /// The split at this depth of the history tree.
    Split(usize),
    /// A candidate, from the ends in force when the trail had the length `time`.
    Candidate { index: usize, time: usize },
    /// A value tried in the search for a model. Nothing that follows from it is ever explained.
    Guess,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) quantity: usize,
    pub(super) side: Side,
    pub(super) cause: Cause,
    /// The quantity's range before the entry or, if both ends moved together, before both.
    before: Range,
    /// The entry for the same end that this one replaced.
    previous: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Trail {
    ranges: Vec<Range>,
    latest: Vec<[Option<u32>; 2]>,
    entries: Vec<Entry>,
}

impl Trail {
    /// Makes room for `count` quantities. New ones are unbounded.
    pub(super) fn grow(&mut self, count: usize) {
        self.ranges.resize(count, Range::ENTIRE);
        self.latest.resize(count, [None; 2]);
    }

    pub(super) fn range(&self, quantity: usize) -> Range {
        self.ranges[quantity]
    }

    pub(super) fn time(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn entry(&self, position: usize) -> Entry {
        self.entries[position]
    }

    /// Intersects the quantity's range with `range`, which is not empty. The result may be.
    pub(super) fn tighten(&mut self, quantity: usize, range: Range, cause: Cause) -> Range {
        let before = self.ranges[quantity];
        for side in SIDES {
            if End::is_tighter_than(range.end(side), before.end(side), side) {
                let position = self.entries.len() as u32;
                let previous = self.latest[quantity][side as usize].replace(position);
                self.entries.push(Entry { quantity, side, cause, before, previous });
            }
        }
        self.ranges[quantity] = before.intersect(range);
        self.ranges[quantity]
    }

    pub(super) fn undo_to(&mut self, time: usize) {
        for entry in self.entries.drain(time..).rev() {
            self.ranges[entry.quantity] = entry.before;
            self.latest[entry.quantity][entry.side as usize] = entry.previous;
        }
    }

    /// The position of the entry that gave this end its value at `time`, unless it was infinite.
    pub(super) fn position_at(&self, quantity: usize, side: Side, time: usize) -> Option<usize> {
        let mut position = self.latest[quantity][side as usize]? as usize;
        while position >= time {
            position = self.entries[position].previous? as usize;
        }
        Some(position)
    }

    /// Whether a constraint itself still sets an end of the quantity's range.
    pub(super) fn is_held_by_atom(&self, quantity: usize) -> bool {
        let mut causes = self.latest[quantity].iter().flatten();
        causes.any(|&position| matches!(self.entries[position as usize].cause, Cause::Atom(_)))
    }
}
