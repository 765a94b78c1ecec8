//! Exact reasoning about terms with functions: normal forms, solved equations, closed forms of
//! numbers, and proofs that a solution exists.
//!
//! Every statement here about a term is about the points where that term is defined, with division
//! by zero undefined. [`Conjunction`] lists the conditions for that among its rows.

mod algebra;
mod closed_forms;
mod conjunction;
mod existence;
mod implicant;
mod ranges;
#[cfg(test)]
pub(crate) mod samples;
mod search;
mod signs;

pub(crate) use algebra::{Algebra, Identities};
use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Term, Terms, UnaryFunction};
use boxwood_num::{Rational, Relation};
pub(crate) use closed_forms::closed_forms;
pub(crate) use conjunction::{Conjunction, Row};
pub(crate) use existence::{Assignment, prove_comparisons, prove_formulas};
pub(crate) use ranges::{Ranges, binary_function, unary_function};
pub(crate) use search::{TermSearch, comparisons, infeasible, is_tiny, satisfied};
pub(crate) use signs::Signs;

/// A term is defined, and stands in this relation to zero.
pub(crate) type Comparison = (Term, Relation);

/// The largest numerator and denominator of an exponent that is expressed by polynomials. So `x^1.85`
/// stays a power, and does not become an equation of degree 37.
const MAX_EXPONENT_PARTS: (u32, u32) = (64, 8);

/// The magnitude of the numerator, and the denominator, if both are small.
pub(crate) fn small_exponent(exponent: &Rational) -> Option<(u32, u32)> {
    let part = |part: Option<i64>, limit| {
        u32::try_from(part?.unsigned_abs()).ok().filter(|&part| part <= limit)
    };
    let numerator = part(exponent.numerator().to_i64(), MAX_EXPONENT_PARTS.0);
    numerator.zip(part(exponent.denominator().to_i64(), MAX_EXPONENT_PARTS.1))
}

/// Whether the top of a term has no description by polynomials of a modest degree.
pub(crate) fn is_transcendental(terms: &Terms, term: Term) -> bool {
    match terms.node(term) {
        Node::Pi | Node::Binary(BinaryFunction::Atan2, ..) => true,
        Node::Unary(function, _) => {
            !matches!(function, UnaryFunction::Abs | UnaryFunction::Sqrt | UnaryFunction::Floor)
        }
        Node::Binary(BinaryFunction::Pow, _, exponent) => {
            terms.as_number(exponent).and_then(small_exponent).is_none()
        }
        _ => false,
    }
}

/// Runs `task` on at most `work`. `None` means that this was too little.
pub(crate) fn attempt<T>(
    work: u64,
    budget: &Budget,
    task: impl FnOnce(&Budget) -> Result<T, Exhausted>,
) -> Result<Option<T>, Exhausted> {
    match budget.share(work, task) {
        Err(Exhausted::Work) => budget.check().map(|()| None),
        result => result.map(Some),
    }
}
