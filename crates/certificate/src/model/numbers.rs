//! The value of a numeric term in a model.

use std::collections::HashMap;

use boxwood_budget::Budget;
use boxwood_expr::{BinaryFunction, Division, Term, UnaryFunction, View};
use boxwood_num::{Integer, Rational};
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Evaluation, Shown};
use crate::Fault;
use crate::algebra::{Polynomial, Signs, pay_for};
use crate::enclosure::{Program, Range, Slots};
use crate::error::{Result, ensure};
use crate::format::Value;
use crate::limits::MAX_EXPONENT;

/// A quotient of polynomials in the model's roots, whose denominator is not zero there.
#[derive(Clone, Debug)]
pub(super) struct Fraction(Polynomial, Polynomial);

impl Fraction {
    pub(super) fn constant(value: BigRational) -> Self {
        Self(Polynomial::constant(value), Polynomial::one())
    }

    /// Pays for copying it, and for the gcds of one operation on it.
    pub(super) fn pay(&self, budget: &Budget) -> Result<()> {
        budget.spend(self.0.weight() + self.1.weight())?;
        self.0.0.values().chain(self.1.0.values()).try_for_each(|value| pay_for(value, budget))
    }

    fn neg(&self) -> Self {
        Self(self.0.clone().neg(), self.1.clone())
    }

    fn recip(&self) -> Self {
        Self(self.1.clone(), self.0.clone())
    }

    fn add(&self, other: &Self, budget: &Budget) -> Result<Self> {
        if self.1 == other.1 {
            return Ok(Self(self.0.clone().add(other.0.clone(), budget)?, self.1.clone()));
        }
        let numerator = self.0.mul(&other.1, budget)?.add(other.0.mul(&self.1, budget)?, budget)?;
        Ok(Self(numerator, self.1.mul(&other.1, budget)?))
    }

    pub(super) fn as_rational(&self) -> Option<BigRational> {
        let constant = |p: &Polynomial| {
            (p.evident_signs() != Signs::ANY)
                .then(|| p.0.values().next().cloned().unwrap_or_default())
        };
        Some(constant(&self.0)? / constant(&self.1)?)
    }
}

impl Evaluation<'_, '_> {
    /// Records a term's exact value if it can be had, and its resolved form.
    pub(super) fn number(&mut self, term: Term, shown: &HashMap<Term, Shown>) -> Result<()> {
        self.pay_for_reading(self.checker.table.terms.children(term))?;
        let terms = &mut self.checker.table.terms;
        let (mut exact, mut resolved) = (None, term);
        if let View::Ite(condition, a, b) = terms.view(term) {
            let Shown { holds, fails } = shown[&condition];
            if let Some(branch) = holds.then_some(a).or(fails.then_some(b)) {
                (exact, resolved) = (self.exact.get(&branch).cloned(), self.resolved[&branch]);
            }
        } else if let View::Apply(..) = terms.view(term) {
            exact = self.application(term, shown)?;
        } else {
            let children = terms.children(term).to_vec();
            resolved = terms.rebuild(
                term,
                &children.iter().map(|child| self.resolved[child]).collect::<Vec<_>>(),
            );
            if let Some(operands) = children
                .iter()
                .map(|child| self.exact.get(child).cloned())
                .collect::<Option<Vec<_>>>()
            {
                // A number too large to compute may still be enclosed.
                exact = self.exact_value(term, &operands).or_else(|fault| {
                    if let Fault::Limit(_) = fault { Ok(None) } else { Err(fault) }
                })?;
            }
        }
        if let Some(value) = exact.as_ref().and_then(Fraction::as_rational) {
            resolved = self.checker.table.terms.number(Rational::from(&value));
            exact = Some(Fraction::constant(value));
        }
        self.exact.extend(exact.map(|value| (term, value)));
        self.resolved.insert(term, resolved);
        Ok(())
    }

    pub(super) fn pay_for_reading(&self, terms: &[Term]) -> Result<()> {
        let mut values = terms.iter().filter_map(|term| self.exact.get(term));
        values.try_for_each(|value| value.pay(self.checker.budget))
    }

