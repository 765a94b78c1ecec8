//! Farkas combinations, with each monomial as a variable, and rounding over the integers.

use boxwood_certificate::internal::format::Signs;
use boxwood_num::{Integer, Rational};
use boxwood_poly::{Monomial, Polynomial, Var};
use boxwood_simplex::{Bound, Feasibility, Side, Simplex};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::facts::{Derivation, Fact, Origin, Split, Summand};
use super::{Found, Prover, Step};
use crate::problem::as_threshold;

impl Prover<'_> {
    pub(super) fn farkas(&mut self, facts: &[Fact]) -> Found {
        let (mut simplex, mut columns) = (Simplex::new(), FxHashMap::default());
        for (position, fact) in facts.iter().enumerate().filter(|(_, fact)| fact.is_convex()) {
            let terms = fact.polynomial().terms().iter().filter(|term| !term.0.is_one());
            self.budget.spend(20 + 15 * fact.polynomial().terms().len() as u64)?;
            let row: Vec<_> = terms
                .map(|(m, c)| {
                    (*columns.entry(m).or_insert_with(|| simplex.add_variable()), c.clone())
                })
                .collect();
            let variable = simplex.add_row(&row);
            for (side, beyond) in [(Side::Lower, Signs::NEGATIVE), (Side::Upper, Signs::POSITIVE)] {
                let bound = Bound::new(
                    -fact.polynomial().constant_term(),
                    !fact.signs().contains(Signs::ZERO),
                );
                if !fact.signs().contains(beyond)
                    && simplex.assert_bound(variable, side, bound, position as u32).is_err()
                {
                    return Ok(None);
                }
            }
        }
        let Feasibility::Infeasible(conflict) = simplex.check(self.budget)? else {
            return Ok(None);
        };
        let summands = conflict.premises().iter().map(|premise| {
            let weight = if premise.side() == Side::Lower {
                premise.multiplier().clone()
            } else {
                -premise.multiplier()
            };
            Summand::scaled(weight, &facts[premise.reason() as usize])
        });
        Ok(Some(Fact::sum(summands.collect(), self.budget)?)
            .filter(Fact::is_contradiction)
            .map(Derivation::Fact))
    }

    /// As [`farkas`](Self::farkas), with the signs that bounds on the variables give the monomials.
    pub(super) fn farkas_with_signs(&mut self, facts: &[Fact]) -> Found {
        let signed = self.variable_signs(facts)?;
        let monomials = facts.iter().flat_map(|fact| fact.polynomial().terms()).map(|term| &term.0);
        let products: IndexSet<&Monomial, FxBuildHasher> =
            monomials.filter(|m| m.degree() > 1).collect();
        let mut all = facts.to_vec();
        for monomial in products {
            let (known, unknown): (Vec<_>, Vec<_>) =
                monomial.powers().iter().partition(|power| signed.contains_key(&power.0));
            if unknown.iter().all(|&(_, n): &(Var, u32)| n % 2 == 0) {
                let root = Monomial::from_powers(unknown.iter().map(|&(v, n)| (v, n / 2)));
                let square = (!root.is_one()).then(|| Polynomial::term(root, Rational::one()));
                let facts = known.iter().map(|&(v, n)| (signed[&v].clone(), n)).collect();
                all.push(Fact::sum(
                    vec![Summand { times: Polynomial::one(), square, facts }],
                    self.budget,
                )?);
            }
        }
        self.farkas(&all)
    }

    /// For each variable that a bound keeps on one side of zero, that fact.
    pub(super) fn variable_signs(
        &self,
        facts: &[Fact],
    ) -> Result<FxHashMap<Var, Fact>, boxwood_budget::Exhausted> {
        let mut signed = FxHashMap::<Var, Fact>::default();
        for fact in facts {
            let Some((variable, threshold)) = as_threshold(fact.polynomial()) else { continue };
            let (slope, shift) = (&fact.polynomial().terms()[0].1, Polynomial::constant(threshold));
            let bare = Fact::sum(
                vec![Summand::scaled(slope.recip(), fact), Summand::new(shift, &[])],
                self.budget,
            )?;
            if bare.is_convex()
                && signed.get(&variable).is_none_or(|old| old.signs().contains(bare.signs()))
            {
                signed.insert(variable, bare);
            }
        }
        Ok(signed)
    }

    /// Branches on a fact over the integers that is strict or has a fractional threshold.
    pub(super) fn round(&self, facts: &[Fact]) -> Option<Step> {
        facts.iter().filter(|fact| self.store.is_whole(fact.polynomial())).find_map(|fact| {
            let constant = fact.polynomial().constant_term();
            let (scale, form) =
                (fact.polynomial() - Polynomial::constant(constant.clone())).to_integer();
            let threshold = -constant / scale;
            let last_below = match fact.signs() {
                _ if !threshold.is_integer() => threshold.floor(),
                Signs::POSITIVE => threshold.floor(),
                Signs::NEGATIVE => threshold.floor() - Integer::one(),
                _ => return None,
            };
            let below = Polynomial::from(&form) - Polynomial::constant(last_below.into());
            let cases = [(&below - Polynomial::one(), !Signs::NEGATIVE), (below, !Signs::POSITIVE)];
            let is_known = |(p, signs): &(Polynomial, Signs)| {
                facts.iter().any(|f| f.polynomial() == p && signs.contains(f.signs()))
            };
            let is_new = !cases.iter().any(is_known);
            is_new.then(|| {
                Step::Split(
                    Split::Whole,
                    cases
                        .into_iter()
                        .rev()
                        .map(|(p, signs)| Fact::new(p, signs, Origin::Case))
                        .collect(),
                )
            })
        })
    }
}
