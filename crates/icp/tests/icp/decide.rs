use boxwood_budget::Budget;
use boxwood_expr::{Context, Expr};
use boxwood_icp::{Coordinate, Decider, Decision};
use boxwood_num::Rational;
use boxwood_num::Relation::{self, Equal, Greater, GreaterEqual, Less, LessEqual};

use crate::support::variables;

fn decider(context: &Context, unknowns: &[Expr], comparisons: &[(Expr, Relation)]) -> Decider {
    let comparisons: Vec<_> = comparisons.iter().map(|&(term, how)| (term.term(), how)).collect();
    Decider::new(&context.terms(), &variables(unknowns), &comparisons).unwrap()
}

/// Runs in small steps, so that every test also resumes the search.
fn finish(mut decider: Decider) -> Decision {
    let mut attempts =
        (1..5000).map(|step| decider.run(&Budget::unlimited().with_work(500 * step)));
    attempts.find_map(Result::ok).expect("the search ends")
}

#[test]
fn a_refutation_names_only_the_comparisons_used() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let comparisons = [
        (y.exp() - y * y, Greater),
        (x.sin() + x.cos() - context.ratio(142, 100), Greater),
        (x, Greater),
        (x - 7, Less),
    ];
    assert_eq!(
        finish(decider(&context, &[x], &comparisons[1..])),
        Decision::Infeasible(vec![0, 1, 2])
    );
    let bounded = [comparisons[1], comparisons[2], comparisons[3], (y - 1, Less)];
    assert_eq!(finish(decider(&context, &[x, y], &bounded)), Decision::Infeasible(vec![0, 1, 2]));
    assert!(matches!(finish(decider(&context, &[y], &comparisons[..1])), Decision::Satisfiable(_)));
}

#[test]
fn an_equation_is_solved_by_an_enclosure() {
    let context = Context::new();
    let x = context.real("x");
    let dottie = 0.739_085_133_215_160_6;
    let simple = x.cos() - x;
    for term in [simple, simple * simple * simple] {
        let decision = finish(decider(&context, &[x], &[(term, Equal)]));
        let Decision::Satisfiable(solution) = decision else { panic!("{decision:?}") };
        assert!(matches!(solution[..], [Coordinate::Enclosed(range)] if range.contains(dottie)));
    }
}

#[test]
fn a_solution_at_the_edge_of_a_domain_is_exact() {
    let context = Context::new();
    let x = context.real("x");
    let decision = finish(decider(&context, &[x], &[((x * 10 - 1).sqrt(), LessEqual)]));
    assert_eq!(decision, Decision::Satisfiable(vec![Coordinate::Exact(Rational::ratio(1, 10))]));
    assert!(matches!(
        finish(decider(&context, &[x], &[(x.sqrt(), Less)])),
        Decision::Infeasible(_)
    ));
}

#[test]
fn a_squared_root_is_undefined_below_zero() {
    let context = Context::new();
    let x = context.real("x");
    let square = x.sqrt() * x.sqrt();
    assert!(matches!(
        finish(decider(&context, &[x], &[(square + 1, Less), (x + 5, Greater)])),
        Decision::Infeasible(_)
    ));
    assert!(matches!(
        finish(decider(&context, &[x], &[(square - 1, Less), (x, Greater)])),
        Decision::Satisfiable(_)
    ));
}

#[test]
fn a_pole_is_no_change_of_sign() {
    let context = Context::new();
    let x = context.real("x");
    let comparisons = [(x.tan(), Equal), (x - 1, GreaterEqual), (x - 2, LessEqual)];
    assert!(matches!(finish(decider(&context, &[x], &comparisons)), Decision::Infeasible(_)));
}

#[test]
fn touching_curves_are_delta_satisfiable_only_on_request() {
    let context = Context::new();
    let x = context.real("x");
    let comparisons = [(x.sin() - 1, GreaterEqual), (x - 1, Greater), (x - 2, Less)];
    assert_eq!(finish(decider(&context, &[x], &comparisons)), Decision::Unknown);
    let mut loose = decider(&context, &[x], &comparisons);
    loose.set_precision(&Rational::ratio(1, 1000));
    let Decision::DeltaSatisfiable(point) = finish(loose) else {
        panic!("expected a delta answer")
    };
    assert!(point[0].to_f64().sin() >= 0.999);
}
