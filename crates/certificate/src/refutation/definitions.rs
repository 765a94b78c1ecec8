//! The meaning of the algebraic operators and of uninterpreted functions, as formulas.

use boxwood_expr::{BinaryFunction, Division, Sort, Term, Terms, UnaryFunction, View};
use boxwood_num::Relation::{Equal, GreaterEqual, Less, LessEqual, NotEqual};
use boxwood_num::{Integer, Rational};

use crate::limits::MAX_EXPONENT;

/// A formula that is true wherever `term` is defined, and fixes its value; `None` for a polynomial
/// or transcendental operator.
pub fn definition(terms: &mut Terms, term: Term, division: Division) -> Option<Term> {
    let zero = terms.number(0);
    let (condition, a, b) = match terms.view(term) {
        View::Ite(condition, a, b) => (condition, a, b),
        View::Unary(UnaryFunction::Abs, a) => {
            (terms.compare(GreaterEqual, a, zero), a, terms.neg(a))
        }
        View::Binary(BinaryFunction::Min, a, b) => (terms.compare(LessEqual, a, b), a, b),
        View::Binary(BinaryFunction::Max, a, b) => (terms.compare(GreaterEqual, a, b), a, b),
        View::Unary(UnaryFunction::Floor, a) => {
            let one = terms.number(1);
            let next = terms.add(&[term, one]);
            let bounds = [terms.compare(LessEqual, term, a), terms.compare(Less, a, next)];
            return Some(terms.and(&bounds));
        }
        View::Div(a, b) => {
            let product = terms.mul(&[term, b]);
            let exact = terms.compare(Equal, product, a);
            let [by_zero, regular] =
                [Equal, NotEqual].map(|relation| terms.compare(relation, b, zero));
            return Some(match division {
                Division::Unspecified => terms.or(&[by_zero, exact]),
                Division::Undefined => terms.and(&[regular, exact]),
            });
        }
        View::Unary(UnaryFunction::Sqrt, base) => {
            return power(terms, term, base, &Rational::ratio(1, 2));
        }
        View::Binary(BinaryFunction::Pow, base, exponent) => {
            return power(terms, term, base, &terms.as_number(exponent)?.clone());
        }
        _ => return None,
    };
    let [is_a, is_b] = [a, b].map(|branch| terms.compare(Equal, term, branch));
    Some(terms.ite(condition, is_a, is_b))
}

/// `term = base^(p/q)` is `term^q = base^p`, or `term^q base^-p = 1` for negative `p`. Unless `q` is
/// 1, neither `term` nor `base` is negative.
fn power(terms: &mut Terms, term: Term, base: Term, exponent: &Rational) -> Option<Term> {
    let small = |part: &Integer| {
        u32::try_from(part.to_i64()?.unsigned_abs()).ok().filter(|&n| n <= MAX_EXPONENT)
    };
    let (p, q) = (small(exponent.numerator())?, small(exponent.denominator())?);
    let (mut left, mut right) = (terms.power(term, q), terms.power(base, p));
    if exponent.is_negative() {
        (left, right) = (terms.mul(&[left, right]), terms.number(1));
    }
    let (zero, mut parts) = (terms.number(0), vec![terms.compare(Equal, left, right)]);
    if q > 1 {
        parts.extend([term, base].map(|t| terms.compare(GreaterEqual, t, zero)));
    }
    Some(terms.and(&parts))
}

/// A formula that is true wherever two applications of one function are defined: they are equal if
/// their arguments are. Unspecified division by zero is a function of the dividend. `None` for any
/// other terms.
pub fn congruence(
    terms: &mut Terms,
    [first, second]: [Term; 2],
    division: Division,
) -> Option<Term> {
    let zero = terms.number(0);
    let pairs = match (terms.view(first), terms.view(second)) {
        (View::Div(a, b), View::Div(c, d)) if division == Division::Unspecified => {
            vec![(b, zero), (d, zero), (a, c)]
        }
        (View::Apply(f, a), View::Apply(g, b)) if f == g => {
            a.iter().copied().zip(b.iter().copied()).collect()
        }
        _ => return None,
    };
    let mut cases = Vec::new();
    for (relation, (a, b)) in
        pairs.into_iter().map(|p| (NotEqual, p)).chain([(Equal, (first, second))])
    {
        cases.push(match (terms.sort_of(a), relation) {
            (Sort::Bool, Equal) => terms.iff(a, b),
            (Sort::Bool, _) => terms.xor(a, b),
            _ => terms.compare(relation, a, b),
        });
    }
    Some(terms.or(&cases))
}
