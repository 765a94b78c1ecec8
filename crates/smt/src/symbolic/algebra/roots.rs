//! Absolute values and rational powers.
//!
//! A root is split over the factors of its radicand only if each factor has a known sign or an even
//! multiplicity. Otherwise a new root could be undefined where the whole is zero.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, UnaryFunction};
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{Polynomial, Var};

use super::{Algebra, Fraction, Identities, Kind};

/// A power whose exponent has a larger denominator stays a power: without all identities, and with them.
const MAX_ROOT: (i64, i64) = (8, 100);
/// Whole numbers are searched for prime factors up to this.
const TRIAL_DIVISORS: u64 = 200;

/// The absolute value of a form is the product of the absolute values of these powers.
pub(super) type Factors = Vec<(Polynomial, i64)>;

impl Algebra {
    pub(super) fn abs(&mut self, x: &Fraction, budget: &Budget) -> Result<Fraction, Exhausted> {
        let numerator = self.magnitude(&x.numerator, budget)?.into();
        let denominator = self.magnitude(&x.denominator, budget)?.into();
        Ok(self.divide(&numerator, &denominator, budget)?.expect("a denominator is not zero"))
    }

    pub(super) fn magnitude(
        &mut self,
        x: &Polynomial,
        budget: &Budget,
    ) -> Result<Polynomial, Exhausted> {
        let Some((_, leading)) = x.leading_term() else { return Ok(Polynomial::zero()) };
        Ok(match x.as_constant().map(|value| value.sign()).or_else(|| self.side_of(x)) {
            Some(Sign::Negative) => -x,
            Some(_) => x.clone(),
            None => {
                let monic = Fraction::from(x.monic());
                let square = self.mul(&monic, &monic, budget)?.numerator;
                let kernel = self.application(UnaryFunction::Abs, &monic, Kind::Root(square, 2));
                kernel.scale(&leading.abs())
            }
        })
    }

    pub(super) fn power(
        &mut self,
        base: &Fraction,
        exponent: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        if let Some(exponent) = exponent.as_constant()
            && let Some(power) = self.real_power(base, &exponent, budget)?
        {
            return Ok(Some(power));
        }
        if self.strict_sign(base) != Some(Sign::Positive) {
            return Ok(None);
        }
        let Some(logarithm) = self.log(base, budget)? else { return Ok(None) };
        self.exp(&self.mul(exponent, &logarithm, budget)?, budget).map(Some)
    }

    /// A power whose base is not negative, unless the exponent is whole.
    pub(super) fn real_power(
        &mut self,
        base: &Fraction,
        exponent: &Rational,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        let limit = if self.identities == Identities::All { MAX_ROOT.1 } else { MAX_ROOT.0 };
        let (Some(p), Some(q)) = (
            exponent.numerator().to_i64(),
            exponent.denominator().to_i64().filter(|&q| q <= limit),
        ) else {
            return Ok(None);
        };
        if q == 1 || base.numerator.is_zero() {
            return self.raise(base, p, budget);
        }
        let factors = self.factors(base, budget)?;
        let splits = |(factor, count): &(Polynomial, i64)| {
            count % 2 == 0 || factor.is_constant() || self.side_of(factor).is_some()
        };
        if !factors.iter().all(splits) {
            return self.whole_root(base, p, q, budget);
        }
        let mut powers = Vec::new();
        for (factor, count) in factors {
            let magnitude = self.magnitude(&factor, budget)?;
            let exponent = exponent * &Rational::from(count);
            let Some(power) = self.simple_power(&magnitude, &exponent, budget)? else {
                return Ok(None);
            };
            powers.push(power);
        }
        self.product(&powers, budget).map(Some)
    }

    /// The root of a quotient `n / d` is that of `n d^(q-1)` over `d`, for positive `d`.
    fn whole_root(
        &mut self,
        base: &Fraction,
        p: i64,
        q: i64,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        let divisor = Fraction::from(self.magnitude(&base.denominator, budget)?);
        let Some(scale) = self.raise(&divisor, q, budget)? else { return Ok(None) };
        let radicand = self.mul(base, &scale, budget)?;
        if !radicand.is_polynomial() {
            return Ok(None);
        }
        let root = self.root(&radicand.numerator, q as u32, budget)?.into();
        let Some(root) = self.divide(&root, &divisor, budget)? else { return Ok(None) };
        self.raise(&root, p, budget)
    }

