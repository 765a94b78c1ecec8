//! Constructors of numeric terms.
//!
//! Nested sums and products are not flattened: on shared terms that could take exponential space.
//! Constants are folded exactly, but only while they are small, since a few dozen squarings would
//! fill any memory. A larger constant stays a term, for a budgeted computation to evaluate.

use boxwood_num::{Integer, Rational, Sign};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::terms::{Operands, Operator};
use crate::{BinaryFunction, Term, Terms, UnaryFunction, View};

/// Two constants are combined only if together they have at most this many bits.
const FOLD_BITS: u64 = 1 << 14;
/// Up to this many factors, a scan finds repeated ones faster than a table.
const FEW_FACTORS: usize = 16;

type Powers = SmallVec<[(Term, u64); 4]>;

impl Terms {
    /// An exact number.
    pub fn number(&mut self, value: impl Into<Rational>) -> Term {
        self.intern(Operator::Number(value.into()), &[])
    }

    /// The number pi.
    pub fn pi(&mut self) -> Term {
        self.intern(Operator::Pi, &[])
    }

    /// The sum of any number of terms. The constant part comes last.
    pub fn add(&mut self, summands: &[Term]) -> Term {
        let (constant, mut rest) = self.fold_constants(summands, Rational::zero(), |a, b| a + b);
        if !constant.is_zero() || rest.is_empty() {
            rest.push(self.number(constant));
        }
        self.combine(Operator::Add, &rest)
    }

    /// `a - b`, as a sum.
    pub fn sub(&mut self, a: Term, b: Term) -> Term {
        let negated = self.neg(b);
        self.add(&[a, negated])
    }

    /// `-term`.
    pub fn neg(&mut self, term: Term) -> Term {
        match self.view(term) {
            View::Number(value) => self.number(-value),
            View::Neg(inner) => inner,
            _ => self.intern(Operator::Neg, &[term]),
        }
    }

    /// The product of any number of terms. The constant comes first; repeated factors become powers.
    pub fn mul(&mut self, factors: &[Term]) -> Term {
        let (constant, rest) = self.fold_constants(factors, Rational::one(), |a, b| a * b);
        let vanishes = constant.is_zero() && !rest.iter().any(|&t| self.may_be_undefined(t));
        if vanishes || rest.is_empty() {
            return self.number(constant);
        }
        let mut rest = self.merge_powers(rest);
        if !constant.is_one() {
            rest.insert(0, self.number(constant));
        }
        self.combine(Operator::Mul, &rest)
    }

    /// `dividend / divisor`. Division by a nonzero number becomes a product.
    pub fn div(&mut self, dividend: Term, divisor: Term) -> Term {
        match self.as_number(divisor) {
            Some(value) if !value.is_zero() => {
                let reciprocal = self.number(value.recip());
                self.mul(&[reciprocal, dividend])
            }
            _ => self.intern(Operator::Div, &[dividend, divisor]),
        }
    }

    /// `base` to a natural power, with 0^0 = 1.
    pub fn power(&mut self, base: Term, exponent: u32) -> Term {
        match self.view(base) {
            _ if exponent == 1 => base,
            _ if exponent == 0 && !self.may_be_undefined(base) => self.number(1),
            View::Number(value) if can_raise(value, exponent) => self.number(value.pow(exponent)),
            View::Power(inner, first) if first.checked_mul(exponent).is_some() => {
                self.intern(Operator::Power(first * exponent), &[inner])
            }
            _ => self.intern(Operator::Power(exponent), &[base]),
        }
    }

    /// A function of one argument.
    pub fn unary(&mut self, function: UnaryFunction, argument: Term) -> Term {
        match self.as_number(argument).and_then(|value| rational_value(function, value)) {
            Some(value) => self.number(value),
            None => self.intern(Operator::Unary(function), &[argument]),
        }
    }

    /// A function of two arguments. A natural exponent gives a [`power`](Self::power), and the
    /// exponent 1/2 a square root.
    pub fn binary(&mut self, function: BinaryFunction, a: Term, b: Term) -> Term {
        let folded = match (function, self.as_number(a), self.as_number(b)) {
            (BinaryFunction::Min, Some(x), Some(y)) => Some(if x <= y { a } else { b }),
            (BinaryFunction::Max, Some(x), Some(y)) => Some(if x >= y { a } else { b }),
            (BinaryFunction::Pow, _, Some(exponent)) => self.constant_power(a, &exponent.clone()),
            _ => None,
        };
        folded.unwrap_or_else(|| self.intern(Operator::Binary(function), &[a, b]))
    }

