//! Each rule accepts a right step and rejects a wrong one for the right reason, and no damaged
//! certificate proves a false claim.

mod hostile;
mod models;
mod rules;
mod samples;

use boxwood_budget::Budget;
use boxwood_certificate::{Certificate, Fault, Outcome, Statement, check};
use boxwood_syntax::{Objective, Problem};
use serde_json::{Value, json};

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

fn outcome(statement: &Statement, json: &str) -> Result<Outcome, Fault> {
    let budget = Budget::unlimited().with_work(50_000_000);
    let certificate = Certificate::from_json(json).map_err(|invalid| invalid.fault().clone())?;
    check(std::slice::from_ref(statement), &certificate, &budget)
        .map_err(|invalid| invalid.fault().clone())
}

fn claim(statement: &Statement, terms: &Value, claim: Value) -> Result<Outcome, Fault> {
    outcome(
        statement,
        &json!({"version": 1, "checks": [{"terms": terms, "claim": claim}]}).to_string(),
    )
}

#[test]
fn what_is_not_a_certificate_for_the_problem_is_refused() {
    let statement = asserting("(assert (>= x 0))");
    let text = r#"{"version": 1, "checks": [{"terms": [], "claim": {"sat": {"values": []}}}]}"#;
    assert_eq!(outcome(&statement, text), Ok(Outcome::Valid));
    for length in 0..text.len() {
        assert!(matches!(outcome(&statement, &text[..length]), Err(Fault::Malformed(_))));
    }
    assert_eq!(outcome(&statement, r#"{"version": 2, "new": 0}"#), Err(Fault::Version(2)));
    let count = Fault::CheckCount { expected: 1, found: 0 };
    assert_eq!(outcome(&statement, r#"{"version": 1, "checks": []}"#), Err(count));
    assert!(matches!(outcome(&statement, &"[".repeat(1_000_000)), Err(Fault::Malformed(_))));
    assert_eq!(
        claim(&statement, &json!([]), json!({"delta-sat": {"values": []}})),
        Err(Fault::WrongClaim)
    );
    assert_eq!(
        claim(&statement, &json!([]), json!({"unproved": "timeout"})),
        Ok(Outcome::Incomplete { trusted: 1 })
    );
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
