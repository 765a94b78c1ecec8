//! Evaluation and differentiation at any precision.

use boxwood_interval::{Binary, LongInterval, Unary};
use boxwood_num::{Rational, Sign};

use super::compile::{Error, compile};
use super::operation::Kind;
use super::{Interval, Tape};
use crate::{BinaryFunction, Division, Term, Terms};

/// A constant as it was written.
#[derive(Clone, Debug)]
pub(super) enum Literal {
    Double(f64),
    Number(Rational),
    Pi,
}

/// A [`Tape`] that keeps its constants exact, and runs on [`LongInterval`]s.
///
/// ```
/// use boxwood_expr::tape::{LongInterval, LongTape};
/// use boxwood_expr::{Context, Division};
///
/// let context = Context::new();
/// let x = context.real("x");
/// let term = (x.exp() - x).term();
/// let tape = LongTape::compile(&context.terms(), &[term], Division::Undefined)?;
///
/// let run = tape.enclose(&[LongInterval::from_integer(1, 128)], 128);
/// let expected = "[1.718281828459045235360287, 1.718281828459045235360288]";
/// assert_eq!(format!("{:.25}", run.value(0)), expected);
/// assert_eq!(format!("{:.25}", run.gradient(0)[0]), expected);
/// # Ok::<(), boxwood_expr::tape::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LongTape {
    tape: Tape,
    literals: Vec<Literal>,
}

/// The result of running a [`LongTape`] on a box.
#[derive(Clone, Debug)]
pub struct LongEnclosure<'a> {
    tape: &'a Tape,
    bits: u32,
    values: Vec<LongInterval>,
    /// The formulas that are not known to be true or false at each point.
    partial: Vec<bool>,
}

impl LongTape {
    /// Compiles numeric terms or quantifier-free formulas. Output `k` is `outputs[k]`.
    pub fn compile(terms: &Terms, outputs: &[Term], division: Division) -> Result<Self, Error> {
        let (tape, literals) = compile(terms, outputs, division, true)?;
        Ok(Self { tape, literals })
    }

    /// See [`Tape::with_slots`].
    #[must_use]
    pub fn with_slots(self, renumber: impl FnMut(usize) -> usize) -> Self {
        Self { tape: self.tape.with_slots(renumber), ..self }
    }

    /// The slots that the tape reads. Gradients follow this order.
    pub fn slots(&self) -> &[usize] {
        self.tape.slots()
    }

    /// The work of one pass at a precision, in units of a budget.
    pub fn cost(&self, bits: u32) -> u64 {
        self.tape.cost().saturating_mul(LongInterval::cost(bits) / 10)
    }

    /// Encloses every output on a box, with midpoints of `bits` bits.
    pub fn enclose(&self, bounds: &[LongInterval], bits: u32) -> LongEnclosure<'_> {
        let inputs = self.slots().iter().map(|&slot| bounds[slot].with_precision(bits));
        let constants = self.literals.iter().map(|literal| match literal {
            Literal::Double(value) => LongInterval::from_f64(*value, bits),
            Literal::Number(value) => LongInterval::from_rational(value, bits),
            Literal::Pi => LongInterval::pi(bits),
        });
        let values: Vec<_> = inputs.chain(constants).collect();
        let partial = vec![false; values.len()];
        let mut run = LongEnclosure { tape: &self.tape, bits, values, partial };
        for operation in &self.tape.operations {
            let operands = operation.operands();
            let value = run.apply(operation.kind, operands);
            let inherits = operands.iter().any(|&r| run.partial[r] || !run.values[r].is_bounded());
            run.partial.push(inherits && !value.is_exact());
            run.values.push(value);
        }
        run
    }
}

fn truth(formula: &LongInterval) -> Option<bool> {
    formula.is_exact().then(|| !formula.contains_zero())
}