    fn constant_power(&mut self, base: Term, exponent: &Rational) -> Option<Term> {
        if *exponent == Rational::ratio(1, 2) {
            return Some(self.unary(UnaryFunction::Sqrt, base));
        }
        let whole = exponent.is_integer().then(|| exponent.numerator().to_i64())??;
        let magnitude = u32::try_from(whole.unsigned_abs()).ok()?;
        if whole >= 0 {
            return Some(self.power(base, magnitude));
        }
        // 1/x^n would give 0^-n a value under unspecified division, so only numbers are inverted.
        let reciprocal = self.as_number(base).filter(|value| !value.is_zero())?.recip();
        let reciprocal = self.number(reciprocal);
        Some(self.power(reciprocal, magnitude))
    }

    fn combine(&mut self, operator: Operator, operands: &[Term]) -> Term {
        if let [only] = operands { *only } else { self.intern(operator, operands) }
    }

    /// Splits operands into their combined constant and the others.
    fn fold_constants(
        &self,
        operands: &[Term],
        neutral: Rational,
        combine: impl Fn(&Rational, &Rational) -> Rational,
    ) -> (Rational, Operands) {
        let mut constant: Option<Rational> = None;
        let mut rest = Operands::new();
        for &operand in operands {
            match (self.as_number(operand), &constant) {
                (Some(value), None) => constant = Some(value.clone()),
                (Some(value), Some(so_far)) if so_far.bits() + value.bits() <= FOLD_BITS => {
                    constant = Some(combine(so_far, value));
                }
                _ => rest.push(operand),
            }
        }
        (constant.unwrap_or(neutral), rest)
    }

    /// Rewrites x * y * x^2 as x^3 * y, which intervals evaluate more tightly.
    fn merge_powers(&mut self, factors: Operands) -> Operands {
        let powers = factors.iter().map(|&factor| match self.view(factor) {
            View::Power(base, exponent) => (base, u64::from(exponent)),
            _ => (factor, 1),
        });
        let merged = sum_exponents(powers);
        if merged.len() == factors.len() || merged.iter().any(|&(_, e)| e > u64::from(u32::MAX)) {
            return factors;
        }
        merged.into_iter().map(|(base, exponent)| self.power(base, exponent as u32)).collect()
    }
}

/// Adds up the exponents of equal bases, keeping the order of first occurrence.
fn sum_exponents(powers: impl ExactSizeIterator<Item = (Term, u64)>) -> Powers {
    if powers.len() > FEW_FACTORS {
        let mut table = IndexMap::<Term, u64, FxBuildHasher>::default();
        powers.for_each(|(base, exponent)| *table.entry(base).or_default() += exponent);
        return table.into_iter().collect();
    }
    let mut merged = Powers::new();
    for (base, exponent) in powers {
        match merged.iter_mut().find(|(seen, _)| *seen == base) {
            Some((_, total)) => *total += exponent,
            None => merged.push((base, exponent)),
        }
    }
    merged
}

fn can_raise(base: &Rational, exponent: u32) -> bool {
    let stays_small = base.is_zero() || base.abs().is_one();
    stays_small || base.bits().saturating_mul(exponent.into()) <= FOLD_BITS
}

/// The value of `function` at `x`, where that is defined and rational.
fn rational_value(function: UnaryFunction, x: &Rational) -> Option<Rational> {
    use UnaryFunction::*;
    match function {
        Abs => Some(x.abs()),
        Floor => Some(x.floor().into()),
        Sqrt if x.sign() == Sign::Negative || x.bits() > FOLD_BITS => None,
        Sqrt => Some(Rational::new(exact_sqrt(x.numerator())?, exact_sqrt(x.denominator())?)),
        Exp | Cos | Cosh => x.is_zero().then(Rational::one),
        Sin | Tan | Asin | Atan | Sinh | Tanh => x.is_zero().then(Rational::zero),
        Log | Acos => x.is_one().then(Rational::zero),
    }
}

fn exact_sqrt(square: &Integer) -> Option<Integer> {
    Some(square.sqrt()).filter(|root| &(root * root) == square)
}
