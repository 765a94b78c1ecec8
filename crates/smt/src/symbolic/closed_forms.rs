//! Guessing which exact number a narrow interval stands for. A guess proves nothing.

use std::ops::Bound::Included;

use boxwood_expr::{Term, Terms, UnaryFunction};
use boxwood_interval::Interval;
use boxwood_num::Rational;

/// Numbers in or very near `range`, the simplest first: for a rational `q`, `q` itself, `q pi`,
/// `±sqrt q`, `exp q` and `log q`.
pub(crate) fn closed_forms(terms: &mut Terms, range: Interval) -> Vec<Term> {
    type Build<'a> = &'a dyn Fn(&mut Terms, Term) -> Term;
    let times_pi = |terms: &mut Terms, q| {
        let pi = terms.pi();
        terms.mul(&[q, pi])
    };
    let signed_root = |terms: &mut Terms, q| {
        let root = terms.unary(UnaryFunction::Sqrt, q);
        if range.mid() < 0.0 { terms.neg(root) } else { root }
    };
    // Each shape has the range of its `q`, and the bits by which it counts as less simple.
    let shapes: [(Interval, u64, Build<'_>); 5] = [
        (range, 0, &|_, q| q),
        (range / Interval::PI, 1, &times_pi),
        (range.sqr(), 3, &signed_root),
        (range.ln(), 3, &|terms, q| terms.unary(UnaryFunction::Exp, q)),
        (range.exp(), 3, &|terms, q| terms.unary(UnaryFunction::Log, q)),
    ];
    let mut forms: Vec<(u64, Term)> = Vec::new();
    for (within, penalty, build) in shapes {
        let Some(q) = simplest_in(within) else { continue };
        let size = q.numerator().bits() + q.denominator().bits() + penalty;
        let q = terms.number(q);
        let form = build(terms, q);
        if forms.iter().all(|known| known.1 != form) {
            forms.push((size, form));
        }
    }
    forms.sort_by_key(|form| form.0);
    forms.into_iter().map(|form| form.1).collect()
}

fn simplest_in(range: Interval) -> Option<Rational> {
    let (lo, hi) = (Rational::from_f64(range.lo())?, Rational::from_f64(range.hi())?);
    Rational::simplest_between(Included(&lo), Included(&hi))
}
