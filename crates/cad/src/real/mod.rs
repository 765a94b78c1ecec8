//! Exact computation at points with real algebraic coordinates.
//!
//! A [`Point`] is built one coordinate at a time. An irrational coordinate is a [`Root`] of a
//! polynomial whose coefficients may involve the earlier coordinates, so the point is a tower of
//! field extensions. Minimal polynomials over the rationals, whose degrees multiply along the
//! tower, are computed only when a value leaves the crate.
//!
//! Every question goes first to floating-point intervals, then to [`Ball`]s of growing precision.
//! These prove that a value is not zero. That a value is zero is proved by a greatest common
//! divisor over the tower.

mod ball;
mod compare;
mod descartes;
mod isolate;
mod point;
mod refine;
mod root;
mod sign;

pub(crate) use ball::Ball;
pub(crate) use isolate::Roots;
pub(crate) use point::Point;
pub(crate) use root::{Bracket, Fiber, Real, Root};

/// The bits of accuracy tried first when floating point does not decide.
const FIRST_PRECISION: u64 = 128;
