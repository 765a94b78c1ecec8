//! Three-valued truth that may itself be known only in part.

use boxwood_interval::Interval;
use boxwood_num::{Relation, Sign};

/// Ordered, so that `min` is conjunction and `max` is disjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    No,
    Maybe,
    Yes,
}

impl From<bool> for Certainty {
    fn from(value: bool) -> Self {
        if value { Self::Yes } else { Self::No }
    }
}

/// Whether a formula is true and whether it is false. An undefined one is neither, and a loosened
/// one can be both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Truth {
    pub(super) holds: Certainty,
    pub(super) fails: Certainty,
}

impl Truth {
    pub(super) const UNDEFINED: Self = Self { holds: Certainty::No, fails: Certainty::No };
    pub(super) const UNKNOWN: Self = Self { holds: Certainty::Maybe, fails: Certainty::Maybe };

    pub(super) fn known(value: bool) -> Self {
        Self { holds: value.into(), fails: (!value).into() }
    }

    /// From a test of each relation.
    pub(super) fn comparing(relation: Relation, test: impl Fn(Relation) -> Certainty) -> Self {
        Self { holds: test(relation), fails: test(relation.negated()) }
    }

    pub(super) fn as_bool(self) -> Option<bool> {
        [false, true].into_iter().find(|&value| self == Self::known(value))
    }

    pub(super) fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { holds: self.holds.min(other.holds), fails: self.fails.max(other.fails) }
    }

    pub(super) fn choose(self, then: Self, otherwise: Self) -> Self {
        let either = |a: Certainty, b: Certainty| self.holds.min(a).max(self.fails.min(b));
        Self {
            holds: either(then.holds, otherwise.holds),
            fails: either(then.fails, otherwise.fails),
        }
    }
}

/// Whether `x ~ 0` for the unknown `x` in `range`.
pub(super) fn relation_within(range: Interval, relation: Relation) -> Certainty {
    let signs = [
        (Sign::Negative, range.lo() < 0.0),
        (Sign::Zero, range.contains(0.0)),
        (Sign::Positive, range.hi() > 0.0),
    ];
    let occurs =
        |truth| signs.iter().any(|&(sign, possible)| possible && relation.holds(sign) == truth);
    match (occurs(true), occurs(false)) {
        (true, true) => Certainty::Maybe,
        (holds, _) => holds.into(),
    }
}

/// Whether `x ~ 0`, loosened by `delta`, for every `x` in `range`.
pub(super) fn loosened_within(range: Interval, relation: Relation, delta: f64) -> Certainty {
    let allows = |side: Sign, excess: f64| relation.holds(side) || excess < delta;
    (allows(Sign::Negative, -range.lo()) && allows(Sign::Positive, range.hi())).into()
}
