//! Each scalar kernel against exact rationals.

#[path = "../../tests/interval/samples.rs"]
mod samples;

use boxwood_num::Rational;

use super::Rounding;
use super::residual::Residual;

fn exact(x: f64) -> Rational {
    Rational::from_f64(x).unwrap()
}

fn check_kernel(r: impl Rounding, fma_up: impl Fn(f64, f64, f64) -> f64) {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..20_000 {
        let [a, b, c] = [(); 3].map(|()| samples::float(&mut rng));
        let (x, y) = (exact(a), exact(b));
        assert_eq!((r.add_down(a, b), r.add_up(a, b)), (&x + &y).to_f64_bounds(), "{a:e} + {b:e}");
        assert_eq!((r.mul_down(a, b), r.mul_up(a, b)), (&x * &y).to_f64_bounds(), "{a:e} * {b:e}");
        if b != 0.0 {
            let quotient = (&x / &y).to_f64_bounds();
            assert_eq!((r.div_down(a, b), r.div_up(a, b)), quotient, "{a:e} / {b:e}");
        }
        let c = if round % 3 == 0 && (a * b).is_finite() { -(a * b) } else { c };
        assert_eq!(fma_up(a, b, c), (&x * &y + exact(c)).to_f64_up(), "{a:e} * {b:e} + {c:e}");

        let (lo, hi) = (r.sqrt_down(a.abs()), r.sqrt_up(a.abs()));
        let (below, above) = (exact(lo).pow(2), exact(hi).pow(2));
        let brackets = hi == lo.next_up() && below < x.abs() && x.abs() < above;
        assert!(brackets || (lo == hi && below == x.abs()), "sqrt {a:e}");
    }
    let infinity = f64::INFINITY;
    assert_eq!(
        [r.add_up(-infinity, 1.0), r.mul_up(-infinity, 2.0), r.div_up(infinity, -2.0)],
        [-infinity; 3]
    );
    assert_eq!([r.div_up(1.0, infinity), r.sqrt_down(-0.0), r.sqrt_up(-0.0)], [0.0; 3]);
    assert_eq!(r.sqrt_down(infinity), infinity);
}

#[test]
fn residual_kernel_is_tightest() {
    check_kernel(Residual, |a, b, c| Residual.fma_up(a, b, c));
}

#[test]
#[cfg(target_arch = "x86_64")]
fn embedded_kernel_is_tightest() {
    if let Some(r) = super::embedded::Embedded::detect() {
        check_kernel(r, |a, b, c| r.fma_up(a, b, c));
    }
}
