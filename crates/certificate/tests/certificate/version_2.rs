//! What version 2 adds: functions, witnesses, lists of roots, series, laws, residues and unboundedness.

use boxwood_certificate::expr::{Sort, Terms};
use boxwood_certificate::{Fault, Statement};
use boxwood_num::{Rational, Relation};
use serde_json::{Value, json};

use crate::{Outcome, VALID, asserting, outcome};

/// A proof whose only clause is accepted lacks just its goal.
const ACCEPTED: Outcome = Err(Fault::Goal);

fn claim(statement: &Statement, terms: &Value, claim: Value) -> Outcome {
    let checks = json!([{"terms": terms, "claim": claim}]);
    outcome(statement, &json!({"version": 2, "checks": checks}).to_string())
}

/// The clause "the first formula is not true, or the second is".
fn implication(statement: &Statement, terms: &Value, [a, b]: [usize; 2], rule: Value) -> Outcome {
    let proof = json!({"atoms": [{"holds": a}, {"holds": b}], "steps": [[[-1, 2], rule]]});
    claim(statement, terms, json!({"unsat": proof}))
}

fn apply(name: &str, operands: &[usize]) -> Value {
    json!({"apply": [name, operands]})
}

/// `f(x) < f(y)` and `g(x) = 0`, and a formula with `h`, which takes a formula.
fn with_functions() -> Statement {
    let mut terms = Terms::new();
    let [x, y] = ["x", "y"].map(|name| terms.declare(name, Sort::Real)).map(|v| terms.variable(v));
    let [f, g, h] = [("f", Sort::Real), ("g", Sort::Real), ("h", Sort::Bool)]
        .map(|(name, sort)| terms.declare_function(name, &[sort.into()], Sort::Real.into()));
    let truth = terms.boolean(true);
    let [fx, fy, gx, ht] = [(f, x), (f, y), (g, x), (h, truth)].map(|(f, x)| terms.apply(f, &[x]));
    let assertions =
        [terms.compare(Relation::Less, fx, fy), terms.compare(Relation::Equal, gx, ht)];
    Statement::new(terms, &assertions)
}

fn function_terms() -> Vec<Value> {
    let call = |name: &str, operand: usize| json!({"call": [name, 0, [operand]]});
    let variable = |name: &str| json!({"variable": [name, 0]});
    let truth = apply("true", &[]);
    vec![
        variable("x"),
        variable("y"),
        call("f", 0),
        call("f", 1),
        call("g", 0),
        truth,
        call("h", 5),
    ]
}

#[test]
fn a_model_gives_equal_arguments_equal_values() {
    let model = |x: Value, y: Value| {
        let number = |n: &str| json!({"number": n});
        let values = json!([
            [0, x],
            [1, y],
            [2, number("1")],
            [3, number("2")],
            [4, number("7")],
            [6, number("7")]
        ]);
        claim(&with_functions(), &json!(function_terms()), json!({"sat": {"values": values}}))
    };
    let root = |square: &str| json!({"root": [[square, "0", "1"], "1", "3"]});
    assert_eq!(model(json!({"number": "0"}), json!({"number": "1"})), VALID);
    assert_eq!(model(root("-2"), root("-3")), VALID);
    assert_eq!(model(json!({"number": "1/2"}), json!({"number": "2/4"})), Err(Fault::Value));
    assert_eq!(model(root("-2"), root("-2")), Err(Fault::Value));
    assert_eq!(model(json!({"number": "2"}), root("-4")), Err(Fault::Value));
}

#[test]
fn congruence_needs_one_function() {
    let tie = |other: usize, argument: usize| {
        let more =
            [apply("distinct", &[0, argument]), apply("=", &[2, other]), apply("or", &[7, 8])];
        let terms = json!([function_terms(), more.into()].concat());
        implication(&with_functions(), &terms, [5, 9], json!({"congruence": [2, other]}))
    };
    assert_eq!(tie(3, 1), ACCEPTED);
    assert_eq!(tie(4, 0), Err(Fault::DoesNotFollow));
    assert_eq!(tie(3, 0), Err(Fault::DoesNotFollow));
}

