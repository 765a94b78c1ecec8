use std::io::{self, Read};

use boxwood_expr::Terms;
use boxwood_syntax::Source;
use boxwood_syntax::smtlib::{Command, Reader, print_problem};

use crate::{assert_refused, assertions};

const HEADER: &str = "(declare-const x Real) (declare-fun y () Real) (declare-const p Bool) \
    (declare-const n Int)\n";

#[test]
fn terms_mean_what_the_standard_says() {
    for (formula, expected) in [
        ("(< 0 x y)", "(and (< 0.0 x) (< x y))"),
        ("(distinct x y 1)", "(and (distinct x y) (distinct x 1.0) (distinct y 1.0))"),
        ("(=> p (> x 0) (> y 0))", "(or (not p) (<= x 0.0) (> y 0.0))"),
        ("(xor p (= x y))", "(not (= p (= x y)))"),
        ("(= (- x y 1) (/ x 2 y))", "(= (+ x (- y) (- 1.0)) (/ (* (/ 1 2) x) y))"),
        ("(let ((x y) (y x)) (let ((x (* 2 x))) (< x y)))", "(< (* 2.0 y) x)"),
        ("(and (let ((x 1)) (> x 0)) (> |x| 0))", "(> x 0.0)"),
        (
            "(forall ((x Real [0, 1])) (> x y))",
            "(forall ((x Real)) (or (not (and (>= x 0.0) (<= x 1.0))) (> x y)))",
        ),
        (
            "(exists ((z Int [(- 1), oo])) (= z x))",
            "(exists ((z Int)) (and (>= z (- 1.0)) (= z x)))",
        ),
        ("(! (> (arcsin x) real.pi) :pattern (x) :named a)", "(> (asin x) real.pi)"),
        (
            "(= (pow x 2.0) (^ y 0.5) (min x y 1))",
            "(let ((t (sqrt y))) (and (= (^ x 2.0) t) (= t (min (min x y) 1.0))))",
        ),
    ] {
        assert_eq!(assertions(&format!("{HEADER}(assert {formula})")), expected);
    }
}

#[test]
fn ground_facts_fold_to_true() {
    for fact in [
        "(= 0.1 (/ 1 10) 1e-1 +.1)",
        "(= (- 2.) -0.2E+1 (- 2))",
        "(xor and or)",
        "(= 0x1.8p3 12 #x0c)",
        "(and (= (div 7 2) 3) (= (div (- 7) 2) (- 4)) (= (div 7 (- 2)) (- 3)) (= (div (- 7) (- 2)) 4))",
        "(= (mod 7 2) (mod (- 7) 2) (mod 7 (- 2)) (mod (- 7) (- 2)) 1)",
        "(and (= (to_int -1.5) -2) (is_int 2.0) (not (is_int 0.5)) ((_ divisible 3) 12))",
        "(= (^ 0 0) 1 (* 8 (^ 2 -3)))",
    ] {
        assert_eq!(assertions(&format!("(assert {fact})")), "true", "{fact}");
    }
}

#[test]
fn definitions_expand_and_own_names_win() {
    let script =
        "(define-sort Same (T) T) (define-sort R () (Same Real)) (declare-const -1 (Same R))
        (declare-const pi Real [0, 4]) (define-fun exp ((a R) (b R)) R (- a b))
        (define-const c Real (exp pi -1)) (assert (> c 0))";
    assert_eq!(assertions(script), "(and (>= pi 0.0) (<= pi 4.0)) (> (+ pi (- |-1|)) 0.0)");
}

#[test]
fn a_function_keeps_what_does_not_depend_on_its_parameters() {
    let script = "(define-const c Real (* x y))
        (define-fun f ((a Real) (b Real)) Real (+ (* c b) (sin y) a))
        (define-fun g ((a Real)) Real c) (assert (> (f (g 1) 0) (f 1 x)))";
    let expected = "(let ((t (* x y))) (let ((t!3 (sin y))) (> (+ t!3 t) (+ (* t x) t!3 1.0))))";
    assert_eq!(assertions(&format!("{HEADER}{script}")), expected);
}

#[test]
fn a_real_division_that_cannot_meet_div_by_zero_may_stand_beside_it() {
    for quotient in ["(/ n x)", "(/ 0.5 x)", "(/ x 2)"] {
        assert!(assertions(&format!("{HEADER}(assert (= (mod n n) {quotient}))")).contains("ite"));
    }
    for quotient in ["(/ (/ 4 3) x)", "(/ n 3 x)"] {
        assert_refused(&format!("{HEADER}(assert (= {quotient} (div n n)))"), "may be 0");
    }
}

