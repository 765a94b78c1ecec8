//! What the generators share: a planted point, and terms and constraints that are tight at it.

use boxwood_num::Rational;
use fastrand::Rng;

use super::expand::expand;
use crate::fuzz::oracle::{Evaluator, Point, Value, magnitude};
use crate::fuzz::read;
use crate::fuzz::script::{INTEGERS, Term, apply, number, square};

/// Powers of ten at which doubles underflow, lose their last digit, or overflow in a product.
const SCALES: [i32; 18] =
    [-320, -310, -300, -160, -100, -30, -17, -14, -8, -3, 3, 8, 17, 30, 100, 154, 300, 308];

/// Functions of `x` that are zero at zero and never negative. The first four are polynomials.
const BOWLS: [&str; 12] = [
    "(* x x)",
    "(* x x)",
    "(* x x x x)",
    "(* x x (+ (* (- x 1) (- x 1)) 0.001))",
    "(abs x)",
    "(/ (* x x) (+ 1 (* x x)))",
    "(sqrt (abs x))",
    "(- (exp x) 1 x)",
    "(- 1 (cos x))",
    "(- (cosh x) 1)",
    "(log (+ 1 (* x x)))",
    "(* x (atan x))",
];

pub(super) struct Builder {
    pub(super) rng: Rng,
    pub(super) point: Point,
    /// The numeric variables that terms are made of.
    pub(super) variables: Vec<&'static str>,
    /// For each variable, values at and between the ends of its domain.
    marks: Vec<(&'static str, Rational)>,
}

pub(super) fn power_of_ten(exponent: i32) -> Rational {
    let power = Rational::from(10).pow(exponent.unsigned_abs());
    if exponent < 0 { power.recip() } else { power }
}

/// A term from a table, with others put in for `x` and `y`.
pub(super) fn fill<const N: usize>(pattern: &str, operands: [Term; N]) -> Term {
    let images: Vec<_> = ["x", "y"].into_iter().zip(operands).collect();
    read::term(pattern).expect("the tables hold terms").substitute(&images)
}

impl Builder {
    pub(super) fn new(seed: u64) -> Self {
        let (point, variables, marks) = Default::default();
        Self { rng: Rng::with_seed(seed), point, variables, marks }
    }

    pub(super) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub(super) fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    /// Between `least` and `most` results.
    pub(super) fn several<T>(
        &mut self,
        least: usize,
        most: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.rng.usize(least..=most)).map(|_| make(self)).collect()
    }

    /// 1, or once in `odds` an extreme power of ten.
    pub(super) fn scale(&mut self, odds: u32) -> Rational {
        power_of_ten(if self.one_in(odds) { self.pick(&SCALES) } else { 0 })
    }

    /// A small fraction, often whole.
    pub(super) fn fraction(&mut self) -> Rational {
        Rational::ratio(self.rng.i64(-4..=4), self.pick(&[1, 1, 1, 2, 3, 10]))
    }

    pub(super) fn coefficient(&mut self) -> Term {
        number(self.pick(&[-3, -2, -1, -1, 1, 1, 2, 5]))
    }

    pub(super) fn plant(&mut self, name: &'static str, value: Rational) {
        self.variables.push(name);
        self.point.0.push((name, value.into()));
    }

    pub(super) fn planted(&self, name: &str) -> Rational {
        self.point.get(name).expect("the variable is planted").lower.clone()
    }

    pub(super) fn value(&self, term: &Term) -> Value {
        Evaluator::new(&self.point, false).value(term)
    }

