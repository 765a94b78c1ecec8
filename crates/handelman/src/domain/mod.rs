//! The operators that make [`Polyhedron`] an abstract domain for a static analyser.

mod coarsening;
mod hull;
mod widening;

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{Polynomial, Var, components};

use crate::proof::Scaling;
use crate::{Constraint, Polyhedron, Proof};

/// Rounding a bound can make room to round another, without end on some unbounded polyhedra.
const TIGHTENING_ROUNDS: usize = 4;

impl Polyhedron {
    /// The polyhedron with no point.
    pub fn empty() -> Self {
        Self { faces: vec![Constraint::non_negative(-Polynomial::one())] }
    }

    /// The variables that the faces mention, in increasing order.
    pub fn variables(&self) -> Vec<Var> {
        let all = self.faces.iter().flat_map(|face| face.polynomial.variables());
        all.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The first variable after all those of the faces. Using it adds a dimension, in which the
    /// polyhedron is unbounded.
    pub fn fresh_variable(&self) -> Var {
        let last = self.faces.iter().filter_map(|face| face.polynomial.max_variable()).max();
        Var::new(last.map_or(0, |last| last.index() + 1))
    }

    /// The polyhedron with each variable replaced by its image. Variables with one image are made equal.
    #[must_use]
    pub fn rename(&self, mut image: impl FnMut(Var) -> Var) -> Self {
        Self { faces: self.faces.iter().map(|face| face.rename(&mut image)).collect() }
    }

    /// The factors of the polyhedron: groups of faces that share no variable with each other.
    pub fn blocks(&self) -> Vec<Self> {
        let groups = components(self.faces.iter().map(|face| face.polynomial.variables()));
        let faces = |members: &[usize]| members.iter().map(|&i| self.faces[i].clone()).collect();
        groups.iter().map(|group| Self { faces: faces(&group.members) }).collect()
    }

    /// A proof that this polyhedron lies in `other`, or `None` if it does not. This certifies a join,
    /// a projection, a widening or a cap on faces, since each must contain its operands.
    ///
    /// The hypotheses are the faces of this polyhedron. The steps conclude the faces of `other` in
    /// order, an equation `p = 0` as `p >= 0` and `-p >= 0`. If this polyhedron is empty, the only step
    /// concludes a contradiction.
    pub fn prove_subset(&self, other: &Self, budget: &Budget) -> Result<Option<Proof>, Exhausted> {
        let (mut system, mut proof) = (self.system(), Proof::new(self.faces.clone()));
        if let Some(refutation) = system.refutation(budget)? {
            proof.derive(refutation, Scaling::Reduced, budget)?;
            return Ok(Some(proof));
        }
        for half in other.faces.iter().flat_map(halves) {
            let Some(sum) = system.farkas(&half.polynomial, budget)? else { return Ok(None) };
            if half.relation.is_strict() && sum.relation(proof.facts()) != Ok(half.relation) {
                return Ok(None);
            }
            proof.push(half, sum);
        }
        Ok(Some(proof))
    }

    /// A polyhedron within this one that has all its points at which the variables `integers` are
    /// whole. Faces on those variables alone, and their bounds, move inward to whole values. The result
    /// need not be the hull of these points.
    pub fn tighten_integers(&self, integers: &[Var], budget: &Budget) -> Result<Self, Exhausted> {
        let round = |face: &Constraint| {
            let is_whole = face.polynomial.variables().iter().all(|v| integers.contains(v));
            if is_whole { face.rounded_for_integers() } else { face.clone() }
        };
        let mut current = Self { faces: self.faces.iter().map(round).collect() };
        for _ in 0..TIGHTENING_ROUNDS {
            current = current.project_out(&[], budget)?;
            let mut bounded = current.variables();
            bounded.retain(|variable| integers.contains(variable));
            let walls = current.bounding_box(&bounded, budget)?;
            let moves = |face: &Constraint| {
                Some(round(face).normalized()).filter(|rounded| *rounded != face.normalized())
            };
            let cuts: Vec<_> = current.faces.iter().chain(&walls.faces).filter_map(moves).collect();
            if cuts.is_empty() {
                return Ok(current);
            }
            current.faces.extend(cuts);
        }
        current.project_out(&[], budget)
    }

    /// The tightest bounds on each of `variables`.
    pub fn bounding_box(&self, variables: &[Var], budget: &Budget) -> Result<Self, Exhausted> {
        let axes = variables.iter().flat_map(|&v| [Polynomial::var(v), -Polynomial::var(v)]);
        Self::enclose_along(std::slice::from_ref(self), axes, budget)
    }

    /// The exact shadow on the other variables, without redundant faces: `variables` are forgotten.
    /// Inequalities that can only hold with equality become equations.
    pub fn project_out(&self, variables: &[Var], budget: &Budget) -> Result<Self, Exhausted> {
        let mut faces = Vec::new();
        for block in self.blocks() {
            let Some(shadow) = hull::project(&block, variables, budget)? else {
                return Ok(Self::empty());
            };
            faces.extend(shadow.faces);
        }
        Ok(Self { faces })
    }
}

/// An inequality itself, or the two that make an equation.
fn halves(face: &Constraint) -> impl Iterator<Item = Constraint> {
    face.orientations().map(|sign| match face.is_equality() {
        true => Constraint::non_negative(face.polynomial.scale(&sign)),
        false => face.clone(),
    })
}
