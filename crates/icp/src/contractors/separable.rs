//! Contraction by the exact shape of the parts of a sum that depend on one variable.
//!
//! Forward-backward propagation treats each occurrence of a variable apart, so it learns little from
//! `2.5 x^3 - 10.5 x^2 + 11.8 x`. Here the range of such a variable is divided once into cells, on most
//! of which the part is monotone. On those its range lies between its values at the ends, and an end of
//! the interval can be moved to any point at which the part is still proved to miss its target.

use std::collections::VecDeque;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{Revision, Tape, Workspace};
use boxwood_interval::Interval;

use super::{Contraction, Contractor, narrow};
use crate::Reasons;
use crate::boxes::{geometric_split_point, relative_width};

/// The most cuts in the division of a range, and the relative width at which a cell is left whole.
const DIVISION: (usize, f64) = (100, 1e-3);
/// The most Newton steps toward the point at which a part reaches its target.
const MAX_STEPS: usize = 12;
/// An end is not moved if the part misses its target there by less than this share of its range.
const NEGLIGIBLE: f64 = 0.02;

/// A row as the sum of some parts in one variable and a rest.
#[derive(Clone)]
pub(crate) struct SeparatedRow {
    index: usize,
    target: Interval,
    parts: Vec<Part>,
    rest: Tape,
    variables: Vec<usize>,
    /// The sum of the ranges of the parts from each position on.
    tails: Vec<Interval>,
    workspace: Workspace,
}

impl SeparatedRow {
    /// The row at `index`. Each of `parts` has one slot.
    pub(crate) fn new(index: usize, target: Interval, parts: Vec<Tape>, rest: Tape) -> Self {
        let mut variables: Vec<_> =
            parts.iter().chain([&rest]).flat_map(Tape::slots).copied().collect();
        variables.sort_unstable();
        variables.dedup();
        let parts = parts.into_iter().map(Part::new).collect();
        Self {
            index,
            target,
            parts,
            rest,
            variables,
            tails: Vec::new(),
            workspace: Workspace::new(),
        }
    }

    fn revise(&mut self, bounds: &mut [Interval], budget: &Budget) -> Contraction {
        let space = &mut self.workspace;
        self.tails.clear();
        self.tails.resize(self.parts.len() + 1, Interval::ZERO);
        for (at, part) in self.parts.iter_mut().enumerate().rev() {
            self.tails[at] = self.tails[at + 1] + part.range(bounds[part.variable], space, budget);
        }
        let mut effect = match self.rest.contract(bounds, &[self.target - self.tails[0]], space) {
            Revision::Empty => return Contraction::Empty,
            Revision::Narrowed => Contraction::Narrowed,
            Revision::Unchanged | Revision::Entailed => Contraction::Unchanged,
        };
        if self.parts.is_empty() {
            return effect;
        }
        budget.record(self.rest.cost());
        let mut allowed = self.target - self.rest.enclose(bounds, space).value(0);
        for (part, &tail) in self.parts.iter().zip(&self.tails[1..]) {
            let (range, values) = (&mut bounds[part.variable], part.last.1);
            let reach = (allowed - tail) + Interval::new(-1.0, 1.0) * slack(values);
            if !values.is_subset(reach) {
                effect =
                    effect.max(narrow(range, part.preimage(*range, allowed - tail, space, budget)));
            }
            if effect == Contraction::Empty {
                break;
            }
            allowed -= values;
        }
        effect
    }
}

fn slack(values: Interval) -> f64 {
    if values.width().is_finite() { NEGLIGIBLE * values.width() } else { 0.0 }
}

impl Contractor for SeparatedRow {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        budget.spend(2 * self.rest.cost() + 2 * self.parts.len() as u64)?;
        let effect = self.revise(bounds, budget);
        if effect != Contraction::Unchanged {
            used.insert(self.index);
        }
        Ok(effect)
    }
}

#[derive(Clone, Copy)]
struct Cell {
    range: Interval,
    values: Interval,
    /// 1 or -1 if the part is continuous and rises or falls throughout, and otherwise 0.
    direction: f64,
}

/// A function of one variable.
#[derive(Clone)]
struct Part {
    /// It reads slot 0.
    tape: Tape,
    variable: usize,
    /// In order, and without gaps.
    cells: Vec<Cell>,
    /// The last range of the variable, and the values on it.
    last: (Interval, Interval),
}

impl Part {
    fn new(tape: Tape) -> Self {
        let (variable, last) = (tape.slots()[0], (Interval::EMPTY, Interval::EMPTY));
        Self { tape: tape.with_slots(|_| 0), variable, cells: Vec::new(), last }
    }

    fn enclose(&self, range: Interval, space: &mut Workspace, budget: &Budget) -> Interval {
        budget.record(self.tape.cost());
        self.tape.enclose(&[range], space).value(0)
    }

