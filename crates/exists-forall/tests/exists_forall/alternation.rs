//! Nested quantifiers, elimination and templates, each case with an answer that is known.

use boxwood_exists_forall::{Options, Reason, Verdict, eliminate, solve};
use boxwood_expr::{Division, Rational};
use boxwood_syntax::Problem;

use crate::scripts::{assert_thresholds, decide};

#[test]
fn polynomials_under_any_alternation() {
    let cases = [
        ("(forall ((x Real)) (exists ((y Real)) (= (* a y y y) x)))", "", "(= a 0)"),
        (
            "(forall ((x Real)) (=> (>= x a) (exists ((y Real)) (= (^ y 4) x))))",
            "(<= a 0)",
            "(< a 0)",
        ),
        (
            "(exists ((d Real)) (forall ((x Real)) (exists ((y Real)) (and (> y x) (< (* a y) d)))))",
            "",
            "(> a 0)",
        ),
        ("(forall ((x Real)) (distinct (+ (^ x 4) (* a x) 3) 0))", "(> a 3.9)", "(>= a 4)"),
        (
            "(forall ((q Bool)) (exists ((x Real)) (and (= q (> x a)) (<= 0 x 1))))",
            "(<= a 0)",
            "(>= a 1)",
        ),
        ("(= p (forall ((x Real)) (exists ((y Real)) (= (* a y) x))))", "(not p)", "p (= a 0)"),
        ("(< (ite (covers a 1) 1 2) b 1.5)", "", "(< a 1)"),
        (
            "(forall ((x Real [1, 4])) (exists ((y Real [0, 9])) (= (sqrt y) (/ a x))))",
            "(>= a 3)",
            "(> a 3)",
        ),
        (
            "(forall ((x Real)) (exists ((y Real)) (= (max (abs y) a) (+ (* x x) 1))))",
            "(>= a 1)",
            "(> a 1)",
        ),
        (
            "(forall ((x Real [0, 5])) (exists ((y Real)) (and (<= (* y y) n) (= (* 2 y) x))))",
            "(< n 8)",
            "(< n 7)",
        ),
        (
            "(forall ((x Real [0, 3])) (exists ((k Int [0, 3])) (<= (abs (- x k)) a)))",
            "(<= a 0.5)",
            "(< a 0.5)",
        ),
    ];
    assert_thresholds(&Options::new(), &cases);
}

#[test]
fn transcendental_terms_under_alternation() {
    let cases = [
        (
            "(forall ((x Real [1, 3])) (exists ((y Real)) (and (<= 0 y a) (= (exp y) x))))",
            "(<= 0 a 1.2)",
            "(<= 0 a 1)",
        ),
        (
            "(forall ((x Real [0, 1])) (exists ((y Real [0, 1])) (> (sin (+ x y)) a)))",
            "(<= 0.8 a 1)",
            "(<= 0.9 a 1)",
        ),
        (
            "(forall ((x Real)) (exists ((y Real)) (= (+ (* y y) (exp a)) (+ (* x x) 2))))",
            "(> a 0.69)",
            "(> a 0.7)",
        ),
    ];
    assert_thresholds(&Options::new(), &cases);
}

/// `x/0` may be any function of `x`, so neither answer may rest on one choice of it.
#[test]
fn a_division_by_zero_is_not_guessed() {
    let formula =
        "(forall ((x Real)) (exists ((y Real)) (and (= y (/ 1 x)) (or (distinct x 0) (= y 7)))))";
    assert!(!matches!(decide(formula, &Options::new()), Verdict::Unsat { .. }));
    let undefined = Options::new().with_division(Division::Undefined);
    assert!(matches!(decide(formula, &undefined), Verdict::Unsat { .. }));
}

#[test]
fn a_precision_loosens_what_cannot_be_met_exactly() {
    let options = Options::new().with_precision(Rational::ratio(1, 1000));
    let least = "(<= 0 a 3) (= b (cos (* 2 a))) (forall ((y Real [0, 3])) (<= b (cos (* 2 y))))";
    let (Verdict::Sat(model) | Verdict::DeltaSat(model)) = decide(least, &options) else {
        panic!()
    };
    let a = model.get(boxwood_expr::Var::new(0)).unwrap().enclosure().unwrap().mid();
    assert!((2.0 * a).cos() < -0.998, "{a}");
    assert!(matches!(decide(&format!("{least} (< a 1.5)"), &options), Verdict::Unsat { .. }));
}

