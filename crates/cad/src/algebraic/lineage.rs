//! From numbers that stand alone back to a tower.
//!
//! The coordinates of a model often lie in one small field. Their minimal polynomials hide this:
//! seven numbers of degree five look like a tower of degree 5^7. So a number remembers the
//! polynomial over other numbers that it came from, and a point is rebuilt from those.

use std::collections::BTreeMap;
use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{IntPolynomial, Var};
use rustc_hash::FxHashMap;

use super::Algebraic;
use crate::real::{Ball, Bracket, Point, Real, Root};

/// The variable that an [`Importer`] leaves without a value.
pub(super) const FREE: Var = Var::new(0);
/// The longest line of ancestors that is remembered.
const MAX_GENERATIONS: usize = 32;

/// A number as a root of a polynomial of lower degree than its minimal one.
#[derive(Clone)]
pub(super) struct Lineage {
    /// In [`FREE`], and in variable `i + 1` for parent `i`.
    polynomial: IntPolynomial,
    parents: Vec<Algebraic>,
    bracket: Bracket,
    enclosure: Ball,
    generation: usize,
}

impl Lineage {
    /// The lineage of a root in `var`, unless it is too long.
    pub(super) fn new(
        root: &Root,
        var: Var,
        parent: impl FnMut(Var) -> Result<Algebraic, Exhausted>,
    ) -> Result<Option<Self>, Exhausted> {
        let (polynomial, bracket) = (root.fiber().to_sparse(var), root.bracket());
        let enclosure = root.enclosure().clone();
        let mut others = polynomial.variables();
        others.retain(|&other| other != var);
        let polynomial =
            polynomial.rename(|v| others.binary_search(&v).map_or(FREE, |i| Var::new(i + 1)));
        let parents: Vec<Algebraic> = others.into_iter().map(parent).collect::<Result<_, _>>()?;
        let ancestors = parents.iter().filter_map(Algebraic::lineage);
        let generation = 1 + ancestors.map(|lineage| lineage.generation).max().unwrap_or(0);
        let lineage = Self { polynomial, parents, bracket, enclosure, generation };
        Ok((generation <= MAX_GENERATIONS).then_some(lineage))
    }
}

/// Builds a point from numbers. Equal numbers share a coordinate, which keeps the tower low.
#[derive(Default)]
pub(super) struct Importer {
    pub(super) point: Point,
    variables: FxHashMap<Algebraic, Var>,
    pub(super) numbers: BTreeMap<Var, Algebraic>,
}

impl Importer {
    /// The variable whose value is `number`, by its minimal polynomial unless `by_lineage`.
    pub(super) fn import(
        &mut self,
        number: &Algebraic,
        by_lineage: bool,
        budget: &Budget,
    ) -> Result<Var, Exhausted> {
        if let Some(&var) = self.variables.get(number) {
            return Ok(var);
        }
        let value = match number.lineage().filter(|_| by_lineage) {
            Some(lineage) => self.rebuild(lineage, budget)?,
            None => number.to_real(),
        };
        let var = Var::new(self.numbers.len() + 1);
        self.point.push(var, value)?;
        self.variables.insert(number.clone(), var);
        self.numbers.insert(var, number.clone());
        Ok(var)
    }

    fn rebuild(&mut self, lineage: &Lineage, budget: &Budget) -> Result<Real, Exhausted> {
        let mut images = vec![FREE];
        for parent in &lineage.parents {
            images.push(self.import(parent, true, budget)?);
        }
        let polynomial = lineage.polynomial.rename(|var| images[var.index()]);
        let fiber =
            self.point.fiber(&self.point.specialize(&polynomial, None, budget)?, FREE, budget)?;
        let root = Root::new(Rc::new(fiber), lineage.bracket.clone(), lineage.enclosure.clone());
        Ok(Real::Root(Rc::new(root)))
    }
}
