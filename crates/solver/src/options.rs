//! The settings of a check.

use boxwood_expr::Division;
use boxwood_num::Rational;
use boxwood_smt::Strategy;

/// What a check may answer, and how it searches.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) smt: boxwood_smt::Options,
    pub(crate) precision: Option<Rational>,
    pub(crate) division: Division,
    pub(crate) seed: u64,
}

impl Options {
    /// Exact answers only, SMT-LIB's division and the default strategy.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows [`Verdict::DeltaSat`](crate::Verdict::DeltaSat), with comparisons loosened by `delta`.
    /// A `delta` that is not positive allows nothing.
    #[must_use]
    pub fn with_precision(mut self, delta: Rational) -> Self {
        self.smt = self.smt.with_precision(delta.clone());
        self.precision = Some(delta).filter(Rational::is_positive);
        self
    }

    /// Sets the meaning of division by zero.
    #[must_use]
    pub fn with_division(mut self, division: Division) -> Self {
        self.smt = self.smt.with_division(division);
        self.division = division;
        self
    }

    /// Chooses the modules that decide quantifier-free formulas, and their order.
    #[must_use]
    pub fn with_strategy(mut self, strategy: Strategy) -> Self {
        self.smt = self.smt.with_strategy(strategy);
        self
    }

    /// Seeds the random choices. The same seed gives the same run.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.smt = self.smt.with_seed(seed);
        self.seed = seed;
        self
    }
}
