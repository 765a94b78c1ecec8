//! One level of a cell: the sector or section of some polynomials that holds a given value.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use boxwood_budget::Exhausted;
use boxwood_num::Sign;
use boxwood_poly::{IntPolynomial, Monomial, Var};

use super::{Id, Need, Requirements, Space};
use crate::real::{Real, Roots};

/// At the lowest level nothing is projected, so factors of higher degree are not worth finding.
const LOWEST_LEVEL_FACTOR_DEGREE: u32 = 4;

/// A polynomial in the level's variable, with its place relative to the value.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(super) id: Id,
    pub(super) need: Need,
    /// The polynomial itself, or if that vanishes identically, its Lazard residue.
    carrier: Id,
    /// The roots of the carrier.
    pub(super) roots: Rc<Roots>,
    /// How many of them are below the value.
    pub(super) below: usize,
    /// Whether the next is the value.
    pub(super) on: bool,
}

impl Member {
    pub(super) fn is_nullified(&self) -> bool {
        self.carrier != self.id
    }

    pub(super) fn bound(&self, index: usize) -> Bound {
        Bound { member: self.clone(), index }
    }
}

/// A root of a member.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(super) member: Member,
    pub(super) index: usize,
}

impl Bound {
    /// Whether it is a root of a Lazard residue, whose coefficients are not projected.
    pub(crate) fn is_of_residue(&self) -> bool {
        self.member.is_nullified()
    }

    pub(crate) fn value(&self) -> &Real {
        &self.member.roots.values[self.index]
    }
}

/// The polynomials of a level, and the nearest of their roots. In a section both bounds are equal.
#[derive(Debug)]
pub(crate) struct Slice {
    pub(super) var: Var,
    pub(super) members: Vec<Member>,
    pub(crate) lower: Option<Bound>,
    pub(crate) upper: Option<Bound>,
    pub(crate) is_section: bool,
}

impl Slice {
    /// Shrinks the slice to a root that equals its value.
    pub(super) fn confine_to(&mut self, root: Bound) {
        (self.lower, self.upper, self.is_section) = (Some(root.clone()), Some(root), true);
    }
}

