//! Answers get certificates that the checker accepts, with no trusted step.

use boxwood_budget::Budget;
use boxwood_certificate::{Certificate, Statement, Verdict::Valid};
use boxwood_smt::internal::Certifier;
use boxwood_smt::{Options, Query, Verdict, check};

use crate::problem;

/// The certificate for the answer, which the checker must accept.
#[track_caller]
fn valid_certificate(assertions: &str) -> String {
    let (problem, budget) = (problem(assertions), Budget::unlimited().with_work(100_000_000));
    let report = check(&problem.terms, &Query::new(&problem.assertions), &Options::new(), &budget);
    let statement = Statement::new(problem.terms, &problem.assertions);
    let certifier = Certifier::new(&statement, &budget);
    let entry = match report.verdict() {
        Verdict::Sat(model) => certifier.sat(model),
        Verdict::Unsat { .. } => certifier.unsat(&[]),
        other => panic!("{assertions}: {other:?}"),
    };
    let json = Certificate::new(vec![entry]).to_json();
    let certificate = Certificate::from_json(&json).unwrap();
    let verdict = boxwood_certificate::check(&[statement], &certificate, &Budget::unlimited());
    assert_eq!(verdict, Ok(Valid), "{assertions}\n{json}");
    json
}

#[track_caller]
fn expect_valid(cases: &[&str]) {
    for assertions in cases {
        valid_certificate(assertions);
    }
}

#[test]
fn values_in_one_field_are_written_in_one_root() {
    for (assertions, generators) in [
        ("(= (^ x 12) 2) (= (^ y 6) 2) (= (^ z 4) 2)", 1),
        // No value generates the field of degree 12.
        ("(= (^ x 4) 2) (= (^ y 6) 2) (= (^ z 3) 4)", 1),
        // Unrelated values gain nothing.
        ("(= (^ x 3) 2) (= (^ y 5) 3) (= (^ z 7) 5)", 0),
    ] {
        let json = valid_certificate(assertions);
        assert_eq!(json.matches("\"roots\"").count(), generators, "{json}");
        assert_eq!(json.matches("\"polynomial\"").count(), 3 * generators, "{json}");
    }
}

#[test]
fn models() {
    expect_valid(&[
        "(> (* x y) 3) (or p (< x 0)) (= i 4)",
        "(= (* x x) 2) (= (* y y) 3) (= z (* x y)) (= (* z z) 6)",
        "(= (/ x 0) 7) (= y (sqrt (+ x 2))) (> y 1)",
        "(= (cos x) x)",
    ]);
}

#[test]
fn boolean_and_linear_refutations() {
    expect_valid(&[
        "(xor p q) (= p (> x 0)) (= q (not (<= x 0)))",
        "(< x y z) (or (< z x) (= z y))",
        "(< 0 i 3) (< 0 j 3) (< 0 k 3) (distinct i j k)",
        "(< (abs x) (max x (- x)))",
        "(= y 0) (<= x z x) (= (/ x y) 7) (= (/ z y) 8)",
        "(< x 0) (or (> (sqrt x) 1) (not (> (sqrt x) 1)))",
    ]);
}

#[test]
fn nonlinear_refutations() {
    expect_valid(&[
        "(< (+ (* x x) (* y y) (* z z)) 1) (> (* x y z) 1)",
        "(< (+ (* x x x x) (* -14 x x) 49) 0)",
        "(>= (+ (* 5 x) (* 12 y)) 169) (< (+ (* x x) (* y y)) 169)",
        "(> x y 0) (> z 0) (<= (* z x x) (* z y y))",
        "(= (* y y) (+ 1 x)) (> x 0) (> y 0) (>= y (+ 1 (/ x 2)))",
        "(<= 0.5 x 3) (<= 0 y 1) (> (* (sin x) (exp y)) (+ 2 (* x x) y))",
    ]);
}

#[test]
fn refutations_by_second_order_forms_and_near_singularities() {
    expect_valid(&[
        "(<= 1 x 2) (<= 1 y 2) (<= 1 z 2) (> (atan2 (sqrt (- (* (+ x y z) (+ x y z)) (* x x) (* y y) (* z z))) (- x y z)) 2.36)",
        "(< 0.01 x 2) (< (* x (log x)) -0.368)",
        "(= y 3) (<= -4 x -1) (> (^ x y) 0)",
    ]);
}

