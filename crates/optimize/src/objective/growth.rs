//! Orders of growth: what a term does for all values `s >= start` of a large parameter.
//!
//! A [`Growth`] is `offset + C · s^p · (ln s)^q · exp(K s^r)`. The offset and the exponents are
//! exact numbers, while `C` and `K` may vary with `s` inside two intervals. Products add exponents,
//! so infinity times zero is settled before any interval is formed. A sum keeps the scale of its
//! dominant term, and the ratio of the other to that scale goes into `C`. Like any enclosure, a
//! growth describes a term only where that is defined.

use boxwood_expr::{BinaryFunction, Node, Rational, UnaryFunction};
use boxwood_interval::{Binary, Interval, Unary};

/// Exact numbers with more bits are rounded.
const MAX_BITS: u64 = 2048;

/// An interval that remembers when it stands for one number, which can then cancel.
#[derive(Clone)]
struct Factor {
    exact: Option<Rational>,
    range: Interval,
}

impl From<Rational> for Factor {
    fn from(value: Rational) -> Self {
        let range = Interval::from_rational(&value);
        Self { range, exact: Some(value).filter(|value| value.bits() <= MAX_BITS) }
    }
}

impl From<Interval> for Factor {
    fn from(range: Interval) -> Self {
        Self { exact: Rational::from_f64(range.lo()).filter(|_| range.is_point()), range }
    }
}

impl Factor {
    fn is_zero(&self) -> bool {
        self.range == Interval::ZERO
    }

    fn add(&self, other: &Self) -> Self {
        let exact = self.exact.as_ref().zip(other.exact.as_ref());
        exact.map_or_else(|| (self.range + other.range).into(), |(a, b)| (a + b).into())
    }

    fn mul(&self, other: &Self) -> Self {
        let exact = self.exact.as_ref().zip(other.exact.as_ref());
        exact.map_or_else(|| (self.range * other.range).into(), |(a, b)| (a * b).into())
    }
}

/// The positive function `s^power · (ln s)^log · exp(rate · s^order)`, with `order > 0`.
#[derive(Clone)]
struct Scale {
    power: Rational,
    log: Rational,
    rate: Factor,
    order: Rational,
}

impl Scale {
    fn power(power: Rational) -> Self {
        Self { power, log: Rational::zero(), rate: Interval::ZERO.into(), order: Rational::one() }
    }

    fn is_one(&self) -> bool {
        self.power.is_zero() && self.log.is_zero() && self.rate.is_zero()
    }

    fn raise(&self, exponent: &Rational) -> Self {
        let (power, log) = (&self.power * exponent, &self.log * exponent);
        Self {
            power,
            log,
            rate: self.rate.mul(&exponent.clone().into()),
            order: self.order.clone(),
        }
    }

    fn mul(&self, other: &Self, start: f64) -> Self {
        let leads = other.rate.is_zero() || (!self.rate.is_zero() && self.order >= other.order);
        let (high, low) = if leads { (self, other) } else { (other, self) };
        let rate = match low.rate.is_zero() || low.order == high.order {
            true => low.rate.clone(),
            false => (low.rate.range * Self::power(&low.order - &high.order).range(start)).into(),
        };
        let (power, log) = (&self.power + &other.power, &self.log + &other.log);
        Self { power, log, rate: high.rate.add(&rate), order: high.order.clone() }
    }

    /// Where the logarithm is monotone for each fixed rate, its value at the start bounds it.
    fn range(&self, start: f64) -> Interval {
        if self.is_one() {
            return Interval::ONE;
        }
        let [p, q, r] = [&self.power, &self.log, &self.order].map(Interval::from_rational);
        let (rate, first) = (self.rate.range, Interval::point(start));
        let all = Interval::new(start, f64::INFINITY);
        let at_start = (p * first.ln() + q * first.ln().ln() + rate * first.powf(r)).exp();
        let slope = p + q / all.ln() + rate * r * all.powf(r);
        let lo = if slope.lo() >= 0.0 { at_start.lo() } else { 0.0 };
        Interval::new(lo, if slope.hi() <= 0.0 { at_start.hi() } else { f64::INFINITY })
    }

