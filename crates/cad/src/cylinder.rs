//! Cells for a search that nests quantifiers.
//!
//! The caller gives values to variables and finds out that something is true at the sample. It
//! states why as [`Requirements`]: the thing stays true on every connected set around the sample
//! that keeps them. This module carries such a reason down one variable at a time, either for one
//! value of the variable ([`Cylinder::project`]) or for its whole line ([`Cylinder::cover`]).

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Relation, Sign};
use boxwood_poly::{IntPolynomial, Var};

use crate::cell::{
    Atom, Cover, Freedom, Id, Mark, Need, Requirements, Sample, Space, Store, Taste,
};
use crate::real::Point;
use crate::{Algebraic, Statistics};

/// Polynomials with their projections, and a partial sample point.
#[derive(Debug, Default)]
pub struct Cylinder {
    store: Store,
    sample: Sample,
}

/// A copy of a sample point.
#[derive(Debug)]
pub struct Snapshot(Point);

impl Snapshot {
    /// The sign of a polynomial whose variables all have values.
    pub fn sign(&self, polynomial: &IntPolynomial, budget: &Budget) -> Result<Sign, Exhausted> {
        self.0.sign(polynomial, budget)
    }
}

impl Requirements {
    /// Requires the sign of a polynomial.
    pub fn keep_sign(&mut self, id: Id) {
        self.insert(id, Need::Sign);
    }

    /// Requires all that `other` does.
    pub fn merge(&mut self, other: &Self) {
        other.iter().for_each(|(id, need)| self.insert(id, need));
    }
}

impl Cylinder {
    fn space<'a>(&'a mut self, budget: &'a Budget) -> Space<'a> {
        Space { store: &mut self.store, sample: &mut self.sample, budget }
    }

    /// The name of the polynomial up to a constant factor, which may be negative.
    pub fn intern(&mut self, polynomial: &IntPolynomial, budget: &Budget) -> Id {
        self.store.intern(polynomial, budget)
    }

    /// The primitive polynomial of that name whose leading term is positive.
    pub fn polynomial(&self, id: Id) -> &IntPolynomial {
        self.store.polynomial(id)
    }

    /// The variables in increasing order, each with its degree.
    pub fn degrees(&self, id: Id) -> &[(Var, u32)] {
        self.store.degrees(id)
    }

    /// The factors with their multiplicities. Their product is the polynomial.
    pub fn factors(&mut self, id: Id, budget: &Budget) -> Result<Vec<(Id, u32)>, Exhausted> {
        Ok(self.store.factors(id, budget)?.to_vec())
    }

    /// The present sample, with what is excluded from the other variables.
    pub fn mark(&self) -> Mark {
        self.sample.mark()
    }

    /// Returns to an earlier state. The default mark is the empty sample.
    pub fn undo(&mut self, mark: Mark) {
        self.sample.undo(mark);
    }

    /// The sign of a polynomial whose variables all have values.
    pub fn sign(&mut self, id: Id, budget: &Budget) -> Result<Sign, Exhausted> {
        self.space(budget).sign(id)
    }

    /// Which values are left for a variable that has none.
    pub fn freedom(&self, var: Var) -> Freedom {
        self.sample.freedom(var)
    }

    /// Excludes the values of `var`, the polynomial's only variable without one, that fail the
    /// comparison with zero. [`cover`](Self::cover) names the comparison by `reason`.
    pub fn restrict(
        &mut self,
        (id, relation): (Id, Relation),
        var: Var,
        reason: u32,
        budget: &Budget,
    ) -> Result<Freedom, Exhausted> {
        self.space(budget).restrict(Atom::on(id, relation), var, reason)
    }

    /// Gives a variable a value that is not excluded. There must be one.
    pub fn assign(&mut self, var: Var, budget: &Budget) -> Result<(), Exhausted> {
        self.space(budget).assign(var, None, Taste::Interior)
    }

    /// Takes back the value of the latest variable, which it got after `mark`, and excludes the
    /// interval around that value that keeps the requirements.
    pub fn exclude(
        &mut self,
        var: Var,
        mark: Mark,
        requirements: Requirements,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut space = self.space(budget);
        let cover = Cover { requirements, reasons: Vec::new(), by_signs: false };
        let span = space.generalize(cover, var, false)?;
        space.sample.undo(mark);
        space.exclude(var, vec![span]).map(drop)
    }

    /// What keeps the covered line of `var` covered, and the comparisons that help to cover it.
    pub fn cover(
        &mut self,
        var: Var,
        budget: &Budget,
    ) -> Result<(Requirements, Vec<u32>), Exhausted> {
        let mut space = self.space(budget);
        let cover = space.cover(&space.chain(var)?, var)?;
        Ok((cover.requirements, cover.reasons))
    }

    /// What the earlier variables must keep for some value of the latest to keep `requirements`.
    pub fn project(
        &mut self,
        var: Var,
        requirements: &Requirements,
        budget: &Budget,
    ) -> Result<Requirements, Exhausted> {
        let value = self.sample.point.value(var).expect("the variable has a value").clone();
        let (mut space, mut below) = (self.space(budget), Requirements::default());
        let slice = space.slice(requirements, var, &value, &mut below)?;
        space.project(&slice, &mut below)?;
        Ok(below)
    }

    /// The values of the variables that have one.
    pub fn model(&self, budget: &Budget) -> Result<Vec<(Var, Algebraic)>, Exhausted> {
        self.sample.model(budget)
    }

    /// A copy of the sample.
    pub fn snapshot(&self) -> Result<Snapshot, Exhausted> {
        let (point, mut copy) = (&self.sample.point, Point::default());
        for &var in point.order() {
            copy.push(var, point.value(var).expect("the variable has a value").clone())?;
        }
        Ok(Snapshot(copy))
    }

    /// The work done so far.
    pub fn statistics(&self) -> &Statistics {
        &self.store.statistics
    }
}
