//! `boxwood linearize`, its proofs in Coq, and the analyser that the manual works through.

#[path = "../../../handelman/examples/analyser/analysis.rs"]
mod analysis;
#[path = "../../../handelman/examples/analyser/loops.rs"]
mod loops;

use std::fs;
use std::process::Command;

use boxwood::expr::Terms;
use boxwood::handelman::{self, Constraint, Polyhedron, Polynomial};
use boxwood::{Budget, Options, Problem, Solver, Sort, Verdict};

use crate::{reports, run, save, scratch};

const PLANE: &str = "(declare-const x Real) (declare-const y Real)\n";

fn is_unsat(script: &str) -> bool {
    run(&[], &format!("{script} (check-sat)")).out == "unsat\n"
}

/// The declarations and the faces.
fn faces(arguments: &[&str], script: &str) -> String {
    let found = run(&[&["linearize"], arguments].concat(), script);
    assert_eq!(found.status, Some(0), "{}{}", found.out, found.err);
    found.out.replace("(check-sat)", "")
}

#[test]
fn guards_as_programs_have_them_keep_their_solutions_and_bound_them() {
    let integers = "(declare-const x Int) (declare-const y Int)\n";
    for (declarations, guard, bound) in [
        (PLANE, "(<= (+ (abs x) (abs y)) 2)", "(and (<= (+ x y) 2) (<= (- y x) 2))"),
        (PLANE, "(not (or (> (max x y) 3) (< (min x y) 1)))", "(and (<= 1 x 3) (<= 1 y 3))"),
        (PLANE, "(and (<= 0 x 2) (= y (ite (> x 1) (* x x) 1)))", "(<= 1 y 4)"),
        (PLANE, "(and (<= (- 3) y (- 1)) (>= (/ x y) 2))", "(<= x (* 2 y))"),
        (PLANE, "(<= (sqrt (+ (* x x) (* 4 y y))) 2)", "(and (<= x 2) (<= y 1))"),
        (PLANE, "(and (> (sqrt x) 3) (xor (< x 16) (< x 0)))", "(< 9 x 16)"),
        (PLANE, "(or (= x y 0) (and (= x 2) (<= (* y y) 1)))", "(<= (* 2 y) x 2)"),
        (integers, "(<= (+ (* x x) (* y y)) 7)", "(and (<= x 2) (<= (+ x y) 3))"),
        (integers, "(and (<= 0 x 9) (= y (mod x 4)) (distinct y 3))", "(<= 0 y 2)"),
    ] {
        let script = format!("{declarations}(assert {guard})");
        let found = faces(&["--rounds", "1"], &script);
        assert!(!found.contains(';'), "{found}");
        assert!(is_unsat(&format!("{found} (assert (not {bound}))")), "{guard}\n{found}");
        let each = found.lines().filter_map(|line| line.strip_prefix("(assert")?.strip_suffix(')'));
        let lost = format!("{script} (assert (not (and true {})))", each.collect::<String>());
        assert!(is_unsat(&lost), "{guard}\n{found}");

        let (problem, certificate) = (save("guard.smt2", &script), save("guard.json", ""));
        run(&["linearize", "--rounds", "1", "--certificate", &certificate, &problem], "");
        let checked = run(&["check", "--linearize", &problem, &certificate], "").out;
        assert!(checked == "valid\n" || checked.starts_with("incomplete"), "{guard}: {checked}");
    }
}

#[test]
fn a_quotient_by_zero_may_be_anything() {
    let found = faces(&[], &format!("{PLANE}(assert (<= 0 y 1)) (assert (<= (/ x y) 2))"));
    assert!(!is_unsat(&format!("{found} (assert (and (= y 0) (= x 100)))")));
}

#[test]
fn the_report_names_what_is_left_out_and_where() {
    let script = format!("{PLANE}(assert (< x 0.5))\n  (assert (and (>= y 0) (> (sin x) y)))");
    let report = &reports(&run(&["linearize", "--json", "--project", "x"], &script))[0];
    let face =
        serde_json::json!({ "coefficients": { "x": "-2" }, "constant": "1", "relation": ">" });
    assert_eq!(report["version"], 1);
    assert_eq!(report["variables"], serde_json::json!(["x"]));
    assert_eq!(report["faces"], serde_json::json!([face]));
    let place = serde_json::json!([{ "formula": "(> (sin x) y)", "line": 3, "column": 3 }]);
    assert_eq!(report["left_out"], place);
    assert!(faces(&[], &script).contains(";   line 3, column 3: (> (sin x) y)\n"));
}

#[test]
fn assignments_are_parallel_and_wrong_ones_are_refused() {
    let script = format!("{PLANE}(assert (and (<= 0 x 1) (<= 2 y 3)))");
    let found = faces(&["--assign", "x := y*y", "--assign", "y := x", "--forget", "x"], &script);
    assert!(!found.contains(" x") && is_unsat(&format!("{found} (assert (not (<= 0 y 1)))")));
    assert_eq!(faces(&["--max-faces", "3"], &script).matches("assert").count(), 3);
    for wrong in
        [["--assign", "z := 1"], ["--assign", "x := 1/y"], ["--assign", "x"], ["--project", "z"]]
    {
        assert_eq!(
            run(&[&["linearize"], &wrong[..]].concat(), &script).status,
            Some(2),
            "{wrong:?}"
        );
    }
}

