//! Interval Newton methods: contraction, and proofs that a solution exists or is unique.

mod band;
mod blocks;
mod dominance;
mod existence;
mod gauss_seidel;
mod krawczyk;
mod linearisation;
mod matrix;

use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use crate::Row;
use crate::boxes::centre;
pub(crate) use blocks::{Block, blocks};
pub(crate) use dominance::Dominance;
pub(crate) use existence::dependent_block;
pub use existence::prove_solution;
pub use gauss_seidel::Newton;
pub(crate) use krawczyk::{Isolated, isolate_zero};

/// The first-order expansion of a row about the centre of a box.
pub(crate) struct Expansion {
    /// The natural enclosure on the box.
    pub(crate) range: Interval,
    pub(crate) at_centre: Interval,
    /// By the slots of the row's tape.
    pub(crate) gradient: Vec<Interval>,
    /// By position in the box. Only the row's slots are set.
    pub(crate) centre: Vec<f64>,
}

impl Default for Expansion {
    fn default() -> Self {
        let (range, at_centre) = (Interval::ENTIRE, Interval::ENTIRE);
        Self { range, at_centre, gradient: Vec::new(), centre: Vec::new() }
    }
}

impl Expansion {
    pub(crate) fn cost(row: &Row) -> u64 {
        4 * row.tape().cost()
    }

    /// Sets `range`, and the other fields too if the mean-value theorem applies, which it returns.
    pub(crate) fn compute(
        &mut self,
        row: &Row,
        bounds: &[Interval],
        space: &mut Workspace,
    ) -> bool {
        let mut enclosure = row.tape().enclose(bounds, space);
        self.range = enclosure.value(0);
        if row.is_formula() || !enclosure.continuity(0).is_continuous() {
            return false;
        }
        enclosure.gradient(0).clone_into(&mut self.gradient);
        self.centre.resize(bounds.len(), 0.0);
        row.tape().slots().iter().for_each(|&slot| self.centre[slot] = centre(bounds[slot]));
        self.at_centre = row.tape().enclose_point(&self.centre, space).value(0);
        !self.at_centre.is_empty() && !self.gradient.iter().any(|slope| slope.is_empty())
    }
}
