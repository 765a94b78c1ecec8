//! Shaving with constructive disjunction, after the adaptive ACID of Neveu, Trombettoni and Araya.
//!
//! An interval is cut into slices. Slices that an inner contractor refutes are dropped from both ends.
//! The first survivor at each end and the part between them are contracted apart, and the box becomes
//! their hull, which may narrow every variable. The parts cover the box, so no solution is lost.
//!
//! Variables are shaved in the order of their smear. How many are worth it is learned from time to
//! time, by shaving more than usual and noting where the gains stop. Only the intervals that a slice
//! changes are looked at, so in a large sparse system the work for a variable does not grow with its size.
//! There a gain often opens the way for the next along a chain, so the neighbours of a narrowed variable
//! are shaved next.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;

use super::{Contraction, Contractor};
use crate::boxes::{reduction, relative_width};
use crate::{Reasons, Smear, System};

const SLICES: usize = 6;
/// Of each period of calls, the first few learn.
const PERIOD: u64 = 400;
const LEARNING_CALLS: u64 = 16;
/// The mean share that all intervals must lose for shaving one variable to count as useful.
const USEFUL_GAIN: f64 = 0.005;
/// In a larger system the mean is taken as if it had this many variables, since gains stay local.
const NEIGHBOURHOOD: usize = 50;
/// Gains are followed in systems of more variables than this, through rows of at most this many.
const FOLLOWED: (usize, usize) = (100, 16);
/// The share that an interval must lose for that, and the relative width that a neighbour must have.
const WORTH_FOLLOWING: (f64, f64) = (0.05, 0.01);
/// The most neighbours that a call shaves, for each variable.
const MAX_FOLLOW_UPS: usize = 30;
/// Narrower intervals, relative to their size, are left to Newton's method.
const MIN_RELATIVE_WIDTH: f64 = 1e-9;