#[test]
fn functions_are_read_on_request_and_printed_back() {
    let script = "(declare-sort |a set| 0)\n(declare-const s |a set|)\n(declare-fun min (|a set| Bool) Int)\n\
        (assert (forall ((t |a set|)) (<= (min s true) (min t false))))\n(check-sat)\n";
    assert_eq!(
        print_problem(&Reader::new(script).with_extensions().into_problem().unwrap()),
        script
    );
    assert_refused(script, "uninterpreted functions are not supported");
    let misuse = script.replace("(min s true)", "s");
    let error = Reader::new(&misuse).with_extensions().into_problem().unwrap_err();
    assert_eq!(error.message(), "expected a number, found the sort `a set`");
}

#[test]
fn a_root_is_isolated_among_close_and_repeated_ones() {
    // (x - 1)^2 (1000x - 1001) (x + 5) x, whose distinct roots are listed.
    let polynomial = "(* (^ (- x 1) 2) (- (* 1000 x) 1001) (+ x 5) x)";
    let roots =
        ["-5", "0", "1", "1.001"].map(|root| root.parse::<boxwood_expr::Rational>().unwrap());
    for index in 1..=4 {
        let script =
            format!("(declare-const p Bool) (assert (=> p (< (root-obj {polynomial} {index}) 9)))");
        let mut problem = boxwood_syntax::Problem::read(&script).unwrap();
        let (p, terms) = (problem.variables[0], &mut problem.terms);
        for (place, root) in (1..).zip(&roots) {
            let (root, truth) = (terms.number(root.clone()), terms.boolean(true));
            let at = terms
                .substitute(problem.assertions[0], |v| Some(if v == p { truth } else { root }));
            assert_eq!(terms.as_boolean(at), Some(place == index));
        }
    }
    assert_refused(&format!("(assert (< (root-obj {polynomial} 5) 9))"), "no real root number 5");
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (command, expected) in [
        ("(assert (+ x 1))", "2:9: expected a formula, found a number"),
        ("(assert (> x p))", "2:14: expected a number, found a formula"),
        ("(assert (not p p))", "2:10: `not` takes 1 argument, not 2"),
        ("(assert (> (sqr x) 0))", "unknown function `sqr`; did you mean `sqrt`?"),
        ("(asert p)", "unknown command `asert`; did you mean `assert`?"),
        ("(declare-const z real)", "unknown sort `real`; did you mean `Real`?"),
        ("(declare-const x Real)", "2:16: `x` is already declared"),
        ("(declare-fun f (Real) Real)", "uninterpreted functions are not supported"),
        ("(assert (let ((a 1) (a 2)) p))", "`a` is bound twice"),
        ("(assert (forall ((z Real)) (! (> z 0) :named a)))", "cannot mention a bound variable"),
        ("(assert (= (mod x 2) 0))", "expected an Int, found a Real"),
        ("(assert (= (mod n n) (/ x y)))", "cannot both have divisors that may be 0"),
        ("(assert (> x 1.2.3))", "`1.2.3` is not a number"),
        ("(assert (> x 0)", "2:1: the input ends before this `(` is closed"),
        ("(assert p))", "2:11: expected `(` to start a command, found `)`"),
        ("(push) (minimize x) (pop) (maximize x) (push) (pop) (minimize y)", "2:53: only one"),
        ("(push 2) (pop 3)", "cannot pop 3"),
    ] {
        assert_refused(&format!("{HEADER}{command}"), expected);
    }
}

#[test]
fn an_error_changes_nothing_and_pop_frees_terms() {
    let script = "(declare-const x Real) (declare-const y Real extra (a b)) (push)
        (declare-const y Int) (assert (> (* x y) 3)) (pop) (assert (> y 0))";
    let (mut reader, mut terms) = (Reader::new(script), Terms::new());
    let mut outcomes = Vec::new();
    while let Some(outcome) = reader.next_command(&mut terms).transpose() {
        outcomes.push((outcome.is_ok(), terms.len()));
    }
    let expected = [(true, 1), (false, 1), (true, 1), (true, 2), (true, 5), (true, 1), (false, 1)];
    assert_eq!(outcomes, expected);
}

#[test]
fn a_command_is_returned_without_reading_past_it() {
    struct Blocked;
    impl Read for Blocked {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader waited for more input");
        }
    }
    let mut reader = Reader::new(Source::new(b"(get-value ( (+  1 ; one\n 2)))".chain(Blocked)));
    let Ok(Some(Command::GetValue(asked))) = reader.next_command(&mut Terms::new()) else {
        panic!()
    };
    assert_eq!(asked[0].text, "(+ 1 2)");
}
