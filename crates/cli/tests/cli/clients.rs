//! What verifiers and other clients send.

use serde_json::json;

use crate::{finish, reports, run, start};

/// The output of a script, on one line.
fn said(arguments: &[&str], script: &str) -> String {
    run(arguments, script).out.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_answers(header: &str, cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        let script = format!("(set-option :rlimit 2000000) {header} {script}");
        assert_eq!(said(&[], &script), *expected, "{script}");
    }
}

const NUMBERS: &str = "(declare-const x Real) (declare-const y Real) (declare-const n Int) \
    (declare-const k Int)";
const FUNCTIONS: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) \
    (declare-fun g (U) U) (declare-fun p (U Bool) Bool) (declare-fun f (Real) Real) (declare-const x Real)";

#[test]
fn functions_are_congruent_in_checks_values_and_cores() {
    assert_answers(
        FUNCTIONS,
        &[
            ("(assert (= (* x x x) 8)) (assert (distinct (f x) (f 2))) (check-sat)", "unsat"),
            (
                "(assert (= (* x x) 2)) (assert (= (f x) 3)) (check-sat) (eval (f (/ 2 x)))",
                "sat 3.0",
            ),
            (
                "(assert (= (g a) b a)) (assert (xor (p (g b) (> x 0)) (p a (< 0 x)))) (check-sat)",
                "unsat",
            ),
            (
                "(assert (! (= a b) :named same)) (assert (! (> x 0) :named idle))
             (check-sat-assuming ((distinct (g a) (g b)))) (get-unsat-core)",
                "unsat (same (distinct (g a) (g b)))",
            ),
            (
                "(assert (distinct a b)) (check-sat) (get-value (b (= a U!val!0)))",
                "sat ((b U!val!1) ((= a U!val!0) true))",
            ),
            ("(assert (= a U!val!0 U!val!1)) (check-sat)", "unsat"),
            (
                "(assert (<= 1 (f x) 2 (f 0) 5)) (assert (= x 0)) (maximize (f 0)) (check-sat) (eval (f x))",
                "sat 2.0",
            ),
        ],
    );
}

#[test]
fn a_model_reads_back_and_satisfies_its_script() {
    let asserted =
        "(assert (and (distinct a b) (= (g a) b) (= (g b) a) (p a true) (not (p b true))))
        (assert (and (= (* x x x) 2) (= (f x) 5) (= (f 0) (sq x))))";
    let square = "(declare-fun sq (Real) Real) (assert (forall ((t Real)) (= (sq t) (* t t))))";
    let out = run(&["--model"], &format!("{FUNCTIONS} {square} {asserted} (check-sat)")).out;
    let model = out.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).expect(&out);
    let negated = asserted.replace("(assert ", "(not ");
    let members = "(assert (distinct U!val!0 U!val!1))";
    let script =
        format!("(declare-sort U 0) {model} {members} (assert (or {negated})) (check-sat)");
    assert_eq!(said(&[], &script), "unsat", "{script}");
}

#[test]
fn axioms_refute_by_instances_and_hold_only_by_proof() {
    assert_answers(
        FUNCTIONS,
        &[
            (
                "(assert (forall ((u U)) (= (g (g u)) u))) (assert (= (g a) (g b))) (assert (distinct a b)) (check-sat)",
                "unsat",
            ),
            (
                "(assert (forall ((s Real) (t Real)) (=> (<= s t) (<= (f s) (f t))))) (assert (< (f (* x x)) (f 0))) (check-sat)",
                "unsat",
            ),
            ("(assert (forall ((t Real)) (> (f t) 1))) (assert (< (f x) 2)) (check-sat)", "sat"),
            (
                "(assert (forall ((t Real)) (exists ((s Real)) (> (f s) (f t))))) (assert (forall ((t Real)) (<= (f t) (f 0)))) (check-sat)",
                "unsat",
            ),
            (
                "(assert (< x (f 0))) (declare-const y Real) (assert (= y (f 0)))
                 (assert (not (exists ((t Real)) (< x t y)))) (check-sat)",
                "unsat",
            ),
            // A declared sort may have one member, but the reals do not.
            (
                "(assert (forall ((u U) (v U)) (= u v))) (check-sat) (assert (distinct a b)) (check-sat)",
                "sat unsat",
            ),
            (
                "(assert (forall ((u U)) (distinct u (g u)))) (assert (forall ((u U)) (or (= u a) (= u b)))) (check-sat)",
                "sat",
            ),
            (
                "(declare-sort V 0) (assert (forall ((u V)) (exists ((v V)) (and (= u v) (distinct v u))))) (check-sat)",
                "unsat",
            ),
            (
                "(assert (= (f (ite (forall ((t Real)) (>= (* t t) 0)) 1 2)) 3)) (assert (= (f 1) 4)) (check-sat)",
                "unsat",
            ),
            (
                "(define-fun-rec fact ((n Int)) Int (ite (<= n 0) 1 (* n (fact (- n 1)))))
             (check-sat) (assert (distinct (fact 5) 120)) (check-sat)",
                "sat unsat",
            ),
        ],
    );
}

