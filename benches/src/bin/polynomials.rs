//! Times of gcds, factors and resultants, beside the work that they count.

use boxwood_benches::seconds_per_call;
use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;
use boxwood_poly::{IntPolynomial, Monomial, Var};
use fastrand::Rng;

const X: Var = Var::new(0);

/// A sum of random terms of at most this total degree, with 30-bit coefficients.
fn random(rng: &mut Rng, variables: usize, degree: u32, terms: usize) -> IntPolynomial {
    let term = |_| {
        let powers = (0..rng.u32(0..=degree)).map(|_| (Var::new(rng.usize(..variables)), 1));
        (Monomial::from_powers(powers), Integer::from(rng.i32(-1 << 30..1 << 30)))
    };
    let top = Monomial::power(X, degree);
    IntPolynomial::from_terms((1..terms).map(term).chain([(top, Integer::one())]))
}

fn report<T>(operation: &str, task: impl Fn(&Budget) -> Result<T, Exhausted>) {
    let counted = Budget::unlimited();
    task(&counted).expect("the budget is unlimited");
    let seconds = seconds_per_call(|| task(&Budget::unlimited()).is_ok());
    let unit = seconds * 1e9 / counted.spent() as f64;
    println!("  {operation:<24}{:>10.1} us{unit:>7.1} ns/unit", seconds * 1e6);
}

fn main() {
    let mut rng = Rng::with_seed(1);
    for (variables, degree, terms) in
        [(1, 30, 100), (2, 3, 8), (2, 12, 200), (3, 5, 60), (8, 3, 12)]
    {
        let [a, b, c] = [(); 3].map(|()| random(&mut rng, variables, degree, terms));
        let (ac, bc) = (&a * &c, &b * &c);
        println!("{variables} variables, degree {degree}, {} terms", a.terms().len());
        report("product", |budget| a.try_mul(&b, budget));
        report("resultant", |budget| a.resultant(&b, X, budget));
        report("discriminant", |budget| a.discriminant(X, budget));
        report("gcd, coprime", |budget| a.gcd(&b, budget));
        report("gcd of two products", |budget| ac.gcd(&bc, budget));
        report("factors, irreducible", |budget| a.factors(budget));
        report("factors of a product", |budget| ac.factors(budget));
    }
}
