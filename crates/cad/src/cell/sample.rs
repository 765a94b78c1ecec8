//! A partial sample point, with what is excluded for the variables that have no value yet.

use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Sign;
use boxwood_poly::Var;

use super::line::{Axis, Line};
use super::{Freedom, Id, Space, Span, Taste};
use crate::Algebraic;
use crate::real::{Point, Real, Roots};

#[derive(Debug, Default)]
pub(crate) struct Sample {
    pub(crate) point: Point,
    lines: Vec<Line>,
    /// Lines as they were before each change.
    history: Vec<(Var, Line)>,
    /// The latest roots of each polynomial.
    roots: Vec<Option<KnownRoots>>,
}

#[derive(Clone, Debug)]
struct KnownRoots {
    var: Var,
    /// The latest stamp of the other variables. Values go in the reverse order of their coming, so
    /// while this one stays, they all do.
    stamp: u64,
    roots: Option<Rc<Roots>>,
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
        let export = |var| {
            let value = self.point.value(var).expect("the variable has a value");
            Ok((var, Algebraic::from_real(value, var, &self.point, budget)?))
        };
        variables.into_iter().map(export).collect()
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
    pub(crate) fn sign(&self, id: Id) -> Result<Sign, Exhausted> {
        self.sample.point.sign(self.store.polynomial(id), self.budget)
    }

    /// The roots in `var` over the values of the other variables. `None` if the polynomial
    /// vanishes identically there.
    pub(crate) fn roots(&mut self, id: Id, var: Var) -> Result<Option<Rc<Roots>>, Exhausted> {
        let Sample { point, roots: cache, .. } = &mut *self.sample;
        let others = self.store.variables(id).filter(|&other| other != var);
        let stamp = others.map(|other| point.stamp(other)).max().unwrap_or(0);
        if cache.len() <= id.index() {
            cache.resize(id.index() + 1, None);
        }
        if let Some(known) = &cache[id.index()]
            && (known.var, known.stamp) == (var, stamp)
        {
            return Ok(known.roots.clone());
        }
        self.store.statistics.isolations += 1;
        let roots = point.roots(self.store.polynomial(id), var, self.budget)?.map(Rc::new);
        cache[id.index()] = Some(KnownRoots { var, stamp, roots: roots.clone() });
        Ok(roots)
    }

    /// The variable of the polynomials that got its value last.
    pub(crate) fn latest_variable(&self, ids: impl Iterator<Item = Id>) -> Option<Var> {
        let variables = ids.flat_map(|id| self.store.variables(id));
        variables.max_by_key(|&var| self.sample.point.position(var))
    }
}
