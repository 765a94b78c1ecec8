//! A partial assignment of real numbers to variables, and numerical evaluation at it.

use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{IntPolynomial, Monomial, Univariate, Var};

use super::{Ball, Fiber, Real, Root};

/// Exact tests recurse through the irrational coordinates, so their number is limited.
const MAX_TOWER_HEIGHT: usize = 256;
/// Up to this total degree, rational arithmetic beats clearing the denominators first.
const RATIONAL_ARITHMETIC_DEGREE: u32 = 8;

/// Values of variables, in the order of their assignment.
#[derive(Debug, Default)]
pub(crate) struct Point {
    coordinates: Vec<Option<Coordinate>>,
    order: Vec<Var>,
    /// The variables whose values are [`Root`]s, in order.
    tower: Vec<Var>,
    /// The greatest stamp so far.
    clock: u64,
}

#[derive(Clone, Debug)]
struct Coordinate {
    value: Real,
    /// `None` once the value is taken back.
    position: Option<usize>,
    stamp: u64,
}

impl Point {
    /// Adds a coordinate. A root may depend on the coordinates that are already there.
    pub(crate) fn push(&mut self, var: Var, mut value: Real) -> Result<(), Exhausted> {
        if let Real::Root(root) = &mut value {
            if self.tower.len() == MAX_TOWER_HEIGHT {
                return Err(Exhausted::Work);
            }
            // Zero tests may redefine a coordinate over earlier ones, so it gets its own copy.
            *root = Rc::new(Root::clone(root));
            self.tower.push(var);
        }
        if self.coordinates.len() <= var.index() {
            self.coordinates.resize(var.index() + 1, None);
        }
        let position = Some(self.order.len());
        let slot = &mut self.coordinates[var.index()];
        match (slot.as_mut(), value.as_rational()) {
            (Some(last), Some(rational)) if last.value.as_rational() == Some(rational) => {
                last.position = position
            }
            _ => {
                self.clock += 1;
                *slot = Some(Coordinate { value, position, stamp: self.clock });
            }
        }
        self.order.push(var);
        Ok(())
    }

    /// Keeps the first `length` coordinates.
    pub(crate) fn truncate(&mut self, length: usize) {
        for var in self.order.drain(length..).rev() {
            if let Some(coordinate) = &mut self.coordinates[var.index()] {
                coordinate.position = None;
            }
            self.tower.pop_if(|latest| *latest == var);
        }
    }

    /// The variables that have values, earliest first.
    pub(crate) fn order(&self) -> &[Var] {
        &self.order
    }

    pub(crate) fn position(&self, var: Var) -> Option<usize> {
        self.coordinate(var)?.position
    }

    /// A number that becomes the greatest of all whenever the variable gets a value, unless that
    /// is the same rational as before.
    pub(crate) fn stamp(&self, var: Var) -> u64 {
        self.coordinate(var).map_or(0, |coordinate| coordinate.stamp)
    }

    pub(crate) fn value(&self, var: Var) -> Option<&Real> {
        self.coordinate(var).map(|coordinate| &coordinate.value)
    }

    fn coordinate(&self, var: Var) -> Option<&Coordinate> {
        self.coordinates.get(var.index())?.as_ref().filter(|known| known.position.is_some())
    }

    /// The coordinates that are roots, latest first.
    pub(crate) fn tower(&self) -> impl Iterator<Item = (Var, &Rc<Root>)> {
        self.tower.iter().rev().map(|&var| (var, self.root(var)))
    }

    fn root(&self, var: Var) -> &Rc<Root> {
        match self.value(var) {
            Some(Real::Root(root)) => root,
            _ => unreachable!("only roots remain in a specialised polynomial"),
        }
    }

    /// A positive multiple of the polynomial with the rational coordinates, except `keep`, put in.
    pub(crate) fn specialize(
        &self,
        polynomial: &IntPolynomial,
        keep: Option<Var>,
        budget: &Budget,
    ) -> Result<IntPolynomial, Exhausted> {
        let value = |var| self.value(var).filter(|_| Some(var) != keep)?.as_rational().cloned();
        polynomial.specialize(value, budget)
    }

