use boxwood_budget::Budget;
use boxwood_num::Rational;
use boxwood_poly::{IntPolynomial, Var};
use fastrand::Rng;

use crate::random::{self, Shape};

const X: Var = Var::new(0);

fn determinant(mut rows: Vec<Vec<Rational>>) -> Rational {
    let mut product = Rational::one();
    for column in 0..rows.len() {
        let Some(found) = rows.iter().position(|row| !row[column].is_zero()) else {
            return Rational::zero();
        };
        let pivot = rows.remove(found);
        product *= if found % 2 == 0 { pivot[column].clone() } else { -&pivot[column] };
        for row in &mut rows {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, p)| *entry -= p * &factor);
        }
    }
    product
}

/// The `j`-th principal minor of the Sylvester matrix at a point.
fn sylvester_minor(a: &IntPolynomial, b: &IntPolynomial, j: usize, point: &[Rational]) -> Rational {
    let [a, b] = [a, b]
        .map(|p| -> Vec<_> { p.coefficients_in(X).iter().rev().map(|c| at(c, point)).collect() });
    let order = a.len() + b.len() - 2 - 2 * j;
    let shifted = |row: &[Rational], shift: usize| {
        let entry = |column: usize| row.get(column.checked_sub(shift)?).cloned();
        (0..order).map(|column| entry(column).unwrap_or_default()).collect()
    };
    let upper = (0..b.len() - 1 - j).map(|shift| shifted(&a, shift));
    determinant(upper.chain((0..a.len() - 1 - j).map(|shift| shifted(&b, shift))).collect())
}

fn at(polynomial: &IntPolynomial, point: &[Rational]) -> Rational {
    polynomial.evaluate(|var| point[var.index()].clone())
}

fn cases(seed: u64) -> impl Iterator<Item = (IntPolynomial, IntPolynomial, Vec<Rational>)> {
    let mut rng = Rng::with_seed(seed);
    let draw = move |round: usize| {
        let (variables, degree) = [(1, 12), (2, 11), (3, 6), (6, 5)][round % 4];
        let shape =
            Shape { variables, degree, terms: rng.usize(2..9), bits: [1, 3, 66][round % 3] };
        (shape.draw(&mut rng), shape.draw(&mut rng), random::point(&mut rng, variables))
    };
    (0..240).map(draw).filter(|(a, b, _)| !a.is_zero() && !b.is_zero())
}

#[test]
fn resultants_are_sylvester_determinants() {
    for (a, b, point) in cases(9) {
        let resultant = a.resultant(&b, X, &Budget::unlimited()).unwrap();
        assert_eq!(at(&resultant, &point), sylvester_minor(&a, &b, 0, &point), "{a}; {b}");
    }
}

#[test]
fn principal_subresultants_are_sylvester_minors() {
    for (a, b, point) in cases(10).take(120) {
        let principal = a.principal_subresultants(&b, X, &Budget::unlimited()).unwrap();
        for (j, coefficient) in principal.iter().enumerate() {
            assert_eq!(at(coefficient, &point), sylvester_minor(&a, &b, j, &point), "{a}; {b}");
        }
    }
}

#[test]
fn discriminants_are_scaled_resultants_with_the_derivative() {
    for (a, _, point) in cases(11).filter(|case| case.0.contains(X)) {
        let discriminant = a.discriminant(X, &Budget::unlimited()).unwrap();
        let scaled = at(&(discriminant * a.leading_coefficient_in(X)), &point);
        let signed = if a.degree_in(X) % 4 >= 2 { -scaled } else { scaled };
        assert_eq!(signed, sylvester_minor(&a, &a.derivative(X), 0, &point), "{a}");
    }
}

#[test]
fn the_last_subresultant_is_a_multiple_of_the_gcd() {
    let budget = Budget::unlimited();
    let common = IntPolynomial::var(X).pow(2) - IntPolynomial::var(Var::new(1));
    for (a, b, _) in cases(12).take(24).filter(|(a, b, _)| a.contains(X) && b.contains(X)) {
        let (a, b) = (a * &common, b * &common);
        assert!(a.resultant(&b, X, &budget).unwrap().is_zero());
        for subresultant in a.subresultants(&b, X, &budget).unwrap() {
            assert!(subresultant.div_exact(&common, &budget).unwrap().is_some());
        }
    }
}
