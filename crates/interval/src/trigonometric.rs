//! Sine, cosine, tangent and the two-argument arctangent.
//!
//! Between multiples of π/2 each periodic function is monotone, so its range follows from the ends
//! and from which multiples lie between them. The quadrants of the ends give that number modulo 4,
//! exactly and for any magnitude, and the width settles the rest with a margin of π/2.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use crate::{Interval, point};

/// `floor(x / (π/2))` modulo 4, for finite `x`, unless it cannot be told.
fn quadrant(x: f64) -> Option<u32> {
    if x.abs() < 1.5 {
        return Some(if x < 0.0 { 3 } else { 0 });
    }
    // Below 1e9 the quotient errs by less than 1e-6.
    let turns = x * FRAC_2_PI;
    let whole = turns as i64;
    if turns.abs() < 1e9 && (1e-6..1.0 - 1e-6).contains(&(turns - whole as f64).abs()) {
        return Some(((whole - i64::from(x < 0.0)) & 3) as u32);
    }
    let is_positive = |value: Interval| (value.mig() > 0.0).then_some(value.lo > 0.0);
    Some(match (is_positive(point::sin(x))?, is_positive(point::cos(x))?) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    })
}

/// The residues modulo 4 of the `k` with `lo < k π/2 <= hi`.
#[derive(Clone, Copy)]
struct Crossings {
    first_quadrant: u32,
    count: u32,
}

impl Crossings {
    const ALL: Self = Self { first_quadrant: 0, count: 4 };

    fn of(x: Interval) -> Self {
        let width = x.hi - x.lo;
        if width > 5.0 * FRAC_PI_2 {
            return Self::ALL;
        }
        let (Some(first_quadrant), Some(last_quadrant)) = (quadrant(x.lo), quadrant(x.hi)) else {
            return Self::ALL;
        };
        let count = last_quadrant.wrapping_sub(first_quadrant) % 4;
        // The width is under count + 1 quadrants, or over count + 3 if a whole turn is hidden.
        let hides_a_turn = width > f64::from(count + 2) * FRAC_PI_2;
        if hides_a_turn { Self::ALL } else { Self { first_quadrant, count } }
    }

    fn includes(self, residue: u32) -> bool {
        residue.wrapping_sub(self.first_quadrant + 1) % 4 < self.count
    }
}

impl Interval {
    /// The sine.
    #[must_use]
    pub fn sin(self) -> Self {
        self.wave(point::sin, 1)
    }

    /// The cosine.
    #[must_use]
    pub fn cos(self) -> Self {
        self.wave(point::cos, 0)
    }

    /// The image under a shifted sine that has its maximum at `peak` times π/2.
    fn wave(self, f: impl Fn(f64) -> Self, peak: u32) -> Self {
        if self.is_empty() {
            return self;
        }
        if self.is_point() {
            return f(self.lo).intersect(Self::UNIT);
        }
        let crossings = Crossings::of(self);
        let ends = || f(self.lo).hull(f(self.hi));
        let range = match (crossings.includes(peak + 2), crossings.includes(peak)) {
            (true, true) => Self::UNIT,
            (true, false) => ends().and_below(),
            (false, true) => ends().and_above(),
            (false, false) => ends(),
        };
        range.intersect(Self::UNIT)
    }

    /// The tangent: the whole line if a pole is a member.
    #[must_use]
    pub fn tan(self) -> Self {
        if self.contains_tan_pole() { Self::ENTIRE } else { self.increasing(point::tan) }
    }

    pub(crate) fn contains_tan_pole(self) -> bool {
        self.lo < self.hi && {
            let crossings = Crossings::of(self);
            crossings.includes(1) || crossings.includes(3)
        }
    }

    /// The angle in (-π, π] of the point (`x`, `self`). The origin has none.
    #[must_use]
    pub fn atan2(self, x: Self) -> Self {
        if self.is_empty() || x.is_empty() {
            return Self::EMPTY;
        }
        if self.crosses_atan2_cut(x) {
            return Self::PI.hull(-Self::PI);
        }
        // Off the cut, a box's extreme angles are those of corners.
        if self.lo > 0.0 {
            // Above the axis the angle falls as x grows, and grows with y where x is positive.
            let least = angle(if x.hi > 0.0 { self.lo } else { self.hi }, x.hi);
            return least.hull(angle(if x.lo > 0.0 { self.hi } else { self.lo }, x.lo));
        }
        if self.hi < 0.0 {
            return -(-self).atan2(x);
        }
        let along = |y| angle(y, x.lo).hull(angle(y, x.hi));
        along(self.lo).hull(along(self.hi))
    }

    /// Whether the box reaches the negative x-axis from below, where the angle jumps.
    pub(crate) fn crosses_atan2_cut(self, x: Self) -> bool {
        x.lo < 0.0 && self.lo < 0.0 && self.hi >= 0.0
    }
}

fn angle(y: f64, x: f64) -> Interval {
    if y != 0.0 {
        point::atan2(y.abs(), x).intersect(Interval::NON_NEGATIVE) * y.signum()
    } else if x > 0.0 {
        Interval::ZERO
    } else if x < 0.0 {
        Interval::PI
    } else {
        Interval::EMPTY
    }
}
