//! From a polynomial in columns to a linear one in more columns.
//!
//! Terms with the same logarithm, reciprocal or other function as a factor are collected into one
//! product, so that their cofactors cancel before anything is relaxed. The other monomials become
//! chains of products.

use std::collections::BTreeMap;

use boxwood_expr::{Rational, Var};
use boxwood_interval::Unary;
use boxwood_poly::{Monomial, Polynomial};

use super::Curve;
use super::build::{Builder, Shape, of_column};

impl Builder<'_> {
    pub(super) fn linearize(&mut self, polynomial: &Polynomial) -> Polynomial {
        if polynomial.is_linear() {
            return polynomial.clone();
        }
        let mut parts = Vec::new();
        let mut cofactors = BTreeMap::<(Var, u32), Vec<(Monomial, Rational)>>::new();
        for (monomial, coefficient) in polynomial.terms() {
            let monomial = self.cancel_reciprocals(monomial);
            if let Some(signomial) = self.signomial(&monomial) {
                parts.push(signomial.scale(coefficient));
                continue;
            }
            let is_function = |power: &&(Var, u32)| match self.shapes[power.0.index()] {
                Shape::Curve(curve, _) => !matches!(curve, Curve::Plain(Unary::Powi(1..))),
                _ => false,
            };
            match monomial.powers().iter().rev().find(is_function) {
                Some(&power) => {
                    let rest = (monomial.without(power.0), coefficient.clone());
                    cofactors.entry(power).or_default().push(rest);
                }
                None => parts.push(self.chain(&monomial).scale(coefficient)),
            }
        }
        for ((function, exponent), cofactor) in cofactors {
            let cofactor = self.linearize(&Polynomial::from_terms(cofactor));
            let function = self.power(function.index(), exponent);
            parts.push(self.times_function(cofactor, function));
        }
        parts.into_iter().sum()
    }

    /// A long product of real powers of positive columns, as `exp(Σ c ln x)`. A chain of products
    /// would hide that it is convex, or that a bound on it is a convex constraint.
    fn signomial(&mut self, monomial: &Monomial) -> Option<Polynomial> {
        let real = |column: Var| match self.shapes[column.index()] {
            Shape::Curve(Curve::RealPower(_, id), base) => Some((base, self.exponents[id].clone())),
            _ => None,
        };
        if monomial.powers().len() < 4 || monomial.variables().filter_map(real).count() < 3 {
            return None;
        }
        let factors = monomial.powers().iter().map(|&(column, power)| {
            let (base, exponent) = real(column).unwrap_or((column.index(), Rational::one()));
            self.is_positive(base).then(|| (base, exponent * Rational::from(i64::from(power))))
        });
        let factors: Vec<(usize, Rational)> = factors.collect::<Option<_>>()?;
        let logarithm =
            |(base, exponent)| self.atom(Shape::Curve(Curve::LN, base)).scale(&exponent);
        let exponent = factors.into_iter().map(logarithm).sum();
        let exponent = self.sum(exponent);
        Some(self.atom(Shape::Curve(Curve::Plain(Unary::Exp), exponent)))
    }

    fn cancel_reciprocals(&self, monomial: &Monomial) -> Monomial {
        let mut result = monomial.clone();
        for &(column, _) in monomial.powers() {
            if let Shape::Curve(Curve::RECIPROCAL, base) = self.shapes[column.index()] {
                let base = Var::new(base);
                let common = result.degree_in(column).min(result.degree_in(base));
                let pair = Monomial::from_powers([(base, common), (column, common)]);
                result = result.divide(&pair).unwrap_or(result);
            }
        }
        result
    }

    fn power(&mut self, column: usize, exponent: u32) -> usize {
        let exponent = exponent as i32;
        let (base, exponent) = match self.shapes[column] {
            _ if exponent == 1 || self.is_binary(column) => return column,
            Shape::Curve(Curve::RECIPROCAL, base) => (base, -exponent),
            _ => (column, exponent),
        };
        self.column(Shape::Curve(Curve::Plain(Unary::Powi(exponent)), base))
    }

    fn chain(&mut self, monomial: &Monomial) -> Polynomial {
        let mut result = Polynomial::one();
        for &(column, exponent) in monomial.powers() {
            let power = self.power(column.index(), exponent);
            result = match result.max_variable() {
                Some(prefix) => self.product(prefix.index(), power),
                None => of_column(power),
            };
        }
        result
    }

    /// A linear `cofactor` times a function. The part of it that is a multiple of the argument `u`
    /// has a simpler form: `u ln u` is convex and `u / u` is 1.
    fn times_function(&mut self, mut cofactor: Polynomial, function: usize) -> Polynomial {
        let mut result = Polynomial::zero();
        let shape = self.shapes[function].clone();
        if let Shape::Curve(curve @ (Curve::LN | Curve::RECIPROCAL), argument) = shape {
            let form = match &self.shapes[argument] {
                Shape::Sum(form) => form.clone(),
                _ => of_column(argument),
            };
            if let Some(multiple) = best_multiple(&cofactor, &form) {
                cofactor -= form.scale(&multiple);
                let entropy = Shape::Curve(Curve::Entropy, argument);
                result = if curve == Curve::LN { self.atom(entropy) } else { Polynomial::one() };
                result = result.scale(&multiple);
            }
        }
        if let Some(constant) = cofactor.as_constant() {
            return result + of_column(function).scale(&constant);
        }
        let (scale, cofactor) = self.factor(&cofactor);
        let product = match shape {
            Shape::Curve(Curve::RECIPROCAL, divisor) => {
                self.atom(Shape::Quotient(cofactor, divisor))
            }
            _ => self.product(cofactor, function),
        };
        result + product.scale(&scale)
    }
}

/// The multiple of `form` that leaves least of `cofactor`, if that has all of its columns.
fn best_multiple(cofactor: &Polynomial, form: &Polynomial) -> Option<Rational> {
    let pairs = form.terms().iter().filter(|term| !term.0.is_one());
    let pairs: Vec<_> = pairs.map(|(monomial, b)| (cofactor.coefficient(monomial), b)).collect();
    if pairs.iter().any(|pair| pair.0.is_zero()) {
        return None;
    }
    let first = pairs.first().map(|(a, b)| a / *b)?;
    if pairs.iter().all(|(a, b)| *a == &first * *b) {
        return Some(first);
    }
    let along: f64 = pairs.iter().map(|(a, b)| a.to_f64() * b.to_f64()).sum();
    Rational::from_f64(along / pairs.iter().map(|(_, b)| b.to_f64().powi(2)).sum::<f64>())
}
