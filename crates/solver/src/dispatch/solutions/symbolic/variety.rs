//! The real solutions of polynomial equations that have finitely many complex ones.
//!
//! A Groebner basis gives the quotient ring, a vector space of finite dimension. The first linear
//! dependence among the powers of an unknown is a polynomial whose roots are that unknown's values.
//! Adding the square-free parts of these polynomials makes the ideal radical (Seidenberg's lemma), and
//! the dimension is then the number of complex solutions, whatever their multiplicities were.
//!
//! If the powers of some linear form `u` span the whole space, each unknown is a polynomial in `u` with
//! rational coefficients. So the real solutions correspond one to one to the real values of `u`.

use std::collections::BTreeSet;

use boxwood_budget::Budget;
use boxwood_cad::Algebraic;
use boxwood_cad::poly::{Ideal, Monomial, Polynomial, Univariate, Var};
use boxwood_interval::LongInterval;

use super::form::{Outcome, Stop};

/// The most complex solutions, counted with their multiplicities.
const MAX_DIMENSION: usize = 500;
/// The variable of polynomials in a linear form.
const U: Var = Var::new(0);

/// The distinct real solutions for the first `count` variables, unless there are infinitely many
/// complex ones.
pub(super) fn real_points<'p>(
    polynomials: impl Iterator<Item = &'p Polynomial>,
    count: usize,
    budget: &Budget,
) -> Outcome<Option<Vec<Vec<Algebraic>>>> {
    let mut ideal = Ideal::new();
    polynomials.for_each(|polynomial| ideal.insert(polynomial.clone(), 0));
    ideal.complete(budget)?;
    if ideal.contradiction().is_some() {
        return Ok(Some(Vec::new()));
    }
    let unknowns: Vec<Var> = (0..count).map(Var::new).collect();
    let is_bounded = |&var: &Var| leads(&ideal).any(|lead| lead.degree_in(var) == lead.degree());
    if !unknowns.iter().all(is_bounded) {
        return Ok(None);
    }
    if let ([_], Some(generator)) = (&unknowns[..], ideal.basis().next()) {
        let roots = Algebraic::roots(&univariate(generator.polynomial())?, budget)?;
        return Ok(Some(roots.into_iter().map(|root| vec![root]).collect()));
    }
    dimension(&ideal, &unknowns, budget)?;
    let mut values = Vec::new();
    for &var in &unknowns {
        let minimal = Powers::of(&Polynomial::var(var), &ideal, budget)?.minimal;
        let square_free = minimal.square_free_part(budget)?;
        values.push(Algebraic::roots(&square_free, budget)?);
        if values.last().is_some_and(Vec::is_empty) {
            return Ok(Some(Vec::new()));
        } else if square_free.degree() < minimal.degree() {
            ideal.insert((&square_free.to_sparse(var)).into(), 0);
            ideal.complete(budget)?;
        }
    }
    let powers = spanning_powers(&ideal, &unknowns, budget)?;
    let mut coordinates = Vec::new();
    for &var in &unknowns {
        let reduced = ideal.reduce(&Polynomial::var(var), budget)?.polynomial().clone();
        coordinates.push(-powers.eliminate(reduced, Polynomial::zero(), budget)?.1);
    }
    let point = |u: &Algebraic| -> Outcome<Vec<Algebraic>> {
        coordinates.iter().zip(&values).map(|(p, among)| identify(p, u, among, budget)).collect()
    };
    Algebraic::roots(&powers.minimal, budget)?.iter().map(point).collect::<Outcome<_>>().map(Some)
}

fn leads(ideal: &Ideal) -> impl Iterator<Item = &Monomial> {
    ideal.basis().filter_map(|element| Some(&element.polynomial().leading_term()?.0))
}

fn univariate(polynomial: &Polynomial) -> Outcome<Univariate> {
    polynomial.to_integer().1.to_univariate().ok_or(Stop::Unsupported)
}

