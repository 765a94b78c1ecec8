//! What a caller can choose.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::str::FromStr;
use std::sync::Arc;

use boxwood_expr::{Division, Rational};
use boxwood_icp::internal::thread_count;

/// How to solve problems whose unknowns occur linearly.
///
/// All but the default are Hladík and Ratschan's interval linear programming with one rule for splitting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Propose coefficients from sample points, and verify them by branch and bound.
    #[default]
    Samples,
    /// Split the boxes in turn, and the variables of each in turn.
    RoundRobin,
    /// Split the most violated box where trial splits promise most.
    SplitWorst,
    /// Split every violated box where trial splits promise most.
    SplitAll,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[Self::Samples, Self::RoundRobin, Self::SplitWorst, Self::SplitAll];

    fn name(self) -> &'static str {
        match self {
            Self::Samples => "samples",
            Self::RoundRobin => "round-robin",
            Self::SplitWorst => "split-worst",
            Self::SplitAll => "split-all",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that belongs to no [`Method`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown method `{0}`: expected samples, round-robin, split-worst or split-all")]
pub struct ParseMethodError(String);

impl FromStr for Method {
    type Err = ParseMethodError;

    fn from_str(name: &str) -> Result<Self, ParseMethodError> {
        let found = Self::ALL.iter().copied().find(|method| method.name() == name);
        found.ok_or_else(|| ParseMethodError(name.to_owned()))
    }
}

/// The settings of [`solve`](crate::solve).
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) division: Division,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) precision: Option<Rational>,
    /// A strategy holds closures, but is never changed, so no panic can leave it half updated.
    pub(crate) smt: Arc<AssertUnwindSafe<boxwood_smt::Options>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            division: Division::default(),
            seed: 0,
            threads: 1,
            precision: None,
            smt: Arc::default(),
        }
    }
}

impl Options {
    /// The defaults: [`Method::Samples`], SMT-LIB's division, seed 0 and one thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method for problems whose unknowns occur linearly.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the meaning of a division by zero.
    #[must_use]
    pub fn with_division(self, division: Division) -> Self {
        Self { division, ..self }
    }

    /// Allows [`Verdict::DeltaSat`](crate::Verdict::DeltaSat), with comparisons loosened by `delta`.
    /// A `delta` that is not positive allows nothing.
    #[must_use]
    pub fn with_precision(self, delta: Rational) -> Self {
        Self { precision: Some(delta).filter(Rational::is_positive), ..self }
    }

    /// Sets how the questions without quantifiers are decided. The division, the seed and the
    /// precision of these options are not used.
    #[must_use]
    pub fn with_smt(self, smt: boxwood_smt::Options) -> Self {
        Self { smt: Arc::new(AssertUnwindSafe(smt)), ..self }
    }

    /// Seeds the search for counterexamples.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Searches on this many threads, or on every core for 0. A run that ends within about 20 ms starts
    /// none. With more than one, the model may differ from run to run.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: thread_count(threads), ..self }
    }
}
