//! Facts about the elementary functions.
//!
//! A law is about up to three *subjects*: terms `u`, `v` and `w` that apply given functions to `a`,
//! `b` and `c`. Wherever the subjects are defined, the law's formula is true or its guard is not zero.
//! Formulas and guards are written with each operator before its operands.

use boxwood_expr::UnaryFunction::{
    self, Acos, Asin, Atan, Cos, Cosh, Exp, Log, Sin, Sinh, Tan, Tanh,
};
use boxwood_expr::{Term, Terms, View};
use boxwood_num::Relation;

use crate::table::{RELATIONS, UNARY};

/// One fact. Certificates refer to it by name, so it never changes.
#[derive(Debug)]
pub struct Law {
    /// Its name.
    pub name: &'static str,
    /// The function of each subject.
    pub subjects: &'static [UnaryFunction],
    guard: &'static str,
    formula: &'static str,
}

const fn law(
    name: &'static str,
    subjects: &'static [UnaryFunction],
    guard: &'static str,
    formula: &'static str,
) -> Law {
    Law { name, subjects, guard, formula }
}

const INCREASING: &str = "and iff < a b < u v iff = a b = u v";
const INVERSES: &str = "and iff < a v < u b iff = a v = u b";
const BELOW_IDENTITY: &str = "and iff < 0 a < u a iff = a 0 = u a";
const SAME_SIGN: &str = "and iff < 0 a < 0 u iff = a 0 = u 0";

/// Every law.
#[rustfmt::skip]
pub const LAWS: &[Law] = &[
    law("exp-positive", &[Exp], "0", "and > u 0 <= * u - 1 a 1"),
    law("exp-tangent", &[Exp], "0", "and >= u + 1 a iff = a 0 = u + 1 a"),
    law("exp-order", &[Exp, Exp], "0", INCREASING),
    law("exp-convex", &[Exp, Exp], "0", ">= u * v + 1 - a b"),
    law("exp-reflection", &[Exp, Exp], "+ a b", "= * u v 1"),
    law("exp-sum", &[Exp, Exp, Exp], "- + a b c", "= w * u v"),
    law("exp-log", &[Exp, Log], "0", INVERSES),
    law("log-domain", &[Log], "0", "and > a 0 >= * a u - a 1"),
    law("log-tangent", &[Log], "0", "and <= u - a 1 iff = a 1 = u - a 1"),
    law("log-order", &[Log, Log], "0", INCREASING),
    law("log-concave", &[Log, Log], "0", "<= * b - u v - a b"),
    law("log-product", &[Log, Log, Log], "- * a b c", "= w + u v"),
    law("sin-circle", &[Sin], "0", "= + * u u * cos a cos a 1"),
    law("cos-circle", &[Cos], "0", "= + * sin a sin a * u u 1"),
    law("sin-tangent", &[Sin], "0", BELOW_IDENTITY),
    law("sin-reflected-tangent", &[Sin], "0", "iff < 0 a < 0 + u a"),
    law("sin-positive", &[Sin], "0", "or or <= a 0 >= a pi > u 0"),
    law("sin-half-turn", &[Sin], "- a pi", "= u 0"),
    law("sin-quarter-turn", &[Sin], "- * 2 a pi", "= u 1"),
    law("cos-parabola", &[Cos], "0", ">= * 2 u - 2 * a a"),
    law("cos-half-turn", &[Cos], "- a pi", "= + u 1 0"),
    law("sin-slope", &[Sin, Sin], "0", "or < a b and <= - u v - a b <= - v u - a b"),
    law("cos-slope", &[Cos, Cos], "0", "or < a b and <= - u v - a b <= - v u - a b"),
    law("sin-odd", &[Sin, Sin], "+ a b", "and = + u v 0 = cos a cos b"),
    law("sin-shift", &[Sin, Sin], "- + a pi b", "and = + u v 0 = + cos a cos b 0"),
    law("sin-period", &[Sin, Sin], "- + a * 2 pi b", "and = u v = cos a cos b"),
    law("sin-sum", &[Sin, Sin, Sin], "- + a b c", "= w + * u cos b * cos a v"),
    law("cos-sum", &[Cos, Cos, Cos], "- + a b c", "= w - * u v * sin a sin b"),
    law("tan-quotient", &[Tan], "0", "and distinct cos a 0 = * u cos a sin a"),
    law("sinh-exp", &[Sinh], "0", "= * * 2 u exp a - * exp a exp a 1"),
    law("cosh-exp", &[Cosh], "0", "= * * 2 u exp a + * exp a exp a 1"),
    law("tanh-exp", &[Tanh], "0", "= * u + * exp a exp a 1 - * exp a exp a 1"),
    law("tanh-tangent", &[Tanh], "0", BELOW_IDENTITY),
    law("atan-range", &[Atan], "0", "and < * 2 u pi > + * 2 u pi 0"),
    law("atan-sign", &[Atan], "0", SAME_SIGN),
    law("atan-tangent", &[Atan], "0", BELOW_IDENTITY),
    law("atan-order", &[Atan, Atan], "0", INCREASING),
    law("atan-odd", &[Atan, Atan], "+ a b", "= + u v 0"),
    law("tan-atan", &[Tan, Atan], "- a v", "= u b"),
    law("asin-range", &[Asin], "0", "and <= * a a 1 and <= * 2 u pi >= + * 2 u pi 0"),
    law("asin-sign", &[Asin], "0", SAME_SIGN),
    law("asin-order", &[Asin, Asin], "0", INCREASING),
    law("sin-asin", &[Sin, Asin], "- a v", "and = u b >= cos a 0"),
    law("acos-asin", &[Acos], "0", "= * 2 + u asin a pi"),
    law("cos-acos", &[Cos, Acos], "- a v", "and = u b >= sin a 0"),
];

