//! Forward-backward propagation, the HC4 algorithm of Benhamou, Goualard, Granvilliers and Puget.
//!
//! A term is evaluated on the box, its value is intersected with the target, and each operation is
//! inverted on the way back to the variables. Every step encloses the values that a solution gives
//! to a subterm, so none is lost.

use std::ops::Range;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{Revision, Tape, Workspace};
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;

use super::{Contraction, Contractor, Propagation};
use crate::{Reasons, System};

/// The share that an interval must lose for its constraints to be revised again.
const RATIO: f64 = 0.1;

/// Forward-backward propagation over all rows of a system.
pub struct Hc4(Propagation<Revise>);

impl Hc4 {
    /// Revises one row at a time, so the reasons name only rows that narrowed the box.
    pub fn new(system: &System) -> Self {
        let rows = system.rows().iter().enumerate();
        let parts = rows.map(|(index, row)| Revise::new(system, row.tape(), index..index + 1));
        Self(Propagation::new(parts.collect(), RATIO))
    }

    /// Revises all rows in one pass if they have much in common. That is faster and stronger, since
    /// a shared subterm is narrowed by all its rows, but every row then counts as a reason.
    pub fn sharing(system: &System) -> Self {
        if !system.shares_much() {
            return Self::new(system);
        }
        let whole = Revise::new(system, system.joint_tape(), 0..system.rows().len());
        Self(Propagation::new(vec![whole], RATIO))
    }
}

impl Contractor for Hc4 {
    fn variables(&self) -> &[usize] {
        self.0.variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        with_default(|| self.0.contract(bounds, used, budget))
    }

    fn contract_after(
        &mut self,
        cut: usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        with_default(|| self.0.contract_after(cut, bounds, used, budget))
    }

    fn last_narrowed(&self) -> Option<&[usize]> {
        self.0.last_narrowed()
    }
}

/// One forward and one backward pass over a tape whose outputs are `rows`.
struct Revise {
    tape: Tape,
    rows: Range<usize>,
    targets: Vec<Interval>,
    workspace: Workspace,
}

impl Revise {
    fn new(system: &System, tape: &Tape, rows: Range<usize>) -> Self {
        let targets = system.rows()[rows.clone()].iter().map(|row| row.target().hull()).collect();
        Self { tape: tape.clone(), rows, targets, workspace: Workspace::new() }
    }
}

impl Contractor for Revise {
    fn variables(&self) -> &[usize] {
        self.tape.slots()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        budget.spend(2 * self.tape.cost())?;
        let effect = match self.tape.contract(bounds, &self.targets, &mut self.workspace) {
            Revision::Empty => Contraction::Empty,
            Revision::Narrowed => Contraction::Narrowed,
            Revision::Unchanged | Revision::Entailed => return Ok(Contraction::Unchanged),
        };
        used.extend(self.rows.clone());
        Ok(effect)
    }
}
