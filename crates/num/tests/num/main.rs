//! Every operation is compared with `num-bigint` and `num-rational`, which share no code with us.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use boxwood_num::{Integer, ParseError, Rational, Relation, Sign};
use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// Values crowd around the powers of two at which a representation changes.
fn integer(rng: &mut Rng) -> BigInt {
    let magnitude = match rng.u8(..4) {
        0 => BigInt::from(rng.u8(..13)),
        1 => BigInt::from(rng.u64(..) >> rng.u8(..64)),
        2 => (BigInt::from(1) << [31, 53, 62, 63, 64, 127, 128][rng.usize(..7)]) + rng.i8(-2..3),
        _ => (0..rng.u8(1..5)).map(|_| BigInt::from(rng.u64(..) >> rng.u8(..64))).product(),
    };
    if rng.bool() { -magnitude } else { magnitude }
}

fn rational(rng: &mut Rng) -> BigRational {
    BigRational::new(integer(rng), integer(rng).abs().max(1.into()))
}

#[test]
fn integer_operations_match_the_reference() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let (a, b) = (integer(&mut rng), integer(&mut rng));
        let (x, y) = (Integer::from(&a), Integer::from(&b));
        let shift = rng.u64(..140);
        assert_eq!(BigInt::from(&x), a);
        assert_eq!([&x + &y, x.clone() + &y], [(&a + &b).into(), (&a + &b).into()]);
        assert_eq!([&x - &y, x.clone() - &y], [(&a - &b).into(), (&a - &b).into()]);
        assert_eq!([&x * &y, x.clone() * &y], [(&a * &b).into(), (&a * &b).into()]);
        assert_eq!([-&x, x.pow(3), x.sqrt()], [-&a, a.pow(3), a.abs().sqrt()].map(Integer::from));
        assert_eq!([&x << shift, &x >> shift], [&a << shift, &a >> shift].map(Integer::from));
        assert_eq!((x.cmp(&y), x.bits()), (a.cmp(&b), a.bits()));
        assert_eq!((x.to_i64(), x.trailing_zeros()), (a.to_i64(), a.trailing_zeros()));
        assert_eq!((x.to_string(), a.to_string().parse()), (a.to_string(), Ok(x.clone())));
        let modulus = rng.u64(1..);
        assert_eq!(BigInt::from(x.rem_u64(modulus)), (&a % modulus + modulus) % modulus);
        if !b.is_zero() {
            let quotient = BigRational::new(a.clone(), b.clone());
            assert_eq!(x.div_rem(&y), ((&a / &b).into(), (&a % &b).into()));
            assert_eq!(x.div_floor(&y), quotient.floor().to_integer().into());
            assert_eq!((&x * &y).div_exact(&y), x);
            assert_eq!(x.gcd(&y), (b.abs() / quotient.denom()).into());
            assert_eq!(x.lcm(&y), (a.abs() * quotient.denom()).into());
        }
    }
}

#[test]
fn rational_operations_match_the_reference() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..10_000 {
        let a = rational(&mut rng);
        let b =
            if rng.u8(..8) == 0 { &a * BigInt::from(rng.i8(-2..3)) } else { rational(&mut rng) };
        let (x, y) = (Rational::from(&a), Rational::from(&b));
        assert_eq!([&x + &y, &x - &y, &x * &y], [&a + &b, &a - &b, &a * &b].map(Rational::from));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!([x.floor(), x.ceil()], [a.floor(), a.ceil()].map(|r| r.to_integer().into()));
        assert_eq!(x.to_string().parse(), Ok(x.clone()));
        if !b.is_zero() {
            assert_eq!(BigRational::from(&x / &y), &a / &b);
        }
    }
}

#[test]
fn floats_bracket_tightly_through_underflow_and_overflow() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..10_000 {
        let exponent =
            [0, 0, -1074, -1022, 1024][rng.usize(..5)] + rng.i64(-70..70) * rng.i64(0..2);
        let x = Rational::from(rational(&mut rng)) * Rational::dyadic(Integer::one(), exponent);
        let reference = BigRational::from(&x);
        let (down, up) = x.to_f64_bounds();
        assert_eq!(x.to_f64(), reference.to_f64().unwrap(), "{x}");
        assert!(BigRational::from_float(down).map_or(down < 0.0, |down| down <= reference));
        assert!(BigRational::from_float(up).map_or(up > 0.0, |up| up >= reference));
        let exact = BigRational::from_float(x.to_f64()) == Some(reference);
        assert_eq!(up, if exact { down } else { down.next_up() }, "{x}");
        let float = f64::from_bits(rng.u64(..) >> rng.u8(..20));
        assert_eq!(Rational::from_f64(float), BigRational::from_float(float).map(Rational::from));
    }
}

#[test]
fn simplest_is_first_in_an_exhaustive_search() {
    let mut rng = Rng::with_seed(4);
    let by_simplicity: Vec<_> = (1..=20)
        .flat_map(|d| (0..=200).flat_map(move |n| [Rational::ratio(n, d), Rational::ratio(-n, d)]))
        .collect();
    for _ in 0..2000 {
        let [lower, upper] = [(); 2].map(|()| {
            let end = Rational::ratio(rng.i64(-9..10), rng.i64(1..10));
            [Included(end.clone()), Excluded(end), Unbounded][rng.usize(..7) / 3].clone()
        });
        let found = Rational::simplest_between(lower.as_ref(), upper.as_ref());
        let range = (lower, upper);
        assert_eq!(found.as_ref(), by_simplicity.iter().find(|x| range.contains(x)), "{range:?}");
    }
}

#[test]
fn literals_are_exact_and_bad_ones_are_refused() {
    for (text, n, d) in
        [("0.1", 1, 10), ("2.", 2, 1), ("-.5", -1, 2), ("+7.5E-1", 3, 4), ("1e3", 1000, 1)]
    {
        assert_eq!(text.parse(), Ok(Rational::ratio(n, d)));
    }
    for text in ["", ".", "-", "--1", "1e", "1_0", "1/-2", "1.2.3", "1.-2", " 1", "٣"] {
        assert_eq!(text.parse::<Rational>(), Err(ParseError::InvalidDigit), "{text}");
    }
    assert_eq!("1/0".parse::<Rational>(), Err(ParseError::ZeroDenominator));
    assert_eq!("1e999999999999".parse::<Rational>(), Err(ParseError::ExponentTooLarge));
}

#[test]
fn relations_negate_and_flip() {
    use Relation::*;
    for relation in [Less, LessEqual, Equal, NotEqual, GreaterEqual, Greater] {
        for sign in [Sign::Negative, Sign::Zero, Sign::Positive] {
            assert_ne!(relation.holds(sign), relation.negated().holds(sign));
            assert_eq!(relation.holds(sign), relation.flipped().holds(-sign));
        }
    }
}

/// The second division of Euclid's algorithm is then far longer than the first.
#[test]
fn gcd_of_long_numbers_that_are_close() {
    let seven = Integer::from(7);
    for (threes, fives) in [(4500, 2000), (9000, 2500), (20_000, 7000)] {
        let base = &seven * Integer::from(3).pow(threes);
        assert_eq!((&base + &seven * Integer::from(5).pow(fives)).gcd(&base), seven);
    }
}
