//! Factor splits and Groebner reduction, each alone.

use crate::solve;

const FACTORS: &str = "simplex,equalities:groebner=off";
const GROEBNER: &str = "simplex,equalities:factors=off";

#[test]
fn an_equation_splits_into_its_factors() {
    let product = "(= (* (- x y 1) (+ x y 3)) 0) (> x 0) (> y 0)";
    assert_eq!(solve(FACTORS, &format!("{product} (< x y)")), "unsat");
    assert_eq!(solve(FACTORS, product), "sat");
}

#[test]
fn factor_clauses_agree_with_the_rule_of_signs() {
    let signs = [("<", -1i32), ("=", 0), (">", 1)];
    let relations: [(&str, &[i32]); 6] = [
        ("<", &[-1]),
        ("<=", &[-1, 0]),
        ("=", &[0]),
        ("distinct", &[-1, 1]),
        (">=", &[0, 1]),
        (">", &[1]),
    ];
    for case in 0..27 {
        let [a, b, c] = [case % 3, case / 3 % 3, case / 9].map(|index| signs[index]);
        let sides = format!("({} x y) ({} 1 z) ({} w x)", a.0, b.0, c.0);
        for (relation, allowed) in relations {
            let assertions = format!("{sides} ({relation} (* (- x y) (- 1 z) (- w x) (- w x)) 0)");
            let is_refuted = solve(FACTORS, &assertions) == "unsat";
            assert_eq!(is_refuted, !allowed.contains(&(a.1 * b.1 * c.1 * c.1)), "{assertions}");
        }
    }
}

#[test]
fn equations_without_a_common_zero_are_refuted() {
    assert_eq!(solve(GROEBNER, "(= (* x y y) 2) (= (* y y z) 3) (= (* 3 x x) (* x z))"), "unsat");
}

#[test]
fn a_rotation_keeps_lengths() {
    let turned = "(+ (^ (- (* x z) (* y w)) 2) (^ (+ (* y z) (* x w)) 2))";
    let lengthened = format!("(> {turned} (+ (* z z) (* w w)))");
    let on_circle = "(<= (+ (* x x) (* y y)) 1) (or p (>= (+ (* x x) (* y y)) 1)) (or (not p) (= (+ (* x x) (* y y)) 1))";
    assert_eq!(solve(GROEBNER, &format!("{on_circle} {lengthened}")), "unsat");
    assert_ne!(solve(GROEBNER, &format!("(= (+ (* x x) (* y y)) 2) {lengthened}")), "unsat");
}

#[test]
fn a_polynomial_that_vanishes_outside_the_ideal_is_caught() {
    let assertions = "(= (^ (- (* x y) (* z z)) 3) 0) (distinct (* x y w) (* z z w))";
    assert_eq!(solve(GROEBNER, assertions), "unsat");
}
