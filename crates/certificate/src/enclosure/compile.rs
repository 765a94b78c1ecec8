//! Terms to programs. Functions outside the primitive ones are written in terms of those.

use std::collections::HashMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Division, Term, Terms, UnaryFunction, View};
use boxwood_num::Rational;
use num_rational::BigRational;

use super::Elementary::{Atan, Cos, Exp, Log, Sin};
use super::program::Operation::{
    self, Abs, Add, Apply, Constant, Floor, Guarded, Mul, Needing, Neg, Power, Recip, Root, Slot,
    TimesLog,
};
use super::program::{MAX_ROOT, Regime};
use super::{Enclosure, Program};
use crate::algebra::Signs;

/// The terms that are the variables of a box, numbered as programs first meet them.
#[derive(Clone, Debug, Default)]
pub struct Slots {
    terms: Vec<Term>,
    numbers: HashMap<Term, usize>,
}

impl Slots {
    /// The terms, by number.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The number of a term, which is added if it is new.
    pub fn number(&mut self, term: Term) -> usize {
        *self.numbers.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }
}

struct Compiler<'a, E> {
    terms: &'a Terms,
    /// `None` makes every term that is not a sum, product or power a variable.
    division: Option<Division>,
    operations: Vec<Operation<E>>,
    positions: HashMap<Term, usize>,
    /// The positions, in order, of the operations that depend on no slot.
    constants: Vec<usize>,
}

impl<E: Enclosure> Program<E> {
    /// A term read as a polynomial: any part that is not a sum, product or power is a variable.
    pub fn polynomial(
        terms: &Terms,
        term: Term,
        slots: &mut Slots,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut compiler = Compiler::new(terms, None);
        compiler.term(term, slots, budget)?;
        compiler.finish(budget)
    }

    /// The difference of two terms, in which each `ite` and each application is a variable.
    pub fn difference(
        terms: &Terms,
        [a, b]: [Term; 2],
        division: Division,
        slots: &mut Slots,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut compiler = Compiler::new(terms, Some(division));
        let (a, b) = (compiler.term(a, slots, budget)?, compiler.term(b, slots, budget)?);
        compiler.sub(a, b);
        compiler.finish(budget)
    }
}

impl<'a, E: Enclosure> Compiler<'a, E> {
    fn new(terms: &'a Terms, division: Option<Division>) -> Self {
        let (operations, constants) = (Vec::new(), Vec::new());
        Self { terms, division, operations, positions: HashMap::new(), constants }
    }

    fn finish(self, budget: &Budget) -> Result<Program<E>, Exhausted> {
        let mut program = Program(self.operations);
        program.fold(&self.constants, budget).map(|()| program)
    }

    /// Depth first and left to right, so that the numbering depends on the term alone.
    fn term(&mut self, root: Term, slots: &mut Slots, budget: &Budget) -> Result<usize, Exhausted> {
        let mut pending = vec![(root, false)];
        while let Some((term, is_ready)) = pending.pop() {
            budget.spend(10 + self.terms.as_number(term).map_or(0, |value| value.bits() / 4))?;
            let is_slot = match self.terms.view(term) {
                View::Number(_) | View::Add(_) | View::Mul(_) | View::Neg(_) | View::Power(..) => {
                    false
                }
                View::Variable(_) | View::Ite(..) | View::Apply(..) => true,
                _ => self.division.is_none(),
            };
            if self.positions.contains_key(&term) {
                continue;
            }
            if !is_slot && !is_ready {
                pending.push((term, true));
                pending.extend(self.terms.children(term).iter().rev().map(|&child| (child, false)));
                continue;
            }
            let first = self.operations.len();
            let position = if is_slot { self.slot(term, slots) } else { self.node(term) };
            let is_constant = |child| self.constants.binary_search(&self.positions[child]).is_ok();
            if !is_slot && self.terms.children(term).iter().all(is_constant) {
                self.constants.extend(first..self.operations.len());
            }
            self.positions.insert(term, position);
        }
        Ok(self.positions[&root])
    }

    fn slot(&mut self, term: Term, slots: &mut Slots) -> usize {
        let slot = self.push(Slot(slots.number(term)));
        if self.division.is_none() || !self.terms.may_be_undefined(term) {
            return slot;
        }
        // The slot of an undefined term holds 0, which must not pass for a value.
        let doubt = self.push(Guarded(Vec::new(), E::entire()));
        self.push(Needing(slot, doubt))
    }

    fn push(&mut self, operation: Operation<E>) -> usize {
        self.operations.push(operation);
        self.operations.len() - 1
    }

    fn ratio(&mut self, numerator: i64, denominator: i64) -> usize {
        self.push(Constant(
            E::ratio(numerator, denominator),
            Some(BigRational::new_raw(numerator.into(), denominator.into())),
        ))
    }

