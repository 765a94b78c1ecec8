//! Algebraic numbers against planted roots and the laws of a field.

use boxwood_budget::Budget;
use boxwood_cad::{Algebraic, roots_at, sign_at};
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{Polynomial, Univariate, Var};

use crate::generate::variables;

fn dense(coefficients: &[i64]) -> Univariate {
    Univariate::new(coefficients.iter().map(|&c| Integer::from(c)).collect())
}

fn roots(polynomial: &Univariate) -> Vec<Algebraic> {
    Algebraic::roots(polynomial, &Budget::unlimited()).unwrap()
}

fn sqrt(value: i64) -> Algebraic {
    roots(&dense(&[-value, 0, 1])).pop().unwrap()
}

fn random_number(rng: &mut fastrand::Rng) -> Algebraic {
    loop {
        let coefficients: Vec<i64> = (0..rng.usize(2..5)).map(|_| rng.i64(-5..=5)).collect();
        if let Some(root) = rng.choice(roots(&dense(&coefficients))) {
            return root;
        }
    }
}

#[test]
fn prints_exactly_and_as_decimals() {
    let budget = Budget::unlimited();
    let sum = sqrt(2).try_add(&sqrt(3), &budget).unwrap();
    assert_eq!((sum.polynomial(), sum.root_index()), (dense(&[1, 0, -10, 0, 1]), 4));
    assert_eq!(sqrt(2).to_decimal(30), "1.414213562373095048801688724209");
    assert_eq!(sqrt(2).try_neg(&budget).unwrap().to_decimal(2), "-1.41");
    assert_eq!(Algebraic::from(Rational::ratio(-1, 40)).to_decimal(4), "-0.0250");
    assert_eq!(sum.floor(), Integer::from(3));
    assert!(sqrt(2).enclosure().contains(std::f64::consts::SQRT_2));
}

#[test]
fn separates_roots_that_floats_cannot() {
    // Mignotte's x^20 - 2 (1000 x - 1)^2 has two roots within 10^-32 of 1/1000.
    let mut coefficients = [0; 21];
    coefficients[..3].copy_from_slice(&[-2, 4000, -2_000_000]);
    coefficients[20] = 1;
    let found = roots(&dense(&coefficients));
    let centre = Algebraic::from(Rational::ratio(1, 1000));
    assert_eq!(found.len(), 4);
    assert!(found[1] < centre && centre < found[2]);
    assert_eq!(found[2].to_decimal(30), centre.to_decimal(30));
}

#[test]
fn field_laws_hold() {
    let (mut rng, budget) = (fastrand::Rng::with_seed(2), Budget::unlimited());
    for _ in 0..150 {
        let (a, b) = (random_number(&mut rng), random_number(&mut rng));
        let sum = a.try_add(&b, &budget).unwrap();
        assert!((sum.to_f64() - a.to_f64() - b.to_f64()).abs() < 1e-12);
        assert_eq!(sum.try_sub(&b, &budget).unwrap(), a);
        assert_eq!(Sign::from(sum.cmp(&a)), b.sign());
        let product = a.try_mul(&b, &budget).unwrap();
        assert_eq!(product.try_div(&b, &budget).unwrap(), (!b.is_zero()).then(|| a.clone()));
        assert_eq!(a.try_pow(3, &budget).unwrap().try_root(3, &budget).unwrap(), Some(a));
    }
}

#[test]
fn tells_zero_from_tiny() {
    let [x, y, z] = variables();
    let point = [sqrt(2), sqrt(3), sqrt(6)];
    let sign = |p: &Polynomial| sign_at(p, |v| point[v.index()].clone(), &Budget::unlimited());
    let tiny = Polynomial::constant(Rational::ratio(1, 10).pow(200));
    let zero = x * y - z;
    assert_eq!(sign(&zero), Ok(Sign::Zero));
    assert_eq!(sign(&(&zero + &tiny)), Ok(Sign::Positive));
    assert_eq!(sign(&(&zero - &tiny)), Ok(Sign::Negative));
}

#[test]
fn finds_planted_multiple_roots_over_algebraic_points() {
    let (mut rng, budget) = (fastrand::Rng::with_seed(3), Budget::unlimited());
    let [x, y, z] = variables();
    for _ in 0..60 {
        let point = [random_number(&mut rng), random_number(&mut rng)];
        // The expansion in `x` hides the double root: the added term vanishes only at the point.
        let hidden = Polynomial::from(&point[0].polynomial().to_sparse(Var::new(0)));
        let p = (&z - &x).pow(2) * (&z - &y) * (z.pow(2) + Polynomial::one()) + hidden * z.pow(6);
        let mut planted = point.to_vec();
        planted.sort();
        planted.dedup();
        let found = roots_at(&p, Var::new(2), |v| point[v.index()].clone(), &budget);
        assert_eq!(found, Ok(Some(planted)));
    }
}

#[test]
fn survives_a_conjugate_where_the_polynomial_vanishes() {
    let [x, y, z, w] = variables();
    let point = [sqrt(2), sqrt(3), sqrt(6)];
    let find = |p| roots_at(&p, Var::new(3), |v| point[v.index()].clone(), &Budget::unlimited());
    assert_eq!(find((&x * &y + &z) * (&w - &x)), Ok(Some(vec![sqrt(2)])));
    assert_eq!(find((&x * &y - &z) * (&w - &x)), Ok(None));
}
