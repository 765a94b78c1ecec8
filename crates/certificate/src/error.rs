//! Why a certificate is refused.

use std::fmt;

use boxwood_budget::Exhausted;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// What is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The text could not be read.
    #[error("cannot read the certificate: {0}")]
    Unreadable(String),
    /// The text is not a certificate. The message has the line and column.
    #[error("{0}")]
    Malformed(String),
    /// The version is not one that this release reads.
    #[error("format version {0} is not known to this release, which reads up to version {latest}", latest = crate::format::VERSION)]
    Version(u64),
    /// The certificate does not have one entry for each check of the problem.
    #[error("the problem has {expected} checks and the certificate {found}")]
    #[non_exhaustive]
    CheckCount {
        /// In the problem.
        expected: usize,
        /// In the certificate.
        found: usize,
    },
    /// The claim does not fit the problem, as an optimum without an objective, or a polyhedron
    /// that was not asked for.
    #[error("the claim does not answer the problem")]
    WrongClaim,
    /// An index points to nothing, or forwards.
    #[error("a reference points to nothing")]
    Reference,
    /// No variable of the problem has this name.
    #[error("the problem has no variable {0:?}")]
    UnknownVariable(String),
    /// An operator is unknown, or a term does not have the operands or sort that its use needs.
    #[error("a term is ill-formed or of the wrong kind")]
    Term,
    /// A clause does not follow by its rule.
    #[error("the clause does not follow by its rule")]
    DoesNotFollow,
    /// Unit propagation on the listed steps does not reach a conflict.
    #[error("resolution does not reach a conflict")]
    Resolution,
    /// A polynomial identity is false.
    #[error("a polynomial identity is false")]
    Identity,
    /// The cases of a split leave something out.
    #[error("the cases are not exhaustive")]
    Cases,
    /// A derivation ends with a case that has no contradiction, or goes on after the last.
    #[error("a derivation does not end in a contradiction")]
    OpenCase,
    /// The cuts do not separate the roots, or the signs are possible somewhere.
    #[error("the signs in one variable are not refuted")]
    Univariate,
    /// The facts are not equations over the integers, or some residues satisfy them.
    #[error("the equations are not refuted by residues")]
    Residues,
    /// A box that is said to be empty is not.
    #[error("a box is not empty")]
    OpenBox,
    /// The steps do not derive what the claim needs.
    #[error("the proof does not reach its goal")]
    Goal,
    /// A value does not fit its term, or an interval holds no root.
    #[error("a value is not admissible")]
    Value,
    /// The existence test fails.
    #[error("the box is not shown to hold a solution")]
    Existence,
    /// Two boxes of roots meet, or one is not shown to hold at most one solution.
    #[error("a root is not isolated")]
    Isolation,
    /// The assertion at this position is not shown to be true.
    #[error("assertion {0} is not true in the model")]
    Assertion(usize),
    /// The bounds of an optimum are further apart than the gap.
    #[error("the bounds are further apart than the gap")]
    Gap,
    /// The limit on the named size is passed.
    #[error("beyond the limit on {0}")]
    Limit(&'static str),
    /// The caller's budget ran out.
    #[error("checking stopped: {0}")]
    Budget(#[from] Exhausted),
}

/// Why a certificate is refused: a fault and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    pub(crate) fault: Fault,
    pub(crate) check: Option<usize>,
    pub(crate) step: Option<usize>,
}

impl Error {
    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The position of the check, from 0.
    pub fn check(&self) -> Option<usize> {
        self.check
    }

    /// The position of the step in its proof, from 0.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { fault, check: None, step: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, position) in [("check", self.check), ("step", self.step)] {
            position.map_or(Ok(()), |position| write!(f, "{name} {position}: "))?;
        }
        self.fault.fmt(f)
    }
}

impl std::error::Error for Error {}

pub(crate) fn ensure(condition: bool, fault: Fault) -> Result<()> {
    if condition { Ok(()) } else { Err(fault) }
}

pub(crate) fn at<T>(items: &[T], position: usize) -> Result<&T> {
    items.get(position).ok_or(Fault::Reference)
}
