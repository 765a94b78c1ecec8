//! Removing auxiliary variables from a conjunction before it is linearised, which is more precise than
//! projecting them away afterwards: `x = t * y`, `y > 0` and `t <= 2` are exactly `x <= 2y` and `y > 0`.
//! Each rule replaces the constraints by consequences of them.

use boxwood_budget::{Budget, Exhausted};
use boxwood_handelman::{Constraint, Polynomial, Var};
use boxwood_num::Relation;

/// Removes `variable` if an equation gives it as a quotient or a square root.
pub(super) fn remove(
    constraints: &mut Vec<Constraint>,
    variable: Var,
    budget: &Budget,
) -> Result<(), Exhausted> {
    budget.spend(constraints.iter().map(|c| c.polynomial().terms().len() as u64).sum())?;
    let equations = constraints.iter().filter(|c| c.relation() == Relation::Equal);
    let equations: Vec<_> = equations.map(|c| c.polynomial().coefficients_in(variable)).collect();
    let is_positive = |p: &Polynomial| match p.as_constant() {
        Some(value) => value.is_positive(),
        None => constraints.contains(&Constraint::positive(p.clone())),
    };
    let quotients = equations.iter().filter_map(|parts| match &parts[..] {
        [rest, slope] if is_positive(slope) => Some((-rest, slope.clone())),
        [rest, slope] if is_positive(&-slope) => Some((rest.clone(), -slope)),
        _ => None,
    });
    if let Some((above, below)) = quotients.min_by_key(|(a, b)| (b.degree(), a.degree())) {
        let replace = |c| substitute(c, variable, &above, &below, budget);
        *constraints = constraints.iter().map(replace).collect::<Result<_, _>>()?;
    } else if constraints.contains(&Constraint::non_negative(Polynomial::var(variable)))
        && let Some(square) = equations.iter().find_map(|parts| match &parts[..] {
            [rest, slope, top] if slope.is_zero() && *top == Polynomial::one() => Some(-rest),
            _ => None,
        })
    {
        square_bounds(constraints, variable, &square, budget)?;
    }
    Ok(())
}

/// The constraint at `variable = above / below`, times a power of `below`, which is positive.
fn substitute(
    constraint: &Constraint,
    variable: Var,
    above: &Polynomial,
    below: &Polynomial,
    budget: &Budget,
) -> Result<Constraint, Exhausted> {
    let (mut sum, mut scale) = (Polynomial::zero(), Polynomial::one());
    for part in constraint.polynomial().coefficients_in(variable).iter().rev() {
        sum = sum.try_mul(above, budget)? + part.try_mul(&scale, budget)?;
        scale = scale.try_mul(below, budget)?;
    }
    Ok(like(constraint, sum))
}

/// Squares the bounds on `root`, the non-negative root of `square`. If it occurs in nothing else, it goes.
fn square_bounds(
    constraints: &mut Vec<Constraint>,
    root: Var,
    square: &Polynomial,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let definition = Constraint::zero(Polynomial::var(root).pow(2) - square);
    let (mut squared, mut is_needed) = (Vec::new(), false);
    for constraint in constraints.iter().filter(|&constraint| *constraint != definition) {
        let (slope, bound) = match &constraint.polynomial().coefficients_in(root)[..] {
            [] | [_] => continue,
            [rest, slope]
                if constraint.relation() != Relation::Equal
                    && let Some(slope) = slope.as_constant() =>
            {
                let bound = rest.scale(&-slope.recip());
                (slope, bound)
            }
            _ => {
                is_needed = true;
                continue;
            }
        };
        match bound.as_constant() {
            _ if slope.is_negative() => {
                squared.push(like(constraint, bound.try_pow(2, budget)? - square));
                squared.push(like(constraint, bound));
            }
            Some(value) if value.is_positive() || value.is_zero() && is_strict(constraint) => {
                squared.push(like(constraint, square - bound.pow(2)));
            }
            Some(_) => {}
            None => is_needed = true,
        }
    }
    if !is_needed {
        constraints.retain(|constraint| !constraint.polynomial().contains(root));
        squared.push(Constraint::non_negative(square.clone()));
    }
    constraints.extend(squared);
    Ok(())
}

fn is_strict(constraint: &Constraint) -> bool {
    constraint.relation().is_strict()
}

/// The relation of `model` on another polynomial.
pub(super) fn like(model: &Constraint, polynomial: Polynomial) -> Constraint {
    Constraint::from_relation(polynomial, model.relation()).expect("no constraint is a disequation")
}
