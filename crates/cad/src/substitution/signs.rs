//! Sets of signs, and their arithmetic.

use boxwood_num::{Relation, Sign};

const SIGNS: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];
const RELATIONS: [Relation; 6] = [
    Relation::Less,
    Relation::LessEqual,
    Relation::Equal,
    Relation::NotEqual,
    Relation::GreaterEqual,
    Relation::Greater,
];

/// The signs that a value may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signs([bool; 3]);

impl From<Relation> for Signs {
    fn from(relation: Relation) -> Self {
        Self(SIGNS.map(|sign| relation.holds(sign)))
    }
}

impl From<Sign> for Signs {
    fn from(only: Sign) -> Self {
        Self(SIGNS.map(|sign| sign == only))
    }
}

impl Signs {
    pub(super) const ANY: Self = Self([true; 3]);

    /// The relation to zero with these signs, unless they are all or none.
    pub(super) fn relation(self) -> Option<Relation> {
        RELATIONS.into_iter().find(|&relation| Self::from(relation) == self)
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == [false; 3]
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] && other.0[index]))
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let ([a_minus, a_zero, a_plus], [b_minus, b_zero, b_plus]) = (self.0, other.0);
        let zero = (a_zero && b_zero) || (a_minus && b_plus) || (a_plus && b_minus);
        Self([a_minus || b_minus, zero, a_plus || b_plus])
    }

    pub(super) fn times(self, other: Self) -> Self {
        let ([a_minus, a_zero, a_plus], [b_minus, b_zero, b_plus]) = (self.0, other.0);
        let minus = (a_minus && b_plus) || (a_plus && b_minus);
        Self([minus, a_zero || b_zero, (a_plus && b_plus) || (a_minus && b_minus)])
    }

    /// The signs of a positive power.
    pub(super) fn pow(self, exponent: u32) -> Self {
        let [minus, zero, plus] = self.0;
        if exponent % 2 == 1 { self } else { Self([false, zero, minus || plus]) }
    }
}
