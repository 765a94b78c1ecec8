//! Enclosures of forms, in doubles on a box and in long intervals near a point.

use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Relation, Sign};

use super::form::{Algebra, Kind, Outcome, Product, Sum};

/// Numbers between this and its reciprocal are far from underflow and overflow.
const TINY: f64 = 1e-140;

/// The range of each variable.
pub(super) type Ranges<'a> = &'a dyn Fn(usize) -> Interval;

/// How a form behaves on the whole of a box.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Regularity {
    /// A denominator or the argument of a logarithm may be zero.
    Singular,
    /// It is continuous where it is defined, but a radicand may be zero or negative.
    Continuous,
    /// It is defined and has all derivatives.
    Smooth,
}

/// The sign that all of `range` has, if that is positive or negative.
pub(super) fn strict_sign(range: Interval) -> Option<Sign> {
    if range.lo() > 0.0 {
        Some(Sign::Positive)
    } else {
        (range.hi() < 0.0).then_some(Sign::Negative)
    }
}

/// Whether some member of `range` stands in `relation` to zero.
pub(super) fn may_hold(relation: Relation, range: Interval) -> bool {
    range.lo() < 0.0 && relation.holds(Sign::Negative)
        || range.contains(0.0) && relation.holds(Sign::Zero)
        || range.hi() > 0.0 && relation.holds(Sign::Positive)
}

/// Whether products of `range` with ordinary numbers might underflow or overflow.
pub(super) fn is_extreme(range: Interval) -> bool {
    range.mig() < TINY || range.mag() > TINY.recip()
}

/// A term on a box, as a coefficient, powers of intervals and one exponential.
struct Factors<'a> {
    coefficient: &'a Rational,
    powers: Vec<(Interval, &'a Rational)>,
    exponent: Interval,
}

impl Factors<'_> {
    fn value(&self) -> Interval {
        let (mut value, growth) = (Interval::from_rational(self.coefficient), self.exponent.exp());
        let mut is_ordinary = !is_extreme(value) && !is_extreme(growth);
        value *= growth;
        for &(base, exponent) in &self.powers {
            value *= match exponent.numerator().to_i64().filter(|_| exponent.is_integer()) {
                Some(whole) => base.powi(whole),
                None if exponent.is_integer() => Interval::ENTIRE,
                None => base.powf(Interval::from_rational(exponent)),
            };
            is_ordinary &= !is_extreme(value);
        }
        let is_lone = self.powers.len() < 2 && self.exponent == Interval::ZERO;
        if is_ordinary
            || is_lone && !is_extreme(Interval::from_rational(self.coefficient))
            || self.powers.iter().any(|power| power.0.mag() == 0.0)
        {
            return value;
        }
        // Factors may leave the range of doubles where their product does not.
        let size = self.logarithm().exp();
        value.intersect(size).hull(value.intersect(-size))
    }

    /// The logarithm of the absolute value.
    fn logarithm(&self) -> Interval {
        let (numerator, denominator) =
            (self.coefficient.numerator(), self.coefficient.denominator());
        let shift = numerator.bits() as i64 - denominator.bits() as i64;
        let mantissa = self.coefficient.abs() * Rational::dyadic(1.into(), -shift);
        let own =
            Interval::from_rational(&mantissa).ln() + Interval::point(2.0).ln() * shift as f64;
        let powers =
            self.powers.iter().map(|(base, e)| base.abs().ln() * Interval::from_rational(e));
        powers.fold(own + self.exponent, |total, part| total + part)
    }
}

