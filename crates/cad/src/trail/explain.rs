//! Why no value is left for a variable.
//!
//! The explanation is the first of these that applies; each is more general than the next.
//!
//! 1. A combination of two facts that eliminates the variable, as in Fourier and Motzkin's method.
//! 2. The signs of the projected polynomials, when only linear ones had to be delineated.
//! 3. The cylindrical cell around the sample, built level by level.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Relation, Sign};
use boxwood_poly::Var;

use super::{Explanation, Fact, Trail};
use crate::cell::{Atom, Bound, Freedom, Need, Place, Requirements, Space};

impl Trail {
    /// Explains why no value is left for `var`.
    ///
    /// # Panics
    ///
    /// If one is left.
    pub fn explain(&mut self, var: Var, budget: &Budget) -> Result<Explanation, Exhausted> {
        assert_eq!(self.freedom(var), Freedom::Covered, "{var} has values left");
        let chain = self.space(budget).chain(var)?;
        let mut asserted: Vec<Fact> = chain.iter().map(|span| Fact(span.reasons[0])).collect();
        asserted.sort_unstable();
        asserted.dedup();
        let mut core: Vec<Atom> = asserted.iter().map(|&fact| self.meaning(fact)).collect();
        let mut atoms = Vec::new();
        if !self.space(budget).combine(&core, var, &mut atoms)? {
            let cover = self.space(budget).cover(&chain, var)?;
            asserted = cover.reasons.into_iter().map(Fact).collect();
            core = asserted.iter().map(|&fact| self.meaning(fact)).collect();
            let mut space = self.space(budget);
            if cover.by_signs {
                for id in cover.requirements.ids() {
                    let relation = exactly(space.sign(id)?);
                    space.split_into_factors(Atom::on(id, relation), &mut atoms)?;
                }
            } else {
                space.describe_cell(cover.requirements, &core, &mut atoms)?;
            }
        }
        let mut evaluated: Vec<Fact> = atoms.into_iter().map(|atom| self.intern(atom)).collect();
        evaluated.sort_unstable();
        evaluated.dedup();
        Ok(Explanation { asserted, evaluated })
    }
}

/// The relation to zero that only `sign` satisfies.
pub(super) fn exactly(sign: Sign) -> Relation {
    match sign {
        Sign::Negative => Relation::Less,
        Sign::Zero => Relation::Equal,
        Sign::Positive => Relation::Greater,
    }
}

impl Space<'_> {
    /// Adds the bounds of a cell around the sample that keeps the requirements, and on which
    /// therefore `core` has no solution.
    fn describe_cell(
        &mut self,
        mut requirements: Requirements,
        core: &[Atom],
        atoms: &mut Vec<Atom>,
    ) -> Result<(), Exhausted> {
        let mut is_top = true;
        while let Some(var) = self.latest_variable(requirements.ids()) {
            // Where an equation chose the value, its section is all that the search can visit, and
            // is much cheaper to project than a sector.
            if let Some(equation) = self.equation(var) {
                requirements.insert(equation, Need::Sign);
            }
            let value = self.sample.point.value(var).expect("the variable has a value").clone();
            let mut below = Requirements::default();
            let slice = self.slice(&requirements, var, &value, &mut below)?;
            self.project(&slice, &mut below)?;
            // A solution at an end of the top sector could be moved inside it.
            let closed = is_top && core.iter().all(|atom| atom.is_open_in(var, self.store));
            let above = match (slice.is_section, closed) {
                (true, _) => Relation::Equal,
                (false, true) => Relation::GreaterEqual,
                (false, false) => Relation::Greater,
            };
            for (bound, relation) in [(&slice.lower, above), (&slice.upper, above.flipped())] {
                if let Some(bound) = bound {
                    atoms.push(self.bound_atom(bound, var, relation)?);
                }
            }
            (requirements, is_top) = (below, false);
        }
        Ok(())
    }

    /// The atom `var ~ bound`. The cell below fixes the sign of a linear polynomial's slope.
    fn bound_atom(
        &mut self,
        bound: &Bound,
        var: Var,
        relation: Relation,
    ) -> Result<Atom, Exhausted> {
        let (polynomial, index) = self.name_root(bound, var)?;
        if self.store.degree_in(polynomial, var) > 1 || bound.is_of_residue() {
            return Ok(Atom { polynomial, relation, place: Some(Place { var, index }) });
        }
        let rising =
            self.roots(polynomial, var)?.is_some_and(|roots| roots.signs[1] == Sign::Positive);
        Ok(Atom::on(polynomial, if rising { relation } else { relation.flipped() }))
    }
}