#[test]
fn a_defined_application_may_have_an_undefined_part_in_a_formula() {
    let more = [
        apply("log", &[0]),
        apply(">", &[7, 1]),
        apply(">", &[0, 1]),
        apply("or", &[8, 9]),
        json!({"call": ["h", 0, [10]]}),
        apply(">", &[11, 1]),
        apply("=", &[7, 7]),
    ];
    let terms = json!([function_terms(), more.into()].concat());
    let defined =
        |by| implication(&with_functions(), &terms, [by, 13], json!({"defined": [by, 7]}));
    assert_eq!(defined(8), ACCEPTED);
    assert_eq!(defined(12), Err(Fault::DoesNotFollow));
}

#[test]
fn operands_have_their_sorts_and_new_parts_their_version() {
    let ill_sorted = json!([{"variable": ["x", 0]}, {"call": ["h", 0, [0]]}]);
    assert_eq!(claim(&with_functions(), &ill_sorted, json!({"unproved": ""})), Err(Fault::Term));
    let early = crate::claim(&with_functions(), &json!(function_terms()), json!({"unproved": ""}));
    assert!(matches!(early, Err(Fault::Malformed(_))));
}

#[test]
fn instances_respect_the_kind_of_quantifier_its_sort_and_its_scope() {
    let statement = asserting("(assert (> x y i))");
    let terms = json!([
        {"variable": ["x", 0]}, {"variable": ["y", 0]}, {"variable": ["i", 0]}, {"number": "0"},
        apply(">", &[0, 3]), {"forall": [[0], 4]}, {"exists": [[0], 4]}, apply(">", &[1, 3]),
        {"witness": [5, 0]}, apply(">", &[8, 3]), {"witness": [6, 0]}, apply(">", &[10, 3]),
        apply("log", &[1]), apply(">", &[12, 3]), apply(">", &[2, 3]), {"forall": [[2], 14]},
        apply(">", &[1, 0]), {"exists": [[1], 16]}, {"forall": [[0], 17]}, apply("false", &[]),
    ]);
    let step = |formulas, rule| implication(&statement, &terms, formulas, rule);
    let at = |formula: usize, value: usize| json!({"instantiate": [formula, [value]]});
    assert_eq!(step([5, 7], at(5, 1)), ACCEPTED);
    assert_eq!(step([7, 6], at(6, 1)), ACCEPTED);
    assert_eq!(step([7, 5], at(5, 1)), Err(Fault::DoesNotFollow));
    assert_eq!(step([6, 7], at(6, 1)), Err(Fault::DoesNotFollow));
    assert_eq!(step([5, 13], at(5, 12)), Err(Fault::Value));
    assert_eq!(step([15, 7], at(15, 1)), Err(Fault::Value));
    // Some number is above any x, but none is above itself.
    assert_eq!(step([18, 19], at(18, 1)), Err(Fault::Term));

    assert_eq!(step([6, 11], json!({"skolem": 6})), ACCEPTED);
    assert_eq!(step([9, 5], json!({"skolem": 5})), ACCEPTED);
    assert_eq!(step([6, 9], json!({"skolem": 6})), Err(Fault::DoesNotFollow));
    assert_eq!(step([6, 7], json!({"skolem": 6})), Err(Fault::DoesNotFollow));
}

/// Boxes as centre, radius and root for `x^2 = 1`, with a trusted refutation unless one is given.
fn roots(assertions: &str, boxes: &[[&str; 3]], proof: Option<Value>) -> Outcome {
    let terms =
        json!([{"variable": ["x", 0]}, {"power": [0, 2]}, {"number": "1"}, apply("=", &[1, 2])]);
    let isolated = |&[centre, radius, root]: &[&str; 3]| {
        let (model, inverse) = (json!({"values": [[0, {"number": root}]]}), format!("{root}/2"));
        json!({"axes": [[centre, radius]], "model": model, "equations": [3], "inverse": [[inverse]]})
    };
    let boxes: Vec<Value> = boxes.iter().map(isolated).collect();
    let proof = proof.unwrap_or(json!({"atoms": [], "steps": [[[], {"trusted": ""}]]}));
    let list = json!({"roots": {"variables": [0], "boxes": boxes, "proof": proof}});
    claim(&asserting(assertions), &terms, list)
}

