//! Forward-backward contraction (HC4-revise).
//!
//! After a forward pass, each output is cut to its target, and the operations are inverted from
//! last to first. A register is narrowed only if every solution makes it defined and puts it in
//! the new range. That holds for the operands of such a register, except under a comparison that
//! may be undefined and in a branch that may not be taken; those are left alone.

use boxwood_interval::{Binary, Interval, Unary};

use super::operation::{Kind, Operation};
use super::{Continuity, FALSE, TRUE, Tape, UNDEFINED, Workspace, refill};
use crate::Relation;

/// What [`Tape::contract`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Revision {
    /// The box holds no solution, and was left as it was.
    Empty,
    /// Some bound moved.
    Narrowed,
    /// No bound moved.
    Unchanged,
    /// Every point of the box is a solution.
    Entailed,
}

impl Tape {
    /// Narrows a box, keeping every point at which each output is defined and in its target. The
    /// target of a formula is [`TRUE`] or [`FALSE`].
    pub fn contract(
        &self,
        bounds: &mut [Interval],
        targets: &[Interval],
        workspace: &mut Workspace,
    ) -> Revision {
        assert_eq!(targets.len(), self.outputs.len(), "one target is needed for each output");
        self.enclose(bounds, workspace);
        let Workspace { ranges, continuity, pending, .. } = workspace;
        refill(pending, ranges.len(), false);
        let mut pass = BackwardPass { tape: self, ranges, continuity, pending };
        if pass.run(targets).is_none() {
            return Revision::Empty;
        }
        if !self.outputs.iter().any(|&output| pending[output]) {
            return Revision::Entailed;
        }
        let mut revision = Revision::Unchanged;
        for (&slot, &range) in self.slots.iter().zip(ranges.iter()) {
            if bounds[slot] != range {
                (bounds[slot], revision) = (range, Revision::Narrowed);
            }
        }
        revision
    }
}

/// Its methods return `None` when a range becomes empty.
struct BackwardPass<'a> {
    tape: &'a Tape,
    ranges: &'a mut [Interval],
    continuity: &'a [Continuity],
    pending: &'a mut [bool],
}

impl BackwardPass<'_> {
    fn run(&mut self, targets: &[Interval]) -> Option<()> {
        let mut last = 0;
        for (&output, &target) in self.tape.outputs.iter().zip(targets) {
            self.require(output, target)?;
            last = last.max(output);
        }
        for (register, operation) in self.tape.backwards_from(last) {
            if self.pending[register] {
                self.invert(operation, self.ranges[register])?;
            }
        }
        Some(())
    }

    /// Records that a register is defined and in `range`. Its operands need another look only if
    /// that is news.
    #[inline]
    fn require(&mut self, register: usize, range: Interval) -> Option<()> {
        let old = self.ranges[register];
        let new = old.intersect(range);
        self.ranges[register] = new;
        self.pending[register] |= new != old || !self.continuity[register].is_defined();
        (!new.is_empty()).then_some(())
    }

    #[inline]
    fn invert(&mut self, operation: &Operation, value: Interval) -> Option<()> {
        let [first, second, _] = operation.operands();
        let (a, b) = (self.ranges[first], self.ranges[second]);
        let (new_a, new_b) = match operation.kind {
            Kind::Neg => (-value, b),
            Kind::Add => (value - b, value - a),
            Kind::Sub => (value + b, a - value),
            Kind::Mul if self.tape.is_constant(first) => (a, value.mul_rev(a, b)),
            Kind::Mul => Binary::Mul.reverse(value, a, b),
            Kind::TotalDiv if b.contains(0.0) => (a, a.mul_rev(value, b).hull(Interval::ZERO)),
            Kind::Div | Kind::TotalDiv => Binary::Div.reverse(value, a, b),
            Kind::Square => (value.sqr_rev(a), b),
            Kind::Power(exponent) => (value.powi_rev(exponent, a), b),
            Kind::NonNegative => (value, b),
            Kind::Unary(function) => (Unary::from(function).reverse(value, a), b),
            Kind::Binary(function) => Binary::from(function).reverse(value, a, b),
            Kind::Compare(relation) if value == TRUE => (closure(relation), b),
            Kind::Compare(relation) if value == FALSE => (closure(relation.negated()), b),
            Kind::Compare(_) => return Some(()),
            Kind::And => Binary::Min.reverse(value, a, b),
            Kind::Or => Binary::Max.reverse(value, a, b),
            Kind::SelectFormula if value.contains(UNDEFINED) => return Some(()),
            Kind::Select | Kind::SelectFormula => return self.invert_select(operation, value),
        };
        self.require(first, new_a)?;
        self.require(second, new_b)
    }

    /// If only one branch can give `value`, that branch is taken.
    fn invert_select(&mut self, operation: &Operation, value: Interval) -> Option<()> {
        let [condition, then, otherwise] = operation.operands();
        let can_take = |truth: f64, branch: usize| {
            self.ranges[condition].contains(truth) && !self.ranges[branch].is_disjoint(value)
        };
        let (truth, branch) = match (can_take(1.0, then), can_take(0.0, otherwise)) {
            (true, true) => return Some(()),
            (true, false) => (TRUE, then),
            (false, _) => (FALSE, otherwise),
        };
        self.require(condition, truth)?;
        self.require(branch, value)
    }
}

/// The closure of the numbers that stand in `relation` to zero.
fn closure(relation: Relation) -> Interval {
    match relation {
        Relation::Less | Relation::LessEqual => Interval::NON_POSITIVE,
        Relation::Equal => Interval::ZERO,
        Relation::NotEqual => Interval::ENTIRE,
        Relation::GreaterEqual | Relation::Greater => Interval::NON_NEGATIVE,
    }
}