/// Strengthens a contractor by applying it to slices of the box.
pub struct Shaving<C> {
    inner: C,
    smear: Smear,
    calls: u64,
    /// How many variables a call shaves outside the learning phase.
    depth: usize,
    /// The sum of the useful depths of this learning phase.
    useful_depths: usize,
    order: Vec<usize>,
    /// Equal to the box, except during the contraction of a slice.
    slice: Vec<Interval>,
    /// The positions that every surviving slice has narrowed, each with the hull of its intervals.
    hull: Vec<(usize, Interval)>,
    min_width: f64,
    /// In a large system, the variables that share a short row with each one.
    neighbours: Vec<Vec<usize>>,
    follow_ups: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl<C: Contractor> Shaving<C> {
    /// Shaves with `inner`, a contractor for `system`. It works best on boxes that `inner` has
    /// already contracted.
    pub fn new(system: &System, inner: C) -> Self {
        let mut neighbours =
            vec![Vec::new(); if system.dimension() > FOLLOWED.0 { system.dimension() } else { 0 }];
        for slots in system.rows().iter().map(|row| row.tape().slots()) {
            if slots.len() <= FOLLOWED.1 && !neighbours.is_empty() {
                slots.iter().for_each(|&at| neighbours[at].extend_from_slice(slots));
            }
        }
        Self {
            min_width: MIN_RELATIVE_WIDTH,
            follow_ups: VecDeque::new(),
            is_queued: vec![false; neighbours.len()],
            neighbours,
            depth: inner.variables().len().div_ceil(2),
            inner,
            smear: Smear::new(system),
            calls: 0,
            useful_depths: 0,
            order: Vec::new(),
            slice: Vec::new(),
            hull: Vec::new(),
        }
    }

    /// Leaves intervals below this relative width as they are.
    pub(crate) fn down_to(self, min_width: f64) -> Self {
        Self { min_width, ..self }
    }

    /// Shaves a variable, and then the neighbours of what is narrowed while `allowance` lasts.
    fn shave_and_follow(
        &mut self,
        variable: usize,
        allowance: &mut usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        self.follow_ups.drain(..).for_each(|at| self.is_queued[at] = false);
        let mut total = self.shave(variable, bounds, used, budget)?;
        while let Some(so_far) = total
            && *allowance > 0
            && let Some(next) = self.follow_ups.pop_front()
        {
            *allowance -= 1;
            self.is_queued[next] = false;
            if relative_width(bounds[next]) > WORTH_FOLLOWING.1 {
                total = self.shave(next, bounds, used, budget)?.map(|gain| so_far + gain);
            }
        }
        Ok(total)
    }

    /// Contracts the part of the box where `variable` is in `part`, and adds what is left to the hull.
    fn survives(
        &mut self,
        (variable, part): (usize, Interval),
        is_first: bool,
        bounds: &[Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.slice[variable] = part;
        let effect = self.inner.contract_after(variable, &mut self.slice, used, budget)?;
        let survives = effect != Contraction::Empty;
        if survives && is_first {
            self.hull.clear();
        } else if survives {
            self.hull.iter_mut().for_each(|(at, range)| *range = range.hull(self.slice[*at]));
        }
        let changed = self.inner.last_narrowed().unwrap_or_else(|| self.inner.variables());
        budget.record(changed.len() as u64 / 4);
        for &at in changed.iter().chain([&variable]) {
            let range = std::mem::replace(&mut self.slice[at], bounds[at]);
            if survives && is_first && range != bounds[at] {
                self.hull.push((at, range));
            }
        }
        Ok(survives)
    }

    /// Shaves one variable. Returns the mean reduction of the intervals, or `None` for an empty box.
    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Option<f64>, Exhausted> {
        let Some(cuts) = cuts(bounds[variable], self.min_width) else { return Ok(Some(0.0)) };
        let part = |from: usize, to: usize| (variable, Interval::new(cuts[from], cuts[to]));
        let mut left = 0;
        while !self.survives(part(left, left + 1), true, bounds, used, budget)? {
            left += 1;
            if left == SLICES {
                return Ok(None);
            }
        }
        let mut right = SLICES - 1;
        while right > left && !self.survives(part(right, right + 1), false, bounds, used, budget)? {
            right -= 1;
        }
        if right > left + 1 {
            self.survives(part(left + 1, right), false, bounds, used, budget)?;
        }
        let mut gain = 0.0;
        for &(at, range) in self.hull.iter().filter(|&&(at, range)| range != self.slice[at]) {
            // A change too small to show in the widths must still be reported.
            let share = reduction(std::mem::replace(&mut bounds[at], range), range);
            gain += share.max(1e-300);
            for &next in
                self.neighbours.get(at).filter(|_| share > WORTH_FOLLOWING.0).into_iter().flatten()
            {
                if !std::mem::replace(&mut self.is_queued[next], true) {
                    self.follow_ups.push_back(next);
                }
            }
        }
        self.hull.iter().for_each(|&(at, range)| self.slice[at] = range);
        Ok(Some(gain / bounds.len().min(NEIGHBOURHOOD) as f64))
    }

    fn learn(&mut self, phase: u64, useful_depth: usize) {
        self.useful_depths += useful_depth;
        if phase + 1 == LEARNING_CALLS {
            let calls = LEARNING_CALLS as usize;
            self.depth = (std::mem::take(&mut self.useful_depths) + calls / 2) / calls;
        }
    }
}

/// The ends of the slices of `range`, in order, if it is worth slicing.
fn cuts(range: Interval, min_width: f64) -> Option<[f64; SLICES + 1]> {
    let width = range.hi() - range.lo();
    (width.is_finite() && width > min_width * range.lo().abs().max(1.0)).then(|| {
        let mut cuts = std::array::from_fn(|k| range.lo() + width / SLICES as f64 * k as f64);
        cuts[SLICES] = range.hi();
        cuts
    })
}

impl<C: Contractor> Contractor for Shaving<C> {
    fn variables(&self) -> &[usize] {
        self.inner.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        with_default(|| {
            let phase = self.calls % PERIOD;
            self.calls += 1;
            let learning = phase < LEARNING_CALLS;
            let depth = if learning { (2 * self.depth).max(2) } else { self.depth };
            if depth == 0 {
                return Ok(Contraction::Unchanged);
            }
            self.smear.rank(bounds, &mut self.order, budget);
            bounds.clone_into(&mut self.slice);
            let (mut effect, mut useful_depth) = (Contraction::Unchanged, 0);
            let mut allowance = MAX_FOLLOW_UPS * bounds.len();
            for step in 0..depth.min(3 * self.order.len()) {
                let variable = self.order[step % self.order.len()];
                let Some(gain) =
                    self.shave_and_follow(variable, &mut allowance, bounds, used, budget)?
                else {
                    (effect, useful_depth) = (Contraction::Empty, step + 1);
                    break;
                };
                if gain > 0.0 {
                    effect = Contraction::Narrowed;
                }
                if gain > USEFUL_GAIN {
                    useful_depth = step + 1;
                }
            }
            if learning {
                self.learn(phase, useful_depth);
            }
            Ok(effect)
        })
    }
}
