//! Random formulas are evaluated at a random point with plain rationals. Asserting the truth found
//! there must never be refuted, and denying it with the variables confined to the point must be.

use boxwood_num::{Rational, Relation};
use fastrand::Rng;

use crate::solve;

struct Generator {
    rng: Rng,
    point: [Rational; 3],
}

fn literal(value: &Rational) -> String {
    format!("(/ {} {})", value.numerator(), value.denominator())
}

impl Generator {
    /// The text and its value, which is `None` where it is undefined.
    fn number(&mut self, depth: u32) -> (String, Option<Rational>) {
        if depth == 0 {
            let (index, constant) = (self.rng.usize(..5), Rational::from(self.rng.i64(-2..3)));
            return match self.point.get(index) {
                Some(value) => (["x", "y", "z"][index].into(), Some(value.clone())),
                None => (literal(&constant), Some(constant)),
            };
        }
        let shallower = self.rng.u32(..depth);
        let ((s, a), (t, b)) = (self.number(depth - 1), self.number(shallower));
        let both = |f: fn(Rational, Rational) -> Option<Rational>| f(a.clone()?, b.clone()?);
        match self.rng.u8(..9) {
            0 | 1 => (format!("(+ {s} {t})"), both(|a, b| Some(a + b))),
            2 => (format!("(- {s} {t})"), both(|a, b| Some(a - b))),
            3 | 4 => (format!("(* {s} {t})"), both(|a, b| Some(a * b))),
            5 => (format!("(min {s} (abs {t}))"), both(|a, b| Some(a.min(b.abs())))),
            6 => (format!("(* {s} (^ {t} -1))"), both(|a, b| (!b.is_zero()).then(|| a / b))),
            7 => (format!("(^ (sqrt {s}) 2)"), a.filter(|a| !a.is_negative())),
            _ => {
                let (condition, truth) = self.formula(0);
                (
                    format!("(ite {condition} {s} {t})"),
                    if let Some(truth) = truth { if truth { a } else { b } } else { None },
                )
            }
        }
    }

    fn formula(&mut self, depth: u32) -> (String, Option<bool>) {
        if depth == 0 {
            let depths = (self.rng.u32(..3), self.rng.u32(..2));
            let ((s, a), (t, b)) = (self.number(depths.0), self.number(depths.1));
            let relation =
                [Relation::Less, Relation::Equal, Relation::GreaterEqual][self.rng.usize(..3)];
            return (
                format!("({relation} {s} {t})"),
                a.zip(b).map(|(a, b)| relation.holds((a - b).sign())),
            );
        }
        let ((s, a), (t, b)) = (self.formula(depth - 1), self.formula(depth - 1));
        let and = |a, b| if [a, b].contains(&Some(false)) { Some(false) } else { a.and(b) };
        let not = |a: Option<bool>| a.map(|a| !a);
        match self.rng.u8(..3) {
            0 => (format!("(and {s} {t})"), and(a, b)),
            1 => (format!("(=> {s} {t})"), not(and(a, not(b)))),
            _ => (format!("(xor {s} {t})"), a.zip(b).map(|(a, b)| a != b)),
        }
    }
}

#[test]
fn verdicts_agree_with_evaluation_at_a_planted_point() {
    let mut decided = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let point = [(); 3].map(|()| Rational::ratio(rng.i64(-3..4), rng.i64(1..3)));
        let [x, y, z] = point.each_ref().map(literal);
        let pinned = format!("(<= {x} x {x}) (<= {y} y {y}) (<= {z} z {z})");
        let (text, truth) = Generator { rng, point }.formula(seed as u32 % 3);
        for (claim, holds) in
            [(text.clone(), truth == Some(true)), (format!("(not {text})"), truth == Some(false))]
        {
            let verdict = solve("default", &format!("{pinned} {claim}"));
            assert_ne!(verdict, if holds { "unsat" } else { "sat" }, "{pinned} {claim}");
            decided += usize::from(verdict != "unknown");
            if holds && seed % 3 == 0 {
                assert_ne!(solve("default", &claim), "unsat", "{claim}");
            }
        }
    }
    assert!(decided > 500, "{decided}");
}
