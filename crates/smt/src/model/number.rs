//! Arithmetic for evaluation in a model.
//!
//! Sums and products of irrational numbers are dear, while the sign of a polynomial at them is
//! cheap. So an irrational value is a quotient of polynomials in the irrational numbers met so far.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::{Algebraic, sign_at, value_at};
use boxwood_interval::{Binary, Interval, Unary};
use boxwood_num::{Rational, Sign};
use boxwood_poly::{Polynomial, Var};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub(super) enum Number {
    Rational(Rational),
    /// A numerator and a denominator that is not zero, in [`Arithmetic::irrationals`].
    Quotient(Polynomial, Polynomial),
    /// Defined, and somewhere in the interval.
    Enclosed(Interval),
    /// Perhaps undefined; if not, somewhere in the interval.
    Doubtful(Interval),
    Undefined,
}

impl Number {
    pub(super) fn enclosed(range: Interval) -> Self {
        match Rational::from_f64(range.lo()) {
            Some(point) if range.is_point() => Self::Rational(point),
            _ => Self::Enclosed(range),
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        matches!(self, Self::Rational(_) | Self::Quotient(..))
    }

    fn quotient(&self) -> Option<(Polynomial, Polynomial)> {
        match self {
            Self::Rational(value) => Some((Polynomial::constant(value.clone()), Polynomial::one())),
            Self::Quotient(numerator, denominator) => {
                Some((numerator.clone(), denominator.clone()))
            }
            _ => None,
        }
    }

    /// The result of an interval operation on `operands`.
    fn image(range: Interval, is_defined: bool, operands: &[&Self]) -> Self {
        if range.is_empty() {
            Self::Undefined
        } else if is_defined && !operands.iter().any(|operand| matches!(operand, Self::Doubtful(_)))
        {
            Self::enclosed(range)
        } else {
            Self::Doubtful(range)
        }
    }
}

pub(super) struct Arithmetic<'a> {
    /// By the index of the variable that stands for each.
    irrationals: Vec<Algebraic>,
    /// A rational that would have more bits is enclosed instead.
    max_bits: u64,
    budget: &'a Budget,
}

impl<'a> Arithmetic<'a> {
    pub(super) fn new(max_bits: u64, budget: &'a Budget) -> Self {
        Self { irrationals: Vec::new(), max_bits, budget }
    }

    pub(super) fn exact(&mut self, value: &Algebraic) -> Number {
        if let Some(rational) = value.as_rational() {
            return Number::Rational(rational.clone());
        }
        Number::Quotient(Polynomial::var(self.variable(value)), Polynomial::one())
    }

