//! What is known about the sign of a number.

use boxwood_interval::Interval;
use boxwood_num::{Relation, Sign};

const SIGNS: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];

/// The signs that a term may have. It has none where it is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signs([bool; 3]);

impl From<Sign> for Signs {
    fn from(sign: Sign) -> Self {
        Self(SIGNS.map(|other| other == sign))
    }
}

impl From<Interval> for Signs {
    fn from(range: Interval) -> Self {
        Self([range.lo() < 0.0, range.contains(0.0), range.hi() > 0.0])
    }
}

impl Signs {
    fn members(self) -> impl Iterator<Item = Sign> {
        SIGNS.into_iter().zip(self.0).filter_map(|(sign, is_member)| is_member.then_some(sign))
    }

    #[cfg(test)]
    pub(crate) fn has(self, sign: Sign) -> bool {
        self.members().any(|member| member == sign)
    }

    /// Whether more than one sign is possible.
    pub(crate) fn is_open(self) -> bool {
        self.members().count() > 1
    }

    /// Whether the relation to zero may hold.
    pub(crate) fn allow(self, relation: Relation) -> bool {
        self.members().any(|sign| relation.holds(sign))
    }

    /// Whether the relation to zero holds, provided that the term is defined.
    pub(crate) fn ensure(self, relation: Relation) -> bool {
        self.allow(relation) && !self.allow(relation.negated())
    }
}
