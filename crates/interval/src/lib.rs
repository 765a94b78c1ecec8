#![doc = include_str!("../README.md")]

mod arithmetic;
mod elementary;
mod exact;
mod function;
mod interval;
mod kernel;
mod power;
mod reverse;
pub mod round;
mod text;
mod trigonometric;

pub use exact::ExactInterval;
pub use function::{Binary, Continuity, Unary};
pub use interval::Interval;
pub use kernel::Kernel;
pub use text::ParseIntervalError;
