//! Reverse-mode differentiation, with one table of rules for floats and for intervals.

use std::ops::{Add, Div, Mul, Neg, Sub};

use boxwood_interval::{Interval, Unary};

use super::evaluate::evaluate_unary;
use super::operation::Kind;
use super::{Tape, refill};
use crate::{BinaryFunction, UnaryFunction};

/// The arithmetic that the rules of differentiation need.
pub(super) trait Scalar:
    Copy
    + PartialEq
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn of(value: f64) -> Self;
    fn apply(self, function: UnaryFunction) -> Self;
    fn square(self) -> Self;
    fn raise(self, exponent: i32) -> Self;
    fn raise_real(self, exponent: Self) -> Self;
    /// The slope of `max(x, 0)`.
    fn ramp_slope(self) -> Self;
    /// Stands in for a derivative that exists nowhere on the input, as that of `sqrt` on `[0, 0]`.
    fn or_anything(self) -> Self;
}

impl Scalar for f64 {
    fn of(value: f64) -> Self {
        value
    }

    fn apply(self, function: UnaryFunction) -> Self {
        evaluate_unary(function, self)
    }

    fn square(self) -> Self {
        self * self
    }

    fn raise(self, exponent: i32) -> Self {
        self.powi(exponent)
    }

    fn raise_real(self, exponent: Self) -> Self {
        self.powf(exponent)
    }

    fn ramp_slope(self) -> Self {
        if self == 0.0 { 0.5 } else { (self > 0.0).into() }
    }

    fn or_anything(self) -> Self {
        self
    }
}

impl Scalar for Interval {
    fn of(value: f64) -> Self {
        Self::point(value)
    }

    fn apply(self, function: UnaryFunction) -> Self {
        Unary::from(function).apply(self)
    }

    fn square(self) -> Self {
        self.sqr()
    }

    fn raise(self, exponent: i32) -> Self {
        self.powi(exponent)
    }

    fn raise_real(self, exponent: Self) -> Self {
        self.pow(exponent)
    }

    fn ramp_slope(self) -> Self {
        Self::new((self.lo() > 0.0).into(), (self.hi() >= 0.0).into())
    }

    fn or_anything(self) -> Self {
        if self.is_empty() { Self::ENTIRE } else { self }
    }
}

/// The derivative of one output with respect to each register.
#[derive(Clone, Debug)]
pub(super) struct Sweep<T> {
    adjoints: Vec<T>,
}

impl<T> Default for Sweep<T> {
    fn default() -> Self {
        Self { adjoints: Vec::new() }
    }
}

impl<T: Scalar> Sweep<T> {
    pub(super) fn gradient(&mut self, tape: &Tape, values: &[T], output: usize) -> &[T] {
        let (zero, last) = (T::of(0.0), tape.outputs[output]);
        let adjoints = &mut self.adjoints;
        refill(adjoints, tape.first_result().max(last + 1), zero);
        adjoints[last] = T::of(1.0);
        for (register, operation) in tape.backwards_from(last) {
            let adjoint = adjoints[register];
            if adjoint == zero {
                continue;
            }
            let [a, b, c] = operation.operands();
            let mut add = |operand: usize, part: T| adjoints[operand] = adjoints[operand] + part;
            match operation.kind {
                Kind::Neg => add(a, -adjoint),
                Kind::NonNegative => add(a, adjoint),
                Kind::Add | Kind::Sub => {
                    add(a, adjoint);
                    add(b, if operation.kind == Kind::Add { adjoint } else { -adjoint });
                }
                Kind::Mul if tape.is_constant(a) => add(b, adjoint * values[a]),
                Kind::Select if values[a] == zero => add(c, adjoint),
                Kind::Select if values[a] == T::of(1.0) => add(b, adjoint),
                Kind::Select => {
                    add(b, adjoint * values[a]);
                    add(c, adjoint * (T::of(1.0) - values[a]));
                }
                kind => {
                    let (first, second) = partials(kind, values[a], values[b], values[register]);
                    add(a, adjoint * first.or_anything());
                    second.into_iter().for_each(|slope| add(b, adjoint * slope.or_anything()));
                }
            }
        }
        &adjoints[..tape.slots.len()]
    }
}

/// The derivatives of a nonlinear operation with the given `value`, by its one or two operands.
#[inline]
pub(super) fn partials<T: Scalar>(kind: Kind, a: T, b: T, value: T) -> (T, Option<T>) {
    let one = T::of(1.0);
    match kind {
        Kind::Mul => (b, Some(a)),
        Kind::Div | Kind::TotalDiv => (one / b, Some(-value / b)),
        Kind::Square => (a + a, None),
        Kind::Power(exponent) if exponent != 0 => {
            (T::of(exponent.into()) * a.raise(exponent - 1), None)
        }
        Kind::Unary(function) => (unary_derivative(function, a, value), None),
        Kind::Binary(BinaryFunction::Pow) => {
            (b * a.raise_real(b - one), Some(value * a.apply(UnaryFunction::Log)))
        }
        Kind::Binary(BinaryFunction::Min) => ((b - a).ramp_slope(), Some((a - b).ramp_slope())),
        Kind::Binary(BinaryFunction::Max) => ((a - b).ramp_slope(), Some((b - a).ramp_slope())),
        Kind::Binary(BinaryFunction::Atan2) => {
            let norm = a.square() + b.square();
            (b / norm, Some(-a / norm))
        }
        // Formulas and zeroth powers are constant wherever they are continuous.
        _ => (T::of(0.0), None),
    }
}

fn unary_derivative<T: Scalar>(function: UnaryFunction, x: T, value: T) -> T {
    use UnaryFunction::*;
    let one = T::of(1.0);
    match function {
        Abs => T::of(2.0) * x.ramp_slope() - one,
        Sqrt => T::of(0.5) / value,
        Exp => value,
        Log => one / x,
        Sin => x.apply(Cos),
        Cos => -x.apply(Sin),
        Tan => one + value.square(),
        Asin => one / (one - x.square()).apply(Sqrt),
        Acos => -one / (one - x.square()).apply(Sqrt),
        Atan => one / (one + x.square()),
        Sinh => x.apply(Cosh),
        Cosh => x.apply(Sinh),
        Tanh => one - value.square(),
        Floor => T::of(0.0),
    }
}