    fn sub(&mut self, a: usize, b: usize) -> usize {
        let negated = self.push(Neg(b));
        self.push(Add(a, negated))
    }

    fn div(&mut self, a: usize, b: usize) -> usize {
        let reciprocal = self.push(Recip(b));
        self.push(Mul(a, reciprocal))
    }

    fn scale(&mut self, a: usize, numerator: i64, denominator: i64) -> usize {
        let factor = self.ratio(numerator, denominator);
        self.push(Mul(a, factor))
    }

    fn half_pi(&mut self, sign: i64) -> usize {
        self.push(Constant(E::pi().mul(&E::ratio(sign, 2)), None))
    }

    fn power(&mut self, base: usize, exponent: u32) -> usize {
        let one = self.ratio(1, 1);
        self.push(if exponent == 0 { Needing(one, base) } else { Power(base, exponent) })
    }

    fn node(&mut self, term: Term) -> usize {
        let operands: Vec<usize> =
            self.terms.children(term).iter().map(|child| self.positions[child]).collect();
        let terms = self.terms;
        match terms.view(term) {
            View::Add(_) => self.fold(&operands, Add),
            View::Mul(_) => self.product(operands),
            View::Number(value) => {
                let value = BigRational::from(value);
                self.push(Constant(E::number(&value), Some(value)))
            }
            View::Pi => self.push(Constant(E::pi(), None)),
            View::Neg(_) => self.push(Neg(operands[0])),
            View::Power(_, exponent) => self.power(operands[0], exponent),
            View::Div(..) => {
                let quotient = self.div(operands[0], operands[1]);
                let regular = Regime { guard: operands[1], signs: !Signs::ZERO, formula: quotient };
                if self.division == Some(Division::Undefined) {
                    quotient
                } else {
                    self.push(Guarded(vec![regular], E::entire()))
                }
            }
            View::Unary(function, _) => self.unary(function, operands[0]),
            View::Binary(function, _, b) => {
                self.binary(function, operands[0], operands[1], terms.as_number(b))
            }
            _ => self.push(Guarded(Vec::new(), E::entire())),
        }
    }

    fn unary(&mut self, function: UnaryFunction, x: usize) -> usize {
        let operation = match function {
            UnaryFunction::Abs => Abs(x),
            UnaryFunction::Floor => Floor(x),
            UnaryFunction::Sqrt => Root(x, 2),
            UnaryFunction::Exp => Apply(Exp, x),
            UnaryFunction::Log => Apply(Log, x),
            UnaryFunction::Sin => Apply(Sin, x),
            UnaryFunction::Cos => Apply(Cos, x),
            UnaryFunction::Atan => Apply(Atan, x),
            UnaryFunction::Tan => {
                let [sine, cosine] = [Sin, Cos].map(|function| self.push(Apply(function, x)));
                return self.div(sine, cosine);
            }
            UnaryFunction::Asin => return self.asin(x),
            UnaryFunction::Acos => {
                let (right_angle, complement) = (self.half_pi(1), self.asin(x));
                return self.sub(right_angle, complement);
            }
            UnaryFunction::Sinh | UnaryFunction::Cosh => {
                let (up, negated) = (self.push(Apply(Exp, x)), self.push(Neg(x)));
                let down = self.push(Apply(Exp, negated));
                let twice = if function == UnaryFunction::Sinh {
                    self.sub(up, down)
                } else {
                    self.push(Add(up, down))
                };
                return self.scale(twice, 1, 2);
            }
            UnaryFunction::Tanh => {
                // 1 - 2 / (exp 2x + 1)
                let (one, two, twice) = (self.ratio(1, 1), self.ratio(2, 1), self.scale(x, 2, 1));
                let growth = self.push(Apply(Exp, twice));
                let divisor = self.push(Add(growth, one));
                let deficit = self.div(two, divisor);
                return self.sub(one, deficit);
            }
        };
        self.push(operation)
    }

    /// `2 atan(x / (1 + sqrt(1 - x^2)))`, which has the same domain.
    fn asin(&mut self, x: usize) -> usize {
        let (one, square) = (self.ratio(1, 1), self.push(Power(x, 2)));
        let rest = self.sub(one, square);
        let root = self.push(Root(rest, 2));
        let divisor = self.push(Add(one, root));
        let tangent = self.div(x, divisor);
        let half = self.push(Apply(Atan, tangent));
        self.scale(half, 2, 1)
    }

