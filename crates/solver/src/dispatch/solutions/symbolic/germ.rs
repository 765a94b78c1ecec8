//! The sign of a function on one side of a point: at a multiple root, at a pole, or at infinity.
//!
//! The caller puts `x = p + t`, `x = p - t` or `x = 1 / t`, so the question is about `0 < t <= reach`.
//! Intervals alone fail there, as they meet `0 * infinity` or a value that tends to zero. Three steps
//! are combined:
//!
//! 1. The factor common to all terms is taken out, and the signs of its atoms are found apart.
//! 2. The rest is divided by its dominant term. A ratio that is monotone is bounded on one side by its
//!    value at `reach`. If the ratios cannot add up to zero, their sum gives the sign.
//! 3. If the derivative has a constant sign, the function lies between its value at `reach` and its
//!    exact limit at 0. A root of multiplicity `m` takes `m` such steps.

use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Sign};

use super::evaluate::{Regularity, strict_sign};
use super::form::{Algebra, Kind, OFFSET, Outcome, Product, Stop, Sum};
use super::functions::is_even;

/// The most derivatives that are taken in a row, and so the highest multiplicity that is proved.
const MAX_ORDER: u32 = 12;
/// The work after which one attempt is given up.
const MAX_WORK: u64 = 400_000;

/// Whether `function`, of the offset alone, provably has no zero with `0 < t <= reach`.
pub(super) fn has_no_zero(algebra: &Algebra, function: &Sum, reach: f64) -> Outcome<bool> {
    let germ = Germ { algebra, reach };
    let found = algebra.budget.share(MAX_WORK, |_| germ.sign(function, MAX_ORDER));
    algebra.budget.check()?;
    Ok(matches!(found, Ok(Some(_))))
}

struct Germ<'a> {
    algebra: &'a Algebra<'a>,
    reach: f64,
}

impl Germ<'_> {
    fn range(&self, function: &Sum) -> (Interval, Regularity) {
        self.algebra.examine(function, &|_| Interval::new(0.0, self.reach))
    }

    fn at(&self, function: &Sum, offset: f64) -> Interval {
        self.algebra.enclose(function, &|_| Interval::point(offset))
    }

    /// The sign, positive or negative, that the function has wherever it is defined. `order` bounds
    /// the number of derivatives.
    fn sign(&self, function: &Sum, order: u32) -> Outcome<Option<Sign>> {
        self.algebra.budget.spend(50)?;
        let range = self.range(function).0;
        if range.is_empty() || !range.contains(0.0) {
            return Ok(strict_sign(range).or(Some(Sign::Positive)));
        }
        let samples = [1.0, 0.3, 0.02, 1e-6].map(|part| self.at(function, part * self.reach));
        let is_seen = |sign| samples.iter().any(|&value| strict_sign(value) == Some(sign));
        if function.is_zero() || is_seen(Sign::Positive) && is_seen(Sign::Negative) {
            return Ok(None);
        }
        let (common, rest) = self.algebra.strip(function)?;
        let Some(outer) = self.sign_of_product(&common, order)? else { return Ok(None) };
        let inner = match strict_sign(self.range(&rest).0) {
            None => self.sign_by_dominance(&rest, order)?,
            sign => sign,
        };
        let inner = if inner.is_none() { self.sign_by_slope(&rest, order)? } else { inner };
        Ok(inner.map(|inner| inner * outer))
    }

    fn sign_of_product(&self, product: &Product, order: u32) -> Outcome<Option<Sign>> {
        let mut total = Sign::Positive;
        for (atom, exponent) in product.powers().iter().filter(|power| !power.0.is_positive()) {
            let is_signed = exponent.is_integer() && !is_even(exponent);
            if !is_signed && exponent.is_negative() {
                continue;
            }
            let sign = match (atom.kind(), strict_sign(self.range(&atom.into()).0)) {
                (_, Some(sign)) => Some(sign),
                (Kind::Base(u) | Kind::Atan(u), _) => self.sign(u, order)?,
                _ => self.sign_by_slope(&atom.into(), order.min(2))?,
            };
            let Some(sign) = sign else { return Ok(None) };
            if is_signed {
                total = total * sign;
            }
        }
        Ok(Some(total))
    }

    /// For a function without denominators.
    fn sign_by_dominance(&self, function: &Sum, order: u32) -> Outcome<Option<Sign>> {
        let Some(dominant) = self.algebra.dominant_term(function, self.reach / 1024.0) else {
            return Ok(None);
        };
        let Some(outer) = self.sign_of_product(dominant, order.min(2))? else { return Ok(None) };
        let mut total = Interval::ZERO;
        for term in self.algebra.divided_by(function, dominant)?.terms() {
            let ratio = Sum::from_iter([term.clone()]);
            let mut range = self.range(&ratio).0;
            if !range.is_bounded() && order > 0 {
                let end = self.at(&ratio, self.reach);
                range = range.intersect(match self.direction(&ratio, order.min(3))? {
                    Some(Sign::Positive) => end + Interval::NON_POSITIVE,
                    Some(Sign::Negative) => end + Interval::NON_NEGATIVE,
                    _ => Interval::ENTIRE,
                });
            }
            total += range;
            if total.is_entire() {
                break;
            }
        }
        Ok(strict_sign(total).map(|inner| inner * outer))
    }

    fn sign_by_slope(&self, function: &Sum, order: u32) -> Outcome<Option<Sign>> {
        let Some(direction) = self.direction(function, order)? else { return Ok(None) };
        let end = LongInterval::from_f64(self.reach, 192);
        let at_end = match strict_sign(self.at(function, self.reach)) {
            None => self.algebra.enclose_long(function, &end, 192)?.sign(),
            sign => sign,
        };
        if at_end == Some(-direction) {
            return Ok(at_end);
        }
        if self.range(function).1 == Regularity::Singular {
            return Ok(None);
        }
        let offset = self.algebra.atom(Kind::Offset)?;
        let limit = match self.algebra.substitute(function, &offset, &Sum::default()) {
            Err(Stop::Undefined | Stop::Unsupported) => return Ok(None),
            limit => self.algebra.sign(&limit?)?,
        };
        Ok((limit == Some(Sign::Zero) || limit == Some(direction)).then_some(direction))
    }

    /// The sign of the derivative, if the function is smooth throughout and strictly monotone.
    fn direction(&self, function: &Sum, order: u32) -> Outcome<Option<Sign>> {
        if order == 0 || !self.is_smooth(function, order.min(3) - 1)? {
            return Ok(None);
        }
        self.sign(&self.algebra.derivative(function, OFFSET)?, order - 1)
    }

    fn is_smooth(&self, function: &Sum, order: u32) -> Outcome<bool> {
        let mut powers: Vec<_> = function.powers().filter(|p| p.0.variables() != 0).collect();
        powers.sort();
        powers.dedup();
        let is_natural = |exponent: &Rational| exponent.is_integer() && exponent.is_positive();
        for (atom, exponent) in powers {
            if let Some(argument) = atom.argument()
                && !self.is_smooth(&argument, order)?
            {
                return Ok(false);
            }
            if let Kind::Log(argument) = atom.kind()
                && self.sign(argument, order)? != Some(Sign::Positive)
            {
                return Ok(false);
            }
            if !atom.is_positive() && !is_natural(exponent) {
                match self.sign(&atom.into(), order)? {
                    Some(Sign::Positive) => {}
                    Some(Sign::Negative) if exponent.is_integer() => {}
                    _ => return Ok(false),
                }
            }
        }
        Ok(true)
    }
}
