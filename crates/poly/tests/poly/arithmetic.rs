use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{MAX_DEGREE, Monomial, Polynomial, Var};
use fastrand::Rng;

use crate::random::{self, Shape};

const X: Var = Var::new(0);

/// Pairs of polynomials and a point, with shapes that reach every kind of product.
fn cases() -> impl Iterator<Item = (Polynomial, Polynomial, Vec<Rational>)> {
    let mut rng = Rng::with_seed(1);
    (0..200).map(move |round| {
        let (variables, terms) = [(1, 8), (2, 2), (3, 9), (8, 6), (90, 25)][round % 5];
        let shape = Shape { variables, degree: 4, terms, bits: rng.u32(1..70) };
        let point = random::point(&mut rng, variables);
        (shape.draw_rational(&mut rng), shape.draw_rational(&mut rng), point)
    })
}

fn at(polynomial: &Polynomial, point: &[Rational]) -> Rational {
    polynomial.evaluate(|var| point[var.index()].clone())
}

#[test]
fn operators_commute_with_evaluation() {
    for (p, q, point) in cases() {
        assert_eq!(at(&(&p + &q), &point), at(&p, &point) + at(&q, &point));
        assert_eq!(at(&(&p - &q), &point), at(&p, &point) - at(&q, &point));
        assert_eq!(at(&(&p * &q), &point), at(&p, &point) * at(&q, &point));
        assert!((&p + -&p).is_zero());
    }
}

#[test]
fn derivatives_obey_the_product_rule() {
    for (p, q, _) in cases().take(50) {
        assert_eq!((&p * &q).derivative(X), p.derivative(X) * &q + &p * q.derivative(X));
        assert_eq!(Polynomial::from_coefficients_in(X, &p.coefficients_in(X)), p);
    }
}

#[test]
fn substitution_commutes_with_evaluation() {
    let budget = Budget::unlimited();
    for (p, q, mut point) in cases().filter(|case| case.2.len() < 4) {
        let composed = at(&p.substitute(X, &q, &budget).unwrap(), &point);
        point[0] = at(&q, &point);
        assert_eq!(composed, at(&p, &point));
    }
}

#[test]
fn partial_values_keep_the_sign() {
    let budget = Budget::unlimited();
    for (p, _, point) in cases() {
        let even = |var: Var| var.index().is_multiple_of(2).then(|| point[var.index()].clone());
        let assigned = p.assign(even, &budget).unwrap();
        assert_eq!(at(&assigned, &point), at(&p, &point));
        let (factor, integer) = p.to_integer();
        assert_eq!(Polynomial::from(&integer).scale(&factor), p);
        let specialized = Polynomial::from(&integer.specialize(even, &budget).unwrap());
        assert_eq!(specialized.to_integer().1, assigned.to_integer().1);
    }
}

#[test]
fn terms_print_in_graded_reverse_lexicographic_order() {
    let sum: Polynomial = (0..3).map(|index| Polynomial::var(Var::new(index))).sum();
    let p = sum.pow(2) - sum - Polynomial::one();
    let expected = "x0^2 + 2*x0*x1 + x1^2 + 2*x0*x2 + 2*x1*x2 + x2^2 - x0 - x1 - x2 - 1";
    assert_eq!(p.to_string(), expected);
}

#[test]
fn huge_powers_are_refused() {
    let budget = Budget::unlimited().with_work(100_000);
    let x = Polynomial::term(Monomial::power(X, MAX_DEGREE), Rational::one());
    assert_eq!(x.try_mul(&x, &budget), Err(Exhausted::Work));
    assert_eq!(Polynomial::from(3).try_pow(u32::MAX, &budget), Err(Exhausted::Work));
}
