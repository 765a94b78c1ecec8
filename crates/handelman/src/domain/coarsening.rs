//! Cheaper polyhedra around a given one. Each face is one that it has or the result of an exact linear
//! program over it, so they can only enlarge it.

use std::collections::BinaryHeap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use crate::system::{Minimum, System};
use crate::{Constraint, Polyhedron, Product};

/// How far a face cuts into a polyhedron.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Finite(Rational),
    Infinite,
}

impl Polyhedron {
    /// A polyhedron of at most `limit` faces that contains this one, and equals it if it can.
    ///
    /// Equations come first, then the bounding box, and then always the face that cuts deepest into
    /// what has been chosen.
    pub fn cap_faces(&self, limit: usize, budget: &Budget) -> Result<Self, Exhausted> {
        let lean = self.project_out(&[], budget)?;
        if lean.faces.len() <= limit {
            return Ok(lean);
        }
        let (mut chosen, mut others): (Vec<_>, Vec<_>) =
            lean.faces.iter().cloned().partition(Constraint::is_equality);
        chosen.extend(lean.bounding_box(&lean.variables(), budget)?.faces);
        let mut result = Self { faces: chosen }.without_redundancy(budget)?;
        result.faces.truncate(limit);
        // Among equals, the face with the shortest numbers is taken.
        others.sort_by_cached_key(|face| std::cmp::Reverse(face.polynomial.bits()));
        let mut system = result.system();
        // Depths only fall, so one that is still the greatest when it is measured again is the greatest.
        let mut waiting: BinaryHeap<_> = (0..others.len()).map(|i| (Depth::Infinite, i)).collect();
        while result.faces.len() < limit
            && let Some((_, index)) = waiting.pop()
        {
            let Some(depth) = depth(&mut system, &others[index], budget)? else { continue };
            if waiting.peek().is_some_and(|(next, _)| *next > depth) {
                waiting.push((depth, index));
            } else {
                system.add(&others[index], Product::default());
                result.faces.push(others[index].clone());
            }
        }
        result.without_redundancy(budget)
    }

    /// The least polyhedron around all `parts` whose faces are lower bounds on the affine `forms`. It
    /// takes one linear program for each form and part, however many faces their join has.
    pub fn enclose_along(
        parts: &[Self],
        forms: impl IntoIterator<Item = Polynomial>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut systems = Vec::new();
        for mut system in parts.iter().map(Self::system) {
            if system.refutation(budget)?.is_none() {
                systems.push(system);
            }
        }
        if systems.is_empty() {
            return Ok(Self::empty());
        }
        let mut faces = Vec::new();
        'forms: for form in forms.into_iter().filter(|form| form.degree() == 1) {
            let mut ends = Vec::new();
            for system in &mut systems {
                let Minimum::Bounded(end, _) = system.minimum(&form, budget)? else {
                    continue 'forms;
                };
                ends.push((end.value().clone(), end.is_strict()));
            }
            faces.extend(ends.into_iter().min().map(|(least, is_strict)| {
                let kind = if is_strict { Constraint::positive } else { Constraint::non_negative };
                kind(form - Polynomial::constant(least)).normalized()
            }));
        }
        Ok(Self { faces })
    }
}

/// How far the system reaches beyond `face`, in units of its steepest slope, if it does at all.
fn depth(
    system: &mut System,
    face: &Constraint,
    budget: &Budget,
) -> Result<Option<Depth>, Exhausted> {
    let Minimum::Bounded(least, _) = system.minimum(&face.polynomial, budget)? else {
        return Ok(Some(Depth::Infinite));
    };
    let slopes = face.polynomial.terms().iter().filter(|(monomial, _)| !monomial.is_one());
    let steepest = slopes.map(|(_, slope)| slope.abs()).max();
    Ok(steepest.filter(|_| least.value().is_negative()).map(|s| Depth::Finite(-least.value() / s)))
}
