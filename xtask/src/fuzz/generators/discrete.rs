//! Integers, uninterpreted functions, and scripts with many checks.

use boxwood_num::{Integer, Rational};

use super::builder::Builder;
use crate::fuzz::case::{Case, Task};
use crate::fuzz::oracle::{Evaluator, Point};
use crate::fuzz::script::{
    BOOLEANS, Command, ELEMENTS, INTEGERS, REALS, RELATIONS, Sort, Term, apply, bind, number, whole,
};

/// Which terms a case has, besides linear ones.
#[derive(Clone, Copy)]
struct Vocabulary {
    products: bool,
    functions: bool,
    elements: bool,
}

pub(super) fn integers(b: &mut Builder) -> Case {
    let (size, is_boxed) = (b.pick(&[1, 2, 2, 3]), b.one_in(3));
    for name in &INTEGERS[..size] {
        let reach = if is_boxed { 2 } else { b.pick(&[3, 3, 3, 30, 1000, 1 << 62]) };
        let value = b.rng.i64(-reach..=reach);
        b.plant(name, value.into());
    }
    if !is_boxed && b.one_in(4) {
        let value = b.fraction();
        b.plant(REALS[0], value);
    }
    let vocabulary = Vocabulary { products: !b.one_in(3), functions: false, elements: false };
    let mut formulas = b.several(1, 4, |b| vocabulary.formula(b));
    if !is_boxed {
        return checked(formulas, b.samples(6));
    }
    // Every point of the box is tried.
    let names = &INTEGERS[..size];
    formulas.extend(names.iter().map(|&i| apply("<=", [whole(-2), Term::Variable(i), whole(2)])));
    let point = |code: i64| {
        Point(
            names.iter().zip(0..).map(|(&i, n)| (i, (code / 5i64.pow(n) % 5 - 2).into())).collect(),
        )
    };
    checked(formulas, (0..5i64.pow(size as u32)).map(point).collect())
}

pub(super) fn functions(b: &mut Builder) -> Case {
    let vocabulary = Vocabulary { products: b.one_in(3), functions: true, elements: b.one_in(3) };
    plant_mixed(b);
    let mut formulas = b.several(2, 6, |b| vocabulary.formula(b));
    if b.one_in(6) {
        // The oracle's `f` is never below -1.
        let image = apply("f", [Term::Variable("z")]);
        let other = [number(-1), number(0), Term::Variable("z"), apply("f", [image.clone()])];
        let axiom = apply(b.pick(&[">=", ">", "="]), [image, b.pick(&other)]);
        formulas.push(bind("forall", "z", axiom));
    }
    checked(formulas, b.samples(4))
}

/// The planted point moves between assertions, so a pop often turns `unsat` back into `sat`.
pub(super) fn incremental(b: &mut Builder) -> Case {
    let vocabulary = Vocabulary { products: b.rng.bool(), functions: b.one_in(4), elements: false };
    plant_mixed(b);
    let (points, mut commands, mut depth) = (b.samples(2), Vec::new(), 0);
    if b.rng.bool() {
        // Work is kept between checks only above a large base. This one holds at every point.
        let is_common = |formula: &Term| {
            points.iter().all(|point| Evaluator::new(point, false).holds(formula) == Some(true))
        };
        let clauses = b.several(40, 60, |b| apply("or", b.several(2, 3, |b| vocabulary.atom(b))));
        commands.extend(clauses.into_iter().filter(is_common).take(14).map(Command::Assert));
        commands.extend([Command::Check, Command::Check]);
    }
    for _ in 0..b.rng.usize(6..=16) {
        if b.one_in(4) {
            b.point = b.pick(&points);
        }
        match b.rng.u32(..10) {
            0 | 1 => {
                depth += 1;
                commands.extend([Command::Push, Command::Assert(vocabulary.formula(b))]);
            }
            2 | 3 if depth > 0 => {
                depth -= 1;
                commands.extend([Command::Check, Command::Pop]);
            }
            4 => commands.push(Command::Check),
            5 => commands.push(Command::CheckAssuming(vocabulary.formula(b))),
            _ => commands.push(Command::Assert(vocabulary.formula(b))),
        }
    }
    commands.push(Command::Check);
    Case { task: Task::Decide { cores: b.rng.bool() }, ..Case::new(commands, points) }
}

