#![doc = include_str!("../README.md")]

mod draw;
mod geometry;
mod graph;
mod plane;
mod plot;
mod progress;
mod scene;

pub use boxwood;
pub use plot::{Error, Picture, Plot};
