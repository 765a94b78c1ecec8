//! A preprocessed problem: clauses over arithmetic atoms.

mod atoms;

pub(crate) use atoms::{Atoms, FALSE, TRUE, as_threshold};
use boxwood_expr::{Constraint, Sort, Term, Terms};
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};
use smallvec::SmallVec;

use crate::sat::Literal;

/// What a literal says.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Meaning<'a> {
    /// Nothing about numbers.
    Boolean,
    /// A polynomial constraint, with coprime integer coefficients of which the first is positive.
    Polynomial(&'a Constraint),
    /// The term is defined, with division by zero undefined, and compares so with zero. The
    /// negation of such a literal is [`Boolean`](Self::Boolean): the opposite comparison is an atom
    /// of its own, since both fail where the term is undefined.
    Term(Term, Relation),
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// The name of the subformula that this clause helps define. Its negation is in `literals`, and
    /// the clause matters only where the name is needed.
    pub(crate) guard: Option<Literal>,
    pub(crate) literals: SmallVec<[Literal; 4]>,
}

/// Clauses that have a model exactly if the assertions do. Its variables are its own.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) terms: Terms,
    /// Those of the clauses, then those that CDCL(T) has added.
    pub(crate) atoms: Atoms,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) boolean_count: usize,
}

impl Problem {
    /// The arena of its variables and of the terms in [`Meaning::Term`].
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// A bound on the indices of arithmetic variables. Some may occur in no atom.
    pub fn variable_count(&self) -> usize {
        self.terms.variable_count()
    }

    /// Whether the variable ranges over the integers.
    pub fn is_integer(&self, variable: Var) -> bool {
        self.terms.sort(variable) == Sort::Int
    }

    /// Whether the polynomial has only integer variables.
    pub(crate) fn is_over_integers(&self, polynomial: &Polynomial) -> bool {
        polynomial.terms().iter().flat_map(|term| term.0.variables()).all(|v| self.is_integer(v))
    }

    /// The number of Boolean variables in the clauses, atoms included.
    pub fn boolean_count(&self) -> usize {
        self.boolean_count
    }

    /// The clauses, units included. None is empty.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Literal]> + Clone {
        self.clauses.iter().map(|clause| &clause.literals[..])
    }

    /// What a literal says.
    pub fn meaning(&self, literal: Literal) -> Meaning<'_> {
        self.atoms.meaning(literal)
    }

    /// The constraint of a polynomial literal.
    pub fn constraint(&self, literal: Literal) -> Option<&Constraint> {
        self.atoms.constraint(literal)
    }
}