impl Algebra<'_> {
    /// Encloses `sum` over the points of a box at which it is defined.
    pub(super) fn enclose(&self, sum: &Sum, ranges: Ranges) -> Interval {
        self.examine(sum, ranges).0
    }

    pub(super) fn enclose_constant(&self, constant: &Sum) -> Interval {
        self.enclose(constant, &|_| Interval::ENTIRE)
    }

    pub(super) fn examine(&self, sum: &Sum, ranges: Ranges) -> (Interval, Regularity) {
        self.budget.record(10 + 15 * sum.size());
        let mut regularity = Regularity::Smooth;
        (self.range_of_sum(sum, ranges, &mut regularity), regularity)
    }

    /// The term of `sum` that seems largest where every variable is `point`.
    pub(super) fn dominant_term<'s>(&self, sum: &'s Sum, point: f64) -> Option<&'s Product> {
        self.budget.record(30 * sum.size());
        let ranges = &|_| Interval::point(point);
        let sizes = sum.terms().iter().map(|(product, coefficient)| {
            let factors = self.factors_on(product, coefficient, ranges, &mut Regularity::Smooth);
            (factors.logarithm().mid(), product)
        });
        sizes.filter(|size| !size.0.is_nan()).max_by(|a, b| a.0.total_cmp(&b.0)).map(|size| size.1)
    }

    pub(super) fn enclose_constant_atom(&self, kind: &Kind) -> Interval {
        self.range_of_atom(kind, &|_| Interval::ENTIRE, &mut Regularity::Smooth)
    }

    fn range_of_sum(&self, sum: &Sum, ranges: Ranges, regularity: &mut Regularity) -> Interval {
        let terms = sum.terms().iter();
        terms.map(|(product, c)| self.factors_on(product, c, ranges, regularity).value()).sum()
    }

    fn factors_on<'a>(
        &self,
        product: &'a Product,
        coefficient: &'a Rational,
        ranges: Ranges,
        regularity: &mut Regularity,
    ) -> Factors<'a> {
        let mut factors = Factors { coefficient, powers: Vec::new(), exponent: Interval::ZERO };
        for (atom, exponent) in product.powers() {
            if let Kind::Exp(argument) = atom.kind() {
                factors.exponent += self.factors_on(argument, exponent, ranges, regularity).value();
                continue;
            }
            let mut base =
                atom.value().unwrap_or_else(|| self.range_of_atom(atom.kind(), ranges, regularity));
            if atom.variables() != 0 && exponent.is_negative() && base.contains(0.0) {
                *regularity = Regularity::Singular;
            }
            if !exponent.is_integer() {
                if atom.variables() != 0 && strict_sign(base) != Some(Sign::Positive) {
                    *regularity = Regularity::Continuous.min(*regularity);
                }
                base = base.intersect(Interval::NON_NEGATIVE);
            }
            factors.powers.push((base, exponent));
        }
        factors
    }

    fn range_of_atom(&self, kind: &Kind, ranges: Ranges, regularity: &mut Regularity) -> Interval {
        match kind {
            Kind::Variable(number) => ranges(*number),
            Kind::Offset => ranges(super::form::OFFSET),
            Kind::Pi => Interval::PI,
            Kind::Algebraic(number) => number.enclosure(),
            Kind::Root(position) => self.roots.borrow()[*position].enclosure(),
            Kind::Base(u) => self.range_of_sum(u, ranges, regularity),
            Kind::Exp(u) => self.factors_on(u, &Rational::one(), ranges, regularity).value().exp(),
            Kind::Log(u) => {
                let argument = self.range_of_sum(u, ranges, regularity);
                if strict_sign(argument) != Some(Sign::Positive) {
                    *regularity = Regularity::Singular;
                }
                argument.ln()
            }
            Kind::Sin(u) => self.range_of_sum(u, ranges, regularity).sin(),
            Kind::Cos(u) => self.range_of_sum(u, ranges, regularity).cos(),
            Kind::Atan(u) => self.range_of_sum(u, ranges, regularity).atan(),
        }
    }

    /// Encloses a constant, or a function of one variable at `x`, with about `bits` bits.
    pub(super) fn enclose_long(
        &self,
        sum: &Sum,
        x: &LongInterval,
        bits: u32,
    ) -> Outcome<LongInterval> {
        let mut total = LongInterval::from_integer(0, bits);
        for (product, coefficient) in sum.terms() {
            total = total + self.long_term(product, coefficient, x, bits)?;
        }
        Ok(total)
    }

    fn long_term(
        &self,
        product: &Product,
        coefficient: &Rational,
        x: &LongInterval,
        bits: u32,
    ) -> Outcome<LongInterval> {
        let (mut value, mut growth) = (LongInterval::from_rational(coefficient, bits), None);
        for (atom, exponent) in product.powers() {
            let is_cheap = atom.argument().is_none() && exponent.is_integer();
            self.budget.spend(LongInterval::cost(bits) / if is_cheap { 8 } else { 1 })?;
            let base = match atom.kind() {
                Kind::Exp(u) => {
                    let part = self.long_term(u, exponent, x, bits)?;
                    growth = Some(growth.into_iter().fold(part, |a, b: LongInterval| a + b));
                    continue;
                }
                Kind::Variable(_) | Kind::Offset => x.clone(),
                Kind::Pi => LongInterval::pi(bits),
                Kind::Algebraic(number) => {
                    let (lower, upper) = number.bounds(bits.into());
                    LongInterval::from_bounds(&lower, &upper, bits)
                }
                Kind::Root(position) => self.refine_root(*position, bits)?,
                Kind::Base(u) => self.enclose_long(u, x, bits)?,
                Kind::Log(u) => self.enclose_long(u, x, bits)?.ln(),
                Kind::Sin(u) => self.enclose_long(u, x, bits)?.sin(),
                Kind::Cos(u) => self.enclose_long(u, x, bits)?.cos(),
                Kind::Atan(u) => self.enclose_long(u, x, bits)?.atan(),
            };
            value = value
                * match exponent.numerator().to_i64().filter(|_| exponent.is_integer()) {
                    Some(whole) => base.powi(whole),
                    None => (base.ln() * LongInterval::from_rational(exponent, bits)).exp(),
                };
        }
        Ok(growth.into_iter().fold(value, |value, growth| value * growth.exp()))
    }
}
