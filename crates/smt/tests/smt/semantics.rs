//! Each construct that preprocessing rewrites, on a case either side of its edge.

use boxwood_expr::Division;
use boxwood_smt::Options;

use crate::{name, report, solve};

#[track_caller]
fn expect(cases: &[(&str, &str)]) {
    for (verdict, assertions) in cases {
        assert_eq!(solve("default", assertions), *verdict, "{assertions}");
    }
}

#[test]
fn branches_and_rounding() {
    expect(&[
        ("sat", "(= (ite p x (- x)) 3) (< x 0)"),
        ("unsat", "(= (ite p x (- x)) 3) (< x 0) p"),
        ("unsat", "(< (abs x) (max x (- x)))"),
        ("sat", "(= (min x y) 2) (= (max x y) 5) (< y x)"),
        ("sat", "(= (to_int x) (- 2)) (<= x (- 2))"),
        ("unsat", "(= (to_int x) (- 2)) (>= x (- 1))"),
        ("unsat", "(xor p q) (= p (> x 0)) (= q (not (<= x 0)))"),
    ]);
}

#[test]
fn unspecified_division_is_a_function() {
    expect(&[
        ("sat", "(= y 0) (= (/ x y) 7) (= (/ z y) 8)"),
        ("unsat", "(= y 0) (= w 0) (<= x z x) (= (/ x y) 7) (= (/ z w) 8)"),
        ("sat", "(= (/ 1 0) 5) (= (/ x 0) 6)"),
        ("unsat", "(> y 0) (> x 0) (< (/ x y) 0)"),
    ]);
}

#[test]
fn undefined_comparisons_are_neither_true_nor_false() {
    expect(&[
        ("unsat", "(< x 0) (or (> (sqrt x) 1) (not (> (sqrt x) 1)))"),
        ("sat", "(< x 0) (or (< x 1) (> (sqrt x) 1))"),
        ("sat", "(< x 0) (not (and (> x 1) (> (sqrt x) 1)))"),
        ("unsat", "(< x 0) (= p (> (sqrt x) 1))"),
        ("unsat", "(< x 0) (= y (ite (> (sqrt x) 1) 2 3))"),
        ("sat", "(< x 0) (= y (ite (> x 0) (sqrt x) 3))"),
        ("unsat", "(<= 0 x 0) (distinct (^ x (- 1)) 4)"),
        ("unsat", "(< x 0) (< (^ x (/ 1 3)) 0)"),
    ]);
    let options = Options::new().with_division(Division::Undefined);
    assert_eq!(name(report("(<= 0 y 0) (distinct (/ x y) 1)", &options).verdict()), "unsat");
}

#[test]
fn integers() {
    expect(&[
        ("unsat", "(< 0 i 1)"),
        ("unsat", "(= (+ (* 2 i) (* 4 j)) 7)"),
        ("sat", "(= (+ (* 3 i) (* 5 j)) 7) (<= (- 9) i 9)"),
        ("unsat", "(= i (* 2 x)) (< 0 x 0.5)"),
        ("unsat", "(= i 2.5)"),
        ("unsat", "(< 0 i 3) (< 0 j 3) (< 0 k 3) (distinct i j k)"),
    ]);
}

#[test]
fn bounds_and_common_factors() {
    expect(&[
        ("unsat", "(>= x 1) (<= x 1) (distinct x 1)"),
        ("sat", "(>= x 0) (distinct x 0) (< (* x y) 0)"),
        ("unsat", "(< x 0) (> y z) (> (* x x x y) (* x x x z))"),
        ("sat", "(<= (* x x y) 0) (> y 0)"),
        ("unsat", "(<= (+ x y) z) (>= (+ x y) z) (distinct (* w (- z y)) (* w x))"),
    ]);
}

#[test]
fn a_product_too_large_to_expand_is_named() {
    let power = "(^ (+ x y z w 1) 64)";
    assert_eq!(solve("default", &format!("(< {power} (- 1)) (>= {power} 0)")), "unsat");
}

#[test]
fn eliminated_variables_get_exact_irrational_values() {
    // z is 3 sqrt(2) / 4, so w is 9 sqrt(2) / 16 = 0.795...
    let turn =
        "(= (* 2 x x) 1) (= (* 2 y y) 1) (> x 0) (> y 0) (= z (+ (* x x x) y)) (= w (* z z x))";
    expect(&[("sat", &format!("{turn} (< w 0.8)")), ("unsat", &format!("{turn} (> w 0.8)"))]);
}

#[test]
fn long_chains_of_differences_and_squarings_stay_cheap() {
    let differences = format!("{}1{}", "(- x (- y ".repeat(3000), "))".repeat(3000));
    assert_eq!(
        solve("default", &format!("(distinct {differences} (+ 1 (* 3000 (- x y))))")),
        "unsat"
    );
    let squarings = format!("{}a{}", "(let ((a (* (+ a 1) (+ a 2)))) ".repeat(60), ")".repeat(60));
    assert_eq!(solve("default", &format!("(let ((a 7)) (< {squarings} x 0))")), "unsat");
}

/// The clauses let the two quotients differ, and intervals cannot see that the dividends are equal.
#[test]
fn an_interval_proof_may_not_rest_on_a_division_by_zero() {
    let quotients = "(> (/ (sin x) y) 2) (< (/ (sin z) y) 1)";
    assert_ne!(solve("default", &format!("(<= 1 x 1) (<= 1 z 1) (= y 0) {quotients}")), "sat");
}
