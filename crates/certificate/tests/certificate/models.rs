//! Values, boxes and optima.

use boxwood_certificate::{Fault, Outcome};
use boxwood_expr::Division;
use boxwood_num::Rational;
use serde_json::{Value, json};

use crate::{asserting, claim};

const VALID: Result<Outcome, Fault> = Ok(Outcome::Valid);

fn variables(names: &[&str], more: Value) -> Value {
    names
        .iter()
        .map(|name| json!({"variable": [name, 0]}))
        .chain(more.as_array().unwrap().clone())
        .collect()
}

fn sat(assertions: &str, terms: &Value, values: Value) -> Result<Outcome, Fault> {
    claim(&asserting(assertions), terms, json!({"sat": {"values": values}}))
}

fn root(square: i64, lower: &str, upper: &str) -> Value {
    json!({"root": [[(-square).to_string(), "0", "1"], lower, upper]})
}

#[test]
fn algebraic_values_are_compared_exactly() {
    let terms = variables(&["x", "y"], json!([]));
    let values = || json!([[0, root(2, "1", "2")], [1, root(8, "2", "3")]]);
    assert_eq!(sat("(assert (= (* x y) 4))", &terms, values()), VALID);
    assert_eq!(
        sat("(assert (= (* x y) (+ 4 1e-300)))", &terms, values()),
        Err(Fault::Assertion(0))
    );
    assert_eq!(sat("(assert (< (* x y) (+ 4 1e-300)))", &terms, values()), VALID);
    assert_eq!(sat("(assert (> x y))", &terms, json!([[0, root(2, "2", "3")]])), Err(Fault::Value));
}

#[test]
fn values_must_fit_their_terms() {
    assert_eq!(
        sat("(assert (< 0 i 1))", &variables(&["i"], json!([])), json!([[0, {"number": "1/2"}]])),
        Err(Fault::Value)
    );
    let terms = variables(&["x"], json!([{"apply": ["sqrt", [0]]}]));
    let with_root = |root: &str| json!([[0, {"number": "4"}], [1, {"number": root}]]);
    assert_eq!(sat("(assert (< (sqrt x) 3))", &terms, with_root("2")), VALID);
    assert_eq!(sat("(assert (< (sqrt x) 0))", &terms, with_root("-2")), Err(Fault::Value));
    assert_eq!(
        sat("(assert (distinct (sqrt x) 1))", &terms, json!([[0, {"number": "-1"}]])),
        Err(Fault::Assertion(0))
    );
}

#[test]
fn division_by_zero_is_a_function_or_undefined() {
    let terms = variables(
        &["x", "y"],
        json!([{"number": "0"}, {"apply": ["/", [0, 2]]}, {"apply": ["/", [1, 2]]}]),
    );
    let assertion = "(assert (< (/ x 0) (/ y 0)))";
    let values = |y: &str| json!([[1, {"number": y}], [3, {"number": "1"}], [4, {"number": "2"}]]);
    assert_eq!(sat(assertion, &terms, values("5")), VALID);
    assert_eq!(sat(assertion, &terms, values("0")), Err(Fault::Value));
    let undefined = asserting(assertion).with_division(Division::Undefined);
    assert_eq!(
        claim(&undefined, &terms, json!({"sat": {"values": values("5")}})),
        Err(Fault::Assertion(0))
    );
}

#[test]
fn a_box_needs_its_existence_test() {
    let terms = variables(&["x"], json!([{"apply": ["cos", [0]]}, {"apply": ["=", [1, 0]]}]));
    let boxed = |lower: &str, upper: &str, inverse: &str| {
        let existence = json!({"equations": [2], "inverse": [[inverse]]});
        claim(
            &asserting("(assert (= (cos x) x))"),
            &terms,
            json!({"sat": {"values": [[0, {"interval": [lower, upper]}]], "existence": existence}}),
        )
    };
    assert_eq!(boxed("7/10", "8/10", "-3/5"), VALID);
    assert_eq!(boxed("75/100", "8/10", "-3/5"), Err(Fault::Existence));
    assert_eq!(boxed("75/100", "8/10", "0"), Err(Fault::Existence));
    assert_eq!(
        sat("(assert (= (cos x) x))", &terms, json!([[0, {"interval": ["7/10", "8/10"]}]])),
        Err(Fault::Assertion(0))
    );
}

#[test]
fn loosening_stops_at_the_precision() {
    let statement = asserting("(assert (= (sin x) 0.0005))");
    let loosened = |delta| {
        claim(
            &statement.clone().with_precision(Rational::ratio(1, delta)),
            &json!([]),
            json!({"delta-sat": {"values": []}}),
        )
    };
    assert_eq!(loosened(1000), VALID);
    assert_eq!(loosened(10_000), Err(Fault::Assertion(0)));
}

#[test]
fn an_optimum_needs_a_model_a_refutation_and_the_gap() {
    let statement = asserting("(assert (>= x 0)) (minimize x)");
    let terms = variables(
        &["x"],
        json!([{"number": "0"}, {"apply": [">=", [0, 1]]}, {"apply": ["<", [0, 1]]}]),
    );
    let optimum = |attained: &str, bound: &str| {
        let steps = json!([[[1], {"assumption": 2}], [[-1], {"assumption": 3}], [[], {"resolution": [0, 1]}]]);
        let proof = json!({"atoms": [{"holds": 2}], "steps": steps});
        claim(
            &statement,
            &terms,
            json!({"optimum": {"model": {"values": []}, "attained": attained, "bound": bound, "proof": proof}}),
        )
    };
    assert_eq!(optimum("1/10000000", "0"), VALID);
    assert_eq!(optimum("1/10", "0"), Err(Fault::Gap));
    assert_eq!(optimum("-1/10000000", "0"), Err(Fault::Assertion(1)));
    assert_eq!(optimum("1", "1"), Err(Fault::DoesNotFollow));
    assert_eq!(claim(&statement, &terms, json!({"sat": {"values": []}})), Err(Fault::WrongClaim));
}