    /// The sign of `a - b`, if both are exact.
    pub(super) fn exact_signs(&mut self, [a, b]: [Term; 2]) -> Result<Option<Signs>> {
        self.pay_for_reading(&[a, b])?;
        let Some((a, b)) = self.exact.get(&a).cloned().zip(self.exact.get(&b).cloned()) else {
            return Ok(None);
        };
        self.order(&a, &b).map(Some)
    }

    /// `a - b` as a program over the variables that are not rational.
    pub(super) fn program(&self, sides: [Term; 2], slots: &mut Slots) -> Result<Program<Range>> {
        let checker = &self.checker;
        Ok(Program::difference(
            &checker.table.terms,
            sides.map(|side| self.resolved[&side]),
            checker.division,
            slots,
            checker.budget,
        )?)
    }

    /// The range of `a - b`, if it is certainly defined.
    pub(super) fn enclose(&mut self, sides: [Term; 2]) -> Result<Option<Range>> {
        let mut slots = Slots::default();
        let program = self.program(sides, &mut slots)?;
        let ranges: Vec<Range> = slots
            .terms()
            .iter()
            .map(|&term| self.point.range(term, &self.checker.table.terms))
            .collect();
        Ok(program.range(&ranges, self.checker.budget)?)
    }

    fn product(&self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let budget = self.checker.budget;
        let times = |p: &Polynomial, q| self.point.reduce(p.mul(q, budget)?, budget);
        Ok(Fraction(times(&a.0, &b.0)?, times(&a.1, &b.1)?))
    }

    fn raise(&self, base: &Fraction, exponent: u32) -> Result<Fraction> {
        ensure(exponent <= MAX_EXPONENT, Fault::Limit("exponents"))?;
        let one = Fraction::constant(BigRational::one());
        (0..exponent).try_fold(one, |power, _| self.product(&power, base))
    }

    fn sign(&mut self, value: &Fraction) -> Result<Signs> {
        Ok(self.point.sign(&value.0, self.checker.budget)?
            * self.point.sign(&value.1, self.checker.budget)?)
    }

    pub(super) fn order(&mut self, a: &Fraction, b: &Fraction) -> Result<Signs> {
        self.sign(&a.add(&b.neg(), self.checker.budget)?)
    }

    /// The exact number that the model gives for a term.
    pub(super) fn given(&self, term: Term) -> Result<Option<Fraction>> {
        Ok(match self.values.get(&term) {
            Some(Value::Number(value)) => {
                pay_for(&value.0, self.checker.budget)?;
                Some(Fraction::constant(value.0.reduced()))
            }
            _ => self.point.form(term).map(|form| Fraction(form, Polynomial::one())),
        })
    }

    fn exact_value(&mut self, term: Term, x: &[Fraction]) -> Result<Option<Fraction>> {
        let budget = self.checker.budget;
        let pick = |signs: Signs, a: Fraction, b: Fraction| {
            Some(if signs == Signs::NEGATIVE { a } else { b })
        };
        if let Some(value) = self.special_value(term, x)? {
            return Ok(Some(Fraction::constant(BigRational::from_integer(value.into()))));
        }
        Ok(match self.checker.table.terms.view(term) {
            View::Number(value) => Some(Fraction::constant(value.into())),
            View::Variable(_) if !self.values.contains_key(&term) => {
                Some(Fraction::constant(BigRational::zero()))
            }
            View::Variable(_) => self.given(term)?,
            View::Add(_) => {
                Some(x[1..].iter().try_fold(x[0].clone(), |sum, next| sum.add(next, budget))?)
            }
            View::Mul(_) => Some(
                x[1..]
                    .iter()
                    .try_fold(x[0].clone(), |product, next| self.product(&product, next))?,
            ),
            View::Neg(_) => Some(x[0].neg()),
            View::Power(_, exponent) => Some(self.raise(&x[0], exponent)?),
            View::Div(..) => self.quotient(term, &x[0], &x[1])?,
            View::Unary(UnaryFunction::Abs, _) => pick(self.sign(&x[0])?, x[0].neg(), x[0].clone()),
            View::Unary(UnaryFunction::Floor, _) => {
                x[0].as_rational().map(|value| Fraction::constant(value.floor()))
            }
            View::Unary(UnaryFunction::Sqrt, _) => {
                self.power(term, &x[0], &Rational::ratio(1, 2))?
            }
            View::Binary(BinaryFunction::Min, ..) => {
                pick(self.order(&x[0], &x[1])?, x[0].clone(), x[1].clone())
            }
            View::Binary(BinaryFunction::Max, ..) => {
                pick(self.order(&x[0], &x[1])?, x[1].clone(), x[0].clone())
            }
            View::Binary(BinaryFunction::Pow, ..) => match x[1].as_rational() {
                Some(exponent) => self.power(term, &x[0], &exponent.into())?,
                None => None,
            },
            _ => None,
        })
    }