    /// A power of a polynomial that is not negative and is not factored further.
    fn simple_power(
        &mut self,
        base: &Polynomial,
        exponent: &Rational,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        if let Some(Kind::Exp(argument)) = self.kind_of(base) {
            return self.exp(&argument.scaled(exponent), budget).map(Some);
        }
        let (Some(p), Some(q)) = (exponent.numerator().to_i64(), exponent.denominator().to_i64())
        else {
            return Ok(None);
        };
        let root = if q == 1 { base.clone() } else { self.root(base, q as u32, budget)? };
        let whole = self.raise(&base.clone().into(), p.div_euclid(q), budget)?;
        let rest = self.raise(&root.into(), p.rem_euclid(q), budget)?;
        whole.zip(rest).map(|(whole, rest)| self.mul(&whole, &rest, budget)).transpose()
    }

    fn root(
        &mut self,
        radicand: &Polynomial,
        degree: u32,
        budget: &Budget,
    ) -> Result<Polynomial, Exhausted> {
        let argument = self.term_of(&radicand.clone().into());
        let exponent = self.terms.number(Rational::ratio(1, degree.into()));
        let term = self.terms.binary(BinaryFunction::Pow, argument, exponent);
        Ok(match self.square_root_among_kernels(radicand).filter(|_| degree == 2) {
            Some(kernel) => self.magnitude(&Polynomial::var(kernel), budget)?,
            None => self.kernel(term, Kind::Root(radicand.clone(), degree)),
        })
    }

    /// The cosine whose square has been reduced to `square`, which is `1 - sin^2`.
    fn square_root_among_kernels(&self, square: &Polynomial) -> Option<Var> {
        let is_root = |kernel: &super::Kernel| matches!((&kernel.kind, &kernel.relation), (Kind::Plain, Some((2, value))) if value == square);
        self.kernels.iter().position(is_root).map(Var::new)
    }

    /// The irreducible factors of a form that is not zero, with primes for its constant.
    pub(super) fn factors(&self, x: &Fraction, budget: &Budget) -> Result<Factors, Exhausted> {
        let mut factors = Factors::new();
        for (polynomial, side) in [(&x.numerator, 1), (&x.denominator, -1)] {
            let (scale, whole) = polynomial.to_integer();
            for (number, side) in [(scale.numerator(), side), (scale.denominator(), -side)] {
                let primes = small_primes(number, budget)?.into_iter();
                factors.extend(primes.map(|(p, n)| (Polynomial::constant(p.into()), n * side)));
            }
            if let Some(cosine) = self.square_root_among_kernels(&Polynomial::from(&whole)) {
                factors.push((Polynomial::var(cosine), 2 * side));
            } else if !whole.is_constant() {
                let parts = whole.factors(budget)?.into_iter();
                factors.extend(parts.map(|(f, n)| (Polynomial::from(&f), i64::from(n) * side)));
            }
        }
        Ok(factors)
    }
}

/// Powers whose product is a positive number. The last base need not be prime.
fn small_primes(number: &Integer, budget: &Budget) -> Result<Vec<(Integer, i64)>, Exhausted> {
    let (mut rest, mut powers) = (number.clone(), Vec::new());
    for divisor in 2..TRIAL_DIVISORS {
        if rest.is_one() {
            return Ok(powers);
        }
        let mut count = 0;
        while budget.spend(1 + rest.bits() / 64).map(|()| rest.rem_u64(divisor) == 0)? {
            rest = rest.div_exact(&Integer::from(divisor));
            count += 1;
        }
        powers.extend((count > 0).then(|| (Integer::from(divisor), count)));
    }
    let root = rest.sqrt();
    let last = if &root * &root == rest { (root, 2) } else { (rest, 1) };
    powers.extend((!last.0.is_one()).then_some(last));
    Ok(powers)
}
