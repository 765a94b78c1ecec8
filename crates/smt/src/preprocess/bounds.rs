//! Asserted bounds of single variables, and what they say about the sign of a polynomial.

use std::ops::Bound;

use boxwood_interval::{ExactInterval, Interval};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::{Monomial, Polynomial, Var};

use crate::problem::as_threshold;

const SIGNS: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];

/// Which of [`SIGNS`] a value may have.
type Signs = [bool; 3];

#[derive(Clone, Debug)]
struct Range {
    exact: ExactInterval,
    enclosure: Interval,
    signs: Signs,
}

/// By variable; `None` for one without bounds.
#[derive(Debug)]
pub(super) struct Bounds(Vec<Option<Range>>);

/// The signs of `x - threshold` for `x` in `range`.
fn signs_about(range: &ExactInterval, threshold: &Rational) -> Signs {
    let reaches = |end: &Bound<Rational>, side: Sign| match end {
        Bound::Unbounded => true,
        Bound::Included(end) | Bound::Excluded(end) => Sign::from(end.cmp(threshold)) == side,
    };
    [
        reaches(range.lower(), Sign::Negative),
        range.contains(threshold),
        reaches(range.upper(), Sign::Positive),
    ]
}

impl Bounds {
    pub(super) fn new(variables: usize) -> Self {
        Self(vec![None; variables])
    }

    pub(super) fn range(&self, variable: Var) -> Option<&ExactInterval> {
        self.0[variable.index()].as_ref().map(|range| &range.exact)
    }

    /// Takes in `variable ~ threshold`, and returns whether the range shrank. A disequation counts
    /// only at an end of the range.
    pub(super) fn restrict(
        &mut self,
        variable: Var,
        relation: Relation,
        threshold: &Rational,
    ) -> bool {
        let old = self.range(variable);
        let relation = match (relation, old.map(|old| signs_about(old, threshold))) {
            (Relation::NotEqual, Some([false, true, _])) => Relation::Greater,
            (Relation::NotEqual, Some([_, true, false])) => Relation::Less,
            (Relation::NotEqual, _) => return false,
            _ => relation,
        };
        let bound = ExactInterval::satisfying(relation, threshold.clone());
        if old.is_some_and(|old| old.is_subset(&bound)) {
            return false;
        }
        let exact = old.map(|old| old.intersect(&bound)).unwrap_or(bound);
        let (enclosure, signs) = (exact.enclosure(), signs_about(&exact, &Rational::zero()));
        self.0[variable.index()] = Some(Range { exact, enclosure, signs });
        true
    }

    /// The sign of a variable that is known not to be zero.
    pub(super) fn strict_sign(&self, variable: Var) -> Option<Sign> {
        match self.signs(variable) {
            [true, false, false] => Some(Sign::Negative),
            [false, false, true] => Some(Sign::Positive),
            _ => None,
        }
    }

    /// The truth of `polynomial ~ 0` within the bounds, if it is the same throughout and easy to see.
    pub(super) fn decide(&self, polynomial: &Polynomial, relation: Relation) -> Option<bool> {
        let possible = self.possible_signs(polynomial);
        let mut truths = (0..3).filter(|&i| possible[i]).map(|i| relation.holds(SIGNS[i]));
        let first = truths.next()?;
        truths.all(|truth| truth == first).then_some(first)
    }

    fn signs(&self, variable: Var) -> Signs {
        self.0[variable.index()].as_ref().map_or([true; 3], |range| range.signs)
    }

    /// The leading coefficient must be positive.
    fn possible_signs(&self, polynomial: &Polynomial) -> Signs {
        if let Some((variable, threshold)) = as_threshold(polynomial) {
            return self.range(variable).map_or([true; 3], |range| signs_about(range, &threshold));
        }
        let (mut below, mut all_vanish, mut above) = (false, true, false);
        for (monomial, coefficient) in polynomial.terms() {
            let [negative, zero, positive] = self.term_signs(monomial, coefficient.is_negative());
            (below, all_vanish, above) = (below || negative, all_vanish && zero, above || positive);
        }
        let range = polynomial.evaluate_interval(|variable| {
            self.0[variable.index()].as_ref().map_or(Interval::ENTIRE, |range| range.enclosure)
        });
        let zero = (all_vanish || (below && above)) && range.contains(0.0);
        [below && range.lo() < 0.0, zero, above && range.hi() > 0.0]
    }

    fn term_signs(&self, monomial: &Monomial, negated: bool) -> Signs {
        monomial.powers().iter().fold(
            [negated, false, !negated],
            |[n, z, p], &(variable, exponent)| {
                let [below, zero, above] = self.signs(variable);
                let (below, above) =
                    if exponent % 2 == 0 { (false, below || above) } else { (below, above) };
                [(n && above) || (p && below), z || zero, (p && above) || (n && below)]
            },
        )
    }
}
