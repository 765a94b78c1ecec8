//! Templates whose answer is planted, and random formulas with quantifiers anywhere.

use boxwood_num::Rational;

use super::builder::{Builder, sum};
use crate::fuzz::case::{Case, Known, Task};
use crate::fuzz::script::{
    BOOLEANS, Command, INTEGERS, REALS, RELATIONS, Term, apply, bind, number, square, whole,
};

const METHODS: [&str; 4] = ["samples", "round-robin", "split-worst", "split-all"];

/// For all `z` and `w` in a region, a template in `x` and `y` is not negative. At the planted
/// parameters it is a sum of terms that are not negative there, and all zero at the planted point.
pub(super) fn template(b: &mut Builder) -> Case {
    let (bound, is_polynomial) = (&REALS[2..b.pick(&[3, 3, 4])], !b.one_in(5));
    for name in bound {
        let value = b.rng.i64(-2..=2);
        b.plant(name, value.into());
    }
    let mut premises = b.domains(if is_polynomial { 3 } else { 1000 });
    let mut parts = b.several(1, 2, |b| b.bowl(is_polynomial));
    if b.rng.bool() {
        let side = b.vanishing(2);
        let multiplier = if b.rng.bool() { number(2) } else { square(b.variable()) };
        parts.push(apply("*", [multiplier, side.clone()]));
        premises.push(apply(b.pick(&[">=", ">=", "="]), [side, number(0)]));
    }
    let close = |conclusion| {
        let premise = apply("and", premises.into_iter().chain([apply("true", [])]));
        let body = apply("=>", [premise, conclusion]);
        bind_all("forall", bound, body)
    };
    if b.one_in(6) {
        let best = b.fraction();
        let height = b.disguise(apply("-", [number(best.clone()), sum(parts)]));
        let above = close(apply(">=", [Term::Variable("x"), height]));
        let objective = Command::Optimize("minimize", Term::Variable("x"));
        let commands = vec![Command::Assert(above), objective, Command::Check];
        return Case { known: Known::Optimum(best), ..Case::new(commands, Vec::new()) };
    }
    let parameters: Vec<_> =
        REALS[..b.pick(&[1, 2])].iter().map(|&name| (name, b.fraction())).collect();
    for (name, value) in &parameters {
        let feature = if b.one_in(3) { number(1) } else { b.polynomial(2) };
        let offset = apply("-", [Term::Variable(name), number(value.clone())]);
        parts.push(apply("*", [offset, feature]));
    }
    b.variables.clear();
    parameters.iter().for_each(|(name, value)| b.plant(name, value.clone()));
    let margin = Rational::from(b.pick(&[-1, 0, 0, 1])) * b.scale(2);
    let template = b.disguise(sum([parts, vec![number(margin.clone())]].concat()));
    let relation = b.pick(&[">=", ">"]);
    let mut formulas = vec![close(apply(relation, [template, number(0)]))];
    let known = if margin.is_positive() || (margin.is_zero() && relation == ">=") {
        formulas.extend(b.domains(2));
        Known::Sat
    } else if b.rng.bool() {
        let fix = |(name, value)| apply("=", [Term::Variable(name), Term::Number(value)]);
        formulas.extend(parameters.into_iter().map(fix));
        Known::Unsat
    } else {
        formulas.extend(b.domains(4));
        Known::Nothing
    };
    let commands = formulas.into_iter().map(Command::Assert).chain([Command::Check]).collect();
    let search = b.one_in(4).then(|| format!("--forall-method={}", b.pick(&METHODS)));
    Case { known, search: search.into_iter().collect(), ..Case::new(commands, b.samples(2)) }
}

fn bind_all(quantifier: &'static str, names: &[&'static str], body: Term) -> Term {
    names.iter().fold(body, |body, name| bind(quantifier, name, body))
}

pub(super) fn alternation(b: &mut Builder) -> Case {
    let names = if b.one_in(8) { &INTEGERS[..] } else { &REALS[..] };
    let free = b.pick(&[0, 1, 1, 2]);
    let mut case = quantified(b, names, free);
    case.script.0.push(Command::Check);
    case
}

pub(super) fn elimination(b: &mut Builder) -> Case {
    let free = b.pick(&[1, 2, 2]);
    Case { task: Task::Eliminate, ..quantified(b, &REALS, free) }
}

fn quantified(b: &mut Builder, names: &[&'static str], free: usize) -> Case {
    for name in &names[..free] {
        b.plant(name, Rational::zero());
    }
    b.point.0.extend(BOOLEANS.map(|name| (name, b.rng.i64(0..2).into())));
    let shape = Shape { names, degree: b.pick(&[1, 2, 2, 3]) };
    let quantifiers = b.pick(&[1, 1, 2, 2, 3]);
    let mut formulas = vec![shape.formula(b, quantifiers)];
    if free > 0 && b.one_in(3) {
        formulas.push(shape.atom(b));
    }
    Case::new(formulas.into_iter().map(Command::Assert).collect(), b.samples(5))
}

struct Shape<'a> {
    names: &'a [&'static str],
    degree: usize,
}

impl Shape<'_> {
    /// A formula with this many quantifiers. Now and then one binds a name that is in use.
    fn formula(&self, b: &mut Builder, quantifiers: usize) -> Term {
        if quantifiers == 0 {
            let atoms = b.several(2, 3, |b| b.formula(1, &|b| self.atom(b)));
            let connective = b.pick(&["and", "or"]);
            return if b.one_in(4) { self.atom(b) } else { apply(connective, atoms) };
        }
        if b.one_in(4) {
            let first = b.rng.usize(0..=quantifiers);
            let sides = [self.formula(b, first), self.formula(b, quantifiers - first)];
            return apply(b.pick(&["and", "or", "=>", "=>", "=", "xor"]), sides);
        }
        let quantifier = b.pick(&["forall", "exists"]);
        if b.one_in(10) {
            return bind(quantifier, b.pick(&BOOLEANS), self.formula(b, quantifiers - 1));
        }
        let fresh = self.names.iter().find(|name| !b.variables.contains(name));
        let name = fresh.copied().filter(|_| !b.one_in(10)).unwrap_or_else(|| b.pick(self.names));
        // Twice, so that the innermost variable is the likeliest in an atom.
        b.variables.extend([name; 2]);
        let body = self.formula(b, quantifiers - 1);
        b.variables.truncate(b.variables.len() - 2);
        bind(quantifier, name, body)
    }

    fn atom(&self, b: &mut Builder) -> Term {
        if b.variables.is_empty() || b.one_in(10) {
            return Term::Variable(b.pick(&BOOLEANS));
        }
        let constant = |n: i64| if self.names == INTEGERS { whole(n) } else { number(n) };
        let monomial = |b: &mut Builder| {
            let coefficient = constant(b.pick(&[-2, -1, -1, 1, 1, 3]));
            apply("*", [vec![coefficient], b.several(1, self.degree, Builder::variable)].concat())
        };
        let left = sum(b.several(1, 3, monomial));
        apply(b.pick(&RELATIONS), [left, constant(b.pick(&[-2, -1, 0, 0, 0, 1, 2]))])
    }
}
