//! Local search in floating point for a point that satisfies a system. It only supplies guesses.
//!
//! Each step projects the point onto the linearisation of one violated row, aiming a little inside an
//! inequality so that rounding cannot undo it.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use crate::boxes::clamp;
use crate::{Row, System};

const MAX_SWEEPS: usize = 24;
/// How far inside an inequality a step aims: this share of the violation, plus that of the row's scale.
const OVERSHOOT: (f64, f64) = (0.2, 1e-10);
/// A sweep that leaves more than this share of the least violation so far has stalled.
const STALL: f64 = 0.95;

/// How far `value` is from the row's target. Infinite where the term is undefined.
fn distance(row: &Row, value: f64) -> f64 {
    if value.is_finite() {
        (value - clamp(value, row.target().hull())).abs()
    } else {
        f64::INFINITY
    }
}

/// The largest distance of a row from its target at `point`.
pub(super) fn violation(system: &System, point: &[f64], workspace: &mut Workspace) -> f64 {
    let evaluation = system.joint_tape().evaluate(point, workspace);
    let rows = system.rows().iter().enumerate();
    rows.map(|(index, row)| distance(row, evaluation.value(index))).fold(0.0, f64::max)
}

/// Moves `point`, which lies in `within`, to the best point that the search meets there. Returns the
/// violation at it.
pub(super) fn descend(
    system: &System,
    point: &mut [f64],
    within: &[Interval],
    workspace: &mut Workspace,
    budget: &Budget,
) -> Result<f64, Exhausted> {
    let mut least = violation(system, point, workspace);
    let (mut trial, mut stalls) = (point.to_vec(), 0);
    for _ in 0..MAX_SWEEPS {
        budget.spend(2 * system.cost())?;
        system.rows().iter().for_each(|row| project(row, &mut trial, within, workspace));
        let reached = violation(system, &trial, workspace);
        stalls += usize::from(reached >= STALL * least);
        if reached <= least {
            least = reached;
            point.copy_from_slice(&trial);
        }
        if least == 0.0 || stalls > 2 {
            break;
        }
    }
    Ok(least)
}

/// The unit in which a coordinate is measured, so that steps do not depend on the user's. Widths of
/// an ordinary size all count as 1.
fn unit(range: Interval) -> f64 {
    match range.width() {
        width if width < 1e-3 => width,
        width if (1e3..1e12).contains(&width) => width / 1e3,
        _ => 1.0,
    }
}

fn project(row: &Row, point: &mut [f64], within: &[Interval], workspace: &mut Workspace) {
    let mut evaluation = row.tape().evaluate(point, workspace);
    let (value, hull) = (evaluation.value(0), row.target().hull());
    let (slots, gradient) = (row.tape().slots(), evaluation.gradient(0));
    let spans = slots.iter().zip(gradient).map(|(&slot, slope)| slope.abs() * unit(within[slot]));
    let scale = Some(spans.sum::<f64>()).filter(|&scale| scale < 1.0).unwrap_or(1.0);
    let margin = OVERSHOOT.0 * distance(row, value) + OVERSHOOT.1 * scale;
    let change = match (hull.lo().is_finite(), hull.hi().is_finite()) {
        (true, true) => clamp(value, hull) - value,
        (true, false) => (hull.lo() + margin - value).max(0.0),
        (false, true) => (hull.hi() - margin - value).min(0.0),
        (false, false) => (margin - value.abs()).max(0.0),
    };
    if change == 0.0 || !change.is_finite() {
        return;
    }
    // A coordinate that is against its bound takes no part in the step.
    let slope = |at: usize, point: &[f64]| {
        let (x, range) = (point[slots[at]], within[slots[at]]);
        let end = if gradient[at] * change > 0.0 { range.hi() } else { range.lo() };
        if x == end { 0.0 } else { gradient[at] * unit(range) }
    };
    let length = change / (0..slots.len()).map(|at| slope(at, point).powi(2)).sum::<f64>();
    for (at, &slot) in slots.iter().enumerate() {
        let moved = point[slot] + length * slope(at, point) * unit(within[slot]);
        if moved.is_finite() {
            point[slot] = clamp(moved, within[slot]);
        }
    }
}
