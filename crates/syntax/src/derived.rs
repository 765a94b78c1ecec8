//! Functions of the modelling languages that are written in terms of others.

use boxwood_expr::{Rational, Relation, Term, Terms, UnaryFunction};

fn shifted(terms: &mut Terms, x: Term, offset: impl Into<Rational>) -> Term {
    let offset = terms.number(offset);
    terms.add(&[x, offset])
}

/// ln(x + sqrt(x^2 + offset)). With -1 it is undefined below 1, as acosh is.
fn log_of_sum_with_root(terms: &mut Terms, x: Term, offset: i64) -> Term {
    let square = terms.power(x, 2);
    let radicand = shifted(terms, square, offset);
    let root = terms.unary(UnaryFunction::Sqrt, radicand);
    let sum = terms.add(&[x, root]);
    terms.unary(UnaryFunction::Log, sum)
}

pub(crate) fn asinh(terms: &mut Terms, x: &[Term]) -> Term {
    log_of_sum_with_root(terms, x[0], 1)
}

pub(crate) fn acosh(terms: &mut Terms, x: &[Term]) -> Term {
    log_of_sum_with_root(terms, x[0], -1)
}

pub(crate) fn atanh(terms: &mut Terms, x: &[Term]) -> Term {
    let [above, below] = [x[0], terms.neg(x[0])].map(|side| {
        let argument = shifted(terms, side, 1);
        terms.unary(UnaryFunction::Log, argument)
    });
    let (difference, two) = (terms.sub(above, below), terms.number(2));
    terms.div(difference, two)
}

pub(crate) fn sign(terms: &mut Terms, x: &[Term]) -> Term {
    let [minus_one, zero, one] = [-1, 0, 1].map(|value| terms.number(value));
    let negative = terms.compare(Relation::Less, x[0], zero);
    let unless_negative = chi(terms, &[x[0], zero, one]);
    terms.ite(negative, minus_one, unless_negative)
}

pub(crate) fn ceil(terms: &mut Terms, x: &[Term]) -> Term {
    let negated = terms.neg(x[0]);
    let floor = terms.unary(UnaryFunction::Floor, negated);
    terms.neg(floor)
}

/// x less the nearest integer.
pub(crate) fn saw(terms: &mut Terms, x: &[Term]) -> Term {
    let raised = shifted(terms, x[0], Rational::ratio(1, 2));
    let nearest = terms.unary(UnaryFunction::Floor, raised);
    terms.sub(x[0], nearest)
}

/// The second argument where the first is at most zero, and elsewhere the third.
pub(crate) fn chi(terms: &mut Terms, x: &[Term]) -> Term {
    let zero = terms.number(0);
    let condition = terms.compare(Relation::LessEqual, x[0], zero);
    terms.ite(condition, x[1], x[2])
}

/// sin(x)/x, and 1 at 0.
pub(crate) fn sinc(terms: &mut Terms, x: &[Term]) -> Term {
    let (zero, one, sine) =
        (terms.number(0), terms.number(1), terms.unary(UnaryFunction::Sin, x[0]));
    let (is_zero, quotient) = (terms.compare(Relation::Equal, x[0], zero), terms.div(sine, x[0]));
    terms.ite(is_zero, one, quotient)
}