    fn divide(&mut self, whole: Interval, space: &mut Workspace, budget: &Budget) {
        let (mut open, mut cells, (mut cuts, width)) =
            (VecDeque::from([whole]), Vec::new(), DIVISION);
        while let Some(range) = open.pop_front() {
            budget.record(3 * self.tape.cost());
            let mut enclosure = self.tape.enclose(&[range], space);
            let (values, is_continuous) =
                (enclosure.value(0), enclosure.continuity(0).is_continuous());
            let slope = if is_continuous { enclosure.gradient(0)[0] } else { Interval::ENTIRE };
            let direction = if slope.lo() >= 0.0 { 1.0 } else { -f64::from(slope.hi() <= 0.0) };
            let is_open =
                direction == 0.0 && cuts > 0 && relative_width(range) > width && !values.is_empty();
            match geometric_split_point(range, 1.0).filter(|_| is_open) {
                Some(cut) => {
                    open.extend(<[_; 2]>::from(range.split_at(cut)));
                    cuts -= 1;
                }
                None => cells.push(Cell { range, values, direction }),
            }
        }
        cells.sort_by(|a, b| a.range.lo().total_cmp(&b.range.lo()));
        cells.dedup_by(|next, cell| {
            let is_alike = next.direction == cell.direction && next.direction != 0.0;
            if is_alike {
                (cell.range, cell.values) =
                    (cell.range.hull(next.range), cell.values.hull(next.values));
            }
            is_alike
        });
        for cell in &mut cells {
            cell.values = self.values_on(cell, cell.range, space, budget);
        }
        self.cells = cells;
    }

    /// The values on `range`, a part of `cell`.
    fn values_on(
        &self,
        cell: &Cell,
        range: Interval,
        space: &mut Workspace,
        budget: &Budget,
    ) -> Interval {
        if cell.direction == 0.0 {
            return self.enclose(range, space, budget).intersect(cell.values);
        }
        let [left, right] = [range.lo(), range.hi()].map(|end| match end.is_finite() {
            true => self.enclose(Interval::point(end), space, budget),
            false => Interval::ENTIRE,
        });
        let (low, high) = if cell.direction > 0.0 { (left, right) } else { (right, left) };
        Interval::new(low.lo(), high.hi()).intersect(cell.values)
    }

    /// The cells that meet `range`, each cut down to it.
    fn cells_in(&self, range: Interval) -> impl DoubleEndedIterator<Item = (&Cell, Interval)> {
        let first = self.cells.partition_point(|cell| cell.range.hi() < range.lo());
        let count = self.cells[first..].partition_point(|cell| cell.range.lo() <= range.hi());
        self.cells[first..][..count].iter().map(move |cell| (cell, cell.range.intersect(range)))
    }

    fn clipped(
        &self,
        (cell, part): (&Cell, Interval),
        space: &mut Workspace,
        budget: &Budget,
    ) -> Interval {
        if part == cell.range { cell.values } else { self.values_on(cell, part, space, budget) }
    }

    fn range(&mut self, range: Interval, space: &mut Workspace, budget: &Budget) -> Interval {
        if range != self.last.0 {
            let ends = self.cells.first().zip(self.cells.last());
            let divided =
                ends.map_or(Interval::EMPTY, |(first, last)| first.range.hull(last.range));
            if !range.is_subset(divided) {
                self.divide(range.hull(divided), space, budget);
            }
            let values = self.cells_in(range).map(|cell| self.clipped(cell, space, budget));
            self.last = (range, values.fold(Interval::EMPTY, Interval::hull));
        }
        self.last.1
    }

    /// Holds every point of `range` at which the part lies in `target`.
    fn preimage(
        &self,
        range: Interval,
        target: Interval,
        space: &mut Workspace,
        budget: &Budget,
    ) -> Interval {
        let mut meets =
            |cell: &(&Cell, Interval)| !self.clipped(*cell, space, budget).is_disjoint(target);
        let mut cells = self.cells_in(range);
        let Some(first) = cells.find(&mut meets) else { return Interval::EMPTY };
        let last = cells.rfind(&mut meets).unwrap_or(first);
        Interval::new(
            self.advance(first, 1.0, target, space, budget),
            self.advance(last, -1.0, target, space, budget),
        )
    }

    /// Moves an end of a cell inward, in the direction `inward`, past points that miss `target`.
    fn advance(
        &self,
        (cell, range): (&Cell, Interval),
        inward: f64,
        target: Interval,
        space: &mut Workspace,
        budget: &Budget,
    ) -> f64 {
        let (mut outside, mut inside) =
            if inward > 0.0 { (range.lo(), range.hi()) } else { (range.hi(), range.lo()) };
        // With this factor the part rises inward, so that points miss by being too low.
        let factor = cell.direction * inward;
        let level = (target * factor).lo();
        if factor == 0.0 || !level.is_finite() {
            return outside;
        }
        let mut x = outside;
        for _ in 0..MAX_STEPS {
            let mut guess = f64::NAN;
            if x.is_finite() {
                budget.record(2 * self.tape.cost());
                let mut enclosure = self.tape.enclose(&[Interval::point(x)], space);
                let value = enclosure.value(0) * factor;
                let is_outside = value.hi() < level;
                *(if is_outside { &mut outside } else { &mut inside }) = x;
                let step = (level - value.mid()) / (enclosure.gradient(0)[0].mid() * factor);
                if is_outside
                    && step.abs() < 1e-3 * range.width().min(1.0 + x.abs())
                    && x != range.lo()
                    && x != range.hi()
                {
                    break;
                }
                // Each step stops a little short, so that the next point is likely to be outside.
                guess = x + step - inward * (1e-3 * step.abs() + 4.0 * f64::EPSILON * x.abs());
            }
            let between = Interval::new(outside.min(inside), outside.max(inside));
            let is_usable = between.lo() < guess
                && guess < between.hi()
                && between.mag() < 1e3 * between.mig().max(1.0);
            match if is_usable { Some(guess) } else { geometric_split_point(between, 1.0) } {
                Some(next) => x = next,
                None => break,
            }
        }
        outside
    }
}
