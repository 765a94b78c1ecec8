//! Schemes against the polynomials that they were built from, and against published values.

use boxwood_horner::{Scheme, Strategy};
use boxwood_interval::{Affine, ExactInterval, Interval, MidRad, Quadratic};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};
use fastrand::Rng;

const STRATEGIES: [Strategy; 5] = {
    use Strategy::{Automatic, Expanded, MostFrequent, NarrowestOnBox, NarrowestOnDefaultBox};
    [Expanded, MostFrequent, NarrowestOnDefaultBox, NarrowestOnBox, Automatic]
};

fn term(coefficient: i64, exponents: &[u32]) -> (Monomial, Rational) {
    let powers = exponents.iter().enumerate().map(|(index, &e)| (Var::new(index), e));
    (Monomial::from_powers(powers), coefficient.into())
}

fn polynomial(terms: &[(i64, &[u32])]) -> Polynomial {
    Polynomial::from_terms(terms.iter().map(|&(c, exponents)| term(c, exponents)))
}

fn random_polynomial(rng: &mut Rng) -> Polynomial {
    let terms = (0..rng.usize(..25)).map(|_| {
        let exponents = [(); 4].map(|()| if rng.bool() { 0 } else { rng.u32(..5) });
        (term(1, &exponents).0, Rational::ratio(rng.i64(-3..=3), rng.i64(1..=3)))
    });
    Polynomial::from_terms(terms)
}

fn most_frequent(p: &Polynomial) -> Scheme {
    Scheme::new(p, Strategy::MostFrequent, |_| Interval::ENTIRE)
}

#[test]
fn every_scheme_equals_its_polynomial_and_every_enclosure_holds_it() {
    let mut rng = Rng::with_seed(1);
    for round in 0..1500 {
        let p = random_polynomial(&mut rng);
        let point = [(); 4].map(|()| Rational::ratio(rng.i64(-20..20), 7));
        let reach = [0.0, 0.1, 2.0, f64::INFINITY];
        let bounds = point.each_ref().map(|x| {
            Interval::from_rational(x)
                + Interval::new(-reach[rng.usize(..4)], reach[rng.usize(..3)])
        });
        let domain = |var: Var| bounds[var.index()];
        let scheme = Scheme::new(&p, STRATEGIES[round % 5], domain);
        let scheme = if round % 2 == 0 { scheme.simplify() } else { scheme };

        let value = p.evaluate(|var| point[var.index()].clone());
        assert_eq!(scheme.evaluate(|var| point[var.index()].clone()), value, "{p} as {scheme}");
        let float = scheme.evaluate(|var| point[var.index()].to_f64());
        assert!((float - value.to_f64()).abs() < 1e-6, "{p} as {scheme}");
        assert!(scheme.evaluate(|var| ExactInterval::from(domain(var))).contains(&value));
        let mut batch = Vec::new();
        scheme.compile().evaluate([bounds], &mut batch).unwrap();
        assert_eq!(batch, [scheme.evaluate(domain)]);
        let enclosures = [
            batch[0],
            scheme.evaluate(|var| MidRad::enclosing(domain(var))).into(),
            scheme.evaluate(|var| Affine::variable(var.index(), domain(var))).range(),
            scheme.evaluate(|var| Quadratic::variable(var.index(), domain(var))).range(),
        ];
        assert!(enclosures.iter().all(|x| x.contains_rational(&value)), "{p} on {bounds:?}");
    }
}

/// Strategy I as the paper states it, one factor at a time, in exact intervals.
fn textbook_strategy_one(p: &Polynomial, x: &ExactInterval) -> ExactInterval {
    let count = |var: &Var| p.terms().iter().filter(|(m, _)| m.degree_in(*var) > 0).count();
    let Some(var) = p.variables().into_iter().rev().max_by_key(count) else {
        return ExactInterval::point(p.constant_term());
    };
    let factor = Monomial::var(var);
    let dependent = p.terms().iter().filter_map(|(m, c)| Some((m.divide(&factor)?, c.clone())));
    let independent = p.terms().iter().filter(|(m, _)| m.degree_in(var) == 0).cloned();
    x.clone() * textbook_strategy_one(&Polynomial::from_terms(dependent), x)
        + textbook_strategy_one(&Polynomial::from_terms(independent), x)
}

