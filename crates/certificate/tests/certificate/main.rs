//! Each rule accepts a right step and rejects a wrong one for the right reason, and no damaged
//! certificate proves a false claim.

mod changes;
mod hostile;
mod models;
mod rules;
mod samples;
mod version_2;

use boxwood_budget::Budget;
use boxwood_certificate::{Certificate, Fault, Statement, Verdict, check};
use boxwood_syntax::{Objective, Problem};
use serde_json::{Value, json};

/// The number of trusted steps, or the fault.
type Outcome = Result<usize, Fault>;

const VALID: Outcome = Ok(0);

fn statement(script: &str) -> Statement {
    let Problem { terms, assertions, objective, .. } = Problem::read(script).unwrap();
    let statement = Statement::new(terms, &assertions);
    match objective {
        Some(Objective::Minimize(term)) => statement.minimizing(term),
        Some(Objective::Maximize(term)) => statement.maximizing(term),
        None => statement,
    }
}

/// A statement over the reals `x y` and the integer `i`.
fn asserting(assertions: &str) -> Statement {
    statement(&format!(
        "(declare-const x Real)(declare-const y Real)(declare-const i Int){assertions}"
    ))
}

fn outcome(statement: &Statement, json: &str) -> Outcome {
    let budget = Budget::unlimited().with_work(50_000_000);
    let certificate = Certificate::from_json(json).map_err(|error| error.fault().clone())?;
    match check(std::slice::from_ref(statement), &certificate, &budget) {
        Ok(Verdict::Incomplete { trusted, .. }) => Ok(trusted),
        other => other.map(|_| 0).map_err(|error| error.fault().clone()),
    }
}

fn claim(statement: &Statement, terms: &Value, claim: Value) -> Outcome {
    outcome(
        statement,
        &json!({"version": 1, "checks": [{"terms": terms, "claim": claim}]}).to_string(),
    )
}

#[test]
fn what_is_not_a_certificate_for_the_problem_is_refused() {
    let statement = asserting("(assert (>= x 0))");
    let text = r#"{"version": 1, "checks": [{"terms": [], "claim": {"sat": {"values": []}}}]}"#;
    assert_eq!(outcome(&statement, text), VALID);
    for length in 0..text.len() {
        assert!(matches!(outcome(&statement, &text[..length]), Err(Fault::Malformed(_))));
    }
    assert_eq!(outcome(&statement, r#"{"version": 3, "new": 0}"#), Err(Fault::Version(3)));
    let empty = outcome(&statement, r#"{"version": 1, "checks": []}"#);
    assert!(matches!(empty, Err(Fault::CheckCount { expected: 1, found: 0, .. })));
    assert!(matches!(outcome(&statement, &"[".repeat(1_000_000)), Err(Fault::Malformed(_))));
    assert_eq!(
        claim(&statement, &json!([]), json!({"delta-sat": {"values": []}})),
        Err(Fault::WrongClaim)
    );
    assert_eq!(claim(&statement, &json!([]), json!({"unproved": "timeout"})), Ok(1));
}

#[test]
fn ill_formed_terms_are_refused() {
    let fault = |terms: Value| {
        claim(&asserting("(assert (>= x 0))"), &terms, json!({"unproved": ""})).unwrap_err()
    };
    let x = json!({"variable": ["x", 0]});
    assert_eq!(fault(json!([{"variable": ["x", 1]}])), Fault::UnknownVariable("x".into()));
    assert_eq!(fault(json!([{"apply": ["-", [0]]}])), Fault::Reference);
    for (name, operands) in [
        ("not", json!([0])),
        ("ite", json!([0, 0, 0])),
        ("sin", json!([0, 0])),
        ("erf", json!([0])),
    ] {
        assert_eq!(fault(json!([x, {"apply": [name, operands]}])), Fault::Term);
    }
    for number in ["1/0", "1e9", "1_0", "", &"9".repeat(300_000)] {
        assert!(matches!(fault(json!([{"number": number}])), Fault::Malformed(_)), "{number:.9}");
    }
}

#[test]
fn a_number_is_no_assertion() {
    let mut terms = boxwood_expr::Terms::new();
    let one = terms.number(1);
    let found = claim(&Statement::new(terms, &[one]), &json!([]), json!({"sat": {"values": []}}));
    assert_eq!(found, Err(Fault::Term));
}

#[test]
fn a_polyhedron_is_asked_for_linear_and_proved() {
    let statement = asserting("(assert (> x 0)) (assert (> (* x y) 0)) (assert (> (exp x) 0))");
    let terms = json!([
        {"variable": ["x", 0]}, {"variable": ["y", 0]}, {"number": "0"},
        {"apply": ["*", [0, 1]]}, {"apply": ["exp", [0]]},
        {"apply": [">", [0, 2]]}, {"apply": [">", [3, 2]]}, {"apply": [">", [4, 2]]}, {"apply": [">", [1, 2]]},
        {"apply": ["<=", [0, 2]]},
    ]);
    let implies = |face: usize, assumed: usize| {
        let proof =
            json!({"atoms": [{"holds": assumed}], "steps": [[[1], {"assumption": assumed}]]});
        json!({"implies": {"faces": [face], "proof": proof}})
    };
    assert_eq!(claim(&statement, &terms, implies(5, 5)), Err(Fault::WrongClaim));
    let statement = statement.linearizing();
    assert_eq!(claim(&statement, &terms, implies(5, 5)), VALID);
    assert_eq!(claim(&statement, &terms, implies(6, 6)), Err(Fault::Term));
    assert_eq!(claim(&statement, &terms, implies(7, 7)), Err(Fault::Term));
    assert_eq!(claim(&statement, &terms, implies(8, 5)), Err(Fault::Goal));
    let denial = json!({"atoms": [{"holds": 9}], "steps": [[[-1], {"assumption": 5}]]});
    let opposite = json!({"implies": {"faces": [9], "proof": denial}});
    assert_eq!(claim(&statement, &terms, opposite), Err(Fault::Goal));
    assert_eq!(claim(&statement, &terms, json!({"sat": {"values": []}})), Err(Fault::WrongClaim));
}

#[test]
fn results_can_go_to_other_threads() {
    fn shareable<T: Send + Sync + std::fmt::Debug>() {}
    shareable::<(Certificate, Statement, Verdict, boxwood_certificate::Error)>();
}
