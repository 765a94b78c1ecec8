//! Powers, elementary functions, substitution and derivatives in the normal form.
//!
//! A function of a constant is built only once the constant is proved to lie in its domain. So a form
//! without variables always has a value.

use boxwood_num::{Integer, Rational, Sign};

use super::form::{Algebra, Atom, Kind, Outcome, Product, Stop, Sum, whole_power};

/// Primes up to this are split off numbers under roots and logarithms.
const MAX_TRIAL_DIVISOR: u64 = 200;

impl Algebra<'_> {
    pub(super) fn pow(&self, base: &Sum, exponent: &Rational) -> Outcome<Sum> {
        if exponent.is_zero() || exponent.is_one() {
            return Ok(if exponent.is_one() { base.clone() } else { Sum::number(1) });
        }
        let is_total = exponent.is_integer() && exponent.is_positive();
        if base.is_zero() || base.is_constant() && !is_total {
            match self.sign(base)?.ok_or(Stop::Unsupported)? {
                Sign::Zero if exponent.is_positive() => return Ok(Sum::default()),
                Sign::Zero => return Err(Stop::Undefined),
                Sign::Negative if !exponent.is_integer() => return Err(Stop::Undefined),
                _ => {}
            }
        }
        if exponent.is_integer() {
            self.whole_pow(base, exponent)
        } else {
            self.fractional_pow(base, exponent)
        }
    }

    fn whole_pow(&self, base: &Sum, exponent: &Rational) -> Outcome<Sum> {
        let whole = exponent.numerator().to_i64().ok_or(Stop::Unsupported)?;
        let (common, rest) = self.strip(base)?;
        let (scale, rest) = rest.monic();
        let outer = self.term(&common.raised(exponent), whole_power(&scale, whole)?)?;
        let inner = match rest.terms() {
            [] => self.pow(&rest, exponent)?,
            [(product, _)] => self.term(&product.raised(exponent), Rational::one())?,
            _ => self.base_power(rest, exponent)?,
        };
        self.mul(&outer, &inner)
    }

    /// Only positive factors can leave a root: `sqrt(x y)` has values where `sqrt(x)` has none.
    fn fractional_pow(&self, base: &Sum, exponent: &Rational) -> Outcome<Sum> {
        let (scale, positive, rest) =
            self.split_off_positive(base, |atom, _| atom.is_positive())?;
        let mut powers = Vec::new();
        for (prime, count) in prime_powers(&scale) {
            powers.push((self.atom(Kind::Base(Sum::number(prime)))?, count));
        }
        let outer = positive.times(&powers.into_iter().collect()).raised(exponent);
        let inner = match as_signed_power(&rest) {
            Some((atom, own)) => self.term(&Product::of(atom, own * exponent), Rational::one())?,
            None if rest == Sum::number(1) => rest,
            None if rest == Sum::number(-1) => return Err(Stop::Undefined),
            None => self.base_power(rest, exponent)?,
        };
        self.mul(&self.term(&outer, Rational::one())?, &inner)
    }

    fn base_power(&self, base: Sum, exponent: &Rational) -> Outcome<Sum> {
        self.term(&Product::of(&self.atom(Kind::Base(base))?, exponent.clone()), Rational::one())
    }

    /// A positive number, a product of positive powers, and a rest, whose product is `sum`. Of several
    /// terms only what vanishes or grows with the offset is taken out, so that the rest has a limit.
    fn split_off_positive(
        &self,
        sum: &Sum,
        is_positive: impl Fn(&Atom, &Rational) -> bool,
    ) -> Outcome<(Rational, Product, Sum)> {
        if let [(product, coefficient)] = sum.terms() {
            let (positive, rest) = product.partition(is_positive);
            let rest = Sum::from_iter([(rest, coefficient / &coefficient.abs())]);
            return Ok((coefficient.abs(), positive, rest));
        }
        let (mut offset, _) = sum.common_factor().partition(|atom, _| *atom.kind() == Kind::Offset);
        let is_steep = |atom: &Atom, _: &Rational| match atom.kind() {
            Kind::Exp(argument) => has_pole(argument),
            _ => false,
        };
        if sum.powers().any(|(atom, exponent)| is_steep(atom, exponent))
            && let Some(dominant) = self.dominant_term(sum, 1e-9)
        {
            offset = offset.times(&dominant.partition(is_steep).0);
        }
        let rest = self.divided_by(sum, &offset)?;
        Ok((Rational::one(), offset, rest))
    }

    pub(super) fn div(&self, dividend: &Sum, divisor: &Sum) -> Outcome<Sum> {
        self.mul(dividend, &self.pow(divisor, &(-1).into())?)
    }

    pub(super) fn sqrt(&self, radicand: &Sum) -> Outcome<Sum> {
        self.pow(radicand, &Rational::ratio(1, 2))
    }

    pub(super) fn exp(&self, argument: &Sum) -> Outcome<Sum> {
        argument.terms().iter().try_fold(Sum::number(1), |all, (product, coefficient)| {
            let factor = match product.as_atom().map(Atom::kind) {
                Some(Kind::Log(base)) => self.pow(base, coefficient)?,
                _ => {
                    Product::of(&self.atom(Kind::Exp(product.clone()))?, coefficient.clone()).into()
                }
            };
            self.mul(&all, &factor)
        })
    }

    /// In a positive product, a factor under a root is positive too.
    pub(super) fn log(&self, argument: &Sum) -> Outcome<Sum> {
        if argument.is_constant()
            && self.sign(argument)?.ok_or(Stop::Unsupported)? != Sign::Positive
        {
            return Err(Stop::Undefined);
        }
        let is_positive = |atom: &Atom, e: &Rational| atom.is_positive() || !e.is_integer();
        let (scale, positive, rest) = self.split_off_positive(argument, is_positive)?;
        let mut parts = Vec::new();
        for (prime, count) in prime_powers(&scale) {
            parts.push(self.leaf(Kind::Log(Sum::number(prime)))?.scaled(&count));
        }
        let signed = as_signed_power(&rest);
        for (atom, exponent) in positive.powers().iter().map(|(a, e)| (a, e)).chain(signed) {
            let logarithm = match atom.kind() {
                Kind::Exp(product) => product.clone().into(),
                Kind::Base(base) => self.log(base)?,
                _ => self.leaf(Kind::Log(atom.into()))?,
            };
            parts.push(logarithm.scaled(exponent));
        }
        if rest == Sum::number(-1) {
            return Err(Stop::Undefined);
        } else if signed.is_none() && rest != Sum::number(1) {
            parts.push(self.leaf(Kind::Log(rest))?);
        }
        Ok(Sum::total(parts))
    }

    /// The sine and the cosine. Quarter turns are taken off the angle.
    pub(super) fn sin_cos(&self, angle: &Sum) -> Outcome<[Sum; 2]> {
        let pi = self.leaf(Kind::Pi)?;
        let multiple = angle.terms().iter().find(|term| term.0 == pi.terms()[0].0);
        let half_turns = multiple.map(|term| term.1.clone()).unwrap_or_default();
        let rest = angle.minus(&pi.scaled(&half_turns));
        if rest.terms().first().is_some_and(|term| term.1.is_negative()) {
            let [sine, cosine] = self.sin_cos(&angle.negated())?;
            return Ok([sine.negated(), cosine]);
        }
        let half = Rational::ratio(1, 2);
        let quarters = (&half_turns / &half).floor();
        let left = half_turns - Rational::from(quarters.clone()) * &half;
        let table = [(0, [0, 4]), (2, [1, 3]), (3, [2, 2]), (4, [3, 1])];
        let known = table.into_iter().find(|row| left == Rational::ratio(row.0, 12));
        let [mut sine, mut cosine] = match known.filter(|_| rest.is_zero()) {
            Some((_, quadrupled_squares)) => {
                let [s, c] = quadrupled_squares.map(|n| self.sqrt(&Sum::number(Rational::from(n))));
                [s?.scaled(&half), c?.scaled(&half)]
            }
            None => {
                let angle = rest.plus(&pi.scaled(&left));
                [self.leaf(Kind::Sin(angle.clone()))?, self.leaf(Kind::Cos(angle))?]
            }
        };
        let four = Integer::from(4);
        let turns = &quarters - &(&quarters.div_floor(&four) * &four);
        for _ in 0..turns.to_i64().unwrap_or(0) {
            (sine, cosine) = (cosine, sine.negated());
        }
        Ok([sine, cosine])
    }

    pub(super) fn atan(&self, slope: &Sum) -> Outcome<Sum> {
        let pi = self.leaf(Kind::Pi)?;
        if slope.is_constant() {
            let twelfths = self.enclose_constant(slope).mid().atan() / std::f64::consts::PI * 12.0;
            if (twelfths - twelfths.round()).abs() < 1e-9 && twelfths.abs() < 5.5 {
                let angle = pi.scaled(&Rational::ratio(twelfths.round() as i64, 12));
                let [sine, cosine] = self.sin_cos(&angle)?;
                if self.sign(&self.mul(slope, &cosine)?.minus(&sine))? == Some(Sign::Zero) {
                    return Ok(angle);
                }
            }
        } else if let [(product, coefficient)] = slope.terms()
            && product.powers().iter().all(|(atom, _)| atom.is_positive())
            && has_pole(product)
        {
            // In this form the limit at the point studied is exact.
            let limit = pi.scaled(&(coefficient / &coefficient.abs() * Rational::ratio(1, 2)));
            return Ok(limit.minus(&self.leaf(Kind::Atan(self.pow(slope, &(-1).into())?))?));
        }
        self.leaf(Kind::Atan(slope.clone()))
    }

    /// The angle in (-pi, pi) of a point on the unit circle other than (-1, 0).
    pub(super) fn angle(&self, sine: &Sum, cosine: &Sum) -> Outcome<Sum> {
        let half_slope = self.div(sine, &cosine.plus(&Sum::number(1)))?;
        Ok(self.atan(&half_slope)?.scaled(&2.into()))
    }

    /// `sum` with `image` in place of an atom that has no argument.
    pub(super) fn substitute(&self, sum: &Sum, old: &Atom, image: &Sum) -> Outcome<Sum> {
        let may_hold_old =
            |atom: &Atom, _: &Rational| atom.variables() & old.variables() == old.variables();
        let mut parts = Vec::new();
        for (product, coefficient) in sum.terms() {
            self.budget.spend(20 + 5 * product.powers().len() as u64)?;
            let (changed, kept) = product.partition(may_hold_old);
            let mut part = Sum::from_iter([(kept, coefficient.clone())]);
            for (atom, exponent) in changed.powers() {
                let inner = self.substitute(&atom.argument().unwrap_or_default(), old, image)?;
                let factor = match atom.kind() {
                    Kind::Exp(_) => self.exp(&inner.scaled(exponent))?,
                    Kind::Base(_) => self.pow(&inner, exponent)?,
                    Kind::Log(_) => self.pow(&self.log(&inner)?, exponent)?,
                    Kind::Sin(_) => self.pow(&self.sin_cos(&inner)?[0], exponent)?,
                    Kind::Cos(_) => self.pow(&self.sin_cos(&inner)?[1], exponent)?,
                    Kind::Atan(_) => self.pow(&self.atan(&inner)?, exponent)?,
                    _ if atom == old => self.pow(image, exponent)?,
                    _ => Product::of(atom, exponent.clone()).into(),
                };
                part = self.mul(&part, &factor)?;
            }
            parts.push(part);
        }
        Ok(Sum::total(parts))
    }

    /// The derivative, wherever no denominator and no base of a root or a logarithm is zero.
    pub(super) fn derivative(&self, sum: &Sum, variable: usize) -> Outcome<Sum> {
        self.budget.spend(10 * sum.size())?;
        let key = (sum.clone(), variable);
        if let Some(known) = self.derivatives.borrow().get(&key) {
            return Ok(known.clone());
        }
        let mut parts = Vec::new();
        for (product, coefficient) in sum.terms() {
            let varies = |power: &&(Atom, Rational)| power.0.variables() >> variable & 1 == 1;
            for (atom, exponent) in product.powers().iter().filter(varies) {
                let lowered = product.times(&Product::of(atom, (-1).into()));
                let outer = self.term(&lowered, coefficient * exponent)?;
                parts.push(self.mul(&outer, &self.derivative_of_atom(atom, variable)?)?);
            }
        }
        Ok(self.derivatives.borrow_mut().entry(key).or_insert(Sum::total(parts)).clone())
    }

    fn derivative_of_atom(&self, atom: &Atom, variable: usize) -> Outcome<Sum> {
        let one = Sum::number(1);
        let Some(argument) = atom.argument() else { return Ok(one) };
        let outer = match atom.kind() {
            Kind::Exp(_) => atom.into(),
            Kind::Log(u) => self.div(&one, u)?,
            Kind::Sin(u) => self.leaf(Kind::Cos(u.clone()))?,
            Kind::Cos(u) => self.leaf(Kind::Sin(u.clone()))?.negated(),
            Kind::Atan(u) => self.div(&one, &self.mul(u, u)?.plus(&one))?,
            _ => one,
        };
        self.mul(&outer, &self.derivative(&argument, variable)?)
    }
}

