//! `--certificate` and `boxwood check`.

use std::fs;

use crate::{run, save};

const SCRIPT: &str = "(declare-const x Real) (assert (= (* x x) 2)) (check-sat)
    (push) (assert (> x 2)) (check-sat) (pop) (maximize x) (check-sat-assuming ((<= 1 x 2)))";

/// Solves a problem, and returns its path and that of its certificate.
fn certify(name: &str, problem: &str) -> (String, String) {
    let (problem, certificate) = (save(name, problem), save(&format!("{name}.json"), ""));
    run(&["--certificate", &certificate, &problem], "");
    (problem, certificate)
}

fn check(problem: &str, certificate: &str) -> (Option<i32>, String) {
    let run = run(&["check", problem, certificate], "");
    (run.status, run.out)
}

#[test]
fn every_check_of_a_script_is_certified() {
    let (problem, certificate) = certify("certified.smt2", SCRIPT);
    assert_eq!(check(&problem, &certificate), (Some(0), "valid\n".into()));

    let other = save("other.smt2", SCRIPT.replace("(> x 2)", "(> x 1)"));
    let whole = fs::read(&certificate).unwrap();
    let truncated = save("truncated.json", &whole[..whole.len() / 2]);
    for (status, out) in [check(&other, &certificate), check(&problem, &truncated)] {
        assert!(status == Some(1) && out.starts_with("invalid: "), "{out}");
    }
}

#[test]
fn the_minimum_of_a_model_is_certified() {
    let (problem, certificate) =
        certify("certified.mbx", "variables x in [0, 3]; minimize x^3 - 2*x;");
    assert_eq!(check(&problem, &certificate), (Some(0), "valid\n".into()));
}

#[test]
fn a_check_without_an_answer_is_incomplete() {
    let script = format!("(set-option :reproducible-resource-limit 1) {SCRIPT}");
    let (problem, certificate) = certify("unanswered.smt2", &script);
    assert_eq!(check(&problem, &certificate), (Some(3), "incomplete: 3 trusted steps\n".into()));
}

#[test]
fn a_linearisation_is_certified_and_named_as_one() {
    let script =
        "(declare-const x Real [0, 3]) (declare-const y Real [0, 3]) (assert (<= (* x y) 1))";
    let (problem, certificate) = (save("hyperbola.smt2", script), save("hyperbola.json", ""));
    run(&["linearize", "--certificate", &certificate, &problem], "");
    assert_eq!(check(&problem, &certificate).0, Some(1));
    let checked = run(&["check", "--linearize", &problem, &certificate], "");
    assert_eq!(checked.out, "valid\n");
    assert!(checked.err.starts_with("check 1: a polyhedron of "), "{}", checked.err);
}

#[test]
fn the_input_is_never_overwritten() {
    let problem = save("precious.smt2", SCRIPT);
    assert_eq!(run(&["--certificate", &problem, &problem], "").status, Some(2));
    assert_eq!(fs::read_to_string(problem).unwrap(), SCRIPT);
}

#[test]
fn a_minimum_beside_a_singularity_is_certified() {
    let script = "(declare-const x Real [0, 2]) (minimize (* x (log x))) (check-sat)";
    let (problem, certificate) = certify("entropy.smt2", script);
    assert_eq!(check(&problem, &certificate), (Some(0), "valid\n".into()));
}

#[test]
fn right_answers_at_the_edges_are_certified() {
    for (number, assertions) in [
        "(forall ((a Real)) (forall ((b Bool)) (< a 0)))",
        "(exists ((z Real)) (< 1 z))",
        "(exists ((z Real)) (and (= (* z z) 2) (< z x)))",
        "(exists ((z Real)) (< (* z z) (- (* x x))))",
        "(forall ((z Real)) (=> (< 0 z) (forall ((w Real)) p)))",
        "(= (min (* x x) (- x 1e-30)) (/ -1e-17 x)) (>= (- (+ x x) 0x1p-52) (min x 1))",
        "(= (/ (- x) (asin x)) 1) (= x 0)",
        "(= (* (^ x 2) (^ x (/ 1 3))) (/ 2 x))",
        "(= (^ y (* x x)) y) (> x 1e6)",
    ]
    .into_iter()
    .enumerate()
    {
        let script = format!(
            "(declare-const x Real) (declare-const y Real) (declare-const p Bool)
             (assert (and true {assertions})) (check-sat)"
        );
        let (problem, certificate) = certify(&format!("edge-{number}.smt2"), &script);
        assert_eq!(check(&problem, &certificate), (Some(0), "valid\n".into()), "{assertions}");
    }
}

