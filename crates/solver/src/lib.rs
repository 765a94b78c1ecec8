#![doc = include_str!("../README.md")]

#[cfg(feature = "certificate")]
mod certify;
mod dispatch;
mod eliminate;
mod linearize;
mod objectives;
mod options;
mod report;
mod shard;
mod solver;
mod verdicts;

pub use boxwood_budget::{Budget, CancelToken, Exhausted};
pub use boxwood_cad::Algebraic;
#[cfg(feature = "certificate")]
pub use boxwood_certificate as certificate;
pub use boxwood_expr::{
    Context, DeclaredSort, Division, Domain, Expr, Function, IntoExpr, Sort, Term, Var,
};
pub use boxwood_interval::Interval;
pub use boxwood_num::Rational;
pub use boxwood_smt::{Interpretation, Model, Strategy, Value};
pub use boxwood_syntax::{Objective, Problem};
pub use linearize::Linearization;
pub use objectives::Priority;
pub use options::Options;
pub use report::{Optimum, OptimumStatus, Reason, Report, Verdict};
pub use shard::Shard;
pub use solver::Solver;
pub use {
    boxwood_exists_forall as exists_forall, boxwood_expr as expr, boxwood_handelman as handelman,
    boxwood_icp as icp, boxwood_interval as interval, boxwood_num as num,
    boxwood_optimize as optimize, boxwood_smt as smt, boxwood_syntax as syntax,
};
