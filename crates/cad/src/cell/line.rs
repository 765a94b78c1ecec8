//! The excluded parts of one variable's line, and the choice of a value from the rest.

use std::cmp::Ordering;
use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::Var;
use smallvec::SmallVec;

use super::{Id, Requirements};
use crate::real::{Point, Real};

/// A place on the line that lies between numbers.
#[derive(Clone, Debug)]
pub(crate) enum Cut {
    Start,
    Before(Real),
    After(Real),
    End,
}

impl Cut {
    pub(super) fn value(&self) -> Option<&Real> {
        match self {
            Self::Before(value) | Self::After(value) => Some(value),
            Self::Start | Self::End => None,
        }
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Start => 0,
            Self::Before(_) => 1,
            Self::After(_) => 2,
            Self::End => 3,
        }
    }
}

/// An excluded interval: one sector or section of its polynomials, a sector with its ends, or for
/// an atom that names a root, one side of that root.
#[derive(Debug)]
pub(crate) struct Span {
    pub(super) lower: Cut,
    pub(super) upper: Cut,
    /// What must stay invariant for the interval to stay excluded.
    pub(super) requirements: Requirements,
    /// The caller's names of the constraints that exclude it.
    pub(crate) reasons: SmallVec<[u32; 4]>,
    pub(super) origin: Origin,
}

impl Span {
    pub(super) fn equation(&self) -> Option<Id> {
        match self.origin {
            Origin::Equation(id) => Some(id),
            _ => None,
        }
    }
}

/// Why a span is excluded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// The polynomial of an equation is not zero there.
    Equation(Id),
    /// The requirements at any of its points imply it.
    Invariance,
    /// The requirements imply it inside, and the ends follow by continuity.
    Closure,
}

/// Which values are left for a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Freedom {
    /// None.
    Covered,
    /// Finitely many points.
    Points,
    /// An interval.
    #[default]
    Interval,
}

/// Which values to prefer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Taste {
    /// Inner points, whose cells are larger.
    Interior,
    /// The simplest, even at an end: zeros make products vanish.
    Simplest,
}

/// The order on one variable's line over a point.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub(super) point: &'a Point,
    pub(super) var: Var,
    pub(super) budget: &'a Budget,
}

impl Axis<'_> {
    pub(super) fn compare(self, a: &Real, b: &Real) -> Result<Ordering, Exhausted> {
        self.point.compare(a, b, self.var, self.budget)
    }

    fn order(self, a: &Cut, b: &Cut) -> Result<Ordering, Exhausted> {
        let by_rank = a.rank().cmp(&b.rank());
        match (a.value(), b.value()) {
            (Some(x), Some(y)) => Ok(self.compare(x, y)?.then(by_rank)),
            _ => Ok(by_rank),
        }
    }

    pub(super) fn contains(self, span: &Span, value: &Real) -> Result<bool, Exhausted> {
        let place = Cut::Before(value.clone());
        Ok(self.order(&span.lower, &place)?.is_le() && self.order(&place, &span.upper)?.is_lt())
    }

    /// The only number between two cuts in increasing order, if there is only one.
    pub(super) fn only_point<'c>(
        self,
        lower: &'c Cut,
        upper: &Cut,
    ) -> Result<Option<&'c Real>, Exhausted> {
        match (lower, upper) {
            (Cut::Before(a), Cut::After(b)) => Ok(self.compare(a, b)?.is_eq().then_some(a)),
            _ => Ok(None),
        }
    }

    /// A number between two cuts in increasing order: an inner point if there is one.
    pub(super) fn witness(self, lower: &Cut, upper: &Cut) -> Result<Real, Exhausted> {
        match self.only_point(lower, upper)? {
            Some(value) => Ok(value.clone()),
            None => Ok(self.point.between(lower.value(), upper.value(), self.budget)?.into()),
        }
    }
}

/// Excluded spans, none within another, so that both their ends increase.
#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    spans: SmallVec<[Rc<Span>; 3]>,
    pub(super) freedom: Freedom,
}

