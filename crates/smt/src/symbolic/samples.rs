//! Random terms for tests, and their values by long intervals, which share no code with the rest.

use boxwood_expr::tape::LongTape;
use boxwood_expr::{BinaryFunction, Division, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::LongInterval;
use boxwood_num::Rational;
use fastrand::Rng;

pub(crate) const BITS: u32 = 256;

pub(crate) const FUNCTIONS: [UnaryFunction; 14] = {
    use UnaryFunction::*;
    [Abs, Sqrt, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Floor]
};

/// An arena, and the terms of its variables.
pub(crate) fn arena(variables: usize) -> (Terms, Vec<Term>) {
    let mut terms = Terms::new();
    let variable = |number| {
        let variable = terms.declare(format!("x{number}"), Sort::Real);
        terms.variable(variable)
    };
    let variables = (0..variables).map(variable).collect();
    (terms, variables)
}

pub(crate) fn small_number(rng: &mut Rng) -> Rational {
    Rational::ratio(rng.i64(-4..=4), rng.i64(1..=3))
}

pub(crate) fn random_term(
    terms: &mut Terms,
    variables: &[Term],
    depth: u32,
    rng: &mut Rng,
) -> Term {
    if depth == 0 {
        return match rng.u32(..8) {
            0 => terms.pi(),
            1 | 2 => terms.number(small_number(rng)),
            _ => variables[rng.usize(..variables.len())],
        };
    }
    let a = random_term(terms, variables, depth - 1, rng);
    let b = random_term(terms, variables, rng.u32(..depth), rng);
    let number = terms.number(small_number(rng));
    match rng.u32(..18) {
        0 | 1 => terms.add(&[a, b]),
        2 | 3 => terms.sub(a, b),
        4 => terms.mul(&[a, b]),
        5 => terms.mul(&[number, a]),
        6 | 7 => terms.div(a, b),
        8 => terms.binary(BinaryFunction::Pow, a, number),
        9 => {
            use BinaryFunction::*;
            terms.binary([Pow, Min, Max, Atan2][rng.usize(..4)], a, b)
        }
        _ => terms.unary(FUNCTIONS[rng.usize(..FUNCTIONS.len())], a),
    }
}

/// `None` unless the term is surely defined at the point.
pub(crate) fn value(terms: &Terms, term: Term, point: &[LongInterval]) -> Option<LongInterval> {
    let tape = LongTape::compile(terms, &[term], Division::Undefined).unwrap();
    Some(tape.enclose(point, BITS).value(0).clone()).filter(LongInterval::is_bounded)
}

pub(crate) fn long(x: f64) -> LongInterval {
    LongInterval::from_f64(x, BITS)
}
