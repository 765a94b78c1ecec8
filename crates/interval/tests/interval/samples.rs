//! Seeded floats that favour the edges: subnormals, overflow, zeros, and short mantissas.

use fastrand::Rng;

/// A finite float of any magnitude.
pub(crate) fn float(rng: &mut Rng) -> f64 {
    const EDGES: [f64; 6] =
        [0.0, 1.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, std::f64::consts::FRAC_PI_2];
    let with_exponent = |rng: &mut Rng, exponent: u64| {
        let dropped = if rng.bool() { 0 } else { rng.u32(..53) };
        f64::from_bits(exponent << 52 | rng.u64(..1 << 52) >> dropped << dropped)
    };
    let exponents = match rng.u32(..10) {
        0 => return signed(EDGES[rng.usize(..EDGES.len())], rng),
        1 => return f64::from(rng.i32(-8..=8)) / 2.0,
        2 => 0..60,
        3 => 2040..2047,
        4 => 480..540,
        5 => 0..2047,
        6 => 960..1090,
        _ => 1019..1028,
    };
    let exponent = rng.u64(exponents);
    signed(with_exponent(rng, exponent), rng)
}

fn signed(x: f64, rng: &mut Rng) -> f64 {
    if rng.bool() { x } else { -x }
}