    /// A positive multiple of a polynomial of low degree as one in `free` alone, if no term depends
    /// on an irrational coordinate. In large problems nearly every evaluation is of this kind.
    pub(super) fn ground(
        &self,
        polynomial: &IntPolynomial,
        free: Option<Var>,
        budget: &Budget,
    ) -> Option<Univariate> {
        if polynomial.degree() > RATIONAL_ARITHMETIC_DEGREE {
            return None;
        }
        let mut sums: [Rational; RATIONAL_ARITHMETIC_DEGREE as usize + 1] = Default::default();
        let mut length = 0;
        'terms: for (monomial, coefficient) in polynomial.terms() {
            budget.record(1);
            let (mut product, mut power, mut is_rational) = (Rational::from(coefficient), 0, true);
            for &(var, exponent) in monomial.powers() {
                match self.value(var).and_then(Real::as_rational) {
                    _ if Some(var) == free => power = exponent as usize,
                    Some(value) if value.is_zero() => continue 'terms,
                    Some(value) => (0..exponent).for_each(|_| product *= value),
                    None => is_rational = false,
                }
            }
            is_rational.then_some(())?;
            sums[power] += &product;
            length = length.max(power + 1);
            let words = sums[power].bits() / 64;
            budget.record(u64::from(1 + monomial.degree()) * (1 + words * (20 + words)));
        }
        let sums = &sums[..length];
        let common = sums.iter().fold(Integer::one(), |common, sum| common.lcm(sum.denominator()));
        Some(sums.iter().map(|sum| sum.numerator() * common.div_exact(sum.denominator())).collect())
    }

    /// Encloses the value of a polynomial in floats.
    pub(crate) fn floats(&self, polynomial: &IntPolynomial) -> Interval {
        let value = |var| self.value(var).map_or(Interval::ENTIRE, Real::floats);
        let term = |(monomial, coefficient): &(Monomial, Integer)| {
            let factor = |&(var, exponent): &(Var, u32)| match exponent {
                1 => value(var),
                _ => value(var).powi(exponent),
            };
            monomial.powers().iter().map(factor).fold(integer_floats(coefficient), |a, b| a * b)
        };
        polynomial.terms().iter().map(term).sum()
    }

    /// Encloses a specialised polynomial, from coordinates that are accurate to `precision` bits.
    pub(super) fn ball(
        &self,
        polynomial: &IntPolynomial,
        precision: u64,
        budget: &Budget,
    ) -> Result<Ball, Exhausted> {
        let product_cost = 20 + (precision / 64).pow(2) / 4;
        let mut powers = Vec::new();
        for (var, degree) in polynomial.degrees() {
            let root = self.root(var);
            self.refine(root, precision, budget)?;
            let base = root.enclosure().clone().truncated(precision + 8);
            budget.spend(u64::from(degree).saturating_mul(product_cost))?;
            let mut table = vec![Ball::exact(Integer::one())];
            for exponent in 0..degree as usize {
                table.push(table[exponent].times(&base));
            }
            powers.push((var, table));
        }
        let mut sum = Ball::default();
        for (monomial, coefficient) in polynomial.terms() {
            budget.spend((1 + monomial.powers().len() as u64) * product_cost)?;
            let mut product = Ball::exact(coefficient.clone());
            for &(var, exponent) in monomial.powers() {
                let index = powers.partition_point(|entry| entry.0 < var);
                product = product.times(&powers[index].1[exponent as usize]);
            }
            sum.add(&product);
        }
        Ok(sum.rounded())
    }

    /// Encloses the coefficients of a fiber.
    pub(super) fn balls(
        &self,
        fiber: &Fiber,
        precision: u64,
        budget: &Budget,
    ) -> Result<Vec<Ball>, Exhausted> {
        match fiber {
            Fiber::Ground(polynomial) => {
                Ok(polynomial.coefficients().iter().cloned().map(Ball::exact).collect())
            }
            Fiber::Lifted(coefficients) => {
                coefficients.iter().map(|c| self.ball(c, precision, budget)).collect()
            }
        }
    }
}

fn integer_floats(value: &Integer) -> Interval {
    match value.bits().checked_sub(u64::from(f64::MANTISSA_DIGITS) + 1) {
        None => Interval::point(value.to_f64()),
        Some(excess) => Ball::new(value >> excess, Integer::one(), excess as i64).to_interval(0),
    }
}

/// The sign of every member, if they agree.
pub(crate) fn float_sign(interval: Interval) -> Option<Sign> {
    match (interval.lo(), interval.hi()) {
        (lo, hi) if lo > 0.0 && lo <= hi => Some(Sign::Positive),
        (lo, hi) if hi < 0.0 && lo <= hi => Some(Sign::Negative),
        (0.0, 0.0) => Some(Sign::Zero),
        _ => None,
    }
}