impl Space<'_> {
    /// The slice of `var` at `value`. What does not involve `var` is passed on to `below`.
    pub(crate) fn slice(
        &mut self,
        requirements: &Requirements,
        var: Var,
        value: &Real,
        below: &mut Requirements,
    ) -> Result<Slice, Exhausted> {
        let lowest =
            requirements.ids().all(|id| self.store.variables(id).all(|other| other == var));
        let mut needs = Requirements::default();
        for (id, need) in requirements.iter() {
            match self.store.degree_in(id, var) {
                0 => below.insert(id, need),
                degree if lowest && degree > LOWEST_LEVEL_FACTOR_DEGREE => needs.insert(id, need),
                _ => self.relevant_factors(id, need, var, value)?.into_iter().for_each(|factor| {
                    let involved = self.store.degree_in(factor, var) > 0;
                    if involved { &mut needs } else { &mut *below }.insert(factor, need);
                }),
            }
        }
        let mut slice =
            Slice { var, members: Vec::new(), lower: None, upper: None, is_section: false };
        for (id, need) in needs.iter() {
            if need != Need::Valuation && self.roots(id, var)?.is_none() {
                // It stays zero, and stays without roots to count, while its coefficients do.
                for &coefficient in self.store.coefficients(id, var, self.budget).iter() {
                    self.require(coefficient, Need::Sign, below)?;
                }
            } else {
                slice.members.push(self.locate(id, need, var, value)?);
            }
        }
        slice
            .members
            .sort_by_key(|member| (member.is_nullified(), self.store.weight(member.id, var)));
        self.find_bounds(&mut slice)?;
        Ok(slice)
    }

    /// The factors of a polynomial. For its sign, one that vanishes is enough.
    fn relevant_factors(
        &mut self,
        id: Id,
        need: Need,
        var: Var,
        value: &Real,
    ) -> Result<Vec<Id>, Exhausted> {
        let mut factors: Vec<Id> =
            self.store.factors(id, self.budget)?.iter().map(|f| f.0).collect();
        if need == Need::Sign && factors.len() > 1 {
            factors.sort_by_key(|&factor| self.store.weight(factor, var));
            // A factor that vanishes on the whole line comes first: only it explains a whole line.
            for &factor in &factors {
                if self.roots(factor, var)?.is_none() {
                    return Ok(vec![factor]);
                }
            }
            for &factor in &factors {
                if self.locate(factor, need, var, value)?.on {
                    return Ok(vec![factor]);
                }
            }
        }
        Ok(factors)
    }

    pub(super) fn locate(
        &mut self,
        id: Id,
        need: Need,
        var: Var,
        value: &Real,
    ) -> Result<Member, Exhausted> {
        let (carrier, roots) = match self.roots(id, var)? {
            Some(roots) => (id, roots),
            None => {
                let residue = self.lazard_residue(id, var)?;
                (residue, self.roots(residue, var)?.expect("a residue does not vanish"))
            }
        };
        let mut member =
            Member { id, need, carrier, roots: Rc::clone(&roots), below: 0, on: false };
        for root in &roots.values {
            match self.axis(var).compare(root, value)? {
                Ordering::Less => member.below += 1,
                order => return Ok(Member { on: order.is_eq(), ..member }),
            }
        }
        Ok(member)
    }

    /// Takes the nearest roots. Among equal ones the earliest member wins, which is the cheapest.
    fn find_bounds(&self, slice: &mut Slice) -> Result<(), Exhausted> {
        if let Some(member) = slice.members.iter().find(|member| member.on) {
            slice.confine_to(member.bound(member.below));
            return Ok(());
        }
        let axis = self.axis(slice.var);
        for member in &slice.members {
            let above = Some(member.below).filter(|&index| index < member.roots.values.len());
            let sides = [
                (&mut slice.lower, member.below.checked_sub(1), Ordering::Greater),
                (&mut slice.upper, above, Ordering::Less),
            ];
            for (bound, index, nearer) in sides {
                let Some(index) = index else { continue };
                match bound {
                    Some(known)
                        if axis.compare(&member.roots.values[index], known.value())? != nearer => {}
                    _ => *bound = Some(member.bound(index)),
                }
            }
        }
        Ok(())
    }

    /// The first partial derivative, in the lexicographic order of the coordinates, that does not
    /// vanish identically in `var`. It is the same one all over a valuation-invariant cell, and its
    /// roots are the polynomial's Lazard sections.
    fn lazard_residue(&mut self, id: Id, var: Var) -> Result<Id, Exhausted> {
        self.store.statistics.nullifications += 1;
        let mut variables: Vec<Var> =
            self.store.variables(id).filter(|&other| other != var).collect();
        variables.sort_by_key(|&other| self.sample.point.position(other));
        let mut residue = self.store.polynomial(id).clone();
        for (index, &latest) in variables.iter().enumerate() {
            while self.vanishes_over(&residue, &variables[..=index])? {
                residue = residue.derivative(latest);
            }
        }
        Ok(self.store.intern(&residue, self.budget))
    }

    /// Whether the polynomial is identically zero once `fixed` have their values.
    fn vanishes_over(&self, polynomial: &IntPolynomial, fixed: &[Var]) -> Result<bool, Exhausted> {
        self.budget.spend(30 * polynomial.terms().len() as u64)?;
        let mut coefficients: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in polynomial.terms() {
            let part = |inside: bool| {
                let powers = monomial.powers().iter().copied();
                Monomial::from_powers(powers.filter(|(var, _)| fixed.contains(var) == inside))
            };
            coefficients.entry(part(false)).or_default().push((part(true), coefficient.clone()));
        }
        for terms in coefficients.into_values() {
            if self.sample.point.sign(&IntPolynomial::from_terms(terms), self.budget)? != Sign::Zero
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A polynomial that does not vanish identically, and the index of its root that follows
    /// `bound` over the whole cell.
    pub(crate) fn name_root(&mut self, bound: &Bound, var: Var) -> Result<(Id, usize), Exhausted> {
        if !bound.member.is_nullified() {
            return Ok((bound.member.id, bound.index));
        }
        // The residue's roots keep their multiplicities, so each stays with the same factors.
        for &(factor, _) in self.store.factors(bound.member.carrier, self.budget)?.iter() {
            let member = self.locate(factor, Need::Sign, var, bound.value())?;
            if member.on {
                return Ok((factor, member.below));
            }
        }
        unreachable!("some factor has the root")
    }
}
