//! From an approximate solution to a box that provably holds a true one.
//!
//! With fewer equations than variables, pivoting on the Jacobian picks as many variables as there are
//! equations, and the others keep their values. Newton's method in floating point corrects the guess,
//! Krawczyk's test encloses a zero, and interval evaluation checks the remaining rows on that enclosure.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;

use super::matrix::{MAX_SIZE, Matrix};
use super::{Block, isolate_zero};
use crate::System;
use crate::boxes::{clamp, is_inside};

const MAX_STEPS: usize = 12;
/// A Newton step this small, relative to the point, ends the correction.
const CONVERGED: f64 = 1e-13;

/// Tries to prove that `system` has a solution near `guess`, and returns a small box in `within` that
/// holds one. `None` proves nothing.
///
/// The equations must be independent at the solution, unless they evaluate to exactly zero. A variable
/// whose interval in `within` is a few floats wide keeps that whole interval, and the proof then holds
/// for each of its values.
///
/// # Errors
/// If the budget runs out.
///
/// # Panics
/// Unless `guess` and `within` have one entry for each variable of the system.
pub fn prove_solution(
    system: &System,
    guess: &[f64],
    within: &[Interval],
    budget: &Budget,
) -> Result<Option<Vec<Interval>>, Exhausted> {
    assert_eq!([guess.len(), within.len()], [system.dimension(); 2], "the dimensions differ");
    with_default(|| prove_near(system, guess, within, budget))
}

fn prove_near(
    system: &System,
    guess: &[f64],
    within: &[Interval],
    budget: &Budget,
) -> Result<Option<Vec<Interval>>, Exhausted> {
    let mut point: Vec<f64> =
        guess.iter().zip(within).map(|(&x, &range)| clamp(x, range)).collect();
    // The floats of a domain that holds none are an empty interval, in which no point can be clamped.
    if !point.iter().zip(within).all(|(&x, range)| x.is_finite() && range.contains(x)) {
        return Ok(None);
    }
    let mut workspace = Workspace::new();
    let around = |point: &[f64]| -> Vec<Interval> {
        let pairs = point.iter().zip(within);
        pairs.map(|(&x, &range)| if is_thin(range) { range } else { Interval::point(x) }).collect()
    };
    budget.spend(2 * system.cost())?;
    if system.holds_on(&around(&point), &mut workspace) {
        return Ok(Some(around(&point)));
    }
    let Some(block) = correct(system, &mut point, within, budget)? else { return Ok(None) };
    let start = around(&point);
    if system.holds_on(&start, &mut workspace) {
        return Ok(Some(start));
    }
    let enclosure = isolate_zero(system, &[block], &start, budget)?.map(|zero| zero.enclosure);
    Ok(enclosure.filter(|enclosure| {
        let mut others = system.rows().iter().filter(|row| !row.is_equation());
        is_inside(enclosure, within) && others.all(|row| row.holds_on(enclosure, &mut workspace))
    }))
}

/// The equations of `system`, with variables that they determine near `point` as functions of the
/// others. Those of a large `weight` are preferred, and none of weight zero is taken.
pub(crate) fn dependent_block(
    system: &System,
    point: &[f64],
    weight: &[f64],
    budget: &Budget,
) -> Result<Option<Block>, Exhausted> {
    let (rows, mut jacobian) = (system.equations(), Matrix::default());
    if rows.len() * point.len() > MAX_SIZE * MAX_SIZE {
        return Ok(None);
    }
    budget.spend(system.cost() + (rows.len() * point.len() / 4) as u64)?;
    differentiate(system, &rows, point, &mut jacobian, &mut Workspace::new());
    Ok(jacobian.pivot_columns(weight, budget)?.map(|variables| Block { rows, variables }))
}

/// Whether `range` is no wider than the rounding of a constant makes it.
fn is_thin(range: Interval) -> bool {
    range.width().is_finite() && range.width() <= 4.0 * f64::EPSILON * range.mag()
}

/// Moves `point` toward a zero of the equations by Newton steps that stay in `within`. Returns the
/// equations with the variables that the last step moved, unless a step was impossible.
fn correct(
    system: &System,
    point: &mut [f64],
    within: &[Interval],
    budget: &Budget,
) -> Result<Option<Block>, Exhausted> {
    let mut block = Block { rows: system.equations(), variables: Vec::new() };
    let size = block.rows.len();
    if size == 0 || size > point.len() || size * point.len() > MAX_SIZE * MAX_SIZE {
        return Ok(None);
    }
    let [mut jacobian, mut square, mut inverse]: [Matrix; 3] = Default::default();
    let mut workspace = Workspace::new();
    for _ in 0..MAX_STEPS {
        budget.spend(system.cost() + (size * point.len() / 4) as u64)?;
        let residuals = differentiate(system, &block.rows, point, &mut jacobian, &mut workspace);
        let room: Vec<f64> = point.iter().zip(within).map(|(&x, &range)| room(x, range)).collect();
        let Some(columns) = jacobian.clone().pivot_columns(&room, budget)? else { return Ok(None) };
        square.reset(size, size);
        for row in 0..size {
            square[row].iter_mut().zip(&columns).for_each(|(to, &at)| *to = jacobian[row][at]);
        }
        if !square.invert(&mut inverse, budget)? {
            return Ok(None);
        }
        let mut converged = true;
        for (i, &variable) in columns.iter().enumerate() {
            let step: f64 = inverse[i].iter().zip(&residuals).map(|(weight, f)| weight * f).sum();
            if !(point[variable] - step).is_finite() {
                return Ok(None);
            }
            converged &= step.abs() <= CONVERGED * point[variable].abs().max(1e-3);
            point[variable] = clamp(point[variable] - step, within[variable]);
        }
        block.variables = columns;
        if converged {
            break;
        }
    }
    Ok(Some(block))
}

/// Fills in the Jacobian of `rows` at `point`, and returns how far each is from its target.
fn differentiate(
    system: &System,
    rows: &[usize],
    point: &[f64],
    jacobian: &mut Matrix,
    workspace: &mut Workspace,
) -> Vec<f64> {
    jacobian.reset(rows.len(), point.len());
    let residual = |(equation, &row): (usize, &usize)| {
        let row = &system.rows()[row];
        let mut evaluation = row.tape().evaluate(point, workspace);
        for (&slot, &slope) in row.tape().slots().iter().zip(evaluation.gradient(0)) {
            jacobian[equation][slot] = slope;
        }
        evaluation.value(0) - row.target().hull().lo()
    };
    rows.iter().enumerate().map(residual).collect()
}

/// How freely a coordinate can move. One at a bound is moved last, as its enclosure would stick out.
fn room(x: f64, range: Interval) -> f64 {
    if is_thin(range) { 0.0 } else { (x - range.lo()).min(range.hi() - x).clamp(1e-30, 1.0) }
}
