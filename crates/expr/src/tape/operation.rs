//! The instruction set of a tape.

use boxwood_interval::{Binary, Unary};

use crate::{BinaryFunction, Relation, UnaryFunction};

/// What an operation does with its operands `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Neg,
    Add,
    Sub,
    Mul,
    /// `a / b`, undefined where `b = 0`.
    Div,
    /// `a / b`, any real where `b = 0`.
    TotalDiv,
    Square,
    Power(i32),
    /// `a` where `a >= 0`: the square of its square root.
    NonNegative,
    Unary(UnaryFunction),
    Binary(BinaryFunction),
    /// The truth of `a ~ 0`.
    Compare(Relation),
    And,
    Or,
    /// The number `b` if `a` is true and `c` if it is false.
    Select,
    /// The formula `b` if `a` is true and `c` if it is false.
    SelectFormula,
}

impl Kind {
    pub(super) fn arity(self) -> usize {
        match self {
            Self::Neg | Self::Square | Self::Power(_) | Self::NonNegative => 1,
            Self::Unary(_) | Self::Compare(_) => 1,
            Self::Select | Self::SelectFormula => 3,
            _ => 2,
        }
    }

    /// The work of the operation on intervals, in quarters of a budget unit.
    pub(super) fn cost(self) -> u64 {
        match self {
            Self::Div | Self::TotalDiv | Self::Power(_) => 4,
            Self::Unary(UnaryFunction::Abs | UnaryFunction::Sqrt | UnaryFunction::Floor) => 4,
            Self::Unary(_) => 20,
            Self::Binary(BinaryFunction::Pow | BinaryFunction::Atan2) => 50,
            _ => 2,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub(super) kind: Kind,
    /// Registers. An operand that the kind does not use repeats the one before it.
    operands: [u32; 3],
}

impl Operation {
    pub(super) fn new(kind: Kind, operands: [usize; 3]) -> Self {
        Self { kind, operands: operands.map(|register| register as u32) }
    }

    #[inline]
    pub(super) fn operands(&self) -> [usize; 3] {
        self.operands.map(|register| register as usize)
    }
}

impl From<UnaryFunction> for Unary {
    fn from(function: UnaryFunction) -> Self {
        match function {
            UnaryFunction::Abs => Self::Abs,
            UnaryFunction::Sqrt => Self::Sqrt,
            UnaryFunction::Exp => Self::Exp,
            UnaryFunction::Log => Self::Ln,
            UnaryFunction::Sin => Self::Sin,
            UnaryFunction::Cos => Self::Cos,
            UnaryFunction::Tan => Self::Tan,
            UnaryFunction::Asin => Self::Asin,
            UnaryFunction::Acos => Self::Acos,
            UnaryFunction::Atan => Self::Atan,
            UnaryFunction::Sinh => Self::Sinh,
            UnaryFunction::Cosh => Self::Cosh,
            UnaryFunction::Tanh => Self::Tanh,
            UnaryFunction::Floor => Self::Floor,
        }
    }
}

impl From<BinaryFunction> for Binary {
    fn from(function: BinaryFunction) -> Self {
        match function {
            BinaryFunction::Pow => Self::Pow,
            BinaryFunction::Min => Self::Min,
            BinaryFunction::Max => Self::Max,
            BinaryFunction::Atan2 => Self::Atan2,
        }
    }
}
