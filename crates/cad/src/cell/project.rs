//! What must be invariant below a slice for the slice to keep its shape.
//!
//! Three theorems are used. Each is about a connected cell on which the named polynomials have a
//! constant Lazard valuation; for a polynomial that is not zero at the sample, that only means
//! that it has no zero on the cell.
//!
//! 1. With its leading coefficient, trailing coefficient and discriminant, a polynomial is
//!    delineable, and has a constant valuation on each section and sector (McCallum, Parusiński
//!    and Paunescu). Applied to a product, the resultant keeps the roots of two polynomials in order.
//! 2. The trailing coefficient is not needed if the polynomial vanishes identically nowhere on the
//!    cell (Brown and McCallum).
//! 3. On a section of a delineable `e` whose leading coefficient is not zero, the resultant alone
//!    keeps the sign of `g`. It is a product of the values of `g` at the roots of `e`, so along a
//!    curve that shows its valuation, no factor can change its order of vanishing.

use boxwood_budget::Exhausted;
use boxwood_num::Sign;
use boxwood_poly::Var;
use smallvec::{SmallVec, smallvec};

use super::slice::Member;
use super::{Id, Slice, Space};

/// What must stay the same about a polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// Its sign.
    Sign,
    /// Its Lazard valuation, and hence its sign.
    Valuation,
    /// The number of its roots, and their order relative to the cell. This arises only from an
    /// atom that names a root, and is never mixed with other needs.
    Delineation,
}

/// Polynomials with their needs, sorted.
#[derive(Clone, Debug, Default)]
pub struct Requirements(SmallVec<[(Id, Need); 2]>);

impl Requirements {
    pub(super) fn only(id: Id, need: Need) -> Self {
        Self(smallvec![(id, need)])
    }

    pub(crate) fn insert(&mut self, id: Id, need: Need) {
        match self.0.binary_search_by_key(&id, |entry| entry.0) {
            Ok(index) => self.0[index].1 = self.0[index].1.max(need),
            Err(index) => self.0.insert(index, (id, need)),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Id, Need)> + '_ {
        self.0.iter().copied()
    }

    /// The polynomials.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.0.iter().map(|entry| entry.0)
    }
}

