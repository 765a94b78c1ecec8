//! Sessions against fresh checks, and cores against a planted contradiction.

use boxwood_budget::Budget;
use boxwood_smt::{Options, Query, Report, Session, Value, Verdict, check};
use boxwood_syntax::Problem;

use crate::name;

fn counter(report: &Report, wanted: &str) -> u64 {
    report.counters().iter().find(|counter| counter.0 == wanted).map_or(0, |counter| counter.1)
}

/// Each formula as an assertion, in an arena of its own. The sort of `u` varies.
fn read(formulas: &[String], sort: &str) -> Problem {
    let reals = (0..=200).map(|i| format!("(declare-const x{i} Real)"));
    let booleans = (0..12).map(|i| format!("(declare-const p{i} Bool)"));
    let assertions = formulas.iter().map(|formula| format!("(assert {formula})"));
    let text: String = reals.chain(booleans).chain(assertions).collect();
    Problem::read(&format!("(declare-const u {sort}){text}")).unwrap()
}

/// Preprocessing fixes `x0` and `p0`, eliminates `x20` and `x21`, and drops the clause of `p11`.
fn base() -> Vec<String> {
    let step = |i: usize| {
        let next = i + 1;
        format!("(ite p{i} (= x{next} (+ x{i} 1)) (<= (- x{i} 2) x{next} (- x{i} 1)))")
    };
    let rest = ["(= x0 0)", "p0", "(= x20 (+ x3 x4))", "(= x21 (* 2 x20))", "(or p0 p11)"];
    let product = "(<= 0 x22 (* x2 x2) 9)";
    let padding = (30..60).map(|i| format!("(< x{i} (+ x11 {i}))"));
    (0..11)
        .map(step)
        .chain(padding)
        .chain(rest.into_iter().chain([product]).map(String::from))
        .collect()
}

fn random_formula(rng: &mut fastrand::Rng) -> String {
    let mut x = || format!("x{}", [0, 1, 2, 5, 8, 11, 20, 21, 22, 23][rng.usize(..10)]);
    let (a, b, p, c) = (x(), x(), rng.usize(..12), rng.u8(..6));
    match rng.u8(..9) {
        0 => format!("p{p}"),
        1 => format!("(not p{p})"),
        2 => format!("(= {a} {c})"),
        3 => format!("(or (not p{p}) (> {a} (+ {b} {c})))"),
        4 => format!("(< (* {a} {b}) (- {c}))"),
        5 => format!("(and (= (* 2 u) {a}) (< 0 u 1))"),
        6 => format!("(> (/ {a} {b}) {c})"),
        7 => format!("(= (abs {a}) (ite p{p} {b} {c}))"),
        _ => format!("(> {a} {c})"),
    }
}

#[test]
fn a_session_agrees_with_fresh_checks_whatever_becomes_of_the_arena() {
    let (mut rng, options) = (fastrand::Rng::with_seed(22), Options::new());
    let (mut session, mut stack) = (Session::new(), Vec::new());
    let mut uses = [("kept-models", 0), ("kept-searches", 0), ("kept-refutations", 0)];
    for round in 0..400 {
        stack.truncate(rng.usize(..5));
        stack.push(random_formula(&mut rng));
        let sort = if round % 7 == 0 { "Int" } else { "Real" };
        let Problem { terms, assertions, .. } = read(&[base(), stack.clone()].concat(), sort);
        let (query, budget) = (Query::new(&assertions), Budget::unlimited());
        let report = session.check(&terms, &query, &options, &budget);
        let fresh = check(&terms, &query, &options, &budget);
        assert_eq!(name(report.verdict()), name(fresh.verdict()), "{round}: {stack:?}");
        if let Verdict::Sat(model) = report.verdict() {
            for &assertion in &assertions {
                let truth = model.evaluate(&terms, assertion, &budget);
                assert_eq!(truth, Ok(Some(Value::Boolean(true))), "{round}: {stack:?}");
            }
        }
        uses.iter_mut().for_each(|(way, n)| *n += counter(&report, &format!("session.{way}")));
        session = session.clone();
    }
    assert!(uses.iter().all(|&(_, count)| count >= 10), "{uses:?}");
}

#[test]
fn a_core_among_many_costs_few_checks() {
    let mut formulas: Vec<_> =
        (4..200).map(|i| format!("(or (> x{i} (+ x{} 1)) (< x{i} x0))", i + 1)).collect();
    for (position, planted) in [(7, "(> (* x1 x2) 1)"), (90, "(< 0 x1 1)"), (150, "(< 0 x2 1)")] {
        formulas.insert(position, planted.to_owned());
    }
    let Problem { terms, assertions, .. } = read(&formulas, "Real");
    let query = Query::new(&[]).with_tracked(&assertions);
    let report = check(&terms, &query, &Options::new(), &Budget::unlimited());
    assert!(matches!(report.verdict(), Verdict::Unsat { core } if core == &[7, 90, 150]));
    assert!(counter(&report, "smt.core-work") <= 3 * counter(&report, "smt.work"), "{report:?}");
}

#[test]
fn a_session_is_plain_data() {
    fn assert_plain<T: Clone + Send + Sync + std::panic::UnwindSafe + Unpin>() {}
    assert_plain::<Session>();
}
