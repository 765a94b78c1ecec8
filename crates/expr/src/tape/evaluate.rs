//! Evaluation at a point in plain floating point: fast, and only ever a guess.

use boxwood_num::Sign;

use super::operation::Kind;
use super::{Tape, UNDEFINED, Workspace};
use crate::{BinaryFunction, UnaryFunction};

/// The result of running a tape at a point, without control of rounding.
#[derive(Debug)]
pub struct Evaluation<'a> {
    tape: &'a Tape,
    workspace: &'a mut Workspace,
}

impl Tape {
    /// Approximates every output at a point. An unspecified `x/0` is taken to be 0.
    pub fn evaluate<'a>(&'a self, point: &[f64], workspace: &'a mut Workspace) -> Evaluation<'a> {
        let floats = &mut workspace.floats;
        floats.clear();
        floats.extend(self.slots.iter().map(|&slot| point[slot]));
        floats.extend(self.constants.iter().map(|c| if c.is_point() { c.lo() } else { c.mid() }));
        for operation in &self.operations {
            let [a, b, c] = operation.operands();
            floats.push(evaluate_operation(operation.kind, [floats[a], floats[b], floats[c]]));
        }
        Evaluation { tape: self, workspace }
    }
}

impl Evaluation<'_> {
    /// The value of an output: NaN for a number that is undefined.
    pub fn value(&self, output: usize) -> f64 {
        self.workspace.floats[self.tape.outputs[output]]
    }

    /// An output's partial derivatives, one for each of [`Tape::slots`].
    pub fn gradient(&mut self, output: usize) -> &[f64] {
        let Workspace { floats, float_sweep, .. } = self.workspace;
        float_sweep.gradient(self.tape, floats, output)
    }
}

#[inline]
fn evaluate_operation(kind: Kind, [a, b, c]: [f64; 3]) -> f64 {
    match kind {
        Kind::Neg => -a,
        Kind::Add => a + b,
        Kind::Sub => a - b,
        Kind::Mul => a * b,
        Kind::Div if b == 0.0 => f64::NAN,
        Kind::TotalDiv if b == 0.0 && !a.is_nan() => 0.0,
        Kind::Div | Kind::TotalDiv => a / b,
        Kind::Square => a * a,
        Kind::Power(exponent) if a.is_nan() || (a == 0.0 && exponent < 0) => f64::NAN,
        Kind::Power(exponent) => a.powi(exponent),
        Kind::NonNegative if a < 0.0 => f64::NAN,
        Kind::NonNegative => a,
        Kind::Unary(function) => evaluate_unary(function, a),
        Kind::Binary(function) => evaluate_binary(function, a, b),
        Kind::Compare(relation) => {
            a.partial_cmp(&0.0).map_or(UNDEFINED, |order| relation.holds(Sign::from(order)).into())
        }
        Kind::And => a.min(b),
        Kind::Or => a.max(b),
        Kind::Select | Kind::SelectFormula if a == 1.0 => b,
        Kind::Select | Kind::SelectFormula if a == 0.0 => c,
        Kind::Select => f64::NAN,
        Kind::SelectFormula => UNDEFINED,
    }
}

pub(super) fn evaluate_unary(function: UnaryFunction, x: f64) -> f64 {
    match function {
        UnaryFunction::Abs => x.abs(),
        UnaryFunction::Sqrt => x.sqrt(),
        UnaryFunction::Exp => x.exp(),
        UnaryFunction::Log if x == 0.0 => f64::NAN,
        UnaryFunction::Log => x.ln(),
        UnaryFunction::Sin => x.sin(),
        UnaryFunction::Cos => x.cos(),
        UnaryFunction::Tan => x.tan(),
        UnaryFunction::Asin => x.asin(),
        UnaryFunction::Acos => x.acos(),
        UnaryFunction::Atan => x.atan(),
        UnaryFunction::Sinh => x.sinh(),
        UnaryFunction::Cosh => x.cosh(),
        UnaryFunction::Tanh => x.tanh(),
        UnaryFunction::Floor => x.floor(),
    }
}

fn evaluate_binary(function: BinaryFunction, a: f64, b: f64) -> f64 {
    match function {
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        BinaryFunction::Pow if a == 0.0 && b < 0.0 => f64::NAN,
        BinaryFunction::Pow => a.powf(b),
        BinaryFunction::Min => a.min(b),
        BinaryFunction::Max => a.max(b),
        BinaryFunction::Atan2 if a == 0.0 && b == 0.0 => f64::NAN,
        // Adding zero turns -0 into 0, whose angle on the negative axis is +pi.
        BinaryFunction::Atan2 => (a + 0.0).atan2(b),
    }
}
