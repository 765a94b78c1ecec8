//! Enclosures on boxes that reach to infinity or to a singular point, by orders of growth.
//!
//! Far out, the parameter `s` is the largest size among the far variables. Each of them in turn is
//! taken to be that one, and the others are then `s` times a number between -1 and 1. Near a point
//! `c`, one variable is `c ± 1/s`; the face where it equals `c` is left to the caller.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Rational, Term};
use boxwood_interval::Interval;
use rustc_hash::FxHashMap;

use super::growth::Growth;
use crate::excerpt::Excerpt;

/// The least value of the parameter.
const FAR: f64 = 3.0;

/// Encloses the excerpt's root where it is defined on a box over the excerpt's variables.
pub(crate) fn far_out(
    excerpt: &Excerpt,
    bounds: &[Interval],
    budget: &Budget,
) -> Result<Interval, Exhausted> {
    let start = bounds.iter().map(|range| range.mig()).fold(0.0, f64::max).min(1e100);
    if start < 1e-100 {
        return Ok(Interval::ENTIRE);
    }
    let alone = by_leaders(excerpt, bounds, |range| range.mig() >= start, start, budget)?;
    let is_far = |range: Interval| range.mig() >= start || range.mag() > start.max(1e3);
    if bounds.iter().all(|&range| !is_far(range) || range.mig() >= start) {
        return Ok(alone);
    }
    Ok(alone.intersect(by_leaders(excerpt, bounds, is_far, start, budget)?))
}

/// At least one variable that `is_far` must always have the size `start`.
fn by_leaders(
    excerpt: &Excerpt,
    bounds: &[Interval],
    is_far: impl Fn(Interval) -> bool,
    start: f64,
    budget: &Budget,
) -> Result<Interval, Exhausted> {
    // A smaller start is made large enough by the unit in which `s` is measured.
    let (unit, least) = ((Interval::point(start) / FAR).lo().min(1.0), start.max(FAR));
    let mut all = Interval::EMPTY;
    for leader in (0..bounds.len()).filter(|&at| is_far(bounds[at])) {
        for sign in [1.0, -1.0].into_iter().filter(|&sign| (bounds[leader] * sign).hi() >= start) {
            let variable = |at: usize| {
                let range = bounds[at];
                let share = (range / Interval::new(start, f64::INFINITY))
                    .intersect(Interval::new(-1.0, 1.0));
                match at == leader {
                    true => Growth::new(Rational::zero(), Interval::point(sign * unit), 1, least),
                    false if !is_far(range) => Growth::within(range, least),
                    false => Growth::new(Rational::zero(), share * unit, 1, least),
                }
            };
            all = all.hull(evaluate(excerpt, variable, least, budget)?);
            if all.lo() == f64::NEG_INFINITY {
                return Ok(Interval::ENTIRE);
            }
        }
    }
    Ok(all)
}

/// Like [`far_out`], for the points where the variable `moving` differs from `anchor`, which must
/// not be inside its range.
pub(crate) fn close_to(
    excerpt: &Excerpt,
    bounds: &[Interval],
    (moving, anchor): (usize, f64),
    budget: &Budget,
) -> Result<Interval, Exhausted> {
    let offsets = bounds[moving] - anchor;
    let unit = (Interval::point(offsets.mag()) * FAR).hi().max(1.0);
    let start = Interval::point(offsets.mag()).recip().lo().clamp(FAR, 1e100);
    let is_aside = offsets.lo() >= 0.0 || offsets.hi() <= 0.0;
    let Some(anchor) =
        Rational::from_f64(anchor).filter(|_| unit < 1e100 && !offsets.is_point() && is_aside)
    else {
        return Ok(Interval::ENTIRE);
    };
    let sign = Interval::point(if offsets.lo() >= 0.0 { unit } else { -unit });
    let variable = |at: usize| match at == moving {
        true => Growth::new(anchor.clone(), sign, -1, start),
        false => Growth::within(bounds[at], start),
    };
    evaluate(excerpt, variable, start, budget)
}

fn evaluate(
    excerpt: &Excerpt,
    variable: impl Fn(usize) -> Growth,
    start: f64,
    budget: &Budget,
) -> Result<Interval, Exhausted> {
    let terms = &excerpt.terms;
    let mut growths = FxHashMap::<Term, Growth>::default();
    for term in terms.reachable(&excerpt.roots) {
        budget.spend(100 + 200 * terms.children(term).len() as u64)?;
        let operands: Vec<&Growth> = terms.children(term).iter().map(|t| &growths[t]).collect();
        let growth = match terms.node(term) {
            Node::Variable(own) => Some(variable(own.index())),
            node => Growth::of_node(node, &operands, start),
        };
        let Some(growth) = growth else { return Ok(Interval::ENTIRE) };
        growths.insert(term, growth);
    }
    Ok(growths[&excerpt.roots[0]].range())
}
