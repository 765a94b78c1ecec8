//! Objectives on which plain interval arithmetic says nothing.
//!
//! | Trouble | Example | Remedy |
//! | --- | --- | --- |
//! | Large terms cancel, or 0 is divided by 0 | `p(x) - sin x` | [`taylor`] |
//! | Infinity meets zero or infinity | `t exp(-t)` | [`asymptotic`] |
//! | Tiny perturbations are all that is left | `x y (1 + d) - x y` | [`rewrite`] |

pub(crate) mod asymptotic;
pub(crate) mod growth;
pub(crate) mod rewrite;
pub(crate) mod taylor;
