//! Formulas with elementary functions: tight comparisons, and denials of laws.

use boxwood_num::Rational;

use super::builder::{Builder, fill, power_of_ten, product, sum};
use crate::fuzz::case::{Case, Known};
use crate::fuzz::script::{Command, REALS, Sort, Term, apply, number, square};

const UNARY: &[&str] = &[
    "exp", "exp", "log", "log", "sin", "sin", "cos", "cos", "tan", "asin", "acos", "atan", "sinh",
    "cosh", "tanh", "sqrt", "abs", "log2", "log10", "expm1", "log1p", "cbrt",
];

/// Arguments near which a function overflows, underflows, turns or has a pole.
const LANDMARKS: [&str; 10] = [
    "709.782712893384",
    "-708.4",
    "-744.5",
    "921.03",
    "1.5707963267948966",
    "3.14159265358979323846",
    "-4.71238898038469",
    "0.99999999999999999",
    "355",
    "19.06",
];

/// None is false for any `x` and `y`, so a denial has no solution whatever is put in for them.
const THEOREMS: &[&str] = &[
    "(>= (exp x) (+ 1 x))",
    "(> (exp x) 0)",
    "(<= (log x) (- x 1))",
    "(>= (* x (log x)) (- x 1))",
    "(= (+ (* (sin x) (sin x)) (* (cos x) (cos x))) 1)",
    "(= (- (* (cosh x) (cosh x)) (* (sinh x) (sinh x))) 1)",
    "(= (exp (+ x y)) (* (exp x) (exp y)))",
    "(= (log (* x y)) (+ (log x) (log y)))",
    "(= (log (exp x)) x)",
    "(= (exp (log x)) x)",
    "(= (tan (atan x)) x)",
    "(= (sin (asin x)) x)",
    "(= (sin (* 2 x)) (* 2 (sin x) (cos x)))",
    "(= (sin (+ x real.pi)) (- (sin x)))",
    "(= (+ (asin x) (acos x)) (/ real.pi 2))",
    "(<= (abs (sin x)) (abs x))",
    "(>= (cos x) (- 1 (* 0.5 x x)))",
    "(< (abs (tanh x)) 1)",
    "(< (* 2 (abs (atan x))) real.pi)",
    "(<= (abs (atan2 y x)) real.pi)",
    "(=> (< x y) (< (+ (exp x) (atan x)) (+ (exp y) (atan y))))",
    "(<= (* 2 (exp (* 0.5 (+ x y)))) (+ (exp x) (exp y)))",
    "(=> (> x 0) (> (^ x y) 0))",
    "(<= (^ x 0.3) (+ 0.7 (* 0.3 x)))",
    "(distinct (sin x) (+ 1 (exp y)))",
];

/// What a lemma says once it has lost its guard, its weak inequality or a sign.
const FALLACIES: &[&str] = &[
    "(> (exp x) (+ 1 x))",
    "(>= (exp x) (+ 1 x (* 0.5 x x)))",
    "(< (log (+ 1 x)) x)",
    "(>= (log (+ 1 x)) (- x (* 0.5 x x)))",
    "(<= (sin x) x)",
    "(>= (tan x) x)",
    "(<= (atan x) x)",
    "(>= (sinh x) x)",
    "(< (cos x) 1)",
    "(> (cosh x) 1)",
    "(= (asin (sin x)) x)",
    "(= (acos (cos x)) x)",
    "(= (atan (tan x)) x)",
    "(= (sqrt (* x x)) x)",
    "(= (^ (* x x) 1.5) (* x x x))",
    "(= (atan2 y x) (atan (/ y x)))",
    "(= (+ (atan x) (atan y)) (atan (/ (+ x y) (- 1 (* x y)))))",
    "(= (cos x) (sqrt (- 1 (* (sin x) (sin x)))))",
    "(=> (< x y) (< (tan x) (tan y)))",
    "(=> (= (cos x) (cos y)) (= x y))",
    "(> (^ x y) 0)",
    "(and (> x 0) (= (exp (log x)) x))",
    "(and (> x 0) (= (log (* x x)) (* 2 (log x))))",
    "(and (<= (abs x) 1) (<= (asin x) 2))",
    "(= (^ x (/ 1 3)) (^ x 0.33333333333333333))",
    "(= (exp x) (exp (+ x 1e-25)))",
];

