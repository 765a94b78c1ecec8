//! From a floating-point point that nearly satisfies a conjunction to an exact solution.
//!
//! Inside the solution set any nearby rational point will do. Equations and inequalities without
//! slack need more: some variables are rounded and the others solved for, by the simplex or one
//! root at a time. Where that fails too, variables are moved to simple values one by one while the
//! descent repairs the damage, since degenerate solutions tend to be simple.

mod linear;
mod triangular;

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_num::{Rational, Relation};

pub(super) use self::linear::solve_rest;
use super::descent::{Descent, Margins};
use super::system::{Condition, System};

/// Relative distances within which the simplest rational is tried, coarsest first.
const TOLERANCES: [f64; 4] = [1e-2, 1e-4, 1e-7, 1e-11];
/// The least work for exact arithmetic on a point. It grows with the size and with the share.
const EXACT_WORK: u64 = 300_000;
/// Variables are moved to multiples of the reciprocals of these, in turn.
const GRIDS: [f64; 3] = [1.0, 2.0, 12.0];
/// Enough variables to fix the orientation of a figure in five dimensions.
const ALIGNED_VARIABLES: usize = 20;

/// The simplest rational within a relative tolerance, or an absolute one below 1.
fn simplest(value: f64, tolerance: f64) -> Rational {
    Rational::simplest_near(value, tolerance * value.abs().max(1.0)).unwrap_or_default()
}

/// An exact solution near a descent that has converged.
pub(super) fn finish(
    descent: &mut Descent<'_>,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let (boundary, margins) = (descent.point.clone(), descent.margins);
    descent.margins = Margins { weak: margins.strict / 8.0, ..margins };
    if !descent.converge(budget)? {
        descent.point = boundary;
    }
    descent.margins = margins;
    if let Some(point) = round(descent.system, descent.conditions, &descent.point, budget)? {
        return Ok(Some(point));
    }
    descent.margins.strict /= 8.0;
    let (point, ranges) = (descent.point.clone(), descent.ranges.clone());
    for grid in GRIDS {
        snap(descent, grid, budget)?;
        if let Some(point) = round(descent.system, descent.conditions, &descent.point, budget)? {
            return Ok(Some(point));
        }
    }
    (descent.point, descent.ranges) = (point, ranges);
    align(descent, budget)?;
    round(descent.system, descent.conditions, &descent.point, budget)
}

/// An exact solution near a point that stays as it is.
pub(super) fn round(
    system: &System,
    conditions: &[Condition],
    near: &[f64],
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let size: u64 = conditions.iter().map(|&condition| system.flat(condition).cost()).sum();
    let limit = (EXACT_WORK + 300 * size).max(budget.remaining() / 4);
    let has_equations = conditions.iter().any(|condition| condition.relation == Relation::Equal);
    let nearest = |tolerance: f64, _: &Budget| {
        Ok(Some(near.iter().map(|&value| simplest(value, tolerance).into()).collect()))
    };
    let linear = |tolerance: f64, budget: &Budget| {
        solve_rest(system, conditions, near, |var| simplest(near[var], tolerance), budget)
    };
    let triangular = |tolerance: f64, budget: &Budget| {
        triangular::solve(system, conditions, near, tolerance, budget)
    };
    let radicals = |tolerance: f64, budget: &Budget| square_roots(near, tolerance, budget);
    type Method<'a> = &'a dyn Fn(f64, &Budget) -> Result<Option<Vec<Algebraic>>, Exhausted>;
    let methods: [(Method<'_>, &[f64]); 4] = [
        (&nearest, &TOLERANCES),
        (&linear, &TOLERANCES[..3]),
        (&triangular, if has_equations { &TOLERANCES[..3] } else { &[] }),
        (&radicals, if has_equations { &TOLERANCES[2..3] } else { &[] }),
    ];
    for (method, tolerances) in methods {
        for &tolerance in tolerances {
            budget.spend(40 * near.len() as u64)?;
            let attempt = budget.share(limit, |budget| match method(tolerance, budget)? {
                Some(point) if system.holds(conditions, &point, budget)? => Ok(Some(point)),
                _ => Ok::<_, Exhausted>(None),
            });
            match attempt {
                Ok(Some(point)) => return Ok(Some(point)),
                Ok(None) => {}
                Err(_) => {
                    budget.check()?;
                    break;
                }
            }
        }
    }
    Ok(None)
}

/// Holds as many variables as the conditions allow at multiples of `1 / grid`, nearest first.
fn snap(descent: &mut Descent<'_>, grid: f64, budget: &Budget) -> Result<(), Exhausted> {
    let target = |value: f64| (value * grid).round() / grid;
    let mut open: Vec<usize> = (0..descent.point.len()).collect();
    open.retain(|&var| descent.ranges[var].lo < descent.ranges[var].hi);
    let mut failures_left = 8 + open.len() / 4;
    while failures_left > 0 {
        budget.spend(open.len() as u64)?;
        let distance = |var: usize| (descent.point[var] - target(descent.point[var])).abs();
        let nearest =
            (0..open.len()).min_by(|&a, &b| distance(open[a]).total_cmp(&distance(open[b])));
        let Some(var) = nearest.map(|position| open.swap_remove(position)) else { break };
        if !descent.hold(var, target(descent.point[var]), budget)? {
            failures_left -= 1;
        }
    }
    Ok(())
}

/// Holds the first variables at zero where the conditions allow. That turns a rigid figure until
/// its first points lie along the axes, where coordinates are square roots of rationals.
fn align(descent: &mut Descent<'_>, budget: &Budget) -> Result<(), Exhausted> {
    for var in 0..descent.point.len().min(ALIGNED_VARIABLES) {
        descent.hold(var, 0.0, budget)?;
    }
    descent.converge(budget).map(drop)
}

/// The point, if the square of each value is close to a short fraction.
fn square_roots(
    near: &[f64],
    tolerance: f64,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let squares: Vec<_> = near.iter().map(|value| simplest(value * value, tolerance)).collect();
    if squares.iter().any(|square| square.denominator().bits() > 8) {
        return Ok(None);
    }
    let root =
        |(square, &value): (Rational, &f64)| match Algebraic::from(square).try_root(2, budget)? {
            Some(root) if value < 0.0 => root.try_neg(budget).map(Some),
            root => Ok(root),
        };
    squares.into_iter().zip(near).map(root).collect()
}
