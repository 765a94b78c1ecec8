//! A polyhedron whose faces are facts of a proof, and the linear steps that keep it so.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational};
use boxwood_poly::{Monomial, Polynomial, Var};

use crate::proof::Scaling;
use crate::system::{Minimum, System};
use crate::{Constraint, Polyhedron, Product, Proof};

/// A face that rounding cannot shorten is dropped once it is this many times too long.
const UNROUNDED_ALLOWANCE: u64 = 8;

/// A step that runs out of budget leaves `faces` as they were, so they always enclose the hypotheses.
pub(crate) struct Region {
    pub(crate) proof: Proof,
    pub(crate) faces: Vec<usize>,
}

impl Region {
    /// The region of those hypotheses that are affine.
    pub(crate) fn new(hypotheses: Vec<Constraint>) -> Self {
        let faces =
            (0..hypotheses.len()).filter(|&i| hypotheses[i].polynomial.is_linear()).collect();
        Self { proof: Proof::new(hypotheses), faces }
    }

    pub(crate) fn fact(&self, index: usize) -> &Constraint {
        &self.proof.facts()[index]
    }

    pub(crate) fn polyhedron(&self) -> Polyhedron {
        Polyhedron { faces: self.faces.iter().map(|&face| self.fact(face).clone()).collect() }
    }

    /// Whether a face says that the region is empty. After [`simplify`](Self::simplify), that is
    /// whenever it is.
    pub(crate) fn is_empty(&self) -> bool {
        self.faces.iter().any(|&face| self.fact(face).is_contradiction())
    }

    pub(crate) fn simplify(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.faces = self.irredundant(&self.faces.clone(), budget)?;
        Ok(())
    }

    /// Drops the faces that the others imply, later ones first. An empty region keeps a contradiction.
    fn irredundant(&mut self, faces: &[usize], budget: &Budget) -> Result<Vec<usize>, Exhausted> {
        if let Some(refutation) = self.system(faces).refutation(budget)? {
            return Ok(vec![self.proof.derive(refutation, Scaling::Reduced, budget)?]);
        }
        let mut system = System::default();
        faces.iter().for_each(|&face| _ = system.declare(self.fact(face), Product::of(face)));
        let mut kept = Vec::new();
        for (row, &face) in faces.iter().enumerate().rev() {
            budget.spend(4 * row as u64)?;
            let implied = system.scoped(|system| {
                (0..row).for_each(|earlier| system.enable(earlier));
                system.implies(self.fact(face), budget)
            })?;
            if !implied {
                system.enable(row);
                kept.push(face);
            }
        }
        kept.reverse();
        Ok(kept)
    }

    fn system(&self, faces: &[usize]) -> System {
        System::of(self.proof.facts(), faces.iter().copied())
    }

    /// Adds the affine facts `new` as faces, rounded outward to coefficients of about `bits` bits.
    /// Tells whether the region shrank.
    pub(crate) fn tighten(
        &mut self,
        new: &[usize],
        bits: u32,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let exact = self.irredundant(&[&self.faces, new].concat(), budget)?;
        let mut system = self.system(&exact);
        let survivors: Vec<_> = exact.iter().copied().filter(|f| !self.faces.contains(f)).collect();
        let mut rounded = Vec::new();
        for &face in &survivors {
            rounded.extend(self.shorten(face, &mut system, bits, budget)?);
        }
        let faces = if rounded == survivors {
            exact
        } else {
            self.irredundant(&[&self.faces[..], &rounded].concat(), budget)?
        };
        Ok(std::mem::replace(&mut self.faces, faces) != self.faces)
    }

    /// `face` if it is short, and otherwise a valid face in nearly its direction.
    fn shorten(
        &mut self,
        face: usize,
        system: &mut System,
        bits: u32,
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        let polynomial = &self.fact(face).polynomial;
        let slopes: Vec<_> = polynomial.terms().iter().filter(|(m, _)| !m.is_one()).collect();
        let largest = slopes.iter().map(|(_, c)| c.abs()).max();
        let Some(largest) = largest.filter(|c| c.bits() > u64::from(bits)) else {
            return Ok(Some(face));
        };
        let grid = Rational::dyadic(Integer::one(), i64::from(bits / 2) - 1);
        let round =
            |(m, c): &(Monomial, Rational)| (m.clone(), (c * &grid / &largest).round().into());
        let direction = Polynomial::from_terms(slopes.into_iter().map(round)).to_integer().1;
        match system.minimum(&Polynomial::from(&direction), budget)? {
            Minimum::Bounded(least, certificate) => {
                let slack = least.value() - Rational::from((least.value() * &grid).floor()) / &grid;
                let certificate = certificate.plus(slack, Product::default());
                self.proof.derive(certificate, Scaling::Reduced, budget).map(Some)
            }
            _ => Ok((largest.bits() <= UNROUNDED_ALLOWANCE * u64::from(bits)).then_some(face)),
        }
    }

    /// Facts that bound `variables` as tightly as the faces do, by Farkas' lemma.
    pub(crate) fn derive_bounds(
        &mut self,
        variables: &[Var],
        budget: &Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        let mut system = self.system(&self.faces);
        let mut bounds = Vec::new();
        for end in variables.iter().flat_map(|&v| [Polynomial::var(v), -Polynomial::var(v)]) {
            if let Minimum::Bounded(_, certificate) = system.minimum(&end, budget)? {
                bounds.push(match certificate.terms() {
                    [(_, product)] => product.constraints().next().expect("a face"),
                    _ => self.proof.derive(certificate, Scaling::Reduced, budget)?,
                });
            }
        }
        bounds.dedup();
        Ok(bounds)
    }

    /// Projects `variables` away. The faces of the shadow are derived anew, by Farkas' lemma.
    pub(crate) fn eliminate(
        &mut self,
        variables: &[Var],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if self.is_empty() {
            return self.simplify(budget);
        }
        let shadow = self.polyhedron().project_out(variables, budget)?;
        let (mut system, mut faces) = (self.system(&self.faces), Vec::new());
        for face in &shadow.faces {
            for sign in face.orientations() {
                if let Some(sum) = system.farkas(&face.polynomial.scale(&sign), budget)? {
                    let fact = self.proof.derive(sum, Scaling::Reduced, budget)?;
                    faces.push(fact);
                    if self.fact(fact).is_equality() {
                        break;
                    }
                }
            }
        }
        self.faces = faces;
        Ok(())
    }
}