impl Law {
    /// Its guard, and the formula that is true wherever the subjects are defined. `None` if the terms
    /// are not its subjects.
    pub fn at(&self, terms: &mut Terms, subjects: &[Term]) -> Option<(Term, Term)> {
        let mut bindings = Vec::new();
        for ((&subject, &wanted), [own, argument]) in
            subjects.iter().zip(self.subjects).zip([["u", "a"], ["v", "b"], ["w", "c"]])
        {
            match terms.view(subject) {
                View::Unary(function, x) if function == wanted => {
                    bindings.extend([(own, subject), (argument, x)]);
                }
                _ => return None,
            }
        }
        if subjects.len() != self.subjects.len() {
            return None;
        }
        let guard = build(terms, self.guard, &bindings)?;
        let (formula, zero) = (build(terms, self.formula, &bindings)?, terms.number(0));
        let exception = terms.compare(Relation::NotEqual, guard, zero);
        Some((guard, terms.or(&[exception, formula])))
    }
}

fn build(terms: &mut Terms, text: &str, bindings: &[(&str, Term)]) -> Option<Term> {
    let mut stack = Vec::new();
    for word in text.rsplit(' ') {
        let term = if let Some(binding) = bindings.iter().find(|binding| binding.0 == word) {
            binding.1
        } else if let Ok(number) = word.parse::<i64>() {
            terms.number(number)
        } else if let Some(function) = UNARY.iter().find(|entry| entry.0 == word) {
            terms.unary(function.1, stack.pop()?)
        } else if word == "pi" {
            terms.pi()
        } else {
            let (a, b) = (stack.pop()?, stack.pop()?);
            match word {
                "+" => terms.add(&[a, b]),
                "-" => terms.sub(a, b),
                "*" => terms.mul(&[a, b]),
                "and" => terms.and(&[a, b]),
                "or" => terms.or(&[a, b]),
                "iff" => terms.iff(a, b),
                _ => terms.compare(RELATIONS.iter().find(|entry| entry.0 == word)?.1, a, b),
            }
        };
        stack.push(term);
    }
    stack.pop().filter(|_| stack.is_empty())
}

#[cfg(test)]
#[allow(clippy::float_arithmetic)]
mod tests {
    use std::f64::consts::PI;

    use boxwood_expr::Sort;

    use super::*;

    /// By the standard library, with a formula as 0 or 1 and numbers within 1e-9 as equal.
    fn value(terms: &Terms, term: Term, point: [f64; 3]) -> f64 {
        let x: Vec<f64> = terms.children(term).iter().map(|&t| value(terms, t, point)).collect();
        let truth = |holds: bool| f64::from(u8::from(holds));
        match terms.view(term) {
            View::Boolean(holds) => truth(holds),
            View::Number(number) => number.to_f64(),
            View::Pi => PI,
            View::Variable(variable) => point[variable.index()],
            View::Not(_) => 1.0 - x[0],
            View::And(_) | View::Mul(_) => x.iter().product(),
            View::Or(_) => truth(x.contains(&1.0)),
            View::Iff(..) => truth(x[0] == x[1]),
            View::Add(_) => x.iter().sum(),
            View::Neg(_) => -x[0],
            View::Power(_, n) => x[0].powi(n as i32),
            View::Compare(relation, ..) => {
                let difference = if (x[0] - x[1]).abs() < 1e-9 { 0.0 } else { x[0] - x[1] };
                truth(
                    difference.partial_cmp(&0.0).is_some_and(|order| relation.holds(order.into())),
                )
            }
            View::Unary(function, _) => {
                let all = [Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh];
                let values = [
                    f64::exp,
                    f64::ln,
                    f64::sin,
                    f64::cos,
                    f64::tan,
                    f64::asin,
                    f64::acos,
                    f64::atan,
                    f64::sinh,
                    f64::cosh,
                    f64::tanh,
                ];
                values[all.iter().position(|&f| f == function).unwrap()](x[0])
            }
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn every_law_holds_on_a_grid_that_meets_its_guard() {
        let eighths = [-8, -4, -2, -1, 0, 1, 2, 4, 8].map(|n| f64::from(n) * PI / 4.0);
        let grid = [&eighths[..], &[-4.0, -1.0, -0.5, 0.25, 0.5, 1.0, 2.0, 4.0]].concat();
        for law in LAWS {
            let mut terms = Terms::new();
            let subject = |(&function, name)| {
                let variable = terms.declare(name, Sort::Real);
                let argument = terms.variable(variable);
                terms.unary(function, argument)
            };
            let subjects: Vec<Term> =
                law.subjects.iter().zip(["a", "b", "c"]).map(subject).collect();
            let (guard, formula) = law.at(&mut terms, &subjects).expect(law.name);
            let mut tested = 0;
            for code in 0..grid.len().pow(subjects.len() as u32) {
                let point = [0, 1, 2].map(|place| grid[code / grid.len().pow(place) % grid.len()]);
                let of = |term| value(&terms, term, point);
                if subjects.iter().all(|&subject| of(subject).abs() < 1e9) {
                    assert_eq!(of(formula), 1.0, "{} at {point:?}", law.name);
                    tested += usize::from(of(guard).abs() < 1e-9);
                }
            }
            assert!(tested > 0, "{}", law.name);
        }
    }
}
