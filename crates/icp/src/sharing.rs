//! Gives polynomial subterms that are equal as functions one common form.
//!
//! Generated problems often spell one polynomial in several ways, with the variables permuted or with
//! `sqrt(x)^2` for `x`. As one term it is evaluated once, and narrowed by everything that uses it.
//! Only forms that occur are used, since an expanded polynomial tends to enclose worse.

use boxwood_budget::Budget;
use boxwood_expr::{BinaryFunction, Expander, Node, Term, Terms, UnaryFunction};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Polynomial, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// The work allowed for all expansions together.
const EXPANSION_WORK: u64 = 1_000_000;

/// A term above a polynomial with more monomials than this is not expanded.
const MAX_MONOMIALS: usize = 100;

/// Terms equal to `roots` wherever the variables that are `nonnegative` are so.
pub(crate) fn share_polynomials(
    terms: &mut Terms,
    roots: &[Term],
    nonnegative: impl Fn(Var) -> bool,
) -> Vec<Term> {
    let budget = Budget::unlimited().with_work(EXPANSION_WORK);
    let mut expander = Expander::new();
    let mut forms = FxHashMap::<Polynomial, Term>::default();
    let mut large = FxHashSet::<Term>::default();
    terms.rewrite(roots, |terms, term| {
        let term = without_root(terms, term, &nonnegative).unwrap_or(term);
        let term = signed_power(terms, term).unwrap_or(term);
        if !terms.is_polynomial(term) || terms.children(term).is_empty() || budget.remaining() == 0
        {
            return term;
        }
        if terms.children(term).iter().any(|child| large.contains(child)) {
            large.insert(term);
            return term;
        }
        match expander.expand(terms, term, &budget) {
            Ok(Some(polynomial)) => {
                let shared = *forms.entry(polynomial.clone()).or_insert(term);
                large.extend((polynomial.terms().len() > MAX_MONOMIALS).then_some(shared));
                shared
            }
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

/// A product with the factors `u` and `|u|^p`, or `sign(u)` and `|u|^(p + 1)`, with their product as
/// `max(u, 0)^(p + 1) - max(-u, 0)^(p + 1)`. In that form its slope at zero is finite.
fn signed_power(terms: &mut Terms, term: Term) -> Option<Term> {
    let Node::Mul(outer) = terms.node(term) else { return None };
    let (position, inner, mut exponent) =
        outer.iter().enumerate().find_map(|(position, &factor)| {
            let (base, exponent) = match terms.node(factor) {
                Node::Unary(UnaryFunction::Sqrt, base) => (base, Rational::ratio(1, 2)),
                Node::Binary(BinaryFunction::Pow, base, p) => (base, terms.as_number(p)?.clone()),
                Node::Power(base, p) => (base, p.into()),
                _ => return None,
            };
            let Node::Unary(UnaryFunction::Abs, inner) = terms.node(base) else { return None };
            exponent.is_positive().then_some((position, inner, exponent))
        })?;
    let mut factors = Vec::new();
    for (_, &factor) in outer.iter().enumerate().filter(|other| other.0 != position) {
        match terms.node(factor) {
            Node::Mul(parts) if factor != inner => factors.extend(parts),
            _ => factors.push(factor),
        }
    }
    let [minus_one, zero, one] = [-1, 0, 1].map(|value| terms.number(value));
    let [negative, not_positive] =
        [Relation::Less, Relation::LessEqual].map(|relation| terms.compare(relation, inner, zero));
    let step = terms.ite(not_positive, zero, one);
    let sign = terms.ite(negative, minus_one, step);
    if factors.remove(factors.iter().position(|&factor| factor == inner || factor == sign)?)
        == inner
    {
        exponent += Rational::one();
    }
    let exponent = terms.number(exponent);
    let [above, below] = [inner, terms.neg(inner)].map(|side| {
        let part = terms.binary(BinaryFunction::Max, side, zero);
        terms.binary(BinaryFunction::Pow, part, exponent)
    });
    factors.push(terms.sub(above, below));
    Some(terms.mul(&factors))
}