#[test]
fn fast_construction_matches_the_textbook_one() {
    let mut rng = Rng::with_seed(2);
    let x = ExactInterval::closed((-2).into(), 3.into());
    for _ in 0..500 {
        let p = random_polynomial(&mut rng);
        assert_eq!(most_frequent(&p).evaluate(|_| x.clone()), textbook_strategy_one(&p, &x), "{p}");
    }
}

#[test]
fn simplify_recovers_even_powers() {
    let scheme = most_frequent(&polynomial(&[(5, &[6]), (7, &[4]), (15, &[2])]));
    let domain = |_| Interval::new(-2.0, 5.0);
    assert_eq!(scheme.to_string(), "((5*x0*x0 + 7)*x0*x0 + 15)*x0*x0");
    assert_eq!(scheme.evaluate(domain), Interval::new(-33150.0, 82875.0));
    assert_eq!(scheme.simplify().evaluate(domain), Interval::new(0.0, 82875.0));
}

#[test]
fn the_box_steers_the_choice() {
    let p = polynomial(&[(1, &[2]), (3, &[0, 1]), (1, &[1, 1])]);
    let on = |strategy, bounds: [Interval; 2]| {
        let scheme = Scheme::new(&p, strategy, |var| bounds[var.index()]).simplify();
        scheme.display_with(|var| ["x", "y"][var.index()]).to_string()
    };
    let opposed = [Interval::new(1.0, 2.0), Interval::new(-3.0, -2.9)];
    assert_eq!(on(Strategy::NarrowestOnDefaultBox, opposed), "(x + 3)*y + x^2");
    assert_eq!(on(Strategy::NarrowestOnBox, opposed), "(x + y)*x + 3*y");
    assert_eq!(on(Strategy::Expanded, opposed), "x^2 + x*y + 3*y");
}

#[test]
fn operations_are_counted_as_in_the_paper() {
    let counts = |p: &Polynomial| {
        [Strategy::Expanded, Strategy::MostFrequent]
            .map(|strategy| Scheme::new(p, strategy, |_| Interval::ENTIRE).operations().total())
    };
    assert_eq!(counts(&polynomial(&[(5, &[]), (2, &[1]), (4, &[2]), (3, &[3])])), [9, 6]);
    assert_eq!(counts(&polynomial(&[(1, &[1, 2]), (1, &[1, 0, 1]), (1, &[1, 2, 1])])), [8, 5]);
    assert_eq!(counts(&Polynomial::zero()), [0, 0]);
}

#[test]
fn signs_print_as_written_by_hand() {
    let p = polynomial(&[(-1, &[3]), (1, &[2]), (-2, &[1]), (-1, &[0, 2])]);
    assert_eq!(most_frequent(&p).simplify().to_string(), "((-x0 + 1)*x0 - 2)*x0 - x1^2");
}

#[test]
fn long_polynomials_need_neither_deep_recursion_nor_quadratic_time() {
    let n: u32 = 50_000;
    let var = |index: u32| Var::new(index as usize);
    let dense = (0..n).map(|e| Monomial::power(var(0), e)).collect();
    let path = (0..n).map(|i| Monomial::from_powers([(var(i), 1), (var(i + 1), 1)])).collect();
    let staircase = (0..n).map(|e| Monomial::from_powers([(var(0), e), (var(1), n - e)])).collect();
    for monomials in [dense, path, staircase] {
        let p = Polynomial::from_terms(Vec::into_iter(monomials).map(|m| (m, Rational::one())));
        let scheme = Scheme::new(&p, Strategy::Automatic, |_| Interval::new(0.0, 1.0)).simplify();
        assert_eq!(scheme.evaluate(|_| 1.0), f64::from(n));
        assert_eq!(scheme.to_string().matches('+').count() as u64, scheme.operations().additions);
    }
}
