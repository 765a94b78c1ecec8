//! The answers to SMT-LIB commands.

use serde_json::json;

use crate::{reports, run};

/// The output of a script over a real `x` and Booleans `p` and `q`, on one line.
fn answers(commands: &str) -> String {
    let header = "(declare-const x Real) (declare-const p Bool) (declare-const q Bool)\n";
    run(&[], &format!("{header}{commands}")).out.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn values_are_exact_or_marked_as_cut_short() {
    let script =
        "(assert (= (* 2 x x) 3)) (assert (< x 0)) (check-sat) (get-value (x (* x x) (> x 0) 2))
        (set-option :pp.decimal true) (set-option :pp.decimal_precision 3) (get-value (x (* x x)))";
    let expected = "sat ((x (root-obj (+ (* 2 (^ x 2)) (- 3)) 1)) ((* x x) (/ 3 2)) ((> x 0) false) (2 2.0)) \
        ((x (- 1.224?)) ((* x x) 1.5))";
    assert_eq!(answers(script), expected);
}

#[test]
fn a_model_lists_the_constants_in_scope() {
    let script = "(push) (declare-const gone Real) (pop) (declare-const |a b| Int)
        (assert (and (= x -1) (= |a b| -2) p (! (not q) :named calm))) (check-sat) (get-model) (get-assignment)";
    let expected = "sat ( (define-fun x () Real (- 1.0)) (define-fun p () Bool true) \
        (define-fun q () Bool false) (define-fun |a b| () Int (- 2)) ) ((calm true))";
    assert_eq!(answers(script), expected);
}

#[test]
fn cores_leave_out_what_is_not_needed() {
    let script =
        "(assert (! (> x 2) :named big)) (assert (! (< x 9) :named idle)) (assert (=> p (< x 1)))
        (check-sat-assuming (p (not q))) (get-unsat-assumptions) (get-unsat-core) (check-sat)";
    assert_eq!(answers(script), "unsat (p) (big p) sat");
}

#[test]
fn levels_and_resets_forget_assertions() {
    let script = "(assert p) (push 2) (assert (not p)) (check-sat) (pop 1) (get-assertions) (check-sat)
        (get-info :assertion-stack-levels) (assert false) (reset-assertions) (declare-const p Real) (check-sat)
        (reset) (set-option :global-declarations true) (push) (declare-const y Real) (pop)
        (assert (> y y)) (check-sat)";
    assert_eq!(answers(script), "unsat (p) sat (:assertion-stack-levels 1) sat unsat");
}

#[test]
fn options_are_acknowledged_or_unsupported() {
    let script = "(set-option :print-success true) (set-logic QF_NLR) (set-option :no-such 1)
        (get-option :print-success) (echo \"a\"\"b\") (get-info :name) (reset) (push) (exit) (check-sat)";
    assert_eq!(
        answers(script),
        "success success unsupported true \"a\"\"b\" (:name \"Boxwood\") success"
    );
}

#[test]
fn a_missing_model_is_no_fault_of_the_input() {
    let run = run(&[], "(assert false) (check-sat)\n(get-model) (check-sat)");
    let error = "(error \"<stdin>:2:1: there is no model: the last verdict is unsat\")";
    assert_eq!((run.status, run.out), (Some(0), format!("unsat\n{error}\nunsat\n")));
}

#[test]
fn json_is_one_line_for_each_check() {
    let script =
        "(declare-const |a\"<b| Real) (declare-const p Bool) (assert (and p (= (* 4 |a\"<b|) 1)))
        (check-sat) (get-model) (assert (not p)) (check-sat)";
    let [sat, unsat] = &reports(&run(&["--json"], script))[..] else { panic!("two reports") };
    let model = json!({"a\"<b": {"exact": "(/ 1 4)", "lower": 0.25, "upper": 0.25}, "p": true});
    assert_eq!(
        (&sat["version"], &sat["verdict"], &sat["model"]),
        (&json!(1), &json!("sat"), &model)
    );
    assert_eq!((&unsat["verdict"], &unsat["model"]), (&json!("unsat"), &json!(null)));
    assert!(sat["statistics"]["seconds"].is_f64());
}

#[test]
fn with_json_the_other_answers_go_to_standard_error() {
    let script = "(declare-const x Real) (assert (! (= x 2) :named two)) (check-sat) (echo \"hi\")
        (get-model) (get-value ((* x x))) (assert (> x 2)) (check-sat) (get-unsat-core)";
    let run = run(&["--json"], script);
    assert_eq!((reports(&run).len(), run.err.as_str()), (2, "\"hi\"\n(((* x x) 4.0))\n(two)\n"));
}

#[test]
fn a_model_with_its_divisions_by_zero_satisfies_the_script() {
    let declared = "(declare-const n Int [3, 3]) (declare-const k Int [0, 0])";
    let asserted = "(assert (and (= (/ n k) 5) (= (div n k) 7) (= (mod n k) -2))) (check-sat)";
    let out = run(&["--model"], &format!("{declared} {asserted}")).out;
    let definitions = out.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).unwrap();
    let asked = "(check-sat) (get-value ((/0 n k) (div0 n k) (mod0 n k)))";
    let values = run(&[], &format!("{definitions} {asked}")).out;
    assert_eq!(values, "sat\n(((/0 n k) 5.0)\n ((div0 n k) 7)\n ((mod0 n k) (- 2)))\n");
}

#[test]
fn division_by_zero_has_two_meanings() {
    let script = "(declare-const x Real) (assert (= (/ x 0) 5)) (check-sat)";
    assert_eq!(run(&[], script).out, "sat\n");
    assert_eq!(run(&["--division-by-zero", "undefined"], script).out, "unsat\n");
}
