//! Exponentials, logarithms and hyperbolic functions.
//!
//! The logarithm of a product is the sum of the logarithms of the factors' absolute values. That
//! needs no signs: the product is positive, so no factor is zero.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::UnaryFunction;
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use super::{Algebra, Family, Fraction, Identities, Kind};

impl Algebra {
    pub(super) fn exp(&mut self, x: &Fraction, budget: &Budget) -> Result<Fraction, Exhausted> {
        let mut factors = Vec::new();
        for (coefficient, part) in self.parts(x) {
            if let (Some(Kind::Log(base)), true) =
                (self.kind_of(&part.numerator), part.is_polynomial())
                && let Some(power) = self.real_power(&base.into(), &coefficient, budget)?
            {
                factors.push(power);
                continue;
            }
            let (count, unit) = self.multiple(Family::Exponential, &coefficient, &part);
            let kernel = self.application(UnaryFunction::Exp, &unit, Kind::Exp(unit.clone()));
            let power = self.raise(&kernel.into(), count, budget)?;
            factors.push(power.expect("a small power of a kernel has a form"));
        }
        self.product(&factors, budget)
    }

    /// `None` for the logarithm of zero.
    pub(super) fn log(
        &mut self,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        if x.numerator.is_zero() {
            return Ok(None);
        }
        if self.identities == Identities::Symmetries {
            return x.is_polynomial().then(|| self.simple_log(&x.numerator, budget)).transpose();
        }
        let mut summands = Vec::new();
        for (factor, count) in self.factors(x, budget)? {
            let magnitude = self.magnitude(&factor, budget)?;
            let logarithm = match self.kind_of(&factor) {
                Some(Kind::Root(radicand, degree)) if self.is_plain_root(&factor) => {
                    let Some(whole) = self.log(&radicand.into(), budget)? else { return Ok(None) };
                    whole.scaled(&Rational::ratio(1, degree.into()))
                }
                _ => self.simple_log(&magnitude, budget)?,
            };
            summands.push(logarithm.scaled(&count.into()));
        }
        self.sum(&summands, budget).map(Some)
    }

    /// Whether a kernel of the kind `Root` is written as one, and is no absolute value.
    fn is_plain_root(&self, kernel: &Polynomial) -> bool {
        let term = self.kernel_term(kernel.variables()[0]);
        !matches!(self.terms.node(term), boxwood_expr::Node::Unary(UnaryFunction::Abs, _))
    }

    /// The logarithm of a positive polynomial that is not factored further.
    fn simple_log(&mut self, x: &Polynomial, budget: &Budget) -> Result<Fraction, Exhausted> {
        budget.spend(20)?;
        Ok(match self.kind_of(x) {
            Some(Kind::Exp(argument)) => argument,
            _ => {
                self.application(UnaryFunction::Log, &x.clone().into(), Kind::Log(x.clone())).into()
            }
        })
    }

    pub(super) fn hyperbolic(
        &mut self,
        function: UnaryFunction,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        if self.identities == Identities::Symmetries {
            let argument = if x.leads_negative() { x.negated() } else { x.clone() };
            let value = Fraction::from(self.application(function, &argument, Kind::Plain));
            let is_negated = x.leads_negative() && function != UnaryFunction::Cosh;
            return Ok(Some(if is_negated { value.negated() } else { value }));
        }
        let rising = self.exp(x, budget)?;
        let Some(falling) = rising.recip() else { return Ok(None) };
        let half = Rational::ratio(1, 2);
        let sinh = self.sum(&[rising.clone(), falling.negated()], budget)?.scaled(&half);
        let cosh = self.sum(&[rising, falling], budget)?.scaled(&half);
        match function {
            UnaryFunction::Sinh => Ok(Some(sinh)),
            UnaryFunction::Cosh => Ok(Some(cosh)),
            _ => self.divide(&sinh, &cosh, budget),
        }
    }
}