#[test]
fn the_three_divisions_by_zero_are_independent_functions() {
    let (real, whole) =
        ("(assert (= (/ x y) 5))", "(assert (and (= (div n k) 7) (= (mod n k) 9)))");
    let zeros = format!("{NUMBERS} (assert (and (= y k 0) (= n 1) (= x (/ 4 3))))");
    for both in [format!("{real} {whole}"), format!("{whole} {real}")] {
        assert_answers(
            &format!("{zeros} {both}"),
            &[
                (
                    "(check-sat) (get-value ((/ x 0) (div 1 0) (rem 1 0)))",
                    "sat (((/ x 0) 5.0) ((div 1 0) 7) ((rem 1 0) 9))",
                ),
                ("(assert (= (/ (/ 4 3) 0) 6)) (check-sat)", "unsat"),
                ("(assert (= (div 1 0) 6)) (check-sat)", "unsat"),
            ],
        );
        let model = said(&["--model"], &format!("{zeros} {both} (check-sat)"));
        for case in
            ["Real (ite (= x!0 (/ 4 3)) 5.0", "Int (ite (= x!0 1) 7 0)", "Int (ite (= x!0 1) 9 0)"]
        {
            assert!(model.contains(case), "{model}");
        }
    }
    let second = format!("{zeros} (assert (or (= y 0) (= (div n k) 7))) {real} (check-sat)");
    assert_eq!(said(&["--division-by-zero", "undefined"], &second), "unsat");
}

#[test]
fn other_solvers_spellings_are_read() {
    assert_answers(
        NUMBERS,
        &[
            (
                "(assert (= (** n 2) 9)) (assert (< n 0)) (check-sat-using (then simplify smt) :seed 1) (eval n :completion true)",
                "sat (- 3)",
            ),
            (
                "(simplify (rem 7 (- 2))) (simplify (** 2 (- 1))) (simplify (** 2.0 (- 1))) (simplify (+ n 1 n (- n)))",
                "(- 1) 0 (/ 1 2) (+ n 1)",
            ),
            (
                "(simplify (* (sqrt 2) (sqrt 8))) (simplify (/ 1 0)) (simplify (log2 8))",
                "4.0 (/ 1 0) 3.0",
            ),
            (
                "(assert (= n 3)) (check-sat) (get-value ((to_real n) (* 2.0 n) (to_int 2.5)))",
                "sat (((to_real n) 3.0) ((* 2.0 n) 6.0) ((to_int 2.5) 2))",
            ),
            (
                "(assert (= x (root-obj (+ (^ x 3) (* (- 3) x) 1) 2))) (assert (not (< 0.347 x 0.348))) (check-sat)",
                "unsat",
            ),
            (
                "(assert (= x (interval 1.0 oo) 1.41?)) (check-sat) (assert (> x 1.43)) (check-sat)",
                "sat unsat",
            ),
            ("(simplify (^ (root-obj (- (^ x 3) 2) 1) 6))", "4.0"),
            ("(check-sat) (eval (< 1.25 (root-obj (- (^ x 3) 2) 1) 1.26))", "sat true"),
            ("(assert ((_ at-most 1) (> x 0) (> x 1))) (check-sat (> x 1))", "unsat"),
            (
                "(declare-const c Real [(- 1), (/ 1 2)]) (declare-const d Binary) (assert (> (+ (as c Real) d) 1.5)) (check-sat)",
                "unsat",
            ),
            (
                "(reset-assertions) (assert (< x 0)) (declare-const y Int) (assert (= x y -1)) (check-sat) (get-model)",
                "sat ( (define-fun x () Real (- 1.0)) (define-fun y () Int (- 1)) )",
            ),
            (
                "(reset) (declare-const |assert| Bool) (check-sat) (get-model)",
                "sat ( (define-fun |assert| () Bool false) )",
            ),
        ],
    );
}

