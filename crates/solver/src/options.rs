//! The settings of a check, and those that each engine gets from them.

use boxwood_expr::{Division, Var};
use boxwood_icp::SolutionOptions;
use boxwood_icp::internal::thread_count;
use boxwood_num::Rational;
use boxwood_smt::Strategy;
use {boxwood_exists_forall as exists_forall, boxwood_optimize as optimize, boxwood_smt as smt};

use crate::Shard;

/// What a check may answer, and how it searches.
///
/// What is set here replaces the same setting in the options of each engine.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) division: Division,
    pub(crate) precision: Option<Rational>,
    /// A gap in the sense of [`with_gap`](Self::with_gap) that every closed optimum meets.
    pub(crate) gap: Rational,
    /// The plain, the relative and the absolute gap, where they were given.
    pub(crate) given_gaps: [Option<Rational>; 3],
    pub(crate) guess: Vec<(Var, f64)>,
    pub(crate) minimizer_width: Option<f64>,
    pub(crate) equality_tolerance: Rational,
    pub(crate) shard: Option<Shard>,
    pub(crate) room_to_certify: bool,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    smt: smt::Options,
    pub(crate) optimize: optimize::Options,
    pub(crate) exists_forall: exists_forall::Options,
    pub(crate) solutions: SolutionOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            division: Division::Unspecified,
            precision: None,
            gap: Rational::ratio(1, 1_000_000),
            given_gaps: Default::default(),
            guess: Vec::new(),
            minimizer_width: None,
            equality_tolerance: Rational::zero(),
            shard: None,
            room_to_certify: false,
            seed: 0,
            threads: 1,
            smt: Default::default(),
            optimize: Default::default(),
            exists_forall: Default::default(),
            solutions: Default::default(),
        }
    }
}

impl Options {
    /// Exact answers only, SMT-LIB's division and each engine's defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows [`Verdict::DeltaSat`](crate::Verdict::DeltaSat), with comparisons loosened by `delta`.
    /// A `delta` that is not positive allows nothing.
    #[must_use]
    pub fn with_precision(self, delta: Rational) -> Self {
        Self { precision: Some(delta).filter(Rational::is_positive), ..self }
    }

    /// Sets the meaning of division by zero.
    #[must_use]
    pub fn with_division(self, division: Division) -> Self {
        Self { division, ..self }
    }

    /// Chooses the modules that decide quantifier-free formulas, and their order.
    #[must_use]
    pub fn with_strategy(self, strategy: Strategy) -> Self {
        Self { smt: self.smt.with_strategy(strategy), ..self }
    }

    /// Seeds the random choices. The same seed gives the same run.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Lets a hard problem use this many threads, or with 0 all cores. The default is 1. With more,
    /// the model may differ from run to run.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: thread_count(threads), ..self }
    }

    /// Confines checks to one part of the problem. Every answer is then about that part alone.
    #[must_use]
    pub fn with_shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self }
    }

    /// Stops optimising at `upper - lower <= gap * max(1, |upper|)`. The default is 1e-6.
    #[must_use]
    pub fn with_gap(self, gap: Rational) -> Self {
        self.with_given_gap(0, gap)
    }

    /// Stops optimising at `upper - lower <= gap * min(|lower|, |upper|)`, or once another gap that
    /// was given is met. The default gap no longer applies.
    #[must_use]
    pub fn with_relative_gap(self, gap: Rational) -> Self {
        self.with_given_gap(1, gap)
    }

    /// Stops optimising at `upper - lower <= gap`, or once another gap that was given is met. The
    /// default gap no longer applies.
    #[must_use]
    pub fn with_absolute_gap(self, gap: Rational) -> Self {
        self.with_given_gap(2, gap)
    }

    fn with_given_gap(mut self, kind: usize, gap: Rational) -> Self {
        self.given_gaps[kind] = Some(gap);
        let gap = self.given_gaps.iter().flatten().max().cloned().unwrap_or_default();
        Self { gap, ..self }
    }

    /// Starts the optimiser's first local search from these values. They need not be complete or
    /// feasible.
    #[must_use]
    pub fn with_guess(self, guess: &[(Var, f64)]) -> Self {
        Self { guess: guess.to_vec(), ..self }
    }

    /// Once the gap is closed, also encloses [all minimisers](crate::Report::minimizers). Boxes are
    /// split until each variable's width is at most `width` times its size, or `width` near zero.
    #[must_use]
    pub fn with_minimizers(self, width: f64) -> Self {
        Self { minimizer_width: Some(width), ..self }
    }

    /// In optimisation, reads each equation `a = b` as `|a - b| <= tolerance`. The default is 0.
    #[must_use]
    pub fn with_equality_tolerance(self, tolerance: Rational) -> Self {
        Self { equality_tolerance: tolerance, ..self }
    }

    /// Optimises to half the gap, which leaves the other half to the search for a certificate.
    #[must_use]
    pub fn with_room_to_certify(self, room_to_certify: bool) -> Self {
        Self { room_to_certify, ..self }
    }

    /// Chooses the optimiser's methods.
    #[must_use]
    pub fn with_optimize(self, optimize: optimize::Options) -> Self {
        Self { optimize, ..self }
    }

    /// Sets how quantified formulas are decided.
    #[must_use]
    pub fn with_exists_forall(self, exists_forall: exists_forall::Options) -> Self {
        Self { exists_forall, ..self }
    }

    /// Sets how finely [all solutions](crate::Solver::all_solutions) are enclosed.
    #[must_use]
    pub fn with_solutions(self, solutions: SolutionOptions) -> Self {
        Self { solutions, ..self }
    }

    /// The meaning of division by zero.
    pub fn division(&self) -> Division {
        self.division
    }

    /// The delta, if [`Verdict::DeltaSat`](crate::Verdict::DeltaSat) is allowed.
    pub fn precision(&self) -> Option<&Rational> {
        self.precision.as_ref()
    }

    pub(crate) fn smt(&self) -> smt::Options {
        let delta = self.precision.clone().unwrap_or_default();
        self.exact_smt().with_precision(delta).with_threads(self.threads)
    }

    pub(crate) fn exact_smt(&self) -> smt::Options {
        self.smt.clone().with_division(self.division).with_seed(self.seed)
    }
}
