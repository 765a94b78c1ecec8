//! Sets of signs, and the rules of sign for sums and products.

use std::ops::{Add, BitAnd, BitOr, Mul, Not};

use boxwood_num::{Relation, Sign};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

const SIGNS: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];
/// By bit pattern.
const NAMES: [&str; 8] = ["none", "<", "=", "<=", ">", "!=", ">=", "any"];

/// The signs that a number may have, written as its relation to zero, `"any"` or `"none"`.
/// `+` and `*` give the signs that a sum and a product may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signs(u8);

impl Signs {
    /// No sign: a contradiction.
    pub const NONE: Self = Self(0);
    /// `< 0`
    pub const NEGATIVE: Self = Self(1);
    /// `= 0`
    pub const ZERO: Self = Self(2);
    /// `> 0`
    pub const POSITIVE: Self = Self(4);
    /// No knowledge.
    pub const ANY: Self = Self(7);

    /// Whether all of `other` is in this set.
    pub fn contains(self, other: Self) -> bool {
        self & other == other
    }

    /// Each sign in the set, as a set.
    pub fn members(self) -> impl Iterator<Item = Self> {
        SIGNS.into_iter().map(Self::from).filter(move |&sign| self.contains(sign))
    }

    /// The signs of a power.
    #[must_use]
    pub fn pow(self, exponent: u32) -> Self {
        self.map(|sign| match exponent {
            0 => Self::POSITIVE,
            _ if exponent % 2 == 1 => sign,
            _ => sign * sign,
        })
    }

    /// The signs in this set for which `self^exponent * rest` can have a sign of `product`.
    #[must_use]
    pub fn as_factor(self, exponent: u32, rest: Self, product: Self) -> Self {
        self.map(|sign| {
            if (sign.pow(exponent) * rest) & product == Self::NONE { Self::NONE } else { sign }
        })
    }

    pub(crate) fn of(value: &num_bigint::BigInt) -> Self {
        match value.sign() {
            num_bigint::Sign::Minus => Self::NEGATIVE,
            num_bigint::Sign::NoSign => Self::ZERO,
            num_bigint::Sign::Plus => Self::POSITIVE,
        }
    }

    fn map(self, image: impl Fn(Self) -> Self) -> Self {
        self.members().map(image).fold(Self::NONE, BitOr::bitor)
    }
}

impl From<Sign> for Signs {
    fn from(sign: Sign) -> Self {
        Self(1 << (sign as i8 + 1))
    }
}

impl From<Relation> for Signs {
    fn from(relation: Relation) -> Self {
        SIGNS
            .into_iter()
            .filter(|&sign| relation.holds(sign))
            .map(Self::from)
            .fold(Self::NONE, BitOr::bitor)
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
        Self(self.0 ^ Self::ANY.0)
    }
}

impl Add for Signs {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.map(|a| {
            other.map(|b| match (a, b) {
                (Self::ZERO, sign) | (sign, Self::ZERO) => sign,
                _ if a == b => a,
                _ => Self::ANY,
            })
        })
    }
}

impl Mul for Signs {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.map(|a| {
            other.map(|b| match (a, b) {
                (Self::ZERO, _) | (_, Self::ZERO) => Self::ZERO,
                _ if a == b => Self::POSITIVE,
                _ => Self::NEGATIVE,
            })
        })
    }
}

impl Serialize for Signs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(NAMES[usize::from(self.0)])
    }
}

impl<'de> Deserialize<'de> for Signs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        let pattern = (0..8u8).find(|&pattern| NAMES[usize::from(pattern)] == name);
        pattern.map(Self).ok_or_else(|| de::Error::unknown_variant(&name, &NAMES))
    }
}