#[test]
fn other_theories_may_be_declared_but_not_used() {
    let header = "(declare-datatypes () ((Unit (unit)))) (declare-datatype L (par (T) (nil (cons (head T)))))
        (declare-datatypes ((P 0)) (((pair (left Int))))) (declare-const m (Array Int (_ BitVec 8)))
        (define-fun first ((s String)) Int (str.len s)) (define-fun bit () Bool (= #b1 #b0))";
    assert_eq!(said(&[], &format!("{header} (check-sat)")), "sat");
    for (term, theory) in [
        ("m", "arrays"),
        ("(left unit)", "data types"),
        ("bit", "bit vectors"),
        ("(first 1)", "strings"),
    ] {
        let out = said(&[], &format!("{header} (assert (= {term} 0))"));
        assert!(out.starts_with("(error") && out.contains(theory), "{out}");
    }
}

#[test]
fn an_error_loses_nothing_after_it() {
    let run = run(
        &[],
        "(declare-const x Real)(assert (> x 0)))(check-sat) oops (assert (< x 0))(check-sat)",
    );
    let starts: Vec<_> = run.out.lines().map(|line| &line[..3]).collect();
    assert_eq!((run.status, starts), (Some(1), vec!["(er", "sat", "(er", "uns"]));
}

#[test]
fn other_solvers_arguments_keep_their_meaning() {
    let script = "(declare-const n Int) (assert (= n 2)) (check-sat)";
    let z3 = [
        "-smt2",
        "-in",
        "-T:600",
        "-t:500000",
        "-v:0",
        "-memory:0",
        "sat.random_seed=42",
        "-model",
    ];
    assert_eq!(said(&z3, script), "sat ( (define-fun n () Int 2) )");
    assert_eq!(
        said(
            &[
                "--lang",
                "smt2",
                "--incremental",
                "--tlimit-per=500000",
                "-q",
                "--produce-models",
                "--nl-cov"
            ],
            script
        ),
        "sat"
    );
    assert_eq!(
        said(&["--in", "-j", "2", "--format", "smt2", "--optimizer", "bounder=affine"], script),
        "sat"
    );
    assert_eq!(
        said(
            &["-t:1234", "--precision", "0.001"],
            "(reset) (get-option :timeout) (get-option :precision)"
        ),
        "1234 0.001"
    );
    assert!(said(&["-st"], script).contains(":rlimit-count"));
    for refused in [
        "smt.arith.ignore_int=true",
        "opt.priority=pareto",
        "--lang=sygus2",
        "--solve-real-as-int",
        "--modle",
    ] {
        assert_eq!(run(&[refused], script).status, Some(2), "{refused}");
    }
}

#[test]
fn the_limit_on_a_whole_run_holds_while_input_is_awaited() {
    let mut child = start(&["--tlimit", "1"]);
    let _open = child.stdin.take();
    let run = finish(child);
    assert_eq!((run.status, &run.out[..]), (Some(0), "timeout\n"));
}

#[test]
fn objectives_count_in_order_or_alone() {
    let header = format!("{NUMBERS} (assert (and (>= n 0) (>= k 0) (<= (+ n k) 7)))");
    assert_answers(
        &header,
        &[
            (
                "(maximize (* n k)) (maximize n) (check-sat) (get-objectives) (eval k)",
                "sat (objectives ((* n k) 12) (n 4) ) 3",
            ),
            (
                "(set-option :opt.priority box) (maximize (* n k)) (maximize n) (check-sat) (get-objectives)",
                "sat (objectives ((* n k) 12) (n 7) )",
            ),
            (
                "(push) (minimize n) (pop) (maximize n) (maximize k) (check-sat) (get-objectives)",
                "sat (objectives (n 7) (k 0) )",
            ),
            (
                "(assert-soft (> n 5) :weight 2 :id w) (assert-soft (> k 5) :weight 3 :id w) (check-sat) (get-objectives)",
                "sat (objectives (w 2) )",
            ),
        ],
    );
}

#[test]
fn bounds_after_an_irrational_optimum_hold_the_true_value() {
    // Two are greatest at one point only, where x is 1/sqrt(2) and pi/2.
    for (first, expected) in [
        ("(assert (<= (+ (* x x) (* y y)) 1)) (maximize (+ x y))", 0.5f64.sqrt()),
        // Here the best points form a segment, which starts at x = 1.
        ("(assert (and (<= (* y y) 2) (<= 1 x 2))) (maximize y)", 1.0),
        ("(assert (<= 0 x 3)) (maximize (- (sin x) (/ pi 4)))", std::f64::consts::FRAC_PI_2),
    ] {
        let report =
            &reports(&run(&["--json"], &format!("{NUMBERS} {first} (minimize x) (check-sat)")))[0];
        let [lower, upper] =
            ["lower", "upper"].map(|end| report["objectives"][1][end].as_f64().unwrap());
        assert!(
            lower <= expected + 1e-15 && expected - 1e-15 <= upper && upper - lower < 0.01,
            "{report}"
        );
    }
}

#[test]
fn a_report_holds_tables_and_members() {
    let report =
        &reports(&run(&["--json"], &format!("{FUNCTIONS} (assert (p a false)) (check-sat)")))[0];
    let table =
        json!({"entries": [{"arguments": ["U!val!0", false], "value": true}], "otherwise": false});
    assert_eq!((&report["model"]["a"], &report["functions"]["p"]), (&json!("U!val!0"), &table));
}

#[test]
fn quantifiers_are_eliminated_within_a_script() {
    let square = "(exists ((t Real)) (= (* t t) x))";
    let formula = said(&[], &format!("{NUMBERS} (get-qe {square})"));
    let goal = said(&[], &format!("{NUMBERS} (assert {square}) (apply qe)"));
    assert_eq!(goal, format!("(goals (goal {formula} :precision precise :depth 1) )"));
    assert!(!formula.contains("exists"));
    assert_eq!(
        said(&[], &format!("{NUMBERS} (assert (xor {formula} (>= x 0))) (check-sat)")),
        "unsat"
    );
}