    pub(super) fn name(&mut self) -> &'static str {
        self.variables[self.rng.usize(..self.variables.len())]
    }

    pub(super) fn variable(&mut self) -> Term {
        Term::Variable(self.name())
    }

    /// A sum of a few products of up to `degree` variables.
    pub(super) fn polynomial(&mut self, degree: usize) -> Term {
        let monomial = |b: &mut Self| {
            apply("*", [vec![b.coefficient()], b.several(1, degree, Self::variable)].concat())
        };
        sum(self.several(1, 3, monomial))
    }

    /// A polynomial minus its value at the planted point.
    pub(super) fn vanishing(&mut self, degree: usize) -> Term {
        let term = if self.rng.bool() { self.variable() } else { self.polynomial(degree) };
        let value = self.value(&term).expect("a polynomial has a value").lower;
        apply("-", [term, number(value)])
    }

    /// A term that is never negative, and zero at the planted point.
    pub(super) fn bowl(&mut self, is_polynomial: bool) -> Term {
        let pattern = self.pick(&BOWLS[..if is_polynomial { 4 } else { BOWLS.len() }]);
        match self.one_in(4) {
            true => square(self.vanishing(2)),
            false => fill(pattern, [self.vanishing(1)]),
        }
    }

    /// The term, or half the time its expansion, which hides how it was built.
    pub(super) fn disguise(&mut self, term: Term) -> Term {
        if self.rng.bool() { expand(&term) } else { term }
    }

    /// A comparison of the term with a number at or very near its value at the planted point. Most
    /// are true there.
    pub(super) fn tight(&mut self, term: Term) -> Term {
        let is_wieldy = |end: &Rational| end.bits() < 5000;
        let Some(value) = self.value(&term).ok().filter(|value| is_wieldy(&value.lower)) else {
            return apply(self.pick(&["<", "=", ">="]), [term, number(self.fraction())]);
        };
        if value.exact().is_some() && self.rng.bool() {
            let relation = self.pick(&["=", "=", "<=", "<=", ">=", ">=", "<", ">"]);
            return apply(relation, [term, number(value.lower)]);
        }
        let digits = self.pick(&[0, 1, 3, 6, 10, 15, 16, 17, 20, 30]);
        let unit = power_of_ten((magnitude(&value.lower) * 3 / 10) as i32 - digits);
        let below = Rational::from((&value.lower / &unit).ceil()) - Rational::one();
        let above = Rational::from((&value.upper / &unit).floor()) + Rational::one();
        let (bound, relations) = match self.rng.bool() {
            true => (below, [">", ">", ">", ">=", ">=", ">=", "=", "<="]),
            false => (above, ["<", "<", "<", "<=", "<=", "<=", "=", ">="]),
        };
        apply(self.pick(&relations), [term, number(bound * unit)])
    }

    /// Bounds that hold the planted value, often at one end.
    pub(super) fn domain(&mut self, name: &'static str) -> Term {
        let value = self.planted(name);
        let is_real = !INTEGERS.contains(&name);
        let size = if is_real && !value.is_zero() { value.abs() } else { Rational::one() };
        let [lower, upper] = [-1, 1].map(|side| {
            let reach = match self.rng.u32(..8) {
                0 | 1 => Rational::zero(),
                2 if is_real => &size * power_of_ten(-self.pick(&[3, 9, 16, 20])),
                3 => &size * Rational::from(10),
                4 => size.clone(),
                _ => self.rng.i64(1..=3).into(),
            };
            &value + reach * Rational::from(side)
        });
        let inner = [&lower, &upper].map(|end| end.midpoint(&value));
        let marks = [lower.clone(), upper.clone()].into_iter().chain(inner);
        self.marks.extend(marks.filter(|x| is_real || x.is_integer()).map(|x| (name, x)));
        apply("<=", [number(lower), Term::Variable(name), number(upper)])
    }

    /// A domain for each variable but, once in `odds`, none.
    pub(super) fn domains(&mut self, odds: u32) -> Vec<Term> {
        let mut names = self.variables.clone();
        names.retain(|_| !self.one_in(odds));
        names.into_iter().map(|name| self.domain(name)).collect()
    }

    /// A formula of atoms, most often one alone.
    pub(super) fn formula(&mut self, depth: u32, atom: &impl Fn(&mut Self) -> Term) -> Term {
        if depth == 0 || !self.one_in(3) {
            return atom(self);
        }
        let connectives =
            [("or", 2), ("or", 2), ("and", 2), ("not", 1), ("=>", 2), ("xor", 2), ("ite", 3)];
        let (operator, arity) = self.pick(&connectives);
        apply(operator, self.several(arity, arity, |b| b.formula(depth - 1, atom)))
    }

    /// The planted point, and up to `count` others near it or at the ends of domains.
    pub(super) fn samples(&mut self, count: usize) -> Vec<Point> {
        let mut points = vec![self.point.clone()];
        for _ in 0..count {
            let mut point = self.point.clone();
            for (name, value) in &mut point.0 {
                let marks: Vec<_> = self.marks.iter().filter(|m| m.0 == *name).cloned().collect();
                if !self.variables.contains(name) || self.one_in(3) {
                    continue;
                }
                *value = match marks.is_empty() {
                    _ if !INTEGERS.contains(name) && self.one_in(3) => {
                        let step = power_of_ten(-self.pick(&[1, 5, 12, 20, 35]));
                        (&value.lower + step * Rational::from(self.pick(&[-1, 1]))).into()
                    }
                    true => (&value.lower + Rational::from(self.rng.i64(-2..=2))).into(),
                    false => self.pick(&marks).1.into(),
                };
            }
            if !points.contains(&point) {
                points.push(point);
            }
        }
        points
    }
}

pub(super) fn sum(mut terms: Vec<Term>) -> Term {
    if terms.len() == 1 { terms.remove(0) } else { apply("+", terms) }
}

pub(super) fn product(mut terms: Vec<Term>) -> Term {
    if terms.len() == 1 { terms.remove(0) } else { apply("*", terms) }
}
