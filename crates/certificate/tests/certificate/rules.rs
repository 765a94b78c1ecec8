//! One clause at a time. A proof whose clause is accepted lacks only its goal.

use boxwood_certificate::{Fault, Outcome};
use serde_json::{Value, json};

use crate::{asserting, claim};

const ACCEPTED: Fault = Fault::Goal;

/// Positions in [`terms`].
const X: usize = 0;
const Y: usize = 1;
const I: usize = 2;
const X_POSITIVE: usize = 4;
const Y_POSITIVE: usize = 5;
const BOTH: usize = 6;
const ROOT: usize = 7;
const ROOT_POSITIVE: usize = 8;
const ROOT_DEFINED: usize = 9;
const ROOT_MEANING: usize = 14;
const X_BY_ZERO: usize = 15;
const Y_BY_ZERO: usize = 16;
const AGREEMENT: usize = 21;
const ALL_POSITIVE: usize = 22;
const EXP_X: usize = 23;
const EXP_BELOW_X: usize = 24;

fn terms() -> Value {
    let apply = |name: &str, operands: &[usize]| json!({"apply": [name, operands]});
    json!([
        {"variable": ["x", 0]}, {"variable": ["y", 0]}, {"variable": ["i", 0]}, {"number": "0"},
        apply(">", &[X, 3]), apply(">", &[Y, 3]), apply("and", &[4, 5]),
        apply("sqrt", &[X]), apply(">", &[ROOT, 3]), apply("=", &[ROOT, ROOT]),
        {"power": [ROOT, 2]}, apply("=", &[10, X]), apply(">=", &[ROOT, 3]), apply(">=", &[X, 3]), apply("and", &[11, 12, 13]),
        apply("/", &[X, 3]), apply("/", &[Y, 3]), apply("=", &[15, 15]), apply("=", &[16, 16]),
        apply("distinct", &[X, Y]), apply("=", &[15, 16]), apply("or", &[19, 20]),
        {"forall": [[X], X_POSITIVE]}, apply("exp", &[X]), apply("<", &[EXP_X, X]),
    ])
}

fn proof(atoms: Value, steps: Value) -> Result<Outcome, Fault> {
    let statement = asserting("(assert (> x 0)) (assert (> y i))");
    claim(&statement, &terms(), json!({"unsat": {"atoms": atoms, "steps": steps}}))
}

/// A clause whose literals say that formulas are true, or are not.
fn logic(literals: &[(usize, bool)], rule: Value) -> Fault {
    let atoms: Vec<Value> = literals.iter().map(|literal| json!({"holds": literal.0})).collect();
    let clause: Vec<i64> =
        (1..).zip(literals).map(|(n, literal)| if literal.1 { n } else { -n }).collect();
    proof(json!(atoms), json!([[clause, rule]])).unwrap_err()
}

/// A polynomial in one term, lowest coefficient first.
fn poly(term: usize, coefficients: &[i64]) -> Value {
    (0..).zip(coefficients).map(|(n, c): (u32, _)| json!([c.to_string(), [[term, n]]])).collect()
}

/// A derivation from facts.
fn derive(facts: &[(Value, &str)], inferences: Value) -> Fault {
    let atoms: Vec<Value> =
        facts.iter().map(|(polynomial, signs)| json!({"sign": [polynomial, signs]})).collect();
    let clause: Vec<i64> = (1..=facts.len() as i64).map(|n| -n).collect();
    proof(json!(atoms), json!([[clause, {"arithmetic": inferences}]])).unwrap_err()
}

fn times(factor: i64, facts: &[usize]) -> Value {
    json!({"times": poly(X, &[factor]), "facts": facts.iter().map(|&fact| (fact, 1)).collect::<Vec<_>>()})
}

#[test]
fn assumption() {
    assert_eq!(logic(&[(X_POSITIVE, true)], json!({"assumption": X_POSITIVE})), ACCEPTED);
    assert_eq!(
        logic(&[(X_POSITIVE, false)], json!({"assumption": X_POSITIVE})),
        Fault::DoesNotFollow
    );
    assert_eq!(
        logic(&[(Y_POSITIVE, true)], json!({"assumption": Y_POSITIVE})),
        Fault::DoesNotFollow
    );
}

#[test]
fn connective() {
    let rule = || json!({"connective": BOTH});
    assert_eq!(logic(&[(BOTH, false), (Y_POSITIVE, true)], rule()), ACCEPTED);
    assert_eq!(logic(&[(BOTH, true), (X_POSITIVE, false), (Y_POSITIVE, false)], rule()), ACCEPTED);
    assert_eq!(logic(&[(BOTH, true), (Y_POSITIVE, false)], rule()), Fault::DoesNotFollow);
}