#[test]
fn templates_over_unbounded_sets() {
    // A ranking function a x + b for `while x >= 1: x -= step`.
    let ranks = |step: &str| {
        format!("(forall ((x Real)) (=> (>= x 1) (and (>= (+ (* a x) b) 0) (>= (* a {step}) 1))))")
    };
    assert_thresholds(&Options::new(), &[(&ranks("2"), "(<= a 0.5) (< b 0)", "(< (+ a b) 0)")]);
    assert!(matches!(decide(&ranks("(- 1)"), &Options::new()), Verdict::Unsat { .. }));
    let cases = [
        // The invariant a x + b >= 0 of `x = 0; loop x += 1` that keeps x above -1.
        (
            "(>= b 0) (forall ((x Real)) (=> (>= (+ (* a x) b) 0) (and (>= (+ (* a (+ x 1)) b) 0) (> x (- 1)))))",
            "",
            "(>= b a)",
        ),
        (
            "(forall ((x Real) (y Real)) (=> (and (>= x 1) (>= y 1)) (>= (+ (* x y) a) (+ x y))))",
            "(<= a 1)",
            "(< a 1)",
        ),
        (
            "(forall ((x Real) (y Real)) (=> (= (+ (* x x) (* y y)) a) (<= (* x y) 1)))",
            "(>= a 2)",
            "(> a 2)",
        ),
    ];
    assert_thresholds(&Options::new(), &cases);
}

/// The number of comparisons in the result, once it is shown to be equivalent to `expected`.
fn eliminated(formula: &str, expected: &str) -> Result<usize, Reason> {
    let declarations = "(declare-const a Real) (declare-const b Real) (declare-const c Real) (declare-const p Bool)";
    let Problem { mut terms, assertions, .. } =
        Problem::read(&format!("{declarations} (assert {formula}) (assert {expected})")).unwrap();
    let result = eliminate(&mut terms, assertions[0], &Options::new(), &crate::budget())?;
    assert!(!terms.has_quantifier(result));
    let differs = terms.xor(result, assertions[1]);
    let verdict = solve(&terms, &[differs], &Options::new(), &crate::budget()).into_verdict();
    assert!(matches!(verdict, Verdict::Unsat { .. }), "{formula}: {verdict:?}");
    let is_comparison = |&term: &_| matches!(terms.node(term), boxwood_expr::Node::Compare(..));
    Ok(terms.reachable(&[result]).into_iter().filter(is_comparison).count())
}

#[test]
fn elimination_gives_the_textbook_condition() {
    let cases = [
        (
            "(exists ((x Real)) (= (+ (* a x x) (* b x) c) 0))",
            "(ite (= a 0) (or (distinct b 0) (= c 0)) (>= (* b b) (* 4 a c)))",
            4,
        ),
        ("(forall ((x Real)) (> (+ (* x x) (* b x) c) 0))", "(< (* b b) (* 4 c))", 1),
        ("(exists ((x Real)) (and (= (* x x) 2) (> a x 0)))", "(and (> a 0) (> (* a a) 2))", 2),
        ("(exists ((x Real)) (and (= (- (^ x 3) (* 3 x)) a) (> x 1)))", "(> a (- 2))", 1),
        (
            "(exists ((x Real) (y Real)) (and (<= (+ (* x x) (* y y)) 1) (= (+ (* a x) (* b y)) 1)))",
            "(>= (+ (* a a) (* b b)) 1)",
            1,
        ),
        ("(forall ((x Real)) (or p (< x a) (> x b)))", "(or p (> a b))", 1),
        ("(exists ((k Int [1, 2])) (= (* k a) 2))", "(or (= a 1) (= a 2))", 2),
        ("(exists ((x Real)) (and (> x 0) (= (/ 1 x) a)))", "(> a 0)", 1),
    ];
    for (formula, expected, most) in cases {
        assert!(eliminated(formula, expected).unwrap() <= most, "{formula}");
    }
}

#[test]
fn elimination_names_what_stops_it() {
    assert_eq!(eliminated("(exists ((x Real)) (= (sin x) a))", "p"), Err(Reason::NotPolynomial));
    assert_eq!(eliminated("(exists ((k Int)) (= (* 2 k) a))", "p"), Err(Reason::NotPolynomial));
    assert_eq!(eliminated("(exists ((x Real)) (= (/ 1 x) a))", "p"), Err(Reason::DivisionByZero));
}
