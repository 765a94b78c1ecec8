//! Tangent planes of a concave quadratic guard, which need no bounds on its variables.
//!
//! Completing squares writes the guard as `r - sum of d_i * l_i^2`, with `d_i > 0` and affine `r` and
//! `l_i`. For any numbers `a_i`, adding `sum of d_i * (l_i - a_i)^2` leaves an affine form. Floating point
//! only picks the `a_i`: any choice gives a valid face, and a good one gives a face that touches.

use std::ops::Bound;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};

use crate::{Certificate, Factor, Polyhedron};

/// The relative error of a point of contact. The face is then off by about its square.
const CONTACT_TOLERANCE: f64 = 1e-3;
/// An ellipsoid that is a single point gets faces at about this distance.
const LEAST_REACH: f64 = 1e-6;

/// `weight * base^2`. The base has slope 1 in `pivot`, and no earlier pivot.
struct Square {
    weight: Rational,
    base: Polynomial,
    pivot: Var,
}

/// Sums of squares that cancel the quadratic terms of `guard`. There are none unless it is concave.
pub(super) fn squares(
    guard: &Polynomial,
    region: &Polyhedron,
    budget: &Budget,
) -> Result<Vec<Certificate>, Exhausted> {
    let Some((squares, rest)) = complete_squares(guard, budget)? else { return Ok(Vec::new()) };
    // The solutions lie within the ellipsoid for the greatest value that the rest takes.
    let mut contacts = match region.bounds(&rest, budget)?.upper() {
        Bound::Included(level) | Bound::Excluded(level) => {
            around_ellipsoid(&squares, level, &guard.variables(), budget)?
        }
        Bound::Unbounded => Vec::new(),
    };
    // Products of bounds and tangent squares already serve a paraboloid along the axes.
    if !rest.is_constant() && squares.iter().any(|square| square.base.variables().len() > 1) {
        contacts.extend(along_paraboloid(&squares, region, budget)?);
    }
    let term = |(square, at): (&Square, Rational)| {
        (square.weight.clone(), Factor::Square(&square.base - Polynomial::constant(at)).into())
    };
    Ok(contacts.into_iter().map(|at| squares.iter().zip(at).map(term).collect()).collect())
}

fn complete_squares(
    guard: &Polynomial,
    budget: &Budget,
) -> Result<Option<(Vec<Square>, Polynomial)>, Exhausted> {
    if guard.degree() != 2 {
        return Ok(None);
    }
    let (mut squares, mut rest) = (Vec::new(), guard.clone());
    for pivot in guard.variables() {
        let weight = -rest.coefficient(&Monomial::power(pivot, 2));
        if weight.is_positive() {
            let base = rest.derivative(pivot).scale(&(Rational::ratio(-1, 2) / &weight));
            budget.spend(8 * rest.terms().len() as u64)?;
            rest += base.try_pow(2, budget)?.scale(&weight);
            squares.push(Square { weight, base, pivot });
        }
    }
    Ok(rest.is_linear().then_some((squares, rest)))
}

/// The points of `sum of squares = level` that are extreme in each variable and in each base.
///
/// The form `sum of u_i * l_i` is greatest at `l_i = t * u_i / d_i`, where `t^2` is the level divided by
/// `sum of u_i^2 / d_i`.
fn around_ellipsoid(
    squares: &[Square],
    level: &Rational,
    variables: &[Var],
    budget: &Budget,
) -> Result<Vec<Vec<Rational>>, Exhausted> {
    let mut contacts = vec![vec![Rational::zero(); squares.len()]];
    let axes = variables.iter().map(|&variable| Polynomial::var(variable));
    let bases = squares.iter().map(|square| square.base.clone());
    for mut form in axes.chain(bases.filter(|base| base.variables().len() > 1)) {
        let (mut steps, mut spread) = (Vec::new(), Rational::zero());
        for Square { weight, base, pivot } in squares {
            budget.spend(8 * (form.terms().len() + base.terms().len()) as u64)?;
            let share = form.coefficient(&Monomial::var(*pivot));
            form -= base.scale(&share);
            spread += &share * &share / weight;
            steps.push(share / weight);
        }
        if form.is_constant()
            && let Some(reach) = square_root(&(level * &spread))
        {
            let factor = reach / spread;
            for factor in [-&factor, factor] {
                contacts.push(steps.iter().map(|step| step * &factor).collect());
            }
        }
    }
    Ok(contacts)
}

/// The exact root if it is rational and not zero, and otherwise a short positive number near it.
fn square_root(value: &Rational) -> Option<Rational> {
    if value.is_negative() {
        return None;
    }
    let exact = Rational::new(value.numerator().sqrt(), value.denominator().sqrt());
    if value.is_zero() {
        return Rational::simplest_near(LEAST_REACH, LEAST_REACH / 2.0);
    }
    let root = value.to_f64().sqrt();
    let near = || Rational::simplest_near(root, root * CONTACT_TOLERANCE);
    if exact.pow(2) == *value { Some(exact) } else { near().or(Some(exact)) }
}

/// The apex, and for each base its ends and middle on the region, or points near the apex.
fn along_paraboloid(
    squares: &[Square],
    region: &Polyhedron,
    budget: &Budget,
) -> Result<Vec<Vec<Rational>>, Exhausted> {
    let apex = vec![Rational::zero(); squares.len()];
    let mut contacts = vec![apex.clone()];
    for (index, square) in squares.iter().enumerate() {
        let range = region.bounds(&square.base, budget)?;
        let [lower, upper] = [(range.lower(), -1), (range.upper(), 1)].map(|end| match end {
            (Bound::Included(value) | Bound::Excluded(value), _) => value.clone(),
            (Bound::Unbounded, near) => Rational::from(near),
        });
        for at in [lower.midpoint(&upper), lower, upper] {
            let mut contact = apex.clone();
            contact[index] = at;
            contacts.push(contact);
        }
    }
    Ok(contacts)
}
