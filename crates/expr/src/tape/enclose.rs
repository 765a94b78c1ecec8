//! Evaluation on a box.
//!
//! By induction over the operations, each register encloses its subterm wherever that is defined,
//! and is as continuous as the weakest step that it depends on. For a formula, `Partial` means that
//! it may be neither true nor false somewhere.

use boxwood_interval::{Binary, Interval, Unary};
use boxwood_num::Sign;

use super::operation::Kind;
use super::{Continuity, FALSE, TRUE, Tape, UNDEFINED, Workspace, refill};
use crate::Relation;

/// The result of running a tape on a box.
#[derive(Debug)]
pub struct Enclosure<'a> {
    tape: &'a Tape,
    workspace: &'a mut Workspace,
}

impl Tape {
    /// Encloses every output on a box.
    pub fn enclose<'a>(
        &'a self,
        bounds: &[Interval],
        workspace: &'a mut Workspace,
    ) -> Enclosure<'a> {
        self.enclose_inputs(self.read(bounds), workspace)
    }

    /// Encloses every output at a point, with all rounding accounted for.
    pub fn enclose_point<'a>(
        &'a self,
        point: &[f64],
        workspace: &'a mut Workspace,
    ) -> Enclosure<'a> {
        self.enclose_inputs(self.slots.iter().map(|&slot| Interval::point(point[slot])), workspace)
    }

    /// Runs the tape on one interval for each of its slots, in their order.
    pub(super) fn enclose_inputs<'a>(
        &'a self,
        inputs: impl Iterator<Item = Interval>,
        workspace: &'a mut Workspace,
    ) -> Enclosure<'a> {
        let Workspace { ranges, continuity, .. } = workspace;
        ranges.clear();
        ranges.extend(inputs);
        ranges.extend_from_slice(&self.constants);
        refill(continuity, ranges.len(), Continuity::Continuous);
        for operation in &self.operations {
            let [a, b, c] = operation.operands();
            let (range, flag) = enclose_operation(
                operation.kind,
                [ranges[a], ranges[b], ranges[c]],
                [continuity[a], continuity[b], continuity[c]],
            );
            ranges.push(range);
            continuity.push(flag);
        }
        Enclosure { tape: self, workspace }
    }
}

impl Enclosure<'_> {
    /// Encloses an output over the points where it is defined. Empty if there are none.
    pub fn value(&self, output: usize) -> Interval {
        self.workspace.ranges[self.tape.outputs[output]]
    }

    /// Whether an output is defined, and continuous, on the whole box.
    pub fn continuity(&self, output: usize) -> Continuity {
        self.workspace.continuity[self.tape.outputs[output]]
    }

    /// Encloses an output's partial derivatives, one for each of [`Tape::slots`]. At a kink it
    /// covers the slopes on both sides, so the mean value theorem holds within the box whenever the
    /// output is continuous on it.
    pub fn gradient(&mut self, output: usize) -> &[Interval] {
        let Workspace { ranges, range_sweep, .. } = self.workspace;
        range_sweep.gradient(self.tape, ranges, output)
    }
}

#[inline(always)]
pub(super) fn enclose_operation(
    kind: Kind,
    [a, b, c]: [Interval; 3],
    flags: [Continuity; 3],
) -> (Interval, Continuity) {
    let inherited = flags[0].min(flags[1]);
    let unary = |function: Unary| (function.apply(a), inherited.min(function.continuity(a)));
    let binary =
        |function: Binary| (function.apply(a, b), inherited.min(function.continuity(a, b)));
    match kind {
        Kind::Neg => (-a, inherited),
        Kind::Add => (a + b, inherited),
        Kind::Sub => (a - b, inherited),
        Kind::Mul => (a * b, inherited),
        Kind::TotalDiv if b.contains(0.0) && !a.is_empty() => {
            (Interval::ENTIRE, inherited.min(Continuity::Defined))
        }
        Kind::Div | Kind::TotalDiv => binary(Binary::Div),
        Kind::Square => (a.sqr(), inherited),
        Kind::Power(exponent) => unary(Unary::Powi(exponent)),
        Kind::NonNegative => {
            (a.intersect(Interval::NON_NEGATIVE), inherited.min(Unary::Sqrt.continuity(a)))
        }
        Kind::Unary(function) => unary(function.into()),
        Kind::Binary(function) => binary(function.into()),
        Kind::Compare(relation) => formula(compare(relation, a, inherited), inherited),
        Kind::And => formula(a.min(b), inherited),
        Kind::Or => formula(a.max(b), inherited),
        Kind::Select => select([a, b, c], flags, Interval::EMPTY),
        Kind::SelectFormula => {
            let (truth, flag) = select([a, b, c], flags, Interval::point(UNDEFINED));
            formula(truth, flag)
        }
    }
}

/// A formula is continuous exactly when it is settled, whatever its other operands do.
fn formula(truth: Interval, inherited: Continuity) -> (Interval, Continuity) {
    let settled = truth == TRUE || truth == FALSE;
    (truth, if settled { Continuity::Continuous } else { inherited.min(Continuity::Defined) })
}

fn compare(relation: Relation, difference: Interval, flag: Continuity) -> Interval {
    let undefined = if flag.is_defined() { Interval::EMPTY } else { Interval::point(UNDEFINED) };
    let signs = [
        (Sign::Negative, difference.lo() < 0.0),
        (Sign::Zero, difference.contains(0.0)),
        (Sign::Positive, difference.hi() > 0.0),
    ];
    let possible = signs.into_iter().filter(|&(_, possible)| possible);
    let truths = possible.map(|(sign, _)| if relation.holds(sign) { TRUE } else { FALSE });
    truths.fold(undefined, Interval::hull)
}

/// An if-then-else, whose value is `undefined` where its condition is.
fn select(
    [condition, then, otherwise]: [Interval; 3],
    flags: [Continuity; 3],
    undefined: Interval,
) -> (Interval, Continuity) {
    if condition == TRUE {
        return (then, flags[1]);
    }
    if condition == FALSE {
        return (otherwise, flags[2]);
    }
    let cases = [
        (condition.contains(1.0), then),
        (condition.contains(0.0), otherwise),
        (!flags[0].is_defined(), undefined),
    ];
    let values = cases.into_iter().filter_map(|(possible, value)| possible.then_some(value));
    let flag = flags.into_iter().fold(Continuity::Defined, Ord::min);
    (values.fold(Interval::EMPTY, Interval::hull), flag)
}
