//! The settings of a check, and those that each engine gets from them.

use boxwood_expr::Division;
use boxwood_icp::SolutionOptions;
use boxwood_num::Rational;
use boxwood_smt::Strategy;
use {boxwood_optimize as optimize, boxwood_smt as smt};

/// What a check may answer, and how it searches.
///
/// The division and the seed that are set here replace those in the options of each engine.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) division: Division,
    seed: u64,
    smt: smt::Options,
    optimize: optimize::Options,
    solutions: SolutionOptions,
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
        Self { smt: self.smt.with_precision(delta), ..self }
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

    /// Sets how an objective is optimised: the gap, the tolerance on equations and the methods.
    #[must_use]
    pub fn with_optimize(self, optimize: optimize::Options) -> Self {
        Self { optimize, ..self }
    }

    /// Sets how finely [all solutions](crate::Solver::all_solutions) are enclosed.
    #[must_use]
    pub fn with_solutions(self, solutions: SolutionOptions) -> Self {
        Self { solutions, ..self }
    }

    pub(crate) fn smt(&self) -> smt::Options {
        self.smt.clone().with_division(self.division).with_seed(self.seed)
    }

    pub(crate) fn optimize(&self) -> optimize::Options {
        // Bounds on an optimum need points that are really feasible.
        let exact = self.smt().with_precision(Rational::zero());
        self.optimize.clone().with_division(self.division).with_smt(exact)
    }

    pub(crate) fn solutions(&self) -> SolutionOptions {
        self.solutions.clone().with_division(self.division)
    }
}
