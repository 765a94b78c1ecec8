//! Weights under which the conditions' linear parts conflict most, from the duals of a small LP.
//! Where constraints meet at an angle, their combination refutes boxes that none refutes alone.

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::format::Signs;
use boxwood_certificate::produce::System;
use boxwood_simplex::float::{Lp, Status};

use super::Float;

/// Minimises the largest violation of the conditions' linear parts, each scaled by how much it
/// varies over the box. Their variables must be bounded.
pub(super) fn weights(
    system: &System<Float>,
    positions: &[usize],
    ranges: &[Float],
    centre: &[f64],
    budget: &Budget,
) -> Result<Option<Vec<(usize, f64)>>, Exhausted> {
    if positions.len() < 2 {
        return Ok(None);
    }
    let (violation, mut lp) = (ranges.len(), Lp::new(ranges.len() + 1));
    (0..violation).for_each(|column| lp.set_bounds(column, -1.0, 1.0));
    lp.set_bounds(violation, -2.0, 2.0);
    let point: Vec<Float> = centre.iter().map(|&x| Float(x.into())).collect();
    let mut rows = Vec::new();
    for &position in positions {
        let (program, signs) =
            (system.conditions()[position].program(), system.conditions()[position].signs());
        let (Some(slopes), Some(value)) =
            (program.slopes(ranges, budget)?, program.range(&point, budget)?)
        else {
            continue;
        };
        let scale: f64 =
            program.slots().map(|slot| slopes[slot].0.mag() * ranges[slot].0.rad()).sum();
        let error: f64 =
            program.slots().map(|slot| slopes[slot].0.rad() * ranges[slot].0.rad()).sum();
        for (direction, excluded) in [(1.0, Signs::NEGATIVE), (-1.0, Signs::POSITIVE)] {
            if !signs.contains(excluded) && scale.is_normal() && value.0.is_bounded() {
                let factor = direction / scale;
                let entries = program
                    .slots()
                    .map(|slot| (slot, factor * slopes[slot].0.mid() * ranges[slot].0.rad()));
                let entries: Vec<_> = entries.chain([(violation, 1.0)]).collect();
                lp.add_row(&entries, -factor * value.0.mid() - error / scale, f64::INFINITY);
                rows.push((position, factor));
            }
        }
    }
    if rows.len() < 2
        || !matches!(
            lp.minimize(&[(violation, 1.0)], budget)?,
            Status::Optimal | Status::Infeasible
        )
    {
        return Ok(None);
    }
    let weighted = rows.into_iter().zip(lp.duals()).filter(|(_, dual)| **dual > 1e-9);
    let weights: Vec<_> = weighted
        .map(|((position, factor), dual)| (position, factor * dual))
        .filter(|w| w.1.is_finite())
        .collect();
    Ok((weights.len() > 1).then_some(weights))
}
