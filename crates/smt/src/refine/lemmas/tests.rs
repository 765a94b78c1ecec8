use boxwood_budget::Budget;
use boxwood_expr::{BinaryFunction, Context, Division, Term, Terms};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_poly::Var;
use fastrand::Rng;

use super::facts::{facts, touching};
use crate::symbolic::samples::{FUNCTIONS, arena};
use crate::{Model, Value};

/// Pairs of tenths, of which some are equal, opposite or zero.
fn random_model(rng: &mut Rng) -> Model {
    let limit = [3, 10, 80][rng.usize(..3)];
    let values =
        [0, 1].map(|at| (Var::new(at), Rational::ratio(rng.i64(-limit..=limit), 10).into()));
    Model::from_values(values, Division::Undefined)
}

fn evaluate(model: &Model, terms: &Terms, term: Term) -> Option<Value> {
    model.evaluate(terms, term, &Budget::unlimited()).unwrap()
}

#[test]
fn no_fact_is_false() {
    let (mut rng, mut confirmed) = (Rng::with_seed(1), 0);
    for kind in 0..FUNCTIONS.len() + 3 {
        let (mut terms, variables) = arena(2);
        let apply = |&x: &Term| match FUNCTIONS.get(kind) {
            Some(&function) => terms.unary(function, x),
            None => {
                let exponent = terms.number(Rational::ratio([-3, 2, 7][kind - FUNCTIONS.len()], 5));
                terms.binary(BinaryFunction::Pow, x, exponent)
            }
        };
        let applications: Vec<Term> = variables.iter().map(apply).collect();
        let context = Context::from(terms);
        let found = facts(&context, &applications);
        let terms = context.terms();
        for model in (0..100).map(|_| random_model(&mut rng)) {
            if applications.iter().all(|&term| evaluate(&model, &terms, term).is_some()) {
                for &(_, fact) in &found {
                    let truth = evaluate(&model, &terms, fact);
                    assert_ne!(
                        truth,
                        Some(Value::Boolean(false)),
                        "{} in {model:?}",
                        terms.display(fact)
                    );
                    confirmed += usize::from(truth.is_some());
                }
            }
        }
    }
    assert!(confirmed > 5000, "{confirmed}");
}

#[test]
fn a_touching_bound_holds_everywhere() {
    let (mut rng, mut confirmed) = (Rng::with_seed(1), 0);
    for function in FUNCTIONS.into_iter().cycle().take(300) {
        let (terms, variables) = arena(2);
        let (context, near) = (Context::from(terms), 2.4 * rng.f64() - 0.9);
        let wrong = 4.0 * rng.f64() - 2.0;
        let bound = touching(&context, (function, variables[0]), Interval::ENTIRE, near, wrong);
        for (bound, model) in (0..20).filter_map(|_| Some((bound?, random_model(&mut rng)))) {
            let truth = evaluate(&model, &context.terms(), bound);
            assert_ne!(truth, Some(Value::Boolean(false)), "{}", context.terms().display(bound));
            confirmed += usize::from(truth.is_some());
        }
    }
    assert!(confirmed > 1500, "{confirmed}");
}