pub(super) fn generate(b: &mut Builder) -> Case {
    for name in &REALS[..b.pick(&[1, 1, 2, 2, 3])] {
        let value = match b.one_in(10) {
            true => b.pick(&LANDMARKS).parse().expect("a landmark is a number"),
            false => b.fraction() * b.scale(6),
        };
        b.plant(name, value);
    }
    let (mut formulas, mut known) = (b.domains(3), Known::Nothing);
    match b.rng.u32(..7) {
        0 => {
            formulas.push(denial(b, THEOREMS));
            known = Known::Unsat;
        }
        1 => formulas.push(denial(b, FALLACIES)),
        2 => {
            // A true law, with a small term added to its last side.
            let law = denial(b, THEOREMS).operands()[0].clone();
            let mut sides = law.operands().to_vec();
            if let Some(last) = sides.last_mut().filter(|side| side.sort() == Sort::Real) {
                *last = apply("+", [last.clone(), nudge(b)]);
            }
            formulas.push(apply("not", [law.with_operands(sides)]));
        }
        3 => {
            // A function that is least at the planted point, unless a small term spoils that.
            let (mut parts, is_spoilt) = (b.several(1, 3, |b| b.bowl(false)), !b.one_in(3));
            parts.extend(is_spoilt.then(|| nudge(b)));
            formulas.push(apply("<", [b.disguise(sum(parts)), number(0)]));
            known = if is_spoilt { known } else { Known::Unsat };
        }
        _ => {
            let atom = |b: &mut Builder| {
                let term = term(b, 3);
                b.tight(term)
            };
            formulas.extend(b.several(1, 3, |b| b.formula(1, &atom)));
        }
    }
    let commands = formulas.into_iter().map(Command::Assert).chain([Command::Check]).collect();
    let meaning = b.one_in(8).then(|| "--precision=0.001".into()).into_iter().collect();
    Case { known, meaning, is_division_partial: b.one_in(3), ..Case::new(commands, b.samples(6)) }
}

/// A small multiple of a product of up to three terms that vanish at the planted point.
fn nudge(b: &mut Builder) -> Term {
    let size = power_of_ten(-b.pick(&[0, 3, 10, 18, 30])) * Rational::from(b.pick(&[-1, 1]));
    product([vec![number(size)], b.several(0, 3, |b| b.vanishing(1))].concat())
}

fn denial(b: &mut Builder, laws: &[&str]) -> Term {
    let operands = [(); 2].map(|()| match b.rng.u32(..4) {
        0 => term(b, 1),
        1 => b.vanishing(2),
        _ => b.variable(),
    });
    apply("not", [fill(b.pick(laws), operands)])
}

/// A term that most likely has a value at the planted point.
pub(super) fn term(b: &mut Builder, depth: u32) -> Term {
    if depth == 0 {
        return match b.rng.u32(..12) {
            0 => number(b.fraction() * b.scale(4)),
            1 => apply("*", [apply("real.pi", []), b.variable()]),
            2 => b.vanishing(1),
            _ => b.variable(),
        };
    }
    loop {
        let [first, second] = [(); 2].map(|()| {
            let depth = b.rng.u32(..depth);
            term(b, depth)
        });
        let term = match b.rng.u32(..16) {
            0..=7 => apply(b.pick(UNARY), [first]),
            8..=12 => apply(b.pick(&["+", "+", "-", "*", "*", "/"]), [first, second]),
            13 => apply(b.pick(&["min", "max", "atan2", "^"]), [first, second]),
            14 => {
                let nudge = if b.one_in(6) { power_of_ten(-18) } else { Rational::zero() };
                apply("^", [first, number(b.fraction() + nudge)])
            }
            _ => square(first),
        };
        if b.value(&term).is_ok() || b.one_in(8) {
            return term;
        }
    }
}
