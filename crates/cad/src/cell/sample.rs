//! A partial sample point, with what is excluded for the variables that have no value yet.

use std::collections::BTreeMap;
use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Sign;
use boxwood_poly::Var;

use super::line::{Axis, Line};
use super::{Freedom, Id, Space, Span, Taste};
use crate::algebraic::{Algebraic, Exporter};
use crate::real::{Point, Real, Roots};

#[derive(Debug, Default)]
pub(crate) struct Sample {
    pub(crate) point: Point,
    lines: Vec<Line>,
    /// Lines as they were before each change.
    history: Vec<(Var, Line)>,
    /// The latest results for each polynomial.
    known: Vec<Known>,
}

/// Results, each with the greatest stamp of the values that it was computed from. A change to any
/// of those values makes that greater.
#[derive(Clone, Debug, Default)]
struct Known {
    roots: Option<(u64, Var, Option<Rc<Roots>>)>,
    sign: Option<(u64, Sign)>,
}

/// A state to which a search can return.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    coordinates: usize,
    changes: usize,
}

impl Sample {
    pub(crate) fn mark(&self) -> Mark {
        Mark { coordinates: self.point.order().len(), changes: self.history.len() }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        self.point.truncate(mark.coordinates);
        for (var, line) in self.history.drain(mark.changes..).rev() {
            self.lines[var.index()] = line;
        }
    }

    pub(crate) fn freedom(&self, var: Var) -> Freedom {
        self.lines.get(var.index()).map_or(Freedom::Interval, |line| line.freedom)
    }

    /// The whole point, sorted by variable.
    pub(crate) fn model(&self, budget: &Budget) -> Result<Vec<(Var, Algebraic)>, Exhausted> {
        let mut variables = self.point.order().to_vec();
        variables.sort_unstable();
        let mut exporter = Exporter::new(&self.point, BTreeMap::new(), budget);
        variables.into_iter().map(|var| Ok((var, exporter.coordinate(var)?))).collect()
    }
}

impl Space<'_> {
    pub(super) fn axis(&self, var: Var) -> Axis<'_> {
        Axis { point: &self.sample.point, var, budget: self.budget }
    }

    fn reserve_line(&mut self, var: Var) {
        if self.sample.lines.len() <= var.index() {
            self.sample.lines.resize_with(var.index() + 1, Line::default);
        }
    }

    /// Excludes spans from a variable that has no value, and tells what is left.
    pub(crate) fn exclude(&mut self, var: Var, spans: Vec<Span>) -> Result<Freedom, Exhausted> {
        self.reserve_line(var);
        if let Some(line) = self.sample.lines[var.index()].with(spans, self.axis(var))? {
            let old = std::mem::replace(&mut self.sample.lines[var.index()], line);
            self.sample.history.push((var, old));
        }
        Ok(self.sample.freedom(var))
    }

    /// Gives a value to a variable whose line is not covered: `hint` if that is allowed.
    pub(crate) fn assign(
        &mut self,
        var: Var,
        hint: Option<Real>,
        taste: Taste,
    ) -> Result<(), Exhausted> {
        self.reserve_line(var);
        let (line, axis) = (&self.sample.lines[var.index()], self.axis(var));
        let value = match hint {
            Some(hint) if line.allows(&hint, axis)? => hint,
            _ => self.sample.point.simplify(&line.choose(taste, axis)?, var, self.budget)?,
        };
        self.store.statistics.samples += 1;
        self.store.statistics.irrational_samples += u64::from(value.as_rational().is_none());
        self.sample.point.push(var, value)
    }

    /// The fewest spans that cover a covered line.
    pub(crate) fn chain(&self, var: Var) -> Result<Vec<Rc<Span>>, Exhausted> {
        self.sample.lines[var.index()].chain(self.axis(var))
    }

    /// The simplest equation that the value of `var` was chosen to satisfy.
    pub(crate) fn equation(&self, var: Var) -> Option<Id> {
        self.sample.lines[var.index()].equations().min_by_key(|&id| self.store.weight(id, var))
    }

    /// The only variable of a polynomial that has no value, if there is exactly one.
    pub(crate) fn only_unassigned(&self, id: Id) -> Option<Var> {
        let point = &self.sample.point;
        let mut open = self.store.variables(id).filter(|&var| point.value(var).is_none());
        open.next().filter(|_| open.next().is_none())
    }

    /// The sign of a polynomial whose variables all have values.
    pub(crate) fn sign(&mut self, id: Id) -> Result<Sign, Exhausted> {
        let stamp = self.prepare(id, None)?;
        let Sample { point, known, .. } = &mut *self.sample;
        match &mut known[id.index()].sign {
            Some((seen, sign)) if *seen == stamp => Ok(*sign),
            slot => Ok(slot.insert((stamp, point.sign(self.store.polynomial(id), self.budget)?)).1),
        }
    }

    /// The roots in `var` over the values of the other variables. `None` if the polynomial
    /// vanishes identically there.
    pub(crate) fn roots(&mut self, id: Id, var: Var) -> Result<Option<Rc<Roots>>, Exhausted> {
        let stamp = self.prepare(id, Some(var))?;
        let Sample { point, known, .. } = &mut *self.sample;
        match &mut known[id.index()].roots {
            Some((seen, free, roots)) if (*seen, *free) == (stamp, var) => Ok(roots.clone()),
            slot => {
                self.store.statistics.isolations += 1;
                let roots = point.roots(self.store.polynomial(id), var, self.budget)?.map(Rc::new);
                Ok(slot.insert((stamp, var, roots)).2.clone())
            }
        }
    }

    /// Makes room for the results of a polynomial, and returns the stamp that they must have.
    fn prepare(&mut self, id: Id, free: Option<Var>) -> Result<u64, Exhausted> {
        self.budget.spend(3 + self.store.degrees(id).len() as u64)?;
        if self.sample.known.len() <= id.index() {
            self.sample.known.resize(id.index() + 1, Known::default());
        }
        let fixed = self.store.variables(id).filter(|&var| Some(var) != free);
        Ok(fixed.map(|var| self.sample.point.stamp(var)).max().unwrap_or(0))
    }

    /// The variable of the polynomials that got its value last.
    pub(crate) fn latest_variable(&self, ids: impl Iterator<Item = Id>) -> Option<Var> {
        let variables = ids.flat_map(|id| self.store.variables(id));
        variables.max_by_key(|&var| self.sample.point.position(var))
    }
}