/// Whether the product has the offset in its denominator.
fn has_pole(product: &Product) -> bool {
    product.powers().iter().any(|(atom, e)| *atom.kind() == Kind::Offset && e.is_negative())
}

/// The atom and the exponent, if `sum` is one power that has the sign of its base.
fn as_signed_power(sum: &Sum) -> Option<(&Atom, &Rational)> {
    let [(product, coefficient)] = sum.terms() else { return None };
    let [(atom, exponent)] = product.powers() else { return None };
    (coefficient.is_one() && !is_even(exponent)).then_some((atom, exponent))
}

pub(super) fn is_even(exponent: &Rational) -> bool {
    exponent.is_integer() && exponent.numerator().is_even()
}

/// A positive number as a product of powers of small primes, and of what is left of it.
fn prime_powers(number: &Rational) -> Vec<(Rational, Rational)> {
    let mut powers = Vec::new();
    for (part, direction) in [(number.numerator(), 1), (number.denominator(), -1)] {
        let mut rest = part.clone();
        for divisor in 2..=MAX_TRIAL_DIVISOR {
            if rest.is_one() {
                break;
            }
            let mut count = 0_i64;
            while rest.rem_u64(divisor) == 0 {
                rest = rest.div_exact(&divisor.into());
                count += direction;
            }
            if count != 0 {
                powers.push((divisor.into(), count.into()));
            }
        }
        if !rest.is_one() {
            let root = rest.sqrt();
            let (base, count) = if &root * &root == rest { (root, 2) } else { (rest, 1) };
            powers.push((base.into(), (count * direction).into()));
        }
    }
    powers
}
