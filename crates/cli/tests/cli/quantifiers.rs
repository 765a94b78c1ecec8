//! Quantifiers and their elimination.

use crate::{reports, run};

#[test]
fn an_eliminated_script_can_be_read_again() {
    let script = "(declare-const |the gain| Real) (declare-const unused Bool)
        (assert (forall ((x Real)) (> (+ (* x x) (* |the gain| x) 1) 0)))";
    let found = run(&["eliminate"], script);
    assert_eq!(found.status, Some(0), "{}", found.err);
    assert!(found.out.contains("unused") && !found.out.contains("forall"), "{}", found.out);
    for (gain, verdict) in [("1.99", "sat\n"), ("2", "unsat\n"), ("(- 2)", "unsat\n")] {
        let question = format!("{} (assert (= |the gain| {gain})) (check-sat)", found.out);
        assert_eq!(run(&[], &question).out, verdict);
    }
}

#[test]
fn what_cannot_be_eliminated_is_unknown() {
    let found =
        run(&["eliminate"], "(declare-const a Real) (assert (exists ((x Real)) (= (exp x) a)))");
    assert_eq!((found.status, found.out.as_str()), (Some(0), "unknown\n"));
    assert!(found.err.contains("transcendental"), "{}", found.err);
}

fn optimum(script: &str) -> serde_json::Value {
    let declarations = "(declare-const a Real) (declare-const e Real) (declare-const n Int)";
    reports(&run(&["--json"], &format!("{declarations} {script} (check-sat)")))[0]["objective"]
        .clone()
}

#[test]
fn bounds_under_quantifiers_hold_the_optimum() {
    let cases = [
        // The best constant for exp on [0, 1] misses by half its range.
        (
            "(assert (forall ((y Real [0, 1])) (<= (abs (- a (exp y))) e))) (minimize e)",
            (1f64.exp() - 1.0) / 2.0,
        ),
        ("(assert (forall ((y Real)) (>= (+ (* y y) (* a y) 2) 0))) (maximize a)", 8f64.sqrt()),
        (
            "(assert (forall ((d Real [0, 2])) (exists ((v Real)) (and (<= v a) (= (^ v 3) d))))) (minimize a)",
            2f64.cbrt(),
        ),
        ("(assert (forall ((y Real [0, 2.5])) (<= (* y y) n))) (minimize n)", 7.0),
    ];
    for (script, value) in cases {
        let found = optimum(script);
        let [lower, upper] = ["lower", "upper"].map(|end| found[end].as_f64().expect(script));
        assert_eq!(found["status"], "optimal", "{script}");
        assert!(lower <= value && value <= upper && upper - lower < 1e-5, "{script}: {found}");
    }
}

#[test]
fn an_objective_under_quantifiers_may_have_no_optimum() {
    let above = "(assert (forall ((y Real [0, 1])) (<= (* y y) a)))";
    assert_eq!(optimum(&format!("{above} (maximize a)"))["status"], "unbounded");
    assert_eq!(optimum(&format!("{above} (assert (< a 1)) (maximize a)"))["status"], "infeasible");
}
