//! A term as a list of primitive operations, with its value, its derivatives and its contraction.

use boxwood_budget::{Budget, Exhausted};
use num_rational::BigRational;

use super::{Elementary, Enclosure};
use crate::algebra::Signs;

/// An elementary function costs as much as this many arithmetic operations.
const ELEMENTARY_WORK: u64 = 30;

/// Operands are positions of earlier operations.
#[derive(Clone, Debug)]
pub(super) enum Operation<E> {
    Slot(usize),
    /// With its exact value, if it is a literal.
    Constant(E, Option<BigRational>),
    Add(usize, usize),
    Mul(usize, usize),
    Neg(usize),
    Recip(usize),
    /// The exponent is positive.
    Power(usize, u32),
    Root(usize, u32),
    Abs(usize),
    Floor(usize),
    Apply(Elementary, usize),
    /// `x log x`.
    TimesLog(usize),
    /// The value of the first formula whose guard has the right signs throughout; failing that,
    /// some value in the interval. It serves for operations with several regimes.
    Guarded(Vec<Regime>, E),
    /// The first operand, defined only where the second is.
    Needing(usize, usize),
}

impl<E> Operation<E> {
    /// The operands whose ranges decide its domain, its regime or its higher derivatives.
    pub(super) fn tested_operands(&self) -> Vec<usize> {
        match *self {
            Self::Recip(a) | Self::Root(a, _) | Self::Power(a, 3..) | Self::Apply(_, a) => vec![a],
            Self::Abs(a) | Self::Floor(a) | Self::TimesLog(a) => vec![a],
            Self::Guarded(ref regimes, _) => regimes.iter().map(|regime| regime.guard).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Regime {
    pub(super) guard: usize,
    pub(super) signs: Signs,
    pub(super) formula: usize,
}

/// How well behaved an operation is throughout a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Regularity {
    Partial,
    Defined,
    /// Its difference quotients lie in the enclosure of its derivative.
    Smooth,
}

/// A numeric term over the variables of a box.
#[derive(Clone, Debug)]
pub struct Program<E>(pub(super) Vec<Operation<E>>);

/// The value of each operation on a box.
pub(super) struct Values<E> {
    pub(super) ranges: Vec<E>,
    regularities: Vec<Regularity>,
}

impl<E: Enclosure> Values<E> {
    pub(super) fn with_capacity(operations: usize) -> Self {
        Self {
            ranges: Vec::with_capacity(operations),
            regularities: Vec::with_capacity(operations),
        }
    }

    /// Evaluates the next operation on a box.
    pub(super) fn push(&mut self, operation: &Operation<E>, ranges: &[E]) {
        let (range, regularity) = Program::forward(operation, self, ranges);
        self.ranges.push(range);
        self.regularities.push(regularity);
    }

    pub(super) fn result(&self) -> &E {
        &self.ranges[self.ranges.len() - 1]
    }

    pub(super) fn is_defined(&self) -> bool {
        self.regularities.last() >= Some(&Regularity::Defined)
    }

    pub(super) fn regime(&self, regimes: &[Regime]) -> Option<usize> {
        let applies = |r: &&Regime| r.signs.contains(self.ranges[r.guard].signs());
        regimes.iter().find(applies).map(|regime| regime.formula)
    }
}

impl<E: Enclosure> Program<E> {
    /// The slots that it reads.
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|operation| {
            if let Operation::Slot(slot) = operation { Some(*slot) } else { None }
        })
    }

    /// Whether it only adds variables and constants.
    pub fn is_plain(&self) -> bool {
        use Operation::{Add, Constant, Neg, Slot};
        self.0
            .iter()
            .all(|operation| matches!(operation, Slot(_) | Constant(..) | Add(..) | Neg(_)))
    }

    /// Its values on a box; `None` unless it is defined throughout.
    pub fn range(&self, ranges: &[E], budget: &Budget) -> Result<Option<E>, Exhausted> {
        let values = self.evaluate(ranges, budget)?;
        Ok(values.is_defined().then(|| values.result().clone()))
    }

    /// Its slope in each variable, between any two points of a box; `None` if it may jump, be
    /// undefined or be infinitely steep there.
    pub fn slopes(&self, ranges: &[E], budget: &Budget) -> Result<Option<Vec<E>>, Exhausted> {
        let values = self.evaluate(ranges, budget)?;
        if values.regularities.last() != Some(&Regularity::Smooth) {
            return Ok(None);
        }
        budget.spend(self.work())?;
        let mut slopes = vec![E::of_signs(Signs::ZERO); ranges.len()];
        let mut adjoints: Vec<Option<E>> = vec![None; self.0.len() - 1];
        adjoints.push(Some(E::ratio(1, 1)));
        while let Some(adjoint) = adjoints.pop() {
            let (position, Some(adjoint)) = (adjoints.len(), adjoint) else { continue };
            if let Operation::Slot(slot) = self.0[position] {
                slopes[slot] = slopes[slot].add(&adjoint);
            }
            for (operand, partial) in self.partials(position, &values) {
                let share = adjoint.mul(&partial);
                adjoints[operand] =
                    Some(adjoints[operand].take().map_or(share.clone(), |sum| sum.add(&share)));
            }
        }
        Ok(Some(slopes))
    }

