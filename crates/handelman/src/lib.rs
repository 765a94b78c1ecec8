#![doc = include_str!("../README.md")]

mod certificate;
mod constraint;
mod domain;
mod expansion;
mod linearize;
mod oracle;
mod polyhedron;
mod pool;
mod proof;
mod refute;
mod region;
mod statistics;
mod system;

pub use boxwood_budget::{Budget, Exhausted};
pub use boxwood_interval::ExactInterval;
pub use boxwood_num::{Rational, Relation};
pub use boxwood_poly::{self as poly, Polynomial, Var};
pub use boxwood_simplex::parametric::Exploration;

pub use certificate::{Certificate, Factor, Flaw, Product};
pub use constraint::Constraint;
pub use linearize::{AffineBounds, Enclosure, LowerBound, Method, Options, Stop, linearize};
pub use polyhedron::{NotAffineError, Polyhedron};
pub use proof::{CheckError, Proof};
pub use refute::Refuter;
pub use statistics::Statistics;

type IndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
type IndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
