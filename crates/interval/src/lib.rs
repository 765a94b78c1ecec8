#![doc = include_str!("../README.md")]

mod affine;
mod arithmetic;
pub mod batch;
mod derivatives;
mod elementary;
pub mod environment;
mod exact;
mod function;
mod interval;
mod kernel;
mod long;
mod mid_rad;
mod point;
mod power;
mod reverse;
pub mod round;
mod text;
mod trigonometric;

pub use affine::{Affine, AffineForm, Quadratic};
pub use boxwood_num::{Rational, Relation};
#[doc(hidden)]
pub use derivatives::Real;
pub use derivatives::Shape;
pub use exact::ExactInterval;
pub use function::{Binary, Continuity, Unary};
pub use interval::Interval;
pub use kernel::Kernel;
pub use long::LongInterval;
pub use mid_rad::{MidRad, MidRadError};
pub use text::ParseError;
