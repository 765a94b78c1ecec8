//! Halbwachs' standard widening, and its variant with thresholds.
//!
//! The result keeps those faces of the join that say, within the affine hull of the old polyhedron,
//! nothing or the same as one of its faces. So it does not depend on how the equations are written.
//! Each step of a chain raises the dimension, or else drops a face or makes a strict one weak, and
//! thresholds bring only finitely many more faces. Hence every chain ends.

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{Monomial, Polynomial};

use super::halves;
use crate::{Constraint, IndexSet, Polyhedron};

impl Polyhedron {
    /// A polyhedron that contains this one and `next`, and keeps only the faces that have not moved.
    /// Whatever the `next` are, repeated widening changes a polyhedron only finitely often.
    pub fn widen(&self, next: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        self.widen_with_thresholds(next, &Self::default(), budget)
    }

    /// Like [`widen`](Self::widen), but the result also keeps each face of `thresholds` that holds on
    /// both polyhedra. They are taken one by one, so together they may be contradictory.
    pub fn widen_with_thresholds(
        &self,
        next: &Self,
        thresholds: &Self,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let old = self.project_out(&[], budget)?;
        let joined = old.join(next, budget)?;
        if old.faces.iter().any(Constraint::is_contradiction) {
            return Ok(joined);
        }
        // Each equation is solved for its last variable, which no other face has.
        let (equations, inequalities): (Vec<_>, Vec<_>) =
            old.faces.iter().partition(|face| face.is_equality());
        let reduced = |face: &Constraint| {
            let mut form = face.polynomial.clone();
            for Constraint { polynomial, .. } in &equations {
                let solved = polynomial.max_variable().map_or(Monomial::one(), Monomial::var);
                form -= polynomial
                    .scale(&(form.coefficient(&solved) / polynomial.coefficient(&solved)));
            }
            Polynomial::from(&form.to_integer().1)
        };
        let faces = old.faces.len() + joined.faces.len();
        budget.spend(50 * (faces * (1 + equations.len())) as u64)?;
        let stable: IndexSet<_> =
            inequalities.into_iter().map(reduced).chain([Polynomial::zero()]).collect();
        let mut widened = joined.clone();
        widened.faces.retain(|face| stable.contains(&reduced(face)));
        if thresholds.faces.is_empty() {
            return Ok(widened);
        }
        let mut system = joined.system();
        for threshold in thresholds.faces.iter().flat_map(halves) {
            if system.implies(&threshold, budget)? {
                widened.faces.push(threshold);
            }
        }
        widened.project_out(&[], budget)
    }
}
