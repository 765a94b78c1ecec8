use boxwood_interval::{ExactInterval, Interval, MidRad, MidRadError};
use boxwood_num::Rational;
use fastrand::Rng;

use crate::{any_interval, planted, rational, samples};

#[test]
fn operations_round_the_exact_set_tightly() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..5000 {
        let [x, y, z] = [(); 3].map(|()| any_interval(&mut rng));
        let [a, b, c] = [x, y, z].map(ExactInterval::from);
        assert_eq!(x + y, (&a + &b).enclosure(), "{x:?} + {y:?}");
        assert_eq!(x - y, (&a - &b).enclosure(), "{x:?} - {y:?}");
        assert_eq!(x * y, (&a * &b).enclosure(), "{x:?} * {y:?}");
        assert_eq!(x.mul_add(y, z), (&(&a * &b) + &c).enclosure(), "{x:?} * {y:?} + {z:?}");
        assert_eq!(x.sqr(), a.powi(2).enclosure(), "{x:?}^2");
        assert_eq!(x.abs(), a.abs().enclosure());
        assert_eq!(x.intersect(y), a.intersect(&b).enclosure());
        assert_eq!(x.hull(y), a.hull(&b).enclosure());
        let (first, second) = a.div_pieces(&b);
        assert_eq!(x.div_pieces(y), (first.enclosure(), second.enclosure()), "{x:?} / {y:?}");
    }
}

#[test]
fn powers_and_roots_enclose_the_exact_values() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        let ((point, x), n) = (planted(&mut rng), rng.u32(1..10));
        let exact = rational(point);
        assert!(ExactInterval::from(x).powi(n).enclosure().is_subset(x.powi(n)), "{x:?}^{n}");
        if point != 0.0 {
            let (inverse, exponent) = (exact.pow(n).recip(), -n.cast_signed());
            assert!(x.powi(exponent).contains_rational(&inverse), "{x:?}^-{n}");
            assert!(x.pown(exponent).contains_rational(&inverse), "{x:?}^-{n}");
        }
        let root = Interval::point(point.abs()).root(n);
        assert!(ExactInterval::from(root).powi(n).contains(&exact.abs()), "root {n} of {point:e}");
        assert!(root.width() <= root.hi() * 2e-15, "root {n} of {point:e} is {root:?}");
    }
}

#[test]
fn exact_powers_and_roots_stay_exact() {
    assert_eq!(Interval::new(-2.0, 5.0).powi(7), Interval::new(-128.0, 78125.0));
    assert_eq!(Interval::new(-128.0, 78125.0).root(7), Interval::new(-2.0, 5.0));
    assert_eq!(Interval::new(-1.0, 729.0).root(6), Interval::new(0.0, 3.0));
    assert!(Interval::point(2.0).root(u32::MAX).is_subset(Interval::new(1.0, 1.000_001)));
    assert_eq!(Interval::point(-1.0).powi(i64::MIN), Interval::ONE);
}

#[test]
fn constructors_never_lose_a_number() {
    assert_eq!(Interval::new(f64::NAN, 1.0), Interval::new(f64::NEG_INFINITY, 1.0));
    assert_eq!(Interval::point(f64::NAN), Interval::ENTIRE);
    assert_eq!(Interval::point(f64::INFINITY), Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(Interval::point(f64::NEG_INFINITY), Interval::new(f64::NEG_INFINITY, f64::MIN));
    assert!(Interval::new(2.0, 1.0).is_empty());
    assert!(Interval::from_rational(&Rational::from(10).pow(400)).hi().is_infinite());
}

#[test]
fn halves_cover_the_interval() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..5000 {
        let x = planted(&mut rng).1;
        let ((left, right), (mid, rad)) = (x.bisect(), x.mid_rad());
        assert_eq!((left.hull(right), left.intersect(right)), (x, Interval::point(mid)));
        assert!(x.is_subset(Interval::new(-rad, rad) + mid), "{x:?}");
    }
}

#[test]
fn midpoint_radius_encloses_the_standard_result() {
    let mut rng = Rng::with_seed(5);
    let as_set = |x: MidRad| match Rational::from_f64(x.rad()) {
        Some(rad) => ExactInterval::closed(rational(x.mid()) - &rad, rational(x.mid()) + &rad),
        None => ExactInterval::ENTIRE,
    };
    for _ in 0..2000 {
        let mut sample = || MidRad::new(samples::float(&mut rng), samples::float(&mut rng).abs());
        let (x, y) = (sample().unwrap(), sample().unwrap());
        let (a, b) = (as_set(x), as_set(y));
        assert!((&a + &b).is_subset(&as_set(x + y)), "{x} + {y}");
        assert!((&a - &b).is_subset(&as_set(x - y)), "{x} - {y}");
        assert!((&a * &b).is_subset(&as_set(x * y)), "{x} * {y}");
        let (first, second) = a.div_pieces(&b);
        assert!(first.hull(&second).is_subset(&as_set(x / y)), "{x} / {y}");
        assert_eq!(Interval::from(x), a.enclosure());
    }
    assert_eq!(MidRad::try_from(Interval::NON_NEGATIVE), Err(MidRadError::Unbounded));
    assert_eq!(MidRad::try_from(Interval::EMPTY), Err(MidRadError::Empty));
}
