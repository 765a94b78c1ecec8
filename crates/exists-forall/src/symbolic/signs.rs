//! Sets of signs, which is what a comparison with zero allows.

use std::ops::{BitAnd, BitOr, Not};

use boxwood_num::{Relation, Sign};

const SIGNS: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signs(u8);

impl Signs {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const NEGATIVE: Self = Self(1);
    pub(crate) const ZERO: Self = Self(2);
    pub(crate) const POSITIVE: Self = Self(4);
    pub(crate) const NOT_POSITIVE: Self = Self(3);
    pub(crate) const NOT_ZERO: Self = Self(5);
    pub(crate) const NOT_NEGATIVE: Self = Self(6);
    pub(crate) const ALL: Self = Self(7);

    pub(crate) fn contains(self, sign: Sign) -> bool {
        self & sign.into() != Self::NONE
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        self & other == self
    }

    /// The signs of the opposite numbers.
    pub(crate) fn flipped(self) -> Self {
        Self(self.0 & 2 | self.0 >> 2 | (self.0 & 1) << 2)
    }

    pub(crate) fn flipped_if(self, condition: bool) -> Self {
        if condition { self.flipped() } else { self }
    }

    pub(crate) fn complement_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }

    /// The signs that a product can have.
    pub(crate) fn times(self, other: Self) -> Self {
        let scaled = |sign| match sign {
            Sign::Zero => Self::ZERO,
            _ => other.flipped_if(sign == Sign::Negative),
        };
        self.iter().map(scaled).fold(Self::NONE, Self::bitor)
    }

    /// The signs that a sum can have.
    pub(crate) fn plus(self, other: Self) -> Self {
        let cancels = self.flipped() & other != Self::NONE;
        let zero = if cancels { Self::ZERO } else { Self::NONE };
        (self | other) & Self::NOT_ZERO | zero
    }

    /// The signs that a square can have.
    pub(crate) fn squared(self) -> Self {
        (self | self.flipped()) & Self::NOT_NEGATIVE
    }

    /// The comparison that allows these signs, which must be neither all nor none.
    pub(crate) fn relation(self) -> Relation {
        match self {
            Self::NEGATIVE => Relation::Less,
            Self::NOT_POSITIVE => Relation::LessEqual,
            Self::ZERO => Relation::Equal,
            Self::NOT_ZERO => Relation::NotEqual,
            Self::NOT_NEGATIVE => Relation::GreaterEqual,
            Self::POSITIVE => Relation::Greater,
            _ => unreachable!("a constant is no comparison"),
        }
    }

    fn iter(self) -> impl Iterator<Item = Sign> {
        SIGNS.into_iter().filter(move |&sign| self.contains(sign))
    }
}

impl From<Sign> for Signs {
    fn from(sign: Sign) -> Self {
        Self(1 << (sign as i8 + 1))
    }
}

impl From<Relation> for Signs {
    fn from(relation: Relation) -> Self {
        let allowed = SIGNS.into_iter().filter(|&sign| relation.holds(sign));
        allowed.map(Self::from).fold(Self::NONE, Self::bitor)
    }
}

impl BitAnd for Signs {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 7)
    }
}
