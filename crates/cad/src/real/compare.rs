//! The order of real numbers over a point.

use std::cmp::Ordering;
use std::ops::Bound::{Excluded, Included, Unbounded};

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Sign};
use boxwood_poly::Var;

use super::{FIRST_PRECISION, Point, Real, Root};

impl Point {
    /// Compares two possible values of `var`.
    pub(crate) fn compare(
        &self,
        a: &Real,
        b: &Real,
        var: Var,
        budget: &Budget,
    ) -> Result<Ordering, Exhausted> {
        budget.spend(1)?;
        let (x, y) = (a.floats(), b.floats());
        if x.hi() < y.lo() {
            return Ok(Ordering::Less);
        }
        if x.lo() > y.hi() {
            return Ok(Ordering::Greater);
        }
        match (a, b) {
            (Real::Rational(a, _), Real::Rational(b, _)) => Ok(a.cmp(b)),
            (Real::Rational(a, _), Real::Root(b)) => self.compare_rational(a, b, var, budget),
            (Real::Root(a), Real::Rational(b, _)) => {
                self.compare_rational(b, a, var, budget).map(Ordering::reverse)
            }
            (Real::Root(a), Real::Root(b)) if a.is_known_equal(b) => Ok(Ordering::Equal),
            (Real::Root(a), Real::Root(b)) => self.compare_roots(a, b, var, budget),
        }
    }

    /// A simple rational strictly between two numbers, of which `lower` is the smaller.
    pub(crate) fn between(
        &self,
        lower: Option<&Real>,
        upper: Option<&Real>,
        budget: &Budget,
    ) -> Result<Rational, Exhausted> {
        let mut precision = FIRST_PRECISION / 16;
        loop {
            for end in [lower, upper].into_iter().flatten() {
                if let Real::Root(root) = end {
                    self.refine(root, precision, budget)?;
                }
            }
            let (low, high) = (lower.map(Real::upper), upper.map(Real::lower));
            budget.spend(30 + low.iter().chain(&high).map(Rational::bits).sum::<u64>() / 4)?;
            let (low, high) = (low.as_ref(), high.as_ref());
            let (low, high) = (low.map_or(Unbounded, Excluded), high.map_or(Unbounded, Excluded));
            if let Some(value) = Rational::simplest_between(low, high) {
                return Ok(value);
            }
            precision *= 2;
        }
    }

    fn compare_rational(
        &self,
        value: &Rational,
        root: &Root,
        var: Var,
        budget: &Budget,
    ) -> Result<Ordering, Exhausted> {
        let bracket = root.bracket();
        if *value <= bracket.interval.lower() {
            return Ok(Ordering::Less);
        }
        if *value >= bracket.interval.upper() {
            return Ok(Ordering::Greater);
        }
        Ok(match self.fiber_sign(&root.fiber(), var, value, budget)? {
            Sign::Zero => Ordering::Equal,
            sign if sign == bracket.lower_sign => Ordering::Less,
            _ => Ordering::Greater,
        })
    }

    fn compare_roots(
        &self,
        a: &Root,
        b: &Root,
        var: Var,
        budget: &Budget,
    ) -> Result<Ordering, Exhausted> {
        let mut precision = FIRST_PRECISION / 4;
        loop {
            self.refine(a, precision, budget)?;
            self.refine(b, precision, budget)?;
            if let Some(sign) = a.enclosure().minus(&b.enclosure()).sign() {
                return Ok(sign.into());
            }
            if precision == FIRST_PRECISION && self.are_equal(a, b, var, budget)? {
                a.set_equal(b);
                return Ok(Ordering::Equal);
            }
            precision *= 4;
        }
    }

    /// One root is the other if it lies in its bracket and satisfies its polynomial.
    fn are_equal(&self, a: &Root, b: &Root, var: Var, budget: &Budget) -> Result<bool, Exhausted> {
        let (low, high) = if a.fiber().degree() <= b.fiber().degree() { (a, b) } else { (b, a) };
        let interval = high.bracket().interval;
        // The test may redefine its root over coordinates that the original outlives.
        let low = &low.clone();
        Ok(self.compare_rational(&interval.lower(), low, var, budget)?.is_lt()
            && self.compare_rational(&interval.upper(), low, var, budget)?.is_gt()
            && self.has_root(high.fiber().to_sparse(var), var, low, budget)?)
    }
}

/// The simplest rational in a closed interval that is not empty.
pub(super) fn simplest_within(lower: &Rational, upper: &Rational) -> Rational {
    Rational::simplest_between(Included(lower), Included(upper)).expect("the ends are in order")
}