fn checked(formulas: Vec<Term>, points: Vec<Point>) -> Case {
    Case::new(formulas.into_iter().map(Command::Assert).chain([Command::Check]).collect(), points)
}

/// The values are few, so that different terms are often equal.
fn plant_mixed(b: &mut Builder) {
    let (reals, integers) = b.pick(&[(2, 0), (3, 0), (2, 1), (1, 2), (0, 2)]);
    for name in REALS[..reals].iter().chain(&INTEGERS[..integers]) {
        let value = b.rng.i64(-1..=2);
        b.plant(name, value.into());
    }
    for name in BOOLEANS.into_iter().chain(ELEMENTS) {
        b.point.0.push((name, b.rng.i64(0..2).into()));
    }
}

fn real(term: Term) -> Term {
    if term.sort() == Sort::Int { apply("to_real", [term]) } else { term }
}

/// Gives the operands one sort, as SMT-LIB asks.
fn unify(operands: Vec<Term>) -> Vec<Term> {
    let is_whole = operands.iter().all(|operand| operand.sort() == Sort::Int);
    if is_whole { operands } else { operands.into_iter().map(real).collect() }
}

fn mixed(operator: &'static str, operands: Vec<Term>) -> Term {
    apply(operator, unify(operands))
}

impl Vocabulary {
    fn formula(self, b: &mut Builder) -> Term {
        b.formula(2, &|b| self.atom(b))
    }

    fn atom(self, b: &mut Builder) -> Term {
        let left = self.term(b, 2);
        match b.rng.u32(..12) {
            0 if self.functions => apply("r", [real(left)]),
            1 | 2 if self.elements => {
                apply(b.pick(&["=", "distinct"]), [self.element(b), self.element(b)])
            }
            0..=3 => mixed(b.pick(&RELATIONS), vec![left, self.term(b, 1)]),
            _ => {
                let value = b.value(&left).map_or(Rational::zero(), |value| value.lower);
                let error = if b.one_in(3) { b.rng.i64(-1..=1) } else { 0 };
                let right = match left.sort() {
                    Sort::Int => Term::Whole(value.floor() + Integer::from(error)),
                    _ => number(value + Rational::from(error)),
                };
                apply(b.pick(&["=", "=", "=", "<=", "<=", ">=", ">=", "<", ">"]), [left, right])
            }
        }
    }

    fn element(self, b: &mut Builder) -> Term {
        match b.one_in(3) {
            true => apply("tag", [real(b.variable())]),
            false => Term::Variable(b.pick(&ELEMENTS)),
        }
    }

    fn term(self, b: &mut Builder, depth: u32) -> Term {
        if depth == 0 {
            return if b.one_in(8) { whole(b.rng.i64(-2..=3)) } else { b.variable() };
        }
        let part = |b: &mut Builder| {
            let depth = b.rng.u32(..depth);
            self.term(b, depth)
        };
        let (first, second) = (part(b), part(b));
        let is_whole = first.sort() == Sort::Int;
        match b.rng.u32(..if self.functions { 24 } else { 14 }) {
            0..=3 if self.products => mixed("*", vec![first, second]),
            4 if self.products && is_whole && second.sort() == Sort::Int => {
                apply(b.pick(&["div", "mod"]), [first, second])
            }
            4 if self.products => apply("/", [real(first), real(second)]),
            5 | 6 if is_whole => {
                apply(b.pick(&["div", "mod"]), [first, whole(b.pick(&[-3, 2, 2, 3, 4, 7, 256]))])
            }
            5 => apply("to_int", [first]),
            7 => apply("abs", [first]),
            8 => {
                let condition = mixed(b.pick(&RELATIONS), vec![b.variable(), part(b)]);
                apply("ite", [condition].into_iter().chain(unify(vec![first, second])))
            }
            14 | 15 if self.elements => apply("h", [self.element(b)]),
            16 | 17 => apply("g", [real(first), real(second)]),
            14..=21 if is_whole => apply("n", [first]),
            14.. => apply("f", [real(first)]),
            _ => {
                let parts = [first, second].into_iter().chain(b.one_in(3).then(|| b.variable()));
                let scaled = |term| match b.pick(&[1, 1, -1, 2, -2, 3, 4, -6, 15]) {
                    1 => term,
                    factor => mixed("*", vec![whole(factor), term]),
                };
                mixed("+", parts.map(scaled).collect())
            }
        }
    }
}
