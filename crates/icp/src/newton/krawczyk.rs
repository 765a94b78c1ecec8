//! Krawczyk's test.
//!
//! The operator `K = c - C f(c) + (I - C J)(X - c)` encloses the image of the box `X` under
//! `x - C f(x)`. If `K` lies in the interior of `X`, that map has a fixed point by Brouwer's theorem,
//! and `C` and every matrix in `J` are regular. So `f` has exactly one zero in `X`, and it lies in `K`.
//! Variables outside the block are parameters: the claim holds for each of their values.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::Block;
use super::linearisation::Linearisation;
use crate::System;

const MAX_INFLATIONS: usize = 8;
/// Keeps a box around zero from being so thin that underflow defeats the test.
const MIN_MARGIN: f64 = 1e-200;

/// The outcome of a successful test.
pub(crate) struct Isolated {
    /// A box that holds exactly one zero for each value of the parameters.
    pub(crate) unique_in: Vec<Interval>,
    /// A part of that box that holds the zero.
    pub(crate) enclosure: Vec<Interval>,
}

/// Looks for a box around `start` that passes the test, by Rump's inflation: each trial widens the
/// last one and its image, since rounding errors vary with the centre. The box found contains `start`.
pub(crate) fn isolate_zero(
    system: &System,
    block: &Block,
    start: &[Interval],
    budget: &Budget,
) -> Result<Option<Isolated>, Exhausted> {
    let mut form = Linearisation::default();
    let (mut trial, mut image) = (start.to_vec(), start.to_vec());
    for _ in 0..MAX_INFLATIONS {
        for &variable in &block.variables {
            trial[variable] = inflate(image[variable].hull(trial[variable]));
        }
        if !form.compute(system, block, &trial, budget)? {
            return Ok(None);
        }
        let mut interior = true;
        for (i, &variable) in block.variables.iter().enumerate() {
            let (rest, centre) = (form.isolate(i, &trial), form.centre(variable));
            let drift = (Interval::ONE - form.coefficients[i]) * (trial[variable] - centre);
            let (inner, outer) = (centre + (rest + drift), trial[variable]);
            if !inner.is_bounded() {
                return Ok(None);
            }
            interior &= outer.lo() < inner.lo() && inner.hi() < outer.hi();
            image[variable] = inner;
        }
        if interior {
            return Ok(Some(Isolated { unique_in: trial, enclosure: image }));
        }
    }
    Ok(None)
}

fn inflate(range: Interval) -> Interval {
    let margin = 0.25 * range.width() + 2.0 * f64::EPSILON * range.mag() + MIN_MARGIN;
    range + Interval::new(-margin, margin)
}
