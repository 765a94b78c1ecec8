//! Sums, products and bounds of series. What is cut off a series joins its tail: a term `c s'(t)` is
//! `c (s'/s)(t)` times the tail's scale `s`, and the range of `s'/s` is known.

use std::collections::BTreeMap;

use boxwood_expr::{Term, Terms};
use boxwood_interval::{Interval, LongInterval};
use boxwood_num::Rational;

use super::{Coefficient, Expansion, Failure, Outcome, Scale, Series};

/// The work of multiplying and adding two coefficients at the least precision, and its factor if
/// they are exact.
const COEFFICIENT_WORK: (u64, u64) = (40, 3);

impl Series {
    /// Some function whose quotient by `scale` stays in `range`.
    pub(super) fn within(scale: Scale, range: Interval) -> Self {
        Self { terms: Vec::new(), tail: Some((scale, range)) }
    }

    pub(super) fn single(scale: Scale, coefficient: Coefficient) -> Self {
        Self { terms: vec![(scale, coefficient)], tail: None }
    }

    /// The scales of the terms, and then that of the tail.
    fn scales(&self) -> impl Iterator<Item = &Scale> {
        self.terms.iter().map(|term| &term.0).chain(self.tail.iter().map(|tail| &tail.0))
    }

    /// The product with a scale.
    pub(super) fn shifted(mut self, by: &Scale) -> Outcome {
        self.terms.iter_mut().for_each(|term| term.0 = &term.0 * by);
        self.tail.iter_mut().for_each(|tail| tail.0 = &tail.0 * by);
        self.checked()
    }

    fn checked(self) -> Outcome {
        let is_sound = self.scales().all(Scale::is_moderate)
            && !self.tail.as_ref().is_some_and(|tail| tail.1.is_empty());
        if is_sound { Ok(self) } else { Err(Failure::Irregular) }
    }
}