#[test]
fn each_box_of_a_list_holds_one_root_of_its_own() {
    let (square, [left, right]) =
        ("(assert (= (* x x) 1))", [["-1", "1/4", "-1"], ["1", "1/4", "1"]]);
    assert_eq!(roots(square, &[left, right], None), Ok(1));
    assert_eq!(roots(square, &[right, right], None), Err(Fault::Isolation));
    assert_eq!(roots(square, &[["0", "2", "1"]], None), Err(Fault::Isolation));
    assert_eq!(roots(square, &[["1", "-1/4", "1"]], None), Err(Fault::Value));
    assert_eq!(roots(square, &[["3/2", "1/4", "1"]], None), Err(Fault::Assertion(1)));
    let no_proof = Some(json!({"atoms": [], "steps": []}));
    assert_eq!(roots(square, &[right], no_proof), Err(Fault::Goal));
    let with_y = "(assert (= (* x x) 1)) (assert (>= y 0))";
    assert_eq!(roots(with_y, &[left, right], None), Err(Fault::WrongClaim));
}

/// One move of a search over `x`, after `x >= 0` and any upper end have narrowed the box. The clause
/// denies those bounds and the comparison.
fn series(comparison: [Value; 2], upper: &str, series: Value) -> Outcome {
    let terms = json!([
        {"variable": ["x", 0]}, {"number": "0"}, {"number": upper}, apply(">", &[0, 1]),
        apply(if upper == "0" { ">=" } else { "<=" }, &[0, 2]), apply("sin", &[0]),
        apply("exp", &[0]), {"power": [0, 3]}, {"number": "-1/6"}, apply("*", &[8, 7]),
        apply("+", &[0, 9]), comparison[0], comparison[1],
    ]);
    let moves =
        json!([{"contract": 0}, {"contract": 1}, {"series": series}, {"contract": 0}, "close"]);
    let search = json!([[{"comparison": 3}, {"comparison": 4}, {"comparison": 12}], moves]);
    let step = json!([[-1, -2, -3], {"arithmetic": [{"intervals": search}]}]);
    let proof = json!({"atoms": [{"holds": 3}, {"holds": 4}, {"holds": 12}], "steps": [step]});
    claim(&asserting("(assert (> x 0))"), &terms, json!({"unsat": proof}))
}

#[test]
fn a_series_gives_the_sign_beside_its_centre_only() {
    let at_zero = |above: bool, terms: usize| json!({"condition": 2, "variable": 0, "centre": "0", "above": above, "power": 1, "terms": terms});
    let sine = |relation| [apply("true", &[]), apply(relation, &[5, 10])];
    assert_eq!(series(sine("<="), "1", at_zero(true, 7)), ACCEPTED);
    assert_eq!(series(sine(">="), "1", at_zero(true, 7)), Err(Fault::OpenBox));
    assert_eq!(series(sine("<="), "1", at_zero(false, 7)), Err(Fault::OpenBox));
    assert_eq!(series(sine("<="), "1", at_zero(true, 2)), Err(Fault::OpenBox));
    // sin x / x is positive just above zero, and not up to 4.
    let quotient = || [apply("/", &[5, 0]), apply("<=", &[11, 1])];
    assert_eq!(series(quotient(), "1", at_zero(true, 7)), ACCEPTED);
    assert_eq!(series(quotient(), "4", at_zero(true, 19)), Err(Fault::OpenBox));
    // exp x is above x^3 near zero and near infinity, and not at 3.
    let cubic = || [apply("true", &[]), apply("<=", &[6, 7])];
    for power in [1, -1] {
        let far = json!({"condition": 2, "variable": 0, "centre": "0", "above": true, "power": power, "terms": 9});
        assert_eq!(series(cubic(), "0", far), Err(Fault::OpenBox));
    }
}

