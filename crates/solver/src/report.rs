//! What a check found, in one form for all engines.

use std::fmt;

use boxwood_budget::Exhausted;
use boxwood_expr::Var;
use boxwood_icp::Solutions;
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_smt::Model;

/// The answer to a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The assertions have a solution.
    Sat,
    /// The assertions have a solution once each comparison is loosened by the precision.
    DeltaSat,
    /// The assertions have no solution.
    Unsat,
    /// No answer was reached; [`Report::reason`] says why.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sat => "sat",
            Self::DeltaSat => "delta-sat",
            Self::Unsat => "unsat",
            Self::Unknown => "unknown",
        })
    }
}

/// Why a check stopped short of its goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The budget ran out.
    Limit(Exhausted),
    /// The engine gave up, or does not handle the problem. The text says which, for people.
    Incomplete(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => limit.fmt(f),
            Self::Incomplete(cause) => f.write_str(cause),
        }
    }
}

/// How far an optimisation got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OptimumStatus {
    /// The bounds are within the gap, whether or not the optimum is attained.
    Optimal,
    /// The objective improves without end.
    Unbounded,
    /// No solution gives the objective a value.
    Infeasible,
    /// The gap is still open; [`Report::reason`] says why.
    Open,
}

impl fmt::Display for OptimumStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal",
            Self::Unbounded => "unbounded",
            Self::Infeasible => "infeasible",
            Self::Open => "open",
        })
    }
}

/// What is proved about the infimum or supremum of the objective.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Optimum {
    pub(crate) status: OptimumStatus,
    pub(crate) bounds: Interval,
}

impl Optimum {
    pub(crate) fn new(status: OptimumStatus, bounds: Interval) -> Self {
        Self { status, bounds }
    }

    /// How far the optimisation got.
    pub fn status(&self) -> OptimumStatus {
        self.status
    }

    /// An interval that holds the optimum, if that is finite.
    pub fn bounds(&self) -> Interval {
        self.bounds
    }
}

/// A verdict with its evidence, and counts of the work behind it.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) reason: Option<Reason>,
    pub(crate) model: Option<Model>,
    pub(crate) optimum: Option<Optimum>,
    /// The optima of the objectives after the first.
    pub(crate) later_optima: Vec<Optimum>,
    pub(crate) minimizers: Option<Vec<Vec<(Var, Interval)>>>,
    /// The curve that proves an objective unbounded.
    #[cfg_attr(not(feature = "certificate"), allow(dead_code))]
    pub(crate) curve: Option<Vec<(Var, boxwood_optimize::Motion)>>,
    pub(crate) solutions: Option<Solutions>,
    pub(crate) refuting_points: Vec<Vec<(Var, Rational)>>,
    pub(crate) counters: Vec<(&'static str, u64)>,
}

impl Report {
    pub(crate) fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            reason: None,
            model: None,
            optimum: None,
            later_optima: Vec::new(),
            minimizers: None,
            curve: None,
            solutions: None,
            refuting_points: Vec::new(),
            counters: Vec::new(),
        }
    }

    pub(crate) fn with_model(verdict: Verdict, model: Model) -> Self {
        Self { model: Some(model), ..Self::new(verdict) }
    }

    pub(crate) fn unknown(reason: Reason) -> Self {
        Self { reason: Some(reason), ..Self::new(Verdict::Unknown) }
    }

    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Why the verdict is unknown, or the gap open.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }

    /// The solution, or the best one so far. With an objective, it attains one of the
    /// optimum's bounds, but need not be near a point where the optimum itself is attained.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// The bounds on the objective, if there is one.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.optimum.as_ref()
    }

    /// Disjoint boxes that together hold every point at which the optimum is attained, if they were
    /// [asked for](crate::Options::with_minimizers) and the gap is closed.
    pub fn minimizers(&self) -> Option<&[Vec<(Var, Interval)>]> {
        self.minimizers.as_deref()
    }

    /// Boxes that hold every solution, if [all](crate::Solver::all_solutions) were asked for.
    pub fn solutions(&self) -> Option<&Solutions> {
        self.solutions.as_ref()
    }

    /// After `Unsat` with quantifiers, values of bound variables whose instances led to it.
    pub fn refuting_points(&self) -> &[Vec<(Var, Rational)>] {
        &self.refuting_points
    }

    /// Counters of the engines that ran, with names such as `sat.conflicts`. The names may change.
    pub fn counters(&self) -> &[(&'static str, u64)] {
        &self.counters
    }
}