/// Whether the solver proves that `premises` imply each of `goals`.
fn implies(program: &analysis::Loop, premises: &[Constraint], goals: &[Constraint]) -> bool {
    let (mut terms, sort) = (Terms::new(), if program.is_integer { Sort::Int } else { Sort::Real });
    program.variables.iter().for_each(|name| _ = terms.declare(name, sort));
    let [premise, goal] = [premises, goals].map(|constraints| {
        let formula = |c: &Constraint| {
            terms.from_constraint(&boxwood::expr::Constraint::new(
                c.polynomial().clone(),
                c.relation(),
            ))
        };
        let all: Vec<_> = constraints.iter().map(formula).collect();
        terms.and(&all)
    });
    let mut problem = Problem::default();
    problem.assertions = vec![premise, terms.not(goal)];
    problem.terms = terms;
    Solver::from(problem).check(&Options::new(), &Budget::unlimited()).verdict() == Verdict::Unsat
}

#[test]
fn the_analyser_finds_inductive_invariants() {
    let budget = Budget::unlimited();
    for program in &loops::LOOPS {
        // The work of about a second.
        let invariant =
            program.invariant(&Budget::unlimited().with_work(100_000_000)).expect(program.name);
        let (name, faces) = (program.name, invariant.faces());
        assert!(faces.len() <= analysis::MAX_FACES, "{name}");
        let goal = Polyhedron::new(program.constraints(program.goal)).unwrap();
        assert_eq!(invariant.is_subset(&goal, &budget), Ok(true), "{name}: {faces:?}");
        assert!(implies(program, &program.constraints(program.start), faces), "{name}");
        for (condition, assignments) in program.branches {
            let assignments = program.assignments(assignments);
            let value = |variable| match assignments.iter().find(|entry| entry.0 == variable) {
                Some((_, value)) => value.clone(),
                None => Polynomial::var(variable),
            };
            let afterwards = |face: &Constraint| {
                let terms = face.polynomial().terms().iter();
                let image =
                    terms.map(|(m, c)| m.as_var().map_or(Polynomial::one(), value).scale(c));
                Constraint::from_relation(image.sum(), face.relation()).unwrap()
            };
            let before =
                [faces, &program.constraints(program.guard), &program.constraints(condition)];
            let after: Vec<_> = faces.iter().map(afterwards).collect();
            assert!(implies(program, &before.concat(), &after), "{name}");
        }
    }
}

/// Whether Coq accepts the script, if it is installed.
fn coq_accepts(script: &str) -> Option<bool> {
    let path = save("proof.v", script);
    Some(Command::new("coqc").arg(path).output().ok()?.status.success())
}

#[test]
fn a_linearisation_becomes_a_theorem_that_coq_checks() {
    let guard = "(assert (and (>= x 1) (>= y (- 2)) (>= x y) (<= (+ x y) 5)))
        (assert (<= (+ (* x x) (* y y)) 4))";
    let (problem, certificate) =
        (save("coq.smt2", format!("{PLANE}{guard}")), save("coq.json", ""));
    let path = save("exported.v", "");
    run(&["linearize", "--rounds=1", "--degree=2", "--certificate", &certificate, &problem], "");
    assert_eq!(
        run(&["check", "--linearize", "--coq", &path, &problem, &certificate], "").out,
        "valid\n"
    );
    let script = fs::read_to_string(path).unwrap();
    assert!(script.contains("Theorem linearization : forall (x_0 : R) (y_1 : R),"));
    assert!(["nra", "lra", "psatz", "Admitted", "Axiom"].iter().all(|word| !script.contains(word)));
    assert_ne!(coq_accepts(&script), Some(false));
    assert!(script.contains("(33)"));
    assert_ne!(coq_accepts(&script.replace("(33)", "(32)")), Some(true));
    // The script must not replace the certificate.
    let onto = run(&["check", "--linearize", "--coq", &certificate, &problem, &certificate], "");
    assert_eq!(onto.status, Some(2));
}

#[test]
fn what_coq_cannot_be_given_is_named() {
    let problem = save("sine.smt2", format!("{PLANE}(assert (> (sin x) 2)) (check-sat)"));
    let (certificate, path) = (save("sine.json", ""), scratch("inputs").join("never.v"));
    run(&["--certificate", &certificate, &problem], "");
    let refused = run(&["check", "--coq", path.to_str().unwrap(), &problem, &certificate], "");
    assert!(refused.status == Some(1) && !path.exists());
    assert!(refused.err.contains("the function `sin` cannot be exported"), "{}", refused.err);
}
