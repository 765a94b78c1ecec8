//! The library behind integers that outgrow a machine word. Both back ends offer the same
//! functions, and both types have the assigning operators.

#[cfg_attr(feature = "gmp", path = "gmp.rs")]
#[cfg_attr(not(feature = "gmp"), path = "dashu.rs")]
mod backend;

pub(crate) use backend::*;

/// The name of the library that this build uses for large integers: `dashu` or `gmp`.
pub const BACKEND: &str = NAME;