#[test]
fn an_assertion_that_is_its_own_linearisation_is_certified() {
    let problem = save("line.smt2", "(declare-const y Real) (assert (= y 0))");
    let certificate = save("line.json", "");
    run(&["linearize", "--certificate", &certificate, &problem], "");
    assert_eq!(run(&["check", "--linearize", &problem, &certificate], "").out, "valid\n");
}

#[test]
fn a_list_of_roots_is_certified_to_be_complete() {
    let model = "variables x in [-9, 9]; y; constraints x^2 + y^2 = 4; y = exp(x); end";
    let (problem, certificate) = certify("crossing.mbx", model);
    let checked = run(&["check", &problem, &certificate], "");
    assert_eq!(checked.out, "valid\n");
    assert!(
        checked.err.starts_with("check 1: exactly 2 solutions\n  x in [-2."),
        "{}",
        checked.err
    );
    let other = save("other-crossing.mbx", model.replace("= 4", "= 5"));
    assert_eq!(check(&other, &certificate).0, Some(1));
}

#[test]
fn multiple_roots_are_isolated_by_their_exact_values() {
    let model = "variables x; constraints (x^2 - 2)^2 * (3*x - 1)^3 = 0; end";
    let (problem, certificate) = certify("multiple.mbx", model);
    let checked = run(&["check", &problem, &certificate], "");
    assert_eq!(checked.out, "valid\n");
    assert!(checked.err.starts_with("check 1: exactly 3 solutions"), "{}", checked.err);
}

#[test]
fn an_answer_by_a_method_that_has_no_rule_is_incomplete() {
    for (number, assertion) in
        ["(= (sin (/ real.pi 6)) 0.5)", "(forall ((x Real)) (exists ((y Real)) (= (* y y y) x)))"]
            .into_iter()
            .enumerate()
    {
        let script = format!("(assert {assertion}) (check-sat)");
        let (problem, certificate) = certify(&format!("no-rule-{number}.smt2"), &script);
        assert_eq!(check(&problem, &certificate).0, Some(3), "{assertion}");
    }
}

#[test]
fn functions_and_unbounded_objectives_are_certified() {
    for (number, (commands, claim)) in [
        ("(assert (and (<= x y x) (< (f (f x)) (f (f y)))))", "unsat"),
        ("(assert (and (= (* x x) 2) (< (f x) (f y) 0)))", "sat"),
        ("(assert (forall ((z Real)) (> (f z) z))) (assert (< (f y) y))", "unsat"),
        ("(assert (>= y (* 2 x))) (maximize x)", "an unbounded objective"),
    ]
    .into_iter()
    .enumerate()
    {
        let script = format!(
            "(declare-const x Real) (declare-const y Real) (declare-fun f (Real) Real)
             {commands} (check-sat)"
        );
        let (problem, certificate) = certify(&format!("function-{number}.smt2"), &script);
        let checked = run(&["check", &problem, &certificate], "");
        assert_eq!(checked.out, "valid\n", "{commands}");
        assert_eq!(checked.err, format!("check 1: {claim}\n"));
    }
}

#[test]
fn the_first_of_two_objectives_does_not_vouch_for_the_second() {
    let script = "(declare-const x Real [0, 1]) (declare-const y Real [0, 1])
        (minimize x) (maximize y) (check-sat)";
    let (problem, certificate) = certify("two-objectives.smt2", script);
    assert_eq!(check(&problem, &certificate).0, Some(3));
}

#[test]
fn the_lowest_version_that_suffices_is_written_and_bounds_are_decimals() {
    let (problem, certificate) = certify("version.mbx", "variables x in [1, 3]; minimize x / 3;");
    assert!(fs::read_to_string(&certificate).unwrap().starts_with(r#"{"version":1,"#));
    let claim = run(&["check", &problem, &certificate], "").err;
    assert!(claim.starts_with("check 1: an optimum between 0.33333"), "{claim}");
}
