use boxwood_budget::Budget;
use boxwood_num::Integer;
use boxwood_poly::{IntPolynomial, Monomial, Var};
use fastrand::Rng;

use crate::random::Shape;

/// A polynomial that is irreducible by Eisenstein's criterion at 2, in one of its variables.
fn irreducible(rng: &mut Rng, shape: Shape) -> IntPolynomial {
    let (main, degree) = (Var::new(rng.usize(..shape.variables)), rng.usize(1..=3));
    let two = Integer::from(2);
    let mut coefficients: Vec<_> =
        (0..=degree).map(|_| shape.draw(rng).coefficient_in(main, 0).scale(&two)).collect();
    // A constant coefficient leaves no room for a content.
    coefficients[rng.usize(..=degree)] = IntPolynomial::from(2);
    coefficients[0] = coefficients[0].scale(&two) + IntPolynomial::from(2);
    coefficients[degree] += IntPolynomial::one();
    IntPolynomial::from_coefficients_in(main, &coefficients).normalized()
}

fn distinct_irreducibles(rng: &mut Rng, round: usize) -> Vec<IntPolynomial> {
    let (variables, bits) = ([2, 3, 2, 6][round % 4], [1, 4, 70][round % 3]);
    let shape = Shape { variables, degree: 2, terms: rng.usize(1..3), bits };
    let mut factors: Vec<_> = (0..rng.usize(1..=3)).map(|_| irreducible(rng, shape)).collect();
    factors.push(IntPolynomial::var(Var::new(0)));
    factors.sort();
    factors.dedup();
    factors
}

fn product<'a>(powers: impl IntoIterator<Item = (&'a IntPolynomial, u32)>) -> IntPolynomial {
    powers.into_iter().fold(IntPolynomial::one(), |product, (factor, n)| product * factor.pow(n))
}

#[test]
fn planted_factors_are_recovered() {
    let (mut rng, budget) = (Rng::with_seed(6), Budget::unlimited());
    for round in 0..240 {
        let factors = distinct_irreducibles(&mut rng, round).into_iter();
        let planted: Vec<_> = factors.map(|factor| (factor, 1 + rng.u32(..5) / 4)).collect();
        let p = product(planted.iter().map(|(factor, n)| (factor, *n)));
        assert_eq!(p.scale(&Integer::from(-4)).factors(&budget).unwrap(), planted);
        let parts = p.square_free_factors(&budget).unwrap();
        assert_eq!(product(parts.iter().map(|(part, n)| (part, *n))), p);
        let radical = product(planted.iter().map(|(factor, _)| (factor, 1)));
        assert_eq!(product(parts.iter().map(|(part, _)| (part, 1))), radical);
    }
}

#[test]
fn gcd_takes_the_lower_multiplicities() {
    let (mut rng, budget) = (Rng::with_seed(7), Budget::unlimited());
    for round in 0..240 {
        let factors = distinct_irreducibles(&mut rng, round);
        let counts: Vec<_> = factors.iter().map(|_| [rng.u32(..3), rng.u32(..3)]).collect();
        let with =
            |pick: fn(&[u32; 2]) -> u32| product(factors.iter().zip(counts.iter().map(pick)));
        let (a, b) = (with(|n| n[0]).scale(&Integer::from(6)), -with(|n| n[1]));
        assert_eq!(a.gcd(&b, &budget).unwrap(), with(|n| n[0].min(n[1])));
    }
}

#[test]
fn differences_of_powers_split_fully() {
    let power = |index, n| IntPolynomial::term(Monomial::power(Var::new(index), n), Integer::one());
    let count = |p: IntPolynomial| p.factors(&Budget::unlimited()).unwrap().len();
    assert_eq!(count(power(0, 12) - power(1, 12)), 6);
    assert_eq!(count(power(0, 4) - power(1, 6) * power(2, 2)), 2);
    assert_eq!(count(power(0, 8) - power(1, 3)), 1);
    assert_eq!(count(IntPolynomial::zero()), 0);
}

#[test]
fn division_identities_hold() {
    let (mut rng, budget, x) = (Rng::with_seed(8), Budget::unlimited(), Var::new(0));
    let shape = Shape { variables: 3, degree: 4, terms: 5, bits: 5 };
    for _ in 0..200 {
        let (p, d) = (shape.draw(&mut rng), shape.draw(&mut rng));
        assert_eq!((&p * &d).div_exact(&d, &budget).unwrap().as_ref(), Some(&p));
        let off_by_one = &p * &d + IntPolynomial::one();
        assert!(d.is_constant() || off_by_one.div_exact(&d, &budget).unwrap().is_none());
        let (quotient, rest) = p.pseudo_div_rem(&d, x, &budget).unwrap();
        let steps = (p.degree_in(x) + 1).saturating_sub(d.degree_in(x));
        assert_eq!(d.leading_coefficient_in(x).pow(steps) * &p, quotient * &d + &rest);
        assert!(rest.is_zero() || rest.degree_in(x) < d.degree_in(x));
        assert_eq!(p.pseudo_rem(&d, x, &budget).unwrap(), rest);
    }
}
