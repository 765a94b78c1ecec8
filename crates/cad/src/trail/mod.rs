//! The arithmetic half of a model-constructing search.
//!
//! The caller owns the clauses and decides what happens next. The [`Trail`] keeps the values of the
//! variables and what is left for the others, and explains a dead end by a valid clause.

mod explain;
mod linear;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};
use rustc_hash::FxHashMap;

use crate::cell::{Atom, Freedom, Mark, Sample, Space, Store, Taste};
use crate::real::Real;
use crate::{Algebraic, Statistics};

/// An atom of a [`Trail`], or its negation. An atom compares a polynomial with zero, or a variable
/// with a root of a polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact(u32);

impl Fact {
    /// The number of its atom. Atoms are numbered from 0 as they appear.
    pub fn atom(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it is the atom itself and not its negation.
    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Fact {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Facts that cannot all be true, whatever the values of the variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Facts that were given to [`Trail::restrict`].
    pub asserted: Vec<Fact>,
    /// Facts that are true of the current values. Their atoms may be new.
    pub evaluated: Vec<Fact>,
}

/// Values for some variables, in any order, and the values that are left for the others.
///
/// A call that runs out of budget has no effect and may be repeated.
#[derive(Debug, Default)]
pub struct Trail {
    store: Store,
    sample: Sample,
    atoms: Vec<Atom>,
    facts: FxHashMap<Atom, Fact>,
    /// The last rational value of each variable.
    phases: FxHashMap<Var, Real>,
}

impl Trail {
    /// A trail with no atoms and no values.
    pub fn new() -> Self {
        Self::default()
    }

    /// The fact `polynomial ~ 0`.
    pub fn fact(&mut self, polynomial: &Polynomial, relation: Relation, budget: &Budget) -> Fact {
        let atom = Atom::rational(polynomial, relation, &mut self.store, budget);
        self.intern(atom)
    }

    fn intern(&mut self, atom: Atom) -> Fact {
        let positive = if atom.is_positive() { atom } else { atom.negated() };
        let fact = *self.facts.entry(positive).or_insert_with(|| {
            self.atoms.push(positive);
            Fact(u32::try_from(2 * self.atoms.len() - 2).expect("memory runs out first"))
        });
        if atom.is_positive() { fact } else { !fact }
    }

    fn meaning(&self, fact: Fact) -> Atom {
        let atom = self.atoms[fact.atom()];
        if fact.is_positive() { atom } else { atom.negated() }
    }

    fn space<'a>(&'a mut self, budget: &'a Budget) -> Space<'a> {
        Space { store: &mut self.store, sample: &mut self.sample, budget }
    }

    /// The variables of a fact, in increasing order.
    pub fn variables(&self, fact: Fact) -> impl Iterator<Item = Var> + '_ {
        self.store.variables(self.atoms[fact.atom()].polynomial)
    }

    /// Whether the fact can be used when `var` is the last of its variables to get a value. One
    /// that compares another variable with a root cannot.
    pub fn can_end_with(&self, fact: Fact, var: Var) -> bool {
        self.atoms[fact.atom()].place.is_none_or(|place| place.var == var)
    }

    /// The truth of a fact. `None` unless its variables all have values and it
    /// [can end with](Self::can_end_with) the last of them.
    pub fn evaluate(&mut self, fact: Fact, budget: &Budget) -> Result<Option<bool>, Exhausted> {
        let point = &self.sample.point;
        let last =
            self.variables(fact).max_by_key(|&var| point.position(var).unwrap_or(usize::MAX));
        if last.is_some_and(|var| point.value(var).is_none() || !self.can_end_with(fact, var)) {
            return Ok(None);
        }
        let atom = self.meaning(fact);
        self.space(budget).holds(atom).map(Some)
    }

    /// If exactly one variable of the fact has no value, and the fact can end with it, excludes
    /// the values that make the fact false. Returns that variable and what is left for it.
    pub fn restrict(
        &mut self,
        fact: Fact,
        budget: &Budget,
    ) -> Result<Option<(Var, Freedom)>, Exhausted> {
        let atom = self.meaning(fact);
        let open = self.space(budget).only_unassigned(atom.polynomial);
        let Some(var) = open.filter(|&var| self.can_end_with(fact, var)) else { return Ok(None) };
        Ok(Some((var, self.space(budget).restrict(atom, var, fact.0)?)))
    }

    /// What is left for a variable.
    pub fn freedom(&self, var: Var) -> Freedom {
        self.sample.freedom(var)
    }

    /// Gives a variable its previous value if that is left, and otherwise the simplest that is.
    ///
    /// # Panics
    ///
    /// If the variable has a value, or none is left.
    pub fn assign(&mut self, var: Var, budget: &Budget) -> Result<(), Exhausted> {
        assert!(self.sample.point.value(var).is_none(), "{var} has a value");
        let hint = self.phases.get(&var).cloned();
        self.space(budget).assign(var, hint, Taste::Simplest)?;
        if let Some(value @ Real::Rational(..)) = self.sample.point.value(var) {
            self.phases.insert(var, value.clone());
        }
        Ok(())
    }

    /// Forgets the previous values, so that variables start from simple ones again.
    pub fn forget_values(&mut self) {
        self.phases.clear();
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        self.sample.mark()
    }

    /// Takes back the values and restrictions since `mark`, which must not itself be taken back.
    pub fn undo(&mut self, mark: Mark) {
        self.sample.undo(mark);
    }

    /// The values, sorted by variable.
    pub fn model(&self, budget: &Budget) -> Result<Vec<(Var, Algebraic)>, Exhausted> {
        self.sample.model(budget)
    }

    /// The work so far.
    pub fn statistics(&self) -> &Statistics {
        &self.store.statistics
    }
}