#[test]
fn definedness_and_definitions() {
    let defined = |part| json!({"defined": [ROOT_POSITIVE, part]});
    assert_eq!(logic(&[(ROOT_POSITIVE, false), (ROOT_DEFINED, true)], defined(ROOT)), ACCEPTED);
    assert_eq!(
        logic(&[(ROOT_POSITIVE, true), (ROOT_DEFINED, true)], defined(ROOT)),
        Fault::DoesNotFollow
    );
    assert_eq!(
        logic(&[(ROOT_POSITIVE, false), (17, true)], defined(X_BY_ZERO)),
        Fault::DoesNotFollow
    );
    assert_eq!(
        logic(&[(ROOT_DEFINED, false), (ROOT_MEANING, true)], json!({"definition": ROOT})),
        ACCEPTED
    );
    assert_eq!(logic(&[(ROOT_MEANING, true)], json!({"definition": ROOT})), Fault::DoesNotFollow);
}

#[test]
fn congruence() {
    let rule = || json!({"congruence": [X_BY_ZERO, Y_BY_ZERO]});
    assert_eq!(logic(&[(17, false), (18, false), (AGREEMENT, true)], rule()), ACCEPTED);
    assert_eq!(logic(&[(17, false), (18, false), (20, true)], rule()), Fault::DoesNotFollow);
}

#[test]
fn instance() {
    let at = |value: &str| json!({"instance": [ALL_POSITIVE, [value]]});
    assert_eq!(logic(&[(ALL_POSITIVE, false)], at("0")), ACCEPTED);
    assert_eq!(logic(&[(ALL_POSITIVE, false)], at("1")), Fault::DoesNotFollow);
    assert_eq!(logic(&[(ALL_POSITIVE, true)], at("0")), Fault::DoesNotFollow);
}

#[test]
fn resolution_and_trust() {
    let atoms = || json!([{"holds": X_POSITIVE}, {"holds": Y_POSITIVE}]);
    let steps = |hints: &[usize]| json!([[[1], {"assumption": X_POSITIVE}], [[-1, 2], {"trusted": ""}], [[-2], {"trusted": ""}], [[], {"resolution": hints}]]);
    assert_eq!(proof(atoms(), steps(&[0, 1, 2])), Ok(Outcome::Incomplete { trusted: 2 }));
    assert_eq!(proof(atoms(), steps(&[1, 0, 2])), Err(Fault::Resolution));
    assert_eq!(proof(atoms(), steps(&[0, 1])), Err(Fault::Resolution));
    assert_eq!(proof(atoms(), steps(&[3])), Err(Fault::Reference));
    assert_eq!(proof(atoms(), json!([[[i64::MIN], {"trusted": ""}]])), Err(Fault::Reference));
}

#[test]
fn comparison_needs_a_defined_one() {
    let atoms = || json!([{"holds": ROOT_POSITIVE}, {"sign": [poly(ROOT, &[0, 1]), ">"]}]);
    let rule = || json!({"arithmetic": [{"comparison": ROOT_POSITIVE}, {"factor": [1, [[0, 1]]]}]});
    assert_eq!(proof(atoms(), json!([[[-1, 2], rule()]])), Err(ACCEPTED));
    assert_eq!(proof(atoms(), json!([[[1, -2], rule()]])), Err(Fault::DoesNotFollow));
}

#[test]
fn sums_keep_strictness_and_signs() {
    let facts = |first| [(poly(X, &[-1, 1]), first), (poly(X, &[-1, 1]), "<=")];
    let sum = |factor| json!([{"sum": [times(1, &[0]), times(factor, &[1])]}]);
    assert_eq!(derive(&facts(">"), sum(-1)), ACCEPTED);
    assert_eq!(derive(&facts(">="), sum(-1)), Fault::OpenCase);
    assert_eq!(derive(&facts(">"), sum(1)), Fault::OpenCase);
    // x^2 < 0 is refuted by a square, but not by x times x as a free multiplier.
    let negative = [(poly(X, &[0, 0, 1]), "<")];
    let square = json!({"times": poly(X, &[1]), "square": poly(X, &[0, 1]), "facts": []});
    assert_eq!(derive(&negative, json!([{"sum": [times(-1, &[0]), square]}])), ACCEPTED);
    assert_eq!(
        derive(
            &negative,
            json!([{"sum": [times(-1, &[0]), {"times": poly(X, &[0, 0, 1]), "facts": []}]}])
        ),
        Fault::OpenCase
    );
}

