//! The polynomial operators: guards, assignments and bounds.
//!
//! If `g + sum of products` is affine, that form is at least `g` on the polyhedron, so it is non-negative
//! wherever the guard `g >= 0` holds. Such forms become new faces, which give new products, so the
//! enclosure tightens from round to round. Every face enters through a certificate that is expanded
//! exactly, whatever found it.

mod enclosure;
mod intervals;
mod iteration;
mod options;
mod relaxation;
mod tangents;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{Polynomial, Var};

use crate::proof::Scaling;
use crate::region::Region;
use crate::{Constraint, IndexMap, Polyhedron};
pub use enclosure::{AffineBounds, Enclosure, LowerBound, Stop};
use iteration::Iteration;
pub use options::{Method, Options};
use relaxation::{Finding, Goal};

/// A polyhedron that contains all solutions of `constraints`, which may be of any degree.
///
/// The affine constraints form the first polyhedron, and the others guard it in turn, round after round.
/// An exhausted budget ends the iteration early; the result is sound all the same.
pub fn linearize(constraints: &[Constraint], options: &Options, budget: &Budget) -> Enclosure {
    let mut iteration = Iteration::new(constraints.to_vec(), options, budget);
    let stop = iteration.run().unwrap_or_else(Stop::Exhausted);
    Enclosure::new(iteration.region, Vec::new(), stop, iteration.statistics)
}

impl Polyhedron {
    /// Encloses the points of this polyhedron that satisfy all `guards`. See [`linearize`].
    pub fn guard(&self, guards: &[Constraint], options: &Options, budget: &Budget) -> Enclosure {
        linearize(&[&self.faces, guards].concat(), options, budget)
    }

    /// Encloses the image of this polyhedron under `variable := value`, exactly if `value` is affine.
    pub fn assign(
        &self,
        variable: Var,
        value: &Polynomial,
        options: &Options,
        budget: &Budget,
    ) -> Enclosure {
        self.assign_all(&[(variable, value.clone())], options, budget)
    }

    /// Encloses the image under a parallel assignment, in which every value is computed from the old
    /// state. Of two values for one variable the later counts. It is exact if all values are affine.
    pub fn assign_all(
        &self,
        assignments: &[(Var, Polynomial)],
        options: &Options,
        budget: &Budget,
    ) -> Enclosure {
        let values: IndexMap<Var, &Polynomial> = assignments.iter().map(|(x, p)| (*x, p)).collect();
        let old: Vec<Var> = values.keys().copied().collect();
        let read = values.values().filter_map(|value| value.max_variable());
        let after = read.chain(old.iter().copied()).map(|variable| variable.index() + 1);
        let first = after.fold(self.fresh_variable().index(), usize::max);
        let pairs: Vec<_> = old.iter().copied().zip((first..).map(Var::new)).collect();
        let definitions = pairs.iter().map(|(x, new)| Polynomial::var(*new) - values[x]);
        let hypotheses = self.faces.iter().cloned().chain(definitions.map(Constraint::zero));
        let mut iteration = Iteration::new(hypotheses.collect(), options, budget);
        let stop = iteration
            .run()
            .and_then(|stop| iteration.region.eliminate(&old, budget).map(|()| stop));
        // Faces on the old values are left only if the budget ran out; forgetting them is sound.
        let Region { proof, faces } = &mut iteration.region;
        faces.retain(|&face| !old.iter().any(|&x| proof.facts()[face].polynomial.contains(x)));
        let stop = stop.unwrap_or_else(Stop::Exhausted);
        Enclosure::new(iteration.region, pairs, stop, iteration.statistics)
    }

    /// Every affine form that is, somewhere on this polyhedron, the least upper bound on `polynomial`
    /// that the chosen products give. Their number grows fast with the products, so
    /// [`Method::Combined`] multiplies only a spread of the faces if there are many.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn affine_upper_bounds(
        &self,
        polynomial: &Polynomial,
        options: &Options,
        budget: &Budget,
    ) -> Result<AffineBounds, Exhausted> {
        let mut iteration = Iteration::new(self.faces.clone(), options, budget);
        let findings = iteration.relax(None, polynomial, Goal::AffineBounds)?;
        let sums = findings.into_iter().filter_map(|finding| match finding {
            Finding::Cancelling(sum) => Some(sum),
            Finding::Cut(_) => None,
        });
        let gaps = iteration.region.proof.derive_all(sums, Scaling::Kept, budget)?;
        let form = |&gap: &usize| polynomial + &iteration.region.fact(gap).polynomial;
        let forms = gaps.iter().map(form).collect();
        Ok(AffineBounds {
            forms,
            proof: iteration.region.proof.trimmed(&gaps),
            statistics: iteration.statistics,
        })
    }

    /// The greatest lower bound on `polynomial` over this polyhedron that the chosen products prove.
    /// On a polytope, [`Method::Degree`] approaches the minimum as the degree grows.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn lower_bound(
        &self,
        polynomial: &Polynomial,
        options: &Options,
        budget: &Budget,
    ) -> Result<LowerBound, Exhausted> {
        let mut iteration = Iteration::new(self.faces.clone(), options, budget);
        iteration.region.simplify(budget)?;
        if iteration.region.is_empty() {
            return Ok(LowerBound::Empty(iteration.region.proof.trimmed(&iteration.region.faces)));
        }
        let Some(Finding::Cancelling(sum)) =
            iteration.relax(None, &-polynomial, Goal::Constant)?.pop()
        else {
            return Ok(LowerBound::Unknown);
        };
        let mut proof = iteration.region.proof;
        let gap = proof.derive(sum, Scaling::Kept, budget)?;
        let value = (polynomial - &proof.facts()[gap].polynomial).as_constant();
        Ok(value.map_or(LowerBound::Unknown, |value| LowerBound::Bounded {
            value,
            proof: proof.trimmed(&[gap]),
        }))
    }
}
