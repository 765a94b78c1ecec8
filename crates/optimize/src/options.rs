//! The settings of an optimisation.

use boxwood_expr::{Division, Var};
use boxwood_icp::internal::thread_count;
use boxwood_num::Rational;

use crate::gap::Gap;

/// Declares a choice together with the words that name it in a strategy.
macro_rules! choice {
    ($(#[$meta:meta])* $Name:ident { $($(#[$doc:meta])* $Variant:ident $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $Name {
            $($(#[$doc])* $Variant,)+
        }

        impl $Name {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$Variant),+];

            /// The word for this choice in [`Options::with_strategy`].
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$Variant => $word,)+
                }
            }

            fn parse(word: &str) -> Result<Self, Vec<&'static str>> {
                let found = Self::ALL.iter().copied().find(|choice| choice.name() == word);
                found.ok_or_else(|| vec![$($word),+])
            }
        }
    };
}

choice! {
    /// The overall method.
    Method {
        /// Splits the space into boxes and discards those that cannot hold the optimum. The default.
        BranchAndBound "branch-and-bound",
        /// Halves the range of the objective by exact satisfiability checks.
        Bisection "bisection",
    }
}

choice! {
    /// How the objective is bounded on a box.
    Bounder {
        /// Plain interval arithmetic.
        Interval "interval",
        /// Affine arithmetic.
        Affine "affine",
        /// Bernstein coefficients. An objective that is not rational, or too large, gets `Affine`.
        Bernstein "bernstein",
        /// A linear program that relaxes objective and constraints together. The default.
        Linear "linear",
    }
}

choice! {
    /// Which variable of a box is split.
    Splitter {
        /// The widest.
        LongestEdge "longest-edge",
        /// The one along which the objective can change most.
        Gradient "gradient",
        /// The one most to blame for the error of the linear relaxation, or without one the
        /// widest. The default.
        Violation "violation",
    }
}

choice! {
    /// A part of branch and bound that can be switched off. All are on by default.
    Technique {
        /// Takes the box with the lowest bound next, rather than the newest.
        BestFirst "best-first",
        /// Narrows boxes by the constraint that the objective beats the best point.
        Cutoff "cutoff",
        /// Stops looking at the constraints inside a box that is wholly feasible.
        FeasibleShortcut "feasible-shortcut",
        /// Moves to a face, or discards the box, where a variable can always improve the objective.
        Monotonicity "monotonicity",
        /// Narrows variables by linear programs.
        RangeReduction "range-reduction",
        /// Looks for good points by local solvers, and by diving on integer variables.
        LocalSearch "local-search",
        /// Now and then asks the exact solver for a point better than the best one.
        ExactSearch "exact-search",
        /// Minimises apart the summands of the objective that no variable or constraint links.
        Separation "separation",
        /// Bounds the objective by Taylor forms and orders of growth, and rewrites one that cancels.
        Expansions "expansions",
        /// Orders the variables that a permutation of the problem exchanges.
        Symmetry "symmetry",
    }
}

/// A word in a strategy that is not understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{word}` in `{setting}` is not one of: {}", expected.join(", "))]
pub struct Error {
    setting: String,
    word: String,
    expected: Vec<&'static str>,
}

/// Settings for [`optimize`](crate::optimize).
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) gap: Gap,
    pub(crate) guess: Vec<(Var, f64)>,
    pub(crate) tightens_in_stages: bool,
    pub(crate) minimizer_width: Option<f64>,
    pub(crate) equality_tolerance: Rational,
    pub(crate) division: Division,
    pub(crate) method: Method,
    pub(crate) bounder: Bounder,
    pub(crate) splitter: Splitter,
    pub(crate) frontier_bytes: usize,
    pub(crate) threads: usize,
    pub(crate) smt: boxwood_smt::Options,
    pub(crate) disabled: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            gap: Gap::default(),
            guess: Vec::new(),
            tightens_in_stages: true,
            minimizer_width: None,
            equality_tolerance: Rational::zero(),
            division: Division::default(),
            method: Method::BranchAndBound,
            bounder: Bounder::Linear,
            splitter: Splitter::Violation,
            frontier_bytes: 400 << 20,
            threads: 1,
            smt: boxwood_smt::Options::new(),
            disabled: 0,
        }
    }
}

impl Options {
    /// The defaults: a gap of 1e-6, exact equalities and SMT-LIB's division.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops once `upper - lower <= gap * max(1, |upper|)`. A negative gap or NaN counts as 0.
    #[must_use]
    pub fn with_gap(mut self, gap: f64) -> Self {
        self.gap.mixed = Gap::given(gap);
        self
    }

