use boxwood_num::Rational;
use boxwood_smt::{Options, Strategy};

use crate::{name, report, solve};

#[test]
fn every_setting_reaches_the_same_verdicts() {
    let settings = [
        "",
        ":propagation=off",
        ":horner=off",
        ":horner=1:simplify=off",
        ":horner=2",
        ":horner=3:rebuild=5",
        ":alpha=0.1:arity=5",
        ":lift=on",
        ":lazy-linear=on:diameter=0.01",
    ];
    let disc = "(< (+ (* x x) (* y y)) 2)";
    for strategy in settings.map(|setting| format!("simplex,icp{setting}")) {
        let beyond = |level| format!("{disc} (or (> (* x y) {level}) (> (+ (* x x x) x) 9))");
        assert_eq!(solve(&strategy, &beyond("0.9")), "sat", "{strategy}");
        assert_eq!(solve(&strategy, &beyond("1.2")), "unsat", "{strategy}");
    }
}

#[test]
fn a_value_out_of_range_is_an_error() {
    for text in ["icp:alpha=2", "icp:arity=1", "icp:horner=4", "icp:diameter=nan", "icp:lift"] {
        assert!(text.parse::<Strategy>().is_err(), "{text}");
    }
}

#[test]
fn transcendental_answers_are_exact() {
    let cases = [
        ("(= (exp x) (+ 2 x)) (> x 0)", "sat"),
        ("(= (sin x) y) (= (cos y) x)", "sat"),
        ("(< (exp x) (+ 0.99 x)) (< (- 9) x 9)", "unsat"),
        ("(or (<= x 0) (> (log x) 1)) (< x 2)", "sat"),
        ("(not (> (log x) 1)) (< x 0)", "unsat"),
        ("(<= 4.6 x 4.8) (< (abs (tan x)) 5)", "unsat"),
        ("(<= 4.6 x 4.8) (= (tan x) (- 5000))", "sat"),
    ];
    for (assertions, verdict) in cases {
        assert_eq!(solve("simplex,icp", assertions), verdict, "{assertions}");
    }
}

#[test]
fn a_delta_answer_needs_a_precision() {
    // The solution has no closed form, and the square does not change its sign there.
    let touching = "(< 0 x 1) (<= (^ (- (cos x) x) 2) 0)";
    assert_eq!(solve("simplex,icp", touching), "unknown");
    let options = Options::new().with_precision(Rational::ratio(1, 1000));
    assert_eq!(name(report(touching, &options).verdict()), "delta-sat");
}
