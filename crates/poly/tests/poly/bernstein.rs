use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_poly::{Bernstein, BernsteinError, BernsteinQuotient, Polynomial, Var};
use fastrand::Rng;

use crate::random::Shape;

const X: Var = Var::new(0);
const SHAPE: Shape = Shape { variables: 3, degree: 5, terms: 4, bits: 6 };

fn random_box(rng: &mut Rng) -> Vec<Interval> {
    let mut side = |_| {
        let lo = rng.f64() * 6.0 - 3.0;
        Interval::new(lo, lo + rng.f64() * f64::from(rng.u8(..4)))
    };
    (0..SHAPE.variables).map(&mut side).collect()
}

/// A point of the interval, and often one of its ends.
fn inside(rng: &mut Rng, side: Interval) -> f64 {
    (side.lo() + (rng.f64() * 1.5 - 0.25) * side.width()).clamp(side.lo(), side.hi())
}

fn at(polynomial: &Polynomial, point: &[f64]) -> Rational {
    polynomial.evaluate(|var| Rational::from_f64(point[var.index()]).unwrap())
}

#[test]
fn subdivided_forms_enclose_exact_values() {
    let mut rng = Rng::with_seed(13);
    for _ in 0..200 {
        let (p, mut sides) = (SHAPE.draw_rational(&mut rng), random_box(&mut rng));
        let mut form = Bernstein::new(&p, |var| sides[var.index()]).unwrap();
        for _ in 0..6 {
            let point: Vec<_> = sides.iter().map(|&side| inside(&mut rng, side)).collect();
            let value = at(&p, &point);
            assert!(form.range().contains_rational(&value));
            assert!(p.evaluate_interval(|var| sides[var.index()]).contains_rational(&value));
            assert!(form.derivative_range(X).contains_rational(&at(&p.derivative(X), &point)));
            let index = rng.usize(..sides.len());
            let other = inside(&mut rng, sides[index]);
            sides[index] = Interval::point(point[index]).hull(Interval::point(other));
            form = form.restrict(Var::new(index), sides[index]);
        }
        let fresh = Bernstein::new(&p, |var| sides[var.index()]).unwrap();
        for (reused, &fresh) in form.coefficients().iter().zip(fresh.coefficients()) {
            assert!(!reused.is_disjoint(fresh) && reused.width() < 1e-6);
        }
    }
}

#[test]
fn quotients_enclose_exact_values() {
    let mut rng = Rng::with_seed(14);
    for _ in 0..200 {
        let (p, q) = (SHAPE.draw_rational(&mut rng), SHAPE.draw_rational(&mut rng));
        let sides = random_box(&mut rng);
        let point: Vec<_> = sides.iter().map(|&side| inside(&mut rng, side)).collect();
        let form = BernsteinQuotient::new(&p, &q, |var| sides[var.index()]).unwrap();
        let (lower, upper) = form.split(X, point[0]);
        for part in [form, lower, upper].iter().filter(|_| !q.is_zero()) {
            assert!(part.range().contains_rational(&(at(&p, &point) / at(&q, &point))));
        }
    }
}

#[test]
fn a_quotient_is_tighter_than_the_quotient_of_ranges() {
    let x = Polynomial::var(X);
    let form = BernsteinQuotient::new(&x, &(&x + Polynomial::one()), |_| Interval::new(1.0, 3.0));
    assert_eq!(form.unwrap().range(), Interval::new(0.5, 0.75));
}

#[test]
fn the_vertex_test_tells_a_sharp_bound_from_a_loose_one() {
    let square = Bernstein::new(&Polynomial::var(X).pow(2), |_| Interval::new(-1.0, 2.0)).unwrap();
    assert_eq!(square.range(), Interval::new(-2.0, 4.0));
    assert_eq!((square.minimum_vertex(), square.minimum()), (None, Interval::new(-2.0, 1.0)));
    assert_eq!(square.maximum_vertex(), Some(vec![(X, 2.0)]));
    assert_eq!(square.maximum(), Interval::point(4.0));
    assert_eq!(square.split(X, 0.5).1.minimum_vertex(), Some(vec![(X, 0.5)]));
}

#[test]
fn limits_are_typed_errors() {
    let x = Polynomial::var(X);
    assert_eq!(Bernstein::new(&x, |_| Interval::ENTIRE).unwrap_err(), BernsteinError::Domain(X));
    let sum = |count| (0..count).map(|index| Polynomial::var(Var::new(index))).sum::<Polynomial>();
    assert_eq!(Bernstein::size(&sum(16)), Some(Bernstein::MAX_COEFFICIENTS));
    for p in [sum(17), x.pow(Bernstein::MAX_DEGREE + 1)] {
        assert_eq!(Bernstein::new(&p, |_| Interval::ONE).unwrap_err(), BernsteinError::TooLarge);
    }
}

#[test]
fn overflow_widens_the_range() {
    let huge = Interval::new(-f64::MAX, f64::MAX);
    let (lower, _) = Bernstein::new(&Polynomial::var(X).pow(3), |_| huge).unwrap().split(X, 2.0);
    assert!(lower.range().contains(8.0) && lower.range().contains(-f64::MAX));
}