    fn binary(
        &mut self,
        function: BinaryFunction,
        a: usize,
        b: usize,
        constant: Option<&Rational>,
    ) -> usize {
        match function {
            BinaryFunction::Min | BinaryFunction::Max => {
                // (a + b -+ |a - b|) / 2, or just an operand where the order is known.
                let (sum, difference) = (self.push(Add(a, b)), self.sub(a, b));
                let distance = self.push(Abs(difference));
                let is_max = function == BinaryFunction::Max;
                let twice =
                    if is_max { self.push(Add(sum, distance)) } else { self.sub(sum, distance) };
                let (general, [above, below]) =
                    (self.scale(twice, 1, 2), if is_max { [a, b] } else { [b, a] });
                let regimes =
                    [(!Signs::NEGATIVE, above), (!Signs::POSITIVE, below), (Signs::ANY, general)];
                self.push(Guarded(
                    regimes
                        .map(|(signs, formula)| Regime { guard: difference, signs, formula })
                        .into(),
                    E::entire(),
                ))
            }
            BinaryFunction::Pow => constant
                .and_then(|exponent| self.rational_power(a, exponent))
                .unwrap_or_else(|| self.general_power(a, b)),
            BinaryFunction::Atan2 => self.atan2(a, b),
        }
    }

    /// `exp(b log |a|)`. A negative base needs a whole exponent, for which `cos(pi b)` is the sign.
    fn general_power(&mut self, a: usize, b: usize) -> usize {
        let (magnitude, pi) = (self.push(Abs(a)), self.half_pi(2));
        let logarithm = self.push(Apply(Log, magnitude));
        let [product, angle] = [logarithm, pi].map(|factor| self.push(Mul(b, factor)));
        let (size, sign) = (self.push(Apply(Exp, product)), self.push(Apply(Cos, angle)));
        let signed = self.push(Mul(size, sign));
        let doubt = self.push(Guarded(Vec::new(), E::of_signs(Signs::POSITIVE)));
        let formulas = [
            (Signs::POSITIVE, size),
            (Signs::NEGATIVE, self.push(Needing(signed, doubt))),
            (!Signs::NEGATIVE, doubt),
        ];
        let regimes = formulas.map(|(signs, formula)| Regime { guard: a, signs, formula });
        self.push(Guarded(regimes.into(), E::entire()))
    }

    /// Takes a factor `x` with a factor `log x` as one operation, which is bounded near zero.
    fn product(&mut self, mut factors: Vec<usize>) -> usize {
        let places: HashMap<usize, usize> = factors.iter().copied().zip(0..).collect();
        let pair = factors.iter().enumerate().find_map(|(place, &factor)| {
            let Apply(Log, x) = self.operations[factor] else { return None };
            Some((place, *places.get(&x)?))
        });
        if let Some((logarithm, argument)) = pair {
            factors[argument] = self.push(TimesLog(factors[argument]));
            factors.remove(logarithm);
        }
        self.fold(&factors, Mul)
    }

    fn fold(&mut self, operands: &[usize], join: fn(usize, usize) -> Operation<E>) -> usize {
        operands[1..].iter().fold(operands[0], |a, &b| self.push(join(a, b)))
    }

    /// An arc tangent of `y / x` or of `x / y`; if possible, of the one that is far from its pole.
    fn atan2(&mut self, y: usize, x: usize) -> usize {
        let regime = |guard, signs, formula| Regime { guard, signs, formula };
        let [direct, turned] = [(y, x), (x, y)].map(|(dividend, divisor)| {
            let tangent = self.div(dividend, divisor);
            self.push(Apply(Atan, tangent))
        });
        let [above, below] = [1, -1].map(|sign| {
            let axis = self.half_pi(sign);
            self.sub(axis, turned)
        });
        let (height, half_turn) = (self.push(Abs(y)), self.half_pi(2));
        let (flatness, behind) = (self.sub(x, height), self.push(Add(half_turn, direct)));
        let upper_angles = E::pi().hull(&E::of_signs(Signs::ZERO));
        let upper = self.push(Guarded(vec![regime(x, Signs::NEGATIVE, behind)], upper_angles));
        let regimes = vec![
            regime(flatness, Signs::POSITIVE, direct),
            regime(y, Signs::POSITIVE, above),
            regime(y, Signs::NEGATIVE, below),
            regime(x, Signs::POSITIVE, direct),
            regime(y, !Signs::NEGATIVE, upper),
        ];
        self.push(Guarded(regimes, E::pi().hull(&E::pi().neg())))
    }

    fn rational_power(&mut self, base: usize, exponent: &Rational) -> Option<usize> {
        let small = |part: Option<i64>| u32::try_from(part?.unsigned_abs()).ok();
        let (p, q) = (
            small(exponent.numerator().to_i64())?,
            small(exponent.denominator().to_i64()).filter(|&q| q <= MAX_ROOT)?,
        );
        let root = if q == 1 { base } else { self.push(Root(base, q)) };
        let power = self.power(root, p);
        Some(if exponent.is_negative() { self.push(Recip(power)) } else { power })
    }
}