#[test]
fn factors() {
    let facts = |constant| {
        [(poly(X, &[constant, 0, 1]), "<"), (poly(X, &[-1, 1]), ">"), (poly(X, &[1, 1]), ">")]
    };
    let rule = || json!([{"factor": [0, [[1, 1], [2, 1]]]}]);
    assert_eq!(derive(&facts(-1), rule()), ACCEPTED);
    assert_eq!(derive(&facts(-2), rule()), Fault::Identity);
    assert_eq!(
        derive(&facts(-1), json!([{"factor": [0, [[1, 4_000_000_000u32]]]}])),
        Fault::Limit("exponents")
    );
}

#[test]
fn splits_and_branches() {
    let facts = |term| [(poly(term, &[0, 1]), ">"), (poly(term, &[-1, 1]), "<")];
    let (below, above) = (json!({"factor": [0, [[2, 1]]]}), json!({"factor": [1, [[2, 1]]]}));
    let branch = |term| json!([{"branch": poly(term, &[0, 1])}, below, above]);
    assert_eq!(derive(&facts(I), branch(I)), ACCEPTED);
    assert_eq!(derive(&facts(X), branch(X)), Fault::Cases);
    assert_eq!(derive(&facts(I), json!([{"branch": poly(I, &[0, 1])}, below])), Fault::OpenCase);
    assert_eq!(
        derive(&facts(X), json!([{"split": [poly(X, &[0, 1]), ["<", "="]]}, below, below])),
        Fault::Cases
    );
}

#[test]
fn signs_in_one_variable() {
    // (x^2 - 2)^2 touches zero, and x^2 - 3 has its roots close by.
    let touching = |signs| [(poly(X, &[4, 0, -4, 0, 1]), signs)];
    let cut = |facts: &[usize], cuts: &[&str]| json!([{"univariate": [facts, cuts]}]);
    assert_eq!(derive(&touching("<"), cut(&[0], &["-2", "0", "2"])), ACCEPTED);
    assert_eq!(derive(&touching("<="), cut(&[0], &["-2", "0", "2"])), Fault::Univariate);
    assert_eq!(derive(&touching("<="), cut(&[0], &["0"])), Fault::Univariate);
    let between = [(poly(X, &[-2, 0, 1]), ">"), (poly(X, &[-3, 0, 1]), "<")];
    assert_eq!(derive(&between, cut(&[0, 1], &["-2", "0", "2"])), Fault::Univariate);
    let apart = [(poly(X, &[0, 1]), ">"), (poly(Y, &[0, 1]), "<")];
    assert_eq!(derive(&apart, cut(&[0, 1], &["-1", "1"])), Fault::Univariate);
}

#[test]
fn boxes() {
    let search = |formula: usize, holds: bool, moves: Value| {
        logic(
            &[(formula, !holds)],
            json!({"arithmetic": [{"intervals": [[{"comparison": formula}], moves]}]}),
        )
    };
    let contractions =
        |count| Value::from([vec![json!({"contract": 0}); count], vec![json!("close")]].concat());
    assert_eq!(search(EXP_BELOW_X, true, contractions(2)), Fault::OpenBox);
    assert_eq!(
        search(ROOT_DEFINED, false, contractions(3)),
        Fault::OpenBox,
        "it fails where x < 0"
    );
    let bounded = |upper: &str, moves: Value| {
        let atoms = json!([{"holds": EXP_BELOW_X}, {"sign": [[["1", [[X, 1]]]], upper]}]);
        let conditions = json!([{"comparison": EXP_BELOW_X}, {"fact": [0, X]}]);
        proof(atoms, json!([[[-1, -2], {"arithmetic": [{"intervals": [conditions, moves]}]}]]))
            .unwrap_err()
    };
    let closed = [json!({"contract": 1}), json!({"contract": 0}), json!("close")];
    assert_eq!(bounded("<=", json!(closed)), ACCEPTED);
    assert_eq!(bounded(">=", json!(closed)), Fault::OpenBox);
    let split = [json!({"split": [0, "-1"]})];
    assert_eq!(bounded("<=", json!([&split[..], &closed, &closed].concat())), ACCEPTED);
    assert_eq!(bounded("<=", json!([&split[..], &closed].concat())), Fault::OpenBox);
    assert_eq!(bounded("<=", json!([{"combine": [[[0, "1"]], []]}])), Fault::Reference);
    let other_term = json!([{"intervals": [[{"fact": [0, EXP_X]}], [{"contract": 0}, "close"]]}]);
    assert_eq!(derive(&[(poly(X, &[0, 1]), "<")], other_term), Fault::Identity);
}
