//! Krawczyk's test.
//!
//! The operator `K = c - C f(c) + (I - C J)(X - c)` encloses the image of the box `X` under
//! `x - C f(x)`. If `K` lies in the interior of `X`, that map has a fixed point by Brouwer's theorem,
//! and `C` and every matrix in `J` are regular. So `f` has exactly one zero in `X`, and it lies in `K`.
//! Variables outside the block are parameters: the claim holds for each of their values.
//!
//! Blocks in triangular order are tested one by one. Any zero has its earlier coordinates in their
//! enclosures, so those enclosures serve as the parameters of the later blocks.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::Block;
use super::dominance::{Comparison, LARGE_BLOCK};
use super::linearisation::Linearisation;
use crate::System;

const MAX_INFLATIONS: usize = 12;
/// Keeps a box around zero from being so thin that underflow defeats the test.
const MIN_MARGIN: f64 = 1e-200;

/// The outcome of a successful test.
pub(crate) struct Isolated {
    /// A box that holds exactly one zero for each value of the parameters.
    pub(crate) unique_in: Vec<Interval>,
    /// A part of that box that holds the zero.
    pub(crate) enclosure: Vec<Interval>,
}

/// Looks for a box that contains `start` and holds exactly one zero of `blocks`.
pub(crate) fn isolate_zero(
    system: &System,
    blocks: &[Block],
    start: &[Interval],
    budget: &Budget,
) -> Result<Option<Isolated>, Exhausted> {
    let (mut form, mut comparison) = (Linearisation::default(), Comparison::default());
    let mut zero = Isolated { unique_in: start.to_vec(), enclosure: start.to_vec() };
    for block in blocks {
        let is_sparse = block.rows.len() >= LARGE_BLOCK
            && comparison.isolate(system, block, &mut zero, budget)?;
        if !is_sparse && !isolate_block(system, block, &mut form, &mut zero, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(zero))
}

/// Rump's inflation. Only intervals that fail are widened: a thin one takes its error from the wide
/// ones, and could never catch up with them.
fn isolate_block(
    system: &System,
    block: &Block,
    form: &mut Linearisation,
    Isolated { unique_in, enclosure: trial }: &mut Isolated,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut image: Vec<Interval> = block.variables.iter().map(|&at| trial[at]).collect();
    for _ in 0..MAX_INFLATIONS {
        for (&variable, inner) in block.variables.iter().zip(&image) {
            if !inner.is_interior(trial[variable]) {
                trial[variable] = inflate(inner.hull(trial[variable]));
            }
        }
        if !form.compute(system, block, trial, budget)? {
            return Ok(false);
        }
        for (i, &variable) in block.variables.iter().enumerate() {
            let (rest, centre) = (form.isolate(i, trial, budget)?, form.centre(variable));
            let drift = (Interval::ONE - form.coefficients[i]) * (trial[variable] - centre);
            image[i] = centre + (rest + drift);
            if !image[i].is_bounded() {
                return Ok(false);
            }
        }
        if block.variables.iter().zip(&image).all(|(&at, inner)| inner.is_interior(trial[at])) {
            for (&variable, inner) in block.variables.iter().zip(image) {
                unique_in[variable] = std::mem::replace(&mut trial[variable], inner);
            }
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn inflate(range: Interval) -> Interval {
    let margin = 0.5 * range.width() + 2.0 * f64::EPSILON * range.mag() + MIN_MARGIN;
    range + Interval::new(-margin, margin)
}