    pub(super) fn evaluate(&self, ranges: &[E], budget: &Budget) -> Result<Values<E>, Exhausted> {
        budget.spend(self.work())?;
        let mut values = Values::with_capacity(self.0.len());
        self.0.iter().for_each(|operation| values.push(operation, ranges));
        Ok(values)
    }

    /// Replaces the operations at these positions, which read no slot, by their values.
    pub(super) fn fold(&mut self, positions: &[usize], budget: &Budget) -> Result<(), Exhausted> {
        if positions.iter().any(|&position| !matches!(self.0[position], Operation::Constant(..))) {
            let slots = self.slots().max().map_or(0, |last| last + 1);
            budget.spend(slots as u64)?;
            let values = self.evaluate(&vec![E::entire(); slots], budget)?;
            for &position in positions {
                let is_folded = matches!(self.0[position], Operation::Constant(..));
                if !is_folded && values.regularities[position] >= Regularity::Defined {
                    self.0[position] = Operation::Constant(values.ranges[position].clone(), None);
                }
            }
        }
        Ok(())
    }

    /// Narrows a box to the points at which the term is defined and in `target`, given its values
    /// there. Returns false if none is left.
    pub(super) fn narrow(
        &self,
        mut values: Values<E>,
        target: &E,
        ranges: &mut [E],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(3 * self.work())?;
        // Only an operation that the result depends on need be defined.
        let mut is_needed = vec![false; self.0.len()];
        let last = self.0.len() - 1;
        (values.ranges[last], is_needed[last]) = (values.ranges[last].meet(target), true);
        for position in (0..=last).rev() {
            if !is_needed[position] {
                continue;
            }
            if let Operation::Slot(slot) = self.0[position] {
                values.ranges[position] = ranges[slot].meet(&values.ranges[position]);
                ranges[slot] = values.ranges[position].clone();
            }
            if values.ranges[position].is_empty() {
                return Ok(false);
            }
            for (operand, range) in self.preimages(position, &values).into_iter().flatten() {
                (values.ranges[operand], is_needed[operand]) =
                    (values.ranges[operand].meet(&range), true);
            }
        }
        Ok(true)
    }

    pub(super) fn work(&self) -> u64 {
        let weight = |operation: &Operation<E>| match *operation {
            Operation::Apply(..) | Operation::TimesLog(_) => ELEMENTARY_WORK,
            Operation::Power(_, n) | Operation::Root(_, n) => {
                u64::from(n.min(MAX_ROOT)).pow(2) / 4 + 1
            }
            _ => 1,
        };
        E::WORK * self.0.iter().map(weight).sum::<u64>()
    }

    fn forward(operation: &Operation<E>, values: &Values<E>, ranges: &[E]) -> (E, Regularity) {
        use Regularity::{Defined, Partial, Smooth};
        let (x, of) = (&values.ranges, &values.regularities);
        let smooth_if = |a: usize, signs: Signs, otherwise| {
            if signs.contains(x[a].signs()) { Smooth } else { otherwise }.min(of[a])
        };
        match *operation {
            Operation::Slot(slot) => (ranges[slot].clone(), Smooth),
            Operation::Constant(ref value, _) => (value.clone(), Smooth),
            Operation::Add(a, b) => (x[a].add(&x[b]), of[a].min(of[b])),
            Operation::Mul(a, b) => (x[a].mul(&x[b]), of[a].min(of[b])),
            Operation::Neg(a) => (x[a].neg(), of[a]),
            Operation::Recip(a) => (x[a].recip(), smooth_if(a, !Signs::ZERO, Partial)),
            Operation::Power(a, n) => (x[a].power(n), of[a]),
            Operation::Root(a, n) => {
                let at_zero =
                    if x[a].signs().contains(Signs::NEGATIVE) { Partial } else { Defined };
                (x[a].root(n), smooth_if(a, Signs::POSITIVE, at_zero))
            }
            Operation::Abs(a) => (magnitudes(&x[a]), of[a]),
            Operation::Floor(a) => (x[a].floor(), of[a].min(Defined)),
            Operation::Apply(Elementary::Log, a) => {
                (x[a].apply(Elementary::Log), smooth_if(a, Signs::POSITIVE, Partial))
            }
            Operation::TimesLog(a) => (times_log(&x[a]), smooth_if(a, Signs::POSITIVE, Partial)),
            Operation::Apply(function, a) => (x[a].apply(function), of[a]),
            Operation::Guarded(ref regimes, ref fallback) => {
                let guards = regimes.iter().map(|regime| of[regime.guard]).min().unwrap_or(Smooth);
                values
                    .regime(regimes)
                    .map_or((fallback.clone(), Partial), |a| (x[a].clone(), of[a].min(guards)))
            }
            Operation::Needing(a, b) => (x[a].clone(), of[a].min(of[b])),
        }
    }