impl Line {
    /// The line with more spans. `None` if they exclude nothing new.
    pub(super) fn with(&self, spans: Vec<Span>, axis: Axis<'_>) -> Result<Option<Self>, Exhausted> {
        let mut changed: Option<Self> = None;
        for span in spans {
            if let Some(replaced) = changed.as_ref().unwrap_or(self).place_for(&span, axis)? {
                axis.budget.spend(10 + self.spans.len() as u64)?;
                let spans = &mut changed.get_or_insert_with(|| self.clone()).spans;
                spans.drain(replaced.clone());
                spans.insert(replaced.start, Rc::new(span));
            }
        }
        let Some(mut line) = changed else { return Ok(None) };
        let mut freedom = Freedom::Covered;
        for (lower, upper) in line.gaps(axis)? {
            freedom = Freedom::Points;
            if axis.only_point(lower, upper)?.is_none() {
                freedom = Freedom::Interval;
                break;
            }
        }
        line.freedom = freedom;
        Ok(Some(line))
    }

    /// The spans within a new one. `None` if it is itself within a span.
    fn place_for(
        &self,
        span: &Span,
        axis: Axis<'_>,
    ) -> Result<Option<std::ops::Range<usize>>, Exhausted> {
        let mut start = 0;
        for known in &self.spans {
            let order = axis.order(&known.lower, &span.lower)?;
            if order.is_le() && axis.order(&span.upper, &known.upper)?.is_le() {
                return Ok(None);
            }
            if order.is_ge() {
                break;
            }
            start += 1;
        }
        let mut end = start;
        while end < self.spans.len() && axis.order(&self.spans[end].upper, &span.upper)?.is_le() {
            end += 1;
        }
        Ok(Some(start..end))
    }

    fn gaps(&self, axis: Axis<'_>) -> Result<SmallVec<[(&Cut, &Cut); 4]>, Exhausted> {
        let starts = std::iter::once(&Cut::Start).chain(self.spans.iter().map(|span| &span.upper));
        let ends = self.spans.iter().map(|span| &span.lower).chain([&Cut::End]);
        let mut gaps = SmallVec::new();
        for (start, end) in starts.zip(ends) {
            if axis.order(start, end)?.is_lt() {
                gaps.push((start, end));
            }
        }
        Ok(gaps)
    }

    /// The polynomials of the equations that restrict the line.
    pub(super) fn equations(&self) -> impl Iterator<Item = Id> + '_ {
        self.spans.iter().filter_map(|span| span.equation())
    }

    pub(super) fn allows(&self, value: &Real, axis: Axis<'_>) -> Result<bool, Exhausted> {
        for span in &self.spans {
            if axis.contains(span, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The simplest value that is not excluded. The line must not be covered.
    pub(super) fn choose(&self, taste: Taste, axis: Axis<'_>) -> Result<Real, Exhausted> {
        let size = |value: &Real| value.as_rational().map_or(u64::MAX, complexity);
        let mut candidates = Vec::new();
        for (lower, upper) in self.gaps(axis)? {
            let isolated = taste == Taste::Interior && axis.only_point(lower, upper)?.is_some();
            candidates.push((isolated, axis.witness(lower, upper)?));
            if taste == Taste::Simplest {
                if let Cut::Before(end) = lower {
                    candidates.push((false, end.clone()));
                }
                if let Cut::After(end) = upper {
                    candidates.push((false, end.clone()));
                }
            }
        }
        let best = candidates.into_iter().min_by_key(|(isolated, value)| (*isolated, size(value)));
        Ok(best.expect("the line has a gap").1)
    }

    /// The fewest spans that cover the line, in increasing order. The line must be covered.
    pub(super) fn chain(&self, axis: Axis<'_>) -> Result<Vec<Rc<Span>>, Exhausted> {
        let mut chain = vec![Rc::clone(&self.spans[0])];
        for (index, span) in self.spans.iter().enumerate().skip(1) {
            let reached = &chain[chain.len() - 1].upper;
            let needed = match self.spans.get(index + 1) {
                Some(next) => axis.order(reached, &next.lower)?.is_lt(),
                None => true,
            };
            if needed {
                chain.push(Rc::clone(span));
            }
        }
        Ok(chain)
    }
}

/// Integers count as simpler than fractions of the same length.
fn complexity(value: &Rational) -> u64 {
    value.numerator().bits() + 2 * value.denominator().bits()
}
