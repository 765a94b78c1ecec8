//! Short certificates that ask for deep recursion, or for much work at little counted cost.

use boxwood_budget::Exhausted;
use boxwood_certificate::{Fault, Outcome};
use num_bigint::BigInt;
use serde_json::{Value, json};

use crate::{asserting, claim};

const OUT_OF_WORK: Result<Outcome, Fault> = Err(Fault::Budget(Exhausted::Work));

/// Two quotients of Fibonacci numbers, whose continued fractions agree for 20,000 steps.
fn close_fractions() -> [String; 2] {
    let (mut a, mut b) = (BigInt::from(1), BigInt::from(1));
    for _ in 0..20_000 {
        a += &b;
        std::mem::swap(&mut a, &mut b);
    }
    [format!("{b}/{a}"), format!("{}/{b}", &a + &b)]
}

fn refutation(terms: Value, atoms: Value, step: Value) -> Result<Outcome, Fault> {
    claim(
        &asserting("(assert (> x 0))"),
        &terms,
        json!({"unsat": {"atoms": atoms, "steps": [step]}}),
    )
}

#[test]
fn close_fractions_do_not_overflow_the_stack() {
    let [a, b] = close_fractions();
    let proof = json!({"atoms": [], "steps": []});
    let optimum =
        json!({"optimum": {"model": {"values": []}, "attained": a, "bound": b, "proof": proof}});
    assert_eq!(claim(&asserting("(minimize x)"), &json!([]), optimum), Err(Fault::Goal));

    let atom = |constant| json!({"sign": [[["1", [[0, 1]]], [constant, []]], ">"]});
    let step = json!([[-1, -2], {"arithmetic": [{"factor": [0, [[1, 1]]]}]}]);
    let found = refutation(json!([{"variable": ["x", 0]}]), json!([atom(a), atom(b)]), step);
    assert_eq!(found, Err(Fault::Identity));
}

#[test]
fn a_fraction_equals_its_lowest_terms() {
    let terms = json!([{"number": "2/2"}, {"number": "1"}, {"apply": [">", [0, 1]]}]);
    let found = refutation(terms, json!([{"holds": 2}]), json!([[1], {"connective": 2}]));
    assert_eq!(found, Err(Fault::DoesNotFollow));
}

#[test]
fn each_use_of_a_long_number_is_paid_for() {
    let mut terms = vec![json!({"number": "7".repeat(20_000)})];
    terms.extend(vec![json!({"apply": ["<", [0, 0]]}); 1000]);
    assert_eq!(claim(&asserting(""), &json!(terms), json!({"unproved": ""})), OUT_OF_WORK);
}

#[test]
fn each_fact_pays_for_each_cut() {
    let cuts: Vec<String> = (0..3000).map(|n| n.to_string()).collect();
    let step = json!([[-1], {"arithmetic": [{"univariate": [vec![0; 3000], cuts]}]}]);
    assert_eq!(refutation(json!([]), json!([{"sign": [[], "="]}]), step), OUT_OF_WORK);
}
