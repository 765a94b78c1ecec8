//! The exact text that the command prints, on problems that have one answer.

use std::fs;

use insta::assert_snapshot;

use crate::{run, save};

#[test]
fn a_session() {
    let script = "(set-option :print-success true)(set-option :produce-unsat-cores true)
        (declare-const x Real)(declare-const n Int)(declare-const p Bool)
        (assert (! (and (= (* x x) 2) (> x 0)) :named root))(assert (< x n 3))(assert (= p (> x 1)))
        (check-sat)(get-model)(get-value ((* x x) (/ n 3)))
        (assert (! (> x 1.5) :named large))(check-sat)(get-unsat-core)";
    assert_snapshot!(run(&[], script).out);
}

#[test]
fn models() {
    let models = [
        "variables x in [-4, 4]; constraints x^2 = 4; end",
        "variables x in [1, 2]; y in [0, 3]; minimize x - y;",
        "variables x; constraints x^2 <= -1; end",
    ];
    assert_snapshot!(models.map(|model| run(&[], model).out).join("\n"));
}

#[test]
fn errors() {
    let inputs = [
        "(declare-const speed Real)(assert (> sped 0))",
        "(declare-const x Real)(assert (+ x 1))",
        "(assert (> 1e999999999999 0))",
        "variables x; constraints x <= 0,5; end",
        "variables x; constraints x² = 2; end",
        "variables x; constraints x = 8/-2*2; end",
        "g3 1 1 0\n1 0 1\n0 1\n",
    ];
    assert_snapshot!(inputs.map(|input| run(&[], input).out).concat());
}

#[test]
fn a_certificate() {
    let script = "(declare-const x Real)(assert (> x 1))(assert (< (* 2 x) 1))(check-sat)";
    let path = save("snapshot.json", "");
    assert_eq!(run(&["--certificate", &path], script).out, "unsat\n");
    assert_snapshot!(fs::read_to_string(path).unwrap());
}