    /// Each operand of a smooth operation, with the derivative in it.
    fn partials(&self, position: usize, values: &Values<E>) -> Vec<(usize, E)> {
        let (x, y, one) = (&values.ranges, &values.ranges[position], || E::ratio(1, 1));
        let (a, partial) = match self.0[position] {
            Operation::Slot(_) | Operation::Constant(..) | Operation::Floor(_) => {
                return Vec::new();
            }
            Operation::Add(a, b) => return vec![(a, one()), (b, one())],
            Operation::Mul(a, b) => return vec![(a, x[b].clone()), (b, x[a].clone())],
            Operation::Guarded(ref regimes, _) => {
                return values.regime(regimes).map(|a| (a, one())).into_iter().collect();
            }
            Operation::Needing(a, _) | Operation::Power(a, 1) => (a, one()),
            Operation::Neg(a) => (a, one().neg()),
            Operation::Recip(a) => (a, y.power(2).neg()),
            Operation::Power(a, n) => (a, x[a].power(n - 1).mul(&E::ratio(n.into(), 1))),
            Operation::Root(a, n) => (a, y.mul(&x[a].recip()).mul(&E::ratio(1, n.into()))),
            Operation::Abs(a) => {
                let towards = |side: Signs, slope| {
                    E::ratio(if x[a].signs().contains(side) { slope } else { -slope }, 1)
                };
                (a, towards(Signs::NEGATIVE, -1).hull(&towards(Signs::POSITIVE, 1)))
            }
            Operation::TimesLog(a) => (a, one().add(&x[a].apply(Elementary::Log))),
            Operation::Apply(Elementary::Exp, a) => (a, y.clone()),
            Operation::Apply(Elementary::Log, a) => (a, x[a].recip()),
            Operation::Apply(Elementary::Sin, a) => (a, x[a].apply(Elementary::Cos)),
            Operation::Apply(Elementary::Cos, a) => (a, x[a].apply(Elementary::Sin).neg()),
            Operation::Apply(Elementary::Atan, a) => (a, one().add(&x[a].power(2)).recip()),
        };
        vec![(a, partial)]
    }

    /// Where the operands lie, given the operation's value.
    fn preimages(&self, position: usize, values: &Values<E>) -> [Option<(usize, E)>; 2] {
        let (x, y) = (&values.ranges, &values.ranges[position]);
        let either_sign =
            |a: usize, above: E, below: E| x[a].meet(&above).hull(&x[a].meet(&below.neg()));
        let only = match self.0[position] {
            Operation::Slot(_) | Operation::Constant(..) => None,
            Operation::Add(a, b) => return [Some((a, y.sub(&x[b]))), Some((b, y.sub(&x[a])))],
            Operation::Mul(a, b) => {
                return [(a, b), (b, a)].map(|(a, b)| Some((a, x[a].solve_product(&x[b], y))));
            }
            Operation::Needing(a, b) => return [Some((a, y.clone())), Some((b, E::entire()))],
            Operation::Guarded(ref regimes, _) => values.regime(regimes).map(|a| (a, y.clone())),
            Operation::Neg(a) => Some((a, y.neg())),
            Operation::Recip(a) => Some((a, x[a].solve_product(y, &E::ratio(1, 1)))),
            Operation::Power(a, n) if n <= MAX_ROOT => Some((
                a,
                either_sign(a, y.root(n), if n % 2 == 0 { y.root(n) } else { y.neg().root(n) }),
            )),
            Operation::Root(a, n) => Some((a, y.power(n))),
            Operation::Abs(a) => Some((a, either_sign(a, y.clone(), y.clone()))),
            Operation::Apply(Elementary::Exp, a) => Some((a, y.apply(Elementary::Log))),
            Operation::Apply(Elementary::Log, a) => Some((a, y.apply(Elementary::Exp))),
            Operation::Power(a, _)
            | Operation::Floor(a)
            | Operation::Apply(_, a)
            | Operation::TimesLog(a) => Some((a, E::entire())),
        };
        [only, None]
    }
}

/// The highest degree of a root.
pub(super) const MAX_ROOT: u32 = 64;

pub(super) fn magnitudes<E: Enclosure>(range: &E) -> E {
    let [below, above] = range.halves();
    above.hull(&below.neg())
}

/// `x log x` is at least `-1/e`, and hence, as `2 sqrt(x)` times the same of `sqrt x`, at least
/// `-2 sqrt(x) / e`.
pub(super) fn times_log<E: Enclosure>(x: &E) -> E {
    let least = E::ratio(-367_879_441_172, 1_000_000_000_000).add(&E::of_signs(Signs::POSITIVE));
    let near_zero = least.mul(&x.root(2)).mul(&E::ratio(2, 1));
    x.halves()[1].mul(&x.apply(Elementary::Log)).meet(&least).meet(&near_zero)
}
