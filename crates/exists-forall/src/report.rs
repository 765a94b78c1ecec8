//! What a run returns.

use std::fmt;

use boxwood_budget::Exhausted;
use boxwood_expr::{Rational, Var};
use boxwood_smt::Model;

/// The answer. `Sat` and `Unsat` are exact.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Values of the free variables, proved to satisfy every assertion.
    Sat(Model),
    /// Values that satisfy every assertion once its comparisons are loosened by the precision.
    DeltaSat(Model),
    /// There are no such values.
    #[non_exhaustive]
    Unsat {
        /// The indices, in order, of the assertions that the refutation used.
        core: Vec<usize>,
    },
    /// Neither was proved.
    Unknown(Reason),
}

impl Verdict {
    pub(crate) fn unsat(assertions: impl IntoIterator<Item = usize>) -> Self {
        let mut core: Vec<_> = assertions.into_iter().collect();
        core.sort_unstable();
        core.dedup();
        Self::Unsat { core }
    }
}

/// Why the verdict is unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The budget ran out.
    Limit(Exhausted),
    /// An assertion is a number.
    NotAFormula,
    /// An existential quantifier lies in the scope of a universal one, and integers or
    /// transcendental terms keep the complete methods from deciding it.
    Alternation,
    /// A quantifier stands in the condition of a numeric `ite` that is not polynomial.
    QuantifierInNumber,
    /// Finitely many instances of the quantifiers could be neither satisfied nor refuted.
    InstancesUndecided,
    /// A candidate could be neither proved nor excluded by a counterexample.
    CandidateUndecided,
    /// An assertion has an uninterpreted function or sort.
    Uninterpreted,
    /// A quantifier to eliminate binds an integer without close bounds, or a variable under a
    /// transcendental function.
    NotPolynomial,
    /// The formula to eliminate from depends on the unspecified value of a division by zero.
    DivisionByZero,
    /// The objective passes the range of floats, but was not proved to be unbounded.
    NoBound,
    /// The processor's floating point could not be put in its default state.
    Environment,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Limit(limit) => return limit.fmt(f),
            Self::NotAFormula => "an assertion is not a formula",
            Self::Alternation => "quantifiers alternate over integers or transcendental terms",
            Self::Environment => boxwood_interval::environment::REASON,
            Self::NoBound => "no bound on the objective was found",
            Self::Uninterpreted => "an uninterpreted function or sort stands with quantifiers",
            Self::NotPolynomial => "a quantifier ranges over integers or transcendental terms",
            Self::DivisionByZero => "the result depends on the value of a division by zero",
            Self::QuantifierInNumber => "a quantifier stands inside a numeric term",
            Self::InstancesUndecided => "the instances of the quantifiers could not be decided",
            Self::CandidateUndecided => "a candidate could be neither proved nor excluded",
        })
    }
}

/// The work that a run did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Rounds that ended in splitting boxes or in a candidate.
    pub rounds: u64,
    /// Boxes split to tighten the interval linear program.
    pub splits: u64,
    /// Boxes evaluated, for that program or to verify a candidate.
    pub boxes: u64,
    /// Points at which a quantifier was instantiated.
    pub samples: u64,
    /// Pivots of the floating-point linear programs.
    pub pivots: u64,
    /// Rounds that needed the exact simplex.
    pub exact_rounds: u64,
    /// Calls of the quantifier-free solver.
    pub smt_checks: u64,
    /// Times that a method gave way: splitting to samples, or samples to the general loop.
    pub fallbacks: u64,
}

impl Statistics {
    /// The counters by name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("exists-forall.rounds", self.rounds),
            ("exists-forall.splits", self.splits),
            ("exists-forall.boxes", self.boxes),
            ("exists-forall.samples", self.samples),
            ("exists-forall.pivots", self.pivots),
            ("exists-forall.exact-rounds", self.exact_rounds),
            ("exists-forall.smt-checks", self.smt_checks),
            ("exists-forall.fallbacks", self.fallbacks),
        ]
    }
}

/// A verdict and what it took.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) statistics: Statistics,
    pub(crate) refuting_points: Vec<Vec<(Var, Rational)>>,
}

impl Report {
    /// The answer.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The answer, by value.
    pub fn into_verdict(self) -> Verdict {
        self.verdict
    }

    /// After `Unsat`, the points at which the refutation instantiated universal quantifiers: values
    /// of the bound variables as the caller wrote them, without those whose value does not matter.
    ///
    /// The instances at these points contradict the other assertions, with two exceptions. A point
    /// may lie on the edge of an open box, where a weak polynomial inequality follows by continuity.
    /// Instances at irrational or Boolean values, or at terms in the unknowns, are not listed.
    pub fn refuting_points(&self) -> &[Vec<(Var, Rational)>] {
        &self.refuting_points
    }

    /// The work done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
