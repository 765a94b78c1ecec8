//! The first-order bounds on one box. They need no preparation and allow kinks, jumps and points
//! where the excess is undefined.
//!
//! They are the natural interval extension and, where the excess is continuous, the mean-value
//! form. Where the excess is monotone in a variable its maximum lies on a face, and only that face
//! is kept.

use boxwood_expr::Rational;
use boxwood_interval::Interval;

use super::Claim;
use crate::region::{Position, Region};
use crate::session::Session;

pub(super) enum Finding {
    Holds,
    Fails(Vec<Rational>),
    /// The box shrank to a face, which is worth another look.
    Face,
    /// With the variable whose width loosens the bound most, if the bound is what is lacking.
    Undecided(Option<usize>),
}

pub(super) fn examine(
    session: &mut Session,
    region: &Region,
    claim: &Claim,
    bounds: &mut [Interval],
) -> Finding {
    let position = region.narrow(bounds, &mut session.workspace);
    if position == Position::Excused {
        return Finding::Holds;
    }
    let mut enclosure = claim.tape.enclose(bounds, &mut session.workspace);
    let continuity = enclosure.continuity(0);
    if continuity.is_defined() && claim.allows(enclosure.value(0).hi()) {
        return Finding::Holds;
    }
    let mut slopes = vec![Interval::ZERO; bounds.len()];
    for (&slot, &slope) in claim.tape.slots().iter().zip(enclosure.gradient(0)) {
        let is_valid = continuity.is_continuous() && !slope.is_empty();
        slopes[slot] = if is_valid { slope } else { Interval::ENTIRE };
    }
    // With the guard undecided, the face could lie outside the region.
    let is_required = position == Position::Required;
    if is_required && keep_faces(bounds, &slopes) {
        return Finding::Face;
    }
    let centre: Vec<_> = bounds.iter().zip(&slopes).map(|(&b, &s)| best_centre(b, s)).collect();
    let at_centre = claim.tape.enclose_point(&centre, &mut session.workspace).value(0);
    if claim.is_refuted_by(at_centre) {
        if let Some(point) = claim.counterexample_near(session, region, &centre) {
            return Finding::Fails(point);
        }
    } else if continuity.is_continuous() {
        let offsets = bounds.iter().zip(&centre).map(|(&range, &centre)| range - centre);
        let change: Interval = offsets.zip(&slopes).map(|(offset, &slope)| offset * slope).sum();
        if claim.allows((at_centre + change).hi()) {
            return Finding::Holds;
        }
    }
    let smear = |index: usize| bounds[index].rad() * slopes[index].rad();
    let slackest = (0..bounds.len()).max_by(|&a, &b| smear(a).total_cmp(&smear(b)));
    Finding::Undecided(slackest.filter(|_| is_required && slopes.iter().all(|s| s.is_bounded())))
}

/// Fixes each variable in which the excess is monotone at the end where it is largest.
fn keep_faces(bounds: &mut [Interval], slopes: &[Interval]) -> bool {
    let mut changed = false;
    for (range, slope) in bounds.iter_mut().zip(slopes) {
        if !range.is_point() && (slope.lo() >= 0.0 || slope.hi() <= 0.0) {
            *range = Interval::point(if slope.lo() >= 0.0 { range.hi() } else { range.lo() });
            changed = true;
        }
    }
    changed
}

/// The centre that gives the mean-value form its least upper bound (Baumann's).
fn best_centre(range: Interval, slope: Interval) -> f64 {
    let share = (slope.hi() / (slope.hi() - slope.lo())).clamp(0.0, 1.0);
    let centre = range.lo() + share * (range.hi() - range.lo());
    if centre.is_finite() { centre.clamp(range.lo(), range.hi()) } else { range.mid() }
}
