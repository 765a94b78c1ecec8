//! Gives polynomial subterms that are equal as functions one common form.
//!
//! Generated problems often spell one polynomial in several ways, with the variables permuted or with
//! `sqrt(x)^2` for `x`. As one term it is evaluated once, and narrowed by everything that uses it.
//! Only forms that occur are used, since an expanded polynomial tends to enclose worse.

use boxwood_budget::Budget;
use boxwood_expr::{Expander, Node, Term, Terms, UnaryFunction};
use boxwood_poly::{Polynomial, Var};
use rustc_hash::FxHashMap;

/// The work allowed for all expansions together.
const EXPANSION_WORK: u64 = 1_000_000;

/// Terms equal to `roots` wherever the variables that are `nonnegative` are so.
pub(crate) fn share_polynomials(
    terms: &mut Terms,
    roots: &[Term],
    nonnegative: impl Fn(Var) -> bool,
) -> Vec<Term> {
    let budget = Budget::unlimited().with_work(EXPANSION_WORK);
    let mut expander = Expander::new();
    let mut forms = FxHashMap::<Polynomial, Term>::default();
    terms.rewrite(roots, |terms, term| {
        let term = without_root(terms, term, &nonnegative).unwrap_or(term);
        if !terms.is_polynomial(term) || terms.children(term).is_empty() || budget.remaining() == 0
        {
            return term;
        }
        match expander.expand(terms, term, &budget) {
            Ok(Some(polynomial)) => *forms.entry(polynomial.clone()).or_insert(term),
            _ => term,
        }
    })
}

/// An even power of the square root of a nonnegative variable, as a power of the variable.
fn without_root(terms: &mut Terms, term: Term, nonnegative: impl Fn(Var) -> bool) -> Option<Term> {
    let Node::Power(base, exponent) = terms.node(term) else { return None };
    let Node::Unary(UnaryFunction::Sqrt, radicand) = terms.node(base) else { return None };
    let applies = exponent.is_multiple_of(2) && nonnegative(terms.as_variable(radicand)?);
    applies.then(|| terms.power(radicand, exponent / 2))
}
