//! The meaning of the algebraic operators and of quantifiers, as formulas.

use boxwood_expr::{BinaryFunction, Division, Node, Term, Terms, UnaryFunction, Var};
use boxwood_num::Relation::{Equal, GreaterEqual, Less, LessEqual, NotEqual};
use boxwood_num::{Integer, Rational};

use crate::limits::MAX_EXPONENT;

/// A formula that is true wherever `term` is defined, and fixes its value; `None` for a polynomial
/// or transcendental operator.
pub fn definition(terms: &mut Terms, term: Term, division: Division) -> Option<Term> {
    let zero = terms.number(0);
    let (condition, a, b) = match terms.node(term) {
        Node::Ite(condition, a, b) => (condition, a, b),
        Node::Unary(UnaryFunction::Abs, a) => {
            (terms.compare(GreaterEqual, a, zero), a, terms.neg(a))
        }
        Node::Binary(BinaryFunction::Min, a, b) => (terms.compare(LessEqual, a, b), a, b),
        Node::Binary(BinaryFunction::Max, a, b) => (terms.compare(GreaterEqual, a, b), a, b),
        Node::Unary(UnaryFunction::Floor, a) => {
            let one = terms.number(1);
            let next = terms.add(&[term, one]);
            let bounds = [terms.compare(LessEqual, term, a), terms.compare(Less, a, next)];
            return Some(terms.and(&bounds));
        }
        Node::Div(a, b) => {
            let product = terms.mul(&[term, b]);
            let exact = terms.compare(Equal, product, a);
            let [by_zero, regular] =
                [Equal, NotEqual].map(|relation| terms.compare(relation, b, zero));
            return Some(match division {
                Division::Unspecified => terms.or(&[by_zero, exact]),
                Division::Undefined => terms.and(&[regular, exact]),
            });
        }
        Node::Unary(UnaryFunction::Sqrt, base) => {
            return power(terms, term, base, &Rational::ratio(1, 2));
        }
        Node::Binary(BinaryFunction::Pow, base, exponent) => {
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

/// A formula that is true wherever two unspecified divisions are defined: they are equal if they
/// divide equal numbers by zero. `None` if one is no division.
pub fn congruence(terms: &mut Terms, first: Term, second: Term) -> Option<Term> {
    let (Node::Div(a, b), Node::Div(c, d)) = (terms.node(first), terms.node(second)) else {
        return None;
    };
    let zero = terms.number(0);
    let cases =
        [(NotEqual, b, zero), (NotEqual, d, zero), (NotEqual, a, c), (Equal, first, second)];
    let cases = cases.map(|(relation, left, right)| terms.compare(relation, left, right));
    Some(terms.or(&cases))
}

/// The variables of directly nested quantifiers of one kind, their body, and whether they are
/// universal. `None` if there is no quantifier, or another one in the body, so that substituting in
/// the body captures nothing.
pub fn open(terms: &Terms, formula: Term) -> Option<(Vec<Var>, Term, bool)> {
    let is_universal = matches!(terms.node(formula), Node::Forall(..));
    let (mut variables, mut body) = (Vec::new(), formula);
    while let (Node::Forall(bound, inner), true) | (Node::Exists(bound, inner), false) =
        (terms.node(body), is_universal)
    {
        variables.extend(bound);
        body = inner;
    }
    (body != formula && !terms.has_quantifier(body)).then_some((variables, body, is_universal))
}
