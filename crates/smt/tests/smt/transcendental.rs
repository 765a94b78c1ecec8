//! Formulas with transcendental functions. Each true statement stands beside a false one that differs
//! very little, so a method that proves too much is caught.

use boxwood_expr::Constraint;
use boxwood_interval::Interval;
use boxwood_smt::{
    Budget, Context, Exhausted, Module, Options, Outcome, Query, Rational, Step, Strategy, Value,
    Verdict, check,
};

use crate::{name, problem, report};

fn verdict(assertions: &str) -> &'static str {
    name(report(assertions, &Options::new()).verdict())
}

/// Each case has a `?`, with what makes it unsatisfiable and what makes it satisfiable.
fn assert_pairs(cases: &[(&str, &str, &str)]) {
    let mut failures = Vec::new();
    for (text, refuted, satisfied) in cases {
        for (filler, expected) in [(refuted, "unsat"), (satisfied, "sat")] {
            let assertions = text.replace('?', filler);
            let found = verdict(&assertions);
            failures.extend((found != expected).then(|| format!("{found}: {assertions}")));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn inequalities_are_proved_where_they_are_tight() {
    assert_pairs(&[
        ("(? (exp x) (+ 1 x))", "<", "<="),
        ("(> x 0) (> (sin x) (- x (/ (^ x 3) 6) (/ (^ x 5) ?)))", "(- 120)", "(- 121)"),
        ("(? (log x) (/ x (exp 1)))", ">", ">="),
        ("(< 0 x (/ pi 2)) (< (sin x) (/ (* ? x) pi))", "2", "2.000000000001"),
        ("(< 0 x 1) (>= (asin x) (* ? pi x))", "0.5", "0.4999999"),
        ("(< 0 x) (<= (atan x) (/ (* 3 x) (+ 1 (* ? (sqrt (+ 1 (* x x)))))))", "2", "1.999999"),
        ("(> (abs (tanh x)) (* ? (abs x)))", "1", "0.99999999999999999999"),
        ("(<= 0 y) (= (* y y) (+ 1 x)) (<= 0 x) (> (* y (log (+ 1 x))) (* ? x))", "1", "0.9999"),
        ("(>= x 0) (< (^ x 1.85) (+ 1 (* ? (- x 1))))", "1.85", "1.8501"),
    ]);
}

#[test]
fn poles_and_infinity_are_covered() {
    assert_pairs(&[
        ("(< 0 x 1) (< (- (/ 1 (^ (sin x) 2)) (/ 1 (^ x 2))) ?)", "(/ 1 3)", "0.3333334"),
        ("(< 0 x 0.01) (> (abs (- (/ (log (+ 1 x)) x) 1)) (* ? x))", "0.5", "0.499999"),
        ("(> x 0) (>= (^ (+ 1 (/ 1 x)) x) ?)", "(exp 1)", "2.718281828"),
        ("(> x 100) (< (exp x) (^ x ?))", "21", "22"),
        ("(< 0 x 0.1) (<= (* x (log x)) (* ? (sqrt x)))", "(- 0.73)", "(- 0.72)"),
        ("(> x 1) (>= (* x (- (/ pi 2) (atan x))) ?)", "1", "0.999999999999"),
    ]);
}

#[test]
fn margins_below_a_double_are_told_apart() {
    // The last bound is the next term of the series, 0.001^6 / 720 = 1.3889e-21.
    assert_pairs(&[
        ("(> pi 3.14159265358979323846264338327950288419716939937?)", "6", "5"),
        ("(< (exp 1) 2.71828182845904523536028?)", "7", "8"),
        (
            "(<= (- 0.001) x 0.001) (> (abs (- (cos x) 1 (/ (^ x 2) (- 2)) (/ (^ x 4) 24))) ?)",
            "1.389e-21",
            "1.388e-21",
        ),
    ]);
}

#[test]
fn identities_hold_and_their_neighbours_do_not() {
    assert_pairs(&[
        ("(distinct (sin 0.5) (* ? (sin (- 0.5))))", "(- 1)", "1"),
        ("(distinct (sin (+ x y)) (? (* (sin x) (cos y)) (* (cos x) (sin y))))", "+", "-"),
        ("(distinct (cos (* 3 x)) (- (* 4 (^ (cos x) 3)) (* ? (cos x))))", "3", "3.0000001"),
        ("(distinct (- (^ (cosh x) 2) (^ (sinh ?) 2)) 1)", "(- x)", "(* 2 x)"),
        ("(distinct (log (* x x)) (* 2 (log ?)))", "(abs x)", "(+ x 1)"),
        ("(distinct (exp (/ (log (* x x)) 2)) x) (? x 0)", ">", "<"),
        ("(distinct (cos (asin x)) (sqrt (? 1 (* x x))))", "-", "+"),
        ("(distinct (asin (sin x)) x) (< 0 x ?)", "1.5", "1.6"),
        ("(distinct (+ (atan x) (atan (/ 1 x))) (/ pi 2)) (? x 0)", ">", "<"),
        ("(distinct (sin (+ x (* ? pi i))) (sin x))", "2", "1"),
        ("(distinct (tan (/ pi 3)) (sqrt ?))", "3", "3.00000000000000000001"),
    ]);
}

#[test]
fn lemmas_decide_unbounded_problems_in_several_variables() {
    assert_pairs(&[
        ("(< x y) (? (exp x) (exp y))", ">=", "<"),
        ("(> (abs (- (sin x) (sin y))) (* ? (abs (- x y))))", "1", "0.99"),
        ("(> (* x y) (+ (exp x) (* y (- (log y) ?))))", "1", "1.01"),
        ("(> x ?) (> y 0) (<= (^ x y) 1)", "1", "0.5"),
        ("(< (+ (exp x) (exp y)) (* ? (exp (/ (+ x y) 2))))", "2", "2.01"),
        ("(> (+ (* x (cos z)) (* y (sin z))) ?) (<= (+ (* x x) (* y y)) 1)", "1", "0.99"),
    ]);
}

#[test]
fn lyapunov_conditions_hold_up_to_the_equilibrium() {
    let rate = "(+ (* x (- (tanh y) x)) (* y (- (* 0.5 (sin x)) (* ? y))))";
    let shifted = "(+ (- x 1 (log x)) (- (* ? (log x) (log y))) (- y 1 (log y)))";
    assert_pairs(&[
        (&format!("(<= (- 1) x 1) (<= (- 1) y 1) (> {rate} 0)"), "0.6", "0.56"),
        (&format!("(<= 0.8 x 1.2) (<= 0.8 y 1.2) (< {shifted} 0)"), "0.8", "1.001"),
    ]);
}

#[test]
fn round_off_is_bounded_to_first_order() {
    // To first order the error is largest at q = x / (x + y) = 2/3: 1e-16 (q cos q + sin q) = 1.1423e-16.
    let text = "(<= 1 x 2) (<= 1 y 2) (<= (- 1e-16) z 1e-16) (<= (- 1e-16) w 1e-16)
        (> (abs (- (* (sin (/ x (* (+ x y) (+ 1 z)))) (+ 1 w)) (sin (/ x (+ x y))))) ?)";
    assert_pairs(&[(text, "1.15e-16", "1.13e-16")]);
}

#[test]
fn an_iterated_map_is_not_expanded() {
    let step = |x: &str| format!("(let ((u {x})) (* 2.5 u (- 1 u)))");
    let orbit = (0..11).fold("x".to_owned(), |x, _| step(&x));
    let end = |start: f64| (0..11).fold(start, |u, _| 2.5 * u * (1.0 - u));
    let highest = (0..=1000).map(|k| end(0.2 + f64::from(k) * 1e-4)).fold(0.0, f64::max);
    let [above, below] = [1e-5, -1e-5].map(|margin| format!("{:.8}", highest + margin));
    assert_pairs(&[(&format!("(<= 0.2 x 0.3) (> {orbit} ?)"), &above, &below)]);
}

#[test]
fn redundant_equations_and_touching_curves_get_a_model() {
    let cases: [(&str, f64); 4] = [
        ("(= (cos x) 0.6) (= (sin x) 0.8) (< 0 x 6)", 0.8_f64.atan2(0.6)),
        ("(< 1 x 2) (>= (sin x) 1)", std::f64::consts::FRAC_PI_2),
        ("(= y (cos x)) (= z (sin x)) (= (+ (* y y) (* z z)) 1) (= y z) (< 0 x 1)", 1_f64.atan()),
        ("(= (exp x) 3) (= (exp (* 2 x)) 9)", 3_f64.ln()),
    ];
    for (assertions, solution) in cases {
        let x = problem(assertions).terms.free_variables(&problem(assertions).assertions)[0];
        let Verdict::Sat(model) = report(assertions, &Options::new()).into_verdict() else {
            panic!("no model: {assertions}");
        };
        let range = model.get(x).and_then(Value::enclosure).unwrap();
        assert!((range - solution).is_subset(Interval::new(-1e-12, 1e-12)), "{assertions}");
    }
}

#[test]
fn a_proved_solution_may_divide_by_zero() {
    assert_pairs(&[("(= (cos x) x) (= z 0) (= (/ 1 z) 3) (= (/ ? z) 4) (> (+ x z) 0)", "1", "2")]);
}

/// Claims that a solution lies between 1 and 2 in every variable.
struct Boaster;

impl Module for Boaster {
    fn check(&mut self, context: &mut Context<'_>, _: &Budget) -> Result<Outcome, Exhausted> {
        let polynomials = context.constraints().map(|entry| Constraint::polynomial(entry.1));
        let variables = polynomials.flat_map(|polynomial| polynomial.variables());
        let value = Value::Enclosure(Interval::new(1.0, 2.0));
        Ok(Outcome::Satisfied(variables.map(|variable| (variable, value.clone())).collect()))
    }
}

#[test]
fn a_module_is_not_taken_at_its_word() {
    let strategy = Strategy::simplex().then(Step::module(|_| Box::new(Boaster)));
    let options = Options::new().with_strategy(strategy);
    // Interval evaluation on the box refutes neither level, but the sum never passes sqrt 2.
    for (level, expected) in [("1.45", "unknown"), ("1", "sat")] {
        let problem = problem(&format!("(< 0 x 3) (= (+ (sin x) (cos x)) {level})"));
        let budget = Budget::unlimited().with_work(20_000_000);
        let report = check(&problem.terms, &Query::new(&problem.assertions), &options, &budget);
        assert_eq!(name(report.verdict()), expected);
    }
}

#[test]
fn a_precision_does_not_hide_an_exact_answer() {
    let options = Options::new().with_precision(Rational::ratio(1, 1000));
    for assertions in ["(>= x 0) (> (sin x) x)", "(> (* x x) (+ (* x x) (/ 1 (+ 1 (* y y)))))"] {
        assert_eq!(name(report(assertions, &options).verdict()), "unsat", "{assertions}");
    }
}
