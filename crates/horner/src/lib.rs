#![doc = include_str!("../README.md")]

mod build;
mod display;
mod evaluate;
mod group;
mod narrowest;
mod scheme;

pub use evaluate::{Algebra, Coefficient, Number};
pub use scheme::{Operations, Scheme, Strategy};
