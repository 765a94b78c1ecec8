//! Composing strategies, the module interface, cores and limits.

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_smt::*;

use crate::{name, report, solve};

const HARD: &str =
    "(or (> (* x x) 2) (> (* y y) 3)) (or (< (* x x x) y) (< (* y y y) x)) (= (* x y) 5)";

/// Checks what it is told against the context, and answers as instructed.
struct Scripted {
    informed: BTreeSet<Literal>,
    asserted: BTreeSet<Literal>,
    answer: fn(&Context<'_>) -> Outcome,
}

impl Module for Scripted {
    fn inform(&mut self, literal: Literal, _: &Problem) {
        assert!(self.informed.insert(literal));
    }

    fn assert(&mut self, literal: Literal, _: &Problem) {
        assert!(self.informed.contains(&literal) && self.asserted.insert(literal));
    }

    fn remove(&mut self, literal: Literal, _: &Problem) {
        assert!(self.asserted.remove(&literal));
    }

    fn check(&mut self, context: &mut Context<'_>, _: &Budget) -> Result<Outcome, Exhausted> {
        assert!(self.asserted.iter().eq(context.asserted()));
        Ok((self.answer)(context))
    }
}

fn scripted(answer: fn(&Context<'_>) -> Outcome) -> Step {
    Step::module(move |_| {
        Box::new(Scripted { informed: BTreeSet::new(), asserted: BTreeSet::new(), answer })
    })
}

fn run(step: Step) -> &'static str {
    name(report(HARD, &Options::new().with_strategy(Strategy::simplex().then(step))).verdict())
}

#[test]
fn a_module_is_kept_in_step_and_believed_only_when_it_refutes() {
    let refuter = || scripted(|context| Outcome::Infeasible(context.asserted().to_vec()));
    assert_eq!(run(refuter()), "unsat");
    assert_eq!(run(refuter().when(|profile| profile.is_conjunction())), "unknown");
    assert_eq!(run(scripted(|_| Outcome::Unknown)), "unknown");
    assert_eq!(run(scripted(|_| Outcome::Satisfied(Vec::new()))), "unknown");
}

#[test]
fn lemmas_refute_by_signs_bounds_monotonicity_and_tangents() {
    for assertions in [
        "(> x y) (> y 0) (< (+ (* x y) (* z z)) 0)",
        "(<= 1 x 2) (<= 1 y 2) (< (* x y) (+ x y (- 1)))",
        "(> x y) (> z 0) (< (* x z) w) (< w (* y z))",
        "(< (+ (* x x) (* y y)) 1) (> (+ x y) 1.5)",
    ] {
        assert_eq!(solve("lemmas", assertions), "unsat", "{assertions}");
    }
}

#[test]
fn slow_convergence_costs_the_same_at_every_size() {
    let work = |n: &str| {
        let report = report(
            &format!("(<= 1 x {n}) (<= 1 y {n}) (= y (+ x 1)) (= x (+ y 1))"),
            &Options::new(),
        );
        assert_eq!(name(report.verdict()), "unsat");
        report.counters().iter().find(|counter| counter.0 == "smt.work").unwrap().1
    };
    assert!(work("1000000000") <= work("10") * 11 / 10);
}

#[test]
fn a_core_is_minimal_and_a_model_is_readable() {
    let context = boxwood_expr::Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let tracked =
        [y.gt(0), x.gt(2), (x + y).gt(1), (x * x).lt(1), x.lt(9)].map(|formula| formula.term());
    let (variable, double) = (x.as_variable().unwrap(), (x + x).term());
    let (terms, budget) = (context.into_terms(), Budget::unlimited());
    let verdict = |tracked| {
        check(&terms, &Query::new(&[]).with_tracked(tracked), &Options::new(), &budget)
            .into_verdict()
    };
    assert!(matches!(verdict(&tracked), Verdict::Unsat { core } if core == [1, 3]));
    let Verdict::Sat(model) = verdict(&tracked[..3]) else { panic!("it is satisfiable") };
    let value = model.value(&terms, variable).as_rational().unwrap().clone();
    assert!(value > Rational::from(2));
    assert_eq!(model.evaluate(&terms, double, &budget), Ok(Some((&value + &value).into())));
}

#[test]
fn a_mistyped_strategy_names_its_fault() {
    let error = |text: &str| text.parse::<Strategy>().unwrap_err().to_string();
    assert!(error("simplex,lemas").starts_with("unknown step `lemas`"));
    assert_eq!(error("lemmas:depth=3"), "step `lemmas` does not take `depth`");
    assert_eq!(error("lemmas:weight=much"), "`much` is not a value for `weight`");
}

/// Spends whatever it is given.
struct Stalling;

impl Module for Stalling {
    fn check(&mut self, _: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        budget.spend(budget.remaining().min(1 << 40) + 1).map(|()| Outcome::Unknown)
    }
}

/// Refutes anything, but only on another thread than the one named.
struct Elsewhere(std::thread::ThreadId);

impl Engine for Elsewhere {
    fn run(&mut self, _: &Problem, _: &Budget) -> Result<Answer, Exhausted> {
        if std::thread::current().id() == self.0 {
            Err(Exhausted::Work)
        } else {
            Ok(Answer::Infeasible)
        }
    }
}

#[test]
fn a_second_thread_takes_the_engines() {
    let home = std::thread::current().id();
    let strategy = Strategy::simplex()
        .then(Step::module(|_| Box::new(Stalling)))
        .then(Step::engine(move |_| Box::new(Elsewhere(home))));
    let verdict = |threads| {
        name(
            report(HARD, &Options::new().with_strategy(strategy.clone()).with_threads(threads))
                .verdict(),
        )
    };
    assert_eq!([verdict(1), verdict(2), verdict(3)], ["unknown", "unsat", "unsat"]);
}
