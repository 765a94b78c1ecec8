//! What an optimisation found, at its end and on the way.

use std::fmt;

use boxwood_budget::Exhausted;
use boxwood_expr::{Rational, Var};
use boxwood_interval::Interval;
use boxwood_smt::Model;

/// How an optimisation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The gap is closed. The optimum need not be attained.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The objective passes every bound along a feasible curve.
    Unbounded,
    /// The gap is still open. The bounds hold all the same.
    Open(Reason),
}

/// Why a gap was left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The budget ran out, or the observer cancelled.
    Limit(Exhausted),
    /// Floating-point numbers cannot tell the remaining points apart.
    Precision,
    /// The problem has a quantifier, an uninterpreted function, a formula as its objective or a
    /// number as an assertion.
    Unsupported,
    /// The processor does not round as it should, and could not be made to.
    Environment,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => limit.fmt(f),
            Self::Precision => f.write_str("the gap cannot be closed in floating point"),
            Self::Environment => f.write_str(boxwood_interval::environment::REASON),
            Self::Unsupported => {
                f.write_str("optimisation needs a numeric objective and quantifier-free formulas")
            }
        }
    }
}

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Boxes bounded.
    pub boxes: u64,
    /// Conjunctions compiled for the cases of the Boolean structure.
    pub cases: u64,
    /// Linear programs solved.
    pub programs: u64,
    /// Pivots in those programs.
    pub pivots: u64,
    /// Runs of the local solver.
    pub local_searches: u64,
    /// Exact satisfiability checks.
    pub exact_checks: u64,
    /// Times that the best point improved.
    pub improvements: u64,
    /// The most bytes that waiting boxes took.
    pub frontier_bytes: u64,
}

impl Statistics {
    /// Takes in the work of a helping thread.
    pub(crate) fn add(&mut self, other: &Self) {
        self.boxes += other.boxes;
        self.cases += other.cases;
        self.programs += other.programs;
        self.pivots += other.pivots;
        self.local_searches += other.local_searches;
    }

    /// Every count with its name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("optimize.boxes", self.boxes),
            ("optimize.cases", self.cases),
            ("optimize.programs", self.programs),
            ("optimize.pivots", self.pivots),
            ("optimize.local-searches", self.local_searches),
            ("optimize.exact-checks", self.exact_checks),
            ("optimize.improvements", self.improvements),
            ("optimize.frontier-bytes", self.frontier_bytes),
        ]
    }
}

/// The state of a running optimisation.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) boxes: u64,
    pub(crate) pending: usize,
}

impl Progress {
    /// A proved lower bound on the optimum.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// A proved upper bound on the optimum.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// `(upper - lower) / max(1, |upper|)`; infinite while a bound is missing.
    pub fn gap(&self) -> f64 {
        let width = self.upper - self.lower;
        if width.is_finite() { width / self.upper.abs().max(1.0) } else { f64::INFINITY }
    }

    /// The boxes bounded so far.
    pub fn boxes(&self) -> u64 {
        self.boxes
    }

    /// The boxes that are waiting.
    pub fn pending(&self) -> usize {
        self.pending
    }
}

/// The coordinate `base + scale·t^exponent` of a curve.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Motion {
    /// The constant part.
    pub base: Rational,
    /// The factor of the power.
    pub scale: Rational,
    /// The power of the parameter.
    pub exponent: i32,
}

/// The result of an optimisation.
///
/// The optimum lies between [`lower`](Self::lower) and [`upper`](Self::upper) whatever the status.
/// The minimum of an infeasible problem is `+∞`, and its maximum `-∞`.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) status: Status,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) model: Option<Model>,
    pub(crate) minimizers: Option<Vec<Vec<(Var, Interval)>>>,
    pub(crate) curve: Option<Vec<(Var, Motion)>>,
    pub(crate) statistics: Statistics,
}

impl Report {
    pub(crate) fn refused(reason: Reason) -> Self {
        Self {
            status: Status::Open(reason),
            minimizers: None,
            curve: None,
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            model: None,
            statistics: Statistics::default(),
        }
    }

    /// How the search ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// A proved lower bound on the optimum.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// A proved upper bound on the optimum.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The best point proved feasible, with equations read to within their tolerance. Where a value
    /// is an enclosure, a feasible point is proved to exist inside the enclosures.
    ///
    /// The point attains the upper bound of a minimum, or the lower bound of a maximum. It need not
    /// be near a minimiser: for those, see [`minimizers`](Self::minimizers).
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// Disjoint boxes that together hold every point at which the optimum is attained, if they were
    /// [asked for](crate::Options::with_minimizers) and the gap is closed. A box may hold no such
    /// point, or many.
    pub fn minimizers(&self) -> Option<&[Vec<(Var, Interval)>]> {
        self.minimizers.as_deref()
    }

    /// For an unbounded problem, a curve that is feasible for all large whole `t` and on which the
    /// objective passes every bound, if the proof was of that form.
    #[doc(hidden)]
    pub fn curve(&self) -> Option<&[(Var, Motion)]> {
        self.curve.as_deref()
    }

    /// The work done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
