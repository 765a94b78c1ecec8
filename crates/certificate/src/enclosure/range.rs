//! The checker's intervals.

use num_rational::BigRational;

use super::dyadic::Round::{Down, Up};
use super::dyadic::{End, Round};
use super::{Elementary, Enclosure, series};
use crate::algebra::Signs;
use crate::format::Number;

/// The lower end is not plus infinity nor the upper minus infinity, except in the empty range.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(super) lower: End,
    pub(super) upper: End,
}

impl Range {
    const EMPTY: Self = Self { lower: End::Infinite(true), upper: End::Infinite(false) };

    pub(super) fn point(end: End) -> Self {
        Self { lower: end.clone(), upper: end }
    }

    pub(crate) fn between(lower: &BigRational, upper: &BigRational) -> Self {
        Self::number(lower).hull(&Self::number(upper))
    }

    pub(crate) fn matrix(rows: &[Vec<Number>]) -> Vec<Vec<Self>> {
        rows.iter().map(|row| row.iter().map(|entry| Self::number(&entry.0)).collect()).collect()
    }

    pub(super) fn end(&self, round: Round) -> &End {
        if round == Down { &self.lower } else { &self.upper }
    }

    /// The range whose ends `bound` gives, or the empty one if an operand is.
    fn bounded(operands: &[&Self], bound: impl Fn(Round) -> End) -> Self {
        let is_empty = operands.iter().any(|operand| operand.lower == End::Infinite(true));
        if is_empty { Self::EMPTY } else { Self { lower: bound(Down), upper: bound(Up) } }
    }

    /// The images of the two halves under a function given on non-negative ranges, which is odd or even.
    fn by_symmetry(&self, is_odd: bool, image: impl Fn(&Self) -> Self) -> Self {
        if self.lower.sign().is_ge() {
            return image(self);
        }
        let [below, above] = self.halves();
        let mirrored = image(&below.neg());
        image(&above).hull(&if is_odd { mirrored.neg() } else { mirrored })
    }
}

impl Enclosure for Range {
    const WORK: u64 = 60;

    fn of_signs(signs: Signs) -> Self {
        let end = |side: Signs, round: Round| {
            if signs.contains(side) { round.infinity() } else { End::whole(0) }
        };
        if signs == Signs::NONE {
            Self::EMPTY
        } else {
            Self { lower: end(Signs::NEGATIVE, Down), upper: end(Signs::POSITIVE, Up) }
        }
    }

    fn number(value: &BigRational) -> Self {
        Self::bounded(&[], |round| End::of(value, round))
    }

    fn pi() -> Self {
        series::pi()
    }

    fn signs(&self) -> Signs {
        let (lower, upper) = (self.lower.sign(), self.upper.sign());
        let cases = [
            (lower.is_lt(), Signs::NEGATIVE),
            (lower.is_le() && upper.is_ge(), Signs::ZERO),
            (upper.is_gt(), Signs::POSITIVE),
        ];
        cases.into_iter().filter(|case| case.0).fold(Signs::NONE, |all, case| all | case.1)
    }

    fn contains(&self, other: &Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    fn meet(&self, other: &Self) -> Self {
        let (lower, upper) = ((&self.lower).max(&other.lower), (&self.upper).min(&other.upper));
        if lower > upper {
            Self::EMPTY
        } else {
            Self { lower: lower.clone(), upper: upper.clone() }
        }
    }

    fn hull(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower).min(&other.lower).clone(),
            upper: (&self.upper).max(&other.upper).clone(),
        }
    }

    fn add(&self, other: &Self) -> Self {
        Self::bounded(&[self, other], |round| self.end(round).add(other.end(round), round))
    }

    fn neg(&self) -> Self {
        Self { lower: self.upper.neg(), upper: self.lower.neg() }
    }

    fn mul(&self, other: &Self) -> Self {
        Self::bounded(&[self, other], |round| {
            // With a factor that is not negative, each end comes from the same end of the other.
            let by_positive = |factor: &Self, end: &End| {
                factor
                    .end(if end.sign().is_ge() { round } else { round.opposite() })
                    .mul(end, round)
            };
            match (self.lower.sign().is_ge(), other.lower.sign().is_ge()) {
                (true, _) => by_positive(self, other.end(round)),
                (_, true) => by_positive(other, self.end(round)),
                _ => {
                    let corners = [(Down, Down), (Down, Up), (Up, Down), (Up, Up)];
                    let products =
                        corners.map(|(a, b)| self.end(a).mul(other.end(b), round)).into_iter();
                    if round == Down { products.min() } else { products.max() }
                        .unwrap_or(round.infinity())
                }
            }
        })
    }

    fn recip(&self) -> Self {
        self.by_symmetry(true, |half| match half.signs() {
            Signs::ZERO => Self::EMPTY,
            _ => Self::bounded(&[half], |round| half.end(round.opposite()).recip(round)),
        })
    }

    fn power(&self, exponent: u32) -> Self {
        self.by_symmetry(exponent % 2 == 1, |half| {
            Self::bounded(&[half], |round| half.end(round).power(exponent, round))
        })
    }

    fn root(&self, degree: u32) -> Self {
        let [_, above] = self.halves();
        Self::bounded(&[&above], |round| above.end(round).root(degree, round))
    }

    fn floor(&self) -> Self {
        Self::bounded(&[self], |round| self.end(round).floor())
    }

    fn apply(&self, function: Elementary) -> Self {
        let increasing = |domain: &Self, bound: fn(&End, Round) -> End| {
            Self::bounded(&[domain], |round| bound(domain.end(round), round))
        };
        match function {
            _ if self.is_empty() => Self::EMPTY,
            Elementary::Exp => increasing(self, series::exp),
            Elementary::Atan => increasing(self, series::atan),
            Elementary::Log if self.upper.sign().is_le() => Self::EMPTY,
            Elementary::Log => increasing(&self.halves()[1], series::log),
            Elementary::Sin => series::wave(self, 0),
            Elementary::Cos => series::wave(self, 1),
        }
    }
}
