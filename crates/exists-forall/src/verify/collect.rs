//! Collects like terms, so that what cancels between the parts of a template cancels exactly
//! instead of adding up the widths of their enclosures.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Expander, Term, Terms, Var};
use boxwood_poly::Polynomial;

use crate::session::within;

/// Expansion is abandoned beyond this much work for each node: a high power of a sum is better
/// left as written.
const WORK_PER_NODE: u64 = 400;

/// `term` as a sum of monomials in its variables and its non-polynomial parts, unless that is long.
/// The result is defined exactly where `term` is.
pub(super) fn like_terms(
    terms: &mut Terms,
    term: Term,
    budget: &Budget,
) -> Result<Term, Exhausted> {
    let size = terms.reachable(&[term]).len();
    let first_opaque = terms.variable_count();
    let mut opaque = Vec::new();
    let mut name = |part| {
        opaque.push(part);
        Some(Polynomial::var(Var::new(first_opaque + opaque.len() - 1)))
    };
    let expand =
        |budget: &_| Ok(Expander::new().expand_with(terms, term, &mut name, budget)?.cloned());
    let expansion = within(budget, WORK_PER_NODE * size as u64, expand)?.flatten();
    let Some(polynomial) = expansion.filter(|p| p.terms().len() <= 2 * size) else {
        return Ok(term);
    };
    let mut summands = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let mut factors = vec![terms.number(coefficient.clone())];
        for &(var, exponent) in monomial.powers() {
            let base = match var.index().checked_sub(first_opaque) {
                Some(index) => opaque[index],
                None => terms.variable(var),
            };
            factors.push(terms.power(base, exponent));
        }
        summands.push(terms.mul(&factors));
    }
    // A part that cancelled must still be defined; zero times a total part folds away.
    let zero = terms.number(0);
    for (index, &part) in opaque.iter().enumerate() {
        if !polynomial.contains(Var::new(first_opaque + index)) {
            summands.push(terms.mul(&[zero, part]));
        }
    }
    Ok(terms.add(&summands))
}
