use boxwood_budget::Budget;
use boxwood_interval::ExactInterval;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use fastrand::Rng;

use super::{Algebra, Identities};
use crate::symbolic::samples::{arena, long, random_term, value};
use crate::symbolic::{Ranges, attempt};

#[test]
fn a_normal_form_has_the_value_of_its_term() {
    let bounds = [
        (Var::new(0), ExactInterval::satisfying(Relation::Greater, Rational::zero())),
        (Var::new(1), ExactInterval::closed((-1).into(), Rational::zero())),
    ];
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for round in 0..4000 {
        let (mut terms, variables) = arena(3);
        let term = random_term(&mut terms, &variables, 2 + round % 3, &mut rng);
        let identities = if round % 4 == 0 { Identities::Symmetries } else { Identities::All };
        let mut algebra = Algebra::new(terms, &bounds, identities);
        let form = attempt(100_000, &Budget::unlimited(), |budget| algebra.simplify(term, budget));
        let Some(form) = form.unwrap() else { continue };
        for step in [0.5, 0.37, 0.011] {
            let mut steps = |low: i32, high: i32| step * f64::from(rng.i32(low..=high));
            let point = [steps(1, 8), steps(-2, 0), steps(-8, 8)];
            let terms = &algebra.terms;
            let Some(expected) = value(terms, term, &point.map(long)) else { continue };
            let text =
                || format!("{} and {} at {point:?}", terms.display(term), terms.display(form));
            let mut ranges = Ranges::new((0..3).map(|at| (Var::new(at), point[at].into())));
            assert!(!ranges.of(terms, form).is_empty(), "{}", text());
            if let Some(found) = value(terms, form, &point.map(long)) {
                assert!((found - expected).contains_zero(), "{}", text());
                compared += 1;
            }
        }
    }
    assert!(compared > 4000, "{compared}");
}
