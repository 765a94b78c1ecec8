//! What to decide, and how.

use boxwood_expr::{Division, Term};
use boxwood_num::Rational;

use crate::Strategy;

/// Formulas that must all be true.
#[derive(Clone, Debug, Default)]
pub struct Query {
    pub(crate) assertions: Vec<Term>,
    pub(crate) tracked: Vec<Term>,
}

impl Query {
    /// The conjunction of these formulas.
    pub fn new(assertions: &[Term]) -> Self {
        Self { assertions: assertions.to_vec(), tracked: Vec::new() }
    }

    /// Asserts these too, and asks which of them a refutation needs. Finding out takes further
    /// checks, so track formulas only when the core is wanted.
    #[must_use]
    pub fn with_tracked(mut self, tracked: &[Term]) -> Self {
        self.tracked.extend_from_slice(tracked);
        self
    }
}

/// Settings for [`check`](crate::check).
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) strategy: Strategy,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) precision: Option<Rational>,
    pub(crate) division: Division,
    /// Leaves quotients and nested polynomials as written, for interval methods.
    pub(crate) keeps_terms: bool,
}

impl Options {
    /// The default strategy, exact answers only, and SMT-LIB's division.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the modules and engines.
    #[must_use]
    pub fn with_strategy(mut self, strategy: Strategy) -> Self {
        self.strategy = strategy;
        self
    }

    /// Seeds the random choices. The same seed gives the same run.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Races the steps of the strategy on up to this many threads, once a problem has resisted
    /// about 20 ms of work. The verdict does not depend on the race, but the model may.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Allows [`Verdict::DeltaSat`](crate::Verdict::DeltaSat), with comparisons loosened by `delta`.
    /// A `delta` that is not positive allows nothing.
    #[must_use]
    pub fn with_precision(mut self, delta: Rational) -> Self {
        self.precision = Some(delta).filter(Rational::is_positive);
        self
    }

    /// Sets the meaning of division by zero.
    #[must_use]
    pub fn with_division(mut self, division: Division) -> Self {
        self.division = division;
        self
    }
}