#[test]
fn refutations_that_intervals_cannot_find() {
    for (assertions, step) in [
        ("(< 0 x 1) (<= (sin x) (- x (/ (* x x x) 6)))", "series"),
        ("(< 0 x 3) (> (cos x) (/ (sin x) x))", "series"),
        ("(>= x 0) (> (log (+ 1 x)) (/ x (sqrt (+ 1 x))))", "series"),
        ("(> x 5) (< (exp x) (* x x x))", "series"),
        ("(distinct (+ (* (sin x) (sin x)) (* (cos x) (cos x))) 1)", "law"),
        ("(< (exp (+ x y)) (* (exp x) (exp y)))", "law"),
        ("(< x y) (>= (atan x) (atan y))", "law"),
        ("(= (+ (* i i) (* j j)) (+ (* 4 k) 3))", "residues"),
    ] {
        let (problem, budget) = (problem(assertions), Budget::unlimited());
        let statement = Statement::new(problem.terms, &problem.assertions);
        let certificate = Certificate::new(vec![Certifier::new(&statement, &budget).unsat(&[])]);
        let verdict = boxwood_certificate::check(&[statement], &certificate, &budget);
        assert_eq!(verdict, Ok(Valid), "{assertions}");
        assert!(certificate.to_json().contains(&format!("\"{step}\"")), "{assertions}");
    }
}

#[test]
fn an_unbounded_objective_is_certified_along_a_right_curve_only() {
    // x grows, and y moves as a power of it.
    for (assertions, exponent, is_right) in
        [("(>= y (* 2 x)) (> x 0)", 2, true), ("(>= y (* 2 x)) (> x 0)", 1, false)]
    {
        let (mut problem, budget) =
            (problem(assertions), Budget::unlimited().with_work(50_000_000));
        let [x, y] = problem.terms.free_variables(&problem.assertions)[..] else { panic!() };
        let objective = problem.terms.variable(x);
        let statement = Statement::new(problem.terms, &problem.assertions).maximizing(objective);
        let curve = [(x, 0.into(), 1.into(), 1), (y, 0.into(), 1.into(), exponent)];
        let entry = Certifier::new(&statement, &budget).unbounded(&curve, &Default::default());
        let certificate = Certificate::new(vec![entry]);
        let verdict = boxwood_certificate::check(&[statement], &certificate, &Budget::unlimited());
        assert_eq!(verdict.unwrap() == Valid, is_right, "{assertions}");
    }
}

#[test]
fn quadratics_that_touch_their_bounds() {
    expect_valid(&[
        "(>= (+ (* 5 x) (* 12 y)) 13) (< (+ (* x x) (* y y)) 1)",
        "(<= (+ (* 3 x) (* 5 y) (* 7 z)) -83) (> 83 (+ (* x x) (* y y) (* z z)))",
        "(< (+ (* x x) (* -6 x y) (* 10 y y) (* -14 y z) (* 49 z z)) 0)",
    ]);
}

#[test]
fn a_linearisation_is_implied_by_its_constraints_only() {
    use boxwood_handelman::{Constraint, linearize};
    let region = "(>= x 1) (>= y -2) (>= x y) (<= (+ x y) 5)";
    let guarded = problem(&format!("{region} (>= (- 4 (* x x) (* y y)) 0)"));
    let (mut terms, budget) = (guarded.terms, Budget::unlimited().with_work(500_000_000));
    let constraints: Vec<Constraint> = (terms.conjuncts(&guarded.assertions).into_iter())
        .map(|formula| {
            boxwood_expr::Expander::new().constraint(&terms, formula, &budget).unwrap().unwrap()
        })
        .map(|c| Constraint::from_relation(c.polynomial().clone(), c.relation()).unwrap())
        .collect();
    let enclosure = linearize(&constraints, &Default::default(), &budget);
    let statement = Statement::new(terms, &guarded.assertions).linearizing();
    let certificate =
        Certificate::new(vec![Certifier::new(&statement, &budget).linearization(&enclosure)]);
    assert_eq!(boxwood_certificate::check(&[statement], &certificate, &budget), Ok(Valid));
    let unguarded = problem(region);
    let statement = Statement::new(unguarded.terms, &unguarded.assertions).linearizing();
    assert!(boxwood_certificate::check(&[statement], &certificate, &budget).is_err());
}