/// The number of monomials that no leading monomial divides.
fn dimension(ideal: &Ideal, unknowns: &[Var], budget: &Budget) -> Outcome<usize> {
    let (mut standard, mut pending) = (BTreeSet::new(), vec![Monomial::one()]);
    while let Some(monomial) = pending.pop() {
        budget.spend(20 + leads(ideal).count() as u64)?;
        if !leads(ideal).any(|lead| lead.divides(&monomial)) && standard.insert(monomial.clone()) {
            pending.extend(unknowns.iter().map(|&var| &monomial * &Monomial::var(var)));
        }
        if standard.len() > MAX_DIMENSION {
            return Err(Stop::Unsupported);
        }
    }
    Ok(standard.len())
}

/// The powers of a linear form that takes a different value at each solution of a radical ideal. Only
/// finitely many of the forms `x_0 + k x_1 + k^2 x_2 + ...` do not.
fn spanning_powers(ideal: &Ideal, unknowns: &[Var], budget: &Budget) -> Outcome<Powers> {
    let (dimension, mut k) = (dimension(ideal, unknowns, budget)?, 0);
    loop {
        let horner = |form: Polynomial, &var| form * Polynomial::from(k) + Polynomial::var(var);
        let powers =
            Powers::of(&unknowns.iter().rev().fold(Polynomial::zero(), horner), ideal, budget)?;
        if powers.rows.len() == dimension {
            return Ok(powers);
        }
        k = 3 * k + 2;
    }
}

/// The span of the powers of a form in the quotient ring.
#[derive(Default)]
struct Powers {
    /// Monic elements in echelon form, each with the polynomial in the form that it equals.
    rows: Vec<(Polynomial, Polynomial)>,
    minimal: Univariate,
}

impl Powers {
    fn of(form: &Polynomial, ideal: &Ideal, budget: &Budget) -> Outcome<Self> {
        let (mut powers, mut power) = (Self::default(), Polynomial::one());
        loop {
            let own = Polynomial::var(U).pow(powers.rows.len() as u32);
            let (rest, combination) = powers.eliminate(power.clone(), own, budget)?;
            let Some((_, lead)) = rest.leading_term() else {
                powers.minimal = univariate(&combination)?;
                return Ok(powers);
            };
            powers.rows.push((rest.scale(&lead.recip()), combination.scale(&lead.recip())));
            power = ideal.reduce(&power.try_mul(form, budget)?, budget)?.polynomial().clone();
        }
    }

    /// Subtracts rows from `element` until none of their leading monomials is left in it, and their
    /// polynomials from `combination`.
    fn eliminate(
        &self,
        mut element: Polynomial,
        mut combination: Polynomial,
        budget: &Budget,
    ) -> Outcome<(Polynomial, Polynomial)> {
        for (row, own) in &self.rows {
            let factor = element.coefficient(&row.terms()[0].0);
            if !factor.is_zero() {
                let words = 1 + (factor.bits() + row.bits().max(own.bits())) / 64;
                let count = (row.terms().len() + own.terms().len()) as u64;
                budget.spend(count * (20 + 20 * words + words * words))?;
                element -= row.scale(&factor);
                combination -= own.scale(&factor);
            }
        }
        Ok((element, combination))
    }
}

/// The value of `polynomial` at `u`, which is known to be `among` some numbers.
fn identify(
    polynomial: &Polynomial,
    u: &Algebraic,
    among: &[Algebraic],
    budget: &Budget,
) -> Outcome<Algebraic> {
    let (mut candidates, mut bits) = (among.to_vec(), 128);
    while candidates.len() > 1 {
        budget.spend(
            LongInterval::cost(bits) * (polynomial.terms().len() + candidates.len()) as u64,
        )?;
        let ball = |number: &Algebraic| {
            let (lower, upper) = number.bounds(bits.into());
            LongInterval::from_bounds(&lower, &upper, bits)
        };
        let (x, zero) = (ball(u), LongInterval::from_integer(0, bits));
        let value = polynomial.terms().iter().fold(zero, |total, (monomial, c)| {
            total + LongInterval::from_rational(c, bits) * x.powi(monomial.degree().into())
        });
        candidates.retain(|candidate| {
            (&value - &ball(candidate)).sign().is_none_or(|sign| sign == boxwood_num::Sign::Zero)
        });
        bits = bits.checked_mul(2).ok_or(Stop::Unsupported)?;
    }
    candidates.pop().ok_or(Stop::Unsupported)
}
