//! The solver as a library: each engine is reached, and threads can own and stop one.

mod threads;

use boxwood::icp::BoxKind;
use boxwood::{Budget, OptimumStatus, Options, Report, Solver, Verdict};

fn check(solver: &Solver) -> Report {
    solver.check(&Options::new(), &Budget::unlimited())
}

#[test]
fn an_objective_belongs_to_its_level() {
    let solver = Solver::new();
    let (x, y) = (solver.real("x"), solver.real("y"));
    solver.assert((x * x + y * y).le(2));
    solver.push();
    solver.maximize(x + y);
    let optimum = *check(&solver).optimum().unwrap();
    assert_eq!(optimum.status(), OptimumStatus::Optimal);
    assert!(optimum.bounds().contains(2.0) && optimum.bounds().width() < 1e-5);
    assert!(solver.pop() && !solver.pop());
    assert!(check(&solver).optimum().is_none());
}

#[test]
fn quantified_assertions_are_decided_and_have_cores() {
    let solver = Solver::new();
    let (cap, t) = (solver.real("cap"), solver.real("t"));
    solver.assert(t.between(0, 2).implies((t * (6 - t)).le(cap)).forall(&[t]));
    assert_eq!(check(&solver).verdict(), Verdict::Sat);
    let (low, options, budget) = ([cap.lt(7).term()], Options::new(), Budget::unlimited());
    assert_eq!(solver.check_assuming(&low, &options, &budget).verdict(), Verdict::Unsat);
    assert_eq!(solver.unsat_core(&low, &low, &options, &budget), low);
}

#[test]
fn all_solutions_are_enclosed_and_a_double_root_is_proved() {
    for multiplicity in [1, 2] {
        let solver = Solver::new();
        let x = solver.real("x");
        solver.assert(x.between(-9, 9) & (x * x - 2).pow(multiplicity).eq(0));
        let variables = [x.as_variable().unwrap()];
        let report = solver.all_solutions(&variables, &Options::new(), &Budget::unlimited());
        let kinds: Vec<_> = report.solutions().unwrap().boxes().iter().map(|b| b.kind()).collect();
        assert_eq!((report.verdict(), kinds), (Verdict::Sat, vec![BoxKind::Unique; 2]));
    }
}

#[test]
fn a_scope_leaves_nothing_behind() {
    let mut solver = Solver::new();
    let x = solver.real("x").term();
    solver.assert(solver.context().expr(x).pow(2).le(100));
    let before = solver.context().terms().mark();
    for bound in 0..20 {
        let verdict = solver.scope(|solver| {
            solver.assert(solver.context().expr(x).ge(solver.real("y").pow(2) + bound));
            check(solver).verdict()
        });
        assert_eq!(verdict == Verdict::Sat, bound <= 10);
    }
    assert_eq!((solver.context().terms().mark(), check(&solver).verdict()), (before, Verdict::Sat));
}

#[test]
#[should_panic = "a term of sort Real cannot be used here"]
fn a_number_cannot_be_assumed() {
    let solver = Solver::new();
    solver.check_assuming(&[solver.real("x").term()], &Options::new(), &Budget::unlimited());
}
