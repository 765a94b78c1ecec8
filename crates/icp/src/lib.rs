#![doc = include_str!("../README.md")]

// The three searches, which the README tells apart, are `solutions`, `decide` and `solver`. Below them:
// `boxes` is the geometry, `pool` the threads, `system` and `conjunction` the compiled problem,
// `contractors`, `newton` and `polytope` the operators, and `pruner` each search's choice of those.

mod boxes;
mod conjunction;
mod contractors;
mod decide;
mod elimination;
mod newton;
mod polytope;
mod pool;
mod pruner;
mod reasons;
mod reformulation;
mod sharing;
mod smear;
mod solutions;
pub mod solver;
mod system;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_expr as expr;
pub use boxwood_interval::Interval;
pub use contractors::{
    Contraction, Contractor, Fixpoint, Hc4, MeanValue, Propagation, Sequence, Shaving,
};
pub use decide::{Coordinate, Decider, Verdict};
pub use newton::{Newton, prove_solution};
pub use polytope::{Linearization, Polytope};
pub use reasons::Reasons;
pub use smear::Smear;
pub use solutions::{
    BoxKind, ExactValue, Shortfall, SolutionBox, SolutionOptions, Solutions, enclose_solutions,
};
use solver::Solver;
use system::Row;
pub use system::{Error, System, Target};

/// Implements `Debug` for searches and contractors, whose scratch space would tell a reader nothing.
macro_rules! debug_by_name {
    ($($Type:ident $(<$Parameter:ident>)?),+) => {$(
        impl$(<$Parameter>)? std::fmt::Debug for $Type$(<$Parameter>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($Type)).finish_non_exhaustive()
            }
        }
    )+};
}

debug_by_name!(Decider, Hc4, MeanValue, Newton, Polytope, Sequence, Shaving<C>, Smear, Solver);

/// What the other Boxwood crates need. It is outside the promise of stability.
#[doc(hidden)]
pub mod internal {
    pub use crate::boxes::*;
    pub use crate::conjunction::whole_variable;
    pub use crate::elimination::flatten;
    pub use crate::polytope::MAX_AFFINE_COST;
    pub use crate::pool::{Queue, Worker, lock, share, thread_count};
    pub use crate::solutions::SolutionSearch;
}
