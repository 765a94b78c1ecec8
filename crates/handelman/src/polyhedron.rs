//! Convex polyhedra as conjunctions of affine constraints, and their linear operations.

use std::ops::Bound::{Excluded, Included, Unbounded};

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::ExactInterval;
use boxwood_num::Rational;
use boxwood_poly::{Polynomial, Var};

use crate::Constraint;
use crate::region::Region;
use crate::system::{Minimum, System};

/// A would-be face of a polyhedron has degree above one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("constraint {index} is not affine")]
#[non_exhaustive]
pub struct NotAffineError {
    index: usize,
}

impl NotAffineError {
    /// The position of the first such constraint.
    pub fn index(&self) -> usize {
        self.index
    }
}

/// The points that satisfy some affine equalities and strict or weak inequalities. It may be unbounded
/// or empty. The default is the whole space. It has no fixed dimension: a variable that no face
/// mentions is free.
///
/// Methods that return [`Exhausted`] fail only when the budget runs out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polyhedron {
    pub(crate) faces: Vec<Constraint>,
}

impl Polyhedron {
    /// The polyhedron with these faces.
    ///
    /// # Errors
    /// If one of them is not affine.
    pub fn new(faces: impl IntoIterator<Item = Constraint>) -> Result<Self, NotAffineError> {
        let faces: Vec<_> = faces.into_iter().collect();
        match faces.iter().position(|face| !face.polynomial.is_linear()) {
            Some(index) => Err(NotAffineError { index }),
            None => Ok(Self { faces }),
        }
    }

    /// The constraints.
    pub fn faces(&self) -> &[Constraint] {
        &self.faces
    }

    /// Whether the point lies in the polyhedron.
    pub fn contains(&self, mut point: impl FnMut(Var) -> Rational) -> bool {
        self.faces.iter().all(|face| face.holds_at(&mut point))
    }

    /// Whether no point does.
    pub fn is_empty(&self, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.system().refutation(budget)?.is_some())
    }

    /// Whether every point of this polyhedron lies in `other`.
    pub fn is_subset(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut system = self.system();
        for face in &other.faces {
            if !system.implies(face, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The intersection, with the faces of both.
    #[must_use]
    pub fn meet(&self, other: &Self) -> Self {
        Self { faces: [&self.faces[..], &other.faces].concat() }
    }

    /// The exact range of an affine `form`. A nonlinear term counts as unbounded;
    /// [`lower_bound`](Self::lower_bound) does better on those.
    pub fn bounds(&self, form: &Polynomial, budget: &Budget) -> Result<ExactInterval, Exhausted> {
        let mut system = self.system();
        let mut ends = [Unbounded, Unbounded];
        for (end, sign) in ends.iter_mut().zip([1, -1].map(Rational::from)) {
            match system.minimum(&form.scale(&sign), budget)? {
                Minimum::Empty => return Ok(ExactInterval::empty()),
                Minimum::Unbounded => {}
                Minimum::Bounded(least, _) if least.is_strict() => {
                    *end = Excluded(least.value() * sign)
                }
                Minimum::Bounded(least, _) => *end = Included(least.value() * sign),
            }
        }
        let [lower, upper] = ends;
        Ok(ExactInterval::new(lower, upper))
    }

    /// The same set, with no face that the others imply. If it is empty, its only face is a
    /// [contradiction](Constraint::is_contradiction).
    pub fn without_redundancy(&self, budget: &Budget) -> Result<Self, Exhausted> {
        let mut region = Region::new(self.faces.clone());
        region.simplify(budget)?;
        Ok(region.polyhedron())
    }

    pub(crate) fn system(&self) -> System {
        System::of(&self.faces, 0..self.faces.len())
    }
}