    /// A scale that neither of two outgrows, for when their rates overlap.
    fn cover(&self, other: &Self) -> Option<Self> {
        let rate = self.rate.range.hi().max(other.rate.range.hi());
        let (power, log) = ((&self.power).max(&other.power), (&self.log).max(&other.log));
        (self.order == other.order && rate.is_finite()).then(|| Self {
            power: power.clone(),
            log: log.clone(),
            rate: Interval::point(rate).into(),
            order: self.order.clone(),
        })
    }

    fn diverges(&self) -> bool {
        let leading = if self.power.is_zero() { &self.log } else { &self.power };
        self.rate.range.lo() > 0.0 || (self.rate.range.lo() == 0.0 && leading.is_positive())
    }

    fn vanishes(&self) -> bool {
        self.raise(&-Rational::one()).diverges()
    }
}

#[derive(Clone)]
pub(crate) struct Growth {
    offset: Rational,
    factor: Factor,
    scale: Scale,
    /// At least 3, so that `ln ln s` is positive.
    start: f64,
}

impl Growth {
    /// `offset + factor · s^power`, for a factor that may vary in its interval.
    pub(crate) fn new(offset: Rational, factor: Interval, power: i64, start: f64) -> Self {
        debug_assert!(start >= 3.0);
        Self { offset, factor: factor.into(), scale: Scale::power(power.into()), start }
    }

    pub(crate) fn within(range: Interval, start: f64) -> Self {
        Self::new(Rational::zero(), range, 0, start)
    }

    pub(crate) fn constant(value: Rational, start: f64) -> Self {
        Self::new(value, Interval::ZERO, 0, start)
    }

    fn term(&self, factor: Factor, scale: Scale) -> Self {
        Self { offset: Rational::zero(), factor, scale, start: self.start }
    }

    /// What is added to the offset.
    fn rest(&self) -> Self {
        self.term(self.factor.clone(), self.scale.clone())
    }

    fn as_constant(&self) -> Option<&Rational> {
        self.factor.is_zero().then_some(&self.offset)
    }

    pub(crate) fn range(&self) -> Interval {
        Interval::from_rational(&self.offset) + self.factor.range * self.scale.range(self.start)
    }

    /// Whether the absolute value tends to infinity.
    pub(crate) fn diverges(&self) -> bool {
        self.factor.range.mig() > 0.0 && self.scale.diverges()
    }

    /// An interval whose members have all the signs that the values have.
    pub(crate) fn signs(&self) -> Interval {
        self.merged().factor.range
    }

    /// The same without an offset.
    fn merged(&self) -> Self {
        self.rest().plus(self.offset.clone().into(), Scale::power(Rational::zero()))
    }

    /// Adds `factor · scale` to the rest.
    fn plus(&self, factor: Factor, scale: Scale) -> Self {
        let with = |factor, scale| Self { factor, scale, ..self.clone() };
        if factor.is_zero() {
            return self.clone();
        } else if self.factor.is_zero() {
            return with(factor, scale);
        }
        let ratio = scale.mul(&self.scale.raise(&-Rational::one()), self.start);
        if !ratio.diverges()
            && !ratio.range(self.start).is_bounded()
            && let Some(cover) = self.scale.cover(&scale)
        {
            let inverse = cover.raise(&-Rational::one());
            let share = |own: &Scale| own.mul(&inverse, self.start).range(self.start);
            let sum = self.factor.range * share(&self.scale) + factor.range * share(&scale);
            return with(sum.into(), cover);
        } else if ratio.diverges() {
            let ratio = ratio.raise(&-Rational::one()).range(self.start);
            return with(factor.add(&self.factor.mul(&ratio.into())), scale);
        }
        with(self.factor.add(&factor.mul(&ratio.range(self.start).into())), self.scale.clone())
    }

