//! Explanations that eliminate a variable from two facts and keep the weakest relation.
//!
//! If `p = a x + b`, the pseudo-remainder of `q` by `p` is `a^n q(-b / a)`. When `p = 0` is one
//! fact, or both are bounds on `x`, the two contradict each other exactly when `q` fails at
//! `-b / a`, which is one condition on that remainder, beside the signs of the slopes.

use boxwood_budget::Exhausted;
use boxwood_num::{Relation, Sign};
use boxwood_poly::Var;

use super::explain::exactly;
use crate::cell::{Atom, Id, Space};

impl Space<'_> {
    /// Adds atoms that hold at the sample and contradict `core`, a least set of atoms that leaves
    /// no value for `var`. Returns false, adding nothing, if `core` has no suitable form.
    pub(super) fn combine(
        &mut self,
        core: &[Atom],
        var: Var,
        atoms: &mut Vec<Atom>,
    ) -> Result<bool, Exhausted> {
        if core.iter().any(|atom| atom.place.is_some()) {
            return Ok(false);
        }
        match *core {
            [only] => self.explain_constant(only, var, atoms),
            [a, b] => Ok(self.eliminate(a, b, var, atoms)? || self.eliminate(b, a, var, atoms)?),
            _ => Ok(false),
        }
    }

    /// Explains an atom that is false because `var` has dropped out of it.
    fn explain_constant(
        &mut self,
        atom: Atom,
        var: Var,
        atoms: &mut Vec<Atom>,
    ) -> Result<bool, Exhausted> {
        if self.roots(atom.polynomial, var)?.is_some_and(|roots| roots.degree > 0) {
            return Ok(false);
        }
        for (power, coefficient) in
            self.store.polynomial(atom.polynomial).coefficients_in(var).iter().enumerate()
        {
            let relation = if power == 0 { atom.relation.negated() } else { Relation::Equal };
            let condition = Atom::new(coefficient, relation, self.store, self.budget);
            self.split_into_factors(condition, atoms)?;
        }
        Ok(true)
    }

    /// The sign of the slope of a polynomial that is linear in `var`, unless that is zero.
    fn slope(&mut self, id: Id, var: Var) -> Result<Option<Sign>, Exhausted> {
        if self.store.degree_in(id, var) != 1 {
            return Ok(None);
        }
        Ok(self.roots(id, var)?.and_then(|roots| roots.signs.get(1).copied()))
    }

    fn eliminate(
        &mut self,
        pivot: Atom,
        other: Atom,
        var: Var,
        atoms: &mut Vec<Atom>,
    ) -> Result<bool, Exhausted> {
        let Some(slope) = self.slope(pivot.polynomial, var)? else { return Ok(false) };
        let degree = self.store.degree_in(other.polynomial, var);
        let mut failure = other.relation.negated();
        let mut slope_matters = degree % 2 == 1 && failure != failure.flipped();
        if pivot.relation != Relation::Equal {
            let is_bound = |atom: Atom| atom.relation != atom.relation.flipped();
            let other_slope = self.slope(other.polynomial, var)?;
            let Some(other_slope) = other_slope.filter(|_| is_bound(pivot) && is_bound(other))
            else {
                return Ok(false);
            };
            self.add_slope(other.polynomial, var, exactly(other_slope), atoms)?;
            slope_matters = true;
            if pivot.relation.is_strict() {
                failure = weakened(failure);
            }
        }
        let condition = if slope_matters { exactly(slope) } else { Relation::NotEqual };
        self.add_slope(pivot.polynomial, var, condition, atoms)?;
        if slope_matters && slope == Sign::Negative {
            failure = failure.flipped();
        }
        let (p, q) =
            (self.store.polynomial(pivot.polynomial), self.store.polynomial(other.polynomial));
        let remainder = q.pseudo_rem(p, var, self.budget)?;
        let condition = Atom::new(&remainder, failure, self.store, self.budget);
        self.split_into_factors(condition, atoms)?;
        Ok(true)
    }

    fn add_slope(
        &mut self,
        id: Id,
        var: Var,
        relation: Relation,
        atoms: &mut Vec<Atom>,
    ) -> Result<(), Exhausted> {
        let slope = self.store.polynomial(id).leading_coefficient_in(var);
        if slope.is_constant() {
            return Ok(());
        }
        let condition = Atom::new(&slope, relation, self.store, self.budget);
        self.split_into_factors(condition, atoms)
    }

    /// Adds weak conditions on the factors, true at the sample, that imply an atom true there.
    pub(super) fn split_into_factors(
        &mut self,
        atom: Atom,
        atoms: &mut Vec<Atom>,
    ) -> Result<(), Exhausted> {
        let factors = self.store.factors(atom.polynomial, self.budget)?;
        if let [(factor, 1)] = *factors {
            atoms.push(Atom::on(factor, atom.relation));
            return Ok(());
        }
        let mut signed = Vec::with_capacity(factors.len());
        for &(factor, multiplicity) in factors.iter() {
            signed.push((factor, multiplicity % 2 == 1, self.sign(factor)?));
        }
        let vanishing = signed.iter().position(|entry| entry.2 == Sign::Zero);
        if atom.relation.is_strict() {
            let condition = |&(factor, odd, sign): &(Id, bool, Sign)| {
                let directed = odd && atom.relation != Relation::NotEqual;
                Atom::on(factor, if directed { exactly(sign) } else { Relation::NotEqual })
            };
            atoms.extend(signed.iter().map(condition));
        } else if let Some(index) =
            vanishing.filter(|&i| atom.relation == Relation::Equal || !signed[i].1)
        {
            atoms.push(Atom::on(signed[index].0, Relation::Equal));
        } else {
            // Factors that vanish count as positive, except the first, which takes the sign needed.
            let negatives =
                signed.iter().filter(|entry| entry.1 && entry.2 == Sign::Negative).count();
            let wrong = (negatives % 2 == 1) != (atom.relation == Relation::LessEqual);
            for (index, &(factor, _, sign)) in signed.iter().enumerate().filter(|entry| entry.1.1) {
                let negative = sign == Sign::Negative || (wrong && vanishing == Some(index));
                atoms.push(Atom::on(
                    factor,
                    if negative { Relation::LessEqual } else { Relation::GreaterEqual },
                ));
            }
        }
        Ok(())
    }
}

fn weakened(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::LessEqual,
        Relation::Greater => Relation::GreaterEqual,
        other => other,
    }
}
