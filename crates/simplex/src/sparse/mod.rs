//! Sparse factorisations in floating point. Their results are guesses, and repeat exactly.

mod ldl;
mod lu;

pub use self::ldl::Ldl;
pub(crate) use self::lu::Lu;
