use std::f64::consts::{FRAC_PI_2, PI, TAU};

use boxwood_interval::{Binary, Continuity, Interval, LongInterval, Unary};
use fastrand::Rng;

use crate::{BINARY, interval_around, planted, samples, unary_functions};

/// An interval that contains all of `value`.
fn covering(value: Interval, rng: &mut Rng) -> Interval {
    if rng.bool() { value } else { value.hull(interval_around(value.mid(), rng)) }
}

#[test]
fn unary_functions_keep_a_planted_point() {
    let mut rng = Rng::with_seed(7);
    for f in unary_functions() {
        for _ in 0..3000 {
            let (point, x) = planted(&mut rng);
            let value = f.apply(point.into());
            if value.is_empty() {
                assert!(!f.continuity(x).is_defined(), "{f:?} at {point:e} in {x:?}");
                continue;
            }
            assert!(!value.is_disjoint(f.apply(x)), "{f:?} at {point:e} in {x:?}");
            let value = covering(value, &mut rng);
            assert!(f.reverse(value, x).contains(point), "{f:?} = {value:?} at {point:e} in {x:?}");
        }
    }
}

#[test]
fn binary_functions_keep_a_planted_point() {
    let mut rng = Rng::with_seed(8);
    for f in BINARY {
        for _ in 0..20_000 {
            let ((p, a), (q, b)) = (planted(&mut rng), planted(&mut rng));
            let value = f.apply(p.into(), q.into());
            if value.is_empty() {
                assert!(!f.continuity(a, b).is_defined(), "{f:?} on {a:?}, {b:?}");
                continue;
            }
            assert!(!value.is_disjoint(f.apply(a, b)), "{f:?} at {p:e}, {q:e} in {a:?}, {b:?}");
            let value = covering(value, &mut rng);
            let (x, y) = f.reverse(value, a, b);
            assert!(
                x.contains(p) && y.contains(q),
                "{f:?} = {value:?} at {p:e}, {q:e} in {a:?}, {b:?}"
            );
        }
    }
}

#[test]
fn values_agree_with_the_standard_library() {
    type Reference = (Unary, fn(f64) -> f64);
    let references: [Reference; 8] = [
        (Unary::Exp, f64::exp),
        (Unary::Ln, f64::ln),
        (Unary::Sin, f64::sin),
        (Unary::Cos, f64::cos),
        (Unary::Tan, f64::tan),
        (Unary::Asin, f64::asin),
        (Unary::Acos, f64::acos),
        (Unary::Atan, f64::atan),
    ];
    let mut rng = Rng::with_seed(9);
    for (f, reference) in references {
        for _ in 0..10_000 {
            let (point, x) = planted(&mut rng);
            let value = reference(point);
            assert!(
                !value.is_finite() || f.apply(x).contains(value),
                "{f:?} at {point:e} in {x:?}"
            );
        }
    }
}

/// Ours must hold the long interval's enclosure, and be at most an ulp wider on each side.
#[track_caller]
fn assert_close(ours: Interval, long: &LongInterval, case: impl Fn() -> String) {
    if long.is_bounded() {
        let tight = long.to_interval();
        let wide = Interval::new(tight.lo().next_down(), tight.hi().next_up());
        // The long interval may straddle a double that the value is all but equal to.
        let holds = tight.is_subset(ours)
            || !long.is_exact()
                && Interval::point(tight.mid()).is_interior(tight)
                && ours.contains(tight.mid());
        assert!(holds && ours.is_subset(wide), "{}: {ours:?} against {long}", case());
    }
}

#[test]
fn values_hold_the_long_intervals_in_every_range() {
    let mut rng = Rng::with_seed(10);
    let long = |x: f64| LongInterval::from_f64(x, 200);
    // Here libraries that claim to round correctly have been seen to miss by more than an ulp.
    let hard = [0.322_887_080_701_033_1, -708.5, -709.3, -720.0, -744.9, 709.78, -310.5, -1070.3];
    for &f in Unary::PLAIN {
        let random = (0..400).map(|i| match i % 4 {
            0 => (2.0 * rng.f64() - 1.0) * [1.0, 40.0, 760.0][rng.usize(..3)],
            _ => samples::float(&mut rng),
        });
        for x in random.chain(hard) {
            assert_close(f.apply(x.into()), &f.apply_long(&long(x)), || format!("{f:?} at {x:e}"));
        }
    }
    for _ in 0..2000 {
        let (a, b) = (samples::float(&mut rng), samples::float(&mut rng));
        let near_the_ends = (1520.0 * rng.f64() - 760.0) / a.abs().ln().abs().max(1e-17);
        for (f, b) in [(Binary::Atan2, b), (Binary::Powf, b), (Binary::Powf, near_the_ends)] {
            let value = f.apply_long(&long(a), &long(b));
            assert_close(f.apply(a.into(), b.into()), &value, || format!("{f:?} at {a:e}, {b:e}"));
        }
    }
}