impl Expansion<'_> {
    pub(super) fn coefficient(&mut self, value: &Rational) -> Coefficient {
        Coefficient {
            enclosure: LongInterval::from_rational(value, self.accuracy.bits),
            exact: self.is_exact.then(|| self.algebra.terms.number(value.clone())),
        }
    }

    /// A function of a coefficient, by its enclosure and by how to write it. It must be defined.
    pub(super) fn image(
        &mut self,
        of: &Coefficient,
        enclosure: LongInterval,
        write: impl FnOnce(&mut Terms, Term) -> Term,
    ) -> Outcome<Coefficient> {
        self.budget.spend(LongInterval::cost(self.accuracy.bits))?;
        if !enclosure.is_bounded() {
            return Err(Failure::Irregular);
        }
        Ok(Coefficient { enclosure, exact: of.exact.map(|x| write(&mut self.algebra.terms, x)) })
    }

    pub(super) fn number(&mut self, value: &Rational) -> Series {
        if value.is_zero() {
            Series::default()
        } else {
            Series::single(Scale::ONE, self.coefficient(value))
        }
    }

    pub(super) fn times_pi(&mut self, factor: &Rational) -> Series {
        let exact = self.is_exact.then(|| self.algebra.terms.pi());
        let pi = Coefficient { enclosure: LongInterval::pi(self.accuracy.bits), exact };
        let factor = self.coefficient(factor);
        Series::single(Scale::ONE, self.times(&factor, &pi))
    }

    /// The largest scale of a series, and the range of the series divided by it.
    pub(super) fn leading(&self, series: &Series) -> (Scale, Interval) {
        self.suffixes(series).into_iter().next().unwrap_or((Scale::ONE, Interval::ZERO))
    }

    pub(super) fn range(&self, series: &Series) -> Interval {
        let (scale, range) = self.leading(series);
        scale.range(self.place.reach) * range
    }

    /// For each term and for the tail: its scale, and by Horner's rule the range of the series from
    /// there on, divided by that scale.
    fn suffixes(&self, series: &Series) -> Vec<(Scale, Interval)> {
        self.budget.record(12 * series.terms.len() as u64);
        let mut suffixes: Vec<(Scale, Interval)> = series.tail.iter().cloned().collect();
        for (scale, coefficient) in series.terms.iter().rev() {
            let rest = suffixes.last().map_or(Interval::ZERO, |rest| self.relative(rest, scale));
            suffixes.push((scale.clone(), coefficient.enclosure.to_interval() + rest));
        }
        suffixes.reverse();
        suffixes
    }

    /// The range of a function that is known relative to one scale, relative to another.
    pub(super) fn relative(&self, (own, range): &(Scale, Interval), other: &Scale) -> Interval {
        (own / other).range(self.place.reach) * *range
    }

    pub(super) fn sum(&mut self, summands: &[&Series]) -> Outcome {
        let mut terms = BTreeMap::new();
        for (scale, coefficient) in summands.iter().flat_map(|summand| &summand.terms) {
            self.accumulate(&mut terms, scale.clone(), coefficient.clone())?;
        }
        let tails = summands.iter().filter_map(|summand| summand.tail.clone()).collect();
        self.assemble(terms, tails, self.accuracy.order)
    }

    pub(super) fn plus(&mut self, series: &Series, number: i64) -> Outcome {
        let number = self.number(&number.into());
        self.sum(&[series, &number])
    }

    pub(super) fn scaled(&mut self, series: &Series, factor: &Rational) -> Outcome {
        let factor = self.number(factor);
        self.mul(&factor, series)
    }

    pub(super) fn mul(&mut self, a: &Series, b: &Series) -> Outcome {
        self.mul_to(a, b, self.accuracy.order)
    }

    /// The product, with at most `order` terms.
    pub(super) fn mul_to(&mut self, a: &Series, b: &Series, order: usize) -> Outcome {
        let suffixes = self.suffixes(b);
        let Some(whole) = suffixes.first() else { return Ok(Series::default()) };
        let mut tails: Vec<_> = a.tail.iter().map(|(s, r)| (s * &whole.0, *r * whole.1)).collect();
        // The product of terms `i` and `j` comes after `i + j` others, so it is not always needed.
        let cuts = a.terms.iter().enumerate().filter_map(|(i, (scale, _))| {
            Some(scale * &suffixes.get(order.saturating_sub(i).min(b.terms.len()))?.0)
        });
        let cut = cuts.chain(tails.iter().map(|tail| tail.0.clone())).min();
        let mut terms = BTreeMap::new();
        for (scale, factor) in &a.terms {
            for (j, suffix) in suffixes.iter().enumerate() {
                let product = scale * &suffix.0;
                match b.terms.get(j).filter(|_| cut.as_ref().is_none_or(|cut| product < *cut)) {
                    Some((_, other)) => {
                        let coefficient = self.times(factor, other);
                        self.accumulate(&mut terms, product, coefficient)?;
                    }
                    None => {
                        tails.push((product, factor.enclosure.to_interval() * suffix.1));
                        break;
                    }
                }
            }
        }
        self.assemble(terms, tails, order)
    }

    pub(super) fn power(&mut self, base: &Series, exponent: u32) -> Outcome {
        if exponent == 0 {
            return Ok(self.number(&Rational::one()));
        }
        if let (true, Some((scale, range))) = (base.terms.is_empty(), &base.tail) {
            let scale = scale.pow(&i64::from(exponent).into()).ok_or(Failure::Irregular)?;
            return Ok(Series::within(scale, range.powi(exponent)));
        }
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = self.mul(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { Ok(square) }
        })
    }

    fn times(&mut self, a: &Coefficient, b: &Coefficient) -> Coefficient {
        let exact = a.exact.zip(b.exact).map(|(a, b)| self.algebra.terms.mul(&[a, b]));
        Coefficient { enclosure: &a.enclosure * &b.enclosure, exact }
    }

    fn accumulate(
        &mut self,
        terms: &mut BTreeMap<Scale, Coefficient>,
        scale: Scale,
        summand: Coefficient,
    ) -> Outcome<()> {
        let factor = if self.is_exact { COEFFICIENT_WORK.1 } else { 1 };
        self.budget.spend(factor * (COEFFICIENT_WORK.0 + u64::from(self.accuracy.bits) / 16))?;
        if let Some(sum) = terms.get_mut(&scale) {
            sum.exact = sum.exact.zip(summand.exact).map(|(a, b)| self.algebra.terms.add(&[a, b]));
            sum.enclosure = &sum.enclosure + &summand.enclosure;
        } else {
            terms.insert(scale, summand);
        }
        Ok(())
    }

    /// The sum of terms and tails, as a series of at most `order` terms.
    fn assemble(
        &self,
        terms: BTreeMap<Scale, Coefficient>,
        mut tails: Vec<(Scale, Interval)>,
        order: usize,
    ) -> Outcome {
        let is_zero = |coefficient: &Coefficient| {
            let number = coefficient.exact.and_then(|term| self.algebra.terms.as_number(term));
            number.is_some_and(Rational::is_zero)
                || (coefficient.enclosure.is_exact() && coefficient.enclosure.contains_zero())
        };
        let mut terms: Vec<_> = terms.into_iter().filter(|term| !is_zero(&term.1)).collect();
        let first_tail = tails.iter().map(|tail| &tail.0).min();
        let kept = terms.partition_point(|term| first_tail.is_none_or(|tail| term.0 < *tail));
        let rest = Series { terms: terms.split_off(kept.min(order)), tail: None };
        tails.extend(self.suffixes(&rest).into_iter().next());
        self.budget.spend(20 + 10 * tails.len() as u64)?;
        let tail = tails.iter().map(|tail| &tail.0).min().map(|scale| {
            (scale.clone(), tails.iter().map(|tail| self.relative(tail, scale)).sum())
        });
        Series { terms, tail }.checked()
    }
}