    /// The value of a transcendental function at an argument where it is 0 or 1.
    fn special_value(&mut self, term: Term, x: &[Fraction]) -> Result<Option<u8>> {
        use UnaryFunction::{Acos, Asin, Atan, Cos, Cosh, Exp, Log, Sin, Sinh, Tan, Tanh};
        let is_one = || x[0].as_rational().is_some_and(|value| value.is_one());
        let (argument, value) = match self.checker.table.terms.view(term) {
            _ if self.checker.version == 1 => return Ok(None),
            View::Unary(Sin | Tan | Asin | Atan | Sinh | Tanh, _) => (0, 0),
            View::Unary(Exp | Cos | Cosh, _) => (0, 1),
            View::Unary(Log | Acos, _) => (1, 0),
            View::Binary(BinaryFunction::Pow, ..) if is_one() => (1, 1),
            View::Binary(BinaryFunction::Pow | BinaryFunction::Atan2, ..) => {
                if self.sign(&x[1])? != Signs::POSITIVE {
                    return Ok(None);
                }
                (0, 0)
            }
            _ => return Ok(None),
        };
        let argument = Fraction::constant(BigRational::from_integer(argument.into()));
        Ok((self.order(&x[0], &argument)? == Signs::ZERO).then_some(value))
    }

    /// A division by zero takes the model's value, which must be the same for equal dividends.
    fn quotient(
        &mut self,
        term: Term,
        dividend: &Fraction,
        divisor: &Fraction,
    ) -> Result<Option<Fraction>> {
        if self.sign(divisor)? != Signs::ZERO {
            return self.product(dividend, &divisor.recip()).map(Some);
        }
        let (Division::Unspecified, Some(value)) = (self.checker.division, self.given(term)?)
        else {
            return Ok(None);
        };
        self.enter(None, (vec![dividend.clone()], value)).map(Some)
    }

    /// A whole power is computed. Any other takes the model's value, once that is verified.
    fn power(
        &mut self,
        term: Term,
        base: &Fraction,
        exponent: &Rational,
    ) -> Result<Option<Fraction>> {
        let small = |part: &Integer| {
            part.to_i64()
                .and_then(|n| u32::try_from(n.unsigned_abs()).ok())
                .ok_or(Fault::Limit("exponents"))
        };
        let (p, q, signs) =
            (small(exponent.numerator())?, small(exponent.denominator())?, self.sign(base)?);
        if (exponent.is_negative() && signs == Signs::ZERO) || (q > 1 && signs == Signs::NEGATIVE) {
            return Ok(None);
        }
        let raised =
            self.raise(&if exponent.is_negative() { base.recip() } else { base.clone() }, p)?;
        let (true, Some(value)) = (q > 1, self.given(term)?) else {
            return Ok((q == 1).then_some(raised));
        };
        let is_root = self.order(&self.raise(&value, q)?, &raised)? == Signs::ZERO;
        ensure(is_root && self.sign(&value)? != Signs::NEGATIVE, Fault::Value)?;
        Ok(Some(value))
    }
}
