//! Systems whose solutions are all known.
//!
//! Each variable gets a coordinate `u = x / scale + shift`, where the shift depends on the earlier
//! variables only, and an equation that is a product of powers of `u - r`. So the solutions are the
//! combinations of the `r`s. Adding later equations to earlier ones hides that and changes nothing.

use boxwood_num::Rational;

use super::builder::{Builder, fill, power_of_ten, product};
use super::transcendental;
use crate::fuzz::case::{Case, Known, Task};
use crate::fuzz::oracle::{Evaluator, Point};
use crate::fuzz::script::{Command, INTEGERS, REALS, Term, apply, number, square};

/// Functions of `x` whose one zero is 0.
const CROSSINGS: [&str; 6] =
    ["(- (exp x) 1)", "(atan x)", "(sinh x)", "(tanh x)", "(- (* 2 x) (sin x))", "(/ x (cosh x))"];

pub(super) fn generate(b: &mut Builder) -> Case {
    let mut case = if b.one_in(6) { through_a_point(b) } else { all_known(b) };
    case.task = Task::Roots { shards: b.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 2, 3]) };
    case.is_division_partial = true;
    case.search.push("--max-boxes=40".into());
    case.search.extend(b.one_in(6).then(|| "--threads=2".into()));
    case
}

fn all_known(b: &mut Builder) -> Case {
    let (size, is_polynomial) = (b.pick(&[1, 1, 2, 2, 3]), !b.one_in(4));
    let (mut points, mut equations) = (vec![Point::default()], Vec::new());
    let (mut formulas, mut earlier) = (Vec::new(), Vec::<Term>::new());
    for (position, &name) in REALS[..size].iter().enumerate() {
        let is_whole = position == 0 && b.one_in(10);
        let name = if is_whole { INTEGERS[0] } else { name };
        // Roots beyond the largest double could not be given boxes of their own.
        let scale = if is_whole { Rational::one() } else { b.scale(8).min(power_of_ten(300)) };
        let scaled = apply("*", [number(scale.recip()), Term::Variable(name)]);
        let shift = match b.rng.u32(..4) {
            1 | 2 if position > 0 => apply("*", [b.coefficient(), b.pick(&earlier)]),
            3 if position > 0 => square(b.pick(&earlier)),
            _ => number(0),
        };
        let coordinate = apply("+", [scaled.clone(), shift.clone()]);
        let (equation, zeros) = factors(b, &coordinate, size, is_polynomial, scale.is_one());
        let extend = |point: &Point, zero: &Term| {
            let offset = apply("-", [zero.clone(), shift.clone()]);
            let value = apply("*", [number(scale.clone()), offset]);
            let value = Evaluator::new(point, true).value(&value).ok()?;
            (!is_whole || value.has_whole())
                .then(|| Point([&point.0[..], &[(name, value)]].concat()))
        };
        points = points.iter().flat_map(|p| zeros.iter().filter_map(|z| extend(p, z))).collect();
        if b.one_in(3) {
            let mut ends = [b.fraction(), b.pick(&[-40, 40]).into()].map(|end| end * &scale);
            ends.sort();
            let [lower, upper] = ends.map(number);
            formulas.push(apply("<=", [lower, Term::Variable(name), upper]));
        }
        earlier.push(scaled);
        equations.push(equation);
    }
    for position in 1..size {
        if b.one_in(3) {
            let later = apply("*", [b.coefficient(), equations[position].clone()]);
            equations[position - 1] = apply("+", [equations[position - 1].clone(), later]);
        }
    }
    if b.one_in(10) {
        equations.push(apply("*", [b.pick(&earlier), b.pick(&equations)]));
    }
    formulas.extend(equations.into_iter().map(|side| apply("=", [b.disguise(side), number(0)])));
    let commands = formulas.into_iter().map(Command::Assert).collect();
    Case { known: Known::Solutions, ..Case::new(commands, points) }
}

/// A function of the coordinate with zeros of multiplicity up to 4, and those zeros.
fn factors(
    b: &mut Builder,
    coordinate: &Term,
    size: usize,
    is_polynomial: bool,
    has_close_zeros: bool,
) -> (Term, Vec<Term>) {
    let mut values = b.several(1, 4 - size, Builder::fraction);
    if has_close_zeros && b.one_in(8) {
        values.push(&values[0] + power_of_ten(-b.pick(&[3, 7, 9, 12])));
    }
    values.sort();
    values.dedup();
    let mut zeros: Vec<Term> = values.into_iter().map(number).collect();
    let mut factors = Vec::new();
    for zero in &zeros {
        let mut factor = apply("-", [coordinate.clone(), zero.clone()]);
        if !is_polynomial && b.rng.bool() {
            factor = fill(b.pick(&CROSSINGS), [factor]);
        }
        factors.extend(vec![factor; b.pick(&[1, 1, 1, 1, 2, 2, 3, 4][..9 - size])]);
    }
    match b.rng.u32(..8) {
        0 => {
            factors.push(apply("-", [square(coordinate.clone()), number(2)]));
            let root = apply("sqrt", [number(2)]);
            zeros.extend([apply("-", [root.clone()]), root]);
        }
        // Nearly a double zero, and none.
        1 => {
            let clearance = number(power_of_ten(-b.pick(&[0, 8, 20, 40])));
            factors.push(apply("+", [square(coordinate.clone()), clearance]));
        }
        _ => {}
    }
    (product(factors), zeros)
}

/// Any constraints that are tight at one point: curves, regions and systems with unknown roots.
fn through_a_point(b: &mut Builder) -> Case {
    for name in &REALS[..b.pick(&[1, 2, 2])] {
        let value = b.fraction();
        b.plant(name, value);
    }
    let mut formulas = b.domains(20);
    formulas.extend(b.several(1, 2, |b| match b.rng.bool() {
        true => apply("=", [b.vanishing(3), number(0)]),
        false => {
            let term = apply("+", [transcendental::term(b, 2), b.variable()]);
            // In Minibex a variable exponent needs a positive base, which the oracle does not know.
            let is_general = |term: &Term| {
                matches!(term, Term::Apply("^", sides) if !matches!(sides[1], Term::Number(_)))
            };
            let term = if term.has(&is_general) { b.polynomial(2) } else { term };
            b.tight(term)
        }
    }));
    Case::new(formulas.into_iter().map(Command::Assert).collect(), b.samples(8))
}