#[test]
fn shapes_and_derivatives_agree_with_differences() {
    let mut rng = Rng::with_seed(11);
    for f in unary_functions() {
        let mut monotone = 0;
        for _ in 0..100 {
            let (middle, step) =
                (f64::from(rng.i32(-200..200)) / 64.0, 0.5_f64.powi(rng.i32(0..12)));
            let x = Interval::new(middle - step, middle + step);
            let [a, b, c] = [x.lo(), middle, x.hi()].map(|point| f.apply(point.into()));
            let (rise, bend, shape) =
                ((c - a) / (2.0 * step), (a + c - 2.0 * b) / (step * step), f.shape(x));
            assert!(!shape.increasing || rise.hi() >= 0.0, "{f:?} on {x}");
            assert!(!shape.decreasing || rise.lo() <= 0.0, "{f:?} on {x}");
            assert!(!shape.convex || bend.hi() >= 0.0, "{f:?} on {x}");
            assert!(!shape.concave || bend.lo() <= 0.0, "{f:?} on {x}");
            monotone += u32::from(shape.increasing || shape.decreasing);
            if f.continuity(x).is_continuous()
                && let Some((slope, curvature)) = f.derivatives(x, f.apply(x))
            {
                assert!(!slope.is_disjoint(rise) && !curvature.is_disjoint(bend), "{f:?} on {x}");
            }
        }
        assert!(monotone > 10, "{f:?}");
    }
}

#[test]
fn exact_values_stay_exact() {
    use Unary::*;
    let zero =
        [ExpM1, Ln1p, Sin, Tan, Asin, Atan, Sinh, Tanh, Asinh, Atanh, Erf].map(|f| (f, 0.0, 0.0));
    let one = [Exp, Exp2, Exp10, Cos, Cosh].map(|f| (f, 0.0, 1.0));
    let at_one = [Ln, Log2, Log10, Acos, Acosh].map(|f| (f, 1.0, 0.0));
    let whole =
        [(Exp2, -1074.0, 5e-324), (Log2, 8.0, 3.0), (Log10, 1e22, 22.0), (Root(3), -27.0, -3.0)];
    for (f, x, y) in [&zero[..], &one, &at_one, &whole].concat() {
        assert_eq!(f.apply(x.into()), Interval::point(y), "{f:?} at {x}");
    }
}

#[test]
fn almost_a_whole_period_misses_the_extreme() {
    for turn in [-1e6, -1.0, 0.0, 3.0, 1e9] {
        let x = Interval::new(turn * TAU + 0.01, (turn + 1.0) * TAU - 0.01);
        assert!(x.cos().lo() == -1.0 && x.cos().hi() < 0.99996, "{x:?}");
        assert_eq!((x + 0.02).cos(), Interval::new(-1.0, 1.0));
    }
}

#[test]
fn a_pole_is_found_between_neighbouring_floats() {
    assert!(Interval::FRAC_PI_2.tan().is_entire());
    assert_eq!(Unary::Tan.continuity(Interval::FRAC_PI_2), Continuity::Partial);
    let branch = Interval::new(-FRAC_PI_2, FRAC_PI_2);
    assert!(branch.tan().is_bounded() && Unary::Tan.continuity(branch).is_continuous());
}

#[test]
fn jumps_are_reported() {
    let (unit, negative) = (Interval::new(0.0, 1.0), Interval::new(-2.0, -1.0));
    assert_eq!(Unary::Floor.continuity(unit), Continuity::Defined);
    assert_eq!(Unary::Floor.continuity(unit * 0.5), Continuity::Continuous);
    assert_eq!(Binary::Atan2.continuity(-unit, negative), Continuity::Defined);
    assert_eq!(Binary::Atan2.continuity(unit, negative), Continuity::Continuous);
    assert_eq!(Binary::Pow.continuity(unit, unit), Continuity::Defined);
    assert_eq!(Binary::Powf.continuity(unit, unit), Continuity::Partial);
    assert_eq!(Binary::Pow.continuity(negative, Interval::point(-3.0)), Continuity::Continuous);
}

#[test]
fn reverse_operations_use_the_gaps_between_branches() {
    let near_peak = Interval::new(0.5, 2.0).sin_rev(Interval::new(3.0, 12.0));
    assert!((near_peak.lo() - 13.0 * PI / 6.0).abs() < 1e-14);
    assert!((near_peak.hi() - 17.0 * PI / 6.0).abs() < 1e-14);
    assert!(Interval::new(0.5, 2.0).sin_rev(Interval::new(3.0, 6.0)).is_empty());
    assert!(Interval::ONE.mul_rev(Interval::new(-1.0, 1.0), Interval::new(-0.5, 0.5)).is_empty());
}