#[test]
fn a_law_needs_its_subjects_to_be_defined() {
    let terms = json!([
        {"variable": ["x", 0]}, {"number": "0"}, {"number": "-1"}, apply("log", &[0]),
        apply("=", &[3, 3]), apply("true", &[]), apply(">", &[0, 1]), apply("*", &[0, 3]),
        apply("+", &[0, 2]), apply(">=", &[7, 8]), apply("and", &[6, 9]),
    ]);
    let step = |premise, name: &str, subjects: &[usize]| {
        implication(
            &asserting("(assert (> x 0))"),
            &terms,
            [premise, 10],
            json!({"law": [name, subjects]}),
        )
    };
    assert_eq!(step(4, "log-domain", &[3]), ACCEPTED);
    assert_eq!(step(5, "log-domain", &[3]), Err(Fault::DoesNotFollow));
    assert_eq!(step(4, "log-domain", &[3, 3]), Err(Fault::DoesNotFollow));
    assert_eq!(step(4, "exp-positive", &[3]), Err(Fault::DoesNotFollow));
    assert_eq!(step(4, "wishful", &[3]), Err(Fault::Reference));
}

#[test]
fn residues_refute_only_equations_over_the_integers() {
    let square = |name: &str, constant: &str, signs: &str, modulus: u16| {
        let polynomial = json!([["1", [[0, 2]]], [constant, []]]);
        let step = json!([[-1], {"arithmetic": [{"residues": [[0], modulus]}]}]);
        let proof = json!({"atoms": [{"sign": [polynomial, signs]}], "steps": [step]});
        claim(
            &asserting("(assert (> x i))"),
            &json!([{"variable": [name, 0]}]),
            json!({"unsat": proof}),
        )
    };
    assert_eq!(square("i", "-3", "=", 4), ACCEPTED);
    for (name, constant, signs, modulus) in [
        ("i", "-3", "=", 2),
        ("i", "-9", "=", 4),
        ("i", "-3", "=", 0),
        ("x", "-3", "=", 4),
        ("i", "-3", ">=", 4),
        ("i", "-3/2", "=", 4),
    ] {
        assert_eq!(square(name, constant, signs, modulus), Err(Fault::Residues));
    }
}

#[test]
fn the_level_of_an_unbounded_objective_is_a_free_variable() {
    let terms = json!([
        {"variable": ["x", 0]}, {"variable": ["i", 0]}, {"number": "0"}, apply("<", &[0, 2]),
        {"exists": [[0], 3]}, {"witness": [4, 0]},
    ]);
    let unbounded = |problem: &str, level: usize, curve: Value| {
        let proof = json!({"atoms": [], "steps": [[[], {"trusted": ""}]]});
        let curve = json!({"level": level, "start": "1", "curve": curve, "proof": proof});
        claim(&asserting(problem), &terms, json!({"unbounded": curve}))
    };
    let problem = "(assert (> x i)) (maximize x)";
    assert_eq!(unbounded(problem, 0, json!([[0, 1]])), Ok(1));
    assert_eq!(unbounded(problem, 2, json!([])), Err(Fault::Value));
    assert_eq!(unbounded(problem, 5, json!([])), Err(Fault::Value));
    assert_eq!(unbounded(problem, 0, json!([[1, 0]])), Err(Fault::Value));
    assert_eq!(unbounded("(assert (> x i))", 0, json!([])), Err(Fault::WrongClaim));
}

#[test]
fn an_optimum_meets_one_of_the_gaps_that_are_given() {
    let gap = |statement: Statement| {
        let (model, proof) =
            (json!({"values": [[0, {"number": "1/1000"}]]}), json!({"atoms": [], "steps": []}));
        let ends =
            json!({"model": model, "attained": "1/1000", "bound": "9999/10000000", "proof": proof});
        claim(&statement, &json!([{"variable": ["x", 0]}]), json!({"optimum": ends}))
    };
    let (problem, tiny) = (asserting("(minimize x)"), || Rational::ratio(1, 100_000));
    assert_eq!(gap(problem.clone()), ACCEPTED);
    assert_eq!(gap(problem.clone().with_relative_gap(tiny())), Err(Fault::Gap));
    assert_eq!(gap(problem.clone().with_relative_gap(tiny()).with_absolute_gap(tiny())), ACCEPTED);
    assert_eq!(gap(problem.with_absolute_gap(tiny() * tiny())), Err(Fault::Gap));
}
