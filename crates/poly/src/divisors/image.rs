//! Univariate images of multivariate polynomials.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::Divisors;
use crate::modular::{Field, Residue, large_primes, trim};
use crate::{IntPolynomial, Univariate, Var};

/// Integer values for every variable but the main one.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) main: Var,
    /// By increasing variable.
    values: Vec<(Var, i64)>,
}

impl Point {
    /// The image, if it keeps the degree in the main variable.
    pub(super) fn image(
        &self,
        polynomial: &IntPolynomial,
        budget: &Budget,
    ) -> Result<Option<Univariate>, Exhausted> {
        let value = |var| lookup(&self.values, var).map(Integer::from);
        let image = polynomial.assign(value, budget)?.to_univariate();
        Ok(image.filter(|image| image.degree() == polynomial.degree_in(self.main) as usize))
    }

    /// Moves this point to the origin if `direction` is 1, and back if it is -1.
    pub(super) fn translate(
        &self,
        polynomial: &IntPolynomial,
        direction: i64,
        budget: &Budget,
    ) -> Result<IntPolynomial, Exhausted> {
        let mut moved = polynomial.clone();
        for &(var, value) in self.values.iter().filter(|entry| entry.1 != 0) {
            let replacement = IntPolynomial::var(var) + IntPolynomial::from(direction * value);
            moved = moved.substitute(var, &replacement, budget)?;
        }
        Ok(moved)
    }

    /// Sets coordinates to zero while `accept` agrees. Each one that stays makes a translated
    /// polynomial denser.
    pub(super) fn sparsify(
        &mut self,
        mut accept: impl FnMut(&Self) -> Result<bool, Exhausted>,
    ) -> Result<(), Exhausted> {
        for position in 0..self.values.len() {
            let value = std::mem::take(&mut self.values[position].1);
            if value != 0 && !accept(self)? {
                self.values[position].1 = value;
            }
        }
        Ok(())
    }
}

pub(super) fn lookup<T: Copy>(entries: &[(Var, T)], var: Var) -> Option<T> {
    entries.binary_search_by_key(&var, |entry| entry.0).ok().map(|position| entries[position].1)
}

impl Divisors<'_> {
    /// A random point, from a range that grows with the number of the attempt.
    pub(super) fn point(&mut self, variables: &[Var], main: Var, attempt: u32) -> Point {
        let range = 8 << attempt.min(40);
        let others = variables.iter().filter(|&&var| var != main);
        Point { main, values: others.map(|&var| (var, self.rng.i64(-range..=range))).collect() }
    }

    /// The variables that the gcd can contain, each with a bound on its degree. The arguments are
    /// two polynomials with their [`degrees`](IntPolynomial::degrees).
    ///
    /// A common divisor divides the images modulo a prime, and keeps its degree if one of the two
    /// polynomials does. All images come from one evaluation of each term, since scaling the main
    /// variable changes no degree.
    pub(super) fn gcd_degrees(
        &mut self,
        [a, b]: [&IntPolynomial; 2],
        degrees: &[Vec<(Var, u32)>; 2],
    ) -> Result<Vec<(Var, u32)>, Exhausted> {
        let field = large_primes().next().expect("there are primes");
        let seed = self.rng.u64(..);
        let [left, right] = [(a, &degrees[0]), (b, &degrees[1])]
            .map(|(polynomial, degrees)| modular_images(field, polynomial, degrees, seed));
        self.budget
            .spend(((a.terms().len() + b.terms().len()) * (4 + left.len().min(8))) as u64)?;
        let mut bounds = Vec::new();
        for (&(var, degree), image) in degrees[0].iter().zip(left) {
            let Ok(position) = degrees[1].binary_search_by_key(&var, |entry| entry.0) else {
                continue;
            };
            let mut bound = degree.min(degrees[1][position].1);
            if image.len() == degree as usize + 1 {
                let common = field.gcd(image, right[position].clone(), self.budget)?;
                bound = bound.min(common.len() as u32 - 1);
            }
            bounds.extend((bound > 0).then_some((var, bound)));
        }
        Ok(bounds)
    }
}

/// For each variable, the image at a random point with that variable kept and scaled.
fn modular_images(
    field: Field,
    polynomial: &IntPolynomial,
    degrees: &[(Var, u32)],
    seed: u64,
) -> Vec<Vec<Residue>> {
    let coordinate = |var: Var| fastrand::Rng::with_seed(seed ^ var.index() as u64).u64(..);
    let point: Vec<_> = degrees.iter().map(|entry| field.element(coordinate(entry.0))).collect();
    let mut images: Vec<_> =
        degrees.iter().map(|entry| vec![Residue::ZERO; entry.1 as usize + 1]).collect();
    let position = |var: Var| degrees.partition_point(|entry| entry.0 < var);
    let mut total = Residue::ZERO;
    for (monomial, c) in polynomial.terms() {
        let value = monomial.powers().iter().fold(field.reduce(c), |product, &(var, exponent)| {
            field.mul(product, field.pow(point[position(var)], exponent.into()))
        });
        total = field.add(total, value);
        for &(var, exponent) in monomial.powers() {
            let entry = &mut images[position(var)][exponent as usize];
            *entry = field.add(*entry, value);
        }
    }
    for image in &mut images {
        image[0] = image.iter().fold(total, |rest, &part| field.sub(rest, part));
        trim(image);
    }
    images
}