    /// The value of a polynomial at irrational numbers.
    pub(super) fn polynomial<'n>(
        &mut self,
        form: &Polynomial,
        number: impl Fn(Var) -> &'n Algebraic,
    ) -> Number {
        let images: FxHashMap<Var, Var> =
            form.variables().into_iter().map(|v| (v, self.variable(number(v)))).collect();
        Number::Quotient(form.rename(|v| images[&v]), Polynomial::one())
    }

    fn variable(&mut self, value: &Algebraic) -> Var {
        Var::new(self.irrationals.iter().position(|known| known == value).unwrap_or_else(|| {
            self.irrationals.push(value.clone());
            self.irrationals.len() - 1
        }))
    }

    /// Empty for an undefined number.
    pub(super) fn range(&self, number: &Number) -> Interval {
        let of = |p: &Polynomial| p.evaluate_interval(|v| self.irrationals[v.index()].enclosure());
        match number {
            Number::Rational(value) => Interval::from_rational(value),
            Number::Quotient(numerator, denominator) => of(numerator) / of(denominator),
            Number::Enclosed(range) | Number::Doubtful(range) => *range,
            Number::Undefined => Interval::EMPTY,
        }
    }

    /// The sign of an exact number.
    pub(super) fn sign(&self, number: &Number) -> Result<Option<Sign>, Exhausted> {
        let of = |p| sign_at(p, |v| self.irrationals[v.index()].clone(), self.budget);
        Ok(match number {
            Number::Rational(value) => Some(value.sign()),
            Number::Quotient(numerator, denominator) => Some(of(numerator)? * of(denominator)?),
            _ => None,
        })
    }

    /// The value of an exact number.
    pub(super) fn algebraic(&self, number: &Number) -> Result<Option<Algebraic>, Exhausted> {
        let of = |p| value_at(p, |v| self.irrationals[v.index()].clone(), self.budget);
        match number {
            Number::Rational(value) => Ok(Some(value.clone().into())),
            Number::Quotient(numerator, denominator) => {
                of(numerator)?.try_div(&of(denominator)?, self.budget)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn add(&self, a: &Number, b: &Number) -> Result<Number, Exhausted> {
        if let (Number::Rational(a), Number::Rational(b)) = (a, b) {
            return self.rational(a.bits() + b.bits(), || a + b).map(|sum| {
                sum.unwrap_or_else(|| Number::Enclosed(Interval::from(a) + Interval::from(b)))
            });
        }
        let Some(((a, p), (b, q))) = a.quotient().zip(b.quotient()) else {
            return Ok(self.binary(Binary::Add, a, b));
        };
        self.budget.spend(5 * (a.terms().len() + b.terms().len()) as u64)?;
        if p == q {
            return Ok(Number::Quotient(a + b, p));
        }
        let numerator = a.try_mul(&q, self.budget)? + b.try_mul(&p, self.budget)?;
        Ok(Number::Quotient(numerator, p.try_mul(&q, self.budget)?))
    }

    pub(super) fn mul(&self, a: &Number, b: &Number) -> Result<Number, Exhausted> {
        if let (Number::Rational(x), Number::Rational(y)) = (a, b) {
            let product = self.rational(x.bits() + y.bits(), || x * y)?;
            return Ok(product.unwrap_or_else(|| self.binary(Binary::Mul, a, b)));
        }
        let Some(((a, p), (b, q))) = a.quotient().zip(b.quotient()) else {
            return Ok(self.binary(Binary::Mul, a, b));
        };
        Ok(Number::Quotient(a.try_mul(&b, self.budget)?, p.try_mul(&q, self.budget)?))
    }

    pub(super) fn neg(&self, number: &Number) -> Result<Number, Exhausted> {
        self.mul(&Number::Rational((-1).into()), number)
    }

    pub(super) fn sub(&self, a: &Number, b: &Number) -> Result<Number, Exhausted> {
        self.add(a, &self.neg(b)?)
    }

    /// Undefined at zero.
    pub(super) fn recip(&self, number: &Number) -> Result<Number, Exhausted> {
        Ok(match number {
            _ if self.sign(number)? == Some(Sign::Zero) => Number::Undefined,
            Number::Rational(value) => Number::Rational(value.recip()),
            Number::Quotient(numerator, denominator) => {
                Number::Quotient(denominator.clone(), numerator.clone())
            }
            _ => self.unary(Unary::Recip, number),
        })
    }

    pub(super) fn power(&self, base: &Number, exponent: u32) -> Result<Number, Exhausted> {
        let exact = match base {
            Number::Rational(value) => {
                self.rational(value.bits().saturating_mul(exponent.into()), || value.pow(exponent))?
            }
            Number::Quotient(a, b) => Some(Number::Quotient(
                a.try_pow(exponent, self.budget)?,
                b.try_pow(exponent, self.budget)?,
            )),
            _ => None,
        };
        Ok(exact.unwrap_or_else(|| Number::image(self.range(base).powi(exponent), true, &[base])))
    }

    /// The non-negative root of an exact number; undefined if that is negative.
    pub(super) fn root(&mut self, base: &Algebraic, degree: u32) -> Result<Number, Exhausted> {
        let root =
            if base.sign() == Sign::Negative { None } else { base.try_root(degree, self.budget)? };
        Ok(root.map_or(Number::Undefined, |root| self.exact(&root)))
    }

    /// A function, by interval arithmetic.
    pub(super) fn unary(&self, function: Unary, argument: &Number) -> Number {
        let range = self.range(argument);
        Number::image(function.apply(range), function.continuity(range).is_defined(), &[argument])
    }

    /// An operation, by interval arithmetic.
    pub(super) fn binary(&self, operation: Binary, a: &Number, b: &Number) -> Number {
        let (x, y) = (self.range(a), self.range(b));
        Number::image(operation.apply(x, y), operation.continuity(x, y).is_defined(), &[a, b])
    }

    /// Pays for a rational of `bits` and computes it, unless it is too large.
    fn rational(
        &self,
        bits: u64,
        compute: impl FnOnce() -> Rational,
    ) -> Result<Option<Number>, Exhausted> {
        if bits > self.max_bits {
            return Ok(None);
        }
        self.budget.spend(3 + bits / 8 + (bits / 256).pow(2))?;
        Ok(Some(Number::Rational(compute())))
    }
}
