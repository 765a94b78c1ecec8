//! Long intervals against exact rationals, published digits, identities and themselves.

use boxwood_interval::{Binary, Interval, LongInterval, Rational, Unary};
use fastrand::Rng;

fn holds(x: &LongInterval, value: &Rational) -> bool {
    x.bounds().is_some_and(|(lo, hi)| lo <= *value && *value <= hi)
}

fn rational(rng: &mut Rng) -> Rational {
    let scale = if rng.bool() { 0 } else { rng.i64(-300..300) };
    Rational::ratio(rng.i64(-999_999..999_999), rng.i64(1..999_999))
        * Rational::dyadic(1.into(), scale)
}

#[test]
fn arithmetic_holds_the_exact_result() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let (a, b, bits) = (rational(&mut rng), rational(&mut rng), rng.u32(64..200));
        let [x, y] = [&a, &b].map(|value| {
            let other = if rng.bool() { value.clone() } else { value + rational(&mut rng) };
            LongInterval::from_bounds(value, &other, bits)
        });
        assert!(holds(&(&x + &y), &(&a + &b)) && holds(&(&x - &y), &(&a - &b)));
        assert!(holds(&(&x * &y), &(&a * &b)) && holds(&x.powi(5), &a.pow(5)));
        assert!(holds(&x.sqr().sqrt().hull(&x.abs()), &a.abs()) || x.accuracy() < 8);
        assert!(holds(&x.min(&y), (&a).min(&b)) && holds(&x.max(&y), (&a).max(&b)));
        assert!(holds(&x.floor(), &a.floor().into()));
        assert!(!(&x / &y).is_bounded() || holds(&(&x / &y), &(&a / &b)));
        assert!(x.sign().is_none_or(|sign| sign == a.sign()));
        assert!(x.to_interval().contains_rational(&a));
        assert!(holds(&LongInterval::from_rational(&a.pow(2), bits).sqrt(), &a.abs()));
    }
}

#[test]
fn known_values_are_printed() {
    let n = |n: i64| LongInterval::from_integer(n, 200);
    let lower = |x: LongInterval| x.decimal_bounds(25).expect("bounded").0;
    assert_eq!(lower(LongInterval::pi(200)), "3.141592653589793238462643");
    assert_eq!(lower(n(1).exp()), "2.718281828459045235360287");
    assert_eq!(lower(n(10).ln()), "2.302585092994045684017991");
    assert_eq!(lower(n(1).erf()), "0.8427007929497148693412206");
    assert_eq!(lower(n(10).powi(22).sin()), "-0.8522008497671888017727059");
    assert_eq!(format!("{:.5}", n(100_000).exp()), "[2.8066e43429, 2.8067e43429]");
    assert_eq!(format!("{:.5}", n(-100_000).exp()), "[3.5629e-43430, 3.563e-43430]");
    assert_eq!(format!("{} {}", n(1200), n(-1).scaled(-4)), "[1200, 1200] [-0.0625, -0.0625]");
    assert_eq!(n(0).recip().to_string(), "[unknown]");
}

#[test]
fn exact_cases_stay_exact_and_undefined_ones_are_unknown() {
    let n = |n: i64| LongInterval::from_integer(n, 100);
    let exact = [n(0).exp(), n(1).ln(), n(0).sin(), n(0).cos(), n(1).acos(), n(8).log2()];
    assert!(exact.iter().chain(&[n(-27).cbrt(), n(49).sqrt(), n(3).exp10()]).all(|x| x.is_exact()));
    let (half, around_zero) = (n(1).scaled(-1), n(-1).hull(&n(1)));
    let pole = LongInterval::pi(100).scaled(-1).tan();
    let undefined = [n(0).ln(), around_zero.sqrt(), n(2).asin(), n(1).atanh(), n(-1).pow(&half)];
    for x in undefined.into_iter().chain([n(0).atan2(&n(0)), around_zero.powi(-1), pole]) {
        assert!(!(&x * n(0)).is_bounded());
        assert!(Unary::PLAIN.iter().all(|f| !f.apply_long(&x).is_bounded()));
    }
    assert!(!n(1 << 50).exp().is_bounded());
    assert_eq!(n(-1 << 50).exp().to_interval(), Interval::new(0.0, 5e-324));
}

/// A result at a high precision must lie in one at a low precision, and in one for a wider argument.
#[test]
fn functions_are_accurate_and_consistent() {
    let mut rng = Rng::with_seed(2);
    for &f in Unary::PLAIN {
        for _ in 0..150 {
            let x = (rng.f64() - 0.5) * 2_f64.powi([1, 2, 6, rng.i32(-200..20)][rng.usize(..4)]);
            let [low, high] = [100, 400].map(|bits| f.apply_long(&LongInterval::from_f64(x, bits)));
            assert_eq!(low.is_bounded(), f.continuity(x.into()).is_defined(), "{f:?} {x:e}");
            let Some(value) = high.to_rational() else { continue };
            assert!(holds(&low, &value), "{f:?} {x:e}");
            assert!(low.accuracy() >= 96 && high.accuracy() >= 396, "{f:?} {x:e}");
            assert!(!low.to_interval().is_disjoint(f.apply(x.into())), "{f:?} {x:e}");
            let around = Interval::point(x).hull((x + 0.5_f64.powi(rng.i32(0..60))).into());
            let wide = f.apply_long(&LongInterval::from_interval(around, 100));
            assert!(!wide.is_bounded() || holds(&wide, &value), "{f:?} {around}");
        }
    }
}

#[test]
fn inverses_and_derivatives_agree_at_a_thousand_bits() {
    use Unary::*;
    let x = LongInterval::from_rational(&Rational::ratio(5, 7), 1000);
    let pairs = [(Exp, Ln), (Exp2, Log2), (Exp10, Log10), (ExpM1, Ln1p), (Sin, Asin), (Cos, Acos)];
    for (f, g) in
        pairs.into_iter().chain([(Tan, Atan), (Sinh, Asinh), (Cosh, Acosh), (Tanh, Atanh)])
    {
        let back = g.apply_long(&f.apply_long(&x));
        assert!(holds(&back, &Rational::ratio(5, 7)) && back.accuracy() > 990, "{f:?}");
    }
    let step = LongInterval::from_integer(1, 1000).scaled(-400);
    for &f in Unary::PLAIN {
        let x = if f == Acosh { x.scaled(1) } else { x.clone() };
        let quotient = (f.apply_long(&(&x + &step)) - f.apply_long(&x)) / &step;
        let error = quotient - f.derivative_long(&x, &f.apply_long(&x));
        assert!(error.to_interval().mag() < 1e-100, "{f:?}");
    }
    let angle = x.scaled(2);
    let back = Binary::Atan2.apply_long(&angle.sin(), &angle.cos());
    assert!(holds(&back, &Rational::ratio(20, 7)) && back.accuracy() > 990);
    assert!(holds(&x.pow(&x).pow(&x.recip()), &Rational::ratio(5, 7)));
}
