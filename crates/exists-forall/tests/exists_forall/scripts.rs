//! Quantifiers as people write them, each case with an answer that is plain from the formula.

use boxwood_exists_forall::{Method, Options, Reason, Verdict, solve};
use boxwood_expr::Division;
use boxwood_syntax::Problem;

fn run(script: &str, options: &Options) -> Verdict {
    let problem = Problem::read(script).unwrap();
    solve(&problem.terms, &problem.assertions, options, &crate::budget()).into_verdict()
}

fn name(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Sat(_) => "sat".into(),
        Verdict::Unsat { .. } => "unsat".into(),
        other => format!("{other:?}"),
    }
}

pub(crate) fn decide(formula: &str, options: &Options) -> Verdict {
    let declarations = "(declare-const a Real) (declare-const b Real) (declare-const p Bool)
        (declare-const n Int)
        (define-fun covers ((c Real) (top Real)) Bool (forall ((y Real)) (=> (<= 0 y top) (<= y c))))";
    run(&format!("{declarations} (assert (and {formula})) (check-sat)"), options)
}

/// Each `formula` must be satisfiable with `loose` and not with `tight`.
pub(crate) fn assert_thresholds(options: &Options, cases: &[(&str, &str, &str)]) {
    for (formula, loose, tight) in cases {
        for (extra, expected) in [(loose, "sat"), (tight, "unsat")] {
            let verdict = decide(&format!("{formula} {extra}"), options);
            assert_eq!(name(&verdict), expected, "{formula} {extra} under {options:?}");
        }
    }
}

#[test]
fn linear_unknowns_under_every_method() {
    let cases = [
        ("(forall ((y Real [0, 2])) (<= (* y (- 6 y)) a))", "(<= a 8)", "(< a 8)"),
        ("(forall ((y Real)) (or (< y 0) (> y 0.1) (< y a)))", "(<= a 0.1001)", "(<= a 0.1)"),
        ("(not (exists ((y Real)) (and (< 0 y 1) (> y a))))", "(= a 1)", "(< a 1)"),
        ("(forall ((y Real)) (=> (<= (abs (- y 1)) 2) (>= a (* y y))))", "(= a 9)", "(< a 9)"),
        (
            "(forall ((y Real [0, 1])) (forall ((z Real [0, 1])) (<= (+ y z) a)))",
            "(= a 2)",
            "(< a 2)",
        ),
        ("(forall ((y Real [0, 1])) (= (+ a (* b y)) (* 3 (- y 1))))", "", "(> a (- 3))"),
        ("(forall ((y Real [-1, 1])) (ite (< y 0) (< y a) (> (+ y 1) a)))", "", "(>= a 1)"),
        (
            "(forall ((y Real [-1, 2])) (>= (* a (ite (< y 0) (- y) y)) (* y y)))",
            "(= a 2)",
            "(< a 2)",
        ),
        ("(forall ((y Real [1, 2])) (<= (/ a y) (log (+ y 1))))", "(> a 0.69)", "(> a 0.7)"),
        (
            "(forall ((y Real) (z Real)) (=> (<= (+ (* y y) (* z z)) 2) (<= (+ y z) a)))",
            "(< a 2.1)",
            "(< a 1.9)",
        ),
        ("(forall ((y Real)) (>= (+ (* y y) (* a y) 1) 0))", "(> a 1.9)", "(> a 2.1)"),
        ("(forall ((y Real [0, 3])) (<= (sin y) a))", "(< a 1.0001)", "(< a 0.9999)"),
        ("(forall ((y Real [0, 1])) (>= (* a y) (* 1e30 y y)))", "", "(< a 1e30)"),
        ("(covers a 1) (covers b 2) (<= (+ a b) 3)", "", "(< a 1)"),
        ("(exists ((c Real)) (and (covers c 1) (< c a)))", "(< a 2)", "(<= a 1)"),
        ("(forall ((y Real [1, 0])) (< (+ a y) a))", "", "(< a b a)"),
    ];
    for &method in Method::ALL {
        assert_thresholds(&Options::new().with_method(method), &cases);
    }
}

