use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational};
use boxwood_poly::Univariate;
use fastrand::Rng;

use crate::random;

fn dense(coefficients: &[i64]) -> Univariate {
    coefficients.iter().map(|&c| Integer::from(c)).collect()
}

/// A polynomial that is irreducible by Eisenstein's criterion at 2.
fn eisenstein(rng: &mut Rng, bits: u32) -> Univariate {
    let degree = rng.usize(1..=6);
    let mut coefficients: Vec<_> = (0..=degree).map(|_| random::integer(rng, bits) << 1).collect();
    coefficients[0] = (&coefficients[0] << 1) + Integer::from(2);
    coefficients[degree] += Integer::one();
    Univariate::new(coefficients).normalized()
}

/// `x^n - 1`.
fn roots_of_unity(n: usize) -> Univariate {
    (0..=n).map(|i| Integer::from(i64::from(i == n) - i64::from(i == 0))).collect()
}

#[test]
fn planted_factors_are_recovered() {
    let (mut rng, budget) = (Rng::with_seed(2), Budget::unlimited());
    for round in 0..200 {
        let mut planted: Vec<_> = (0..rng.usize(1..5))
            .map(|_| (eisenstein(&mut rng, [1, 8, 100][round % 3]), rng.u32(2..7) / 2))
            .collect();
        planted.sort();
        planted.dedup_by(|a, b| a.0 == b.0);
        let product = |count: fn(u32) -> u32| {
            let factors = planted.iter().flat_map(|(f, n)| (0..count(*n)).map(move |_| f));
            factors.fold(Univariate::one(), |product, factor| &product * factor)
        };
        let p = product(|n| n).scale(&Integer::from(-6));
        assert_eq!(p.factors(&budget).unwrap(), planted);
        assert_eq!(p.square_free_part(&budget).unwrap(), product(|_| 1));
        assert_eq!(p.gcd(&p.derivative(), &budget).unwrap(), product(|n| n - 1));
    }
}

#[test]
fn cyclotomic_factors_match_the_divisors() {
    for n in 1..=60 {
        let factors = roots_of_unity(n).factors(&Budget::unlimited()).unwrap();
        assert_eq!(factors.len(), (1..=n).filter(|d| n % d == 0).count(), "{n}");
    }
}

#[test]
fn a_polynomial_that_splits_under_every_prime_is_irreducible() {
    let sum_of_three_roots = dense(&[576, 0, -960, 0, 352, 0, -40, 0, 1]);
    let factors = sum_of_three_roots.factors(&Budget::unlimited()).unwrap();
    assert_eq!(factors, [(sum_of_three_roots, 1)]);
}

#[test]
fn gcd_survives_primes_that_merge_roots_or_lower_the_degree() {
    let prime = i64::MAX - 24;
    let common = dense(&[3, 1, 7]);
    for (a, b) in [([0, 1], [prime, 1]), ([1, prime], [2, 1])] {
        let gcd = (&dense(&a) * &common).gcd(&(&dense(&b) * &common), &Budget::unlimited());
        assert_eq!(gcd.unwrap(), common);
    }
}

#[test]
fn transformations_agree_with_evaluation() {
    let (mut rng, budget) = (Rng::with_seed(3), Budget::unlimited());
    for _ in 0..100 {
        let (p, d) = (eisenstein(&mut rng, 40), eisenstein(&mut rng, 4));
        let x = random::rational(&mut rng);
        assert_eq!(p.reflected().evaluate(&x), p.evaluate(&-&x));
        assert_eq!(p.reversed().reversed(), p);
        assert_eq!(p.sign_at(&x), p.evaluate(&x).sign());
        let shifted = p.shift(&Integer::from(3), &budget).unwrap();
        assert_eq!(shifted.evaluate(&x), p.evaluate(&(x + Rational::from(3))));
        let rest = p.pseudo_rem(&d, &budget).unwrap();
        let power = d.leading().unwrap().pow((p.degree() + 1).saturating_sub(d.degree()) as u32);
        assert!(rest.degree() < d.degree());
        assert!((&p.scale(&power) - &rest).div_exact(&d, &budget).unwrap().is_some());
    }
}

#[test]
fn factoring_stops_at_the_budget() {
    let budget = Budget::unlimited().with_work(1_000_000);
    assert_eq!(roots_of_unity(5040).factors(&budget), Err(Exhausted::Work));
}
