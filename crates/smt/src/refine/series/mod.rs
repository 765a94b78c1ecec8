//! Taylor models on one side of a point, which may be a pole, a branch point or infinity.
//!
//! With `x = a + t`, `x = a - t` or `x = ±1/t`, and `0 < t <= reach`, a term is written as
//!
//! ```text
//! c1 s1(t) + ... + cn sn(t) + r(t) s(t)
//! ```
//!
//! The `s` are [scales](Scale), each vanishing faster than the one before. The `c` are constants, known
//! by long intervals. The *tail* `r` is some function with values in a known interval. The equation
//! holds for every such `t` at which the term is defined. Dividing by `s1`, which is positive, leaves
//! an expression that intervals can bound away from zero even though the term tends to zero.
//!
//! For that, leading coefficients that cancel must vanish exactly. So at special points each
//! coefficient also carries a term for its exact value, and is dropped if that term is shown to be zero.

mod arithmetic;
mod functions;
mod scale;
#[cfg(test)]
mod tests;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Term};
use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Sign};
use rustc_hash::FxHashMap;
use scale::Scale;

use crate::symbolic::{Algebra, Ranges, Signs, binary_function, unary_function};

/// A real number.
#[derive(Clone, Debug)]
pub(super) struct Coefficient {
    pub(super) enclosure: LongInterval,
    /// A term without variables that is defined and equals it.
    pub(super) exact: Option<Term>,
}

#[derive(Clone, Debug, Default)]
struct Series {
    /// By increasing [`Scale`], all before that of the tail.
    terms: Vec<(Scale, Coefficient)>,
    tail: Option<(Scale, Interval)>,
}

/// Why there is no series.
enum Failure {
    /// The method does not apply, and a plain interval must do.
    Irregular,
    Limit(Exhausted),
}

impl From<Exhausted> for Failure {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

type Outcome<T = Series> = Result<T, Failure>;

/// Where the variable ranges.
#[derive(Clone, Debug)]
pub(super) struct Neighbourhood {
    /// The point `a`; `None` for infinity.
    pub(super) centre: Option<Coefficient>,
    /// The sign of `x - a`, or of the infinity.
    pub(super) side: Sign,
    /// The largest `t`, which is finite and positive.
    pub(super) reach: f64,
}

impl Neighbourhood {
    /// The values of the variable for `t` in `steps`.
    pub(super) fn at(&self, steps: Interval) -> Interval {
        let offset = if self.centre.is_some() { steps } else { steps.recip() };
        let offset = if self.side == Sign::Negative { -offset } else { offset };
        self.centre.as_ref().map_or(offset, |centre| centre.enclosure.to_interval() + offset)
    }
}

/// How much of a series is computed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    /// The number of terms.
    pub(super) order: usize,
    pub(super) bits: u32,
}

/// The series of terms in one variable on one neighbourhood.
pub(super) struct Expansion<'a> {
    algebra: &'a mut Algebra,
    place: &'a Neighbourhood,
    accuracy: Accuracy,
    /// Whether coefficients carry their exact values.
    is_exact: bool,
    /// Plain enclosures of the terms on the neighbourhood.
    ranges: Ranges,
    known: FxHashMap<Term, Series>,
    budget: &'a Budget,
}

impl<'a> Expansion<'a> {
    pub(super) fn new(
        algebra: &'a mut Algebra,
        place: &'a Neighbourhood,
        ranges: Ranges,
        accuracy: Accuracy,
        budget: &'a Budget,
    ) -> Self {
        let is_exact = place.centre.as_ref().is_none_or(|centre| centre.exact.is_some());
        Self { algebra, place, accuracy, is_exact, ranges, known: FxHashMap::default(), budget }
    }

    /// The signs that a term can have on the neighbourhood.
    pub(super) fn signs(&mut self, term: Term) -> Result<Signs, Exhausted> {
        for part in self.algebra.terms.reachable_through(&[term], |t| !self.known.contains_key(&t))
        {
            if !self.known.contains_key(&part) {
                let series = match self.expand(part).and_then(|series| self.trimmed(series)) {
                    Ok(series) => series,
                    Err(Failure::Irregular) => Series::within(Scale::ONE, self.plain_range(part)),
                    Err(Failure::Limit(limit)) => return Err(limit),
                };
                self.known.insert(part, series);
            }
        }
        Ok(self.leading(&self.known[&term]).1.into())
    }

    /// The series of a term whose operands have theirs.
    fn expand(&mut self, term: Term) -> Outcome {
        self.budget.spend(30)?;
        let children = self.algebra.terms.children(term).iter();
        let operands: Vec<Series> = children.map(|child| self.known[child].clone()).collect();
        match self.algebra.terms.node(term) {
            Node::Number(value) => Ok(self.number(&value.clone())),
            Node::Pi => Ok(self.times_pi(&Rational::one())),
            Node::Variable(_) => {
                let step = if self.place.side == Sign::Negative { -1 } else { 1 };
                let step = self.coefficient(&step.into());
                let terms = match self.place.centre.clone() {
                    Some(centre) => vec![(Scale::ONE, centre), (Scale::T, step)],
                    None => vec![(Scale::RECIP_T, step)],
                };
                Ok(Series { terms, tail: None })
            }
            Node::Add(_) => self.sum(&operands.iter().collect::<Vec<_>>()),
            Node::Mul(_) => {
                operands[1..].iter().try_fold(operands[0].clone(), |p, next| self.mul(&p, next))
            }
            Node::Neg(_) => self.scaled(&operands[0], &(-1).into()),
            Node::Div(..) => self.div(&operands[0], &operands[1]),
            Node::Power(_, exponent) => self.power(&operands[0], exponent),
            Node::Unary(function, _) => self.unary(function, &operands[0]),
            Node::Binary(function, _, second) => {
                let number = self.algebra.terms.as_number(second).cloned();
                self.binary(function, &operands[0], &operands[1], number)
            }
            _ => Err(Failure::Irregular),
        }
    }

    /// An interval for a term whose operands have series.
    fn plain_range(&mut self, term: Term) -> Interval {
        let of = |operand: Term| self.range(&self.known[&operand]);
        let sharper = match self.algebra.terms.node(term) {
            Node::Unary(function, x) => unary_function(function).apply(of(x)),
            Node::Binary(function, a, b) => binary_function(function).apply(of(a), of(b)),
            _ => Interval::ENTIRE,
        };
        // An empty range says that the term is nowhere defined, and then any interval is right.
        let range = self.ranges.of(&self.algebra.terms, term).intersect(sharper);
        if range.is_empty() { Interval::ENTIRE } else { range }
    }

    /// Drops the leading coefficients that are exactly zero.
    fn trimmed(&mut self, mut series: Series) -> Outcome {
        while let Some((_, Coefficient { enclosure, exact })) = series.terms.first()
            && enclosure.contains_zero()
            && (enclosure.is_exact()
                || exact.map_or(Ok(false), |c| self.algebra.is_zero(c, self.budget))?)
        {
            series.terms.remove(0);
        }
        Ok(series)
    }
}
