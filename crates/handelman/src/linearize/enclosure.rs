//! The results of the polynomial operators.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{Polynomial, Var};

use crate::region::Region;
use crate::{CheckError, Constraint, IndexSet, Polyhedron, Proof, Statistics};

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The polyhedron is empty, so the constraints have no solution.
    Empty,
    /// A whole round changed nothing.
    Fixpoint,
    /// All rounds were used.
    Rounds,
    /// The budget ran out. The polyhedron is the best so far, and may have redundant faces.
    Exhausted(Exhausted),
}

/// A polyhedron that contains every solution of some constraints, with the proof.
#[derive(Clone, Debug)]
pub struct Enclosure {
    polyhedron: Polyhedron,
    proof: Proof,
    /// Each assigned variable, and the one that the proof uses for its new value.
    assigned: Vec<(Var, Var)>,
    /// The proofs of the parts, if it was put together from cases.
    parts: Vec<Proof>,
    stop: Stop,
    statistics: Statistics,
}

impl Enclosure {
    pub(super) fn new(
        region: Region,
        assigned: Vec<(Var, Var)>,
        stop: Stop,
        statistics: Statistics,
    ) -> Self {
        let faces = region.faces.iter().map(|&face| exchange(region.fact(face), &assigned));
        let polyhedron = Polyhedron { faces: faces.collect() };
        let proof = region.proof.trimmed(&region.faces);
        Self { polyhedron, proof, assigned, parts: Vec::new(), stop, statistics }
    }

    /// A polyhedron that the caller has put together from `parts`. Its own proof assumes its faces.
    /// Only the proofs on the first `variables` variables are kept.
    #[doc(hidden)]
    pub fn from_parts(
        polyhedron: Polyhedron,
        parts: Vec<Self>,
        variables: usize,
        stop: Stop,
    ) -> Self {
        let mut statistics = Statistics::default();
        parts.iter().for_each(|part| statistics.absorb(&part.statistics));
        let is_within = |fact: &Constraint| {
            fact.polynomial.max_variable().is_none_or(|last| last.index() < variables)
        };
        let proofs = parts.into_iter().flat_map(|part| part.parts.into_iter().chain([part.proof]));
        let is_kept =
            |proof: &Proof| proof.steps().next().is_some() && proof.facts().iter().all(is_within);
        let (parts, proof) =
            (proofs.filter(is_kept).collect(), Proof::new(polyhedron.faces.clone()));
        Self { polyhedron, proof, assigned: Vec::new(), parts, stop, statistics }
    }

    /// The steps of the proof and of all parts, for a prover that knows which hypotheses hold where.
    #[doc(hidden)]
    pub fn lemmas(&self) -> Proof {
        Proof::merged(&self.parts.iter().chain([&self.proof]).collect::<Vec<_>>())
    }

    /// The enclosing polyhedron.
    pub fn polyhedron(&self) -> &Polyhedron {
        &self.polyhedron
    }

    /// The enclosing polyhedron, without its proof.
    pub fn into_polyhedron(self) -> Polyhedron {
        self.polyhedron
    }

    /// A proof from the input's faces and guards, in that order, that has each face among its facts.
    /// For an assignment `x := p` the guard is `x' - p = 0`, and the faces are stated on `x'`.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    /// For an assignment, the variable `x'` that stands for the new value in the proof.
    pub fn new_value(&self) -> Option<Var> {
        self.assigned.first().map(|&(_, fresh)| fresh)
    }

    /// Each assigned variable `x`, with the variable `x'` that stands for its new value in the proof.
    pub fn new_values(&self) -> &[(Var, Var)] {
        &self.assigned
    }

    /// Why the iteration ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The work it took.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Checks the proof, and that it establishes every face.
    ///
    /// # Errors
    /// If it does not, or the budget runs out.
    pub fn check(&self, budget: &Budget) -> Result<(), CheckError> {
        self.parts.iter().chain([&self.proof]).try_for_each(|proof| proof.check(budget))?;
        let facts: IndexSet<_> = self.proof.facts().iter().collect();
        let is_proved = |face| facts.contains(&exchange(face, &self.assigned));
        if self.polyhedron.faces.iter().all(is_proved) { Ok(()) } else { Err(CheckError::Unproved) }
    }
}

/// `constraint` with the two variables of each pair exchanged.
fn exchange(constraint: &Constraint, pairs: &[(Var, Var)]) -> Constraint {
    constraint.rename(|variable| match pairs.iter().find(|p| p.0 == variable || p.1 == variable) {
        Some(&(a, b)) if variable == a => b,
        Some(&(a, _)) => a,
        None => variable,
    })
}

/// The outcome of [`Polyhedron::affine_upper_bounds`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AffineBounds {
    pub(super) forms: Vec<Polynomial>,
    pub(super) proof: Proof,
    pub(super) statistics: Statistics,
}

impl AffineBounds {
    /// The affine forms. There are none if the products cannot cancel the nonlinear terms.
    pub fn forms(&self) -> &[Polynomial] {
        &self.forms
    }

    /// The work it took.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// A proof from the faces whose last facts say, in order, that each form is at least the polynomial.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }
}

/// The outcome of [`Polyhedron::lower_bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LowerBound {
    /// The polyhedron is empty. The proof's last fact is a contradiction.
    Empty(Proof),
    /// The polynomial is at least `value`.
    #[non_exhaustive]
    Bounded {
        /// The bound.
        value: Rational,
        /// A proof from the faces whose last fact is `polynomial - value >= 0`, or a stronger relation.
        proof: Proof,
    },
    /// The products that were tried give no bound. There may be none.
    Unknown,
}