impl LongEnclosure<'_> {
    /// The values of an output. If a number's are bounded, it is defined on the whole box.
    pub fn value(&self, output: usize) -> &LongInterval {
        &self.values[self.tape.outputs[output]]
    }

    /// Whether a formula is true on the whole box, or false on the whole box.
    pub fn truth(&self, output: usize) -> Option<bool> {
        truth(self.value(output))
    }

    fn whole(&self, n: i64) -> LongInterval {
        LongInterval::from_integer(n, self.bits)
    }

    fn apply(&self, kind: Kind, operands: [usize; 3]) -> LongInterval {
        let [a, b, c] = operands.map(|register| &self.values[register]);
        let undecided = || LongInterval::from_interval(Interval::new(0.0, 1.0), self.bits);
        match kind {
            Kind::Neg => -a,
            Kind::Add => a + b,
            Kind::Sub => a - b,
            Kind::Mul => a * b,
            Kind::Div | Kind::TotalDiv => a / b,
            Kind::Square => a.sqr(),
            Kind::Power(exponent) => a.powi(exponent.into()),
            Kind::NonNegative if a.sqrt().is_bounded() => a.clone(),
            Kind::NonNegative => LongInterval::unknown(),
            Kind::Unary(function) => Unary::from(function).apply_long(a),
            Kind::Binary(function) => Binary::from(function).apply_long(a, b),
            Kind::Compare(relation) => {
                let holds = |end: LongInterval| end.sign().map(|sign| relation.holds(sign));
                let (low, high) = (holds(a.lower()), holds(a.upper()));
                let agree =
                    low == high && (!a.contains_zero() || low == Some(relation.holds(Sign::Zero)));
                low.filter(|_| agree).map_or_else(undecided, |value| self.whole(value.into()))
            }
            Kind::And | Kind::Or => {
                let decisive = kind == Kind::Or;
                match (truth(a), truth(b)) {
                    (Some(value), _) if value == decisive => a.clone(),
                    (_, Some(value)) if value == decisive => b.clone(),
                    (Some(_), Some(_)) => a.clone(),
                    _ => undecided(),
                }
            }
            Kind::Select | Kind::SelectFormula => match truth(a) {
                Some(true) => b.clone(),
                Some(false) => c.clone(),
                None if !self.partial[operands[0]] => b.hull(c),
                None if kind == Kind::Select => LongInterval::unknown(),
                None => undecided(),
            },
        }
    }

    /// Encloses an output's partial derivatives, one for each of [`LongTape::slots`]. They are all
    /// bounded only if the output is differentiable on the whole box.
    pub fn gradient(&self, output: usize) -> Vec<LongInterval> {
        let (last, inputs) = (self.tape.outputs[output], self.tape.slots.len());
        if !self.values[last].is_bounded() {
            return vec![LongInterval::unknown(); inputs];
        }
        let mut adjoints = vec![None; self.values.len()];
        adjoints[last] = Some(self.whole(1));
        for (register, operation) in self.tape.backwards_from(last) {
            let Some(adjoint) = adjoints[register].take() else { continue };
            let operands = operation.operands();
            for (place, &operand) in operands.iter().enumerate().take(operation.kind.arity()) {
                if !self.tape.is_constant(operand)
                    && let Some(slope) = self.slope(operation.kind, operands, register, place)
                {
                    let earlier = adjoints[operand].take().unwrap_or_else(|| self.whole(0));
                    adjoints[operand] = Some(earlier + slope * &adjoint);
                }
            }
        }
        adjoints.into_iter().take(inputs).map(|sum| sum.unwrap_or_else(|| self.whole(0))).collect()
    }

    /// The derivative of an operation by its operand at `place`; `None` if that plays no part.
    fn slope(
        &self,
        kind: Kind,
        operands: [usize; 3],
        result: usize,
        place: usize,
    ) -> Option<LongInterval> {
        let ([a, b, _], y) = (operands.map(|r| &self.values[r]), &self.values[result]);
        let (one, first) = (self.whole(1), place == 0);
        Some(match kind {
            Kind::Add => one,
            Kind::Sub if first => one,
            Kind::Neg | Kind::Sub => -one,
            Kind::Mul => if first { b } else { a }.clone(),
            Kind::Div | Kind::TotalDiv => (if first { one } else { -y }) / b,
            Kind::Square => a.scaled(1),
            Kind::Power(n) => Unary::Powi(n).derivative_long(a, y),
            Kind::NonNegative if !a.contains_zero() => one,
            Kind::Unary(function) => Unary::from(function).derivative_long(a, y),
            Kind::Binary(BinaryFunction::Pow) if first => b * a.pow(&(b - one)),
            Kind::Binary(BinaryFunction::Pow) => y * a.ln(),
            Kind::Binary(BinaryFunction::Atan2)
                if !a.contains_zero() || b.sign() == Some(Sign::Positive) =>
            {
                (if first { b.clone() } else { -a }) / (a.sqr() + b.sqr())
            }
            Kind::Binary(function @ (BinaryFunction::Min | BinaryFunction::Max)) => {
                let Some(sign @ (Sign::Negative | Sign::Positive)) = (a - b).sign() else {
                    return Some(LongInterval::unknown());
                };
                let takes_first = (sign == Sign::Negative) == (function == BinaryFunction::Min);
                (takes_first == first).then_some(one)?
            }
            Kind::Select if a.is_exact() => {
                (place == if truth(a) == Some(true) { 1 } else { 2 }).then_some(one)?
            }
            _ => LongInterval::unknown(),
        })
    }
}
