//! Reverse-mode differentiation, with one table of rules for floats and for intervals.

use boxwood_interval::{Interval, Real, Unary};

use super::operation::Kind;
use super::{Tape, refill};
use crate::{BinaryFunction, UnaryFunction};

/// The arithmetic that the rules of differentiation need.
pub(super) trait Scalar: Real + Copy + PartialEq {
    fn of(value: f64) -> Self;
    fn ln(self) -> Self;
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

    fn ln(self) -> Self {
        self.ln()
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

    fn ln(self) -> Self {
        self.ln()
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
        Kind::Unary(UnaryFunction::Abs) => (T::of(2.0) * a.ramp_slope() - one, None),
        Kind::Unary(function) => {
            (Unary::from(function).derivative(a, value).unwrap_or(T::of(0.0)), None)
        }
        Kind::Binary(BinaryFunction::Pow) => (b * a.raise_real(b - one), Some(value * a.ln())),
        Kind::Binary(BinaryFunction::Min) => ((b - a).ramp_slope(), Some((a - b).ramp_slope())),
        Kind::Binary(BinaryFunction::Max) => ((a - b).ramp_slope(), Some((b - a).ramp_slope())),
        Kind::Binary(BinaryFunction::Atan2) => {
            let norm = a.raised(2) + b.raised(2);
            (b / norm, Some(-a / norm))
        }
        // Formulas and zeroth powers, like the floor, are constant wherever they are continuous.
        _ => (T::of(0.0), None),
    }
}
