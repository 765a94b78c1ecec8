//! Random polynomial constraints, and shorthand for building problems.

use boxwood_expr::{Constraint, Expr, Term};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Monomial, Polynomial, Var};
use fastrand::Rng;

pub(crate) const RELATIONS: [Relation; 6] = [
    Relation::Less,
    Relation::LessEqual,
    Relation::Equal,
    Relation::NotEqual,
    Relation::GreaterEqual,
    Relation::Greater,
];

/// A point whose coordinates are often zero or not floats.
pub(crate) fn random_point(rng: &mut Rng, dimension: usize) -> Vec<Rational> {
    (0..dimension).map(|_| Rational::ratio(rng.i64(-4..=4), rng.i64(1..=3))).collect()
}

pub(crate) fn random_polynomial(rng: &mut Rng, dimension: usize) -> Polynomial {
    Polynomial::from_terms((0..rng.usize(1..=4)).map(|_| {
        let powers =
            (0..rng.usize(0..=2)).map(|_| (Var::new(rng.usize(..dimension)), rng.u32(1..=2)));
        let monomial = powers.fold(Monomial::one(), |m, (var, n)| &m * &Monomial::power(var, n));
        (monomial, Rational::from(rng.i64(-3..=3)))
    }))
}

/// A constraint that `point` satisfies, as narrowly as the relation allows.
pub(crate) fn planted_constraint(
    rng: &mut Rng,
    point: &[Rational],
    relation: Relation,
) -> Constraint {
    let polynomial = random_polynomial(rng, point.len());
    let slack = match relation {
        Relation::Less => Rational::ratio(1, 64),
        Relation::Greater | Relation::NotEqual => Rational::ratio(-1, 64),
        _ => Rational::zero(),
    };
    let value = polynomial.evaluate(|var| point[var.index()].clone());
    Constraint::new(polynomial - Polynomial::constant(value + slack), relation)
}

pub(crate) fn holds(constraint: &Constraint, value: impl FnMut(Var) -> Rational) -> bool {
    constraint.relation().holds(constraint.polynomial().evaluate(value).sign())
}

pub(crate) fn variables(exprs: &[Expr<'_>]) -> Vec<Var> {
    exprs.iter().map(|expr| expr.as_variable().unwrap()).collect()
}

pub(crate) fn terms(exprs: &[Expr<'_>]) -> Vec<Term> {
    exprs.iter().map(|expr| expr.term()).collect()
}