#[test]
fn problems_outside_the_linear_class() {
    let cases = [
        ("(forall ((y Real [1, 5])) (<= (* (- y a) (- y a)) 6.25))", "(>= a 3.5)", "(> a 3.5)"),
        ("(forall ((y Real)) (=> (<= 0 y a) (<= (* y y) 4)))", "(>= a 2)", "(> a 2)"),
        ("(forall ((y Real [0, 1])) (<= (exp (* a y)) 2))", "(> a 0.69)", "(> a 0.7)"),
        ("(forall ((y Real)) (=> (< 0 y 1) (<= y (* a a))))", "(< 0 a 2)", "(< 0 a 0.9)"),
        ("(= (* a a) 2) (covers a 1.414)", "", "(covers a 1.415)"),
        ("(forall ((y Real)) (or (distinct (* y y) 2) (<= y a)))", "(< a 1.5)", "(< a 1.4)"),
        ("(or (covers a 2) (covers b 2))", "(< a 2)", "(< a 2) (< b 2)"),
        ("(= p (covers a 1))", "(not p) (> a 0.9)", "(not p) (> a 1)"),
        ("(forall ((y Real [0, 2.5])) (<= y n))", "(< n 4)", "(< n 3)"),
        ("(forall ((k Int)) (=> (< 0 k 3) (<= k a)))", "(= a 2)", "(< a 2)"),
        ("(forall ((q Bool)) (<= (ite q 1 2) a))", "(= a 2)", "(< a 2)"),
    ];
    assert_thresholds(&Options::new(), &cases);
}

#[test]
fn an_undefined_point_fails_the_quantifier() {
    let cases = [
        ("(forall ((y Real)) (=> (<= b y 1) (<= (sqrt y) a)))", "(= b 0)", "(= b (- 1))"),
        ("(forall ((y Real [-1, 1])) (or (<= y b) (<= (log y) a)))", "(= b 0)", "(= b (- 0.5))"),
        (
            "",
            "(forall ((y Real [1, 2])) (<= (* 0 (/ 1 y)) a))",
            "(forall ((y Real [0, 2])) (<= (* 0 (/ 1 y)) a))",
        ),
        ("(forall ((y Real [-1, 1])) (or (>= (sqrt y) 0) (< a 0)))", "", "(>= a 0)"),
    ];
    assert_thresholds(&Options::new().with_division(Division::Undefined), &cases);
}

#[test]
fn what_cannot_be_decided_is_named() {
    let verdict = decide("(forall ((y Real)) (exists ((k Int)) (> k (* a y))))", &Options::new());
    assert!(matches!(verdict, Verdict::Unknown(Reason::Alternation)));
    let formula = "(< (ite (forall ((y Real)) (< (sin y) a)) 1 2) b)";
    assert!(matches!(
        decide(formula, &Options::new()),
        Verdict::Unknown(Reason::QuantifierInNumber)
    ));
}

#[test]
fn refuting_points_name_the_variables_as_written() {
    for bound in ["a", "(* a a)"] {
        let script = format!(
            "(declare-const a Real) (assert (<= 0 a 1))
             (assert (forall ((y Real [0, 1])) (forall ((z Real [0, 0.1])) (<= (+ y z) {bound}))))"
        );
        let Problem { terms, assertions, .. } = Problem::read(&script).unwrap();
        let report = solve(&terms, &assertions, &Options::new(), &crate::budget());
        let describe = |point: &Vec<_>| {
            let show = |(var, value): &(_, _)| format!("{}={value}", terms.name(*var));
            point.iter().map(show).collect::<Vec<_>>().join(" ")
        };
        let points: Vec<_> = report.refuting_points().iter().map(describe).collect();
        assert!(points.contains(&"y=1 z=1/10".to_owned()), "{points:?}");
    }
}

#[test]
fn a_number_is_no_assertion() {
    let context = boxwood_expr::Context::new();
    let verdict = crate::decide(&context, &[context.real("a") + 1], &Options::new());
    assert!(matches!(verdict, Verdict::Unknown(Reason::NotAFormula)));
}

/// The sum peaks at 3 on a grid of points, and the bump adds to only one of them. The bound is linear
/// in the unknown or not, and holds on one region or on several.
#[test]
fn threads_lose_no_box() {
    let part = |range: &str, bound: &str| {
        format!(
            "(forall ((u Real {range}) (v Real [0, 1]) (w Real [0, 1]))
             (<= (+ (cos (* 70 u)) (cos (* 70 v)) (cos (* 70 w))
                    (* 0.01 (exp (* (- 400) (+ (^ (- u 0.718) 2) (^ (- v 0.09) 2) (^ (- w 0.449) 2))))))
                 {bound}))"
        )
    };
    let thirds = ["[0, 0.3]", "[0.3, 0.6]", "[0.6, 1]"].map(|range| part(range, "a")).concat();
    for (formula, threads) in
        [(part("[0, 1]", "a"), 3), (thirds, 2), (part("[0, 1]", "(abs a)"), 4)]
    {
        let options = Options::new().with_threads(threads);
        assert_thresholds(&options, &[(&formula, "(= a 3.011)", "(= a 3.009)")]);
    }
}
