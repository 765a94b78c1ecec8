//! Contraction by the mean-value form of each constraint.
//!
//! If `f` is continuous on a box with centre `c`, every `x` in the box has
//! `f(x) = f(c) + sum g_j (x_j - c_j)` for some `g` in the enclosure of the gradient. Solving this for
//! each `x_j` in turn is a Newton step for one constraint. Its excess shrinks with the square of the
//! box's width, where that of forward-backward propagation shrinks linearly.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;

use super::{Contraction, Contractor, narrow};
use crate::newton::Expansion;
use crate::{Reasons, Row, System};

/// Narrows a box by the first-order expansion of each row. It also refutes a strict comparison
/// whose sides can at best be equal.
pub struct MeanValue {
    system: System,
    expansion: Expansion,
    workspace: Workspace,
    /// The sum of the expansion's terms from each position on.
    tails: Vec<Interval>,
}

impl MeanValue {
    /// A contractor for all rows of `system`.
    pub fn new(system: &System) -> Self {
        let (expansion, workspace) = (Expansion::default(), Workspace::new());
        Self { system: system.clone(), expansion, workspace, tails: Vec::new() }
    }

    fn contract_row(&mut self, row: &Row, bounds: &mut [Interval]) -> Contraction {
        let expanded = self.expansion.compute(row, bounds, &mut self.workspace);
        let Expansion { range, at_centre, gradient, centre, .. } = &self.expansion;
        if row.target().rejects(*range) {
            return Contraction::Empty;
        }
        if !expanded || row.target().admits(*range) {
            return Contraction::Unchanged;
        }
        let slots = row.tape().slots();
        let term = |at: usize, bounds: &[Interval]| {
            gradient[at] * (bounds[slots[at]] - Interval::point(centre[slots[at]]))
        };
        self.tails.clear();
        self.tails.resize(slots.len() + 1, Interval::ZERO);
        for at in (0..slots.len()).rev() {
            self.tails[at] = self.tails[at + 1] + term(at, bounds);
        }
        if row.target().rejects(*at_centre + self.tails[0]) {
            return Contraction::Empty;
        }
        let mut rest = row.target().hull() - *at_centre;
        let mut effect = Contraction::Unchanged;
        for (at, &slot) in slots.iter().enumerate() {
            let middle = Interval::point(centre[slot]);
            let step = (rest - self.tails[at + 1]).mul_rev(gradient[at], bounds[slot] - middle);
            effect = effect.max(narrow(&mut bounds[slot], middle + step));
            if effect == Contraction::Empty {
                break;
            }
            rest -= term(at, bounds);
        }
        effect
    }
}

impl Contractor for MeanValue {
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
            for (index, row) in self.system.clone().rows().iter().enumerate() {
                budget.spend(Expansion::cost(row))?;
                let effect = self.contract_row(row, bounds);
                if effect != Contraction::Unchanged {
                    used.insert(index);
                }
                total = total.max(effect);
                if total == Contraction::Empty {
                    break;
                }
            }
            Ok(total)
        })
    }
}
