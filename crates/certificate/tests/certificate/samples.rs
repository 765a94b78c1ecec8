//! The certificates in `tests/samples` were written by earlier builds. Every release must accept them, so
//! they are never regenerated. They are also the seeds of the mutation tests.

use boxwood_certificate::{Fault, Statement};
use boxwood_num::Rational;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::changes::{SAMPLES, adapted, changed_script};
use crate::{VALID, outcome, statement};

/// A mutation of its faces can be another true claim.
const POLYHEDRON: &str = "polyhedron";
const MUTANTS: usize = 250;

fn read(name: &str, extension: &str) -> String {
    let path = format!("{}/tests/samples/{name}.{extension}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn problem(script: &str) -> Statement {
    let statement = statement(script).with_precision(Rational::ratio(1, 1000));
    if script == read(POLYHEDRON, "smt2") { statement.linearizing() } else { statement }
}

fn changed_problem(name: &str, old: &str, new: &str) -> Statement {
    problem(&changed_script(read(name, "smt2"), old, new))
}

fn names() -> impl Iterator<Item = &'static str> {
    SAMPLES.into_iter().map(|sample| sample.0).chain([POLYHEDRON])
}

/// The JSON pointer of every part of the checks.
fn pointers(certificate: &Value) -> Vec<String> {
    let (mut found, mut pending) = (Vec::new(), vec!["/checks".to_owned()]);
    while let Some(pointer) = pending.pop() {
        match certificate.pointer(&pointer).unwrap() {
            Value::Array(items) => {
                pending.extend((0..items.len()).map(|n| format!("{pointer}/{n}")))
            }
            Value::Object(fields) => {
                pending.extend(fields.keys().map(|key| format!("{pointer}/{key}")))
            }
            _ => {}
        }
        found.push(pointer);
    }
    found
}

/// Changes one part, mostly so that the text is still a certificate.
fn mutate(part: &mut Value, rng: &mut Rng) {
    let mut pick = |choices: &[&str]| json!(choices[rng.usize(..choices.len())]);
    match part {
        Value::String(text) if text.parse::<Rational>().is_ok() => {
            let negated = text.strip_prefix('-').map_or(format!("-{text}"), str::to_owned);
            *part = pick(&[&negated, "0", "1", "-1", "2/2", "0/3", "1/3", &"9".repeat(400)]);
        }
        Value::String(_) => {
            *part = pick(&[
                "<", "<=", "=", ">=", ">", "!=", "any", "none", "and", "or", "+", "*", "/", "^",
                "x",
            ]);
        }
        Value::Number(number) => {
            let n = number.as_i64().unwrap();
            *part =
                json!([n + 1, n - 1, -n, 0, rng.i64(0..12), 4096, u32::MAX.into()][rng.usize(..7)]);
        }
        Value::Bool(truth) => *truth = !*truth,
        Value::Array(items) if !items.is_empty() => {
            let (a, b) = (rng.usize(..items.len()), rng.usize(..items.len()));
            match rng.u8(..4) {
                0 => drop(items.remove(a)),
                1 => items.insert(a, items[b].clone()),
                2 => items.swap(a, b),
                _ => items.truncate(a),
            }
        }
        _ => {}
    }
}

fn mutants(text: &str, seed: u64) -> impl Iterator<Item = String> {
    let original: Value = serde_json::from_str(text).unwrap();
    let (pointers, mut rng) = (pointers(&original), Rng::with_seed(seed));
    (0..MUTANTS).map(move |_| {
        let mut mutant = original.clone();
        for _ in 0..rng.usize(1..=3) {
            if let Some(part) = mutant.pointer_mut(&pointers[rng.usize(..pointers.len())]) {
                mutate(part, &mut rng);
            }
        }
        mutant.to_string()
    })
}

#[test]
fn version_1_is_accepted() {
    for name in names() {
        let found = outcome(&problem(&read(name, "smt2")), &read(name, "json"));
        assert_eq!(found, VALID, "{name}");
    }
}

#[test]
fn version_2_is_accepted_and_its_mutants_are_judged_without_a_panic() {
    let scripts =
        ["law", "residues", "series", "special-value", "witness"].map(|name| (name, "smt2"));
    for (seed, (name, extension)) in (200..).zip(scripts.into_iter().chain([("roots", "mbx")])) {
        let name = format!("2/{name}");
        let (statement, text) = (statement(&read(&name, extension)), read(&name, "json"));
        assert_eq!(outcome(&statement, &text), VALID, "{name}");
        let refused = mutants(&text, seed).filter(|mutant| outcome(&statement, mutant).is_err());
        assert!(refused.count() >= MUTANTS / 10, "{name}");
    }
}

#[test]
fn the_samples_cover_the_format() {
    let all: String = names().map(|name| read(name, "json")).collect();
    let kinds = "sat delta-sat unsat optimum implies boolean root roots polynomial interval existence quantifiers \
        assumption connective defined definition congruence instance resolution comparison sum \
        square factor split branch univariate intervals fact contract combine expand close";
    for kind in kinds.split(' ') {
        assert!(all.contains(&format!("\"{kind}\"")), "{kind}");
    }
}

#[test]
fn no_mutant_proves_a_false_claim() {
    for (seed, (name, old, new)) in (0..).zip(SAMPLES) {
        let (changed, text) = (changed_problem(name, old, new), read(name, "json"));
        let adapted = adapted(&text, old, new);
        for forged in mutants(&adapted, seed).chain([text.clone(), adapted.clone()]) {
            assert!(outcome(&changed, &forged).is_err(), "{name}: {forged}");
        }
    }
    let changed = changed_problem(POLYHEDRON, "1", "4").linearizing();
    assert!(outcome(&changed, &read(POLYHEDRON, "json")).is_err());
}

/// On its own problem a mutant gets as far as the damage. Its work is bounded by the budget.
#[test]
fn mutants_are_judged_without_a_panic() {
    for (seed, name) in (100..).zip(names()) {
        let statement = problem(&read(name, "smt2"));
        let is_refuted = |mutant: &String| {
            outcome(&statement, mutant).is_err_and(|fault| !matches!(fault, Fault::Malformed(_)))
        };
        let refuted = mutants(&read(name, "json"), seed).filter(is_refuted).count();
        assert!(refuted >= MUTANTS / 20, "{name}: only {refuted} mutants reach a rule");
    }
}
