//! The asserted bounds, as a stack in which each bound links to the one it tightened. Backtracking
//! follows the links, and so does a late explanation that needs the bounds of an earlier time.

use boxwood_num::Rational;

use crate::estimate::estimate;
use crate::{Bound, Premise, Side, Variable};

/// The link of a side that has no bound. It is past the end of any stack.
const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Asserted {
    pub(super) bound: Bound,
    pub(super) estimate: f64,
    pub(super) reason: u32,
    variable: Variable,
    side: Side,
    previous: u32,
}

impl Asserted {
    pub(super) fn premise(&self, multiplier: Rational) -> Premise {
        Premise { variable: self.variable, side: self.side, reason: self.reason, multiplier }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bounds {
    stack: Vec<Asserted>,
    /// For each variable and side, the position of the tightest bound.
    tightest: Vec<[u32; 2]>,
    /// The height of the stack at each `push`.
    levels: Vec<usize>,
}

impl Bounds {
    pub(super) fn add_variable(&mut self) {
        self.tightest.push([UNBOUNDED; 2]);
    }

    pub(super) fn get(&self, variable: Variable, side: Side) -> Option<&Asserted> {
        self.stack.get(self.tightest[variable.index()][side as usize] as usize)
    }

    /// The bound that was in force when [`time`](Self::time) returned `time`.
    pub(super) fn get_at(&self, variable: Variable, side: Side, time: u32) -> Option<&Asserted> {
        let mut position = self.tightest[variable.index()][side as usize];
        while position >= time {
            position = self.stack.get(position as usize)?.previous;
        }
        self.stack.get(position as usize)
    }

    pub(super) fn is_free(&self, variable: Variable) -> bool {
        self.tightest[variable.index()] == [UNBOUNDED; 2]
    }

    pub(super) fn time(&self) -> u32 {
        self.stack.len() as u32
    }

    pub(super) fn tighten(&mut self, variable: Variable, side: Side, bound: Bound, reason: u32) {
        let time = self.time();
        let previous = std::mem::replace(&mut self.tightest[variable.index()][side as usize], time);
        let estimate = estimate(bound.value());
        self.stack.push(Asserted { bound, estimate, reason, variable, side, previous });
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn push(&mut self) {
        self.levels.push(self.stack.len());
    }

    pub(super) fn pop(&mut self, levels: usize) {
        let level = self.level().saturating_sub(levels);
        let Some(height) = self.levels.drain(level..).next() else { return };
        for undone in self.stack.drain(height..).rev() {
            self.tightest[undone.variable.index()][undone.side as usize] = undone.previous;
        }
    }
}
