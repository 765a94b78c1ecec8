//! The interval Newton step of Hansen and Sengupta, block by block.
//!
//! Each preconditioned equation is solved for its own variable, using the intervals that the earlier
//! ones have just narrowed. Near a regular solution the width of the box is squared at each step.
//! That needs a dense inverse, so a large block whose diagonal dominates can go to `dominance` instead.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;

use super::dominance::{Comparison, LARGE_BLOCK};
use super::linearisation::Linearisation;
use super::{Block, blocks};
use crate::contractors::narrow;
use crate::{Contraction, Contractor, Reasons, System};

/// Preconditioned interval Newton on the square blocks of a system's equations. Variables outside a
/// block take part with their whole intervals.
pub struct Newton {
    system: System,
    blocks: Vec<Block>,
    form: Linearisation,
    /// For large blocks, if they are to avoid the dense inverse.
    comparison: Option<Comparison>,
}

impl Newton {
    /// A contractor for the equations of `system`. It ignores the other rows.
    pub fn new(system: &System) -> Self {
        let (form, comparison) = Default::default();
        Self { system: system.clone(), blocks: blocks(system), form, comparison }
    }

    /// As [`new`](Self::new), but a large block whose diagonal dominates takes a step of linear cost.
    pub(crate) fn sparse(system: &System) -> Self {
        Self { comparison: Some(Comparison::default()), ..Self::new(system) }
    }
}

impl Contractor for Newton {
    fn variables(&self) -> &[usize] {
        self.system.joint_tape().slots()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        with_default(|| {
            let mut total = Contraction::Unchanged;
            for block in &self.blocks {
                if total == Contraction::Empty {
                    break;
                }
                if block.rows.len() >= LARGE_BLOCK
                    && let Some(comparison) = &mut self.comparison
                    && let Some(effect) =
                        comparison.contract(&self.system, block, bounds, used, budget)?
                {
                    total = total.max(effect);
                } else if self.form.compute(&self.system, block, bounds, budget)? {
                    total = total.max(sweep(&mut self.form, block, bounds, used, budget)?);
                }
            }
            Ok(total)
        })
    }
}

fn sweep(
    form: &mut Linearisation,
    block: &Block,
    bounds: &mut [Interval],
    used: &mut Reasons,
    budget: &Budget,
) -> Result<Contraction, Exhausted> {
    let mut effect = Contraction::Unchanged;
    for (i, &variable) in block.variables.iter().enumerate() {
        let (product, centre) = (form.isolate(i, bounds, budget)?, form.centre(variable));
        let step = product.mul_rev(form.coefficients[i], bounds[variable] - centre);
        let change = narrow(&mut bounds[variable], centre + step);
        // The reasons are entered at once, since the budget may end the sweep.
        if effect == Contraction::Unchanged && change != effect {
            used.extend(block.rows.iter().copied());
        }
        effect = effect.max(change);
        if effect == Contraction::Empty {
            break;
        }
    }
    Ok(effect)
}