    fn add(&self, other: &Self) -> Self {
        let sum = self.plus(other.factor.clone(), other.scale.clone());
        Self { offset: &self.offset + &other.offset, ..sum }
    }

    pub(crate) fn times(&self, number: &Rational) -> Self {
        let factor = self.factor.mul(&number.clone().into());
        Self { offset: &self.offset * number, factor, ..self.clone() }
    }

    pub(crate) fn sub(&self, other: &Self) -> Self {
        self.add(&other.times(&-Rational::one()))
    }

    /// An offset is worth keeping apart only while it is the limit.
    fn settled(&self) -> Self {
        let is_limit = self.factor.is_zero() || self.scale.vanishes();
        if is_limit && self.offset.bits() <= MAX_BITS { self.clone() } else { self.merged() }
    }

    fn mul(&self, other: &Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(number), _) if number.bits() <= MAX_BITS => return other.times(number),
            (_, Some(number)) if number.bits() <= MAX_BITS => return self.times(number),
            _ => {}
        }
        let (a, b) = (self.settled(), other.settled());
        let product = a.term(a.factor.mul(&b.factor), a.scale.mul(&b.scale, a.start));
        a.times(&b.offset).add(&b.rest().times(&a.offset)).add(&product)
    }

    /// A power whose exponent is whole, or whose base is not negative.
    fn raise(&self, exponent: &Rational) -> Self {
        let c = Interval::from_rational(exponent);
        let whole = exponent.is_integer().then(|| exponent.numerator().to_i64()).flatten();
        let small = whole.filter(|n| n.unsigned_abs() <= 64).map(|n| n as i32);
        let exactly = |x: &Rational| match small {
            Some(n) if !x.is_zero() && x.bits() <= MAX_BITS => {
                Some(if n < 0 { x.recip() } else { x.clone() }.pow(n.unsigned_abs()))
            }
            _ => x.is_one().then(Rational::one),
        };
        let range = self.range();
        if let Some(limit) = exactly(&self.offset).filter(|_| self.scale.vanishes()) {
            let span = range.hull(Interval::from_rational(&self.offset));
            if span.mig() > 0.0 && (small.is_some() || span.lo() > 0.0) {
                return self.by_mean_value(limit, c * span.pow(c - 1.0));
            }
        }
        let base = self.merged();
        let exact = base.factor.exact.as_ref().and_then(exactly);
        let factor = exact.map_or_else(|| base.factor.range.pow(c).into(), Factor::from);
        self.term(factor, base.scale.raise(exponent))
    }

    /// A function with the value `limit` at the offset, and `slope` between there and this.
    fn by_mean_value(&self, limit: Rational, slope: Interval) -> Self {
        Self { offset: limit, factor: self.factor.mul(&slope.into()), ..self.clone() }
    }

    fn exp(&self) -> Self {
        let factor = Interval::from_rational(&self.offset).exp().into();
        let one = Scale::power(Rational::zero());
        let Scale { power, log, rate, .. } = &self.scale;
        match &self.factor.exact {
            _ if !self.scale.diverges() => Self::within(self.range().exp(), self.start),
            Some(exact) if rate.is_zero() && power.is_zero() && log.is_one() => {
                self.term(factor, Scale::power(exact.clone()))
            }
            _ if rate.is_zero() && power.is_zero() => Self::within(self.range().exp(), self.start),
            _ => {
                let order = if rate.is_zero() { power.clone() } else { Rational::one() };
                let rest = self.scale.mul(&Scale::power(-&order), self.start).range(self.start);
                self.term(factor, Scale { rate: self.factor.mul(&rest.into()), order, ..one })
            }
        }
    }

    /// `ln C + p ln s + q ln ln s + K s^r`, where `ln ln s` is at most `0.37 ln s`.
    fn ln(&self) -> Self {
        let Self { factor, scale, .. } = self.merged();
        let logarithm = Scale { log: Rational::one(), ..Scale::power(Rational::zero()) };
        let slower = Interval::from_rational(&scale.log) * Interval::new(0.0, 0.37);
        Self::within(factor.range.ln(), self.start)
            .plus(Factor::from(scale.power).add(&slower.into()), logarithm)
            .plus(scale.rate, Scale::power(scale.order))
    }

    fn unary(&self, function: UnaryFunction) -> Self {
        use UnaryFunction::*;
        let limit = match function {
            Exp | Cos | Cosh if self.offset.is_zero() => Some(Rational::one()),
            Sin | Tan | Asin | Atan | Sinh | Tanh if self.offset.is_zero() => {
                Some(Rational::zero())
            }
            Log if self.offset.is_one() => Some(Rational::zero()),
            _ => None,
        };
        let (plain, range) = (Unary::from(function), self.range());
        let span = range.hull(Interval::from_rational(&self.offset));
        if let Some(limit) = limit.filter(|_| self.scale.vanishes())
            && plain.continuity(span).is_continuous()
            && let Some((slope, bend)) = plain.derivatives(span, plain.apply(span))
        {
            return match function {
                Cos | Cosh => self.raise(&2.into()).by_mean_value(limit, bend / 2.0),
                _ => self.by_mean_value(limit, slope),
            };
        }
        let half = Rational::ratio(1, 2);
        let falling = || self.times(&-Rational::one()).exp();
        match function {
            Abs => {
                let Self { factor, scale, .. } = self.merged();
                self.term(factor.exact.map_or(factor.range.abs().into(), |x| x.abs().into()), scale)
            }
            Sqrt => self.raise(&half),
            Exp => self.exp(),
            Log => self.ln(),
            Sinh if self.diverges() => self.exp().sub(&falling()).times(&half),
            Cosh if self.diverges() => self.exp().add(&falling()).times(&half),
            Floor if self.diverges() => {
                self.sub(&Self::within(Interval::new(0.0, 1.0), self.start))
            }
            _ => Self::within(plain.apply(range), self.start),
        }
    }

    /// The growth of a numeric node other than a variable, with division undefined at zero. `None`
    /// for any other node.
    pub(crate) fn of_node(node: Node<'_>, operands: &[&Self], start: f64) -> Option<Self> {
        let fold = |f: fn(&Self, &Self) -> Self| {
            operands[1..].iter().fold(operands[0].clone(), |left, right| f(&left, right))
        };
        let growth = match (node, operands) {
            (Node::Number(value), _) => Self::constant(value.clone(), start),
            (Node::Pi, _) => Self::within(Interval::PI, start),
            (Node::Add(_), _) => fold(Self::add),
            (Node::Mul(_), _) => fold(Self::mul),
            (Node::Neg(_), [a]) => a.times(&-Rational::one()),
            (Node::Div(..), [a, b]) => a.mul(&b.raise(&-Rational::one())),
            (Node::Power(_, exponent @ 1..), [a]) => a.raise(&i64::from(exponent).into()),
            (Node::Unary(function, _), [a]) => a.unary(function),
            (Node::Binary(function, ..), [a, b]) => match (function, b.as_constant()) {
                (BinaryFunction::Pow, Some(c)) if !c.is_zero() && c.bits() < 64 => a.raise(c),
                (BinaryFunction::Pow, _) if a.signs().lo() > 0.0 => a.ln().mul(b).exp(),
                _ => Self::within(Binary::from(function).apply(a.range(), b.range()), start),
            },
            _ => return None,
        };
        let is_usable = !growth.factor.range.is_empty() && !growth.scale.rate.range.is_empty();
        let size = growth.scale.power.bits() + growth.scale.log.bits() + growth.offset.bits();
        (is_usable && size <= 8 * MAX_BITS).then_some(growth)
    }
}
