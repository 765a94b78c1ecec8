//! Tests of the exists-forall solver through its public interface.

mod alternation;
mod lyapunov;
mod planted;
mod scripts;

use boxwood_budget::Budget;
use boxwood_exists_forall::{Model, Options, Report, Verdict, solve};
use boxwood_expr::{Context, Expr, Rational};
use boxwood_interval::Interval;
use boxwood_poly::Bernstein;

const _: () = {
    const fn is_send<T: Send + std::fmt::Debug>() {}
    is_send::<(Options, Report)>();
};

/// Enough for every test, and an end to one that has gone wrong.
fn budget() -> Budget {
    Budget::unlimited().with_work(200_000_000)
}

fn decide(context: &Context, formulas: &[Expr], options: &Options) -> Verdict {
    let assertions: Vec<_> = formulas.iter().map(|formula| formula.term()).collect();
    solve(&context.terms(), &assertions, options, &budget()).into_verdict()
}

/// Proves by Bernstein subdivision, which the solver never uses, that the polynomial `excess` is
/// negative under `model` when each of the `variables` lies in its range.
fn assert_negative(context: &Context, model: &Model, excess: Expr, variables: &[(Expr, Interval)]) {
    let range_of = |var| variables.iter().find(|(y, _)| y.as_variable() == Some(var)).map(|v| v.1);
    let mut terms = context.terms().clone();
    let mut ground = excess.term();
    for var in terms.free_variables(&[ground]).into_iter().filter(|&var| range_of(var).is_none()) {
        let value: Rational = model.value(&terms, var).as_rational().unwrap().clone();
        let number = terms.number(value);
        ground = terms.substitute(ground, |other| (other == var).then_some(number));
    }
    let polynomial = terms.to_polynomial(ground, &budget()).unwrap().unwrap();
    let mut open = vec![Bernstein::new(&polynomial, |var| range_of(var).unwrap()).unwrap()];
    while let Some(form) = open.pop() {
        if form.range().hi() >= 0.0 {
            let widest = form.domains().max_by(|a, b| a.1.width().total_cmp(&b.1.width()));
            let (var, range) = widest.unwrap();
            assert!(range.width() > 1e-7, "the witness fails where {var} is {range}");
            open.extend(<[_; 2]>::from(form.split(var, range.mid())));
        }
    }
}
