//! The sort of a term as it was written.
//!
//! The arena knows only that `2.0` and `(to_real n)` are whole. That is enough to check arguments,
//! but a value is printed in the sort that the script gave it.

use boxwood_expr::{DeclaredSort, Domain, Sort, Term, Terms, UnaryFunction};

use crate::Position;
use crate::error::{Result, fail};
use crate::hint::quote;

/// Ordered so that a sum has the greatest sort of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Written {
    Bool,
    /// Built of numerals alone, and so an `Int` or a `Real` according to the logic.
    Numeral,
    Int,
    Real,
    Declared(DeclaredSort),
}

impl From<Domain> for Written {
    fn from(domain: Domain) -> Self {
        match domain {
            Domain::Declared(sort) => Self::Declared(sort),
            _ if domain.sort() == Sort::Bool => Self::Bool,
            _ if domain.sort() == Sort::Int => Self::Int,
            _ => Self::Real,
        }
    }
}

impl Written {
    pub(super) fn domain(self) -> Option<Domain> {
        Some(match self {
            Self::Bool => Sort::Bool.into(),
            Self::Numeral => return None,
            Self::Int => Sort::Int.into(),
            Self::Real => Sort::Real.into(),
            Self::Declared(sort) => sort.into(),
        })
    }

    /// The widest domain whose members can be compared with a term of this sort.
    pub(super) fn comparable(self) -> Domain {
        self.domain().filter(|_| self != Self::Int).unwrap_or(Sort::Real.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub(super) term: Term,
    pub(super) sort: Written,
}

impl Typed {
    pub(super) fn new(term: Term, domain: impl Into<Domain>) -> Self {
        Self { term, sort: domain.into().into() }
    }

    /// The term, if it may stand where `expected` is wanted.
    pub(super) fn fit(self, terms: &mut Terms, expected: Domain, at: Position) -> Result<Term> {
        let found = match self.sort {
            Written::Declared(sort) => sort.into(),
            _ => terms.sort_of(self.term).into(),
        };
        let describe = |domain: Domain| match domain {
            Domain::Declared(_) => format!("the sort {}", quote(terms.domain_name(domain))),
            _ if domain.sort() == Sort::Bool => "a formula".into(),
            _ => "a number".into(),
        };
        if expected.includes(found) {
            Ok(self.term)
        } else if (expected, found) != (Sort::Int.into(), Sort::Real.into()) {
            fail!(at, Sort, "expected {}, found {}", describe(expected), describe(found))
        } else if self.sort == Written::Real {
            fail!(at, Sort, "expected an Int, found a Real")
        } else {
            // A power of integers, whose form does not show that it is whole.
            Ok(terms.unary(UnaryFunction::Floor, self.term))
        }
    }
}
