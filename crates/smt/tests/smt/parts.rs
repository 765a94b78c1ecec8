//! Parts that share no variable.

use boxwood_smt::{Options, Verdict};

use crate::{report, solve};

const CIRCLE: &str = "(= (+ (* x x) (* y y)) 3) (> (* x y) 1) (< 0 x y 2)";

#[test]
fn the_models_of_parts_are_put_together() {
    let assertions = format!("{CIRCLE} (= (* z z z) (+ z 1)) (or p (> (* i i) 5)) (< 1 w 2)");
    let found = report(&assertions, &Options::new());
    assert!(found.counters().contains(&("smt.parts", 3)));
    let Verdict::Sat(model) = found.verdict() else { panic!("{found:?}") };
    let (problem, budget) = (crate::problem(&assertions), boxwood_smt::Budget::unlimited());
    let truth = model.evaluate(&problem.terms, problem.assertions[0], &budget);
    assert_eq!(truth, Ok(Some(boxwood_smt::Value::Boolean(true))));
}

#[test]
fn a_hard_part_does_not_hide_a_false_one() {
    let hard = "(= (+ (* i i i) (* j j j) (* k k k)) 33)";
    assert_eq!(solve("default", &format!("{hard} {CIRCLE} (> (* x y) 2)")), "unsat");
}

#[test]
fn division_by_zero_links_parts() {
    let quotients = "(<= 0 z 0) (<= 0 w 0) (= (/ 1 z) 2) (= (/ 1 w) 3)";
    assert_eq!(solve("default", &format!("{CIRCLE} {quotients}")), "unsat");
}
