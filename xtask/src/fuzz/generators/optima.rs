//! Objectives over regions, and regions to linearise.

use boxwood_num::Rational;

use super::builder::{Builder, sum};
use super::transcendental;
use crate::fuzz::case::{Case, Known, Task};
use crate::fuzz::script::{Command, INTEGERS, REALS, apply, number};

pub(super) fn generate(b: &mut Builder) -> Case {
    let is_polynomial = b.rng.bool();
    plant(b, 8);
    if b.one_in(5) {
        let value = b.rng.i64(-3..=3);
        b.plant(INTEGERS[0], value.into());
    }
    let term = |b: &mut Builder| match is_polynomial || b.one_in(3) {
        true => b.polynomial(3),
        false => transcendental::term(b, 2),
    };
    let atom = |b: &mut Builder| {
        let term = term(b);
        b.tight(term)
    };
    let mut formulas = b.domains(6);
    formulas.extend(b.several(0, 2, |b| b.formula(1, &atom)));
    let (sense, sign) = b.pick(&[("minimize", 1), ("maximize", -1)]);
    let weight = b.scale(6) * Rational::from(sign);
    let (objective, mut known) = if b.rng.bool() {
        // No term of the sum is negative, so the planted point is best if it is feasible.
        let least = b.fraction();
        let bowls = b.several(1, 3, |b| b.bowl(is_polynomial));
        let objective = sum([bowls, vec![number(least.clone())]].concat());
        (b.disguise(objective), Known::Optimum(least * &weight))
    } else {
        (sum(b.several(1, 2, term)), Known::Nothing)
    };
    if formulas.iter().any(|formula| b.value(formula) != Ok(1.into())) {
        known = Known::Nothing;
    }
    let objective = Command::Optimize(sense, apply("*", [number(weight), objective]));
    let commands = formulas.into_iter().map(Command::Assert).chain([objective, Command::Check]);
    let mut case = Case { known, ..Case::new(commands.collect(), b.samples(10)) };
    case.is_division_partial = !is_polynomial && b.rng.bool();
    // Both are tighter than the default, which the referee checks.
    let gaps = ["--relative-gap=1e-7", "--absolute-gap=1e-7"];
    case.meaning.extend(b.one_in(6).then(|| b.pick(&gaps).into()));
    case.search.extend(b.one_in(10).then(|| "--threads=2".into()));
    case
}

pub(super) fn region(b: &mut Builder) -> Case {
    plant(b, 12);
    let mut formulas = b.domains(5);
    let atom = |b: &mut Builder| {
        let [first, second] = [3, 1].map(|most| {
            let degree = b.rng.usize(1..=most);
            b.polynomial(degree)
        });
        let term = match b.rng.u32(..8) {
            0 => apply("+", [apply(b.pick(&["abs", "sqrt", "to_int"]), [first]), second]),
            1 => apply(b.pick(&["/", "min", "max"]), [first, second]),
            _ => first,
        };
        b.tight(term)
    };
    formulas.extend(b.several(1, 3, |b| b.formula(1, &atom)));
    let commands = formulas.into_iter().map(Command::Assert).chain([Command::Check]).collect();
    let method = b.pick(&[None, None, Some("--degree=2"), Some("--intervals"), Some("--rounds=1")]);
    let search = method.into_iter().map(Into::into).collect();
    Case { task: Task::Linearize, search, ..Case::new(commands, b.samples(20)) }
}

/// Up to three variables, each at an extreme scale once in `odds`.
fn plant(b: &mut Builder, odds: u32) {
    for name in &REALS[..b.pick(&[1, 2, 2, 3])] {
        let value = b.fraction() * b.scale(odds);
        b.plant(name, value);
    }
}