    /// Stops once `upper - lower <= gap * min(|lower|, |upper|)`, or another gap that was given is
    /// met. The default gap no longer applies. An optimum of 0 needs an absolute gap too.
    #[must_use]
    pub fn with_relative_gap(mut self, gap: f64) -> Self {
        self.gap.relative = Gap::given(gap);
        self
    }

    /// Stops once `upper - lower <= gap`, or another gap that was given is met. The default gap no
    /// longer applies.
    #[must_use]
    pub fn with_absolute_gap(mut self, gap: f64) -> Self {
        self.gap.absolute = Gap::given(gap);
        self
    }

    /// Starts the first local search from these values. They need not be complete or feasible.
    #[must_use]
    pub fn with_guess(mut self, guess: &[(Var, f64)]) -> Self {
        self.guess = guess.iter().copied().filter(|pair| pair.1.is_finite()).collect();
        self
    }

    /// Once the gap is closed, also encloses [all minimisers](crate::Report::minimizers). Boxes are
    /// split until each variable's width is at most `width` times its size, or `width` near zero.
    #[must_use]
    pub fn with_minimizers(mut self, width: f64) -> Self {
        self.minimizer_width = Gap::given(width);
        self
    }

    /// Reads each equation `a = b` between reals as `|a - b| <= tolerance`, if that is positive.
    #[must_use]
    pub fn with_equality_tolerance(mut self, tolerance: Rational) -> Self {
        self.equality_tolerance = tolerance;
        self
    }

    /// Sets the meaning of division by zero.
    #[must_use]
    pub fn with_division(mut self, division: Division) -> Self {
        self.division = division;
        self
    }

    /// Chooses the overall method.
    #[must_use]
    pub fn with_method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Chooses how boxes are bounded.
    #[must_use]
    pub fn with_bounder(mut self, bounder: Bounder) -> Self {
        self.bounder = bounder;
        self
    }

    /// Chooses how boxes are split.
    #[must_use]
    pub fn with_splitter(mut self, splitter: Splitter) -> Self {
        self.splitter = splitter;
        self
    }

    /// Switches a technique on or off.
    #[must_use]
    pub fn with_technique(mut self, technique: Technique, on: bool) -> Self {
        let bit = 1 << technique as u32;
        self.disabled = if on { self.disabled & !bit } else { self.disabled | bit };
        self
    }

    /// Goes depth-first while the waiting boxes take more than `bytes`: 400 MiB by default. The
    /// same happens as the budget's memory limit comes near.
    #[must_use]
    pub fn with_frontier_limit(mut self, bytes: usize) -> Self {
        self.frontier_bytes = bytes;
        self
    }

    /// Explores boxes on this many threads, or on every core for 0. A search that ends within about
    /// 50 ms starts none. With more than one, runs need not repeat exactly.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = thread_count(threads);
        self
    }

    /// Sets the strategy and seed of the exact checks. Their division is that of these options.
    #[must_use]
    pub fn with_smt(mut self, options: boxwood_smt::Options) -> Self {
        self.smt = options;
        self
    }

    /// Applies settings such as `bounder=affine,splitter=gradient,local-search=off`. The keys are
    /// `method`, `bounder`, `splitter` and the name of each [`Technique`].
    ///
    /// # Errors
    /// If a key or a value is not known.
    pub fn with_strategy(self, strategy: &str) -> Result<Self, Error> {
        let mut settings = strategy.split(',').map(str::trim).filter(|part| !part.is_empty());
        settings.try_fold(self, Self::with_setting)
    }

    fn with_setting(self, setting: &str) -> Result<Self, Error> {
        let (key, value) = setting.split_once('=').unwrap_or((setting, "on"));
        let error = |word: &str, expected| Error {
            setting: setting.to_owned(),
            word: word.to_owned(),
            expected,
        };
        let changed = match (key, Technique::parse(key)) {
            ("method", _) => Method::parse(value).map(|method| self.with_method(method)),
            ("bounder", _) => Bounder::parse(value).map(|bounder| self.with_bounder(bounder)),
            ("splitter", _) => Splitter::parse(value).map(|splitter| self.with_splitter(splitter)),
            (_, Ok(technique)) if matches!(value, "on" | "off") => {
                Ok(self.with_technique(technique, value == "on"))
            }
            (_, Ok(_)) => Err(vec!["on", "off"]),
            (_, Err(techniques)) => {
                return Err(error(
                    key,
                    [vec!["method", "bounder", "splitter"], techniques].concat(),
                ));
            }
        };
        changed.map_err(|expected| error(value, expected))
    }

    pub(crate) fn uses(&self, technique: Technique) -> bool {
        self.disabled & (1 << technique as u32) == 0
    }
}
