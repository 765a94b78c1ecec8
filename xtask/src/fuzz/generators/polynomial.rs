//! Random scripts that aim at degenerate geometry.
//!
//! Independent random polynomials meet transversally, which is the easy case. Here they are built
//! from a small pool of factors, most of which vanish at one planted point. That yields tangencies,
//! repeated and shared factors, and polynomials that vanish over a whole cell, and it often leaves
//! a solution set so thin that one wrong deduction changes the verdict.

use fastrand::Rng;

use crate::fuzz::case::Case;
use crate::fuzz::oracle::Point;
use crate::fuzz::script::{BOOLEANS, Command, REALS, Term, apply, number, square};

const RELATIONS: [&str; 9] = ["<", "<=", "<=", "=", "=", "distinct", ">=", ">=", ">"];

pub(super) fn generate(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let dimension = [1, 2, 2, 2, 2, 3, 3, 3, 4][rng.usize(..9)];
    let point = (0..dimension).map(|_| rng.i64(-2..=2)).collect();
    let mut generator = Generator { rng, point, factors: Vec::new() };
    for _ in 0..generator.rng.usize(2..=4) {
        generator.add_factors();
    }
    let commands = generator.commands();
    let reals = REALS.into_iter().zip(generator.point.iter().map(|&value| value.into()));
    let point = |bits: i64| {
        let booleans = BOOLEANS.into_iter().zip([bits % 2, bits / 2].map(Into::into));
        Point(reals.clone().chain(booleans).collect())
    };
    Case::new(commands, (0..4).map(point).collect())
}

struct Generator {
    rng: Rng,
    /// The planted value of each variable in use.
    point: Vec<i64>,
    factors: Vec<Term>,
}

impl Generator {
    fn commands(&mut self) -> Vec<Command> {
        let mut commands = Vec::new();
        if self.one_in(4) {
            commands.extend((0..self.point.len()).map(|i| Command::Assert(self.range(i))));
        }
        for _ in 0..self.rng.usize(2..=5) {
            commands.push(Command::Assert(self.formula(2)));
        }
        if self.one_in(6) {
            commands.insert(self.rng.usize(..commands.len()), Command::Push);
            commands.extend([Command::Check, Command::Pop, Command::Assert(self.formula(2))]);
        }
        commands.push(Command::Check);
        commands
    }

    fn formula(&mut self, depth: u32) -> Term {
        if depth == 0 || !self.one_in(3) {
            return self.atom();
        }
        let (operator, arity) = self.pick(&[
            ("or", 2),
            ("or", 2),
            ("or", 3),
            ("and", 2),
            ("not", 1),
            ("=>", 2),
            ("xor", 2),
            ("=", 2),
            ("ite", 3),
        ]);
        apply(operator, (0..arity).map(|_| self.formula(depth - 1)))
    }

    fn atom(&mut self) -> Term {
        let relation = self.pick(&RELATIONS);
        match self.rng.u32(..20) {
            0 => Term::Variable(self.pick(&BOOLEANS)),
            1 | 2 => apply(relation, [self.variable(), self.constant()]),
            3 | 4 => apply(relation, [self.value(), self.factor()]),
            5 | 6 => apply(relation, [self.value(), self.constant()]),
            _ => apply(relation, [self.value(), number(0)]),
        }
    }

    fn range(&mut self, index: usize) -> Term {
        let lower = number(self.point[index] - self.rng.i64(0..3));
        let upper = number(self.point[index] + self.rng.i64(0..3));
        apply("<=", [lower, Term::Variable(REALS[index]), upper])
    }

    fn value(&mut self) -> Term {
        let (f, g) = (self.factor(), self.factor());
        match self.rng.u32(..20) {
            0..=3 => apply("*", [f, g]),
            4 => apply("*", [square(f), self.deviation()]),
            5 => apply("+", [square(f), square(self.deviation())]),
            6 | 7 => apply("+", [apply("*", [self.variable(), f]), g]),
            8 => apply("-", [f, g]),
            9 => apply("/", [f, g]),
            10 => apply("/", [self.variable(), self.deviation()]),
            11 => apply("ite", [self.atom(), f, g]),
            _ => f,
        }
    }

    fn add_factors(&mut self) {
        let factor = match self.rng.u32(..10) {
            0 | 1 => self.plane(),
            2 | 3 => {
                // A sphere through the planted point, and its tangent plane there.
                let normal: Vec<_> = self.point.iter().map(|_| self.rng.i64(-2..=2)).collect();
                let plane = self.plane_with(&normal);
                self.factors.push(plane.clone());
                let squares = (0..normal.len()).map(|i| square(self.deviation_of(i)));
                apply("+", squares.chain([plane]))
            }
            4 => {
                let power = vec![self.variable(); self.rng.usize(2..=3)];
                apply("-", [apply("*", power), number(self.rng.i64(2..=3))])
            }
            // Zero for every value of the variable once the deviations are zero.
            5 => apply("+", [apply("*", [self.deviation(), self.variable()]), self.deviation()]),
            // A cusp or a node.
            6 => {
                let cubic = apply("*", [square(self.deviation()), self.deviation()]);
                apply("-", [square(self.deviation()), cubic])
            }
            _ => self.sparse_polynomial(),
        };
        self.factors.push(factor);
    }

    fn plane(&mut self) -> Term {
        let normal: Vec<_> = self.point.iter().map(|_| self.rng.i64(-3..=3)).collect();
        self.plane_with(&normal)
    }

    fn plane_with(&self, normal: &[i64]) -> Term {
        let offset: i64 = normal.iter().zip(&self.point).map(|(a, x)| a * x).sum();
        let terms = normal.iter().zip(REALS);
        let products = terms.map(|(&a, x)| apply("*", [number(a), Term::Variable(x)]));
        apply("+", products.chain([number(-offset)]))
    }

    /// Vanishes at the planted point half of the time.
    fn sparse_polynomial(&mut self) -> Term {
        let (mut terms, mut at_point) = (Vec::new(), 0);
        for _ in 0..self.rng.usize(1..=3) {
            let mut value = self.pick(&[-3, -2, -1, -1, 1, 1, 2, 5]);
            let mut factors = vec![number(value)];
            for _ in 0..self.pick(&[1, 1, 2, 2, 2, 3]) {
                let index = self.rng.usize(..self.point.len());
                value *= self.point[index];
                factors.push(Term::Variable(REALS[index]));
            }
            at_point += value;
            terms.push(apply("*", factors));
        }
        terms.push(if self.rng.bool() { number(-at_point) } else { self.constant() });
        apply("+", terms)
    }

    /// Mostly small; sometimes a fraction that no float holds, or too fine for one to notice.
    fn constant(&mut self) -> Term {
        let numerator = number(self.rng.i64(-3..=3));
        match self.rng.u32(..8) {
            0 | 1 => apply("/", [numerator, number(self.pick(&[2, 3, 10]))]),
            2 => apply("/", [numerator, number(10i64.pow(self.rng.u32(3..=18)))]),
            _ => numerator,
        }
    }

    fn factor(&mut self) -> Term {
        self.factors[self.rng.usize(..self.factors.len())].clone()
    }

    fn variable(&mut self) -> Term {
        Term::Variable(self.pick(&REALS[..self.point.len()]))
    }

    /// A variable minus its planted value.
    fn deviation(&mut self) -> Term {
        let index = self.rng.usize(..self.point.len());
        self.deviation_of(index)
    }

    fn deviation_of(&self, index: usize) -> Term {
        apply("-", [Term::Variable(REALS[index]), number(self.point[index])])
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }
}
