//! The value of one variable or term.

use std::fmt;

use boxwood_cad::Algebraic;
use boxwood_icp::Coordinate;
use boxwood_interval::Interval;
use boxwood_num::{Integer, Rational};

/// A truth value or a number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Boolean(bool),
    /// An exact number.
    Number(Algebraic),
    /// Some number in this interval.
    Enclosure(Interval),
}

impl Value {
    /// The number, if it is exact and rational.
    pub fn as_rational(&self) -> Option<&Rational> {
        self.as_algebraic()?.as_rational()
    }

    /// The number, if it is exact.
    pub fn as_algebraic(&self) -> Option<&Algebraic> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// An interval that holds the number; `None` for a truth value.
    pub fn enclosure(&self) -> Option<Interval> {
        match self {
            Self::Boolean(_) => None,
            Self::Number(number) => Some(number.enclosure()),
            Self::Enclosure(interval) => Some(*interval),
        }
    }

    /// A double next to the number, or the middle of its enclosure; `None` for a truth value.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_f64()),
            _ => self.enclosure().map(Interval::mid),
        }
    }

    pub(crate) fn of(coordinate: Coordinate) -> Option<Self> {
        match coordinate {
            Coordinate::Exact(number) => Some(number.into()),
            Coordinate::Enclosed(range) => Some(Self::Enclosure(range)),
            _ => None,
        }
    }

    /// A rational as it is, and any other number by an interval.
    pub(crate) fn coordinate(&self) -> Option<Coordinate> {
        let exact = self.as_rational().cloned().map(Coordinate::Exact);
        exact.or_else(|| self.enclosure().map(Coordinate::Enclosed))
    }

    pub(crate) fn zero() -> Self {
        Rational::zero().into()
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_integer)
    }

    /// The floor of the number, or of the middle of its enclosure.
    pub(crate) fn floor(&self) -> Option<Integer> {
        match self {
            Self::Number(number) => Some(number.floor()),
            _ => Some(Rational::from_f64(self.enclosure()?.mid())?.floor()),
        }
    }
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        Self::Number(number.into())
    }
}

impl From<Algebraic> for Value {
    fn from(number: Algebraic) -> Self {
        Self::Number(number)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(value) => value.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Enclosure(interval) => interval.fmt(f),
        }
    }
}
