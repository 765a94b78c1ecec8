//! Projection and join, both as the shadow of a cone.
//!
//! A polyhedron becomes the cone of all `(w, w * x)` with `w >= 0`. If there are strict faces, a margin
//! `e` with `0 <= e <= w` is one more coordinate, and `f > 0` becomes `f >= e`: the points are those
//! with a positive margin. The join of two polyhedra is the sum of their cones, which is the shadow on
//! `z` of "`y` is in the first and `z - y` is in the second".

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational};
use boxwood_poly::{Monomial, Polynomial, Var, components};
use boxwood_simplex::parametric::Forms;

use crate::{Constraint, IndexSet, Polyhedron};

const SCALE: usize = 0;
const MARGIN: usize = 1;
/// The coordinate of the first variable.
const FIRST: usize = 2;

impl Polyhedron {
    /// The least polyhedron that contains both, without redundant faces.
    pub fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        // A block that is the same on both sides is a factor of the result.
        let all: Vec<_> = self.faces.iter().chain(&other.faces).collect();
        let [mut shared, mut left, mut right] = [(); 3].map(|()| Self::default());
        for block in components(all.iter().map(|face| face.polynomial.variables())) {
            let middle = block.members.partition_point(|&index| index < self.faces.len());
            let [own, others] = <[_; 2]>::from(block.members.split_at(middle))
                .map(|side| side.iter().map(|&i| all[i].normalized()).collect::<IndexSet<_>>());
            if own == others {
                shared.faces.extend(own);
            } else {
                left.faces.extend(own);
                right.faces.extend(others);
            }
        }
        let mut result = shared.project_out(&[], budget)?;
        if !result.faces.iter().any(Constraint::is_contradiction) {
            let Some(hull) = sum(&left, &right, budget)? else {
                return if left.is_empty(budget)? { other } else { self }.project_out(&[], budget);
            };
            result.faces.extend(hull.faces);
        }
        Ok(result)
    }
}

/// The shadow of `polyhedron` without `dropped`, unless it is empty.
pub(super) fn project(
    polyhedron: &Polyhedron,
    dropped: &[Var],
    budget: &Budget,
) -> Result<Option<Polyhedron>, Exhausted> {
    let (dropped, kept): (Vec<_>, Vec<_>) =
        polyhedron.variables().into_iter().partition(|variable| dropped.contains(variable));
    let space = Space::new([&kept[..], &dropped].concat(), &[polyhedron]);
    space.shadow(space.cone(polyhedron, budget)?, kept.len(), budget)
}

/// The join, unless one of the two is empty.
fn sum(
    left: &Polyhedron,
    right: &Polyhedron,
    budget: &Budget,
) -> Result<Option<Polyhedron>, Exhausted> {
    let mut variables = [left.variables(), right.variables()].concat();
    variables.sort_unstable();
    variables.dedup();
    let count = variables.len();
    let (space, mut lifted) = (Space::new(variables, &[left, right]), Forms::default());
    for (polyhedron, is_second) in [(left, false), (right, true)] {
        let lift = |mut form: Vec<Integer>| {
            let tail: Vec<_> = match is_second {
                true => form.iter().map(|c| -c).collect(),
                false => form.iter_mut().map(std::mem::take).collect(),
            };
            form.extend(tail);
            form
        };
        let cone = space.cone(polyhedron, budget)?;
        lifted.zero.extend(cone.zero.into_iter().map(lift));
        lifted.non_negative.extend(cone.non_negative.into_iter().map(|(f, open)| (lift(f), open)));
    }
    space.shadow(lifted, count, budget)
}

/// The coordinates of the cones.
struct Space {
    coordinates: IndexSet<Var>,
    has_margin: bool,
}

impl Space {
    fn new(variables: Vec<Var>, polyhedra: &[&Polyhedron]) -> Self {
        let has_margin = polyhedra.iter().flat_map(|p| &p.faces).any(|f| f.relation.is_strict());
        Self { coordinates: variables.into_iter().collect(), has_margin }
    }

    fn cone(&self, polyhedron: &Polyhedron, budget: &Budget) -> Result<Forms, Exhausted> {
        let width = FIRST + self.coordinates.len();
        budget.spend((4 * width * polyhedron.faces.len()) as u64)?;
        let form = |scale: i64, margin: i64| {
            let mut form = vec![Integer::zero(); width];
            (form[SCALE], form[MARGIN]) = (scale.into(), margin.into());
            form
        };
        let non_negative = match self.has_margin {
            true => vec![(form(0, 1), true), (form(1, -1), false)],
            false => vec![(form(1, 0), true)],
        };
        let mut cone = Forms { zero: Vec::new(), non_negative };
        for face in &polyhedron.faces {
            let mut row = form(0, -i64::from(face.relation.is_strict()));
            for (monomial, coefficient) in face.polynomial.to_integer().1.into_terms() {
                let index = monomial.as_var().and_then(|v| self.coordinates.get_index_of(&v));
                row[index.map_or(SCALE, |index| FIRST + index)] = coefficient;
            }
            if face.is_equality() {
                cone.zero.push(row);
            } else {
                cone.non_negative.push((row, false));
            }
        }
        Ok(cone)
    }

    /// The polyhedron of the cone's shadow on the first `kept` variables.
    fn shadow(
        &self,
        cone: Forms,
        kept: usize,
        budget: &Budget,
    ) -> Result<Option<Polyhedron>, Exhausted> {
        let Some(shadow) = cone.project(FIRST + kept, budget)? else { return Ok(None) };
        let polynomial = |form: &[Integer]| {
            let monomials = self.coordinates.iter().map(|&variable| Monomial::var(variable));
            let terms = monomials.zip(&form[FIRST..]).chain([(Monomial::one(), &form[SCALE])]);
            let terms = terms.filter(|(_, c)| !c.is_zero()).map(|(m, c)| (m, Rational::from(c)));
            Polynomial::from_terms(terms)
        };
        let equations = shadow.zero.iter().map(|f| Constraint::zero(polynomial(f)).normalized());
        let inequalities =
            shadow.non_negative.iter().map(|(form, _)| match form[MARGIN].is_zero() {
                true => Constraint::non_negative(polynomial(form)),
                false => Constraint::positive(polynomial(form)).normalized(),
            });
        // The shadow has a point, so a face without variables is true.
        let faces = equations.chain(inequalities).filter(|face| !face.polynomial.is_constant());
        let polyhedron = Polyhedron { faces: faces.collect() };
        // A facet of the cone may bound only the margin.
        if self.has_margin {
            polyhedron.without_redundancy(budget).map(Some)
        } else {
            Ok(Some(polyhedron))
        }
    }
}
