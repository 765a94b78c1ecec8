//! A conjunction of constraints on terms, compiled for evaluation on boxes.

use std::sync::Arc;

use boxwood_expr::tape::{Error as TapeError, Tape, Workspace};
use boxwood_expr::{Division, Term, Terms};
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;
use boxwood_num::Relation;
use boxwood_poly::Var;

/// The values that a term may take: a closed interval, or those related to zero in some way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    hull: Interval,
    excludes_zero: bool,
}

impl From<Interval> for Target {
    fn from(hull: Interval) -> Self {
        Self { hull, excludes_zero: false }
    }
}

impl From<Relation> for Target {
    fn from(relation: Relation) -> Self {
        let hull = match relation {
            Relation::Less | Relation::LessEqual => Interval::new(f64::NEG_INFINITY, 0.0),
            Relation::Greater | Relation::GreaterEqual => Interval::new(0.0, f64::INFINITY),
            Relation::Equal => Interval::ZERO,
            Relation::NotEqual => Interval::ENTIRE,
        };
        Self { hull, excludes_zero: !relation.holds(boxwood_num::Sign::Zero) }
    }
}

impl Target {
    /// The smallest closed interval that holds the allowed values.
    pub(crate) fn hull(self) -> Interval {
        self.hull
    }

    /// Whether exactly one value is allowed.
    pub(crate) fn is_equation(self) -> bool {
        self.hull.lo() == self.hull.hi()
    }

    /// Whether `values` is not empty and all of it is allowed.
    pub(crate) fn admits(self, values: Interval) -> bool {
        !values.is_empty()
            && values.is_subset(self.hull)
            && !(self.excludes_zero && values.contains(0.0))
    }

    /// Whether none of `values` is allowed.
    pub(crate) fn rejects(self, values: Interval) -> bool {
        let common = values.intersect(self.hull);
        common.is_empty() || (self.excludes_zero && common.lo() == 0.0 && common.hi() == 0.0)
    }
}

/// One constraint of a [`System`]: a term is defined, and its value lies in a target.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    tape: Tape,
    target: Target,
    is_formula: bool,
}

impl Row {
    /// The term, as a tape with one output whose slots are positions in a box.
    pub(crate) fn tape(&self) -> &Tape {
        &self.tape
    }

    /// The values that the term may take.
    pub(crate) fn target(&self) -> Target {
        self.target
    }

    /// Whether the term is a formula, with a truth value in place of a number.
    pub(crate) fn is_formula(&self) -> bool {
        self.is_formula
    }

    /// Whether a numeric term must take one given value.
    pub(crate) fn is_equation(&self) -> bool {
        !self.is_formula && self.target.is_equation()
    }

    /// Whether interval evaluation proves the constraint at every point of the box.
    pub(crate) fn holds_on(&self, bounds: &[Interval], workspace: &mut Workspace) -> bool {
        let enclosure = self.tape.enclose(bounds, workspace);
        enclosure.continuity(0).is_defined() && self.target.admits(enclosure.value(0))
    }

    /// Whether interval evaluation refutes the constraint at every point of the box.
    pub(crate) fn fails_on(&self, bounds: &[Interval], workspace: &mut Workspace) -> bool {
        self.target.rejects(self.tape.enclose(bounds, workspace).value(0))
    }
}

/// Why constraints could not be compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A constraint mentions a variable that is not among those of the system.
    #[error("`{0}` is not a variable of the system")]
    UnknownVariable(String),
    /// The list of variables names one twice.
    #[error("`{0}` is listed twice")]
    RepeatedVariable(String),
    /// A variable has another sort than the search can handle.
    #[error("`{0}` is not a real variable")]
    NotReal(String),
    /// A term cannot be evaluated on a box.
    #[error(transparent)]
    Tape(#[from] TapeError),
}

/// A conjunction of constraints over numbered variables. Clones share their data.
///
/// A box is a slice with one interval per variable, in the order given to
/// [`compile`](Self::compile).
#[derive(Clone, Debug)]
pub struct System(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    dimension: usize,
    rows: Vec<Row>,
    joint: Tape,
}

impl System {
    /// Compiles `rows`, each a term with the values that it may take.
    ///
    /// # Errors
    /// If a term has a quantifier or a variable outside `variables`, or that list repeats one.
    ///
    /// # Panics
    /// If a term or a variable is not one of `terms`.
    pub fn compile(
        terms: &Terms,
        variables: &[Var],
        rows: &[(Term, Target)],
        division: Division,
    ) -> Result<Self, Error> {
        let name = |var| terms.name(var).to_owned();
        let mut positions = vec![usize::MAX; terms.variable_count()];
        for (position, &var) in variables.iter().enumerate() {
            if std::mem::replace(&mut positions[var.index()], position) != usize::MAX {
                return Err(Error::RepeatedVariable(name(var)));
            }
        }
        let compile = |outputs: &[Term]| {
            let tape = with_default(|| Tape::compile(terms, outputs, division))?;
            match tape.slots().iter().find(|&&slot| positions[slot] == usize::MAX) {
                Some(&slot) => Err(Error::UnknownVariable(name(Var::new(slot)))),
                None => Ok(tape.with_slots(|slot| positions[slot])),
            }
        };
        let joint = compile(&rows.iter().map(|row| row.0).collect::<Vec<_>>())?;
        let rows = rows.iter().map(|&(term, target)| {
            let is_formula = terms.sort_of(term) == boxwood_expr::Sort::Bool;
            Ok(Row { tape: compile(&[term])?, target, is_formula })
        });
        let rows = rows.collect::<Result<_, Error>>()?;
        Ok(Self(Arc::new(Compiled { dimension: variables.len(), rows, joint })))
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// The constraints, in the order given.
    pub(crate) fn rows(&self) -> &[Row] {
        &self.0.rows
    }

    /// One tape whose `k`-th output is the term of the `k`-th row. Common subterms occur once.
    pub(crate) fn joint_tape(&self) -> &Tape {
        &self.0.joint
    }

    /// Whether interval evaluation proves every constraint at every point of the box.
    pub(crate) fn holds_on(&self, bounds: &[Interval], workspace: &mut Workspace) -> bool {
        self.rows().iter().all(|row| row.holds_on(bounds, workspace))
    }

    /// The indices of the rows that are equations.
    pub(crate) fn equations(&self) -> Vec<usize> {
        (0..self.rows().len()).filter(|&index| self.rows()[index].is_equation()).collect()
    }

    /// Whether the rows have so many subterms in common that they are best revised together.
    pub(crate) fn shares_much(&self) -> bool {
        3 * self.joint_tape().cost() <= 2 * self.cost()
    }

    /// The work of evaluating every row on a box.
    pub(crate) fn cost(&self) -> u64 {
        self.rows().iter().map(|row| row.tape.cost()).sum()
    }
}