impl Space<'_> {
    /// Adds a polynomial in assigned variables, by its factors unless it has only one variable.
    pub(super) fn require(
        &mut self,
        id: Id,
        need: Need,
        below: &mut Requirements,
    ) -> Result<(), Exhausted> {
        self.budget.spend(5)?;
        match self.store.degrees(id).len() {
            0 => {}
            1 => below.insert(id, need),
            _ => {
                for &(factor, _) in self.store.factors(id, self.budget)?.iter() {
                    below.insert(factor, need);
                }
            }
        }
        Ok(())
    }

    /// Adds what keeps the needs of the slice's members between its bounds. Returns whether the
    /// signs of the added polynomials are enough, on any set, connected or not.
    pub(crate) fn project(
        &mut self,
        slice: &Slice,
        below: &mut Requirements,
    ) -> Result<bool, Exhausted> {
        let var = slice.var;
        if let Some(section) = slice.lower.as_ref().filter(|_| slice.is_section) {
            return self.project_section(&section.member, slice, below);
        }
        for member in &slice.members {
            self.delineate(member, var, below)?;
            if let Some(lower) = slice.lower.as_ref().filter(|_| member.below > 0) {
                self.separate(member, &lower.member, var, below)?;
            }
            if let Some(upper) =
                slice.upper.as_ref().filter(|_| member.below < member.roots.values.len())
            {
                self.separate(member, &upper.member, var, below)?;
            }
        }
        if let (Some(lower), Some(upper)) = (&slice.lower, &slice.upper) {
            self.separate(&lower.member, &upper.member, var, below)?;
        }
        Ok(slice.members.iter().all(|member| self.is_linear(member, var)))
    }

    fn project_section(
        &mut self,
        section: &Member,
        slice: &Slice,
        below: &mut Requirements,
    ) -> Result<bool, Exhausted> {
        let var = slice.var;
        self.delineate(section, var, below)?;
        let regular = self.keeps_degree(section, var);
        let linear = self.is_linear(section, var);
        let mut by_signs = linear;
        for member in slice.members.iter().filter(|member| member.id != section.id) {
            let sign_is_enough = match member.need {
                Need::Sign => true,
                Need::Valuation => !member.on && !member.is_nullified(),
                Need::Delineation => false,
            };
            if regular && sign_is_enough {
                // For a linear section the resultant is the member with the root put in.
                let resultant = self.store.resultant(section.id, member.id, var, self.budget)?;
                self.require(resultant, if linear { Need::Sign } else { Need::Valuation }, below)?;
            } else {
                self.delineate(member, var, below)?;
                self.separate(section, member, var, below)?;
                by_signs = false;
            }
        }
        Ok(by_signs)
    }

    /// Whether the leading coefficient is not zero at the sample.
    fn keeps_degree(&self, member: &Member, var: Var) -> bool {
        !member.is_nullified()
            && member.roots.degree == self.store.degree_in(member.id, var) as usize
    }

    pub(super) fn is_linear(&self, member: &Member, var: Var) -> bool {
        !member.is_nullified() && self.store.degree_in(member.id, var) == 1
    }

    /// Keeps the roots of a member continuous, apart, and as many as they are.
    pub(super) fn delineate(
        &mut self,
        member: &Member,
        var: Var,
        below: &mut Requirements,
    ) -> Result<(), Exhausted> {
        if self.store.degrees(member.id).len() == 1 {
            return Ok(());
        }
        let coefficients = self.store.coefficients(member.id, var, self.budget);
        let leading = coefficients[coefficients.len() - 1];
        if member.is_nullified() {
            self.require(coefficients[0], Need::Valuation, below)?;
        } else if member.roots.degree == 0 {
            return coefficients.iter().try_for_each(|&c| self.require(c, Need::Sign, below));
        } else if !self.keeps_degree(member, var) {
            let witness = self.simplest_nonzero(&coefficients, var)?;
            self.require(witness, Need::Sign, below)?;
        }
        if self.store.degree_in(member.id, var) > 1 {
            let discriminant = self.store.resultant(member.id, member.id, var, self.budget)?;
            self.require(discriminant, Need::Valuation, below)?;
            // Without a multiple root on the projective line no real root appears, even at infinity.
            let rootless = member.roots.values.is_empty() && self.keeps_degree(member, var);
            if rootless && self.sign(discriminant)? != Sign::Zero {
                return Ok(());
            }
        }
        self.require(leading, Need::Valuation, below)
    }

    fn simplest_nonzero(&mut self, coefficients: &[Id], var: Var) -> Result<Id, Exhausted> {
        let mut candidates = coefficients.to_vec();
        candidates.sort_by_key(|&id| self.store.weight(id, var));
        for candidate in candidates {
            if self.sign(candidate)? != Sign::Zero {
                return Ok(candidate);
            }
        }
        unreachable!("the polynomial does not vanish identically")
    }

    /// Keeps the roots of two delineated members in their order.
    pub(super) fn separate(
        &mut self,
        a: &Member,
        b: &Member,
        var: Var,
        below: &mut Requirements,
    ) -> Result<(), Exhausted> {
        if a.id == b.id {
            return Ok(());
        }
        if a.is_nullified() || b.is_nullified() {
            // The product vanishes identically, so the first theorem needs both its end coefficients.
            for id in [a.id, b.id] {
                let coefficients = self.store.coefficients(id, var, self.budget);
                self.require(coefficients[0], Need::Valuation, below)?;
                self.require(coefficients[coefficients.len() - 1], Need::Valuation, below)?;
            }
        }
        let resultant = self.store.resultant(a.id, b.id, var, self.budget)?;
        self.require(resultant, Need::Valuation, below)
    }
}
