#![doc = include_str!("../README.md")]

mod algebraic;
mod real;

pub use algebraic::{Algebraic, roots_at, sign_at, value_at};
